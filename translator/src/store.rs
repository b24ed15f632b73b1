//! A directory of values by key, bounded in size, that processes may share.
//!
//! A file is a checksum and then the value. It appears whole, by renaming, and one that is damaged counts as
//! missing. Keys spread over subdirectories that are trimmed one at a time, so no write scans the whole
//! store.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

const SHARDS: u64 = 256;

pub(crate) struct Store {
    directory: PathBuf,
    shard_bytes: u64,
}

/// The key for everything that a value depends on.
pub(crate) fn digest(question: impl Hash) -> u128 {
    let halves = [0_u8, 1].map(|half| {
        let mut hasher = DefaultHasher::new();
        (half, &question).hash(&mut hasher);
        hasher.finish()
    });
    bytemuck::cast(halves)
}

fn checksum(value: &[u8]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(value);
    hasher.finish().to_le_bytes()
}

impl Store {
    pub fn new(directory: PathBuf, max_bytes: u64) -> Self {
        Self { directory, shard_bytes: max_bytes / SHARDS }
    }

    /// The size of the largest value that fits.
    pub fn max_value_bytes(&self) -> usize {
        self.shard_bytes as usize - size_of::<u64>()
    }

    /// The subdirectory and the file of `key`.
    fn place(&self, key: u128) -> (PathBuf, PathBuf) {
        let shard = self.directory.join(format!("{:02x}", key as u64 % SHARDS));
        let file = shard.join(format!("{key:032x}"));
        (shard, file)
    }

    pub fn get(&self, key: u128) -> Option<Vec<u8>> {
        let bytes = fs::read(self.place(key).1).ok()?;
        let (sum, value) = bytes.split_first_chunk()?;
        (*sum == checksum(value)).then(|| value.to_vec())
    }

    pub fn put(&self, key: u128, value: &[u8]) -> io::Result<()> {
        static DRAFTS: AtomicU32 = AtomicU32::new(0);
        let ((shard, file), bytes) = (self.place(key), [&checksum(value), value].concat());
        let room = self.shard_bytes.checked_sub(bytes.len() as u64).ok_or(io::ErrorKind::FileTooLarge)?;
        fs::create_dir_all(&shard)?;
        trim(&shard, room)?;
        let draft =
            file.with_extension(format!("{}-{}", std::process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed)));
        fs::write(&draft, bytes)
            .and_then(|()| fs::rename(&draft, file))
            .inspect_err(|_| _ = fs::remove_file(&draft))
    }
}

/// Removes the files that were read longest ago, until the rest take at most `room` bytes.
fn trim(shard: &Path, room: u64) -> io::Result<()> {
    let describe = |entry: fs::DirEntry| {
        let metadata = entry.metadata().ok()?;
        Some((metadata.accessed().ok()?, metadata.len(), entry.path()))
    };
    let mut files: Vec<_> = fs::read_dir(shard)?.flatten().filter_map(describe).collect();
    files.sort();
    let mut kept = 0;
    for (_, size, path) in files.into_iter().rev() {
        kept += size;
        if kept > room {
            // Another process may have got there first.
            let _ = fs::remove_file(path);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_store(name: &str, test: impl FnOnce(&Store)) {
        let directory = std::env::temp_dir().join(format!("verglas-store-{name}-{}", std::process::id()));
        test(&Store::new(directory.clone(), 100 * SHARDS));
        fs::remove_dir_all(directory).unwrap();
    }

    #[test]
    fn a_damaged_or_shortened_file_counts_as_missing() {
        with_store("damage", |store| {
            store.put(7, b"value").unwrap();
            assert_eq!(store.get(7).as_deref(), Some(&b"value"[..]));
            let file = store.place(7).1;
            let whole = fs::read(&file).unwrap();
            for damaged in [&whole[..3], &whole[..10], &[&whole[..12], b"x"].concat()] {
                fs::write(&file, damaged).unwrap();
                assert_eq!(store.get(7), None);
            }
        });
    }

    #[test]
    fn a_full_shard_makes_room_for_the_newest_value() {
        with_store("bound", |store| {
            let keys = [1, 2, 3, 4].map(|number| number * u128::from(SHARDS));
            keys.iter().for_each(|&key| store.put(key, &[0; 40]).unwrap());
            assert!(store.get(keys[3]).is_some());
            assert_eq!(keys.iter().filter_map(|&key| store.get(key)).count(), 2);
            assert!(store.put(0, &[0; 100]).is_err());
        });
    }
}
