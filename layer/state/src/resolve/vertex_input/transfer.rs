//! Copies of arrays that the device cannot read where they are.

use std::ops::Range;

use verglas_vulkan::{Recorder, Slice};

use crate::objects::vertex::format::Format;
use crate::prelude::*;

/// No copy of an array is larger than this. A draw that asks for more has a wild index.
const MOST_STREAMED: u64 = 1 << 30;
/// Enough for any format.
const ALIGNMENT: u32 = 16;

/// How an array reaches the device.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    InPlace,
    /// Copied as one span, with whatever lies between its elements.
    Span,
    /// Copied element by element.
    Gather,
    /// Converted to four words an element.
    Convert,
}

/// A copy of some elements of an array to the stream ring.
pub(super) struct Transfer {
    pub route: Route,
    pub format: Format,
    pub upper_half: bool,
    pub from_stride: usize,
    pub to_stride: usize,
    pub elements: Range<u32>,
    /// The element that the copy's first byte stands for.
    pub rebase: u32,
}

impl Transfer {
    /// `source` starts at the first of the elements. Those that it is too short for become zeros.
    pub fn run(self, gpu: &mut Recorder, source: &[u8]) -> Result<Slice> {
        let (stride, size) = (self.to_stride, self.format.size() as usize);
        let total = u64::from(self.elements.end - self.rebase) * stride as u64 + size as u64;
        ensure!(total <= MOST_STREAMED, OutOfMemory, "the draw would copy {total} bytes of one array");
        let gap = (self.elements.start - self.rebase) as usize * stride;
        Ok(gpu.stream_elements(total as usize, ALIGNMENT, |out| {
            let out = &mut out[gap..];
            match (self.route, size) {
                (Route::Span, _) => out[..source.len()].copy_from_slice(source),
                (Route::Convert, _) => self.each(source, out, |from, to| {
                    to.copy_from_slice(bytemuck::bytes_of(&self.format.decode(from, self.upper_half)));
                }),
                // The usual sizes are spelt out, so that each copy is a move and not a call.
                (_, 4) => self.each(source, out, |from, to| to[..4].copy_from_slice(&from[..4])),
                (_, 8) => self.each(source, out, |from, to| to[..8].copy_from_slice(&from[..8])),
                (_, 12) => self.each(source, out, |from, to| to[..12].copy_from_slice(&from[..12])),
                _ => self.each(source, out, |from, to| to[..size].copy_from_slice(from)),
            }
        })?)
    }

    #[inline]
    fn each(&self, source: &[u8], out: &mut [u8], copy: impl Fn(&[u8], &mut [u8])) {
        let size = self.format.size() as usize;
        for (index, to) in out.chunks_exact_mut(self.to_stride).take(self.elements.len()).enumerate() {
            match source.get(index * self.from_stride..index * self.from_stride + size) {
                Some(from) => copy(from, to),
                None => to.fill(0),
            }
        }
    }
}
