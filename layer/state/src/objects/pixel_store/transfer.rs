//! `glPixelTransfer` and `glPixelMap`.

use bytemuck::Pod;
use verglas_formats::{PixelMap, PixelTransfer};

use super::{Input, Output};
use crate::prelude::*;

const MAX_MAP_SIZE: usize = 256;

enum Mode<'a> {
    Flag(&'a mut bool),
    Int(&'a mut i32),
    Float(&'a mut f32),
}

fn mode(modes: &mut PixelTransfer, name: u32) -> Option<Mode<'_>> {
    use Mode::{Flag, Float, Int};
    Some(match name {
        gl::MAP_COLOR => Flag(&mut modes.map_color),
        gl::MAP_STENCIL => Flag(&mut modes.map_stencil),
        gl::INDEX_SHIFT => Int(&mut modes.index_shift),
        gl::INDEX_OFFSET => Int(&mut modes.index_offset),
        gl::RED_SCALE => Float(&mut modes.scale[0]),
        gl::GREEN_SCALE => Float(&mut modes.scale[1]),
        gl::BLUE_SCALE => Float(&mut modes.scale[2]),
        gl::ALPHA_SCALE => Float(&mut modes.scale[3]),
        gl::DEPTH_SCALE => Float(&mut modes.depth_scale),
        gl::RED_BIAS => Float(&mut modes.bias[0]),
        gl::GREEN_BIAS => Float(&mut modes.bias[1]),
        gl::BLUE_BIAS => Float(&mut modes.bias[2]),
        gl::ALPHA_BIAS => Float(&mut modes.bias[3]),
        gl::DEPTH_BIAS => Float(&mut modes.depth_bias),
        _ => return None,
    })
}

pub fn set_transfer(ctx: &mut Context, name: u32, value: Parameter) -> Result<()> {
    match mode(&mut ctx.pixel_store.modes, name) {
        Some(Mode::Flag(flag)) => *flag = value.boolean()?,
        Some(Mode::Int(int)) => *int = value.int()?,
        Some(Mode::Float(float)) => *float = value.float()?,
        None => bail!(InvalidEnum, "pname is {}, which is not a pixel transfer mode", EnumName(name)),
    }
    Ok(())
}

gl_enum! {
    pub enum Map: "a pixel map" => PixelMap {
        IndexToIndex = PIXEL_MAP_I_TO_I => IndexToIndex,
        StencilToStencil = PIXEL_MAP_S_TO_S => StencilToStencil,
        IndexToRed = PIXEL_MAP_I_TO_R => IndexToRed,
        IndexToGreen = PIXEL_MAP_I_TO_G => IndexToGreen,
        IndexToBlue = PIXEL_MAP_I_TO_B => IndexToBlue,
        IndexToAlpha = PIXEL_MAP_I_TO_A => IndexToAlpha,
        RedToRed = PIXEL_MAP_R_TO_R => RedToRed,
        GreenToGreen = PIXEL_MAP_G_TO_G => GreenToGreen,
        BlueToBlue = PIXEL_MAP_B_TO_B => BlueToBlue,
        AlphaToAlpha = PIXEL_MAP_A_TO_A => AlphaToAlpha,
    }
}

impl Map {
    fn holds_indices(self) -> bool {
        matches!(self, Self::IndexToIndex | Self::StencilToStencil)
    }

    fn is_addressed_by_index(self) -> bool {
        (self as usize) < Self::RedToRed as usize
    }
}

/// A type in which a map's entries are given and returned.
pub trait Entry: Number + Pod {
    /// What stands for a colour component of 1.
    const ONE: f64;

    fn from_f64(value: f64) -> Self;
}

macro_rules! entries {
    ($($entry:ty: $one:expr, $rounding:expr;)*) => {$(
        impl Entry for $entry {
            const ONE: f64 = $one as f64;

            fn from_f64(value: f64) -> Self {
                (value + $rounding) as Self
            }
        }
    )*};
}

entries! {
    f32: 1, 0.0;
    u16: u16::MAX, 0.5;
    u32: u32::MAX, 0.5;
}

pub fn set_map<T: Entry>(ctx: &mut Context, map: Map, size: i32, values: In<T>) -> Result<()> {
    let count = usize::try_from(size).unwrap_or(0);
    ensure!((1..=MAX_MAP_SIZE).contains(&count), InvalidValue, "mapsize is {size}, not 1 to {MAX_MAP_SIZE}");
    let fits = count.is_power_of_two() || !map.is_addressed_by_index();
    ensure!(fits, InvalidValue, "mapsize is {size}, and a map of indices needs a power of two");
    let input = Input::new(ctx, values.into(), count * size_of::<T>(), size_of::<T>())?;
    let entry =
        |value: T| if map.holds_indices() { value.to_f32() } else { value.normalized().clamp(0.0, 1.0) };
    let entries = bytemuck::pod_collect_to_vec::<u8, T>(&input.read(ctx)?).into_iter().map(entry).collect();
    ctx.pixel_store.maps.set(map.into(), entries);
    Ok(())
}

pub fn get_map<T: Entry>(ctx: &mut Context, map: Map, limit: Option<i32>, out: Out<T>) -> Result<()> {
    let scale = if map.holds_indices() { 1.0 } else { T::ONE };
    let entries = ctx.pixel_store.maps.get(map.into());
    let values: Vec<T> = entries.iter().map(|&entry| T::from_f64(f64::from(entry) * scale)).collect();
    let bytes: &[u8] = bytemuck::cast_slice(&values);
    Output::new(ctx, out.into(), bytes.len(), size_of::<T>(), limit)?
        .write(&mut ctx.gpu, |target| target.copy_from_slice(bytes))
}

pub(super) fn value(ctx: &mut Context, name: u32) -> Option<Value> {
    Some(match name {
        gl::MAX_PIXEL_MAP_TABLE => MAX_MAP_SIZE.into(),
        gl::PIXEL_MAP_I_TO_I_SIZE..=gl::PIXEL_MAP_A_TO_A_SIZE => {
            let map = Map::ALL[(name - gl::PIXEL_MAP_I_TO_I_SIZE) as usize];
            ctx.pixel_store.maps.get(map.into()).len().into()
        }
        _ => match mode(&mut ctx.pixel_store.modes, name)? {
            Mode::Flag(flag) => (*flag).into(),
            Mode::Int(int) => (*int).into(),
            Mode::Float(float) => (*float).into(),
        },
    })
}
