//! The comparisons of the depth and stencil tests, and of shadow samplers.

use verglas_vulkan::CompareOp;

gl_enum! {
    pub enum Comparison: "a comparison" => CompareOp {
        Never = NEVER => NEVER,
        Less = LESS => LESS,
        Equal = EQUAL => EQUAL,
        LessOrEqual = LEQUAL => LESS_OR_EQUAL,
        Greater = GREATER => GREATER,
        NotEqual = NOTEQUAL => NOT_EQUAL,
        GreaterOrEqual = GEQUAL => GREATER_OR_EQUAL,
        Always = ALWAYS => ALWAYS,
    }
}
