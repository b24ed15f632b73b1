//! Linked code without its uniforms' values, which threads can share.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use verglas_reflect::PerStage;
use verglas_translator::{self as translator, Bindings, LinkOptions, Log, Stage};

use super::dump;
use super::install::Installed;
use super::translation::Translations;
use crate::Result;

pub(crate) struct Code {
    /// Unique in the process, and higher for a later link.
    pub id: u64,
    pub program: Arc<translator::Program>,
    /// The GLSL, if verglas wrote it.
    pub generated: Option<Arc<str>>,
    pub dump_names: dump::Names,
    pub translations: Translations,
}

/// The code at each stage.
pub(super) type Combination = PerStage<Option<Arc<Code>>>;

pub(super) fn of_installed(stages: &Installed) -> Combination {
    PerStage(stages.0.each_ref().map(|linked| linked.as_ref().map(|linked| linked.code.clone())))
}

/// The combination of programs that have no stage in common.
pub(super) fn combine(programs: &[&Arc<Code>]) -> Combination {
    PerStage(
        Stage::ALL.map(|stage| programs.iter().copied().find(|code| code.stages.contains(stage)).cloned()),
    )
}

impl Code {
    pub fn new(program: translator::Program, shaders: &[&translator::Shader]) -> Arc<Self> {
        Self::with_source(program, shaders, None)
    }

    /// Builds one stage from GLSL that verglas wrote.
    pub fn generate(stage: Stage, source: &str) -> Result<Arc<Self>> {
        dump::source(stage, source.as_bytes());
        let attributes = translator::fixed::attribute_bindings().collect();
        let bindings = Bindings { attributes, separable: true, ..Bindings::default() };
        let shader = translator::compile_generated(stage, source).map_err(untranslatable)?;
        let options = LinkOptions { bindings, ..LinkOptions::default() };
        let program = translator::link(&[&shader], &options).map_err(untranslatable)?;
        Ok(Self::with_source(program, &[&shader], Some(source.into())))
    }

    fn with_source(
        program: translator::Program,
        shaders: &[&translator::Shader],
        generated: Option<Arc<str>>,
    ) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Arc::new(Self {
            id,
            program: Arc::new(program),
            generated,
            dump_names: dump::names(shaders),
            translations: Translations::default(),
        })
    }
}

impl Deref for Code {
    type Target = translator::Program;

    #[inline]
    fn deref(&self) -> &translator::Program {
        &self.program
    }
}

/// The error for shaders that GL accepted, or that verglas wrote, and that still cannot run.
pub(super) fn untranslatable(log: Log) -> crate::Error {
    tracing::warn!("shaders cannot be translated for Vulkan:\n{log}");
    error!(InvalidOperation, "the shaders cannot be translated: {log}")
}
