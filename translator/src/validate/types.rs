//! The types that a module defines.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{Capability, Decoration, Op};
use verglas_reflect::ir::{Id, Instruction, Module, Operands};
use verglas_reflect::{Numeric, Scalar};

use super::{Verdict, describe, image, require};
use crate::dialect::bounds::{BUFFER_COMPONENTS, COMPONENTS, DIMENSIONS, MEMBERS};

/// The most parameters that the SPIR-V specification asks anyone to accept.
const MAX_PARAMETERS: usize = 255;

/// What a type of data holds, all the way down.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Contents {
    components: usize,
    /// An array counts once.
    members: usize,
    depth: usize,
    pub has_boolean: bool,
    pub has_opaque: bool,
    pub is_unsized: bool,
    /// Whether it is an interface block, or an array of them.
    pub is_block: bool,
}

/// The contents of every type but `void`, pointers and functions.
pub(super) struct Types(FxHashMap<Id, Contents>);

impl Types {
    pub fn of(module: &Module) -> Verdict<Self> {
        let mut types = Self(FxHashMap::default());
        for definition in module.globals().filter(|global| global.op().is_type()) {
            require!(types.add(module, definition).is_some(), "{} is not a valid type", describe(definition));
            let Some(contents) = types.get(definition.result()) else { continue };
            let counts = [
                (DIMENSIONS, contents.depth),
                (MEMBERS, contents.members),
                (BUFFER_COMPONENTS, contents.components),
            ];
            for (bound, count) in counts {
                require!(count <= bound.most, "{} exceeds {bound}", describe(definition));
            }
        }
        Ok(types)
    }

    pub fn get(&self, ty: Id) -> Option<Contents> {
        self.0.get(&ty).copied()
    }

    /// Whether a variable that is no buffer can have this type.
    pub fn is_bounded(&self, ty: Id) -> bool {
        self.get(ty).is_some_and(|found| !found.is_unsized && found.components <= COMPONENTS.most)
    }

    /// Whether values of this type can be made, copied and stored.
    pub fn is_plain(&self, ty: Id) -> bool {
        self.is_bounded(ty) && self.get(ty).is_some_and(|found| !found.has_opaque)
    }

    fn add(&mut self, module: &Module, definition: &Instruction) -> Option<()> {
        let (id, inner) = (definition.result(), definition.id(0));
        let leaf = Contents { components: 1, members: 1, ..Contents::default() };
        let contents = match definition.op() {
            Op::TypeVoid => return Some(()),
            Op::TypePointer => return self.get(definition.id(1)).map(drop),
            Op::TypeFunction => return self.is_signature(module, definition).then_some(()),
            Op::TypeBool | Op::TypeInt | Op::TypeFloat | Op::TypeVector | Op::TypeMatrix => {
                let numeric = numeric(module, definition)?;
                let components = usize::from(numeric.rows * numeric.columns);
                Contents { components, has_boolean: numeric.scalar == Scalar::Bool, ..leaf }
            }
            Op::TypeImage => {
                image::is_valid_type(module, id).then_some(Contents { has_opaque: true, ..leaf })?
            }
            Op::TypeSampledImage => self.get(inner).filter(|_| image::can_be_sampled(module, inner))?,
            Op::TypeArray | Op::TypeRuntimeArray => self.array(module, definition)?,
            Op::TypeStruct => self.structure(module, definition)?,
            _ => return None,
        };
        self.0.insert(id, contents);
        Some(())
    }

    fn is_signature(&self, module: &Module, definition: &Instruction) -> bool {
        let result = definition.id(0);
        let is_parameter = |ty| self.is_plain(ty) || module.global_op(ty) == Op::TypePointer;
        (self.is_plain(result) || module.global_op(result) == Op::TypeVoid)
            && definition.ids().skip(1).all(is_parameter)
            && definition.operands.len() <= 1 + MAX_PARAMETERS
    }

    fn array(&self, module: &Module, definition: &Instruction) -> Option<Contents> {
        let element = self.get(definition.id(0)).filter(|element| element.is_block || !element.is_unsized)?;
        let contents = Contents { depth: element.depth + 1, ..element };
        if definition.op() == Op::TypeRuntimeArray {
            return (!element.is_block).then_some(Contents { is_unsized: true, ..contents });
        }
        let ty = module.numeric(module.type_of(definition.id(1)))?;
        let is_integer = ty.rows == 1 && matches!(ty.scalar, Scalar::Int | Scalar::Uint);
        let length = module.constant(definition.id(1)).filter(|&length| is_integer && length > 0)?;
        Some(Contents { components: element.components.saturating_mul(length as usize), ..contents })
    }

    fn structure(&self, module: &Module, definition: &Instruction) -> Option<Contents> {
        let has = |decoration| module.decoration(definition.result(), decoration).is_some();
        let is_block = has(Decoration::Block) || has(Decoration::BufferBlock);
        let mut sum = Contents { members: 1, is_block, ..Contents::default() };
        for member in definition.ids() {
            // Only a block's last member may be unsized.
            let member = self.get(member).filter(|member| !member.is_block && !sum.is_unsized)?;
            sum.components = sum.components.saturating_add(member.components);
            sum.members = sum.members.saturating_add(member.members);
            sum.depth = sum.depth.max(member.depth + 1);
            sum.has_boolean |= member.has_boolean;
            sum.has_opaque |= member.has_opaque;
            sum.is_unsized = member.is_unsized;
        }
        let fits = if is_block { !sum.has_opaque } else { !sum.is_unsized };
        (fits && !definition.operands.is_empty()).then_some(sum)
    }
}

/// What a scalar, vector or matrix type is, if it is well made.
fn numeric(module: &Module, definition: &Instruction) -> Option<Numeric> {
    let numeric = module.numeric(definition.result())?;
    let is_valid = match (definition.op(), module.global_op(definition.id(0))) {
        (Op::TypeVector, part) => matches!(part, Op::TypeBool | Op::TypeInt | Op::TypeFloat),
        (Op::TypeMatrix, part) => {
            part == Op::TypeVector && matches!(numeric.scalar, Scalar::Float | Scalar::Double)
        }
        (Op::TypeInt, _) => definition.literal(1) <= 1,
        (Op::TypeFloat, _) => definition.operands.len() == 1,
        _ => true,
    };
    let needed = match numeric.scalar {
        Scalar::Double => Capability::Float64,
        Scalar::Int64 | Scalar::Uint64 => Capability::Int64,
        _ => Capability::Shader,
    };
    (is_valid && module.capabilities.contains(&needed)).then_some(numeric)
}
