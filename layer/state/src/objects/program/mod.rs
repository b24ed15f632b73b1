//! Shaders and programs.
//!
//! A compile and a link run on a worker, and the first command that needs the result waits for it. A link
//! yields a `Linked`: code, tables and uniform values. `install` decides which of those runs each stage,
//! and an `executable` is those that run together. `ahead` and `remembered` start the driver's compiler before
//! a draw, on the same `translation` that the draw will find.
//!
//! # Invariants
//! - `State::stages` and `State::uniform_target` follow from the current program and the bound pipeline, and
//!   are refreshed whenever either changes or is linked again in this context.
//! - Every uniform that is not a sampler or an image has one home: the bytes that the shaders read.

mod ahead;

pub mod binary;
mod code;

mod dump;
pub(crate) mod executable;
pub(crate) mod generated;
pub mod include;
pub mod install;
pub mod introspect;
mod job;
mod limits;
pub mod link;
mod linked;
pub mod object;
pub mod objects;
mod offers;
pub mod parameters;
pub mod patch;
pub mod pipeline;
mod remembered;
pub mod shader;
mod spirv;
mod stage;
pub mod subroutine;
mod text;
mod translation;
pub mod uniform;
pub mod validate;
mod workarounds;

use std::rc::Rc;
use std::sync::Arc;

pub(crate) use ahead::AssemblyStage;
pub(crate) use linked::{Linked, Unsent, Values};
pub(crate) use objects::{Objects, find_program, find_shader};
pub(crate) use pipeline::find_pipeline;
pub use text::Text;
pub(crate) use translation::Build;
use verglas_reflect::PerStage;

use verglas_translator::{Api, Limits, Options, Stage, Target, Tolerance};

use crate::objects::debug;
use crate::objects::identity::shading_language_version;
use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {
    /// `GL_PROGRAM_POINT_SIZE`
    pub sets_point_size: bool,
    /// `GL_VERTEX_PROGRAM_TWO_SIDE`
    pub is_two_sided: bool,
    current: Option<Object<object::Program>>,
    pipeline: Option<Object<pipeline::Pipeline>>,
    pipelines: Names<pipeline::Pipeline>,
    pub stages: install::Installed,
    pub captures: install::Captures,
    /// What `glUniform` changes.
    uniform_target: Option<Rc<Linked>>,
    /// The chosen function at each subroutine uniform location.
    subroutines: PerStage<Vec<u32>>,
    pub patch: patch::Patch,
    options: Arc<Options>,
    target: Target,
    /// `GL_MAX_SHADER_COMPILER_THREADS_KHR`. At zero, compiles and links run within their commands.
    compiler_threads: u32,
    /// Builds the compiler's tables while the program does something else.
    _warming_up: Option<job::Job<()>>,
    generated: generated::Generated,
    remembered: Option<Arc<remembered::Remembered>>,
}

impl State {
    /// The limits that shaders are held to.
    pub fn limits(&self) -> &Limits {
        &self.options.limits
    }
}

pub(crate) static TOPIC: Topic = Topic {
    offers: offers::OFFERS,
    init,
    value,
    indexed_value: limits::indexed_value,
    switch,
    ..Topic::EMPTY
};

/// Drops the compiles that have not begun, waits for the others, and saves what the next start should know.
/// Call it at exit, before the destructors of glslang's tables run.
pub fn quiesce() {
    job::quiesce();
    remembered::save();
}

pub(crate) fn has_geometry_stage(ctx: &Context) -> bool {
    ctx.program.stages[Stage::Geometry].is_some()
}

pub(crate) fn patch_vertices(ctx: &Context) -> u32 {
    ctx.program.patch.vertices
}

/// Tells the debug output why a compile or a link failed. That means waiting for it, so `failure` is called
/// only if the output is on.
fn report_failure(ctx: &mut Context, name: u32, failure: impl FnOnce() -> Option<String>) {
    if debug::is_enabled(ctx)
        && let Some(log) = failure()
    {
        debug::report(
            ctx,
            debug::Source::ShaderCompiler,
            debug::Kind::Error,
            name,
            debug::Severity::High,
            &log,
        );
    }
}

/// Whether a compile or a link must be over when its command returns.
fn is_synchronous(ctx: &Context) -> bool {
    ctx.program.compiler_threads == 0 || debug::is_enabled(ctx)
}

fn init(ctx: &mut Context) -> Result<()> {
    const ES_LANGUAGES: [(Extension, u16); 4] = [
        (Extension::ARB_ES3_2_compatibility, 320),
        (Extension::ARB_ES3_1_compatibility, 310),
        (Extension::ARB_ES3_compatibility, 300),
        (Extension::ARB_ES2_compatibility, 100),
    ];
    let own = shading_language_version(ctx.flavor, ctx.version);
    let borrowed =
        ES_LANGUAGES.iter().find(|(extension, _)| ctx.has(*extension)).map_or(0, |language| language.1);
    let (api, desktop_version, es_version) = match ctx.flavor {
        Flavor::Compatibility => (Api::Compatibility, own, borrowed),
        Flavor::Core => (Api::Core, own, borrowed),
        Flavor::Es1 | Flavor::Es2 => (Api::Es, 0, own),
    };
    ctx.program.options = Arc::new(Options {
        api,
        desktop_version,
        es_version,
        extensions: ctx.identity.extensions().iter().map(|&name| name.to_owned()).collect(),
        limits: limits::of_device(ctx),
        // Programs ask for forward compatibility for macOS's sake, and go on writing `varying`.
        forward_compatible: ctx.request.forward_compatible && verglas_settings::get().strict_glsl,
        tolerance: if verglas_settings::get().strict_glsl {
            Tolerance::empty()
        } else {
            Tolerance::default()
        },
    });
    if let Some(directory) = verglas_settings::get().cache_directory() {
        verglas_translator::use_cache(directory);
    }
    let options = ctx.program.options.clone();
    ctx.program._warming_up = Some(job::Job::start(true, move || verglas_translator::warm_up(&options)));
    ctx.program.target = limits::target(ctx);
    ctx.program.compiler_threads = u32::MAX;
    ctx.program.sets_point_size = ctx.is_es();
    ctx.program.remembered = remembered::Remembered::open(ctx);
    Ok(())
}

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    let state = &ctx.program;
    let spirv = ctx.has(Extension::ARB_gl_spirv).then_some(gl::SHADER_BINARY_FORMAT_SPIR_V);
    Ok(Some(match name {
        gl::CURRENT_PROGRAM => object::name_of(state.current.as_ref()).into(),
        gl::PROGRAM_PIPELINE_BINDING => state.pipeline.as_ref().map_or(0, |bound| bound.borrow().name).into(),
        gl::SHADER_COMPILER => true.into(),
        gl::NUM_SHADER_BINARY_FORMATS => spirv.iter().count().into(),
        gl::SHADER_BINARY_FORMATS => Value::tokens(spirv),
        gl::NUM_PROGRAM_BINARY_FORMATS => 1.into(),
        gl::PROGRAM_BINARY_FORMATS => Value::token(binary::FORMAT),
        gl::MAX_SHADER_COMPILER_THREADS_KHR => Value::bits(state.compiler_threads),
        _ => return Ok(state.patch.value(name).or_else(|| limits::value(ctx, name))),
    }))
}

fn switch(ctx: &mut Context, request: Switch) -> Result<Option<bool>> {
    let flag = match request.name {
        gl::PROGRAM_POINT_SIZE => &mut ctx.program.sets_point_size,
        gl::VERTEX_PROGRAM_TWO_SIDE => &mut ctx.program.is_two_sided,
        _ => return Ok(None),
    };
    Ok(Some(request.apply(flag, &mut ctx.dirty, Dirty::VARIANT)))
}

/// `glBlendBarrier`. Choosing the variant again takes a new copy of the draw buffer.
pub fn blend_barrier(ctx: &mut Context) -> Result<()> {
    ctx.dirty |= Dirty::VARIANT;
    Ok(())
}
