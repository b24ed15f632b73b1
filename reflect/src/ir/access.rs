//! Following access chains back to the global variables they start from.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::spirv::Op;
use super::{Id, Instruction, Module, Operands};

/// One step of an access chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Index {
    Constant(u32),
    /// The id of a value known only at run time.
    Dynamic(Id),
}

impl Index {
    pub fn constant(self) -> Option<u32> {
        match self {
            Self::Constant(index) => Some(index),
            Self::Dynamic(_) => None,
        }
    }
}

/// A place within a global variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pointer {
    pub variable: Id,
    pub path: SmallVec<[Index; 4]>,
}

/// The pointers into some global variables that a walk over a function has met so far.
#[derive(Debug)]
pub struct Pointers(FxHashMap<Id, Pointer>);

impl Pointers {
    pub fn new(variables: impl IntoIterator<Item = Id>) -> Self {
        let root = |variable| (variable, Pointer { variable, path: SmallVec::new() });
        Self(variables.into_iter().map(root).collect())
    }

    #[inline]
    pub fn get(&self, id: Id) -> Option<&Pointer> {
        self.0.get(&id)
    }

    /// Notes `instruction` if it only derives one such pointer from another, and says whether it does.
    pub fn follow(&mut self, module: &Module, instruction: &Instruction) -> bool {
        if !matches!(instruction.op(), Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject) {
            return false;
        }
        let Some(mut pointer) = self.get(instruction.id(0)).cloned() else { return false };
        let index = |id| module.constant(id).map_or(Index::Dynamic(id), Index::Constant);
        pointer.path.extend(instruction.ids().skip(1).map(index));
        self.0.insert(instruction.result(), pointer);
        true
    }

    /// The operands of `instruction` that are such pointers, with their positions.
    pub fn used_by<'a>(&'a self, instruction: &'a Instruction) -> impl Iterator<Item = (usize, &'a Pointer)> {
        (0..instruction.operands.len())
            .filter_map(|position| Some((position, self.get(instruction.id(position))?)))
    }
}
