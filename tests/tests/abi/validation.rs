//! The harness's own check of the Vulkan validation layer, on which every other test relies.

use std::panic::{AssertUnwindSafe, catch_unwind};

use verglas_tests::frail::vk;
use verglas_tests::*;

#[test]
fn a_validation_message_fails_the_test_in_which_it_comes() {
    // In a process of its own, so that no other test gets the blame.
    with_environment(&[], || {
        let gl = Gl::compatibility();
        let info = vk::InstanceCreateInfo::default().flags(vk::InstanceCreateFlags::from_raw(1 << 30));
        // SAFETY: the flag means nothing, so the loader and the driver pass over it.
        unsafe {
            let entry = ash::Entry::load().unwrap();
            entry.create_instance(&info, None).inspect(|instance| instance.destroy_instance(None)).ok();
        }
        let failure =
            catch_unwind(AssertUnwindSafe(|| drop(gl))).expect_err("the layer needs `ci/env/with validate`");
        assert!(failure.downcast_ref::<String>().unwrap().contains("VUID-VkInstanceCreateInfo-flags"));
    });
}
