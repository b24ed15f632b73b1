//! The offsets and strides in a uniform or storage block, against the loosest rules that Vulkan has.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{Decoration, Op};
use verglas_reflect::ir::{Id, Module};
use verglas_reflect::{Flags, Numeric, Qualifiers};

const VEC4_BYTES: u64 = 16;

#[derive(Clone, Copy)]
struct Extent {
    size: u64,
    alignment: u64,
}

pub(super) struct Layouts<'a> {
    module: &'a Module,
    structs: FxHashMap<Id, Extent>,
}

impl<'a> Layouts<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self { module, structs: FxHashMap::default() }
    }

    /// Whether every member has a place that is aligned and its own.
    pub fn is_laid_out(&mut self, block: Id) -> bool {
        self.structure(block).is_some()
    }

    fn structure(&mut self, ty: Id) -> Option<Extent> {
        if let Some(&known) = self.structs.get(&ty) {
            return Some(known);
        }
        let module = self.module;
        let mut members: Vec<_> =
            (0..module.length(ty)).map(|index| (Qualifiers::of(module, ty, Some(index)), index)).collect();
        members.sort_by_key(|(qualifiers, _)| qualifiers.offset);
        let mut whole = Extent { size: 0, alignment: 1 };
        for (qualifiers, index) in members {
            let (member, offset) = (module.child(ty, index), u64::from(qualifiers.offset?));
            let Extent { size, alignment } = self.extent(member, &qualifiers)?;
            let vector = module.numeric(member).filter(|numeric| !numeric.is_matrix());
            // A vector may start at any component, so long as it does not straddle 16 bytes.
            let is_tucked_in = vector.is_some_and(|vector| {
                let start = offset % VEC4_BYTES;
                offset % u64::from(vector.scalar.bytes()) == 0 && (start == 0 || start + size <= VEC4_BYTES)
            });
            if offset < whole.size || !(is_tucked_in || offset % alignment == 0) {
                return None;
            }
            let end = offset.checked_add(size)?;
            whole.size = if vector.is_some() { end } else { end.checked_next_multiple_of(alignment)? };
            whole.alignment = whole.alignment.max(alignment);
        }
        self.structs.insert(ty, whole);
        Some(whole)
    }

    fn extent(&mut self, ty: Id, member: &Qualifiers) -> Option<Extent> {
        let module = self.module;
        match module.global_op(ty) {
            Op::TypeStruct => self.structure(ty),
            Op::TypeArray | Op::TypeRuntimeArray => {
                let element = self.extent(module.child(ty, 0), member)?;
                let array = repeated(
                    element,
                    module.length(ty).max(1),
                    module.decoration(ty, Decoration::ArrayStride)?,
                )?;
                let is_unsized = module.length(ty) == 0;
                Some(Extent { size: if is_unsized { u32::MAX.into() } else { array.size }, ..array })
            }
            Op::TypeMatrix => {
                let Numeric { scalar, rows, columns } = module.numeric(ty)?;
                let (count, length) =
                    if member.flags.contains(Flags::ROW_MAJOR) { (rows, columns) } else { (columns, rows) };
                repeated(vector(Numeric::vector(scalar, length)), count.into(), member.matrix_stride?)
            }
            _ => module.numeric(ty).map(vector),
        }
    }
}

fn vector(numeric: Numeric) -> Extent {
    let size = u64::from(numeric.bytes());
    Extent { size, alignment: size.next_power_of_two() }
}

fn repeated(element: Extent, count: u32, stride: u32) -> Option<Extent> {
    let stride = u64::from(stride);
    let fits = stride >= element.size && stride % element.alignment == 0;
    fits.then_some(Extent { size: stride * u64::from(count), ..element })
}
