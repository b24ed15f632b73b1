//! ARB assembly programs. One that parses must also compile.
#![no_main]

use verglas_fuzz::{lower, separable};
use verglas_translator::assembly::{Limits, Target, parse};
use verglas_translator::{Stage, compile_generated, link};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    for (target, stage) in [(Target::Vertex, Stage::Vertex), (Target::Fragment, Stage::Fragment)] {
        match parse(target, text, &Limits::default()) {
            Ok(program) => lower(link(&[&compile_generated(stage, &program.glsl).unwrap()], &separable())),
            Err(error) => assert!(error.position <= text.len()),
        }
    }
});
