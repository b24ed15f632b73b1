//! The queue that runs late.

use std::time::Duration;

use ash::vk;
use verglas_tests::with_environment;

use super::BARE_DRIVER;
use super::rig::{Rig, WRITE_COMBINED};

#[test]
fn a_submission_runs_only_when_it_is_waited_for() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        let buffer = rig.buffer(WRITE_COMBINED);
        let [first, _] = [1, 2].map(|word| rig.fill(&buffer, word));
        std::thread::sleep(Duration::from_millis(100));
        assert_eq!(buffer.get(0), 0);
        rig.wait(first);
        assert_eq!(buffer.get(0), 1);
        // SAFETY: one thread uses the device.
        unsafe { rig.device.device_wait_idle() }.unwrap();
        assert_eq!(buffer.get(0), 2);
    });
}

#[test]
fn memory_that_is_reused_too_early_gives_the_later_value() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        let [from, to] = [(); 2].map(|()| rig.buffer(WRITE_COMBINED));
        from.set(0, 1);
        let copied = rig.copy(&from, &to);
        std::thread::sleep(Duration::from_millis(100));
        from.set(0, 2);
        rig.wait(copied);
        assert_eq!(to.get(0), 2);
    });
}

#[test]
fn a_loop_that_polls_ends_but_not_at_once() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        let filled = rig.fill(&rig.buffer(WRITE_COMBINED), 1);
        // SAFETY: the semaphore is a timeline.
        let is_done = |_: &u32| unsafe { rig.device.get_semaphore_counter_value(rig.timeline) } == Ok(filled);
        assert!((0..1000).find(is_done).unwrap() > 10);
    });
}

#[test]
fn a_query_has_no_result_until_it_is_waited_for() {
    with_environment(BARE_DRIVER, || {
        let rig = Rig::new();
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(1);
        // SAFETY: the query is reset before it is written, and a result is one word.
        unsafe {
            let pool = rig.device.create_query_pool(&info, None).unwrap();
            rig.device.reset_query_pool(pool, 0, 1);
            let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
            rig.submit(rig.record(|commands| rig.device.cmd_write_timestamp2(commands, stage, pool, 0)));
            std::thread::sleep(Duration::from_millis(100));
            let ask = |flags| rig.device.get_query_pool_results(pool, 0, &mut [0_u32], flags);
            assert_eq!(ask(vk::QueryResultFlags::empty()), Err(vk::Result::NOT_READY));
            assert_eq!(ask(vk::QueryResultFlags::WAIT), Ok(()));
        }
    });
}
