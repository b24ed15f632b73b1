//! The driver's pipeline cache, kept in a file between runs.
//!
//! The file is a checksum and then the driver's data. It is replaced whole, by renaming, so processes may
//! share it; one that is damaged or cannot be written costs only time.

use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;

use crate::Adapter;

/// A cache that outgrows this starts afresh.
const MAX_BYTES: usize = 64 << 20;

pub(crate) struct DiskCache {
    /// Null if none could be made.
    pub raw: vk::PipelineCache,
    path: Option<PathBuf>,
    /// The checksum of what the file holds.
    stored: AtomicU64,
}

impl DiskCache {
    pub fn open(adapter: &Adapter, device: &ash::Device, directory: Option<&Path>) -> Self {
        let driver = u128::from_be_bytes(adapter.details.cache_uuid);
        let name = format!("pipelines-{:04x}-{:04x}-{driver:032x}", adapter.vendor_id, adapter.device_id);
        let path = directory.map(|directory| directory.join(name));
        let data = path.as_deref().and_then(read).unwrap_or_default();
        let info = vk::PipelineCacheCreateInfo::default().initial_data(&data);
        // SAFETY: the data is empty, or by its checksum is what this driver once gave out.
        let raw = unsafe { device.create_pipeline_cache(&info, None) }.unwrap_or_default();
        Self { raw, path, stored: AtomicU64::new(checksum(&data)) }
    }

    pub fn save(&self, device: &ash::Device) {
        let Some(path) = self.path.as_ref().filter(|_| self.raw != vk::PipelineCache::null()) else { return };
        // SAFETY: pipeline caches are internally synchronized.
        let Ok(data) = (unsafe { device.get_pipeline_cache_data(self.raw) }) else { return };
        let sum = checksum(&data);
        if self.stored.swap(sum, Ordering::Relaxed) != sum
            && let Err(error) = write(path, &data)
        {
            tracing::debug!("cannot save the pipeline cache to {path:?}: {error}");
        }
    }
}

fn checksum(data: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(data);
    hasher.finish()
}

fn read(path: &Path) -> Option<Vec<u8>> {
    let mut file = fs::File::open(path).ok()?;
    let (mut sum, mut data) = ([0; 8], Vec::new());
    file.read_exact(&mut sum).ok()?;
    file.take(MAX_BYTES as u64).read_to_end(&mut data).ok()?;
    (u64::from_le_bytes(sum) == checksum(&data)).then_some(data)
}

fn write(path: &Path, data: &[u8]) -> std::io::Result<()> {
    if data.len() > MAX_BYTES {
        return fs::remove_file(path);
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let draft = path.with_extension(std::process::id().to_string());
    fs::write(&draft, [&checksum(data).to_le_bytes(), data].concat())
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_or_short_file_reads_as_nothing() {
        let path = std::env::temp_dir().join(format!("verglas-pipelines-{}", std::process::id()));
        write(&path, b"pipelines").unwrap();
        assert_eq!(read(&path).as_deref(), Some(&b"pipelines"[..]));
        let mut bytes = fs::read(&path).unwrap();
        bytes[10] ^= 1;
        for length in [bytes.len(), 9, 3] {
            fs::write(&path, &bytes[..length]).unwrap();
            assert_eq!(read(&path), None);
        }
        fs::remove_file(path).unwrap();
    }
}
