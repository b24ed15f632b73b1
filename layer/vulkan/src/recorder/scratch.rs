//! Images that the recorder needs for a moment, kept because the next frame will need them again.

use super::Recorder;
use crate::{Image, ImageDesc, ImagePurpose, Result};

const MOST_IMAGES: usize = 8;
/// How many submissions an image is kept for without being used.
const LIFETIME: u64 = 128;

struct Spare {
    image: Image,
    last_use: u64,
}

/// Least recently used first.
#[derive(Default)]
pub(super) struct Scratch(Vec<Spare>);

impl Scratch {
    pub fn age(&mut self, submissions: u64) {
        self.0.retain(|spare| submissions - spare.last_use < LIFETIME);
    }
}

impl Recorder {
    /// An image with any contents. Never submits. Give it to [`Self::keep_scratch`] once its commands have been recorded.
    pub(super) fn take_scratch(&mut self, desc: &ImageDesc) -> Result<Image> {
        match self.scratch.0.iter().rposition(|spare| spare.image.desc() == desc) {
            Some(index) => Ok(self.scratch.0.remove(index).image),
            None => self.allocate(|device| Image::new(device, desc, ImagePurpose::Any)),
        }
    }

    pub(super) fn keep_scratch(&mut self, image: Image) {
        if self.scratch.0.len() == MOST_IMAGES {
            self.scratch.0.remove(0);
        }
        self.scratch.0.push(Spare { image, last_use: self.counters.submits });
    }

    /// Lends a scratch image to `work`.
    pub(super) fn with_scratch<R>(
        &mut self,
        desc: &ImageDesc,
        work: impl FnOnce(&mut Self, &Image) -> Result<R>,
    ) -> Result<R> {
        let image = self.take_scratch(desc)?;
        let result = work(self, &image);
        self.keep_scratch(image);
        result
    }
}
