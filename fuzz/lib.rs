//! What the translator's fuzz targets share.

use std::sync::Arc;

use verglas_translator::{Bindings, Executable, LinkOptions, Log, Program, Target, Variant};

/// Options under which any one stage links.
pub fn separable() -> LinkOptions {
    LinkOptions { bindings: Bindings { separable: true, ..Bindings::default() }, ..LinkOptions::default() }
}

/// Takes a program the rest of the way to Vulkan SPIR-V. Refusing it is as good.
pub fn lower(program: Result<Program, Log>) {
    let outcome = program
        .and_then(|program| Executable::new(vec![Arc::new(program).into()], &Target::default()))
        .and_then(|executable| executable.lower(&Variant::default()));
    assert!(outcome.err().is_none_or(|log| log.has_errors()), "a refusal gives no reason");
}
