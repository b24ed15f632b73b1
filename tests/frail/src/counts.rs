//! The named counts that tests read. `tests/src/frail/counts.rs` knows the names.

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::sync::Mutex;

static COUNTS: Mutex<BTreeMap<String, i64>> = Mutex::new(BTreeMap::new());

pub fn add(name: &str, amount: i64) {
    *COUNTS.lock().unwrap().entry(name.into()).or_default() += amount;
}

/// Calls `visit` with `state`, and with each count's name, the name's length and the count.
#[unsafe(no_mangle)]
extern "C" fn frail_counts(state: *mut c_void, visit: extern "C" fn(*mut c_void, *const u8, usize, i64)) {
    for (name, &count) in COUNTS.lock().unwrap().iter() {
        visit(state, name.as_ptr(), name.len(), count);
    }
}
