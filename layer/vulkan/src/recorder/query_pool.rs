//! Vulkan queries, handed out one at a time from pools that grow.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use crate::usage::{Usage, resource};
use crate::{Capability, Device, Result, Statistic};

const POOL_SIZE: u32 = 64;
/// The most values that a query gives: one for each statistic.
const MAX_VALUES: usize = Statistic::ComputeInvocations as usize + 1;

/// The queries of one type.
pub(super) struct QueryPools {
    pub kind: vk::QueryType,
    pools: Mutex<Vec<vk::QueryPool>>,
    free: Mutex<Vec<(vk::QueryPool, u32)>>,
    device: Arc<Device>,
}

/// One Vulkan query. It goes back to its pool when dropped.
pub(super) struct Sample {
    pub pool: vk::QueryPool,
    pub index: u32,
    pub usage: Usage,
    owner: Arc<QueryPools>,
}

resource!(Sample);

/// The statistics that a device can count.
pub(super) fn statistics(device: &Device) -> vk::QueryPipelineStatisticFlags {
    use vk::QueryPipelineStatisticFlags as Flags;
    let mut flags = Flags::from_raw((1 << MAX_VALUES) - 1);
    if !device.has(Capability::GeometryShader) {
        flags &= !(Flags::GEOMETRY_SHADER_INVOCATIONS | Flags::GEOMETRY_SHADER_PRIMITIVES);
    }
    if !device.has(Capability::Tessellation) {
        flags &=
            !(Flags::TESSELLATION_CONTROL_SHADER_PATCHES | Flags::TESSELLATION_EVALUATION_SHADER_INVOCATIONS);
    }
    flags
}

impl QueryPools {
    pub fn new(device: &Arc<Device>, kind: vk::QueryType) -> Arc<Self> {
        Arc::new(Self { kind, pools: Mutex::default(), free: Mutex::default(), device: device.clone() })
    }

    /// A query that is ready to begin.
    pub fn take(self: &Arc<Self>) -> Result<Arc<Sample>> {
        let mut free = self.free.lock();
        let (pool, index) = match free.pop() {
            Some(query) => query,
            None => {
                let mut info =
                    vk::QueryPoolCreateInfo::default().query_type(self.kind).query_count(POOL_SIZE);
                if self.kind == vk::QueryType::PIPELINE_STATISTICS {
                    info.pipeline_statistics = statistics(&self.device);
                }
                // SAFETY: the recorder asks only for types that the device has.
                let pool = unsafe { self.device.raw.create_query_pool(&info, None) }?;
                self.pools.lock().push(pool);
                free.extend((1..POOL_SIZE).map(|index| (pool, index)));
                (pool, 0)
            }
        };
        // SAFETY: batches hold the samples that they use, so a free one is idle.
        unsafe { self.device.raw.reset_query_pool(pool, index, 1) };
        Ok(Arc::new(Sample { pool, index, usage: Usage::default(), owner: self.clone() }))
    }
}

impl Sample {
    pub fn value_count(&self) -> u32 {
        match self.owner.kind {
            vk::QueryType::PIPELINE_STATISTICS => statistics(&self.owner.device).as_raw().count_ones(),
            vk::QueryType::TRANSFORM_FEEDBACK_STREAM_EXT => 2,
            _ => 1,
        }
    }

    /// Call it only once the batch has run. One that the queue refused has no results, and this would hang.
    pub fn values(&self) -> Result<[u64; MAX_VALUES]> {
        let (device, mut values) = (&self.owner.device, [[0; MAX_VALUES]]);
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: the query was ended and submitted, and there is room for the values of any type.
        unsafe { device.raw.get_query_pool_results(self.pool, self.index, &mut values, flags) }
            .map_err(|result| device.fail(result))?;
        Ok(values[0])
    }
}

impl Drop for Sample {
    fn drop(&mut self) {
        self.owner.free.lock().push((self.pool, self.index));
    }
}

impl Drop for QueryPools {
    fn drop(&mut self) {
        // SAFETY: samples hold their pools, so none is in use.
        self.pools
            .get_mut()
            .iter()
            .for_each(|&pool| unsafe { self.device.raw.destroy_query_pool(pool, None) });
    }
}
