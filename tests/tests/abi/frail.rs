//! The frail driver itself: each of its checks catches the fault that it is there for.

mod counts;
mod images;
mod layouts;
mod memory;
mod queue;
mod rig;

use verglas_tests::frail::DRIVER;

/// These tests misuse Vulkan on purpose, and it is the driver that must notice.
const NO_VALIDATION: (&str, &str) = ("VK_INSTANCE_LAYERS", "");
const BARE_DRIVER: &[(&str, &str)] = &[DRIVER, NO_VALIDATION];
