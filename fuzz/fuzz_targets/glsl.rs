//! GLSL text, through the dialect, glslang, the link and the lowering passes. The last byte picks the stage.
#![no_main]

use std::sync::LazyLock;

use verglas_fuzz::{lower, separable};
use verglas_translator::{Options, Stage, compile, link};

static OPTIONS: LazyLock<Options> = LazyLock::new(Options::default);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&stage, source)) = data.split_last() else { return };
    let stage = Stage::ALL[usize::from(stage) % Stage::ALL.len()];
    lower(compile(stage, source, &OPTIONS).and_then(|shader| link(&[&shader], &separable())));
});
