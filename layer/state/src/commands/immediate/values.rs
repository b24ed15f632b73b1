//! The forms in which commands give an attribute's value.

use super::{begin, end, set, set_words};
use crate::commands::primitive::Mode;
use crate::commands::{compilation, pending};
use crate::objects::vertex::format::{Class, Format, Type};
use crate::objects::vertex::{Slot, generic};
use crate::prelude::*;

/// `given`, with the missing components taken from `default`.
#[inline]
fn filled<T: Copy, const N: usize>(given: [T; N], mut default: [T; 4]) -> [T; 4] {
    default[..N].copy_from_slice(&given);
    default
}

#[inline(always)]
pub fn floats<const N: usize>(ctx: &mut Context, slot: Slot, values: [impl Number; N]) -> Result<()> {
    set(ctx, slot, filled(values.map(Number::to_f32), [0.0, 0.0, 0.0, 1.0]))
}

#[inline(always)]
pub fn normalized<const N: usize>(ctx: &mut Context, slot: Slot, values: [impl Number; N]) -> Result<()> {
    set(ctx, slot, filled(values.map(Number::normalized), [0.0, 0.0, 0.0, 1.0]))
}

/// NV_half_float's values, as their bits.
#[inline]
pub fn halves<const N: usize>(ctx: &mut Context, slot: Slot, values: [u16; N]) -> Result<()> {
    floats(ctx, slot, values.map(|bits| half::f16::from_bits(bits).to_f32()))
}

/// `glVertexAttribs*hvNV`. The highest comes first, so that attribute 0 ends the vertex.
pub fn many_halves<const N: usize>(ctx: &mut Context, first: u32, count: i32, values: In<u16>) -> Result<()> {
    let count: u32 = non_negative("n", count)?;
    generic(first.saturating_add(count.saturating_sub(1)))?;
    let values = values.read(count as usize * N)?;
    let mut attributes = (first..first + count).zip(values.as_chunks::<N>().0).rev();
    attributes.try_for_each(|(index, &value)| halves(ctx, generic(index)?, value))
}

pub fn integers<const N: usize>(ctx: &mut Context, slot: Slot, values: [impl Into<i64>; N]) -> Result<()> {
    set_words(ctx, slot, filled(values.map(|value| value.into() as u32), [0, 0, 0, 1]))
}

/// Only the first two components can differ between the vertices of a batch.
pub fn doubles<const N: usize>(ctx: &mut Context, slot: Slot, values: [f64; N]) -> Result<()> {
    if ctx.is_compiling() {
        let replay = move |ctx: &mut Context| doubles(ctx, slot, values);
        return compilation::record(ctx, verglas_abi::Command::VertexAttribL4d, Box::new(replay));
    }
    let [lower, upper] = bytemuck::cast(filled(values, [0.0, 0.0, 0.0, 1.0]));
    if let Some(index) = slot.generic_index().filter(|&index| ctx.vertex.current.upper_halves[index] != upper)
    {
        pending::draw_primitives(ctx)?;
        ctx.dirty.store(Dirty::CURRENT_VALUES, &mut ctx.vertex.current.upper_halves[index], upper);
    }
    set_words(ctx, slot, lower)
}

pub fn packed(
    ctx: &mut Context,
    slot: Slot,
    components: u8,
    ty: Type,
    normalized: bool,
    word: u32,
) -> Result<()> {
    let is_legal = match ty {
        Type::PackedFloat => components <= 3 && slot.generic_index().is_some(),
        _ => ty.is_packed(),
    };
    ensure!(is_legal, InvalidEnum, "type is {}, which this command cannot unpack", EnumName(ty.to_gl()));
    let format = Format { ty, components, class: Class::float(normalized), is_bgra: false };
    set_words(ctx, slot, format.decode(&word.to_ne_bytes(), false))
}

/// `glRect`
pub fn rectangle<T: Number>(ctx: &mut Context, [left, bottom]: [T; 2], [right, top]: [T; 2]) -> Result<()> {
    begin(ctx, Mode::Quads)?;
    for corner in [[left, bottom], [right, bottom], [right, top], [left, top]] {
        floats(ctx, Slot::POSITION, corner)?;
    }
    end(ctx)
}
