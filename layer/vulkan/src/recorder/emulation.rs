//! Transform feedback and primitive queries for devices that have neither: the CPU's side.
//!
//! The CPU assembles a draw's primitives, counts them, and lists their vertices in the order of capture.
//! Each run of consecutive vertices in that list is then one extra draw, which rasterizes nothing, with the
//! storing stage that `crate::capture` made. Such a device offers no stage after the vertex stage.

use std::ops::Range;

use ash::vk::{IndexType, PrimitiveTopology as Topology};

use super::bindings::index_size;
use super::descriptors::Bound;
use super::{Dirty, Recorder};
use crate::batch::Command;
use crate::capture::Run;
use crate::shaders::Storing;
use crate::{Capability, MAX_FEEDBACK_BUFFERS, Result, Slice};

/// A direct draw.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub count: u32,
    pub instances: u32,
    pub first: u32,
    /// `Some` for an indexed draw.
    pub base_vertex: Option<i32>,
    pub first_instance: u32,
}

impl Draw {
    /// The bytes that an indexed draw reads of a buffer that is bound at `offset`.
    pub fn index_bytes(self, offset: u64, kind: IndexType) -> Range<u64> {
        let size = u64::from(index_size(kind));
        let start = offset + u64::from(self.first) * size;
        start..start + u64::from(self.count) * size
    }
}

fn corners(topology: Topology) -> u32 {
    match topology {
        Topology::POINT_LIST => 1,
        Topology::LINE_LIST | Topology::LINE_STRIP => 2,
        _ => 3,
    }
}

fn primitives(topology: Topology, vertices: u32) -> u32 {
    match topology {
        Topology::LINE_STRIP => vertices.saturating_sub(1),
        Topology::TRIANGLE_STRIP | Topology::TRIANGLE_FAN => vertices.saturating_sub(2),
        list => vertices / corners(list),
    }
}

/// The vertices of each primitive in turn, as positions among those of the strip or list. The provoking
/// vertex keeps its place.
fn assemble(topology: Topology, vertices: u32, provokes_last: bool) -> impl Iterator<Item = u32> {
    (0..primitives(topology, vertices)).flat_map(move |n| {
        let positions = match topology {
            Topology::TRIANGLE_STRIP if n % 2 == 1 && provokes_last => [n + 1, n, n + 2],
            Topology::TRIANGLE_STRIP if n % 2 == 1 => [n, n + 2, n + 1],
            Topology::LINE_STRIP | Topology::TRIANGLE_STRIP => [n, n + 1, n + 2],
            Topology::TRIANGLE_FAN if provokes_last => [0, n + 1, n + 2],
            Topology::TRIANGLE_FAN => [n + 1, n + 2, 0],
            list => [0, 1, 2].map(|corner| (n * corners(list)).wrapping_add(corner)),
        };
        positions.into_iter().take(corners(topology) as usize)
    })
}

impl Recorder {
    pub(super) fn is_emulating(&self) -> bool {
        !self.state.divided.is_empty() || self.emulates_feedback()
    }

    fn emulates_feedback(&self) -> bool {
        !self.device.has(Capability::NativeFeedback)
            && (self.feedback.is_some() || self.queries.counts_primitives())
    }

    /// Captures and counts what a draw makes. The draw itself is still to be done.
    #[inline(never)]
    pub(super) fn emulate(&mut self, draw: Draw) -> Result<()> {
        self.repeat_elements(draw.first_instance, draw.instances)?;
        if !self.emulates_feedback() {
            return Ok(());
        }
        let topology = self.state.topology;
        let listed = draw.base_vertex.map(|base| self.list_indexed(draw, base)).transpose()?;
        let each = listed
            .as_ref()
            .map_or(primitives(topology, draw.count), |list| list.len() as u32 / corners(topology));
        let generated = u64::from(each) * u64::from(draw.instances);
        let storing = self.state.shaders.as_ref().and_then(|shaders| shaders.0.storing.clone());
        let (Some(capture), Some(storing)) = (&self.feedback, storing) else {
            self.queries.count(generated, None);
            return Ok(());
        };
        let (feedback, buffers) = (capture.feedback.clone(), capture.buffers.clone());
        let room = |(slice, &stride): (&Option<Slice>, &u32)| {
            slice.as_ref().map_or(0, Slice::available).checked_div(stride.into())
        };
        let room =
            buffers.iter().zip(&storing.strides).filter_map(room).min().unwrap_or(0).min(u32::MAX.into());
        let (first_record, size) = (feedback.records(), u64::from(corners(topology)));
        let written = generated.min(room.saturating_sub(first_record.into()) / size);
        self.queries.count(generated, Some(written));
        let capacity = first_record + (written * size) as u32;
        feedback.set_records(capacity);

        let needed = (written * size) as usize;
        let mut vertices = listed.unwrap_or_else(|| {
            assemble(topology, draw.count, self.state.raster.provoking_vertex_last)
                .take(needed)
                .map(|position| draw.first.wrapping_add(position))
                .collect()
        });
        vertices.truncate(needed);
        let period = each.saturating_mul(corners(topology));
        let run =
            Run { first_instance: draw.first_instance, first_record, period, capacity, ..Run::default() };
        let instances = written.div_ceil(each.max(1).into()) as u32;
        self.store_vertices(&storing, &buffers, &vertices, instances, run)
    }

    /// Lends `read` the indices of a draw, and the one that restarts primitives if any does. `None` if there is
    /// no index buffer.
    pub(super) fn with_indices<R>(
        &mut self,
        draw: Draw,
        read: impl FnOnce(&mut dyn Iterator<Item = u32>, Option<u32>) -> R,
    ) -> Result<Option<R>> {
        let Some((buffer, offset, kind)) = self.bindings.indices.clone() else { return Ok(None) };
        let (size, bytes) = (index_size(kind), draw.index_bytes(offset, kind));
        let restart = self.state.primitive_restart.then_some(!0 >> (32 - 8 * size));
        let value = |bytes: &[u8]| bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
        self.read_buffer_often(&buffer, bytes.start, bytes.end - bytes.start, |bytes| {
            Some(read(&mut bytes.chunks(size as usize).map(value), restart))
        })
    }

    fn list_indexed(&mut self, draw: Draw, base_vertex: i32) -> Result<Vec<u32>> {
        let read = self.with_indices(draw, |indices, restart| (indices.collect::<Vec<_>>(), restart))?;
        let (indices, restart) = read.unwrap_or_default();
        let (topology, provokes_last) = (self.state.topology, self.state.raster.provoking_vertex_last);
        let strips = indices.split(|&index| Some(index) == restart);
        let listed = strips.flat_map(|strip| {
            assemble(topology, strip.len() as u32, provokes_last).map(|at| strip[at as usize])
        });
        Ok(listed.map(|index| index.wrapping_add_signed(base_vertex)).collect())
    }

    fn store_vertices(
        &mut self,
        storing: &Storing,
        buffers: &[Option<Slice>; MAX_FEEDBACK_BUFFERS],
        vertices: &[u32],
        instances: u32,
        mut run: Run,
    ) -> Result<()> {
        let alignment = self.device.limits().core.min_storage_buffer_offset_alignment;
        let mut slots: [Bound; MAX_FEEDBACK_BUFFERS + 1] = Default::default();
        for (index, slice) in
            buffers.iter().enumerate().filter_map(|(index, slice)| Some((index, slice.as_ref()?)))
        {
            let slack = slice.offset % alignment;
            run.starts[index] = slack as u32 / 4;
            slots[index] = Bound::Buffer(slice.buffer.slice(slice.offset - slack, slice.available() + slack));
        }
        let (mut shaders, mut topology, mut discard) =
            (Some(storing.shaders.clone()), Topology::TRIANGLE_LIST, true);
        let mut exchange = |recorder: &mut Self| {
            std::mem::swap(&mut recorder.state.shaders, &mut shaders);
            std::mem::swap(&mut recorder.state.topology, &mut topology);
            std::mem::swap(&mut recorder.state.raster.discard, &mut discard);
            for (binding, slot) in (storing.first_binding..).zip(&mut slots) {
                std::mem::swap(recorder.descriptors.slot(binding, 0), slot);
            }
            recorder.dirty = Dirty::all();
        };
        exchange(self);
        let stored = vertices.chunk_by(|a, b| a.wrapping_add(1) == *b).try_for_each(|consecutive| {
            (run.first_vertex, run.vertices) = (consecutive[0], consecutive.len() as u32);
            self.bind_data(storing.first_binding + MAX_FEEDBACK_BUFFERS as u32, 0, bytemuck::bytes_of(&run))?;
            self.prepare_draw(&[])?;
            // Points would need a size. The vertices that fill the last triangle store nothing.
            let padded = run.vertices.next_multiple_of(3);
            let Run { first_vertex, first_instance, .. } = run;
            self.record(Command::Draw { vertices: padded, instances, first_vertex, first_instance });
            run.first_record += run.vertices;
            Ok(())
        });
        exchange(self);
        stored
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strips_keep_their_winding_and_lists_drop_their_remainder() {
        let list = |topology, vertices| assemble(topology, vertices, true).collect::<Vec<_>>();
        assert_eq!(list(Topology::TRIANGLE_STRIP, 4), [0, 1, 2, 2, 1, 3]);
        assert_eq!(list(Topology::TRIANGLE_FAN, 4), [0, 1, 2, 0, 2, 3]);
        assert_eq!(list(Topology::LINE_STRIP, 3), [0, 1, 1, 2]);
        assert_eq!(list(Topology::LINE_LIST, 5), [0, 1, 2, 3]);
    }

    #[test]
    fn a_first_provoking_vertex_stays_first() {
        let list = |topology| assemble(topology, 4, false).collect::<Vec<_>>();
        assert_eq!(list(Topology::TRIANGLE_STRIP), [0, 1, 2, 1, 3, 2]);
        assert_eq!(list(Topology::TRIANGLE_FAN), [1, 2, 0, 2, 3, 0]);
    }
}
