//! Queries.
//!
//! A Vulkan query cannot outlive its render pass, and only one of a type can run at a time. So a [`Query`] is
//! a sum of samples: each covers a stretch of draws, and is shared by all the queries that were active then.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use ash::vk::{self, QueryType};
use parking_lot::Mutex;

use super::query_pool::{QueryPools, Sample};
use super::{Dirty, Recorder};
use crate::batch::Command;
use crate::buffer::Storage;
use crate::quirk::Quirk;
use crate::usage::handle;
use crate::{Capability, Device, Error, QueryKind, Result};

#[derive(Clone)]
pub struct Query(pub(super) Arc<Tally>);

handle!(Query);

#[derive(Default)]
pub(super) struct Tally {
    /// `None` for a timestamp.
    pub kind: Option<QueryKind>,
    pub samples: Mutex<Vec<Arc<Sample>>>,
    /// What the CPU has counted, where the device cannot count primitives.
    counted: AtomicU64,
    /// The recorder's count of passes when the last sample was taken.
    last_pass: AtomicU64,
    /// How often the result was asked for before the last sample was submitted.
    pub polls: AtomicU32,
    /// If it ended with no samples, the last query before it that had some.
    pub follows: OnceLock<Query>,
    /// The result as a condition reads it.
    pub predicate: OnceLock<Arc<Storage>>,
}

/// A type of Vulkan query, and the vertex stream that it watches.
type Counter = (QueryType, u32);

#[derive(Default)]
pub(super) struct Queries {
    pools: Vec<Arc<QueryPools>>,
    pub active: Vec<Query>,
    /// The last query to have ended with samples.
    latest: Option<Query>,
    running: Vec<(Counter, Arc<Sample>)>,
}

impl QueryKind {
    fn counts_primitives(self) -> bool {
        matches!(
            self,
            Self::PrimitivesGenerated { .. } | Self::PrimitivesWritten { .. } | Self::FeedbackOverflow { .. }
        )
    }
}

impl Queries {
    pub fn counts_primitives(&self) -> bool {
        self.active.iter().any(|query| query.0.kind.is_some_and(QueryKind::counts_primitives))
    }

    /// Adds the primitives of a draw, and how many of them were written if it was captured.
    pub fn count(&self, generated: u64, written: Option<u64>) {
        for query in &self.active {
            let count = match (query.0.kind, written) {
                (Some(QueryKind::PrimitivesGenerated { .. }), _) => generated,
                (Some(QueryKind::PrimitivesWritten { .. }), Some(written)) => written,
                (Some(QueryKind::FeedbackOverflow { .. }), Some(written)) => generated - written,
                _ => 0,
            };
            query.0.counted.fetch_add(count, Relaxed);
        }
    }
}

impl Query {
    fn new(kind: Option<QueryKind>) -> Self {
        Self(Arc::new(Tally { kind, ..Tally::default() }))
    }

    pub(super) fn counted(&self) -> u64 {
        self.0.counted.load(Relaxed)
    }

    fn counters(&self, device: &Device) -> impl Iterator<Item = Counter> + use<> {
        let (kind, streams) = match self.0.kind {
            None | Some(QueryKind::TimeElapsed) => (QueryType::TIMESTAMP, 0..0),
            Some(QueryKind::SamplesPassed | QueryKind::AnySamplesPassed) => (QueryType::OCCLUSION, 0..1),
            Some(QueryKind::Statistic(_)) => (QueryType::PIPELINE_STATISTICS, 0..1),
            Some(_) if !device.has(Capability::NativeFeedback) => {
                (QueryType::TRANSFORM_FEEDBACK_STREAM_EXT, 0..0)
            }
            Some(QueryKind::PrimitivesGenerated { stream })
                if device.has(Capability::PrimitivesGenerated) =>
            {
                (QueryType::PRIMITIVES_GENERATED_EXT, stream..stream + 1)
            }
            // Without a query of its own, only primitives that are being captured can be counted.
            Some(
                QueryKind::PrimitivesGenerated { stream }
                | QueryKind::PrimitivesWritten { stream }
                | QueryKind::FeedbackOverflow { stream: Some(stream) },
            ) => (QueryType::TRANSFORM_FEEDBACK_STREAM_EXT, stream..stream + 1),
            Some(QueryKind::FeedbackOverflow { stream: None }) => {
                (QueryType::TRANSFORM_FEEDBACK_STREAM_EXT, 0..device.limits().feedback_streams)
            }
        };
        streams.map(move |stream| (kind, stream))
    }
}

impl Recorder {
    /// Any number of queries may be active. The recorder's own clears and blits are not counted.
    pub fn begin_query(&mut self, kind: QueryKind) -> Result<Query> {
        let query = Query::new(Some(kind));
        let supported = |(kind, stream): Counter| match kind {
            QueryType::OCCLUSION => true,
            QueryType::PIPELINE_STATISTICS => self.device.has(Capability::PipelineStatistics),
            _ => stream < self.device.limits().feedback_streams,
        };
        if !query.counters(&self.device).all(supported) {
            return Err(Error::Unsupported("this kind of query"));
        }
        if kind == QueryKind::TimeElapsed {
            self.write_timestamp(&query)?;
        } else {
            self.suspend_queries();
            self.queries.active.push(query.clone());
        }
        Ok(query)
    }

    pub fn end_query(&mut self, query: &Query) -> Result<()> {
        if query.0.kind == Some(QueryKind::TimeElapsed) {
            return self.write_timestamp(query);
        }
        self.suspend_queries();
        self.queries.active.retain(|active| active != query);
        if !query.0.samples.lock().is_empty() {
            self.queries.latest = Some(query.clone());
        } else if let Some(latest) = &self.queries.latest {
            query.0.follows.get_or_init(|| latest.clone());
        }
        Ok(())
    }

    /// A query whose result is the time, in nanoseconds, at which earlier commands finished.
    pub fn timestamp(&mut self) -> Result<Query> {
        let query = Query::new(None);
        self.write_timestamp(&query).map(|()| query)
    }

    /// Whether the open pass must end before the GPU can use the query's result.
    pub fn is_in_open_pass(&self, query: &Query) -> bool {
        self.batch.pass.is_some() && query.0.last_pass.load(Relaxed) == self.counters.passes
    }

    fn take_sample(&mut self, kind: QueryType) -> Result<Arc<Sample>> {
        let pools = &mut self.queries.pools;
        let index = pools.iter().position(|pools| pools.kind == kind).unwrap_or_else(|| {
            pools.push(QueryPools::new(&self.device, kind));
            pools.len() - 1
        });
        let sample = pools[index].take()?;
        self.batch.hold(&sample);
        Ok(sample)
    }

    fn write_timestamp(&mut self, query: &Query) -> Result<()> {
        if !self.device.has(Capability::Timestamps) {
            return Err(Error::Unsupported("timestamps"));
        }
        self.limit_batch()?;
        if self.device.adapter().has_quirk(Quirk::TimesWholePasses) {
            self.end_pass();
        }
        let sample = self.take_sample(QueryType::TIMESTAMP)?;
        self.record(Command::Timestamp { index: sample.index, pool: sample.pool });
        self.batch.pass.iter_mut().for_each(|pass| pass.is_timed = true);
        query.0.samples.lock().push(sample);
        self.queries.latest = Some(query.clone());
        query.0.last_pass.store(self.counters.passes, Relaxed);
        Ok(())
    }

    /// Starts a sample for each counter that an active query watches, and the condition.
    pub(super) fn resume_queries(&mut self) -> Result<()> {
        self.resume_condition();
        for index in 0..self.queries.active.len() {
            let query = self.queries.active[index].clone();
            query.0.last_pass.store(self.counters.passes, Relaxed);
            for counter in query.counters(&self.device) {
                let running = self.queries.running.iter().find(|running| running.0 == counter);
                let sample = match running {
                    Some((_, sample)) => sample.clone(),
                    None => self.begin_sample(counter)?,
                };
                let mut samples = query.0.samples.lock();
                if !samples.iter().rev().take(4).any(|known| Arc::ptr_eq(known, &sample)) {
                    samples.push(sample);
                }
            }
        }
        Ok(())
    }

    fn begin_sample(&mut self, (kind, stream): Counter) -> Result<Arc<Sample>> {
        let sample = self.take_sample(kind)?;
        let counts = self.queries.active.iter().any(|query| query.0.kind == Some(QueryKind::SamplesPassed));
        let precise = kind == QueryType::OCCLUSION && counts && self.device.has(Capability::PreciseOcclusion);
        let flags = if precise { vk::QueryControlFlags::PRECISE } else { vk::QueryControlFlags::empty() };
        self.record(Command::BeginQuery { index: sample.index, stream, flags, pool: sample.pool });
        self.queries.running.push(((kind, stream), sample.clone()));
        Ok(sample)
    }

    /// Ends the running samples and the condition. The next draw starts them anew.
    pub(super) fn suspend_queries(&mut self) {
        self.suspend_condition();
        while let Some(((_, stream), sample)) = self.queries.running.pop() {
            self.record(Command::EndQuery { index: sample.index, stream, pool: sample.pool });
        }
        self.dirty |= Dirty::QUERIES | Dirty::EMULATION;
    }
}
