//! The results of queries: read by the CPU, or written to a buffer by the GPU.

use std::sync::Arc;

use ash::vk::QueryResultFlags as Flags;
use bytemuck::{Pod, Zeroable};

use super::formula::Formula;
use super::kernel::{Kernel, Run};
use super::query_pool::{Sample, statistics};
use super::{Query, Recorder, polling};
use crate::batch::{End, Transfer};
use crate::buffer::Storage;
use crate::usage::{Usage, resource};
use crate::{Capability, Device, Error, QueryKind, Result, Slice};

/// What to write of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Clamped to `most`.
    Result { most: u64 },
    /// 1, once the query has finished.
    Availability,
}

/// As `shaders/tally.wgsl` declares and explains them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Parameters {
    base: u64,
    mask: u64,
    scale: u64,
    most: u64,
    count: u32,
    stride: u32,
    added: u32,
    subtracted: u32,
    offset: u32,
    bytes: u32,
}

/// Keeps a sample from being reset while a batch copies it. Holding the sample itself would make its result seem
/// to need that batch.
struct Copied {
    usage: Usage,
    _sample: Arc<Sample>,
}

resource!(Copied);

impl Query {
    /// The samples that have values, or will have. A batch that the queue refused leaves its own without.
    pub(super) fn samples(&self) -> Vec<Arc<Sample>> {
        let counts = |sample: &&Arc<Sample>| sample.usage.is_recording() || sample.usage.last_use() != 0;
        self.0.samples.lock().iter().filter(counts).cloned().collect()
    }

    fn is_unsubmitted(&self) -> bool {
        self.0.samples.lock().last().is_some_and(|sample| sample.usage.is_recording())
    }

    fn is_ready(&self, device: &Device) -> bool {
        !self.is_unsubmitted() && device.has_reached(self.last_use())
    }

    /// The timeline value at which what has been submitted of it is done.
    fn last_use(&self) -> u64 {
        self.0.samples.lock().iter().map(|sample| sample.usage.last_use()).max().unwrap_or(0)
    }

    fn formula(&self, device: &Device) -> Formula {
        let sum = Formula { base: self.counted(), ..Formula::SUM };
        match self.0.kind {
            None => sum.timed(&device.clock),
            Some(QueryKind::TimeElapsed) => Formula::DIFFERENCE.timed(&device.clock),
            Some(QueryKind::SamplesPassed) => sum,
            Some(QueryKind::AnySamplesPassed) => Formula { most: 1, ..sum },
            Some(QueryKind::PrimitivesGenerated { .. }) if device.has(Capability::PrimitivesGenerated) => sum,
            // A sample of feedback has the primitives that were written, and then all that should have been.
            Some(QueryKind::PrimitivesWritten { .. }) => Formula { stride: 2, ..sum },
            Some(QueryKind::PrimitivesGenerated { .. }) => Formula { stride: 2, added: 1, ..sum },
            Some(QueryKind::FeedbackOverflow { .. }) => {
                Formula { base: sum.base, most: 1, ..Formula::DIFFERENCE }
            }
            Some(QueryKind::Statistic(statistic)) => {
                let (enabled, bit) = (statistics(device).as_raw(), 1 << statistic as u32);
                let (stride, added) = (enabled.count_ones(), (enabled & (bit - 1)).count_ones());
                if enabled & bit == 0 {
                    Formula { stride, most: 0, ..sum }
                } else {
                    Formula { stride, added, ..sum }
                }
            }
        }
    }

    /// Call it only once the GPU is done with the query.
    fn read(&self, device: &Device) -> Result<u64> {
        let mut values = Vec::new();
        for sample in self.samples() {
            values.extend_from_slice(&sample.values()?[..sample.value_count() as usize]);
        }
        Ok(self.formula(device).apply(&values))
    }
}

impl Recorder {
    /// Flushes if need be. `None` if it is not ready and `wait` is false.
    pub fn query_result(&mut self, query: &Query, wait: bool) -> Result<Option<u64>> {
        if query.is_unsubmitted() {
            self.flush()?;
        }
        if !wait && !self.device.has_reached(query.last_use()) {
            return Ok(None);
        }
        self.stall(query.last_use())?;
        query.read(&self.device).map(Some)
    }

    /// The result, if it is ready. It never flushes.
    pub fn known_result(&self, query: &Query) -> Result<Option<u64>> {
        query.is_ready(&self.device).then(|| query.read(&self.device)).transpose()
    }

    /// The same, but a caller that keeps asking will get it in the end.
    pub fn poll_query(&mut self, query: &Query) -> Result<Option<u64>> {
        // Results become available in order, so one that counted nothing takes its turn too.
        let awaited = query.0.follows.get().unwrap_or(query);
        if awaited.is_unsubmitted() && polling::persists(&query.0.polls) {
            self.flush()?;
        }
        awaited.is_ready(&self.device).then(|| query.read(&self.device)).transpose()
    }

    /// Has the GPU write an answer about a query that has ended. `to` has 4 or 8 bytes. Never waits.
    pub fn write_query(&mut self, query: &Query, answer: Answer, to: &Slice) -> Result<()> {
        let written = to.buffer.range(to.offset, to.size)?;
        if !matches!(to.size, 4 | 8) {
            return Err(Error::Unsupported("results of this size"));
        }
        let (formula, samples) = match answer {
            Answer::Result { most } => {
                let formula = query.formula(&self.device);
                (Formula { most: formula.most.min(most), ..formula }, query.samples())
            }
            Answer::Availability => (Formula { base: 1, ..Formula::SUM }, Vec::new()),
        };
        let values: u32 = samples.iter().map(|sample| sample.value_count()).sum();
        let input = self.scratch(u64::from(values) * 8)?;
        self.end_pass();
        let (storage, mut offset) = (input.buffer.storage(), 0);
        for sample in samples {
            offset += self.copy_sample(sample, &storage, offset, Flags::TYPE_64);
        }
        let Formula { base, stride, added, subtracted, mask, scale, most } = formula;
        let parameters = Parameters {
            base,
            mask,
            scale,
            most,
            count: values / stride,
            stride,
            added,
            subtracted: subtracted.unwrap_or(u32::MAX),
            offset: (written.start - self.window(&written).start) as u32,
            bytes: to.size as u32,
        };
        let parameters = bytemuck::bytes_of(&parameters);
        self.run_kernel(Run {
            kernel: Kernel::Tally,
            parameters,
            input,
            output: &to.buffer,
            written,
            groups: [1; 3],
        })
    }

    /// Copies the values of a sample that is not in the open pass, and gives their size.
    pub(super) fn copy_sample(
        &mut self,
        sample: Arc<Sample>,
        to: &Arc<Storage>,
        offset: u64,
        width: Flags,
    ) -> u64 {
        let size = u64::from(sample.value_count()) * if width.contains(Flags::TYPE_64) { 8 } else { 4 };
        let (pool, index, flags) = (sample.pool, sample.index, width | Flags::WAIT);
        self.batch.hold(&Arc::new(Copied { usage: Usage::default(), _sample: sample }));
        let bytes = End::Bytes(self.batch.hold(to), offset..offset + size);
        self.transfer(Transfer::CopyQuery { pool, index, dst: to.raw, offset, size, flags }, None, bytes);
        size
    }
}
