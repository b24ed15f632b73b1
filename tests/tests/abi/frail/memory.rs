//! Memory that is slow, stale or full.

use ash::vk::{self, MemoryPropertyFlags as Memory};
use verglas_tests::frail::{self, FORBID_UNCACHED_READS, Heap};
use verglas_tests::{expect_abort, with_environment};

use super::rig::{Rig, WRITE_COMBINED};
use super::{BARE_DRIVER, NO_VALIDATION};

const READ: &str = "the CPU read write-combined memory";

fn this_program() -> String {
    std::env::current_exe().unwrap().file_name().unwrap().to_str().unwrap().into()
}

#[test]
fn reading_write_combined_memory_ends_the_process() {
    let variables = [frail::DRIVER, NO_VALIDATION, (FORBID_UNCACHED_READS.0, &this_program())];
    expect_abort(&variables, READ, || {
        let rig = Rig::new();
        let buffer = rig.buffer(WRITE_COMBINED);
        buffer.set(0, 1);
        buffer.get(1024);
    });
    expect_abort(&variables, READ, || {
        let rig = Rig::new();
        let buffer = rig.buffer(WRITE_COMBINED);
        buffer.set(0, 1);
        rig.run(|_| {});
        buffer.get(0);
    });
}

#[test]
fn write_combined_memory_may_be_written_and_then_read_by_the_device() {
    with_environment(&[frail::DRIVER, NO_VALIDATION, (FORBID_UNCACHED_READS.0, &this_program())], || {
        let rig = Rig::new();
        let (upload, download) = (rig.buffer(WRITE_COMBINED), rig.buffer(Memory::HOST_CACHED));
        for word in [7, 8] {
            upload.set(0, word);
            rig.wait(rig.copy(&upload, &download));
            assert_eq!(download.get(0), word);
        }
    });
}

#[test]
fn a_test_s_own_read_is_not_blamed_on_verglas() {
    with_environment(&[frail::NON_COHERENT_DRIVER, NO_VALIDATION, FORBID_UNCACHED_READS], || {
        let rig = Rig::new();
        let buffer = rig.buffer(WRITE_COMBINED);
        rig.wait(rig.fill(&buffer, 7));
        assert_eq!(buffer.get(0), 7);
    });
}

#[test]
fn non_coherent_memory_is_stale_outside_what_is_invalidated_or_flushed() {
    with_environment(&[frail::NON_COHERENT_DRIVER, NO_VALIDATION], || {
        let rig = Rig::new();
        let (cached, coherent) = (rig.buffer(Memory::HOST_CACHED), rig.buffer(WRITE_COMBINED));
        let start = [vk::MappedMemoryRange::default().memory(cached.memory).size(256)];
        rig.wait(rig.fill(&cached, 7));
        assert_eq!(cached.get(0), 0);
        // SAFETY: the range is mapped and aligned.
        unsafe { rig.device.invalidate_mapped_memory_ranges(&start) }.unwrap();
        assert_eq!([cached.get(63), cached.get(64)], [7, 0]);

        cached.set(0, 8);
        rig.wait(rig.copy(&cached, &coherent));
        assert_eq!(coherent.get(0), 7);
        // SAFETY: as above.
        unsafe { rig.device.flush_mapped_memory_ranges(&start) }.unwrap();
        rig.wait(rig.copy(&cached, &coherent));
        assert_eq!(coherent.get(0), 8);
    });
}

#[test]
fn a_limited_video_heap_refuses_what_does_not_fit_until_something_is_freed() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        frail::limit_video_heap(3 << 20);
        let first = rig.allocate(Memory::DEVICE_LOCAL, 2 << 20).unwrap();
        assert_eq!(rig.allocate(Memory::DEVICE_LOCAL, 2 << 20), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
        rig.allocate(WRITE_COMBINED, 4 << 20).unwrap();
        // SAFETY: nothing uses it.
        unsafe { rig.device.free_memory(first, None) };
        rig.allocate(Memory::DEVICE_LOCAL, 3 << 20).unwrap();
        let counts = frail::counts();
        assert_eq!(
            [counts.bytes(Heap::Video), counts.bytes(Heap::System), counts.live("Memory")],
            [3 << 20, 4 << 20, 2]
        );
    });
}
