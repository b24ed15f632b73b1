//! The `dump-shaders` setting. A file is named by a hash of its contents.

use std::fs;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use verglas_translator::{Lowered, Stage};

/// In the order of [`Stage`].
const SUFFIXES: [&str; 6] = ["vert", "tesc", "tese", "geom", "frag", "comp"];

fn write(stage: Stage, ending: &str, contents: &[u8]) {
    let Some(directory) = &verglas_settings::get().dump_shaders else { return };
    let name = format!("{:016x}.{}{ending}", FxBuildHasher.hash_one(contents), SUFFIXES[stage as usize]);
    let path = directory.join(name);
    match fs::create_dir_all(directory).and_then(|()| fs::write(&path, contents)) {
        Ok(()) => tracing::info!("wrote {path:?}"),
        Err(cause) => tracing::warn!("cannot write {path:?}: {cause}"),
    }
}

pub(super) fn source(stage: Stage, text: &[u8]) {
    write(stage, "", text);
}

pub(super) fn modules(lowered: &Lowered) {
    for (stage, words) in &lowered.modules {
        write(*stage, ".spv", bytemuck::cast_slice(words));
    }
}
