//! Texture environments (GL 2.1, section 3.8.13). The classic functions are expressed as combiners, so
//! there is one generator, and equal arithmetic has equal keys.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Replace,
    Modulate,
    Add,
    AddSigned,
    Interpolate,
    Subtract,
    Dot3Rgb,
    Dot3Rgba,
    /// ATI_texture_env_combine3.
    ModulateAdd,
    ModulateSignedAdd,
    ModulateSubtract,
    /// NV_texture_env_combine4's meaning of `ADD` and `ADD_SIGNED`.
    SumOfProducts,
    SignedSumOfProducts,
}

impl Function {
    fn arity(self) -> usize {
        match self {
            Self::Replace => 1,
            Self::Modulate
            | Self::Add
            | Self::AddSigned
            | Self::Subtract
            | Self::Dot3Rgb
            | Self::Dot3Rgba => 2,
            Self::Interpolate | Self::ModulateAdd | Self::ModulateSignedAdd | Self::ModulateSubtract => 3,
            Self::SumOfProducts | Self::SignedSumOfProducts => 4,
        }
    }

    /// Whether arguments in [0, 1] give a result in [0, 1].
    fn stays_in_range(self) -> bool {
        matches!(self, Self::Replace | Self::Modulate | Self::Interpolate)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The texel of the given unit.
    Texture(u8),
    Constant,
    Primary,
    Previous,
    Zero,
    One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Color,
    OneMinusColor,
    Alpha,
    OneMinusAlpha,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    pub source: Source,
    pub operand: Operand,
}

impl Argument {
    const UNUSED: Self = Self::color(Source::Zero);

    const fn color(source: Source) -> Self {
        Self { source, operand: Operand::Color }
    }

    const fn alpha(source: Source) -> Self {
        Self { source, operand: Operand::Alpha }
    }

    fn glsl(self, unit: usize, kind: &str) -> String {
        let source = match self.source {
            Source::Texture(unit) => format!("texel{unit}"),
            Source::Constant => format!("gl_TextureEnvColor[{unit}]"),
            Source::Primary => "gl_Color".to_owned(),
            Source::Previous => "color".to_owned(),
            Source::Zero => "vec4(0.0)".to_owned(),
            Source::One => "vec4(1.0)".to_owned(),
        };
        match self.operand {
            Operand::Color => format!("{source}.rgb"),
            Operand::OneMinusColor => format!("(1.0 - {source}.rgb)"),
            Operand::Alpha => format!("{kind}({source}.a)"),
            Operand::OneMinusAlpha => format!("{kind}(1.0 - {source}.a)"),
        }
    }
}

/// The arithmetic for either the colour or the alpha of one unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Combiner {
    function: Function,
    arguments: [Argument; 4],
    /// The result is scaled by two to this power.
    shift: u8,
}

impl Combiner {
    /// Keeps only the arguments that `function` takes.
    pub fn new(function: Function, given: &[Argument], shift: u8) -> Self {
        let mut arguments = [Argument::UNUSED; 4];
        for (kept, given) in arguments.iter_mut().zip(given).take(function.arity()) {
            *kept = *given;
        }
        Self { function, arguments, shift }
    }

    /// An expression of the GLSL type `kind`.
    fn glsl(&self, unit: usize, kind: &str, clamp: bool) -> String {
        let [a, b, c, d] = self.arguments.map(|argument| argument.glsl(unit, kind));
        let mut value = match self.function {
            Function::Replace => a,
            Function::Modulate => format!("{a} * {b}"),
            Function::Add => format!("{a} + {b}"),
            Function::AddSigned => format!("{a} + {b} - 0.5"),
            Function::Interpolate => format!("mix({b}, {a}, {c})"),
            Function::Subtract => format!("{a} - {b}"),
            Function::Dot3Rgb | Function::Dot3Rgba => format!("{kind}(4.0 * dot({a} - 0.5, {b} - 0.5))"),
            Function::ModulateAdd => format!("{a} * {c} + {b}"),
            Function::ModulateSignedAdd => format!("{a} * {c} + {b} - 0.5"),
            Function::ModulateSubtract => format!("{a} * {c} - {b}"),
            Function::SumOfProducts => format!("{a} * {b} + {c} * {d}"),
            Function::SignedSumOfProducts => format!("{a} * {b} + {c} * {d} - 0.5"),
        };
        if self.shift != 0 {
            value = format!("({value}) * {}.0", 1 << self.shift);
        }
        if clamp && (self.shift != 0 || !self.function.stays_in_range()) {
            value = format!("clamp({value}, 0.0, 1.0)");
        }
        value
    }
}

/// The environment functions that predate combiners.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureFunction {
    Replace,
    Modulate,
    Decal,
    Blend,
    Add,
}

/// Which parts of a texel its base format supplies. Luminance counts as colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channels {
    Alpha,
    Color,
    ColorAlpha,
    Intensity,
}

/// What one texture unit does to the fragment's colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Environment {
    rgb: Combiner,
    alpha: Combiner,
}

impl Environment {
    pub fn combine(rgb: Combiner, alpha: Combiner) -> Self {
        // DOT3_RGBA makes the alpha too.
        let ignored = Combiner::new(Function::Replace, &[], 0);
        Self { rgb, alpha: if rgb.function == Function::Dot3Rgba { ignored } else { alpha } }
    }

    /// Tables 3.22 and 3.23. A texture without alpha samples as opaque, so it shares the arithmetic of one
    /// with alpha wherever a factor of one changes nothing.
    pub fn classic(function: TextureFunction, channels: Channels, unit: u8) -> Self {
        let sources = [Source::Previous, Source::Texture(unit), Source::Constant];
        let texel_alpha = Argument::alpha(Source::Texture(unit));
        let make = |function, arguments: &[Argument]| Combiner::new(function, arguments, 0);

        let [previous, texel, constant] = sources.map(Argument::color);
        let rgb = match (function, channels) {
            (_, Channels::Alpha) => make(Function::Replace, &[previous]),
            (TextureFunction::Replace, _) => make(Function::Replace, &[texel]),
            (TextureFunction::Modulate, _) => make(Function::Modulate, &[texel, previous]),
            (TextureFunction::Decal, _) => make(Function::Interpolate, &[texel, previous, texel_alpha]),
            (TextureFunction::Blend, _) => make(Function::Interpolate, &[constant, previous, texel]),
            (TextureFunction::Add, _) => make(Function::Add, &[texel, previous]),
        };
        let [previous, texel, constant] = sources.map(Argument::alpha);
        let alpha = match (function, channels) {
            (TextureFunction::Decal, _) | (TextureFunction::Replace, Channels::Color) => {
                make(Function::Replace, &[previous])
            }
            (TextureFunction::Replace, _) => make(Function::Replace, &[texel]),
            (TextureFunction::Blend, Channels::Intensity) => {
                make(Function::Interpolate, &[constant, previous, texel])
            }
            (TextureFunction::Add, Channels::Intensity) => make(Function::Add, &[texel, previous]),
            _ => make(Function::Modulate, &[texel, previous]),
        };
        Self { rgb, alpha }
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = Source> {
        self.rgb.arguments.into_iter().chain(self.alpha.arguments).map(|argument| argument.source)
    }

    /// A `vec4` expression over `color`, the result so far, and the `texel` of each unit.
    pub(super) fn glsl(&self, unit: usize, clamp: bool) -> String {
        let rgb = self.rgb.glsl(unit, "vec3", clamp);
        if self.rgb.function == Function::Dot3Rgba {
            format!("({rgb}).xxxx")
        } else {
            format!("vec4({rgb}, {})", self.alpha.glsl(unit, "float", clamp))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn modulation_is_one_shader_for_every_format_with_colour() {
        let modulate = |channels| Environment::classic(TextureFunction::Modulate, channels, 0);
        assert_eq!(modulate(Channels::Color), modulate(Channels::ColorAlpha));
        assert_eq!(modulate(Channels::Color), modulate(Channels::Intensity));
        assert_ne!(modulate(Channels::Color), modulate(Channels::Alpha));
    }

    #[test]
    fn arguments_beyond_a_functions_arity_make_no_new_key() {
        let replace = |unused| {
            Combiner::new(Function::Replace, &[Argument::color(Source::Primary), Argument::color(unused)], 0)
        };
        assert_eq!(replace(Source::Constant), replace(Source::Texture(3)));
    }
}
