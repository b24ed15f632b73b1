//! The preprocessor. Nothing after it sees a directive, a comment or a macro.

mod condition;
mod include;
mod macros;
mod print;

use std::cell::Cell;

use typed_arena::Arena;
use verglas_reflect::Stage;

use self::condition::Evaluator;
use self::include::Inclusions;
use self::macros::{Macros, Setting};
use super::bounds;
use super::extensions::Behavior;
use super::language::Language;
use super::source::Source;
use super::token::{Comments, Kind, Lexer, Token};
use crate::compile_settings::{CompileSettings, Host};
use crate::log::{Log, Message, Place};
use crate::options::{Options, Tolerance};

/// Names that games give `#extension`, and what they mean by them.
const KNOWN_ALIASES: [(&str, &str); 1] = [("GL_ATI_shader_texture_lod", "GL_ARB_shader_texture_lod")];

/// The texts that a shader's tokens point into.
pub(crate) struct Texts {
    own: Source,
    included: Arena<Source>,
    /// Whether reading them has ended a comment at a backslash, which might have continued it.
    pub has_cut_comment: Cell<bool>,
}

impl Texts {
    pub(crate) fn new(bytes: &[u8]) -> Self {
        Self {
            own: Source::decode(bytes),
            included: Arena::with_capacity(1),
            has_cut_comment: Cell::new(false),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Preprocessed<'s> {
    pub tokens: Vec<Token<'s>>,
    pub language: Language,
    /// Whether `#pragma STDGL invariant(all)` was seen.
    pub invariant_all: bool,
    /// Whether the shader has `#include`.
    pub includes: bool,
    /// The lines that set the language: `#version`, `#extension` and that pragma.
    directives: Vec<String>,
}

/// An open `#if`.
struct Conditional {
    place: Place,
    /// Whether the present branch is read.
    active: bool,
    /// Whether no later branch may be read.
    settled: bool,
    seen_else: bool,
}

struct Preprocessor<'s, 'a> {
    texts: &'s Texts,
    lexer: Lexer<'s>,
    options: &'a Options,
    settings: &'a CompileSettings,
    /// `None` leaves it to the shader's language.
    comments: Option<Comments>,
    log: &'a mut Log,
    macros: Macros<'s>,
    conditionals: Vec<Conditional>,
    inclusions: Inclusions,
    /// Text since the last directive that could change its meaning. A macro's call may span lines.
    unexpanded: Vec<Token<'s>>,
    output: Preprocessed<'s>,
    /// How many lines have had a token.
    lines: usize,
    /// How many braces are open at the end of `output`.
    open_braces: isize,
    /// The length of the text in `output`.
    bytes: usize,
}

/// Warnings, and the names of included texts, go to `log`.
pub(crate) fn preprocess<'s>(
    stage: Stage,
    texts: &'s Texts,
    options: &Options,
    settings: &CompileSettings,
    comments: Option<Comments>,
    log: &mut Log,
) -> Result<Preprocessed<'s>, Message> {
    let language = Language::unversioned(stage, options);
    let (tokens, invariant_all, includes, directives) = Default::default();
    let (macros, conditionals, inclusions, unexpanded, lines, open_braces, bytes) = Default::default();
    let mut preprocessor = Preprocessor {
        texts,
        lexer: Lexer::new(&texts.own),
        options,
        settings,
        comments,
        log,
        macros,
        conditionals,
        inclusions,
        unexpanded,
        output: Preprocessed { tokens, language: language.clone(), invariant_all, includes, directives },
        lines,
        open_braces,
        bytes,
    };
    preprocessor.set_language(language);
    settings.defines.iter().try_for_each(|definition| preprocessor.predefine(definition))?;
    preprocessor.read_to_end()?;
    preprocessor.flush()?;
    match preprocessor.conditionals.last() {
        Some(open) => Err(Message::error(open.place, "this #if has no #endif")),
        None => Ok(Preprocessed { includes: preprocessor.inclusions.count > 0, ..preprocessor.output }),
    }
}

impl<'s> Preprocessor<'s, '_> {
    fn active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.active)
    }

    fn read_to_end(&mut self) -> Result<(), Message> {
        loop {
            let continues = self.output.language.continues_lines();
            let by_language = if continues { Comments::Continued } else { Comments::SingleLine };
            let Some(line) = self.lexer.line(self.comments.unwrap_or(by_language))? else { return Ok(()) };
            self.texts.has_cut_comment.set(self.texts.has_cut_comment.get() || self.lexer.has_cut_comment);
            self.lines += usize::from(!line.is_empty());
            self.line(line)?;
        }
    }

    fn set_language(&mut self, mut language: Language) {
        language.raise_to(self.settings.least_version);
        for (name, _) in self.output.language.predefined_macros(self.options) {
            self.macros.undefine(name);
        }
        for (name, value) in language.predefined_macros(self.options) {
            self.macros.predefine(name, value);
        }
        self.output.language = language;
    }

    /// Defines a macro that comes with the request, and so stands in no line.
    fn predefine(&mut self, definition: &str) -> Result<(), Message> {
        let mut lexer = Lexer::new(self.texts.included.alloc(Source::decode(definition.as_bytes())));
        let outcome = lexer.line(Comments::SingleLine).and_then(|tokens| {
            let tokens = tokens.unwrap_or_default();
            self.macros.undefine(tokens.first().map_or("", |name| &name.text));
            self.define("define", &tokens, Place::default())
        });
        let text = |error: &Message| format!("cannot define '{definition}': {}", error.text);
        outcome.map_err(|error| Message { place: None, text: text(&error), ..error })
    }

    fn version(&mut self, tokens: &[Token], place: Place) -> Result<(), Message> {
        let error = |text: String| Message::error(place, text);
        // An engine that does the includes itself leaves no trace of them.
        let is_first = self.lines == 1 + self.inclusions.count;
        if !is_first {
            let text = "#version must come before everything else";
            let is_early = self.output.tokens.is_empty() && self.unexpanded.is_empty();
            let is_tolerated = self.settings.host == Host::Tool && !self.options.tolerance.is_empty();
            if !(is_early && is_tolerated) || self.output.language.is_versioned {
                return Err(error(text.into()));
            }
            self.log.push(Message::warning(place, format!("{text} (tolerated)")));
        }
        let earlier = &self.output.language;
        let language = Language::from_directive(earlier.stage, tokens, self.options).map_err(error)?;
        self.set_language(Language { extensions: earlier.extensions.clone(), ..language });
        self.output.directives.insert(0, format!("#version{}", spelling(tokens)));
        Ok(())
    }

    fn line(&mut self, tokens: Vec<Token<'s>>) -> Result<(), Message> {
        match &tokens[..] {
            [hash] if hash.is("#") => Ok(()),
            [hash, name, rest @ ..] if hash.is("#") => self.directive(&name.text, rest, hash.place),
            [first, ..] if self.active() => {
                bounds::TOKENS.check(self.unexpanded.len(), first.place)?;
                self.unexpanded.extend(tokens);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn flush(&mut self) -> Result<(), Message> {
        for token in self.macros.expand(std::mem::take(&mut self.unexpanded), Setting::Text)? {
            bounds::TOKENS.check(self.output.tokens.len(), token.place)?;
            bounds::TOKEN_LENGTH.check(token.text.len(), token.place)?;
            self.bytes += token.text.len();
            bounds::SOURCE_BYTES.check(self.bytes, token.place)?;
            if token.kind == Kind::Stray || token.text.starts_with('#') {
                let text = format!("unexpected character '{}'", token.text.escape_debug());
                return Err(Message::error(token.place, text));
            }
            self.open_braces += isize::from(token.is("{")) - isize::from(token.is("}"));
            self.output.tokens.push(token);
        }
        Ok(())
    }

    fn directive(&mut self, name: &str, rest: &[Token<'s>], place: Place) -> Result<(), Message> {
        match name {
            "if" | "ifdef" | "ifndef" => self.open(name, rest, place),
            "elif" | "else" | "endif" => self.branch(name, rest, place),
            _ if !self.active() => Ok(()),
            "define" | "undef" => self.define(name, rest, place),
            "line" => self.renumber(rest, place),
            "extension" => self.extension(rest, place),
            "pragma" => self.pragma(rest, place),
            "error" => Err(Message::error(place, format!("#error{}", spelling(rest)))),
            "version" => self.version(rest, place),
            "include" => self.include(rest, place),
            _ => Err(Message::error(place, format!("unknown directive #{name}"))),
        }
    }

    fn open(&mut self, name: &str, rest: &[Token<'s>], place: Place) -> Result<(), Message> {
        bounds::NESTING.check(self.conditionals.len(), place)?;
        let skipped = !self.active();
        let active = match (name, rest) {
            _ if skipped => false,
            ("if", _) => self.condition(rest, place)?,
            (_, [tested @ Token { kind: Kind::Word, .. }, extra @ ..]) => {
                self.no_more(name, extra)?;
                self.macros.is_defined(&tested.text) == (name == "ifdef")
            }
            _ => return Err(Message::error(place, format!("#{name} needs a name"))),
        };
        self.conditionals.push(Conditional { place, active, settled: active || skipped, seen_else: false });
        Ok(())
    }

    fn branch(&mut self, name: &str, rest: &[Token<'s>], place: Place) -> Result<(), Message> {
        let open = self.conditionals.pop().filter(|open| name == "endif" || !open.seen_else);
        let open = open.ok_or_else(|| Message::error(place, format!("#{name} has no #if")))?;
        if name != "elif" && self.active() {
            self.no_more(name, rest)?;
        }
        if name != "endif" {
            let active = !open.settled && (name == "else" || self.condition(rest, place)?);
            let (settled, seen_else) = (open.settled || active, name == "else");
            self.conditionals.push(Conditional { place: open.place, active, settled, seen_else });
        }
        Ok(())
    }

    /// Old desktop compilers let text follow `#endif` and its like, and games rely on it.
    fn no_more(&mut self, directive: &str, extra: &[Token]) -> Result<(), Message> {
        let Some(extra) = extra.first() else { return Ok(()) };
        let text = format!("unexpected '{}' after #{directive}", extra.text);
        if self.output.language.version.es {
            return Err(Message::error(extra.place, text));
        }
        self.log.push(Message::warning(extra.place, text));
        Ok(())
    }

    fn condition(&mut self, tokens: &[Token<'s>], place: Place) -> Result<bool, Message> {
        let tokens = self.macros.expand(tokens.to_vec(), Setting::Condition)?;
        let mut evaluator = Evaluator::new(&tokens, place, !self.output.language.version.es);
        let value = evaluator.value()?;
        evaluator.finish()?;
        Ok(value != 0)
    }

    fn define(&mut self, directive: &str, tokens: &[Token<'s>], place: Place) -> Result<(), Message> {
        self.flush()?;
        let [name @ Token { kind: Kind::Word, .. }, rest @ ..] = tokens else {
            return Err(Message::error(place, format!("#{directive} needs a name")));
        };
        let built_in = matches!(&*name.text, "defined" | "__LINE__" | "__FILE__" | "__VERSION__");
        // Desktop shaders undefine an extension's macro to take their other path.
        let guards_prefix = directive == "define" || self.output.language.version.es;
        if built_in || (name.text.starts_with("GL_") && guards_prefix) {
            return Err(Message::error(place, format!("the macro name '{}' is reserved", name.text)));
        }
        if directive == "define" {
            return self.macros.define(name, rest);
        }
        self.macros.undefine(&name.text);
        self.no_more(directive, rest)
    }

    fn renumber(&mut self, tokens: &[Token<'s>], place: Place) -> Result<(), Message> {
        let mut tokens = self.macros.expand(tokens.to_vec(), Setting::Text)?;
        if let Some(name) = tokens.last().and_then(|last| include::enclosed(last, '"', '"'))
            && self.has_paths()
        {
            self.inclusions.count += 1;
            bounds::INCLUDES.check(self.inclusions.count, place)?;
            self.lexer.place.source = self.log.number_source(name);
            tokens.pop();
        }
        let mut evaluator = Evaluator::new(&tokens, place, false);
        let number = |evaluator: &mut Evaluator| {
            u32::try_from(evaluator.value()?).map_err(|_| Message::error(place, "#line is out of range"))
        };
        // Before GLSL 3.30 the number is that of the directive's own line.
        let step = u32::from(!self.output.language.version.at_least(330, 100));
        self.lexer.place.line = number(&mut evaluator)?.wrapping_add(step);
        if !evaluator.is_finished() {
            self.lexer.place.source = number(&mut evaluator)?;
        }
        evaluator.finish()
    }

    fn extension(&mut self, tokens: &[Token<'s>], place: Place) -> Result<(), Message> {
        self.flush()?;
        let error = |text: String| Message::error(place, text);
        let (name, behavior) = match tokens {
            [name, colon, behavior] if name.kind == Kind::Word && colon.is(":") => (name, behavior),
            _ => return Err(error("expected '#extension name : behavior'".into())),
        };
        if self.settings.host == Host::Tool && include::TOOL_EXTENSIONS.contains(&&*name.text) {
            return Ok(());
        }
        let name = self.meant_extension(&name.text).to_owned();
        let directive = format!("#extension {name} : {}", behavior.text);
        let behavior = Behavior::from_word(&behavior.text)
            .ok_or_else(|| error(format!("unknown extension behavior '{}'", behavior.text)))?;
        let late = !self.output.tokens.is_empty();
        let language = &mut self.output.language;
        let is_rigid = language.version.es && !self.settings.relaxed_es;
        if late && (is_rigid || !self.options.tolerance.contains(Tolerance::LATE_EXTENSION)) {
            return Err(error("#extension must come before the shader's code".into()));
        }
        // Code above a late `disable` may have used the extension, so it stays on.
        if late && behavior == Behavior::Disable {
            return Ok(());
        }
        match language.set_behavior(&name, behavior, self.options) {
            Err(text) if behavior == Behavior::Require || name == "all" => return Err(error(text)),
            Err(text) => self.log.push(Message::warning(place, text)),
            Ok(()) => self.output.directives.push(directive),
        }
        Ok(())
    }

    fn meant_extension<'n>(&'n self, written: &'n str) -> &'n str {
        let given = self.settings.extension_aliases.iter().map(|(written, meant)| (&**written, &**meant));
        let is_tolerant = self.options.tolerance.contains(Tolerance::IMPLICIT_EXTENSIONS);
        let mut aliases = given.chain(KNOWN_ALIASES.into_iter().filter(|_| is_tolerant));
        aliases.find(|alias| alias.0 == written).map_or(written, |alias| alias.1)
    }

    fn pragma(&mut self, tokens: &[Token], place: Place) -> Result<(), Message> {
        if matches!(tokens, [only] if only.is("once")) {
            self.inclusions.read_only_once();
        }
        if let [name, open, ..] = tokens
            && (name.is("optimize") || name.is("debug"))
            && open.is("(")
        {
            self.flush()?;
            if self.open_braces > 0 {
                return Err(Message::error(
                    place,
                    format!("'#pragma {}' must be outside functions", name.text),
                ));
            }
        }
        if !tokens.iter().map(|token| &*token.text).eq(["STDGL", "invariant", "(", "all", ")"]) {
            return Ok(());
        }
        let Language { stage, version, .. } = self.output.language;
        if stage == Stage::Fragment && version.es && version.number >= 300 {
            return Err(Message::error(place, "a fragment shader cannot use '#pragma STDGL invariant(all)'"));
        }
        self.output.invariant_all = version.at_least(120, 100);
        self.output.directives.push("#pragma STDGL invariant(all)".into());
        Ok(())
    }
}

/// Tokens as they were written.
fn spelling(tokens: &[Token]) -> String {
    tokens.iter().flat_map(|token| [if token.spaced { " " } else { "" }, &token.text]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(text: &str) -> Result<String, String> {
        let (texts, options, settings) =
            (Texts::new(text.as_bytes()), Options::default(), CompileSettings::default());
        let output = preprocess(Stage::Vertex, &texts, &options, &settings, None, &mut Log::default());
        let tokens = output.map_err(|message| message.to_string())?.tokens;
        Ok(tokens.iter().map(|token| &*token.text).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn macros_expand_as_in_c() {
        for (source, expected) in [
            ("#define f(a, b) b + a\nf((1, 2),\n f(3, 4))", "4 + 3 + ( 1 , 2 )"),
            ("#define x y\n#define y x\nx y", "x y"),
            ("#define f(a) a\n#define g f\ng (g) (1) f", "f ( 1 ) f"),
            ("#define cat(a, b) x a##b\n#define n 1\ncat(n, 2) cat(, n) cat(,)", "x n2 x 1 x"),
            ("#define e()\n#define o (a)\ne() o", "( a )"),
        ] {
            assert_eq!(run(source).as_deref(), Ok(expected), "{source}");
        }
    }

    #[test]
    fn only_the_first_true_branch_is_read() {
        let source = "#if 0 && 1 / 0\n#bad $\n#elif defined(GL_ARB_gpu_shader5) && 2 + 3 * 4 == 14\na\n\
                      #elif 1 / 0\nb\n#else\nc\n#endif";
        assert_eq!(run(source).as_deref(), Ok("a"));
    }

    #[test]
    fn line_numbers_follow_the_version() {
        assert_eq!(run("#line 10 3\n__LINE__ __FILE__").as_deref(), Ok("11 3"));
        assert_eq!(run("#version 330\n#line 10\n__LINE__ __VERSION__").as_deref(), Ok("10 330"));
    }

    #[test]
    fn include_reads_no_file() {
        let source = "#extension GL_ARB_shading_language_include : enable\n#include \"Cargo.toml\"";
        let expected = "0:2: error: cannot include 'Cargo.toml': there is nothing to include";
        assert_eq!(run(source), Err(expected.into()));
    }

    #[test]
    fn exponential_macros_meet_a_limit() {
        let definitions: String = (0..40).map(|n| format!("#define m{} m{n} m{n}\n", n + 1)).collect();
        let error = run(&format!("#define m0\n{definitions}m40")).unwrap_err();
        assert!(error.contains("tokens of macro expansion"), "{error}");
    }
}
