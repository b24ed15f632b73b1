//! The `dump-shaders` setting. A source is named by its hash, as in `1f.frag`. The SPIR-V that is made from it is
//! `1f.frag.spv`, and then `1f.2.frag.spv` and so on for other programs and variants.

use std::fs;
use std::hash::BuildHasher;
use std::path::Path;

use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;
use verglas_reflect::PerStage;
use verglas_translator::{Lowered, Shader, Stage};

/// In the order of [`Stage`].
const SUFFIXES: [&str; 6] = ["vert", "tesc", "tese", "geom", "frag", "comp"];

/// The name of each stage's first source, if shaders are dumped.
pub(super) type Names = PerStage<Option<u64>>;

fn directory() -> Option<&'static Path> {
    verglas_settings::get().dump_shaders.as_deref()
}

fn write(directory: &Path, name: &str, contents: &[u8]) {
    let path = directory.join(name);
    match fs::create_dir_all(directory).and_then(|()| fs::write(&path, contents)) {
        Ok(()) => tracing::info!("wrote {path:?}"),
        Err(cause) => tracing::warn!("cannot write {path:?}: {cause}"),
    }
}

pub(super) fn names(shaders: &[&Shader]) -> Names {
    let name = |stage| {
        let first = directory().and_then(|_| shaders.iter().find(|shader| shader.stage() == stage))?;
        Some(FxBuildHasher.hash_one(first.source()))
    };
    PerStage(Stage::ALL.map(name))
}

pub(super) fn source(stage: Stage, text: &[u8]) {
    if let Some(directory) = directory() {
        write(
            directory,
            &format!("{:016x}.{}", FxBuildHasher.hash_one(text), SUFFIXES[stage as usize]),
            text,
        );
    }
}

/// A stage that has no source is named by its own hash.
pub(super) fn modules(lowered: &Lowered, names: &Names) {
    static CHOOSING: Mutex<()> = Mutex::new(());
    let Some(directory) = directory() else { return };
    let _one_at_a_time = CHOOSING.lock();
    for (stage, words) in &lowered.modules {
        let (contents, suffix): (&[u8], _) = (bytemuck::cast_slice(words), SUFFIXES[*stage as usize]);
        let hash = names[*stage].unwrap_or_else(|| FxBuildHasher.hash_one(contents));
        let mut candidates = (1..).map(|number| match number {
            1 => format!("{hash:016x}.{suffix}.spv"),
            _ => format!("{hash:016x}.{number}.{suffix}.spv"),
        });
        let is_free =
            |name: &String| fs::read(directory.join(name)).ok().is_none_or(|there| there == contents);
        write(directory, &candidates.find(is_free).unwrap_or_default(), contents);
    }
}
