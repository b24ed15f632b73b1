//! `glInterleavedArrays`.

use super::Slot;
use super::format::{Class, Type};
use super::object::Which;
use super::pointer::{self, Home};
use crate::prelude::*;

/// Each layout with its components of texture coordinate, colour, normal and position, which lie in that
/// order. All are floats but the colours marked as bytes.
const LAYOUTS: [(u32, [i32; 4], Type); 14] = [
    (gl::V2F, [0, 0, 0, 2], Type::Float),
    (gl::V3F, [0, 0, 0, 3], Type::Float),
    (gl::C4UB_V2F, [0, 4, 0, 2], Type::UnsignedByte),
    (gl::C4UB_V3F, [0, 4, 0, 3], Type::UnsignedByte),
    (gl::C3F_V3F, [0, 3, 0, 3], Type::Float),
    (gl::N3F_V3F, [0, 0, 3, 3], Type::Float),
    (gl::C4F_N3F_V3F, [0, 4, 3, 3], Type::Float),
    (gl::T2F_V3F, [2, 0, 0, 3], Type::Float),
    (gl::T4F_V4F, [4, 0, 0, 4], Type::Float),
    (gl::T2F_C4UB_V3F, [2, 4, 0, 3], Type::UnsignedByte),
    (gl::T2F_C3F_V3F, [2, 3, 0, 3], Type::Float),
    (gl::T2F_N3F_V3F, [2, 0, 3, 3], Type::Float),
    (gl::T2F_C4F_N3F_V3F, [2, 4, 3, 3], Type::Float),
    (gl::T4F_C4F_N3F_V4F, [4, 4, 3, 4], Type::Float),
];

pub fn set_interleaved(ctx: &mut Context, layout: u32, stride: i32, mut start: Address) -> Result<()> {
    non_negative::<u32, _>("stride", stride)?;
    let Some(&(_, [tex_coord, color, normal, position], color_type)) =
        LAYOUTS.iter().find(|row| row.0 == layout)
    else {
        bail!(InvalidEnum, "format is {}, which is not an interleaved layout", EnumName(layout));
    };
    let arrays = [
        (Slot::tex_coord(ctx.vertex.client_active_texture), tex_coord, Type::Float),
        (Slot::COLOR, color, color_type),
        (Slot::NORMAL, normal, Type::Float),
        (Slot::POSITION, position, Type::Float),
    ];
    let packed = arrays.iter().map(|(_, size, ty)| size * ty.size() as i32).sum();
    for slot in [Slot::EDGE_FLAG, Slot::COLOR_INDEX, Slot::SECONDARY_COLOR, Slot::FOG_COORD] {
        pointer::set_enabled(ctx, Which::Bound, slot, false)?;
    }
    for (slot, size, ty) in arrays {
        pointer::set_enabled(ctx, Which::Bound, slot, size > 0)?;
        if size > 0 {
            let class = Class::float(slot == Slot::COLOR);
            pointer::set(
                ctx,
                Home::Bound,
                slot,
                class,
                size,
                ty,
                if stride == 0 { packed } else { stride },
                start,
            )?;
            let bytes = size as usize * ty.size() as usize;
            start = match crate::objects::buffer::bound(ctx, crate::objects::buffer::Target::Array) {
                // SAFETY: with a buffer the start is only ever used as a number.
                #[expect(unsafe_code)]
                Some(_) => unsafe { Address::from_offset(start.offset().wrapping_add(bytes)) },
                None => start.advanced(bytes),
            };
        }
    }
    Ok(())
}
