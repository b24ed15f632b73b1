//! Debug labels, for frame debuggers. Groups that are open at a flush are closed, and opened again after it.

use std::ffi::CStr;

use ash::vk;

use super::Recorder;
use crate::device::c_label;

impl Recorder {
    pub fn push_label(&mut self, label: &str) {
        let label = c_label(label);
        self.begin_label(&label);
        self.labels.push(label);
    }

    pub fn pop_label(&mut self) {
        if self.labels.pop().is_some() {
            self.end_label();
        }
    }

    pub fn insert_label(&mut self, label: &str) {
        if let Some(debug) = self.device.debug_utils() {
            let label = c_label(label);
            let info = vk::DebugUtilsLabelEXT::default().label_name(&label);
            record!(@call debug.cmd_insert_debug_utils_label(self.batch.main.raw, &info));
        }
    }

    pub(super) fn close_labels(&self) {
        self.labels.iter().for_each(|_| self.end_label());
    }

    pub(super) fn reopen_labels(&self) {
        self.labels.iter().for_each(|label| self.begin_label(label));
    }

    fn begin_label(&self, label: &CStr) {
        if let Some(debug) = self.device.debug_utils() {
            let info = vk::DebugUtilsLabelEXT::default().label_name(label);
            record!(@call debug.cmd_begin_debug_utils_label(self.batch.main.raw, &info));
        }
    }

    fn end_label(&self) {
        if let Some(debug) = self.device.debug_utils() {
            record!(@call debug.cmd_end_debug_utils_label(self.batch.main.raw));
        }
    }
}
