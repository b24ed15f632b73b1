//! SPIR-V modules, through validation, the link and the lowering passes.
#![no_main]

use verglas_fuzz::{lower, separable};
use verglas_translator::{Stage, link_spirv, specialize};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let words: Vec<u32> = bytemuck::pod_collect_to_vec(data);
    if let Some(module) = Stage::ALL.into_iter().find_map(|stage| specialize(stage, &words, "main", &[]).ok())
    {
        lower(link_spirv(&[&module], &separable()));
    }
});
