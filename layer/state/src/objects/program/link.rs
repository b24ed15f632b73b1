//! Linking, and the state of a program that only a link reads.

use std::rc::Rc;
use std::sync::Arc;

use verglas_translator::{Bindings, FeedbackMode, LinkOptions, Log, OutputBinding, Rules, Stage};

use super::ahead::Outlook;
use super::code::Code;
use super::job::Job;
use super::object::{self, Program};
use super::objects::find_program;
use super::shader::{Unit, join_strings};
use super::text::{identifier, identifiers};
use super::{install, spirv};
use crate::prelude::*;

pub(super) type Outcome = Result<Arc<Code>, Log>;

/// Everything that a link takes from the application. A program binary stores it.
#[derive(Clone, Default)]
pub(super) struct Recipe {
    pub units: Vec<Unit>,
    pub bindings: Bindings,
    pub rules: Rules,
}

fn link_units(units: &[Unit], rules: Rules, options: &LinkOptions) -> Outcome {
    let (mut shaders, mut modules) = (Vec::new(), Vec::new());
    for unit in units {
        match unit {
            Unit::Glsl { stage, compiled, .. } => {
                shaders.push(compiled.wait().as_ref().map_err(|cause| {
                    let mut log = cause.clone();
                    log.push_error(format!("the {stage} shader did not compile"));
                    log
                })?)
            }
            Unit::Spirv(module) => modules.push(&**module),
        }
    }
    let code = match (shaders.is_empty(), modules.is_empty()) {
        (_, true) => rules.link(&shaders, options),
        (true, false) => rules.link_spirv(&modules, options),
        (false, false) => Err(Log::error("a program cannot have both GLSL and SPIR-V shaders")),
    };
    code.map(|program| Code::new(program, &shaders))
}

/// Starts a link of `recipe`, or one that fails for the reason given.
pub(super) fn start(ctx: &mut Context, program: &Object<Program>, recipe: Result<Recipe, Log>) -> Result<()> {
    let check = |unit: &Unit| match unit {
        Unit::Spirv(module) => spirv::check_capabilities(ctx, module),
        Unit::Glsl { .. } => Ok(()),
    };
    let (recipe, job) =
        match recipe.and_then(|recipe| recipe.units.iter().try_for_each(check).map(|()| recipe)) {
            Ok(recipe) => {
                let (options, units, rules) = (&ctx.program.options, recipe.units.clone(), recipe.rules);
                let options = LinkOptions {
                    api: options.api,
                    limits: options.limits,
                    bindings: recipe.bindings.clone(),
                    lenient_varyings: verglas_settings::get().lenient_varyings,
                };
                let outlook = Outlook::of(ctx);
                let job = Job::for_application(ctx, move || {
                    let code = link_units(&units, rules, &options)?;
                    if let Some(outlook) = &outlook {
                        outlook.prepare_program(&code);
                    }
                    Ok(code)
                });
                (recipe, job)
            }
            Err(log) => (Recipe::default(), Job::start(false, move || Err(log.clone()))),
        };
    program.borrow_mut().begin_link(recipe, job.clone());
    if !install::is_in_use(ctx, program) && !super::is_synchronous(ctx) {
        return Ok(());
    }
    let program = program.clone();
    job.then(ctx, move |ctx| conclude(ctx, &program))
}

/// What cannot be put off until somebody asks how a link went.
fn conclude(ctx: &mut Context, program: &Object<Program>) {
    if install::is_in_use(ctx, program) {
        install::refresh(ctx);
    }
    let name = program.borrow().name;
    super::report_failure(ctx, name, || {
        let mut program = program.borrow_mut();
        let status = program.status();
        (!status.is_linked).then(|| status.log.clone())
    });
}

/// The program called `name`, unless transform feedback is recording from it.
pub(super) fn find_relinkable(ctx: &Context, name: u32) -> Result<Object<Program>> {
    let program = object::find_after_link(ctx, name)?;
    let is_recording =
        |linked: &Rc<_>| ctx.program.captures.sources.iter().any(|source| Rc::ptr_eq(source, linked));
    let is_free = !program.borrow_mut().executable().as_ref().is_some_and(is_recording);
    ensure!(is_free, InvalidOperation, "active transform feedback is using program {name}");
    Ok(program)
}

pub fn link(ctx: &mut Context, name: u32) -> Result<()> {
    let program = find_relinkable(ctx, name)?;
    let units =
        program.borrow().attached.iter().map(|shader| shader.borrow().unit.clone()).collect::<Option<_>>();
    let bindings = program.borrow().bindings.clone();
    let recipe = units.map(|units| Recipe { units, bindings, rules: Rules::default() });
    start(ctx, &program, recipe.ok_or_else(|| Log::error("an attached shader has not been compiled")))
}

/// `glCreateShaderProgramv`
pub fn create_from_source(ctx: &mut Context, stage: Stage, count: i32, strings: In<In<u8>>) -> Result<u32> {
    let unit = Unit::compile(ctx, stage, join_strings(count, strings, In::NULL)?);
    let name = object::create(ctx)?;
    let program = find_program(ctx, name)?;
    let bindings = Bindings { separable: true, ..Bindings::default() };
    program.borrow_mut().bindings = bindings.clone();
    start(ctx, &program, Ok(Recipe { units: vec![unit], bindings, rules: Rules::default() }))?;
    Ok(name)
}

fn bindable(name: &In<u8>) -> Result<String> {
    let name = identifier(name);
    ensure!(!name.starts_with("gl_"), InvalidOperation, "{name:?} is a built-in name, which cannot be bound");
    Ok(name.into_owned())
}

pub fn bind_attribute(ctx: &mut Context, program: u32, index: u32, name: In<u8>) -> Result<()> {
    let program = find_program(ctx, program)?;
    let name = bindable(&name)?;
    ensure!(
        index < ctx.program.limits().vertex_attribs,
        InvalidValue,
        "index is {index}, past the last attribute"
    );
    program.borrow_mut().bindings.attributes.insert(name, index);
    Ok(())
}

pub fn bind_output(ctx: &mut Context, program: u32, location: u32, index: u32, name: In<u8>) -> Result<()> {
    let program = find_program(ctx, program)?;
    let name = bindable(&name)?;
    let limits = ctx.program.limits();
    let locations = match index {
        0 => limits.draw_buffers,
        1 => limits.dual_source_draw_buffers,
        _ => bail!(InvalidValue, "index is {index}, and must be 0 or 1"),
    };
    ensure!(
        location < locations,
        InvalidValue,
        "the colour number is {location}, and must be below {locations}"
    );
    program.borrow_mut().bindings.outputs.insert(name, OutputBinding { location, index });
    Ok(())
}

pub fn set_feedback_varyings(
    ctx: &mut Context,
    program: u32,
    count: i32,
    names: In<In<u8>>,
    mode: u32,
) -> Result<()> {
    let mode = match mode {
        gl::INTERLEAVED_ATTRIBS => FeedbackMode::Interleaved,
        gl::SEPARATE_ATTRIBS => FeedbackMode::Separate,
        _ => bail!(InvalidEnum, "bufferMode is {}, which is not a buffer mode", EnumName(mode)),
    };
    let program = find_program(ctx, program)?;
    let buffers = ctx.program.limits().feedback_buffers as usize;
    let fits = mode == FeedbackMode::Interleaved || non_negative::<usize, _>("count", count)? <= buffers;
    ensure!(fits, InvalidValue, "count is {count}, and there are {buffers} buffers");
    let names = identifiers(count, names)?;
    if ctx.has(Extension::ARB_transform_feedback3) {
        let breaks = names.iter().filter(|name| *name == "gl_NextBuffer").count();
        let has_marks = breaks > 0 || names.iter().any(|name| name.starts_with("gl_SkipComponents"));
        ensure!(
            mode == FeedbackMode::Interleaved || !has_marks,
            InvalidOperation,
            "only interleaved varyings can skip or break"
        );
        ensure!(breaks < buffers, InvalidOperation, "gl_NextBuffer goes past the last buffer");
    }
    let bindings = &mut program.borrow_mut().bindings;
    (bindings.feedback_varyings, bindings.feedback_mode) = (names, mode);
    Ok(())
}

pub fn set_parameter(ctx: &mut Context, program: u32, name: u32, value: i32) -> Result<()> {
    let program = find_program(ctx, program)?;
    let mut program = program.borrow_mut();
    let flag = match name {
        gl::PROGRAM_SEPARABLE if ctx.has_enum(name) => &mut program.bindings.separable,
        gl::PROGRAM_BINARY_RETRIEVABLE_HINT if ctx.has_enum(name) => &mut program.wants_binary,
        _ => bail!(InvalidEnum, "pname is {}, which cannot be set on a program", EnumName(name)),
    };
    ensure!(matches!(value, 0 | 1), InvalidValue, "value is {value}, and must be GL_TRUE or GL_FALSE");
    *flag = value == 1;
    Ok(())
}
