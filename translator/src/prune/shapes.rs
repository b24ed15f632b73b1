//! How a value of each type is spread over nodes: one for each scalar, or one for the whole of a large value.

use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Module, Operands};

/// A value with more scalars is followed as a whole.
const MOST_SCALARS: u32 = 256;

#[derive(Clone, Copy, Default)]
struct Shape {
    width: u32,
    /// Whether its parts have nodes of their own.
    is_split: bool,
}

/// Where something lies among the nodes of a value or a variable.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub start: u32,
    pub width: u32,
    pub fit: Fit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fit {
    /// It is these nodes, in order.
    #[default]
    Exact,
    /// It is some part of them.
    Within,
}

pub struct Shapes(Vec<Shape>);

impl Shapes {
    pub fn of(module: &Module) -> Self {
        let mut shapes = Self(vec![Shape::default(); module.bound() as usize]);
        for ty in module.globals().filter(|global| global.op().is_type() && global.op() != Op::TypeVoid) {
            let scalars = match ty.op() {
                Op::TypeVector | Op::TypeMatrix | Op::TypeArray => {
                    shapes.width(ty.id(0)).saturating_mul(module.length(ty.result()))
                }
                Op::TypeStruct => ty.ids().map(|member| shapes.width(member)).fold(0, u32::saturating_add),
                _ => 0,
            };
            let is_split = (1..=MOST_SCALARS).contains(&scalars);
            shapes.0[ty.result() as usize] = Shape { width: if is_split { scalars } else { 1 }, is_split };
        }
        shapes
    }

    pub fn width(&self, ty: Id) -> u32 {
        self.0[ty as usize].width
    }

    pub fn is_split(&self, ty: Id) -> bool {
        self.0[ty as usize].is_split
    }

    pub fn whole(&self, ty: Id) -> Span {
        Span { start: 0, width: self.width(ty), fit: Fit::Exact }
    }

    /// What `path` leads to, in a value of type `ty` that lies at `span`. `None` is an index that is not known.
    pub fn descend(
        &self,
        module: &Module,
        mut ty: Id,
        mut span: Span,
        path: impl IntoIterator<Item = Option<u32>>,
    ) -> Span {
        for index in path {
            let is_followed =
                |&index: &u32| span.fit == Fit::Exact && self.is_split(ty) && index < module.length(ty);
            let Some(index) = index.filter(is_followed) else { return Span { fit: Fit::Within, ..span } };
            let part = module.child(ty, index);
            span.start += match module.global_op(ty) {
                Op::TypeStruct => (0..index).map(|member| self.width(module.child(ty, member))).sum(),
                _ => index * self.width(part),
            };
            (ty, span.width) = (part, self.width(part));
        }
        span
    }
}
