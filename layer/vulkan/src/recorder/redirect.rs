//! Draws that read watched buffers: see `updates`.
//!
//! A draw that reads patched bytes gets a copy of just what it reads, which the GPU puts together before the pass
//! from the buffer and its patches. Only if that would be large, or cannot be bound, does the pass end instead.

use std::ops::Range;

use smallvec::SmallVec;

use super::descriptors::Bound;
use super::emulation::Draw;
use super::{Dirty, Recorder};
use crate::buffer::{hull, length};
use crate::{Buffer, BufferUsage, DescriptorKind, Result, Slice, VertexBinding};

const ASSEMBLY_BYTES: u64 = 4 << 20;
/// The most unpatched bytes that are copied for one draw, beyond as many as are patched.
const MOST_CARRIED: u64 = 64 << 10;
/// A draw with more indices counts as reading every vertex.
const MOST_SCANNED: u32 = 1 << 16;
/// How many copies of one buffer are remembered for later draws.
const REMEMBERED: usize = 8;

/// The buffer that copies are put together in. Each pass uses it from its start.
#[derive(Default)]
pub(super) struct Assembly {
    buffer: Option<Buffer>,
    pub used: u64,
}

/// A copy of some bytes of a watched buffer.
pub(super) struct Assembled {
    bytes: Range<u64>,
    /// Added to an offset in the watched buffer, it gives the one in the assembly.
    shift: i64,
}

#[derive(Clone, Copy)]
enum Reader {
    Vertices(usize),
    Indices,
    Uniforms {
        binding: u32,
        element: u32,
    },
    /// One that cannot be pointed elsewhere.
    Fixed,
}

/// What a draw reads of a watched buffer through one binding.
struct Read {
    watch: usize,
    reader: Reader,
    /// The offset that the buffer is bound at.
    base: u64,
    bytes: Range<u64>,
}

type Reads = SmallVec<[Read; 8]>;

/// What a binding shows for one draw, or else what it showed before.
struct Redirect {
    reader: Reader,
    buffer: Buffer,
    offset: u64,
}

impl Recorder {
    /// Gets ready for a draw, which is `None` if the CPU does not know it. It also reads `others`.
    #[inline(never)]
    pub(super) fn prepare_watched(&mut self, draw: Option<Draw>, others: &[Slice]) -> Result<()> {
        // Either may submit, which would end the pass and the watches.
        self.limit_batch()?;
        let vertices = draw.map(|draw| self.vertices_of(draw)).transpose()?.flatten();

        let mut reads = self.reads(draw, vertices.clone(), others);
        let mut redirects = match self.redirect(&mut reads)? {
            Some(redirects) => redirects,
            None => {
                self.end_pass();
                Vec::new()
            }
        };
        self.exchange(&mut redirects);
        let (passes, used) = (self.counters.passes, self.updates.assembly.used);
        let sent = self.send_dirty();
        self.exchange(&mut redirects);
        sent?;
        if self.counters.passes != passes {
            // The draw has begun a new pass, in which its copies are still needed.
            self.updates.assembly.used = used;
            reads = self.reads(draw, vertices, others);
        }
        for read in reads {
            self.updates.watches[read.watch].reads.insert(read.bytes);
        }
        Ok(())
    }

    /// The vertices that a draw reads, if that matters and can be known cheaply.
    fn vertices_of(&mut self, draw: Draw) -> Result<Option<Range<u64>>> {
        let Some(base) = draw.base_vertex else {
            return Ok(Some(draw.first.into()..u64::from(draw.first) + u64::from(draw.count)));
        };
        let is_known = self.bindings.indices.as_ref().is_some_and(|bound| bound.0.version().is_some());
        if !is_known || draw.count > MOST_SCANNED || self.watched_arrays().next().is_none() {
            return Ok(None);
        }
        let bounds = self.with_indices(draw, |indices, restart| {
            let used = indices.filter(|&index| Some(index) != restart);
            used.fold((u32::MAX, 0), |(least, most), index| (least.min(index), most.max(index)))
        })?;
        let vertex = |index: u32| index.checked_add_signed(base).map(u64::from);
        Ok(bounds.and_then(|(least, most)| Some(vertex(least)?..vertex(most)? + 1)))
    }

    /// The vertex bindings that read watched buffers in place, each with the watch and its offset.
    fn watched_arrays(&self) -> impl Iterator<Item = (&VertexBinding, usize, u64)> {
        self.state.vertex_input.bindings.iter().filter_map(|source| {
            let number = source.binding as usize;
            let (buffer, offset) = self.bindings.vertices.get(number)?.as_ref()?;
            let watch = self.updates.find(buffer).filter(|_| self.bindings.repeated[number].is_none())?;
            Some((source, watch, *offset))
        })
    }

    fn reads(&self, draw: Option<Draw>, vertices: Option<Range<u64>>, others: &[Slice]) -> Reads {
        let mut reads = Reads::new();
        let mut add = |watch: usize, reader, base: u64, bytes: Option<Range<u64>>| {
            let size = self.updates.watches[watch].buffer.size();
            // In a copy, a read past the end would not be robust.
            let (reader, bytes) = match bytes.filter(|bytes| bytes.end <= size) {
                Some(bytes) => (reader, bytes),
                None => (Reader::Fixed, base..size),
            };
            reads.extend((!bytes.is_empty()).then_some(Read { watch, reader, base, bytes }));
        };
        for (source, watch, base) in self.watched_arrays() {
            let elements = match (source.divisor, draw) {
                (0, _) => vertices.clone(),
                (_, None) => None,
                (divisor, Some(Draw { first_instance: first, instances, .. })) => {
                    Some(first.into()..u64::from(first) + u64::from(instances.div_ceil(divisor)))
                }
            };
            let (stride, size) =
                (u64::from(source.stride), u64::from(self.state.vertex_input.element_size(source)));
            let at = |element: u64| base.saturating_add(element.saturating_mul(stride));
            let bytes = elements.map(|used| match used.is_empty() {
                true => base..base,
                false => at(used.start)..at(used.end - 1).saturating_add(size),
            });
            add(watch, Reader::Vertices(source.binding as usize), base, bytes);
        }
        if let Some((buffer, base, kind)) = &self.bindings.indices
            && draw.is_none_or(|draw| draw.base_vertex.is_some())
            && let Some(watch) = self.updates.find(buffer)
        {
            add(watch, Reader::Indices, *base, draw.map(|draw| draw.index_bytes(*base, *kind)));
        }
        let mut add_slice = |reader, slice: &Slice| {
            let bytes = slice.offset..slice.offset + slice.available();
            self.updates.find(&slice.buffer).inspect(|&watch| add(watch, reader, slice.offset, Some(bytes)));
        };
        for (binding, place) in
            (0..).zip(self.state.shaders.iter().flat_map(|shaders| &shaders.0.layout.places))
        {
            for (element, bound) in
                (0..place.descriptors.len() as u32).zip(self.descriptors.elements(binding as usize))
            {
                match (place.kind, bound) {
                    (DescriptorKind::UniformBuffer, Bound::Buffer(slice)) => {
                        add_slice(Reader::Uniforms { binding, element }, slice);
                    }
                    (_, Bound::Buffer(slice)) => add_slice(Reader::Fixed, slice),
                    (_, Bound::Texels(texels)) => add_slice(Reader::Fixed, texels.slice()),
                    _ => {}
                }
            }
        }
        others.iter().for_each(|slice| add_slice(Reader::Fixed, slice));
        reads
    }

    /// Makes the copies that some reads need. `None` if the pass must end instead.
    fn redirect(&mut self, reads: &mut Reads) -> Result<Option<Vec<Redirect>>> {
        reads.sort_unstable_by_key(|read| (read.watch, read.bytes.start));
        let mut redirects = Vec::new();
        // Interleaved arrays overlap, and share a copy.
        for group in reads.chunk_by(|one, next| one.watch == next.watch && next.bytes.start <= one.bytes.end)
        {
            let (watch, bytes) =
                (group[0].watch, group.iter().fold(0..0, |all, read| hull(&all, &read.bytes)));
            if !self.updates.watches[watch].patches.overlaps(&bytes) {
                continue;
            }
            let base = group.iter().map(|read| read.base).min().unwrap_or(0);
            let can_move = group.iter().all(|read| !matches!(read.reader, Reader::Fixed));
            let Some((buffer, shift)) =
                can_move.then(|| self.assemble(watch, bytes, base)).transpose()?.flatten()
            else {
                return Ok(None);
            };
            redirects.extend(group.iter().map(|read| Redirect {
                reader: read.reader,
                buffer: buffer.clone(),
                offset: read.base.wrapping_add_signed(shift),
            }));
        }
        Ok(Some(redirects))
    }

    /// Copies bytes of a watched buffer, with its patches, to where an offset of `base` can still be bound.
    /// Returns the assembly and the shift.
    fn assemble(&mut self, index: usize, bytes: Range<u64>, base: u64) -> Result<Option<(Buffer, i64)>> {
        let assembly = match self.updates.assembly.buffer.clone() {
            Some(assembly) => assembly,
            None => self.create_buffer(ASSEMBLY_BYTES, BufferUsage::Static)?,
        };
        self.updates.assembly.buffer = Some(assembly.clone());
        let watch = &mut self.updates.watches[index];
        let serves = |known: &&Assembled| {
            hull(&known.bytes, &bytes) == known.bytes && base.checked_add_signed(known.shift).is_some()
        };
        if let Some(known) = watch.assembled.iter().find(serves) {
            return Ok(Some((assembly, known.shift)));
        }

        // A shift by a multiple of this keeps every kind of binding aligned.
        let alignment = self.device.limits().core.min_uniform_buffer_offset_alignment.max(16);
        let least = (self.updates.assembly.used as i64 - bytes.start as i64).max(-(base as i64));
        let shift = least + (-least).rem_euclid(alignment as i64);
        let carried: u64 = watch.patches.gaps(&bytes).map(|gap| length(&gap)).sum();
        if carried > MOST_CARRIED + (length(&bytes) - carried) {
            return Ok(None);
        }
        if bytes.end.wrapping_add_signed(shift) > ASSEMBLY_BYTES {
            return Ok(None);
        }
        self.updates.assembly.used = bytes.end.wrapping_add_signed(shift);
        if watch.assembled.len() == REMEMBERED {
            watch.assembled.remove(0);
        }
        watch.assembled.push(Assembled { bytes: bytes.clone(), shift });

        let kept = watch.patches.gaps(&bytes).map(|gap| (watch.storage.clone(), gap.clone(), gap.start));
        let patched = watch.patches.overlapping(&bytes).map(|(patch, source)| {
            let part = patch.start.max(bytes.start)..patch.end.min(bytes.end);
            (source.buffer.storage(), source.bytes(&part), part.start)
        });
        let (mut copies, destination) =
            (kept.chain(patched).collect::<SmallVec<[_; 4]>>(), assembly.storage());
        // In rising order they are seen not to overlap, and need no barriers between them.
        copies.sort_unstable_by_key(|&(_, _, offset)| offset);
        for (source, from, offset) in copies {
            self.copy_before_pass(&source, from, &destination, offset.wrapping_add_signed(shift));
        }
        Ok(Some((assembly, shift)))
    }

    /// Swaps what some bindings show with what their redirects do.
    fn exchange(&mut self, redirects: &mut [Redirect]) {
        for redirect in redirects {
            let bound = match redirect.reader {
                Reader::Vertices(number) => {
                    self.bindings.vertex_dirty |= 1 << number;
                    self.dirty |= Dirty::VERTEX_BUFFERS;
                    self.bindings.vertices[number].as_mut().map(|(buffer, offset)| (buffer, offset))
                }
                Reader::Indices => {
                    self.dirty |= Dirty::INDEX_BUFFER;
                    self.bindings.indices.as_mut().map(|(buffer, offset, _)| (buffer, offset))
                }
                Reader::Uniforms { binding, element } => {
                    self.mark_stale(binding);
                    match self.descriptors.slot(binding, element) {
                        Bound::Buffer(slice) => {
                            slice.size = slice.available();
                            Some((&mut slice.buffer, &mut slice.offset))
                        }
                        _ => None,
                    }
                }
                Reader::Fixed => None,
            };
            if let Some((buffer, offset)) = bound {
                std::mem::swap(buffer, &mut redirect.buffer);
                std::mem::swap(offset, &mut redirect.offset);
            }
        }
    }
}
