//! Lights, the light model and the shade model: with materials, the state of `GL_LIGHTING_BIT`.

use glam::{Vec3, Vec4};
use verglas_translator::fixed::{self as generated, LIGHTS};

use super::material::{Material, Tracking};
use super::{bounded, check_parameter, store, unknown_parameter};
use crate::prelude::*;

/// The limit on shininess and on a spot's exponent.
pub(super) const MAX_EXPONENT: f32 = 128.0;
pub(super) const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
/// The cutoff of a light that shines every way.
const NO_CUTOFF: f32 = 180.0;

gl_enum! {
    pub enum ShadeModel: "a shade model" {
        Flat = FLAT,
        Smooth = SMOOTH,
    }
}

gl_enum! {
    enum ColorControl: "a colour control" {
        Single = SINGLE_COLOR,
        SeparateSpecular = SEPARATE_SPECULAR_COLOR,
    }
}

/// `GL_LIGHTi`.
#[derive(Clone, Copy, Debug)]
pub struct Index(usize);

impl FromEnum for Index {
    const WHAT: &'static str = "a light";

    fn from_enum(value: u32) -> Option<Self> {
        let index = value.wrapping_sub(gl::LIGHT0) as usize;
        (index < LIGHTS).then_some(Self(index))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Light {
    pub enabled: bool,
    pub(super) ambient: [f32; 4],
    pub(super) diffuse: [f32; 4],
    pub(super) specular: [f32; 4],
    pub(super) position: Vec4,
    pub(super) spot_direction: Vec3,
    pub(super) spot_exponent: f32,
    /// In degrees.
    pub(super) spot_cutoff: f32,
    /// The constant, linear and quadratic factors.
    pub(super) attenuation: [f32; 3],
}

impl Light {
    fn new(index: usize) -> Self {
        let color = if index == 0 { [1.0; 4] } else { BLACK };
        Self {
            enabled: false,
            ambient: BLACK,
            diffuse: color,
            specular: color,
            position: Vec4::Z,
            spot_direction: Vec3::NEG_Z,
            spot_exponent: 0.0,
            spot_cutoff: NO_CUTOFF,
            attenuation: [1.0, 0.0, 0.0],
        }
    }

    pub(super) fn shape(&self) -> generated::Light {
        generated::Light {
            positional: self.position.w != 0.0,
            attenuated: self.attenuation != [1.0, 0.0, 0.0],
            spot: self.spot_cutoff != NO_CUTOFF,
        }
    }

    pub(super) fn is_specular(&self) -> bool {
        self.specular[..3] != [0.0; 3]
    }

    pub(super) fn cos_cutoff(&self) -> f32 {
        self.spot_cutoff.to_radians().cos()
    }

    /// The half-angle vector for a viewer and a light at infinity.
    pub(super) fn half_vector(&self) -> Vec4 {
        (self.position.truncate().normalize_or_zero() + Vec3::Z).normalize_or_zero().extend(1.0)
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Lighting {
    pub enabled: bool,
    pub lights: [Light; LIGHTS],
    pub(super) materials: [Material; 2],
    pub tracking: Tracking,
    pub(super) ambient: [f32; 4],
    pub(super) local_viewer: bool,
    pub(super) two_sided: bool,
    color_control: ColorControl,
    shade_model: ShadeModel,
}

impl Default for Lighting {
    fn default() -> Self {
        Self {
            enabled: false,
            lights: std::array::from_fn(Light::new),
            materials: Default::default(),
            tracking: Tracking::default(),
            ambient: [0.2, 0.2, 0.2, 1.0],
            local_viewer: false,
            two_sided: false,
            color_control: ColorControl::Single,
            shade_model: ShadeModel::Smooth,
        }
    }
}

impl Lighting {
    pub fn is_flat(&self) -> bool {
        self.shade_model == ShadeModel::Flat
    }

    /// Whether the fixed vertex stage gives back faces colours of their own.
    pub fn is_two_sided(&self) -> bool {
        self.enabled && self.two_sided
    }

    pub(super) fn separates_specular(&self) -> bool {
        self.enabled && self.color_control == ColorControl::SeparateSpecular
    }

    pub(super) fn value(&self, name: u32) -> Option<Value> {
        Some(match name {
            gl::SHADE_MODEL => self.shade_model.into(),
            gl::LIGHT_MODEL_AMBIENT => Value::normalized(self.ambient),
            gl::LIGHT_MODEL_LOCAL_VIEWER => self.local_viewer.into(),
            gl::LIGHT_MODEL_TWO_SIDE => self.two_sided.into(),
            gl::LIGHT_MODEL_COLOR_CONTROL => self.color_control.into(),
            gl::COLOR_MATERIAL_FACE => self.tracking.faces.into(),
            gl::COLOR_MATERIAL_PARAMETER => self.tracking.colors.into(),
            gl::MAX_LIGHTS => LIGHTS.into(),
            gl::MAX_SHININESS_NV | gl::MAX_SPOT_EXPONENT_NV => MAX_EXPONENT.into(),
            _ => return None,
        })
    }
}

pub fn set_shade_model(ctx: &mut Context, model: ShadeModel) -> Result<()> {
    store(ctx, Dirty::VARIANT, model, |state| &mut state.lighting.shade_model);
    Ok(())
}

pub fn set_model(ctx: &mut Context, name: u32, value: Parameter) -> Result<()> {
    check_parameter(ctx, name, "the light model")?;
    let key = Dirty::VERTEX_KEY;
    match name {
        gl::LIGHT_MODEL_AMBIENT => {
            store(ctx, Dirty::LIGHTS, value.color()?, |state| &mut state.lighting.ambient)
        }
        gl::LIGHT_MODEL_LOCAL_VIEWER => {
            store(ctx, key, value.boolean()?, |state| &mut state.lighting.local_viewer)
        }
        gl::LIGHT_MODEL_TWO_SIDE => {
            store(ctx, key | Dirty::VARIANT, value.boolean()?, |state| &mut state.lighting.two_sided);
        }
        gl::LIGHT_MODEL_COLOR_CONTROL => {
            store(ctx, key | Dirty::FRAGMENT_KEY, value.token(ctx)?, |state| {
                &mut state.lighting.color_control
            });
        }
        _ => return Err(unknown_parameter(name, "the light model")),
    }
    Ok(())
}

pub fn set(ctx: &mut Context, Index(index): Index, name: u32, value: Parameter) -> Result<()> {
    let old = ctx.fixed.lighting.lights[index];
    let mut light = old;
    let modelview = ctx.fixed.matrices.modelview();
    match name {
        gl::AMBIENT => light.ambient = value.color()?,
        gl::DIFFUSE => light.diffuse = value.color()?,
        gl::SPECULAR => light.specular = value.color()?,
        gl::POSITION => light.position = modelview * Vec4::from(value.floats()?),
        gl::SPOT_DIRECTION => {
            light.spot_direction = (modelview * Vec3::from(value.floats()?).extend(0.0)).truncate();
        }
        gl::SPOT_EXPONENT => light.spot_exponent = bounded(name, value, MAX_EXPONENT)?,
        gl::SPOT_CUTOFF if value.float()? == NO_CUTOFF => light.spot_cutoff = NO_CUTOFF,
        gl::SPOT_CUTOFF => light.spot_cutoff = bounded(name, value, 90.0)?,
        gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
            light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize] =
                bounded(name, value, f32::INFINITY)?;
        }
        _ => return Err(unknown_parameter(name, "a light")),
    }
    if (light.shape(), light.is_specular()) != (old.shape(), old.is_specular()) {
        ctx.dirty |= Dirty::VERTEX_KEY;
    }
    store(ctx, Dirty::LIGHTS, light, |state| &mut state.lighting.lights[index]);
    Ok(())
}

pub fn get<T: Queried>(ctx: &mut Context, Index(index): Index, name: u32, out: Out<T>) -> Result<()> {
    let light = &ctx.fixed.lighting.lights[index];
    let value = match name {
        gl::AMBIENT => Value::normalized(light.ambient),
        gl::DIFFUSE => Value::normalized(light.diffuse),
        gl::SPECULAR => Value::normalized(light.specular),
        gl::POSITION => light.position.to_array().into(),
        gl::SPOT_DIRECTION => light.spot_direction.to_array().into(),
        gl::SPOT_EXPONENT => light.spot_exponent.into(),
        gl::SPOT_CUTOFF => light.spot_cutoff.into(),
        gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
            light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize].into()
        }
        _ => return Err(unknown_parameter(name, "a light")),
    };
    value.write(out);
    Ok(())
}
