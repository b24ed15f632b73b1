//! Draws: from a GL command to the recorder.
//!
//! Vertices come from `arrays`, or from a `batch` that `glBegin` or a display list built. Either way
//! `prepare` first hands the dirty state to the back end. What Vulkan cannot draw as it stands (quads,
//! loops, odd restart indices) is rewritten by `assemble` as a list of indices.

mod arrays;
mod assemble;
mod batch;
mod commands;
mod fetch;
mod indices;
mod indirect;
mod lines;
mod outline;
mod quads;
mod transfer;
mod vertices;

use verglas_translator::Usage;

use crate::prelude::*;
use crate::program::{self, Topology};
use crate::render::{self, Face};
use crate::{framebuffer, query, transform_feedback};
pub use assemble::Mode;
pub(crate) use batch::{Resident, Run, draw_batch, draw_kept, window_polygons};
pub use commands::{Instances, array_range, element_range, elements, feedback, multi_arrays, multi_elements};
pub use indices::IndexType;
pub use indirect::indirect;
pub(crate) use lines::WIDEST_LINE;
pub(crate) use vertices::Vertices;

#[derive(Default)]
pub(crate) struct State {
    /// A draw with this mode and index type needs nothing but the recorder's draw call.
    ready: Option<(Mode, Option<IndexType>)>,
    /// A kept batch with this mode and these attributes needs nothing but its buffers and its call.
    ready_batch: Option<(Mode, u64)>,
    /// What [`prepare`] has cleared from the dirty bits and the vertex input has yet to follow.
    stale: Dirty,
    /// Whether the programs in use draw anything.
    has_executable: bool,
    plan: fetch::Plan,
    quads: Option<quads::Indices>,
    /// Kept to save allocations.
    scratch: [Vec<u32>; 2],
}

pub(crate) static TOPIC: Topic = Topic { offers: OFFERS, value, ..Topic::EMPTY };

const INDIRECT: &[Capability] = &[Capability::DrawIndirectFirstInstance];

/// `gl_InstanceID` must not count the base instance, which only this tells a shader.
const BASE_INSTANCE: &[Capability] = &[Capability::DrawParameters];

const OFFERS: &[Offer] = &[
    Offer::new(Extension::EXT_draw_range_elements, Apis::COMPAT, 1997),
    Offer::new(Extension::EXT_multi_draw_arrays, Apis::COMPAT.union(Apis::ES), 1999),
    Offer::new(Extension::SUN_multi_draw_arrays, Apis::COMPAT, 1999),
    Offer::new(Extension::OES_element_index_uint, Apis::ES, 2005),
    Offer::new(Extension::EXT_draw_instanced, Apis::DESKTOP_ES2, 2006),
    Offer::new(Extension::ARB_draw_instanced, Apis::DESKTOP, 2008),
    Offer::new(Extension::ARB_draw_elements_base_vertex, Apis::DESKTOP, 2009),
    Offer::new(Extension::ARB_draw_indirect, Apis::DESKTOP, 2010).needs(INDIRECT).since(31),
    Offer::new(Extension::ARB_base_instance, Apis::DESKTOP, 2011).needs(BASE_INSTANCE),
    Offer::new(Extension::ARB_multi_draw_indirect, Apis::DESKTOP, 2012).needs(INDIRECT).since(31),
    Offer::new(Extension::ARB_indirect_parameters, Apis::DESKTOP, 2013).needs(INDIRECT).since(31),
    Offer::new(Extension::EXT_base_instance, Apis::ES2, 2014).needs(BASE_INSTANCE).since(30),
    Offer::new(Extension::EXT_draw_elements_base_vertex, Apis::ES2, 2014),
    Offer::new(Extension::OES_draw_elements_base_vertex, Apis::ES2, 2014),
];

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    Ok(Some(match name {
        // Mere advice to the program.
        gl::MAX_ELEMENTS_VERTICES | gl::MAX_ELEMENTS_INDICES => (1 << 20).into(),
        gl::MAX_ELEMENT_INDEX => ctx.device.limits().core.max_draw_indexed_index_value.into(),
        gl::PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED => true.into(),
        _ => return Ok(None),
    }))
}

/// Checks the rules that every draw obeys, and hands the back end all dirty state but the vertex input.
/// Returns whether there is anything to draw with.
#[inline]
pub(crate) fn prepare(ctx: &mut Context, mode: Mode, indexed: bool) -> Result<bool> {
    (ctx.draw.ready, ctx.draw.ready_batch) = (None, None);
    program::set_input(ctx, mode.topology(), indexed);
    if !ctx.dirty.is_empty() {
        flush(ctx)?;
    }
    Ok(ctx.draw.has_executable)
}

fn flush(ctx: &mut Context) -> Result<()> {
    if program::is_stale(ctx) {
        framebuffer::flush(ctx)?;
        ctx.draw.has_executable = program::flush(ctx)?;
        // Gathering a texture's levels for sampling can move one that is attached.
        framebuffer::flush(ctx)?;
    }
    if ctx.dirty.intersects(Dirty::BLEND | Dirty::FRAMEBUFFER) {
        render::blend::check(ctx)?;
    }
    if ctx.draw.has_executable {
        render::flush(ctx);
        ctx.draw.stale |= std::mem::take(&mut ctx.dirty);
    }
    Ok(())
}

/// As [`prepare`], and obeying conditional rendering.
#[inline]
fn should_draw(ctx: &mut Context, mode: Mode, indexed: bool) -> Result<bool> {
    Ok(prepare(ctx, mode, indexed)? && query::allows_rendering(ctx))
}

/// Whether any stage of the prepared programs does any of `usage`.
fn uses(ctx: &Context, usage: Usage) -> bool {
    program::usage(ctx).intersects(usage)
}

/// Whether front and back faces need a draw each, since Vulkan has one polygon mode for both.
#[inline]
fn has_two_modes(ctx: &Context, mode: Mode) -> bool {
    if ctx.render.polygon.is_filled() {
        return false;
    }
    let [Some(front), Some(back)] = ctx.render.polygon.visible_modes() else { return false };
    front != back && mode.is_polygon() && !transform_feedback::is_capturing(ctx)
}

/// Runs `draw` for the back faces alone, then for the front ones.
fn each_face(ctx: &mut Context, mut draw: impl FnMut(&mut Context) -> Result<()>) -> Result<()> {
    let (cull, culled) = (ctx.render.polygon.cull, ctx.render.polygon.culled);
    let set_culling = |ctx: &mut Context, cull, culled| {
        (ctx.render.polygon.cull, ctx.render.polygon.culled) = (cull, culled);
        ctx.dirty |= Dirty::RASTER | Dirty::VARIANT;
    };
    let result = [Face::Front, Face::Back].into_iter().try_for_each(|culled| {
        set_culling(ctx, true, culled);
        draw(ctx)
    });
    set_culling(ctx, cull, culled);
    result
}

impl Mode {
    fn topology(self) -> Topology {
        match self {
            Self::Points => Topology::Points,
            Self::Lines | Self::LineLoop | Self::LineStrip => Topology::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Topology::Triangles,
            Self::Quads | Self::QuadStrip | Self::Polygon => Topology::Quads,
            Self::LinesAdjacency | Self::LineStripAdjacency => Topology::LinesAdjacency,
            Self::TrianglesAdjacency | Self::TriangleStripAdjacency => Topology::TrianglesAdjacency,
            Self::Patches => Topology::Patches,
        }
    }

    /// Whether primitives of the two modes can share a draw.
    pub(crate) fn merges_with(self, other: Self) -> bool {
        self.topology() == other.topology() || self.is_polygon() && other.is_polygon()
    }

    /// The enum's gate cannot tell the modes from other enums with values as small.
    #[inline]
    pub(crate) fn check(self, ctx: &Context) -> Result<()> {
        let exists = match self.topology() {
            Topology::Points | Topology::Lines | Topology::Triangles => true,
            Topology::Quads => ctx.is_compatibility(),
            Topology::LinesAdjacency | Topology::TrianglesAdjacency => ctx.has_enum(gl::GEOMETRY_SHADER),
            Topology::Patches => ctx.has_enum(gl::PATCH_VERTICES),
        };
        ensure!(exists, InvalidEnum, "this context cannot draw {}", EnumName(self.to_gl()));
        Ok(())
    }
}
