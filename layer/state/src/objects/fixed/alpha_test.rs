//! The alpha test. A shader variant carries it out.

use verglas_translator::Comparison;

use super::store;
use crate::prelude::*;

gl_enum! {
    #[derive(Default)]
    pub enum Function: "a comparison" => Comparison {
        Never = NEVER => Never,
        Less = LESS => Less,
        Equal = EQUAL => Equal,
        LessOrEqual = LEQUAL => LessOrEqual,
        Greater = GREATER => Greater,
        NotEqual = NOTEQUAL => NotEqual,
        GreaterOrEqual = GEQUAL => GreaterOrEqual,
        #[default]
        Always = ALWAYS => Always,
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct AlphaTest {
    pub enabled: bool,
    function: Function,
    reference: f32,
}

impl AlphaTest {
    /// The comparison in force, which is `Always` while the test is off.
    pub fn comparison(&self) -> Comparison {
        if self.enabled { self.function.into() } else { Comparison::Always }
    }
}

/// The value that alpha is compared with.
pub(crate) fn reference(ctx: &Context) -> f32 {
    super::fragment_constant(ctx, [ctx.fixed.alpha_test.reference; 4])[3]
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    match name {
        gl::ALPHA_TEST_FUNC => Some(ctx.fixed.alpha_test.function.into()),
        gl::ALPHA_TEST_REF => Some(Value::normalized([reference(ctx)])),
        _ => None,
    }
}

pub fn set(ctx: &mut Context, function: Function, reference: impl Number) -> Result<()> {
    let test = AlphaTest { function, reference: reference.to_f32(), ..ctx.fixed.alpha_test };
    store(ctx, Dirty::VARIANT, test, |state| &mut state.alpha_test);
    Ok(())
}
