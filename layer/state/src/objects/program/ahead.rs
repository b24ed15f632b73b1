//! Gives shaders to the driver's compiler before their first draw, in the variants that they are likely to need.
//!
//! A wrong guess costs a worker's time, and the draw then compiles for itself. Errors are left for a draw to meet.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::sync::Arc;

use verglas_translator::fixed::{FragmentKey, VertexKey};
use verglas_translator::{Stage, Target, Variant, VariantFlags};
use verglas_vulkan::{Device, Forecast, Format, PrimitiveTopology, Raster};

use super::code::{Code, Combination, combine};
use super::generated;
use super::job::Job;
use super::linked::Linked;
use super::remembered::{self, Remembered};
use super::translation::Translation;
use crate::objects::render::rasterizer::ProvokingVertex;
use crate::objects::render::viewport::DepthMode;
use crate::objects::topology::Topology;
use crate::prelude::*;

/// What a context's state says of the draws to come.
#[derive(Clone)]
pub(super) struct Outlook {
    device: Arc<Device>,
    target: Target,
    variant: Variant,
    raster: Raster,
    patch_vertices: u32,
    remembered: Option<Arc<Remembered>>,
    has_fixed_function: bool,
}

impl Outlook {
    /// `None` if the device gains nothing by compiling ahead.
    pub fn of(ctx: &Context) -> Option<Self> {
        ctx.device.compiles_ahead().then(|| Self {
            device: ctx.device.clone(),
            target: ctx.program.target,
            variant: usual_variant(ctx),
            raster: Raster {
                depth_clamp: ctx.render.clip.depth_clamp,
                negative_one_to_one: ctx.render.clip.depth_mode == DepthMode::NegativeOneToOne,
                provoking_vertex_last: ctx.render.provoking_vertex == ProvokingVertex::Last,
                ..Raster::default()
            },
            patch_vertices: ctx.program.patch.vertices,
            remembered: ctx.program.remembered.clone(),
            has_fixed_function: ctx.has_fixed_function(),
        })
    }

    /// Prepares a program that has just been linked, if it says enough about what it will run with.
    pub fn prepare_program(&self, code: &Arc<Code>) {
        let is_whole = code.stages.contains(Stage::Compute)
            || (code.stages.contains(Stage::Vertex) && code.stages.contains(Stage::Fragment));
        if is_whole || (!code.separable && !self.has_fixed_function) {
            self.prepare(&combine(&[code]));
        } else if !code.separable {
            self.prepare_with_fixed_function(code);
        }
    }

    /// Prepares `code` with the stage that it lacks as the initial state would make it.
    fn prepare_with_fixed_function(&self, code: &Arc<Code>) {
        let (stage, source) = match code.stages.iter().next() {
            Some(Stage::Vertex) => (Stage::Fragment, FragmentKey::default().glsl()),
            Some(Stage::Fragment) => {
                let outputs = generated::varyings(code.interface(Stage::Fragment));
                (Stage::Vertex, VertexKey { outputs, ..VertexKey::default() }.normalized().glsl())
            }
            _ => return,
        };
        if let Ok(fixed) = remembered::fixed_stage(self.remembered.as_deref(), stage, &source) {
            self.prepare(&combine(&[code, &fixed]));
        }
    }

    pub fn prepare(&self, stages: &Combination) {
        if stages[Stage::Vertex].is_none() && stages[Stage::Compute].is_none() {
            return;
        }
        let Ok(translation) = Translation::of(stages, &self.target) else { return };
        let usual = Variant { patch_vertices: self.patch_vertices as u8, ..self.variant };
        for variant in translation.code.likely_variants(&usual) {
            self.prepare_variant(&translation, &variant);
        }
    }

    pub fn prepare_remembered(&self, stages: &Combination, variant: &Variant) {
        if let Ok(translation) = Translation::of(stages, &self.target) {
            self.prepare_variant(&translation, &translation.code.relevant(variant));
        }
    }

    fn prepare_variant(&self, translation: &Translation, variant: &Variant) {
        let modes = translation.modes();
        let input = match modes.geometry {
            _ if modes.tessellation.is_some() => Topology::Patches,
            Some(stage) => stage.input.into(),
            None if variant.flags.contains(VariantFlags::POINTS) => Topology::Points,
            None => Topology::Triangles,
        };
        // Some programs link, and yet no draw can use them.
        if input.after(&modes).is_err() || !self.device.compiles_ahead() {
            return;
        }
        let topology = match input {
            Topology::Points => PrimitiveTopology::POINT_LIST,
            Topology::Lines => PrimitiveTopology::LINE_LIST,
            Topology::LinesAdjacency => PrimitiveTopology::LINE_LIST_WITH_ADJACENCY,
            Topology::Triangles | Topology::Quads => PrimitiveTopology::TRIANGLE_LIST,
            Topology::TrianglesAdjacency => PrimitiveTopology::TRIANGLE_LIST_WITH_ADJACENCY,
            Topology::Patches => PrimitiveTopology::PATCH_LIST,
        };
        // Most control stages put out as many vertices as they take.
        let patch_vertices = modes.patch_vertices.unwrap_or(self.patch_vertices);
        if let Ok(build) = translation.build(&self.device, variant) {
            build.shaders.prepare(&Forecast { raster: self.raster, topology, patch_vertices });
        }
    }
}

/// The stage that an assembly program stands for.
pub(crate) struct AssemblyStage {
    code: Job<Result<Arc<Code>>>,
    linked: OnceCell<Result<Rc<Linked>>>,
    /// Whether it has been prepared together with a program of the other target.
    is_paired: Cell<bool>,
}

impl AssemblyStage {
    /// Programs are mostly loaded in pairs, so it is prepared with `other`, the one that is bound to the other
    /// target, unless that has a partner already.
    pub fn load(ctx: &Context, stage: Stage, glsl: &str, other: Option<&Self>) -> Self {
        let (outlook, glsl) = (Outlook::of(ctx), glsl.to_owned());
        let partner = other.filter(|other| !other.is_paired.replace(true)).map(|other| other.code.clone());
        let (is_paired, is_alone) = (Cell::new(partner.is_some()), other.is_none());
        let code = match outlook {
            None => Job::on_demand(move || Code::generate(stage, &glsl)),
            Some(outlook) => Job::start(ctx.program.compiler_threads > 0, move || {
                let code = remembered::assembly_stage(outlook.remembered.as_deref(), stage, &glsl)?;
                match partner.as_ref().map(Job::wait) {
                    Some(Ok(partner)) => outlook.prepare(&combine(&[&code, partner])),
                    None if is_alone => outlook.prepare_with_fixed_function(&code),
                    _ => {}
                }
                Ok(code)
            }),
        };
        Self { code, linked: OnceCell::new(), is_paired }
    }

    pub fn linked(&self) -> Result<Rc<Linked>> {
        self.linked.get_or_init(|| self.code.wait().clone().map(Linked::new)).clone()
    }
}

/// The variant for plain triangles, given the state that programs set once and leave.
fn usual_variant(ctx: &Context) -> Variant {
    let mut flags = VariantFlags::PROGRAM_POINT_SIZE;
    flags.set(VariantFlags::KEEP_DEPTH, ctx.render.clip.keeps_depth(ctx));
    flags.set(VariantFlags::UNCLAMPED_VERTEX_COLOR, !ctx.has_fixed_function());
    // Most shadow maps have 24 bits, which some devices store as floats.
    let widens_depth = ctx.device.format(Format::X8_D24_UNORM_PACK32).image.is_empty();
    Variant { flags, clamp_reference: if widens_depth { !0 } else { 0 }, ..Variant::default() }
}
