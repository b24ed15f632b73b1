//! Types as trees that belong to no module, so that stages can be compared.

use std::sync::Arc;

use crate::ir::spirv::{BuiltIn, Decoration};
use crate::ir::{Id, Module};
use crate::{DataType, Numeric, Placement};

/// The type of a variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Basic(DataType),
    /// `length` is zero if the array is unsized, and `stride` if it has no layout.
    Array {
        element: Arc<Type>,
        length: u32,
        stride: u32,
    },
    Struct(Arc<Struct>),
}

/// A structure or an interface block.
#[derive(Clone, Debug, PartialEq)]
pub struct Struct {
    pub name: String,
    pub members: Vec<Member>,
    pub qualifiers: Qualifiers,
    /// How many scalars, vectors, matrices and opaque values it holds, saturating.
    pub leaves: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: String,
    pub ty: Type,
    pub qualifiers: Qualifiers,
}

bitflags::bitflags! {
    /// The decorations that have no number.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Flags: u16 {
        const FLAT = 1;
        const NO_PERSPECTIVE = 1 << 1;
        const CENTROID = 1 << 2;
        const SAMPLE = 1 << 3;
        const PATCH = 1 << 4;
        const INVARIANT = 1 << 5;
        const ROW_MAJOR = 1 << 6;
        const BLOCK = 1 << 7;
        const BUFFER_BLOCK = 1 << 8;
        const PACKED = 1 << 9;
    }
}

impl Flags {
    const DECORATIONS: [(Self, Decoration); 10] = [
        (Self::FLAT, Decoration::Flat),
        (Self::NO_PERSPECTIVE, Decoration::NoPerspective),
        (Self::CENTROID, Decoration::Centroid),
        (Self::SAMPLE, Decoration::Sample),
        (Self::PATCH, Decoration::Patch),
        (Self::INVARIANT, Decoration::Invariant),
        (Self::ROW_MAJOR, Decoration::RowMajor),
        (Self::BLOCK, Decoration::Block),
        (Self::BUFFER_BLOCK, Decoration::BufferBlock),
        (Self::PACKED, Decoration::GLSLPacked),
    ];

    pub fn decorations(self) -> impl Iterator<Item = Decoration> {
        Self::DECORATIONS.into_iter().filter(move |(flag, _)| self.contains(*flag)).map(|(_, found)| found)
    }
}

/// The decorations of a variable, a member or a struct.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Qualifiers {
    pub flags: Flags,
    pub built_in: Option<BuiltIn>,
    pub location: Option<u32>,
    pub component: Option<u32>,
    pub index: Option<u32>,
    pub binding: Option<u32>,
    /// In a block, a counter buffer or a transform feedback buffer.
    pub offset: Option<u32>,
    pub matrix_stride: Option<u32>,
    pub stream: Option<u32>,
    pub feedback_buffer: Option<u32>,
    pub feedback_stride: Option<u32>,
}

impl Qualifiers {
    /// The qualifiers of an id, or of a member of it.
    pub fn of(module: &Module, id: Id, member: Option<u32>) -> Self {
        let mut found = Self::default();
        for annotation in module.annotations(id).iter().filter(|annotation| annotation.member == member) {
            let value = annotation.value();
            match annotation.decoration {
                Decoration::BuiltIn => found.built_in = value.and_then(BuiltIn::from_u32),
                Decoration::Location => found.location = value,
                Decoration::Component => found.component = value,
                Decoration::Index => found.index = value,
                Decoration::Binding => found.binding = value,
                Decoration::Offset => found.offset = value,
                Decoration::MatrixStride => found.matrix_stride = value,
                Decoration::Stream => found.stream = value,
                Decoration::XfbBuffer => found.feedback_buffer = value,
                Decoration::XfbStride => found.feedback_stride = value,
                other => found
                    .flags
                    .extend(Flags::DECORATIONS.iter().filter(|row| row.1 == other).map(|row| row.0)),
            }
        }
        found
    }

    /// The placement of a member that has these qualifiers, in a struct that starts at `base`.
    pub fn placement(&self, base: u32) -> Placement {
        Placement {
            offset: base.saturating_add(self.offset.unwrap_or(0)),
            array_stride: 0,
            matrix_stride: self.matrix_stride.unwrap_or(0),
            row_major: self.flags.contains(Flags::ROW_MAJOR),
        }
    }
}

impl Type {
    pub fn numeric(&self) -> Option<Numeric> {
        match self {
            Self::Basic(data_type) => data_type.numeric(),
            _ => None,
        }
    }

    pub fn as_struct(&self) -> Option<&Struct> {
        match self {
            Self::Struct(found) => Some(found),
            _ => None,
        }
    }

    /// The element type of an array; any other type itself.
    pub fn element(&self) -> &Self {
        match self {
            Self::Array { element, .. } => element,
            _ => self,
        }
    }

    /// What is left without any of the outer array dimensions.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Array { element, .. } => element.innermost(),
            _ => self,
        }
    }

    /// The lengths of the outer array dimensions, outermost first.
    pub fn dimensions(&self) -> Vec<u32> {
        let levels = std::iter::successors(Some(self), |ty| Some(ty.element()));
        levels
            .map_while(|ty| if let Self::Array { length, .. } = ty { Some(*length) } else { None })
            .collect()
    }

    /// The product of the outer array dimensions, saturating.
    pub fn elements(&self) -> u32 {
        self.dimensions().into_iter().fold(1, u32::saturating_mul)
    }

    /// The indices of every element of the outer array dimensions, in order.
    pub fn element_paths(&self) -> Vec<Vec<u32>> {
        self.dimensions().into_iter().fold(vec![Vec::new()], |paths, length| {
            paths
                .iter()
                .flat_map(|path| (0..length).map(move |index| [&path[..], &[index]].concat()))
                .collect()
        })
    }

    /// The interface block that this is, or is an array of.
    pub fn block(&self) -> Option<&Struct> {
        let is_block =
            |found: &&Struct| found.qualifiers.flags.intersects(Flags::BLOCK | Flags::BUFFER_BLOCK);
        self.innermost().as_struct().filter(is_block)
    }

    /// How many values of basic type it holds, saturating.
    pub fn leaves(&self) -> u32 {
        match self {
            Self::Basic(_) => 1,
            Self::Array { element, length, .. } => element.leaves().saturating_mul((*length).max(1)),
            Self::Struct(found) => found.leaves,
        }
    }

    /// Adds up `measure` over every value of basic type, saturating.
    pub fn sum(&self, measure: &impl Fn(DataType) -> u32) -> u32 {
        match self {
            Self::Basic(data_type) => measure(*data_type),
            Self::Array { element, length, .. } => element.sum(measure).saturating_mul(*length),
            Self::Struct(found) => {
                found.members.iter().map(|member| member.ty.sum(measure)).fold(0, u32::saturating_add)
            }
        }
    }

    /// Whether GLSL takes the two for one type. Layout and other qualifiers do not count.
    pub fn same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Basic(a), Self::Basic(b)) => a == b,
            (Self::Array { element: a, length: m, .. }, Self::Array { element: b, length: n, .. }) => {
                m == n && a.same_as(b)
            }
            (Self::Struct(a), Self::Struct(b)) => {
                a.members.len() == b.members.len()
                    && a.members.iter().zip(&b.members).all(|(a, b)| a.name == b.name && a.ty.same_as(&b.ty))
            }
            _ => false,
        }
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.innermost() {
            Self::Basic(data_type) => data_type.fmt(f)?,
            other => f.write_str(other.as_struct().map_or("", |found| &found.name))?,
        }
        self.dimensions().iter().try_for_each(|length| write!(f, "[{length}]"))
    }
}
