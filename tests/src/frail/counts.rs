//! What the frail driver has counted. The counts are the whole process's, so a test that reads them runs under
//! [`with_environment`](crate::with_environment).

use std::collections::BTreeMap;

use ash::vk;

use super::exported;

#[derive(Clone, Copy, Debug)]
pub enum Heap {
    Video,
    System,
}

/// Counts since the process began, or their change over some work.
#[derive(Clone, Debug, Default)]
pub struct Counts(BTreeMap<String, i64>);

/// The counts so far.
pub fn counts() -> Counts {
    type Visitor = extern "C" fn(&mut Counts, *const u8, usize, i64);
    extern "C" fn visit(counts: &mut Counts, name: *const u8, length: usize, count: i64) {
        // SAFETY: the driver passes a string's parts.
        let name = unsafe { std::slice::from_raw_parts(name, length) };
        counts.0.insert(String::from_utf8_lossy(name).into_owned(), count);
    }
    let mut counts = Counts::default();
    // SAFETY: this is the driver's signature.
    let read = unsafe { exported::<extern "C" fn(&mut Counts, Visitor)>(c"frail_counts") };
    read(&mut counts, visit);
    assert!(!counts.0.is_empty(), "no device has been opened on the frail driver");
    counts
}

/// How the counts change during `work`. Commands reach Vulkan only when they are flushed.
pub fn counts_of(work: impl FnOnce()) -> Counts {
    let before = counts();
    work();
    let mut change = counts();
    change.0.iter_mut().for_each(|(name, count)| *count -= before.get(name));
    change
}

impl Counts {
    fn get(&self, name: &str) -> i64 {
        self.0.get(name).copied().unwrap_or(0)
    }

    /// Calls of a function such as `vkCreateBuffer`. It must be listed in `tests/frail/src/calls.rs`.
    #[track_caller]
    pub fn calls(&self, function: &str) -> i64 {
        *self.0.get(function).unwrap_or_else(|| panic!("the frail driver does not count {function}"))
    }

    /// Objects of a kind such as `Buffer`, `ImageView` or `Memory`, from `tests/frail/src/objects.rs`.
    #[track_caller]
    pub fn live(&self, kind: &str) -> i64 {
        self.calls(&format!("live {kind}"))
    }

    /// Bytes that are allocated from a heap.
    pub fn bytes(&self, heap: Heap) -> i64 {
        self.get(&format!("heap {}", heap as usize))
    }

    /// Pipelines and libraries that were made with shader stages, and shader objects.
    pub fn compiles(&self) -> i64 {
        self.get("compiles")
    }

    /// Those of [`Self::compiles`] that the calling thread asked for.
    pub fn compiles_on_this_thread(&self) -> i64 {
        // SAFETY: it has no preconditions.
        self.get(&format!("compiles by {}", unsafe { libc::gettid() }))
    }

    /// Attachments of these aspects that passes began with `operation`. Depth and stencil count as one each.
    pub fn loads(&self, aspects: vk::ImageAspectFlags, operation: vk::AttachmentLoadOp) -> i64 {
        each(aspects).map(|aspect| self.get(&format!("load {aspect:?} {operation:?}"))).sum()
    }

    /// As [`Self::loads`], for store operations.
    pub fn stores(&self, aspects: vk::ImageAspectFlags, operation: vk::AttachmentStoreOp) -> i64 {
        each(aspects).map(|aspect| self.get(&format!("store {aspect:?} {operation:?}"))).sum()
    }

    pub fn resolve_attachments(&self) -> i64 {
        self.get("resolve attachments")
    }

    /// Barriers that make all memory visible to `MEMORY_READ`, and so flush every cache.
    pub fn whole_barriers(&self) -> i64 {
        self.get("whole barriers")
    }

    /// Image barriers that change a layout.
    pub fn transitions(&self) -> i64 {
        self.get("transitions")
    }
}

fn each(aspects: vk::ImageAspectFlags) -> impl Iterator<Item = vk::ImageAspectFlags> {
    (0..3).map(|bit| vk::ImageAspectFlags::from_raw(1 << bit)).filter(move |&aspect| aspects.contains(aspect))
}
