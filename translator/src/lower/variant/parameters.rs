//! The [`VariantBlock`] as shaders see it.

use std::mem::offset_of;
use std::sync::Arc;

use verglas_reflect::ir::{Id, Index, Module};
use verglas_reflect::{DataType, Member, Numeric, Qualifiers, Scalar, Type};

use crate::lower::code::Code;
use crate::lower::resources::{bind, declare_block};
use crate::{Layout, VariantBlock};

/// Declares the block's members from rows of name, field, and components by elements.
macro_rules! fields {
    ($($name:ident $field:ident: $scalar:ident $components:literal * $elements:literal,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Field {
            $($name),*
        }

        fn members() -> Vec<Member> {
            vec![$(member(
                stringify!($field),
                offset_of!(VariantBlock, $field),
                Numeric::vector(Scalar::$scalar, $components),
                $elements,
            )),*]
        }
    };
}

fields! {
    ClipPlanes clip_planes: Float 4 * 8,
    Stipple stipple: Uint 4 * 8,
    TessOuter tess_outer: Float 4 * 1,
    TessInner tess_inner: Float 4 * 1,
    PointSize point_size: Float 1 * 1,
    PointSizeMin point_size_min: Float 1 * 1,
    PointSizeMax point_size_max: Float 1 * 1,
    AlphaReference alpha_reference: Float 1 * 1,
    FramebufferHeight framebuffer_height: Float 1 * 1,
    FirstDraw first_draw: Uint 1 * 1,
    BorderColors border_colors: Uint 4 * 8,
}

fn member(name: &str, offset: usize, numeric: Numeric, length: u32) -> Member {
    let mut ty = Type::Basic(DataType::Numeric(numeric));
    if length > 1 {
        ty = Type::Array { element: Arc::new(ty), length, stride: numeric.bytes() };
    }
    Member {
        name: name.into(),
        ty,
        qualifiers: Qualifiers { offset: Some(offset as u32), ..Qualifiers::default() },
    }
}

/// One module's variable for the block.
#[derive(Clone, Copy, Debug)]
pub struct Parameters(Id);

impl Parameters {
    pub fn declare(module: &mut Module, layout: &Layout) -> Self {
        let variable = declare_block(module, "VariantBlock", &members());
        bind(module, variable, layout.variant_binding());
        Self(variable)
    }

    pub fn load(self, code: &mut Code<'_>, field: Field, path: &[Index]) -> Id {
        code.load(self.0, &[&[Index::Constant(field as u32)], path].concat())
    }

    /// Whether the block is still there after the module was pruned.
    pub fn is_read(self, module: &Module) -> bool {
        module.global(self.0).is_some()
    }
}
