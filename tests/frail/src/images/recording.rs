//! What is known of each command buffer.

use std::collections::BTreeMap;
use std::sync::Mutex;

use ash::vk::{self, CommandBuffer};

use super::descriptors::Bindings;
use super::layouts::Use;
use super::passes::{Pass, Writes};
use crate::{Pointer, slice};

#[derive(Default)]
pub(super) struct Recording {
    pub uses: Vec<Use>,
    pub pass: Option<Pass>,
    pub writes: Writes,
    pub bindings: BTreeMap<vk::PipelineBindPoint, Bindings>,
}

static RECORDINGS: Mutex<BTreeMap<CommandBuffer, Recording>> = Mutex::new(BTreeMap::new());

pub(super) fn with<T>(commands: CommandBuffer, action: impl FnOnce(&mut Recording) -> T) -> T {
    action(RECORDINGS.lock().unwrap().entry(commands).or_default())
}

pub(super) fn note(commands: CommandBuffer, uses: impl IntoIterator<Item = Use>) {
    with(commands, |recording| recording.uses.extend(uses));
}

impl Recording {
    pub fn run_shaders(&mut self, point: vk::PipelineBindPoint) {
        self.bindings.entry(point).or_default().note_uses(&mut self.uses);
    }

    fn draw(&mut self) {
        self.run_shaders(vk::PipelineBindPoint::GRAPHICS);
        if let Some(pass) = &mut self.pass {
            pass.mark_written(self.writes.aspects());
        }
    }
}

macro_rules! work {
    ($($name:ident($($argument:ident: $type:ty),*) => $action:expr;)*) => {
        wrappers! { real:
            $(fn $name(commands: CommandBuffer $(, $argument: $type)*) {
                with(commands, $action);
                real(commands $(, $argument)*);
            })*
            fn vkBeginCommandBuffer(commands: CommandBuffer, info: Pointer) -> vk::Result {
                with(commands, std::mem::take);
                real(commands, info)
            }
            fn vkQueueSubmit2(queue: Pointer, count: u32, infos: *const vk::SubmitInfo2<'static>, fence: u64) -> vk::Result {
                for info in slice(infos, count) {
                    for each in slice(info.p_command_buffer_infos, info.command_buffer_info_count) {
                        with(each.command_buffer, |recording| recording.uses.iter().for_each(Use::apply));
                    }
                }
                real(queue, count, infos, fence)
            }
        }
    };
}

fn dispatch(recording: &mut Recording) {
    recording.run_shaders(vk::PipelineBindPoint::COMPUTE);
}

work! {
    vkCmdDispatch(x: u32, y: u32, z: u32) => dispatch;
    vkCmdDispatchIndirect(buffer: u64, offset: u64) => dispatch;
    vkCmdDraw(count: u32, instances: u32, first: u32, first_instance: u32) => Recording::draw;
    vkCmdDrawIndexed(count: u32, instances: u32, first: u32, base: i32, first_instance: u32) => Recording::draw;
    vkCmdDrawIndirect(buffer: u64, offset: u64, count: u32, stride: u32) => Recording::draw;
    vkCmdDrawIndexedIndirect(buffer: u64, offset: u64, count: u32, stride: u32) => Recording::draw;
    vkCmdDrawIndirectCount(buffer: u64, offset: u64, counter: u64, at: u64, most: u32, stride: u32) => Recording::draw;
    vkCmdDrawIndexedIndirectCount(buffer: u64, offset: u64, counter: u64, at: u64, most: u32, stride: u32) => Recording::draw;
    vkCmdDrawIndirectByteCountEXT(instances: u32, first: u32, counter: u64, at: u64, less: u32, stride: u32) => Recording::draw;
}
