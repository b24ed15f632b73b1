//! The parameters of framebuffers and of their attachments.

use verglas_formats::{Component, InternalFormat};

use super::attachment::{Attachment, Point, TexturePart};
use super::object::note_change;
use super::values::{draw_buffer_value, max_default, surface_value};
use super::{Framebuffer, Which};
use crate::objects::texture::Target;
use crate::prelude::*;

fn unknown(name: u32) -> crate::Error {
    error!(InvalidEnum, "pname is {}, which is not a parameter here", EnumName(name))
}

pub fn set_parameter(ctx: &mut Context, which: Which, name: u32, value: i32) -> Result<()> {
    let framebuffer = which.find_object(ctx)?;
    let mut defaults = framebuffer.borrow().defaults;
    let checked = |limit_name| {
        let limit =
            max_default(ctx, limit_name).filter(|_| ctx.has_enum(name)).ok_or_else(|| unknown(name))?;
        u32::try_from(value).ok().filter(|&value| value <= limit).ok_or_else(|| {
            error!(InvalidValue, "param is {value}, which is not from 0 to {}", EnumName(limit_name))
        })
    };
    match name {
        gl::FRAMEBUFFER_DEFAULT_WIDTH => defaults.width = checked(gl::MAX_FRAMEBUFFER_WIDTH)?,
        gl::FRAMEBUFFER_DEFAULT_HEIGHT => defaults.height = checked(gl::MAX_FRAMEBUFFER_HEIGHT)?,
        gl::FRAMEBUFFER_DEFAULT_LAYERS => defaults.layers = checked(gl::MAX_FRAMEBUFFER_LAYERS)?,
        gl::FRAMEBUFFER_DEFAULT_SAMPLES => defaults.samples = checked(gl::MAX_FRAMEBUFFER_SAMPLES)?,
        gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => defaults.fixed_locations = value != 0,
        _ => return Err(unknown(name)),
    }
    framebuffer.borrow_mut().defaults = defaults;
    note_change(ctx, &framebuffer);
    Ok(())
}

pub fn parameter(ctx: &mut Context, which: Which, name: u32, out: Out<i32>) -> Result<()> {
    let mut framebuffer = which.find(ctx)?;
    let concerns_reading =
        matches!(name, gl::IMPLEMENTATION_COLOR_READ_FORMAT | gl::IMPLEMENTATION_COLOR_READ_TYPE);
    if concerns_reading && framebuffer.borrow().is_default() {
        framebuffer = ctx.framebuffer.default.read.clone();
    }
    let framebuffer = framebuffer.borrow();
    let defaults = framebuffer.defaults;
    let value = match name {
        _ if !ctx.has_enum(name) => return Err(unknown(name)),
        gl::FRAMEBUFFER_DEFAULT_WIDTH => defaults.width,
        gl::FRAMEBUFFER_DEFAULT_HEIGHT => defaults.height,
        gl::FRAMEBUFFER_DEFAULT_LAYERS => defaults.layers,
        gl::FRAMEBUFFER_DEFAULT_SAMPLES => defaults.samples,
        gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => defaults.fixed_locations.into(),
        _ => {
            let value = surface_value(ctx, &framebuffer, name)?.filter(|_| !ctx.is_es());
            value.ok_or_else(|| unknown(name))?.write(out);
            return Ok(());
        }
    };
    ensure!(!framebuffer.is_default(), InvalidOperation, "the default framebuffer has no {}", EnumName(name));
    out.set(value as i32);
    Ok(())
}

/// `glGetFramebufferParameterivEXT`, which asks about draw and read buffers.
pub fn buffer_parameter(ctx: &mut Context, which: Which, name: u32, out: Out<i32>) -> Result<()> {
    let value = match name {
        gl::READ_BUFFER => Value::token(which.find_for_reading(ctx)?.borrow().read_buffer),
        _ => draw_buffer_value(ctx, &which.find(ctx)?.borrow(), name).ok_or_else(|| unknown(name))?,
    };
    value.write(out);
    Ok(())
}

/// The point that an `attachment` argument names in the default framebuffer, if a window can have it.
fn window_point(ctx: &Context, framebuffer: &Framebuffer, token: u32) -> Result<Option<Point>> {
    let can_ask = !ctx.is_es() || ctx.is_es_at_least(3, 0);
    ensure!(can_ask, InvalidOperation, "the default framebuffer has no attachments");
    Ok(match token {
        gl::DEPTH => Some(Point::DEPTH),
        gl::STENCIL => Some(Point::STENCIL),
        gl::BACK => framebuffer.point_of(token),
        gl::FRONT | gl::FRONT_LEFT if !ctx.is_es() => Some(Point::FRONT),
        gl::BACK_LEFT if !ctx.is_es() => Some(Point::BACK),
        gl::FRONT_RIGHT | gl::BACK_RIGHT | gl::AUX0..=gl::AUX3 if !ctx.is_es() => None,
        _ => bail!(InvalidEnum, "{} is not a buffer of the default framebuffer", EnumName(token)),
    })
}

fn format_parameter(format: Option<&InternalFormat>, point: Point, name: u32) -> Option<u32> {
    let bits = |component| format.map_or(0, |format| format.bits(component));
    let has = |component| bits(component) > 0;
    Some(match name {
        gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE => bits(Component::Red),
        gl::FRAMEBUFFER_ATTACHMENT_GREEN_SIZE => bits(Component::Green),
        gl::FRAMEBUFFER_ATTACHMENT_BLUE_SIZE => bits(Component::Blue),
        gl::FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE => bits(Component::Alpha),
        gl::FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE => bits(Component::Depth),
        gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => bits(Component::Stencil),
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING if format.is_some_and(InternalFormat::is_srgb) => gl::SRGB,
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => gl::LINEAR,
        gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => {
            use Component::{Alpha, Depth, Intensity, Luminance, Red, Stencil};
            let first =
                [Red, Alpha, Luminance, Intensity, Depth].into_iter().find(|&component| has(component));
            let component = first.filter(|_| point != Point::STENCIL).unwrap_or(Stencil);
            format.map_or(gl::NONE, |format| format.component_type(component))
        }
        _ => return None,
    })
}

fn texture_parameter(target: Target, part: TexturePart, name: u32) -> Option<u32> {
    let is_face = target == Target::Cube && part.layer.is_some();
    Some(match name {
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL => part.level,
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE if is_face => {
            gl::TEXTURE_CUBE_MAP_POSITIVE_X + part.face
        }
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE => 0,
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER => part.layer.unwrap_or(0),
        gl::FRAMEBUFFER_ATTACHMENT_LAYERED => part.layer.is_none().into(),
        _ => return None,
    })
}

fn parameter_of(ctx: &Context, attachment: &Attachment, point: Point, name: u32) -> Option<u32> {
    match (name, attachment) {
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Attachment::Window(..)) => Some(gl::FRAMEBUFFER_DEFAULT),
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Attachment::Renderbuffer(_)) => Some(gl::RENDERBUFFER),
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Attachment::Texture(..)) => Some(gl::TEXTURE),
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Attachment::Renderbuffer(own)) => Some(own.borrow().name),
        (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Attachment::Texture(own, _)) => Some(own.borrow().name),
        (_, Attachment::Texture(own, part)) => texture_parameter(own.borrow().target, *part, name),
        _ => None,
    }
    .or_else(|| {
        format_parameter(attachment.reported_shape(ctx).map(|shape| shape.format.internal), point, name)
    })
}

pub fn attachment_parameter(
    ctx: &mut Context,
    which: Which,
    token: u32,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    let framebuffer = which.find(ctx)?;
    let framebuffer = framebuffer.borrow();
    let point = if framebuffer.is_default() {
        window_point(ctx, &framebuffer, token)?
    } else {
        let [first, last] = Point::named(ctx, token)?;
        ensure!(framebuffer[first] == framebuffer[last], InvalidOperation, "depth and stencil differ");
        let has_one_type = first == last || name != gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE;
        ensure!(has_one_type, InvalidOperation, "depth and stencil have different types");
        Some(first)
    };
    let is_before_es3 = ctx.is_es() && !ctx.is_es_at_least(3, 0);
    let value = match (point.and_then(|point| Some((point, framebuffer[point].as_ref()?))), name) {
        _ if !ctx.has_enum(name) => None,
        (Some((point, attachment)), _) => parameter_of(ctx, attachment, point, name),
        (None, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) => Some(gl::NONE),
        (None, _) if is_before_es3 => None,
        (None, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME) => Some(0),
        (None, _) => bail!(InvalidOperation, "nothing is attached to {}", EnumName(token)),
    };
    out.set(value.ok_or_else(|| unknown(name))? as i32);
    Ok(())
}
