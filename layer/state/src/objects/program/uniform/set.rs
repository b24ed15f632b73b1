//! `glUniform*` and `glProgramUniform*`.
//!
//! Values go straight into the bytes that the shaders read. The shape of a value is a constant of each entry
//! point, so the usual call is two table reads, a comparison of types and a copy of known size.

use verglas_reflect::{DataType, Numeric, Scalar, Storage, Uniform};

use super::{Component, locate};
use crate::objects::program::linked::{Linked, Values};
use crate::objects::program::object::find_linked;
use crate::prelude::*;

/// Whose uniform a command sets.
#[derive(Clone, Copy)]
pub enum Which {
    Current,
    Named(u32),
}

/// Consecutive elements of one uniform.
struct Elements<'a> {
    uniform: &'a Uniform,
    first: usize,
    count: usize,
}

#[inline]
fn update(
    ctx: &mut Context,
    which: Which,
    location: i32,
    count: i32,
    write: impl FnOnce(&Context, &mut Values, Elements) -> Result<Dirty>,
) -> Result<()> {
    let named;
    let linked: &Linked = match which {
        Which::Current => ctx
            .program
            .uniform_target
            .as_ref()
            .ok_or_else(|| error!(InvalidOperation, "no program is in use"))?,
        Which::Named(name) => {
            named = find_linked(ctx, name)?;
            &named
        }
    };
    let count: u32 = non_negative("count", count)?;
    let Some((uniform, first)) = locate(linked.tables(), location)? else { return Ok(()) };
    ensure!(count <= 1 || uniform.array_size.is_some(), InvalidOperation, "{} is not an array", uniform.name);
    let count = count.min(uniform.array_size.unwrap_or(1) - first);
    let elements = Elements { uniform, first: first as usize, count: count as usize };
    let changed = write(ctx, &mut linked.values.borrow_mut(), elements)?;
    linked.generation.set(ctx.dirty.now());
    ctx.dirty |= changed;
    Ok(())
}

#[inline]
fn dirty_if(changed: bool) -> Dirty {
    if changed { Dirty::UNIFORMS } else { Dirty::empty() }
}

impl Elements<'_> {
    /// Where the elements start, if they have the given type and lie with no padding, as `vec4` and `mat4`
    /// do.
    #[inline]
    fn packed_offset<T: Component, const C: usize, const R: usize>(&self) -> Option<usize> {
        let given = DataType::Numeric(Numeric { scalar: T::SCALAR, columns: C as u8, rows: R as u8 });
        let Storage::Default(placement) = self.uniform.storage else { return None };
        let is_packed = matches!(size_of::<[T; R]>(), 16 | 32) && self.uniform.data_type == given;
        is_packed.then(|| placement.offset as usize + self.first * placement.array_stride as usize)
    }

    /// Stores the elements, given the vector for each element's each column.
    #[inline]
    fn store<T: Component, const C: usize, const R: usize>(
        &self,
        ctx: &Context,
        values: &mut Values,
        column: impl Fn(usize, usize) -> [T; R],
    ) -> Result<Dirty> {
        let given = Numeric { scalar: T::SCALAR, columns: C as u8, rows: R as u8 };
        match (self.uniform.data_type, self.uniform.storage) {
            (DataType::Numeric(declared), Storage::Default(placement)) if declared == given => {
                let mut changed = false;
                for (element, index) in
                    (0..self.count).flat_map(|element| (0..C).map(move |index| (element, index)))
                {
                    let offset = placement.offset as usize
                        + (self.first + element) * placement.array_stride as usize
                        + index * placement.matrix_stride as usize;
                    changed |= values.store(offset, bytemuck::bytes_of(&column(element, index)));
                }
                Ok(dirty_if(changed))
            }
            _ => self.convert(ctx, values, given, &|element| column(element, 0)),
        }
    }

    /// Stores Booleans and units, whose types differ from those of the commands that set them.
    #[inline(never)]
    fn convert<T: Component, const R: usize>(
        &self,
        ctx: &Context,
        values: &mut Values,
        given: Numeric,
        vector: &dyn Fn(usize) -> [T; R],
    ) -> Result<Dirty> {
        let Uniform { name, data_type, storage, .. } = self.uniform;
        let is_index = given == Numeric::vector(Scalar::Int, 1);
        let is_boolean = *data_type == DataType::Numeric(Numeric { scalar: Scalar::Bool, ..given });
        let unit = |element| bytemuck::cast_slice::<T, u32>(&vector(element))[0];
        let limits = ctx.program.limits();
        match *storage {
            Storage::Default(placement) if is_boolean && T::SCALAR != Scalar::Double => {
                let mut changed = false;
                for element in 0..self.count {
                    let offset =
                        placement.offset as usize + (self.first + element) * placement.array_stride as usize;
                    let truths = vector(element).map(|component| u32::from(component != T::zeroed()));
                    changed |= values.store(offset, bytemuck::bytes_of(&truths));
                }
                Ok(dirty_if(changed))
            }
            Storage::Sampler { slot } if is_index => {
                let units = &mut values.texture_units[slot as usize..];
                // The program is validated again, since two samplers may now share a unit.
                self.store_units(
                    units,
                    limits.combined_texture_units,
                    &unit,
                    Dirty::TEXTURES | Dirty::PROGRAM,
                )
            }
            Storage::Image { slot } if is_index && !ctx.is_es() => self.store_units(
                &mut values.image_units[slot as usize..],
                limits.image_units,
                &unit,
                Dirty::IMAGES,
            ),
            _ => bail!(InvalidOperation, "{name} is a {data_type}, and cannot be set from a {given}"),
        }
    }

    fn store_units(
        &self,
        units: &mut [u32],
        limit: u32,
        unit: &dyn Fn(usize) -> u32,
        bits: Dirty,
    ) -> Result<Dirty> {
        if let Some(wrong) = (0..self.count).map(unit).find(|&unit| unit >= limit) {
            bail!(InvalidValue, "{} cannot be {}: there are {limit} units", self.uniform.name, wrong as i32);
        }
        let mut dirty = Dirty::empty();
        for element in 0..self.count {
            if std::mem::replace(&mut units[self.first + element], unit(element)) != unit(element) {
                dirty = bits;
            }
        }
        Ok(dirty)
    }
}

#[inline]
pub fn set<T: Component, const R: usize>(
    ctx: &mut Context,
    which: Which,
    location: i32,
    value: [T; R],
) -> Result<()> {
    update(ctx, which, location, 1, |ctx, values, elements| {
        elements.store::<T, 1, R>(ctx, values, |_, _| value)
    })
}

#[inline]
pub fn set_vectors<T: Component, const R: usize>(
    ctx: &mut Context,
    which: Which,
    location: i32,
    count: i32,
    data: In<T>,
) -> Result<()> {
    set_matrices::<T, 1, R>(ctx, which, location, count, false, data)
}

pub fn set_matrices<T: Component, const C: usize, const R: usize>(
    ctx: &mut Context,
    which: Which,
    location: i32,
    count: i32,
    transpose: bool,
    data: In<T>,
) -> Result<()> {
    ensure!(!transpose || !ctx.is_es() || ctx.is_es_at_least(3, 0), InvalidValue, "ES 2.0 cannot transpose");
    update(ctx, which, location, count, |ctx, values, elements| {
        let data = data.read(elements.count * C * R)?;
        if let Some(offset) = elements.packed_offset::<T, C, R>().filter(|_| !transpose) {
            return Ok(dirty_if(values.store(offset, bytemuck::cast_slice(&data))));
        }
        let columns = data.as_chunks::<R>().0;
        elements.store::<T, C, R>(ctx, values, |element, column| {
            if transpose {
                std::array::from_fn(|row| data[(element * R + row) * C + column])
            } else {
                columns[element * C + column]
            }
        })
    })
}
