//! Shader objects: their source or SPIR-V, and compiling it.

use std::sync::Arc;

use verglas_translator::{self as translator, Log, SpecializeError, Specialized, Stage};

use super::include::Tree;
use super::job::Job;
use super::objects::{Handle, find_shader};
use super::text::{Text, buffer_size};
use super::{dump, workarounds};
use crate::names::Lease;
use crate::objects::debug::Label;
use crate::prelude::*;

const SPIRV_MAGIC: u32 = 0x0723_0203;

/// What a compile leaves for a link. Later changes to the shader object do not reach it.
#[derive(Clone)]
pub(super) enum Unit {
    Glsl { stage: Stage, source: Arc<[u8]>, compiled: Job<Result<translator::Shader, Log>> },
    Spirv(Arc<Specialized>),
}

impl Unit {
    pub fn compile(ctx: &Context, stage: Stage, source: Arc<[u8]>) -> Self {
        Self::compile_searching(ctx, stage, source, Vec::new())
    }

    fn compile_searching(ctx: &Context, stage: Stage, source: Arc<[u8]>, search_paths: Vec<String>) -> Self {
        let (options, text) = (ctx.program.options.clone(), source.clone());
        let mut extras = workarounds::extras();
        extras.includes = Some(Arc::new(Tree::new(ctx, search_paths)));
        let compiled = Job::for_application(ctx, move || {
            dump::source(stage, &text);
            translator::compile_with(stage, &text, &options, &extras)
                .inspect_err(|log| tracing::info!("a {stage} shader did not compile:\n{log}"))
        });
        Self::Glsl { stage, source, compiled }
    }

    fn succeeded(&self) -> bool {
        match self {
            Self::Glsl { compiled, .. } => compiled.wait().is_ok(),
            Self::Spirv(_) => true,
        }
    }
}

#[derive(Clone, Default)]
enum Content {
    #[default]
    Empty,
    Source(Arc<[u8]>),
    Spirv(Arc<[u32]>),
}

pub(crate) struct Shader {
    pub label: Label,
    pub(super) name: u32,
    _lease: Lease,
    pub(super) stage: Stage,
    pub(super) unit: Option<Unit>,
    content: Content,
    /// Why there is no unit, after an attempt to make one.
    failure: String,
}

impl Shader {
    fn source(&self) -> &[u8] {
        match &self.content {
            Content::Source(source) => source,
            Content::Empty | Content::Spirv(_) => &[],
        }
    }

    fn compile(&mut self, ctx: &Context, search_paths: Vec<String>) -> Result<()> {
        match &self.content {
            Content::Empty => self.failure = Log::error("the shader has no source").to_string(),
            Content::Source(source) => {
                self.unit = Some(Unit::compile_searching(ctx, self.stage, source.clone(), search_paths))
            }
            Content::Spirv(_) => {
                bail!(InvalidOperation, "the shader holds SPIR-V, which is specialized instead")
            }
        }
        Ok(())
    }

    fn job(&self) -> Option<&Job<Result<translator::Shader, Log>>> {
        match &self.unit {
            Some(Unit::Glsl { compiled, .. }) => Some(compiled),
            Some(Unit::Spirv(_)) | None => None,
        }
    }

    /// See [`Job::await_unlocked`].
    pub(super) fn await_compile(&self, ctx: &Context) -> Result<()> {
        self.job().map_or(Ok(()), |job| job.await_unlocked(ctx))
    }

    fn is_compiled(&self) -> bool {
        self.unit.as_ref().is_some_and(Unit::succeeded)
    }

    pub(super) fn log(&self) -> String {
        match &self.unit {
            Some(Unit::Glsl { compiled, .. }) => {
                compiled.wait().as_ref().map_or_else(Log::to_string, |shader| shader.log().to_string())
            }
            Some(Unit::Spirv(_)) => String::new(),
            None => self.failure.clone(),
        }
    }

    pub(super) fn parameter(&self, ctx: &Context, name: u32) -> Result<Value> {
        if matches!(name, gl::COMPILE_STATUS | gl::INFO_LOG_LENGTH) {
            self.await_compile(ctx)?;
        }
        Ok(match name {
            gl::SHADER_TYPE => Value::token(self.stage.to_gl()),
            gl::DELETE_STATUS => ctx.shared.programs.borrow().is_deleted(self.name).into(),
            gl::COMPILE_STATUS => self.is_compiled().into(),
            gl::INFO_LOG_LENGTH => buffer_size(self.log()).into(),
            gl::SHADER_SOURCE_LENGTH => {
                (self.source().len() + usize::from(matches!(self.content, Content::Source(_)))).into()
            }
            gl::SPIR_V_BINARY if ctx.has_enum(name) => matches!(self.content, Content::Spirv(_)).into(),
            gl::COMPLETION_STATUS_KHR if ctx.has_enum(name) => self.job().is_none_or(Job::is_done).into(),
            _ => bail!(InvalidEnum, "pname is {}, which is not a parameter of a shader", EnumName(name)),
        })
    }
}

pub fn create(ctx: &mut Context, stage: Stage) -> Result<u32> {
    ctx.shared.programs.borrow_mut().create(|name, _lease| {
        Handle::Shader(new_object(Shader {
            label: Label::default(),
            name,
            _lease,
            stage,
            unit: None,
            content: Content::Empty,
            failure: String::new(),
        }))
    })
}

/// Joins the strings of `glShaderSource`. Programs often count a terminator in the length.
pub(super) fn join_strings(count: i32, strings: In<In<u8>>, lengths: In<i32>) -> Result<Arc<[u8]>> {
    let mut source = Vec::new();
    for (index, string) in strings.read(non_negative("count", count)?)?.iter().enumerate() {
        ensure!(!string.is_null(), InvalidOperation, "string {index} is a null pointer");
        let text = string.string(lengths.at(index).unwrap_or(-1))?;
        source.extend(text.iter().take_while(|&&byte| byte != 0));
    }
    Ok(source.into())
}

pub fn set_source(
    ctx: &mut Context,
    name: u32,
    count: i32,
    strings: In<In<u8>>,
    lengths: In<i32>,
) -> Result<()> {
    let shader = find_shader(ctx, name)?;
    let mut shader = shader.borrow_mut();
    shader.content = Content::Source(join_strings(count, strings, lengths)?);
    shader.unit.take_if(|unit| matches!(unit, Unit::Spirv(_)));
    Ok(())
}

pub fn compile(ctx: &mut Context, name: u32) -> Result<()> {
    compile_searching(ctx, name, Vec::new())
}

/// Compiles, with these places for the relative paths of `#include`.
pub(super) fn compile_searching(ctx: &mut Context, name: u32, search_paths: Vec<String>) -> Result<()> {
    let shader = find_shader(ctx, name)?;
    shader.borrow_mut().compile(ctx, search_paths)?;
    let job = shader.borrow().job().cloned();
    let report = move |ctx: &mut Context| {
        super::report_failure(ctx, name, || {
            let shader = shader.borrow();
            (!shader.is_compiled()).then(|| shader.log())
        });
    };
    match job {
        Some(job) if super::is_synchronous(ctx) => job.then(ctx, report)?,
        Some(_) => {}
        None => report(ctx),
    }
    Ok(())
}

pub fn set_binary(
    ctx: &mut Context,
    count: i32,
    names: In<u32>,
    format: u32,
    data: Address,
    length: i32,
) -> Result<()> {
    let (count, length) = (non_negative("count", count)?, non_negative("length", length)?);
    let shaders =
        names.read(count)?.iter().map(|&name| find_shader(ctx, name)).collect::<Result<Vec<_>>>()?;
    let is_known = format == gl::SHADER_BINARY_FORMAT_SPIR_V && ctx.has_enum(format);
    ensure!(is_known, InvalidEnum, "binaryformat is {}, which is not on offer", EnumName(format));
    let stages: translator::Stages = shaders.iter().map(|shader| shader.borrow().stage).collect();
    ensure!(stages.iter().count() == count, InvalidOperation, "two of the shaders have the same type");
    let mut words: Vec<u32> = bytemuck::pod_collect_to_vec(data.bytes(length)?);
    if words.first() == Some(&SPIRV_MAGIC.swap_bytes()) {
        words.iter_mut().for_each(|word| *word = word.swap_bytes());
    }
    ensure!(length % 4 == 0 && words.first() == Some(&SPIRV_MAGIC), InvalidValue, "the binary is not SPIR-V");
    let words: Arc<[u32]> = words.into();
    for shader in shaders {
        let mut shader = shader.borrow_mut();
        shader.content = Content::Spirv(words.clone());
        shader.unit = None;
        shader.failure.clear();
    }
    Ok(())
}

pub fn specialize(
    ctx: &mut Context,
    name: u32,
    entry_point: In<u8>,
    count: u32,
    ids: In<u32>,
    values: In<u32>,
) -> Result<()> {
    let shader = find_shader(ctx, name)?;
    let Content::Spirv(words) = shader.borrow().content.clone() else {
        bail!(InvalidOperation, "shader {name} holds no SPIR-V")
    };
    ensure!(shader.borrow().unit.is_none(), InvalidOperation, "shader {name} is already specialized");
    let (ids, values) = (ids.read(count as usize)?, values.read(count as usize)?);
    let constants: Vec<_> = ids.iter().copied().zip(values.iter().copied()).collect();
    let (stage, entry_point) = (shader.borrow().stage, super::text::identifier(&entry_point).into_owned());
    let work = move || translator::specialize(stage, &words, &entry_point, &constants);
    tail::leave(ctx, work, move |_, specialized| {
        let mut shader = shader.borrow_mut();
        match specialized {
            Ok(module) => shader.unit = Some(Unit::Spirv(Arc::new(module))),
            Err(cause) => {
                shader.failure = Log::error(cause.to_string()).to_string();
                ensure!(matches!(cause, SpecializeError::Malformed(_)), InvalidValue, "{cause}");
            }
        }
        Ok(())
    })
}

pub fn get(ctx: &mut Context, name: u32, parameter: u32, out: Out<i32>) -> Result<()> {
    find_shader(ctx, name)?.borrow().parameter(ctx, parameter)?.write(out);
    Ok(())
}

pub fn info_log(ctx: &mut Context, name: u32, out: Text) -> Result<()> {
    let shader = find_shader(ctx, name)?;
    shader.borrow().await_compile(ctx)?;
    out.write(shader.borrow().log())
}

pub fn source(ctx: &mut Context, name: u32, out: Text) -> Result<()> {
    out.write(find_shader(ctx, name)?.borrow().source())
}

/// Every precision is 32 bits wide.
pub fn precision_format(
    _: &mut Context,
    stage: Stage,
    kind: u32,
    range: Out<i32>,
    precision: Out<i32>,
) -> Result<()> {
    ensure!(
        matches!(stage, Stage::Vertex | Stage::Fragment),
        InvalidEnum,
        "{stage} shaders have no precision formats"
    );
    let (extremes, bits) = match kind {
        gl::LOW_FLOAT | gl::MEDIUM_FLOAT | gl::HIGH_FLOAT => ([127, 127], 23),
        gl::LOW_INT | gl::MEDIUM_INT | gl::HIGH_INT => ([31, 30], 0),
        _ => bail!(InvalidEnum, "precisiontype is {}, which is not a precision", EnumName(kind)),
    };
    range.write(&extremes);
    precision.set(bits);
    Ok(())
}

/// A hint. The compiler's tables take longer to build again than their memory is worth.
pub fn release_compiler(_: &mut Context) -> Result<()> {
    Ok(())
}

pub fn set_compiler_threads(ctx: &mut Context, count: u32) -> Result<()> {
    ctx.program.compiler_threads = count;
    Ok(())
}
