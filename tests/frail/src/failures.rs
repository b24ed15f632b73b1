//! Calls that fail, or hang, when a test says so.

use std::ffi::{CStr, c_char};
use std::sync::{Condvar, Mutex};

use ash::vk;

use crate::Pointer;

struct Plan {
    /// Only the functions whose names start with this are counted. The validation layer takes every
    /// submission to succeed, so the empty prefix leaves those out.
    prefix: String,
    /// How many calls succeed first.
    spared: u32,
    result: vk::Result,
}

static PLAN: Mutex<Option<Plan>> = Mutex::new(None);

/// Makes one call fail with `result`: that of a function named `prefix...`, after `spared` others.
#[unsafe(no_mangle)]
unsafe extern "C" fn frail_plan(prefix: *const c_char, spared: u32, result: vk::Result) {
    // SAFETY: the test passes a C string.
    let prefix = unsafe { CStr::from_ptr(prefix) }.to_string_lossy().into_owned();
    *PLAN.lock().unwrap() = Some(Plan { prefix, spared, result });
}

/// Drops the plan, and says whether its call had failed.
#[unsafe(no_mangle)]
extern "C" fn frail_has_failed() -> bool {
    PLAN.lock().unwrap().take().is_none()
}

enum Hold {
    None,
    /// The next call of this function will hang.
    Planned(String),
    Hanging,
}

static HOLD: Mutex<Hold> = Mutex::new(Hold::None);
static HOLD_CHANGED: Condvar = Condvar::new();

/// Makes the next call of the function `name` hang until `frail_let_go`.
#[unsafe(no_mangle)]
unsafe extern "C" fn frail_hold(name: *const c_char) {
    // SAFETY: the test passes a C string.
    *HOLD.lock().unwrap() = Hold::Planned(unsafe { CStr::from_ptr(name) }.to_string_lossy().into_owned());
}

/// Waits until that call hangs.
#[unsafe(no_mangle)]
extern "C" fn frail_await_hold() {
    drop(HOLD_CHANGED.wait_while(HOLD.lock().unwrap(), |hold| !matches!(hold, Hold::Hanging)));
}

#[unsafe(no_mangle)]
extern "C" fn frail_let_go() {
    *HOLD.lock().unwrap() = Hold::None;
    HOLD_CHANGED.notify_all();
}

fn hang_if_planned(name: &str) {
    let mut hold = HOLD.lock().unwrap();
    if matches!(&*hold, Hold::Planned(planned) if planned == name) {
        *hold = Hold::Hanging;
        HOLD_CHANGED.notify_all();
        drop(HOLD_CHANGED.wait_while(hold, |hold| matches!(hold, Hold::Hanging)));
    }
}

fn planned(name: &str) -> Option<vk::Result> {
    hang_if_planned(name);
    let mut slot = PLAN.lock().unwrap();
    let counts =
        |prefix: &str| if prefix.is_empty() { name != "vkQueueSubmit2" } else { name.starts_with(prefix) };
    let plan = slot.as_mut().filter(|plan| counts(&plan.prefix))?;
    if plan.spared > 0 {
        plan.spared -= 1;
        return None;
    }
    eprintln!("frail: {name} returns {:?}", plan.result);
    slot.take().map(|plan| plan.result)
}

/// The functions in brackets all take a device, a description, an allocator and a place for the result.
macro_rules! fallible {
    ([$($maker:ident)*] $($name:ident($($argument:ident: $type:ty),*);)*) => {
        wrappers! { real:
            $(fn $name($($argument: $type),*) -> vk::Result {
                planned(stringify!($name)).unwrap_or_else(|| real($($argument),*))
            })*
            $(fn $maker(device: Pointer, info: Pointer, allocator: Pointer, made: Pointer) -> vk::Result {
                planned(stringify!($maker)).unwrap_or_else(|| real(device, info, allocator, made))
            })*
            // A presentation that fails still takes its image and waits for its semaphore.
            fn vkQueuePresentKHR(queue: Pointer, info: Pointer) -> vk::Result {
                let result = real(queue, info);
                planned("vkQueuePresentKHR").unwrap_or(result)
            }
        }
    };
}

fallible! {
    [
        vkAllocateMemory vkCreateBuffer vkCreateBufferView vkCreateCommandPool vkCreateDescriptorPool
        vkCreateDescriptorSetLayout vkCreateDescriptorUpdateTemplate vkCreateImage vkCreateImageView
        vkCreatePipelineLayout vkCreateQueryPool vkCreateSampler vkCreateSemaphore vkCreateShaderModule
        vkCreateSwapchainKHR
    ]
    vkAcquireNextImageKHR(device: Pointer, swapchain: u64, timeout: u64, semaphore: u64, fence: u64, index: Pointer);
    vkAllocateCommandBuffers(device: Pointer, info: Pointer, made: Pointer);
    vkAllocateDescriptorSets(device: Pointer, info: Pointer, made: Pointer);
    vkBeginCommandBuffer(commands: Pointer, info: Pointer);
    vkBindBufferMemory(device: Pointer, buffer: u64, memory: u64, offset: u64);
    vkBindImageMemory(device: Pointer, image: u64, memory: u64, offset: u64);
    vkCreateComputePipelines(device: Pointer, cache: u64, count: u32, infos: Pointer, allocator: Pointer, made: Pointer);
    vkCreateGraphicsPipelines(device: Pointer, cache: u64, count: u32, infos: Pointer, allocator: Pointer, made: Pointer);
    vkEndCommandBuffer(commands: Pointer);
    vkMapMemory(device: Pointer, memory: u64, offset: u64, size: u64, flags: u32, mapped: Pointer);
    vkQueueSubmit2(queue: Pointer, count: u32, infos: Pointer, fence: u64);
}
