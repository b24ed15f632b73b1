//! GL's link rules, and the road from a program's shaders to its tables and its stages' code.
//!
//! The rules within one stage are the front end's. Each file here holds those for one subject.

mod activity;
mod attributes;
mod built_ins;
mod colors;
mod cost;
mod feedback;
mod limits;
mod options;
mod specialize;
mod stages;
mod uniforms;
mod unit;
mod varyings;

use verglas_reflect::ir::spirv::{BuiltIn, Op, StorageClass};
use verglas_reflect::ir::{Id, Module, Operands, Pointers};
use verglas_reflect::{Declaration, Listing, Matching, Reflection, Stage, Tables};

use crate::compile::join;
use crate::declared::{Interpolation, Storage};
use crate::lower::resources::{self, Additions, Resource};
use crate::{BuiltIns, Log, Program, Rules, Shader};
use feedback::Capture;
pub use options::{Bindings, FeedbackMode, LinkOptions, OutputBinding};
pub use specialize::{SpecializeError, Specialized, specialize};
use unit::Unit;
pub(crate) use varyings::match_exactly;

/// One stage of a linked program. Its resources are lowered; its inputs and outputs are not yet.
#[derive(Clone, Debug)]
pub(crate) struct LinkedStage {
    pub module: Module,
    pub inputs: Vec<Declaration>,
    pub outputs: Vec<Declaration>,
    pub resources: Vec<Resource>,
    /// Whether it indexes the default block only with values that are the same everywhere, as push constants require.
    pub can_push: bool,
    /// Whether it gives its outputs nothing but constants.
    pub writes_constants: bool,
    pub built_ins: BuiltIns,
    /// What transform feedback takes, if this is the last stage before the rasterizer.
    pub captures: Vec<Capture>,
    /// The built-in colour inputs that are declared `smooth`, and so ignore the shade model.
    pub smooth_colors: Vec<Id>,
    /// Whether a depth comparison gives a vector, as it does before GLSL 1.30.
    pub spreads_comparisons: bool,
}

impl LinkedStage {
    pub fn stage(&self) -> Stage {
        self.module.stage
    }

    /// A built-in output that the stage writes.
    pub fn output(&self, built_in: BuiltIn) -> Option<&Declaration> {
        self.outputs.iter().find(|output| output.qualifiers.built_in == Some(built_in) && output.is_written())
    }
}

/// Links GLSL shaders into a program, as `glLinkProgram` does.
pub fn link(shaders: &[&Shader], options: &LinkOptions) -> Result<Program, Log> {
    Rules::default().link(shaders, options)
}

/// Links SPIR-V modules, one for each stage, into a program.
pub fn link_spirv(modules: &[&Specialized], options: &LinkOptions) -> Result<Program, Log> {
    Rules::default().link_spirv(modules, options)
}

impl Rules {
    /// [`link()`] under these rules.
    pub fn link(self, shaders: &[&Shader], options: &LinkOptions) -> Result<Program, Log> {
        stages::check_versions(shaders)?;
        let mut log = Log::default();
        let mut units = Vec::new();
        for stage in Stage::ALL {
            let shaders: Vec<&Shader> =
                shaders.iter().copied().filter(|shader| shader.stage() == stage).collect();
            if !shaders.is_empty() {
                let joined = join(&shaders, self)?;
                log.append(joined.log);
                units.push(Unit::from_glsl(&joined.words, joined.declared)?);
            }
        }
        link_units(units, Matching::Names, self, options, log)
    }

    /// [`link_spirv`] under these rules.
    pub fn link_spirv(self, modules: &[&Specialized], options: &LinkOptions) -> Result<Program, Log> {
        let mut units =
            modules.iter().map(|module| Unit::from_spirv(&module.words)).collect::<Result<Vec<_>, _>>()?;
        units.sort_by_key(Unit::stage);
        if let Some(pair) = units.windows(2).find(|pair| pair[0].stage() == pair[1].stage()) {
            return Err(Log::error(format!(
                "the program has two SPIR-V modules for its {} stage",
                pair[0].stage()
            )));
        }
        link_units(units, Matching::Locations, self, options, Log::default())
    }
}

fn link_units(
    mut units: Vec<Unit>,
    matching: Matching,
    rules: Rules,
    options: &LinkOptions,
    log: Log,
) -> Result<Program, Log> {
    // The rules on what the source says.
    stages::check(&units, options)?;
    units.iter().try_for_each(|unit| built_ins::check(unit, options))?;
    varyings::check_declared(&units, options)?;
    uniforms::check(&units)?;
    let last_vertex_stage = units.iter().rfind(|unit| unit.stage() < Stage::Fragment);
    let mut feedback = Tables::default();
    let mut captures = feedback::plan(last_vertex_stage, options, &mut feedback)?;
    let last_vertex_stage = last_vertex_stage.map(Unit::stage);

    let listing = match rules {
        Rules::Version1 => Listing::Accessed,
        Rules::Version2 => {
            activity::prune(&mut units, &captures, options);
            units.iter_mut().for_each(Unit::order_as_declared);
            if options.bindings.separable { Listing::Separable } else { Listing::Linked }
        }
    };

    // The rules on what is active.
    for unit in &mut units {
        unit.keep_array_sizes();
        match unit.stage() {
            Stage::Vertex => attributes::assign(unit, options)?,
            Stage::Fragment => colors::assign(unit, options)?,
            _ => {}
        }
    }
    varyings::check_active(&units, options)?;
    let sources: Vec<_> = units.iter().map(|unit| (&unit.module, &unit.declarations[..])).collect();
    let mut reflection = Reflection::with_listing(&sources, matching, listing)?;
    limits::check(&units, &reflection, &options.limits)?;
    reflection.tables.feedback_varyings = feedback.feedback_varyings;
    reflection.tables.feedback_buffers = feedback.feedback_buffers;

    let stages = units.iter().map(Unit::stage).collect();
    let mut program = Program { log, stages, separable: options.bindings.separable, ..Program::default() };
    let mut additions = Additions::new(&mut reflection)?;
    for unit in units {
        let stage = unit.stage();
        let captures =
            if Some(stage) == last_vertex_stage { std::mem::take(&mut captures) } else { Vec::new() };
        program.linked[stage] = Some(lower(unit, captures, &mut reflection, &mut additions)?);
    }
    Ok(Program {
        default_block: reflection.take_default_block(),
        state: additions.state,
        counter_offsets: additions.counter_offsets,
        tables: reflection.tables,
        samplers: reflection.samplers,
        images: reflection.images,
        modes: reflection.modes,
        ..program
    })
}

fn lower(
    mut unit: Unit,
    captures: Vec<Capture>,
    reflection: &mut Reflection,
    additions: &mut Additions,
) -> Result<LinkedStage, Log> {
    let is_smooth = |input: &&Declaration| {
        unit.global(Storage::In, input)
            .is_some_and(|global| global.interpolation == Some(Interpolation::Smooth))
    };
    let smooth_colors =
        unit.inputs().filter(|input| input.is_built_in()).filter(is_smooth).map(|input| input.id).collect();
    let built_ins = built_ins::summarize(&unit);
    let resources = resources::run(&mut unit.module, &unit.declarations, reflection, additions)?;
    let has_shadow_samplers = reflection.samplers.iter().any(|slot| slot.texture.shadow);
    let spreads_comparisons =
        has_shadow_samplers && unit.version().is_some_and(|found| !found.at_least(130, 0));
    let (inputs, mut outputs): (_, Vec<_>) =
        unit.declarations.into_iter().partition(|found| found.class == StorageClass::Input);
    outputs.retain(|found| found.class == StorageClass::Output);
    Ok(LinkedStage {
        writes_constants: writes_constants(&unit.module, &outputs),
        can_push: resources::can_push_default_block(&unit.module, &resources),
        module: unit.module,
        inputs,
        outputs,
        resources,
        built_ins,
        captures,
        smooth_colors,
        spreads_comparisons,
    })
}

fn writes_constants(module: &Module, outputs: &[Declaration]) -> bool {
    let mut pointers = Pointers::new(outputs.iter().map(|output| output.id));
    module.instructions().all(|instruction| {
        pointers.follow(module, instruction)
            || pointers.used_by(instruction).next().is_none()
            || (instruction.op() == Op::Store && module.global(instruction.id(1)).is_some())
    })
}

impl From<verglas_reflect::Error> for Log {
    fn from(error: verglas_reflect::Error) -> Self {
        Self::error(error.to_string())
    }
}

/// Fails the link with a formatted message unless a condition holds. After `at unit, variable;` the
/// message points at the variable's declaration.
macro_rules! require {
    (at $unit:expr, $variable:expr; $condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($unit.error_at($variable, format!($($message)+)));
        }
    };
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Log::error(format!($($message)+)));
        }
    };
}
use require;
