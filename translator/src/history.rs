//! The generated stages that an application drew with, kept between its runs.
//!
//! An entry holds GLSL and not the state that it came from, so one that a later version would write otherwise is
//! never asked for, and ages out.

use std::hash::Hash;
use std::io;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::Variant;
use crate::store::{Store, digest};

const MAX_BYTES: u64 = 128 << 20;
const MAX_ENTRIES: usize = 256;

/// A pair of stages for [`compile_generated`](crate::compile_generated), and a variant of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Drawn {
    pub vertex: Arc<str>,
    pub fragment: Arc<str>,
    pub variant: Variant,
}

/// One application's file. Processes may share it; one that is damaged counts as empty.
pub struct History {
    store: Store,
    key: u128,
}

impl History {
    /// The history under the cache `directory` of `owner`, which names the application and the device.
    pub fn new(directory: &Path, owner: impl Hash) -> Self {
        let store = Store::new(directory.join("fixed-function"), MAX_BYTES);
        Self { store, key: digest((env!("CARGO_PKG_VERSION"), owner)) }
    }

    /// The entries, with those of the latest run first.
    pub fn read(&self) -> Vec<Drawn> {
        let bytes = self.store.get(self.key).unwrap_or_default();
        let mut rest = &bytes[..];
        let next = || {
            let drawn;
            (drawn, rest) = postcard::take_from_bytes(rest).ok()?;
            Some(drawn)
        };
        std::iter::from_fn(next).take(MAX_ENTRIES).collect()
    }

    /// Puts `latest` before the entries that the file has, and drops the last of them if it is full.
    pub fn add(&self, latest: &[Drawn]) -> io::Result<()> {
        let (earlier, mut seen, mut bytes) = (self.read(), FxHashSet::default(), Vec::new());
        for drawn in latest.iter().chain(&earlier).filter(|&drawn| seen.insert(drawn)).take(MAX_ENTRIES) {
            let entry = postcard::to_allocvec(drawn).map_err(|error| io::Error::other(error.to_string()))?;
            if bytes.len() + entry.len() <= self.store.max_value_bytes() {
                bytes.extend(entry);
            }
        }
        self.store.put(self.key, &bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::VariantFlags;

    fn drawn(number: usize, length: usize) -> Drawn {
        let variant = Variant { flags: VariantFlags::FLAT_SHADE, ..Variant::default() };
        Drawn { vertex: number.to_string().into(), fragment: "\n".repeat(length).into(), variant }
    }

    #[test]
    fn runs_add_to_their_own_history_and_the_oldest_entries_make_room() {
        let directory = std::env::temp_dir().join(format!("verglas-history-{}", std::process::id()));
        let open = |owner| History::new(&directory, owner);
        open("game").add(&[drawn(1, 1), drawn(2, 1)]).unwrap();
        open("game").add(&[drawn(3, 1), drawn(2, 1)]).unwrap();
        assert_eq!(open("game").read(), [drawn(3, 1), drawn(2, 1), drawn(1, 1)]);
        assert_eq!(open("another").read(), []);

        let many: Vec<_> = (10..10 + MAX_ENTRIES).map(|number| drawn(number, 1)).collect();
        open("game").add(&many).unwrap();
        assert_eq!(open("game").read(), many);
        let large = [1, 2, 3].map(|number| drawn(number, 200_000));
        open("another").add(&large).unwrap();
        assert_eq!(open("another").read(), large[..2]);
        std::fs::remove_dir_all(directory).unwrap();
    }
}
