//! Which memory types suit which use.

use ash::vk::{self, MemoryPropertyFlags as Flags};

use crate::{Adapter, BufferUsage};

/// Any other property, such as protection or lazy allocation, makes a type unfit.
const PLAIN: Flags = Flags::from_raw(
    Flags::DEVICE_LOCAL.as_raw()
        | Flags::HOST_VISIBLE.as_raw()
        | Flags::HOST_COHERENT.as_raw()
        | Flags::HOST_CACHED.as_raw(),
);

/// How a resource is used, as far as that decides where it lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Image,
    /// May be out of the CPU's reach.
    Static,
    /// Coherent, and near the GPU.
    Dynamic,
    /// Coherent, and cached if possible.
    Readback,
    /// The source of an upload: coherent system memory, which leaves video memory to what is read often.
    Staging,
    /// The back end's own readback: cached, even at the price of coherence. The CPU never writes it.
    Download,
}

impl Placement {
    const ALL: [Self; 6] =
        [Self::Image, Self::Static, Self::Dynamic, Self::Readback, Self::Staging, Self::Download];
}

impl From<BufferUsage> for Placement {
    fn from(usage: BufferUsage) -> Self {
        match usage {
            BufferUsage::Static => Self::Static,
            BufferUsage::Dynamic => Self::Dynamic,
            BufferUsage::Readback => Self::Readback,
        }
    }
}

pub(super) struct Types {
    properties: vk::PhysicalDeviceMemoryProperties,
    kind: vk::PhysicalDeviceType,
    /// By placement, the types that will do, best first.
    rankings: [Vec<u32>; Placement::ALL.len()],
}

impl Types {
    pub fn of(adapter: &Adapter) -> Self {
        // SAFETY: the adapter's instance is alive.
        Self::new(
            unsafe { adapter.instance.raw.get_physical_device_memory_properties(adapter.raw) },
            adapter.kind,
        )
    }

    fn new(properties: vk::PhysicalDeviceMemoryProperties, kind: vk::PhysicalDeviceType) -> Self {
        let unranked = Self { properties, kind, rankings: Default::default() };
        Self { rankings: Placement::ALL.map(|placement| unranked.rank(placement)), ..unranked }
    }

    fn rank(&self, placement: Placement) -> Vec<u32> {
        let mut types: Vec<_> =
            self.plain().filter_map(|index| Some((self.merits(index, placement)?, index))).collect();
        // The sort is stable, so the driver's order decides between equals.
        types.sort_by_key(|&(merits, _)| std::cmp::Reverse(merits));
        types.into_iter().map(|(_, index)| index).collect()
    }

    /// What speaks for a type, weightiest first, or `None` if it will not do.
    fn merits(&self, index: u32, placement: Placement) -> Option<[bool; 3]> {
        let [local, visible, coherent, cached] =
            [Flags::DEVICE_LOCAL, Flags::HOST_VISIBLE, Flags::HOST_COHERENT, Flags::HOST_CACHED]
                .map(|flag| self.flags(index).contains(flag));
        let roomy = self.window(index).is_none();
        match placement {
            Placement::Static if self.kind != vk::PhysicalDeviceType::DISCRETE_GPU => {
                Some([coherent, local, cached])
            }
            Placement::Image | Placement::Static => Some([roomy, local, !visible]),
            // Memory that is both local and cached is shared with the CPU. Other cached memory is snooped,
            // which slows the GPU.
            Placement::Dynamic => coherent.then_some([local, cached == local, true]),
            Placement::Readback => coherent.then_some([cached, !local, roomy]),
            Placement::Staging => coherent.then_some([!local, cached, roomy]),
            Placement::Download => {
                (cached || (coherent && !self.has_cached())).then_some([coherent, !local, roomy])
            }
        }
    }

    fn plain(&self) -> impl Iterator<Item = u32> {
        (0..self.properties.memory_type_count).filter(|&index| PLAIN.contains(self.flags(index)))
    }

    /// `allowed` has a bit for each type that the resource can live in.
    pub fn ranked(&self, placement: Placement, allowed: u32) -> impl Iterator<Item = u32> {
        self.rankings[placement as usize].iter().copied().filter(move |index| allowed >> index & 1 != 0)
    }

    pub fn flags(&self, index: u32) -> Flags {
        self.properties.memory_types[index as usize].property_flags
    }

    pub fn has_cached(&self) -> bool {
        self.plain().any(|index| self.flags(index).contains(Flags::HOST_CACHED))
    }

    pub fn is_video(&self, index: u32) -> bool {
        self.flags(index).contains(Flags::DEVICE_LOCAL)
    }

    pub fn heap(&self, index: u32) -> usize {
        self.properties.memory_types[index as usize].heap_index as usize
    }

    pub fn share_heap(&self, one: u32, other: u32) -> bool {
        self.heap(one) == self.heap(other)
    }

    pub fn heap_bytes(&self, index: u32) -> u64 {
        self.properties.memory_heaps[self.heap(index)].size
    }

    /// The size of the type's heap, if that is the small part of a card's video memory that the CPU can reach.
    pub fn window(&self, index: u32) -> Option<u64> {
        let bytes = self.heap_bytes(index);
        let is_window = self.kind == vk::PhysicalDeviceType::DISCRETE_GPU
            && self.flags(index).contains(Flags::DEVICE_LOCAL | Flags::HOST_VISIBLE)
            && self.plain().any(|other| self.is_video(other) && self.heap_bytes(other) > bytes);
        is_window.then_some(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each type is its property bits and its heap; each heap is its MiB.
    fn device(kind: vk::PhysicalDeviceType, types: &[(u32, u32)], heaps: &[u64]) -> Types {
        let memory_type =
            |&(bits, heap_index)| vk::MemoryType { property_flags: Flags::from_raw(bits), heap_index };
        let types: Vec<_> = types.iter().map(memory_type).collect();
        let heaps: Vec<_> = heaps.iter().map(|size| vk::MemoryHeap::default().size(size << 20)).collect();
        Types::new(
            vk::PhysicalDeviceMemoryProperties::default().memory_types(&types).memory_heaps(&heaps),
            kind,
        )
    }

    fn best(types: &Types) -> [u32; 6] {
        Placement::ALL.map(|placement| types.ranked(placement, !0).next().unwrap())
    }

    #[test]
    fn on_a_card_only_dynamic_buffers_go_in_the_window() {
        let types = [(0x1, 0), (0x6, 1), (0x7, 2), (0xe, 1), (0xc1, 0)];
        let radeon = device(vk::PhysicalDeviceType::DISCRETE_GPU, &types, &[16384, 16384, 256]);
        assert_eq!(best(&radeon), [0, 0, 2, 3, 3, 3]);
        assert_eq!(radeon.ranked(Placement::Image, !0).collect::<Vec<_>>(), [0, 1, 3, 2]);
        assert_eq!([0, 1, 2].map(|index| radeon.window(index)), [None, None, Some(256 << 20)]);
    }

    #[test]
    fn an_image_may_overflow_into_system_memory_that_cannot_be_mapped() {
        let geforce =
            device(vk::PhysicalDeviceType::DISCRETE_GPU, &[(0, 1), (0x1, 0), (0x6, 1)], &[8192, 16384]);
        assert_eq!(geforce.ranked(Placement::Image, 0b011).collect::<Vec<_>>(), [1, 0]);
    }

    #[test]
    fn buffers_are_cached_where_the_gpu_shares_such_memory() {
        let types = [(0x7, 0), (0xf, 0), (0xb, 0), (0x11, 0)];
        assert_eq!(
            best(&device(vk::PhysicalDeviceType::INTEGRATED_GPU, &types, &[4096])),
            [0, 1, 1, 1, 1, 1]
        );
    }

    #[test]
    fn downloads_are_uncached_only_if_everything_is() {
        let downloads = |types| {
            let types = device(vk::PhysicalDeviceType::INTEGRATED_GPU, types, &[4096]);
            types.ranked(Placement::Download, !0).collect::<Vec<_>>()
        };
        assert_eq!(downloads(&[(0x7, 0), (0xb, 0)]), [1]);
        assert_eq!(downloads(&[(0x7, 0)]), [0]);
    }
}
