//! The instruction set, and the GLSL statement for each instruction.

use super::operand::Width::{self, Scalar, Vector};
use super::parser::Parser;
use super::scanner::Result;
use super::{Target, TextureTarget, TextureUse};

#[derive(Clone, Copy)]
enum Form {
    /// A destination and sources. The text is an expression of the sources `a`, `b` and `c`.
    Arithmetic(&'static [Width], &'static str),
    LoadAddress,
    ExtendedSwizzle,
    Sample(Sampling),
    Kill,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sampling {
    Plain,
    Projective,
    Biased,
}

const BOTH: Option<Target> = None;
const VERTEX: Option<Target> = Some(Target::Vertex);
const FRAGMENT: Option<Target> = Some(Target::Fragment);

const fn row(
    name: &'static str,
    target: Option<Target>,
    sources: &'static [Width],
    expression: &'static str,
) -> (&'static str, Option<Target>, Form) {
    (name, target, Form::Arithmetic(sources, expression))
}

/// A scalar source arrives in every component of its vector.
const INSTRUCTIONS: &[(&str, Option<Target>, Form)] = &[
    row("ABS", BOTH, &[Vector], "abs(a)"),
    row("ADD", BOTH, &[Vector; 2], "a + b"),
    row("CMP", FRAGMENT, &[Vector; 3], "select_negative(a, b, c)"),
    row("COS", FRAGMENT, &[Scalar], "vec4(cos(a.x))"),
    row("DP3", BOTH, &[Vector; 2], "vec4(dot(a.xyz, b.xyz))"),
    row("DP4", BOTH, &[Vector; 2], "vec4(dot(a, b))"),
    row("DPH", BOTH, &[Vector; 2], "vec4(dot(a.xyz, b.xyz) + b.w)"),
    row("DST", BOTH, &[Vector; 2], "vec4(1.0, a.y * b.y, a.z, b.w)"),
    row("EX2", BOTH, &[Scalar], "vec4(exp2(a.x))"),
    row("EXP", VERTEX, &[Scalar], "vec4(exp2(floor(a.x)), fract(a.x), exp2(a.x), 1.0)"),
    row("FLR", BOTH, &[Vector], "floor(a)"),
    row("FRC", BOTH, &[Vector], "fract(a)"),
    row("LG2", BOTH, &[Scalar], "vec4(log2(a.x))"),
    row("LIT", BOTH, &[Vector], "light(a)"),
    row("LOG", VERTEX, &[Scalar], "logarithm(abs(a.x))"),
    row("LRP", FRAGMENT, &[Vector; 3], "mix(c, b, a)"),
    row("MAD", BOTH, &[Vector; 3], "a * b + c"),
    row("MAX", BOTH, &[Vector; 2], "max(a, b)"),
    row("MIN", BOTH, &[Vector; 2], "min(a, b)"),
    row("MOV", BOTH, &[Vector], "a"),
    row("MUL", BOTH, &[Vector; 2], "a * b"),
    row("POW", BOTH, &[Scalar; 2], "vec4(b.x == 0.0 ? 1.0 : pow(a.x, b.x))"),
    row("RCP", BOTH, &[Scalar], "vec4(1.0 / a.x)"),
    row("RSQ", BOTH, &[Scalar], "vec4(inversesqrt(abs(a.x)))"),
    row("SCS", FRAGMENT, &[Scalar], "vec4(cos(a.x), sin(a.x), 0.0, 1.0)"),
    row("SGE", BOTH, &[Vector; 2], "vec4(greaterThanEqual(a, b))"),
    row("SIN", FRAGMENT, &[Scalar], "vec4(sin(a.x))"),
    row("SLT", BOTH, &[Vector; 2], "vec4(lessThan(a, b))"),
    row("SUB", BOTH, &[Vector; 2], "a - b"),
    row("XPD", BOTH, &[Vector; 2], "vec4(cross(a.xyz, b.xyz), 1.0)"),
    ("ARL", VERTEX, Form::LoadAddress),
    ("KIL", FRAGMENT, Form::Kill),
    ("SWZ", BOTH, Form::ExtendedSwizzle),
    ("TEX", FRAGMENT, Form::Sample(Sampling::Plain)),
    ("TXB", FRAGMENT, Form::Sample(Sampling::Biased)),
    ("TXP", FRAGMENT, Form::Sample(Sampling::Projective)),
];

#[derive(Clone, Copy)]
pub(super) struct Opcode {
    form: Form,
    saturate: bool,
}

impl Opcode {
    pub(super) fn find(target: Target, word: &str) -> Option<Self> {
        let saturated = word.strip_suffix("_SAT").filter(|&name| target == Target::Fragment && name != "KIL");
        let name = saturated.unwrap_or(word);
        let row = INSTRUCTIONS.iter().find(|row| row.0 == name && row.1.is_none_or(|only| only == target))?;
        Some(Self { form: row.2, saturate: saturated.is_some() })
    }
}

impl Parser<'_> {
    /// Reads an instruction's operands and writes its statement.
    pub(super) fn instruction(&mut self, Opcode { form, saturate }: Opcode) -> Result<()> {
        let samples = matches!(form, Form::Sample(_) | Form::Kill);
        let statement = match form {
            Form::LoadAddress => {
                let register = self.address_register()?;
                self.scanner.expect(",")?;
                format!("{register} = int(floor(({}).x));", self.source(Scalar)?)
            }
            Form::Kill => format!("if (any(lessThan({}, vec4(0.0)))) discard;", self.source(Vector)?),
            Form::ExtendedSwizzle => self.assignment(saturate, |parser| {
                parser.scanner.expect(",")?;
                Ok(format!("a = {}; a = {};", parser.source_register()?, parser.extended_swizzle()?))
            })?,
            Form::Arithmetic(sources, expression) => self.assignment(saturate, |parser| {
                Ok(format!("{}a = {expression};", parser.load_sources(sources)?))
            })?,
            Form::Sample(sampling) => self.assignment(saturate, |parser| {
                Ok(format!("{}a = {};", parser.load_sources(&[Vector])?, lookup(parser.texture()?, sampling)))
            })?,
        };
        self.usage.end_instruction(samples);
        self.statements.push(statement);
        Ok(())
    }

    /// Reads a destination, and stores in it what `compute`'s statements leave in `a`.
    fn assignment(
        &mut self,
        saturate: bool,
        compute: impl FnOnce(&mut Self) -> Result<String>,
    ) -> Result<String> {
        let (register, mask) = self.destination()?;
        let result = if saturate { "clamp(a, 0.0, 1.0)" } else { "a" };
        Ok(format!("{} {register}{mask} = {result}{mask};", compute(self)?))
    }

    fn load_sources(&mut self, widths: &[Width]) -> Result<String> {
        let load = |(name, &width)| {
            self.scanner.expect(",")?;
            Ok(format!("{name} = {}; ", self.source(width)?))
        };
        ["a", "b", "c"].into_iter().zip(widths).map(load).collect()
    }

    /// Reads `, texture[n], target`.
    fn texture(&mut self) -> Result<TextureUse> {
        self.scanner.expect(",")?;
        self.scanner.expect("texture")?;
        let unit = self.scanner.optional_index(self.limits.texture_image_units)?;
        self.scanner.expect(",")?;
        let word = self.scanner.word()?;
        let shadow = word.strip_prefix("SHADOW").filter(|_| self.options.shadow);
        let target = match (shadow.unwrap_or(word), shadow) {
            ("1D", _) => TextureTarget::D1,
            ("2D", _) => TextureTarget::D2,
            ("RECT", _) => TextureTarget::Rectangle,
            ("3D", None) => TextureTarget::D3,
            ("CUBE", None) => TextureTarget::Cube,
            _ => return Err(self.scanner.error(format!("'{word}' is not a texture target"))),
        };
        let texture = TextureUse { unit, target, shadow: shadow.is_some() };
        match self.usage.textures.iter().find(|earlier| earlier.unit == unit) {
            None => self.usage.textures.push(texture),
            Some(&earlier) if earlier == texture => {}
            Some(_) => return Err(self.scanner.error(format!("texture unit {unit} has two targets"))),
        }
        Ok(texture)
    }
}

impl TextureTarget {
    /// The part of GLSL's sampler and function names that tells the target.
    pub(super) fn glsl_name(self) -> &'static str {
        match self {
            Self::D1 => "1D",
            Self::D2 => "2D",
            Self::D3 => "3D",
            Self::Cube => "Cube",
            Self::Rectangle => "2DRect",
        }
    }
}

/// The lookup at the coordinates `a`.
fn lookup(TextureUse { unit, target, shadow }: TextureUse, sampling: Sampling) -> String {
    let coordinates = match target {
        TextureTarget::D1 if !shadow => "a.x",
        TextureTarget::D2 | TextureTarget::Rectangle if !shadow => "a.xy",
        _ => "a.xyz",
    };
    let last = match sampling {
        Sampling::Projective => " / a.w",
        Sampling::Biased if target != TextureTarget::Rectangle => ", a.w",
        _ => "",
    };
    let function = if shadow { "shadow" } else { "texture" };
    format!("{function}{}(verglas_Texture{unit}, {coordinates}{last})", target.glsl_name())
}
