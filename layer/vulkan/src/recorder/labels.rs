//! Debug labels, for frame debuggers. Groups that are open at a flush are closed, and opened again after it.

use super::Recorder;
use crate::batch::Large;
use crate::device::c_label;

impl Recorder {
    pub fn push_label(&mut self, label: &str) {
        let label = c_label(label);
        self.record_label(Large::BeginLabel(label.clone()));
        self.labels.push(label);
    }

    pub fn pop_label(&mut self) {
        if !self.labels.is_empty() {
            self.record_label(Large::EndLabel);
            self.labels.pop();
        }
    }

    pub fn insert_label(&mut self, label: &str) {
        self.record_label(Large::InsertLabel(c_label(label)));
    }

    fn record_label(&mut self, label: Large) {
        // A label has no way to fail. The next command will meet what kept the batch from being submitted.
        _ = self.limit_batch();
        self.batch.record_large(label);
    }

    pub(super) fn close_labels(&mut self) {
        self.labels.iter().for_each(|_| self.batch.record_large(Large::EndLabel));
    }

    pub(super) fn reopen_labels(&mut self) {
        self.labels.iter().for_each(|label| self.batch.record_large(Large::BeginLabel(label.clone())));
    }
}
