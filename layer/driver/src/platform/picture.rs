//! A frame on its way through the CPU, and the forms in which window systems take it.

use std::fs::File;
use std::os::fd::FromRawFd;

use memmap2::MmapMut;
use verglas_vulkan::{Error, Format, Image, Recorder, Snapshot};

/// How a pixel of 32 bits holds a colour. The names go from the high bits down, and alpha is above them all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Packing {
    Rgb8,
    Bgr8,
    Rgb10,
    Bgr10,
}

/// Where a channel lies in a pixel.
#[derive(Clone, Copy)]
struct Field {
    shift: u32,
    bits: u32,
}

impl Field {
    fn greatest(self) -> u32 {
        (1 << self.bits) - 1
    }
}

impl Packing {
    /// That of an X visual with these red, green and blue masks.
    pub fn of_masks(masks: [u32; 3]) -> Option<Self> {
        let has_masks =
            |packing: &Self| packing.fields().map(|field| field.greatest() << field.shift)[..3] == masks;
        [Self::Rgb8, Self::Bgr8, Self::Rgb10, Self::Bgr10].into_iter().find(has_masks)
    }

    fn of_format(format: Format) -> Option<Self> {
        match format {
            Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB => Some(Self::Rgb8),
            Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => Some(Self::Bgr8),
            Format::A2R10G10B10_UNORM_PACK32 => Some(Self::Rgb10),
            Format::A2B10G10R10_UNORM_PACK32 => Some(Self::Bgr10),
            _ => None,
        }
    }

    /// Red, green, blue and alpha.
    fn fields(self) -> [Field; 4] {
        let (bits, places) = match self {
            Self::Rgb8 => (8, [2, 1, 0, 3]),
            Self::Bgr8 => (8, [0, 1, 2, 3]),
            Self::Rgb10 => (10, [2, 1, 0, 3]),
            Self::Bgr10 => (10, [0, 1, 2, 3]),
        };
        places.map(|place| Field { shift: place * bits, bits: bits.min(32 - place * bits) })
    }

    fn convert(self, from: &[u8], packing: Self, to: &mut [u8]) {
        if self == packing {
            return to.copy_from_slice(from);
        }
        let (old_fields, new_fields) = (self.fields(), packing.fields());
        for (to, &from) in to.as_chunks_mut::<4>().0.iter_mut().zip(from.as_chunks::<4>().0) {
            let channels = old_fields.iter().zip(new_fields).map(|(old, new)| {
                let value = u32::from_le_bytes(from) >> old.shift & old.greatest();
                ((value * new.greatest() + old.greatest() / 2) / old.greatest()) << new.shift
            });
            *to = channels.sum::<u32>().to_le_bytes();
        }
    }
}

/// A copy of a window's image, which the GPU may still be making.
pub struct Picture {
    snapshot: Snapshot,
    packing: Packing,
}

impl Picture {
    /// The memory of a `spare` that this recorder took is used again.
    pub fn take(gpu: &mut Recorder, image: &Image, spare: Option<Self>) -> Result<Self, Error> {
        let packing = Packing::of_format(image.desc().format)
            .ok_or(Error::Unsupported("reading this window format"))?;
        Ok(Self { snapshot: gpu.snapshot(image, spare.map(|spare| spare.snapshot))?, packing })
    }

    pub fn size(&self) -> [u32; 2] {
        self.snapshot.size()
    }

    pub fn bytes(&self) -> usize {
        self.size().iter().map(|&length| length as usize).product::<usize>() * 4
    }

    /// Waits for the copy, and writes its rows, top first.
    pub fn write(&mut self, packing: Packing, pixels: &mut [u8]) {
        let (own, row) = (self.packing, self.size()[0] as usize * 4);
        self.snapshot.read(|texels| {
            for (to, from) in pixels.chunks_exact_mut(row).zip(texels.chunks_exact(row).rev()) {
                own.convert(from, packing, to);
            }
        });
    }

    pub fn pixels(&mut self, packing: Packing) -> Vec<u8> {
        let mut pixels = vec![0; self.bytes()];
        self.write(packing, &mut pixels);
        pixels
    }
}

/// Memory from which a display server can read pictures.
pub struct SharedMemory {
    /// For the server.
    pub file: File,
    pub pixels: MmapMut,
}

impl SharedMemory {
    pub fn new(bytes: usize) -> Option<Self> {
        // SAFETY: the name is a C string.
        let descriptor = unsafe { libc::memfd_create(c"verglas-frame".as_ptr(), libc::MFD_CLOEXEC) };
        // SAFETY: the descriptor is new, and has no other owner.
        let file = (descriptor >= 0).then(|| unsafe { File::from_raw_fd(descriptor) })?;
        file.set_len(bytes as u64).ok()?;
        // SAFETY: the file keeps its length, and the server only reads it.
        let pixels = unsafe { MmapMut::map_mut(&file) }.ok()?;
        Some(Self { file, pixels })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn converted(pixel: u32, from: Packing, to: Packing) -> u32 {
        let mut result = [0; 4];
        from.convert(&pixel.to_le_bytes(), to, &mut result);
        u32::from_le_bytes(result)
    }

    #[test]
    fn full_red_fills_the_red_mask() {
        for masks in
            [[0xff_0000, 0xff00, 0xff], [0x3ff0_0000, 0xf_fc00, 0x3ff], [0x3ff, 0xf_fc00, 0x3ff0_0000]]
        {
            assert_eq!(converted(0xff_0000, Packing::Rgb8, Packing::of_masks(masks).unwrap()), masks[0]);
        }
    }

    #[test]
    fn ten_bits_survive_a_change_of_order_and_round_to_eight() {
        let pixel = 3 << 30 | 513 << 20 | 2 << 10 | 1023;
        assert_eq!(converted(pixel, Packing::Bgr10, Packing::Rgb10), 3 << 30 | 1023 << 20 | 2 << 10 | 513);
        assert_eq!(converted(pixel, Packing::Bgr10, Packing::Rgb8), 0xffff_0080);
    }
}
