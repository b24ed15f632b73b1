//! `glGetUniform*` and `glGetnUniform*`.

use bytemuck::pod_read_unaligned;
use smallvec::{SmallVec, smallvec};
use verglas_reflect::{DataType, Scalar, Storage};

use super::{Component, locate};
use crate::objects::program::object::find_linked;
use crate::prelude::*;
use crate::value::Scalar as Answer;

fn convert<T: Component>(scalar: Scalar, bytes: &[u8]) -> T {
    T::from_scalar(match scalar {
        _ if scalar == T::SCALAR => return pod_read_unaligned(bytes),
        Scalar::Float => Answer::Float(pod_read_unaligned::<f32>(bytes).into()),
        Scalar::Double => Answer::Float(pod_read_unaligned(bytes)),
        Scalar::Int => Answer::Int(pod_read_unaligned::<i32>(bytes).into()),
        Scalar::Uint | Scalar::Bool => Answer::Int(pod_read_unaligned::<u32>(bytes).into()),
        Scalar::Int64 => Answer::Int(pod_read_unaligned(bytes)),
        Scalar::Uint64 => {
            let value: u64 = pod_read_unaligned(bytes);
            i64::try_from(value).map_or(Answer::Float(value as f64), Answer::Int)
        }
    })
}

/// Reads one element. `capacity` is in bytes.
pub fn get<T: Component>(
    ctx: &mut Context,
    program: u32,
    location: i32,
    capacity: i32,
    out: Out<T>,
) -> Result<()> {
    let linked = find_linked(ctx, program)?;
    ensure!(location != -1, InvalidOperation, "no uniform has location -1");
    let Some((uniform, element)) = locate(linked.tables(), location)? else { return Ok(()) };
    let values = linked.values.borrow();
    let unit =
        |units: &[u32], slot| smallvec![T::from_scalar(Answer::Int(units[(slot + element) as usize].into()))];
    let components: SmallVec<[T; 16]> = match (uniform.data_type, uniform.storage) {
        (DataType::Numeric(numeric), Storage::Default(placement)) => {
            let (rows, size) = (u32::from(numeric.rows), numeric.scalar.bytes());
            let start = placement.offset + element * placement.array_stride;
            let offsets = (0..numeric.components())
                .map(|n| start + n / rows * placement.matrix_stride + n % rows * size);
            offsets
                .map(|offset| convert(numeric.scalar, &values.block()[offset as usize..][..size as usize]))
                .collect()
        }
        (_, Storage::Sampler { slot }) => unit(&values.texture_units, slot),
        (_, Storage::Image { slot }) => unit(&values.image_units, slot),
        _ => bail!(InvalidOperation, "{} has no value of its own", uniform.name),
    };
    let size = size_of_val(&*components);
    ensure!(
        i64::from(capacity) >= size as i64,
        InvalidOperation,
        "bufSize is {capacity}, and the value takes {size}"
    );
    out.write(&components);
    Ok(())
}
