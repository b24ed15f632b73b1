//! Making and reading types and constants.

use super::module::Common;
use super::spirv::{Op, StorageClass};
use super::{Id, Module, Operand, Operands, id_operands};
use crate::{Numeric, Scalar};

impl Module {
    pub fn void_type(&mut self) -> Id {
        self.intern(Op::TypeVoid, None, Vec::new())
    }

    pub fn scalar_type(&mut self, scalar: Scalar) -> Id {
        let bits = Operand::LiteralBit32(scalar.bytes() * 8);
        self.remember(Common::Scalar(scalar), |module| match scalar {
            Scalar::Bool => module.intern(Op::TypeBool, None, Vec::new()),
            Scalar::Float | Scalar::Double => module.intern(Op::TypeFloat, None, vec![bits]),
            Scalar::Int | Scalar::Int64 => module.intern(Op::TypeInt, None, vec![bits, 1u32.into()]),
            Scalar::Uint | Scalar::Uint64 => module.intern(Op::TypeInt, None, vec![bits, 0u32.into()]),
        })
    }

    /// A vector type, or the scalar type itself for one component.
    pub fn vector_type(&mut self, scalar: Scalar, components: u32) -> Id {
        let component = self.scalar_type(scalar);
        if components == 1 {
            return component;
        }
        self.intern(Op::TypeVector, None, vec![Operand::IdRef(component), components.into()])
    }

    pub fn numeric_type(&mut self, numeric: Numeric) -> Id {
        let column = self.vector_type(numeric.scalar, numeric.rows.into());
        if !numeric.is_matrix() {
            return column;
        }
        self.intern(Op::TypeMatrix, None, vec![Operand::IdRef(column), u32::from(numeric.columns).into()])
    }

    /// An array type without a stride.
    pub fn array_type(&mut self, element: Id, length: u32) -> Id {
        let length = self.uint(length);
        self.intern(Op::TypeArray, None, id_operands(&[element, length]))
    }

    pub fn pointer_type(&mut self, class: StorageClass, pointee: Id) -> Id {
        self.remember(Common::Pointer(class, pointee), |module| {
            module.intern(Op::TypePointer, None, vec![class.into(), Operand::IdRef(pointee)])
        })
    }

    pub fn uint(&mut self, value: u32) -> Id {
        self.remember(Common::Uint(value), |module| {
            let ty = module.scalar_type(Scalar::Uint);
            module.intern(Op::Constant, Some(ty), vec![value.into()])
        })
    }

    pub fn float(&mut self, value: f32) -> Id {
        let ty = self.scalar_type(Scalar::Float);
        self.intern(Op::Constant, Some(ty), vec![value.to_bits().into()])
    }

    /// A constant scalar or vector of floats.
    pub fn floats(&mut self, values: &[f32]) -> Id {
        let components: Vec<Id> = values.iter().map(|&value| self.float(value)).collect();
        if let [scalar] = components[..] {
            return scalar;
        }
        let ty = self.vector_type(Scalar::Float, values.len() as u32);
        self.intern(Op::ConstantComposite, Some(ty), id_operands(&components))
    }

    /// The zero of any type.
    pub fn null(&mut self, ty: Id) -> Id {
        self.intern(Op::ConstantNull, Some(ty), Vec::new())
    }

    /// The low 32 bits of a scalar constant.
    pub fn constant(&self, id: Id) -> Option<u32> {
        let definition = self.global(id)?;
        match definition.op() {
            Op::Constant => Some(definition.literal(0)),
            Op::ConstantTrue => Some(1),
            Op::ConstantFalse | Op::ConstantNull => Some(0),
            _ => None,
        }
    }

    /// Appends the 32-bit words of a constant's components, in order.
    pub fn constant_words(&self, id: Id, words: &mut Vec<u32>) {
        let Some(definition) = self.global(id) else { return };
        match (definition.op(), definition.operands.first()) {
            (Op::ConstantComposite | Op::SpecConstantComposite, _) => {
                definition.ids().for_each(|part| self.constant_words(part, words));
            }
            (Op::Constant, Some(&Operand::LiteralBit64(bits))) => {
                words.extend([bits as u32, (bits >> 32) as u32]);
            }
            (Op::ConstantNull, _) => self.zero_words(definition.result_type(), words),
            _ => words.push(self.constant(id).unwrap_or(0)),
        }
    }

    fn zero_words(&self, ty: Id, words: &mut Vec<u32>) {
        match self.numeric(ty) {
            Some(numeric) => words.extend(std::iter::repeat_n(0, numeric.bytes() as usize / 4)),
            None => (0..self.length(ty)).for_each(|index| self.zero_words(self.child(ty, index), words)),
        }
    }

    /// What a scalar, vector or matrix type is.
    pub fn numeric(&self, ty: Id) -> Option<Numeric> {
        let definition = self.global(ty)?;
        let count = || u8::try_from(definition.literal(1)).ok().filter(|count| (2..=4).contains(count));
        let scalar = match (definition.op(), definition.literal(0), definition.literal(1)) {
            (Op::TypeVector, ..) => {
                return Some(Numeric { rows: count()?, ..self.numeric(definition.id(0))? });
            }
            (Op::TypeMatrix, ..) => {
                return Some(Numeric { columns: count()?, ..self.numeric(definition.id(0))? });
            }
            (Op::TypeBool, ..) => Scalar::Bool,
            (Op::TypeFloat, 32, _) => Scalar::Float,
            (Op::TypeFloat, 64, _) => Scalar::Double,
            (Op::TypeInt, 32, 0) => Scalar::Uint,
            (Op::TypeInt, 32, _) => Scalar::Int,
            (Op::TypeInt, 64, 0) => Scalar::Uint64,
            (Op::TypeInt, 64, _) => Scalar::Int64,
            _ => return None,
        };
        Some(Numeric::vector(scalar, 1))
    }

    /// How many components, columns, elements or members a type has: zero if none, or unsized.
    pub fn length(&self, ty: Id) -> u32 {
        self.global(ty).map_or(0, |definition| match definition.op() {
            Op::TypeVector | Op::TypeMatrix => definition.literal(1),
            Op::TypeArray => self.constant(definition.id(1)).unwrap_or(0),
            Op::TypeStruct => definition.operands.len() as u32,
            _ => 0,
        })
    }

    /// The bytes that a type takes with no padding, saturating.
    pub fn size_of(&self, ty: Id) -> u32 {
        match self.global_op(ty) {
            Op::TypeArray => self.size_of(self.child(ty, 0)).saturating_mul(self.length(ty)),
            Op::TypeStruct => (0..self.length(ty))
                .map(|member| self.size_of(self.child(ty, member)))
                .fold(0, u32::saturating_add),
            _ => self.numeric(ty).map_or(0, Numeric::bytes),
        }
    }

    /// The type of a composite's component, column, element or member.
    pub fn child(&self, ty: Id, index: u32) -> Id {
        let operand = if self.global_op(ty) == Op::TypeStruct { index as usize } else { 0 };
        self.global(ty).map_or(0, |definition| definition.id(operand))
    }

    /// The type that a pointer value points to.
    pub fn pointee(&self, pointer: Id) -> Id {
        self.global(self.type_of(pointer)).map_or(0, |definition| definition.id(1))
    }

    /// The storage class of a value, if it is a pointer.
    pub fn class_of(&self, pointer: Id) -> Option<StorageClass> {
        match self.global(self.type_of(pointer))?.operands.first()? {
            Operand::StorageClass(class) => Some(*class),
            _ => None,
        }
    }
}
