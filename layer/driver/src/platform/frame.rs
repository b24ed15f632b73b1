//! What the user's settings do at the end of a frame: the screenshot, the exit and the frame cap.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use verglas_vulkan::{Image, Recorder};

use super::picture::{Packing, Picture};

/// The number of a frame among all that the process has swapped, from 1.
pub struct Number(u64);

impl Number {
    pub fn next() -> Self {
        static FRAMES: AtomicU64 = AtomicU64::new(0);
        Self(FRAMES.fetch_add(1, Ordering::Relaxed) + 1)
    }

    /// The file to save this frame in, if it is the one that the user asked for.
    pub fn screenshot(&self) -> Option<&'static Path> {
        let wanted = verglas_settings::get().screenshot.as_ref()?;
        (self.0 == u64::from(wanted.frame)).then_some(&wanted.file)
    }

    /// Ends the process if the user asked for no more frames. Exit handlers do not run, since the
    /// program's other threads may be using what they would destroy.
    pub fn exit_if_last(&self) {
        if verglas_settings::get().exit_after.map(u64::from) == Some(self.0) {
            unsafe extern "C" {
                static stdout: *mut libc::FILE;
            }
            // SAFETY: the stream is the C library's own, and `_exit` has no preconditions.
            unsafe {
                libc::fflush(stdout);
                libc::_exit(0)
            }
        }
    }
}

pub fn save(gpu: &mut Recorder, image: &Image, path: &Path) {
    if let Err(error) = write_png(gpu, image, path) {
        tracing::error!("cannot save the screenshot {path:?}: {error}");
    }
}

fn write_png(gpu: &mut Recorder, image: &Image, path: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let [width, height, _] = image.desc().extent;
    let pixels = Picture::take(gpu, image, None)?.pixels(Packing::Bgr8);
    let colors: Vec<u8> = pixels.as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&colors)?;
    Ok(writer.finish()?)
}

/// Keeps a drawable's frames apart.
#[derive(Default)]
pub struct Pacer(Mutex<Option<Instant>>);

impl Pacer {
    /// Sleeps until the frame cap allows another frame.
    pub fn wait(&self) {
        if let Some(cap) = verglas_settings::get().frame_cap.filter(|&cap| cap > 0) {
            self.keep_apart(Duration::from_secs(1) / cap);
        }
    }

    /// Sleeps until `period` after the last frame.
    pub fn keep_apart(&self, period: Duration) {
        let mut last = self.0.lock();
        let due = next_frame(*last, Instant::now(), period);
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        *last = Some(due);
    }
}

fn next_frame(last: Option<Instant>, now: Instant, period: Duration) -> Instant {
    last.map_or(now, |last| now.max(last + period))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn early_frames_wait_and_late_ones_earn_no_credit() {
        let (start, period) = (Instant::now(), Duration::from_millis(10));
        assert_eq!(next_frame(Some(start), start + period / 2, period), start + period);
        assert_eq!(next_frame(Some(start), start + period * 5, period), start + period * 5);
    }
}
