//! Reads the tables that bind GL commands to their handlers.
//!
//! ```text
//! # A comment.
//! use verglas_state::texture::Which::{Bound, Named};
//!
//! [listed]
//! glTexParameter{f,i} => texture::set_parameter(Bound(target), pname, param.into())
//! glColor{3,4}{b,s,f} => immediate::color([red...])
//! glUniform{1,2,3,4}fv => program::set_vectors::<$1, _>(location, count, value); keep value = count * $1
//!
//! [direct]
//! glGetUniformLocation => program::uniform_location(program, name); else -1
//! ```
//!
//! A line that begins with a space continues the one before. Braces on the left multiply a line, and `$1`,
//! `$2` stand for their choices. A command's aliases are bound with it.
//!
//! The right side is Rust, with the modules of `verglas-state` and the items of `verglas-abi` in scope.
//! The context is added as the call's first argument. Parameters have the registry's names (`type_` for
//! `type`), or `@0`, `@1` by position; `name...` is that parameter and all after it. A `GLenum` arrives as
//! the `FromEnum` type that the handler asks for, and a `GLboolean` as `bool`.
//!
//! After `;` come options. `else VALUE` is what a failed call returns, where that is not zero.
//! `keep POINTER = SIZE` says how much a display list copies, where the registry's `len` does not serve:
//! a number of elements, `image(width, height, depth, format, type)`, or `unpacked(bytes)` for other data
//! that may come from a pixel buffer object.
//!
//! | section | compiled into display lists | between `glBegin` and `glEnd` |
//! |---|---|---|
//! | `[listed]` | yes | an error |
//! | `[direct]` | no, or by the handler | an error |
//! | `[listed vertex]` | yes | allowed |
//! | `[vertex]` | by the handler | allowed |
//! | `[unlocked]` | no | by the handler |
//!
//! The first two draw the pending `glBegin` batch before the handler runs. An unlocked handler gets no
//! context: it enters one itself, so that it can wait without holding up the share group.

/// A fault in a table.
#[derive(Debug, thiserror::Error)]
#[error("{table}.gl:{line}: {problem}")]
pub struct Error {
    pub table: String,
    pub line: usize,
    pub problem: String,
}

/// One command and the call that handles it.
#[derive(Clone, Debug, Default)]
pub struct Binding {
    pub command: String,
    pub line: usize,
    pub call: String,
    pub listed: bool,
    pub vertex: bool,
    pub unlocked: bool,
    pub on_failure: Option<String>,
    /// Pointer parameters and their sizes.
    pub keep: Vec<(String, String)>,
}

/// One file of bindings.
#[derive(Debug, Default)]
pub struct Table {
    pub name: String,
    pub imports: Vec<String>,
    pub bindings: Vec<Binding>,
}

impl Table {
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let mut table = Self { name: name.to_owned(), ..Self::default() };
        let mut section = None;
        for (line, statement) in statements(text) {
            let fault = |problem: &str| Error { table: name.to_owned(), line, problem: problem.to_owned() };
            match statement.as_str() {
                "[listed]" => section = Some(Binding { listed: true, ..Binding::default() }),
                "[direct]" => section = Some(Binding::default()),
                "[listed vertex]" => {
                    section = Some(Binding { listed: true, vertex: true, ..Binding::default() })
                }
                "[vertex]" => section = Some(Binding { vertex: true, ..Binding::default() }),
                "[unlocked]" => section = Some(Binding { unlocked: true, ..Binding::default() }),
                import if import.starts_with("use ") => table.imports.push(statement),
                _ => {
                    let section =
                        section.as_ref().ok_or_else(|| fault("a binding needs a section above it"))?;
                    let (pattern, body) = statement.split_once("=>").ok_or_else(|| fault("expected `=>`"))?;
                    for (command, choices) in expand(pattern.trim()) {
                        let start = Binding { command, line, ..section.clone() };
                        let binding = with_body(start, &substitute(body, &choices));
                        table
                            .bindings
                            .push(binding.ok_or_else(|| fault("expected `else` or `keep` after `;`"))?);
                    }
                }
            }
        }
        Ok(table)
    }
}

/// The numbered lines of `text`, without comments and with continuations joined.
fn statements(text: &str) -> Vec<(usize, String)> {
    let mut statements: Vec<(usize, String)> = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let trimmed = line.trim();
        if trimmed.is_empty() || trimmed.starts_with('#') {
            continue;
        }
        match statements.last_mut() {
            Some((_, last)) if line.starts_with(' ') => *last += &format!(" {trimmed}"),
            _ => statements.push((index + 1, trimmed.to_owned())),
        }
    }
    statements
}

/// Every name that a pattern with braces stands for, with the choices that made it.
fn expand(pattern: &str) -> Vec<(String, Vec<&str>)> {
    let parts = pattern.split_once('{').and_then(|(head, rest)| Some((head, rest.split_once('}')?)));
    let Some((head, (group, tail))) = parts else {
        return vec![(pattern.to_owned(), Vec::new())];
    };
    let mut names = Vec::new();
    for choice in group.split(',').map(str::trim) {
        for (rest, later) in expand(tail) {
            names.push((format!("{head}{choice}{rest}"), [vec![choice], later].concat()));
        }
    }
    names
}

fn substitute(body: &str, choices: &[&str]) -> String {
    choices.iter().zip(1..).fold(body.to_owned(), |body, (choice, n)| body.replace(&format!("${n}"), choice))
}

fn with_body(mut binding: Binding, body: &str) -> Option<Binding> {
    // A `;` inside brackets, as in `[0; 4]`, belongs to the Rust expression.
    let mut depth = 0;
    let mut parts = body.split(|character| {
        depth += i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
        character == ';' && depth == 0
    });
    binding.call = parts.next()?.trim().to_owned();
    for option in parts {
        match option.trim().split_once(' ')? {
            ("else", value) => binding.on_failure = Some(value.to_owned()),
            ("keep", rule) => {
                let (pointer, size) = rule.split_once('=')?;
                binding.keep.push((pointer.trim().to_owned(), size.trim().to_owned()));
            }
            _ => return None,
        }
    }
    Some(binding)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_multiply_a_line() {
        let text = "[listed]\nglA{1,2}{f,i}v => set::<$1>([0; 4], v);\n  keep v = n * $1\n";
        let table = Table::parse("test", text).unwrap();
        let names: Vec<_> = table.bindings.iter().map(|binding| binding.command.as_str()).collect();
        assert_eq!(names, ["glA1fv", "glA1iv", "glA2fv", "glA2iv"]);
        assert_eq!(table.bindings[2].call, "set::<2>([0; 4], v)");
        assert_eq!(table.bindings[2].keep, [("v".to_owned(), "n * 2".to_owned())]);
    }

    #[test]
    fn a_fault_names_its_line() {
        let error = Table::parse("test", "# title\n[direct]\nglA -> a()\n").unwrap_err();
        assert_eq!(error.to_string(), "test.gl:3: expected `=>`");
    }
}
