//! `glTexEnv`: texture environments, and the level-of-detail bias and sprite switch that share the command.

use verglas_translator::fixed::{
    self as generated, Argument, Channels, Combiner, TEXTURE_UNITS, TextureFunction,
};

use super::{Unit, check_parameter, fragment_constant, store, unknown_parameter};
use crate::objects::texture;
use crate::prelude::*;

const OWNER: &str = "this texture environment";

gl_enum! {
    pub enum Target: "a texture environment" {
        Environment = TEXTURE_ENV,
        FilterControl = TEXTURE_FILTER_CONTROL,
        PointSprite = POINT_SPRITE,
    }
}

gl_enum! {
    enum Mode: "a texture function" {
        Replace = REPLACE,
        Modulate = MODULATE,
        Decal = DECAL,
        Blend = BLEND,
        Add = ADD,
        Combine = COMBINE,
        Combine4 = COMBINE4_NV,
    }
}

gl_enum! {
    enum Function: "a combiner function" => generated::Function {
        Replace = REPLACE => Replace,
        Modulate = MODULATE => Modulate,
        Add = ADD => Add,
        AddSigned = ADD_SIGNED => AddSigned,
        Interpolate = INTERPOLATE => Interpolate,
        Subtract = SUBTRACT => Subtract,
        Dot3Rgb = DOT3_RGB => Dot3Rgb,
        Dot3Rgba = DOT3_RGBA => Dot3Rgba,
        UnscaledDot3Rgb = DOT3_RGB_EXT => Dot3Rgb,
        UnscaledDot3Rgba = DOT3_RGBA_EXT => Dot3Rgba,
        ModulateAdd = MODULATE_ADD_ATI => ModulateAdd,
        ModulateSignedAdd = MODULATE_SIGNED_ADD_ATI => ModulateSignedAdd,
        ModulateSubtract = MODULATE_SUBTRACT_ATI => ModulateSubtract,
    }
}

gl_enum! {
    enum Source: "a combiner source" {
        Unit0 = TEXTURE0,
        Unit1 = TEXTURE1,
        Unit2 = TEXTURE2,
        Unit3 = TEXTURE3,
        Unit4 = TEXTURE4,
        Unit5 = TEXTURE5,
        Unit6 = TEXTURE6,
        Unit7 = TEXTURE7,
        Texture = TEXTURE,
        Constant = CONSTANT,
        Primary = PRIMARY_COLOR,
        Previous = PREVIOUS,
        Zero = ZERO,
        One = ONE,
    }
}

impl Source {
    fn on_unit(self, unit: u8) -> generated::Source {
        match self {
            Self::Texture => generated::Source::Texture(unit),
            Self::Constant => generated::Source::Constant,
            Self::Primary => generated::Source::Primary,
            Self::Previous => generated::Source::Previous,
            Self::Zero => generated::Source::Zero,
            Self::One => generated::Source::One,
            numbered => generated::Source::Texture(numbered as u8),
        }
    }
}

gl_enum! {
    enum Operand: "a combiner operand" => generated::Operand {
        Color = SRC_COLOR => Color,
        OneMinusColor = ONE_MINUS_SRC_COLOR => OneMinusColor,
        Alpha = SRC_ALPHA => Alpha,
        OneMinusAlpha = ONE_MINUS_SRC_ALPHA => OneMinusAlpha,
    }
}

/// The combiner settings for either colour or alpha.
#[derive(Clone, Copy, PartialEq)]
struct Combine {
    function: Function,
    sources: [Source; 4],
    operands: [Operand; 4],
    /// The scale is two to this power.
    shift: u8,
}

impl Combine {
    fn new(operands: [Operand; 4]) -> Self {
        let sources = [Source::Texture, Source::Previous, Source::Constant, Source::Zero];
        Self { function: Function::Modulate, sources, operands, shift: 0 }
    }

    fn combiner(&self, mode: Mode, unit: u8) -> Combiner {
        let function = match (mode, self.function) {
            (Mode::Combine4, Function::Add) => generated::Function::SumOfProducts,
            (Mode::Combine4, Function::AddSigned) => generated::Function::SignedSumOfProducts,
            (_, function) => function.into(),
        };
        let arguments: [Argument; 4] = std::array::from_fn(|index| Argument {
            source: self.sources[index].on_unit(unit),
            operand: self.operands[index].into(),
        });
        // EXT_texture_env_dot3 ignores the scale, unlike its ARB successor.
        let unscaled = matches!(self.function, Function::UnscaledDot3Rgb | Function::UnscaledDot3Rgba);
        Combiner::new(function, &arguments, if unscaled { 0 } else { self.shift })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Channel {
    Rgb,
    Alpha,
}

/// A parameter of a [`Combine`].
#[derive(Clone, Copy)]
enum Setting {
    Function,
    Scale,
    Source(usize),
    Operand(usize),
}

impl Setting {
    fn named(name: u32) -> Result<(Channel, Self)> {
        let after = |first: u32| (name - first) as usize;
        Ok(match name {
            gl::COMBINE_RGB => (Channel::Rgb, Self::Function),
            gl::COMBINE_ALPHA => (Channel::Alpha, Self::Function),
            gl::RGB_SCALE => (Channel::Rgb, Self::Scale),
            gl::ALPHA_SCALE => (Channel::Alpha, Self::Scale),
            gl::SRC0_RGB..=gl::SOURCE3_RGB_NV => (Channel::Rgb, Self::Source(after(gl::SRC0_RGB))),
            gl::SRC0_ALPHA..=gl::SOURCE3_ALPHA_NV => (Channel::Alpha, Self::Source(after(gl::SRC0_ALPHA))),
            gl::OPERAND0_RGB..=gl::OPERAND3_RGB_NV => (Channel::Rgb, Self::Operand(after(gl::OPERAND0_RGB))),
            gl::OPERAND0_ALPHA..=gl::OPERAND3_ALPHA_NV => {
                (Channel::Alpha, Self::Operand(after(gl::OPERAND0_ALPHA)))
            }
            _ => return Err(unknown_parameter(name, OWNER)),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Environment {
    mode: Mode,
    pub(super) color: [f32; 4],
    /// By [`Channel`].
    combine: [Combine; 2],
}

impl Default for Environment {
    fn default() -> Self {
        let rgb = Combine::new([Operand::Color, Operand::Color, Operand::Alpha, Operand::OneMinusColor]);
        let alpha = Combine::new([Operand::Alpha, Operand::Alpha, Operand::Alpha, Operand::OneMinusAlpha]);
        Self { mode: Mode::Modulate, color: [0.0; 4], combine: [rgb, alpha] }
    }
}

impl Environment {
    /// The arithmetic for a texture on `unit` that supplies `channels`.
    pub(super) fn key(&self, channels: Channels, unit: u8) -> generated::Environment {
        let function = match self.mode {
            Mode::Replace => TextureFunction::Replace,
            Mode::Modulate => TextureFunction::Modulate,
            Mode::Decal => TextureFunction::Decal,
            Mode::Blend => TextureFunction::Blend,
            Mode::Add => TextureFunction::Add,
            Mode::Combine | Mode::Combine4 => {
                let [rgb, alpha] = self.combine.map(|combine| combine.combiner(self.mode, unit));
                return generated::Environment::combine(rgb, alpha);
            }
        };
        generated::Environment::classic(function, channels, unit)
    }

    fn set(&mut self, ctx: &Context, name: u32, value: Parameter) -> Result<()> {
        match name {
            gl::TEXTURE_ENV_MODE => self.mode = value.token(ctx)?,
            gl::TEXTURE_ENV_COLOR => self.color = value.color()?,
            _ => return self.set_combine(ctx, Setting::named(name)?, value),
        }
        Ok(())
    }

    fn set_combine(
        &mut self,
        ctx: &Context,
        (channel, setting): (Channel, Setting),
        value: Parameter,
    ) -> Result<()> {
        let combine = &mut self.combine[channel as usize];
        match setting {
            Setting::Function => {
                let function: Function = value.token(ctx)?;
                let is_dot =
                    matches!(function.into(), generated::Function::Dot3Rgb | generated::Function::Dot3Rgba);
                ensure!(channel == Channel::Rgb || !is_dot, InvalidEnum, "alpha has no dot product");
                combine.function = function;
            }
            Setting::Scale => {
                let scale = value.float()?;
                let shift = (0..3_u8).find(|shift| f32::from(1_u8 << shift) == scale);
                combine.shift =
                    shift.ok_or_else(|| error!(InvalidValue, "the scale is {scale}, not 1, 2 or 4"))?;
            }
            Setting::Source(index) => combine.sources[index] = value.token(ctx)?,
            Setting::Operand(index) => {
                let operand = value.token(ctx)?;
                let is_alpha = matches!(operand, Operand::Alpha | Operand::OneMinusAlpha);
                ensure!(channel == Channel::Rgb || is_alpha, InvalidEnum, "alpha takes no colour operand");
                combine.operands[index] = operand;
            }
        }
        Ok(())
    }

    fn get(&self, ctx: &Context, name: u32) -> Result<Value> {
        let (channel, setting) = match name {
            gl::TEXTURE_ENV_MODE => return Ok(self.mode.into()),
            gl::TEXTURE_ENV_COLOR => return Ok(Value::normalized(fragment_constant(ctx, self.color))),
            _ => Setting::named(name)?,
        };
        let combine = &self.combine[channel as usize];
        Ok(match setting {
            Setting::Function => combine.function.into(),
            Setting::Scale => (1_u8 << combine.shift).into(),
            Setting::Source(index) => combine.sources[index].into(),
            Setting::Operand(index) => combine.operands[index].into(),
        })
    }
}

/// GL lets every image unit be addressed. Those beyond the fixed pipeline's keep the default.
fn environment(ctx: &Context, unit: usize) -> Environment {
    ctx.fixed.environments.get(unit).copied().unwrap_or_default()
}

pub fn set(ctx: &mut Context, unit: Unit, target: Target, name: u32, value: Parameter) -> Result<()> {
    check_parameter(ctx, name, OWNER)?;
    match (target, name) {
        (Target::Environment, _) => {
            let unit = unit.image_unit(ctx)?;
            let mut environment = environment(ctx, unit);
            environment.set(ctx, name, value)?;
            let is_color = name == gl::TEXTURE_ENV_COLOR;
            let changes = if is_color { Dirty::ENVIRONMENT_COLOR } else { Dirty::FRAGMENT_KEY };
            if unit < TEXTURE_UNITS {
                store(ctx, changes, environment, |state| &mut state.environments[unit]);
            }
        }
        (Target::FilterControl, gl::TEXTURE_LOD_BIAS) => {
            texture::set_unit_lod_bias(ctx, unit.image_unit(ctx)?, value.float()?);
        }
        (Target::PointSprite, gl::COORD_REPLACE) => {
            let (unit, value) = (unit.coordinate_set(ctx)?, value.int()?);
            ensure!(matches!(value, 0 | 1), InvalidValue, "GL_COORD_REPLACE is {value}, not a boolean");
            store(ctx, Dirty::VARIANT, value == 1, |state| &mut state.point.coord_replace[unit]);
        }
        _ => return Err(unknown_parameter(name, OWNER)),
    }
    Ok(())
}

pub fn get<T: Queried>(ctx: &mut Context, unit: Unit, target: Target, name: u32, out: Out<T>) -> Result<()> {
    check_parameter(ctx, name, OWNER)?;
    let value = match (target, name) {
        (Target::Environment, _) => environment(ctx, unit.image_unit(ctx)?).get(ctx, name)?,
        (Target::FilterControl, gl::TEXTURE_LOD_BIAS) => {
            texture::unit_lod_bias(ctx, unit.image_unit(ctx)?).into()
        }
        (Target::PointSprite, gl::COORD_REPLACE) => {
            Value::token(ctx.fixed.point.coord_replace[unit.coordinate_set(ctx)?].into())
        }
        _ => return Err(unknown_parameter(name, OWNER)),
    };
    value.write(out);
    Ok(())
}
