//! Sizes and offsets in memory.

use std::sync::Arc;

use crate::{Flags, Member, Numeric, Placement, Struct, Type};

/// The alignment that std140 gives arrays, structs and matrix columns.
pub const VEC4_BYTES: u32 = 16;

/// Rounds up, saturating.
pub fn align(offset: u32, alignment: u32) -> u32 {
    offset.checked_next_multiple_of(alignment).unwrap_or(u32::MAX)
}

/// A type with std140's offsets and strides. Opaque members take no room.
#[derive(Clone, Debug)]
pub struct Std140 {
    pub ty: Type,
    pub size: u32,
    pub alignment: u32,
    /// Zero unless the type is a matrix or an array of them.
    pub matrix_stride: u32,
}

impl Std140 {
    /// Lays `ty` out, with matrices by columns.
    pub fn of(ty: &Type) -> Self {
        match ty {
            Type::Basic(data_type) => {
                let (size, alignment, matrix_stride) = data_type.numeric().map_or((0, 1, 0), Self::numeric);
                Self { ty: ty.clone(), size, alignment, matrix_stride }
            }
            Type::Array { element, length, .. } => {
                let element = Self::of(element);
                let alignment = element.alignment.max(VEC4_BYTES);
                let stride = align(element.size, alignment);
                let ty = Type::Array { element: Arc::new(element.ty), length: *length, stride };
                Self {
                    ty,
                    size: stride.saturating_mul(*length),
                    alignment,
                    matrix_stride: element.matrix_stride,
                }
            }
            Type::Struct(found) => Self::structure(found),
        }
    }

    fn numeric(numeric: Numeric) -> (u32, u32, u32) {
        let alignment = u32::from(numeric.rows).next_power_of_two() * numeric.scalar.bytes();
        if !numeric.is_matrix() {
            return (numeric.bytes(), alignment, 0);
        }
        let stride = alignment.max(VEC4_BYTES);
        (stride * u32::from(numeric.columns), stride, stride)
    }

    fn structure(found: &Struct) -> Self {
        let (mut end, mut alignment) = (0, VEC4_BYTES);
        let place = |member: &Member| {
            let laid_out = Self::of(&member.ty);
            let mut qualifiers = member.qualifiers;
            let offset = if laid_out.size == 0 { end } else { align(end, laid_out.alignment) };
            qualifiers.offset = Some(offset);
            qualifiers.matrix_stride = Some(laid_out.matrix_stride).filter(|&stride| stride != 0);
            qualifiers.flags.remove(Flags::ROW_MAJOR);
            end = offset.saturating_add(laid_out.size);
            alignment = alignment.max(laid_out.alignment);
            Member { name: member.name.clone(), ty: laid_out.ty, qualifiers }
        };
        let members = found.members.iter().map(place).collect();
        let ty = Type::Struct(Arc::new(Struct { name: found.name.clone(), members, ..*found }));
        Self { ty, size: align(end, alignment), alignment, matrix_stride: 0 }
    }

    /// The placement of a value of this type at `offset`.
    pub fn at(&self, offset: u32) -> Placement {
        Placement { offset, matrix_stride: self.matrix_stride, ..Placement::default() }
    }
}

/// Where a laid-out value ends, counting one element of an unsized array.
pub(crate) fn end_of(ty: &Type, placement: Placement) -> u32 {
    let size = match ty {
        Type::Array { length, stride, .. } => stride.saturating_mul((*length).max(1)),
        Type::Struct(found) => {
            let end = |member: &Member| end_of(&member.ty, member.qualifiers.placement(0));
            found.members.iter().map(end).max().unwrap_or(0)
        }
        Type::Basic(data_type) => data_type.numeric().map_or(0, |numeric| {
            let vectors = if placement.row_major { numeric.rows } else { numeric.columns };
            if numeric.is_matrix() {
                placement.matrix_stride.saturating_mul(vectors.into())
            } else {
                numeric.bytes()
            }
        }),
    };
    placement.offset.saturating_add(size)
}
