//! `glTexParameter` and `glGetTexParameter`.

use verglas_formats::Swizzle;

use super::object::Parameters;
use super::sampling::{BorderForm, Sampling, Wrap};
use super::target::Selector;
use super::{Target, Texture, Which};
use crate::prelude::*;

/// In the order of [`Swizzle`]'s variants.
const SWIZZLES: [(u32, Swizzle); 6] = [
    (gl::RED, Swizzle::R),
    (gl::GREEN, Swizzle::G),
    (gl::BLUE, Swizzle::B),
    (gl::ALPHA, Swizzle::A),
    (gl::ZERO, Swizzle::Zero),
    (gl::ONE, Swizzle::One),
];

fn swizzle(token: i32) -> Result<Swizzle> {
    let found = SWIZZLES.iter().find(|(known, _)| *known == token as u32).map(|(_, swizzle)| *swizzle);
    found.ok_or_else(|| error!(InvalidEnum, "param is {}, which is not a swizzle", EnumName(token as u32)))
}

pub(super) fn unknown_parameter(name: u32) -> crate::Error {
    error!(InvalidEnum, "pname is {}, which is not such a parameter", EnumName(name))
}

fn has_parameters(selector: Selector) -> bool {
    selector.is_texture() && selector.target != Target::Buffer
}

impl Parameters {
    fn set(&mut self, ctx: &Context, target: Target, name: u32, value: Parameter) -> Result<()> {
        match name {
            gl::TEXTURE_BASE_LEVEL => {
                let level = value.int()?;
                // A multisample texture's rule comes before that for negative values.
                let is_refused =
                    if target.is_multisample() { level != 0 } else { level > 0 && !target.has_mipmaps() };
                ensure!(!is_refused, InvalidOperation, "the target has only level 0");
                self.base_level = non_negative("the base level", level)?;
            }
            gl::TEXTURE_MAX_LEVEL => self.max_level = non_negative("the maximum level", value.int()?)?,
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                self.swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize] = swizzle(value.int()?)?;
            }
            gl::TEXTURE_SWIZZLE_RGBA if !value.is_scalar() => {
                let [red, green, blue, alpha] = value.ints()?.map(swizzle);
                self.swizzle = [red?, green?, blue?, alpha?];
            }
            gl::DEPTH_TEXTURE_MODE => self.depth_mode = value.token(ctx)?,
            gl::DEPTH_STENCIL_TEXTURE_MODE => {
                let mode = value.int()? as u32;
                let is_valid = matches!(mode, gl::DEPTH_COMPONENT | gl::STENCIL_INDEX);
                ensure!(is_valid, InvalidEnum, "param is {}, and not depth or stencil", EnumName(mode));
                self.samples_stencil = mode == gl::STENCIL_INDEX;
            }
            gl::GENERATE_MIPMAP => self.generates_mipmap = value.boolean()?,
            gl::TEXTURE_PRIORITY => self.priority = value.float()?.clamp(0.0, 1.0),
            gl::TEXTURE_CROP_RECT_OES if !value.is_scalar() => self.crop = value.ints()?,
            _ => return Err(unknown_parameter(name)),
        }
        Ok(())
    }
}

/// The rules of the targets that have one level and no repetition.
fn check_sampling(target: Target, sampling: &Sampling) -> Result<()> {
    let wraps: &[Wrap] = match target {
        Target::Rectangle => &[Wrap::Clamp, Wrap::ClampToEdge, Wrap::ClampToBorder],
        Target::External => &[Wrap::ClampToEdge],
        _ => return Ok(()),
    };
    let is_allowed = !sampling.uses_mipmaps() && sampling.wrap.iter().all(|wrap| wraps.contains(wrap));
    ensure!(is_allowed, InvalidEnum, "a {} texture has no such mode", EnumName(target.to_gl()));
    Ok(())
}

fn set(ctx: &mut Context, which: Which, name: u32, value: Parameter, border: BorderForm) -> Result<()> {
    let (texture, Selector { target, .. }) = which.resolve(ctx, has_parameters)?;
    let mut texture = texture.borrow_mut();
    let (mut sampling, mut parameters) = (texture.sampling, texture.parameters);
    if !ctx.has_enum(name) {
        return Err(unknown_parameter(name));
    } else if target.is_multisample() && sampling.get(name, border).is_some() {
        ensure!(!matches!(which, Which::Named(_)), InvalidOperation, "a multisample texture is not filtered");
        bail!(InvalidEnum, "a multisample texture is not filtered");
    } else if sampling.set(ctx, name, value, border)? {
        check_sampling(target, &sampling)?;
    } else {
        parameters.set(ctx, target, name, value)?;
        // The level that is set is held to an immutable texture's, which queries then show.
        let (base, max) = parameters.level_limits(texture.immutable_levels());
        match name {
            gl::TEXTURE_BASE_LEVEL => parameters.base_level = base,
            gl::TEXTURE_MAX_LEVEL => parameters.max_level = max,
            _ => {}
        }
    }
    if (sampling, parameters) != (texture.sampling, texture.parameters) {
        (texture.sampling, texture.parameters) = (sampling, parameters);
        texture.touch(&mut ctx.dirty);
    }
    Ok(())
}

fn own_value(texture: &Texture, name: u32) -> Option<Value> {
    let parameters = &texture.parameters;
    let immutable = texture.immutable.unwrap_or_default();
    let swizzle = parameters.swizzle.map(|swizzle| SWIZZLES[swizzle as usize].0);
    Some(match name {
        gl::TEXTURE_BASE_LEVEL => parameters.base_level.into(),
        gl::TEXTURE_MAX_LEVEL => parameters.max_level.into(),
        gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
            Value::token(swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize])
        }
        gl::TEXTURE_SWIZZLE_RGBA => Value::tokens(swizzle),
        gl::DEPTH_TEXTURE_MODE => parameters.depth_mode.into(),
        gl::DEPTH_STENCIL_TEXTURE_MODE if parameters.samples_stencil => Value::token(gl::STENCIL_INDEX),
        gl::DEPTH_STENCIL_TEXTURE_MODE => Value::token(gl::DEPTH_COMPONENT),
        gl::GENERATE_MIPMAP => parameters.generates_mipmap.into(),
        gl::TEXTURE_PRIORITY => Value::normalized([parameters.priority]),
        gl::TEXTURE_CROP_RECT_OES => parameters.crop.into(),
        gl::TEXTURE_RESIDENT | gl::REQUIRED_TEXTURE_IMAGE_UNITS_OES => 1.into(),
        gl::TEXTURE_IMMUTABLE_FORMAT => texture.immutable.is_some().into(),
        gl::TEXTURE_IMMUTABLE_LEVELS => immutable.storage_levels.into(),
        gl::TEXTURE_VIEW_MIN_LEVEL => immutable.min_level.into(),
        gl::TEXTURE_VIEW_NUM_LEVELS => immutable.levels.into(),
        gl::TEXTURE_VIEW_MIN_LAYER => immutable.min_layer.into(),
        gl::TEXTURE_VIEW_NUM_LAYERS => immutable.layers.into(),
        gl::IMAGE_FORMAT_COMPATIBILITY_TYPE => Value::token(gl::IMAGE_FORMAT_COMPATIBILITY_BY_SIZE),
        gl::TEXTURE_TARGET => texture.target.into(),
        _ => return None,
    })
}

pub(crate) fn parameter_value(ctx: &Context, which: Which, name: u32, border: BorderForm) -> Result<Value> {
    let (texture, _) = which.resolve(ctx, has_parameters)?;
    let texture = texture.borrow();
    let value = texture.sampling.get(name, border).or_else(|| own_value(&texture, name));
    value.filter(|_| ctx.has_enum(name)).ok_or_else(|| unknown_parameter(name))
}

pub fn set_parameter(ctx: &mut Context, which: Which, name: u32, value: Parameter) -> Result<()> {
    set(ctx, which, name, value, BorderForm::Float)
}

pub fn set_integer_parameter(ctx: &mut Context, which: Which, name: u32, value: Parameter) -> Result<()> {
    set(ctx, which, name, value, BorderForm::Integer)
}

pub fn get_integer_parameter<T: Queried>(
    ctx: &mut Context,
    which: Which,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    parameter_value(ctx, which, name, BorderForm::Integer).map(|value| value.write(out))
}
