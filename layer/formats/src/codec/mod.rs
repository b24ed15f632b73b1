//! Block compression.
//!
//! Decoded texels have the storage that [`TexelFormat::decoded`](crate::TexelFormat::decoded) names.

mod bptc;
mod decode;
mod encode;

use crate::Size;

/// A block compression scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Dxt1,
    Dxt1Alpha,
    Dxt3,
    Dxt5,
    Rgtc1 {
        signed: bool,
    },
    Rgtc2 {
        signed: bool,
    },
    /// RGTC's two channels as luminance and alpha. Always decoded, so that alpha lies in its place.
    Latc2 {
        signed: bool,
    },
    Bptc,
    BptcFloat {
        signed: bool,
    },
    Etc2,
    Etc2Punchthrough,
    Etc2Alpha,
    Eac1 {
        signed: bool,
    },
    Eac2 {
        signed: bool,
    },
    Astc(u8, u8),
}

impl Codec {
    pub fn block_size(self) -> [u32; 2] {
        if let Self::Astc(width, height) = self { [width.into(), height.into()] } else { [4, 4] }
    }

    pub fn block_bytes(self) -> usize {
        use Codec::*;
        if matches!(self, Dxt1 | Dxt1Alpha | Rgtc1 { .. } | Etc2 | Etc2Punchthrough | Eac1 { .. }) {
            8
        } else {
            16
        }
    }

    /// The blocks along each axis of an image.
    pub fn blocks(self, [width, height, depth]: Size) -> Size {
        let [block_width, block_height] = self.block_size();
        [width.div_ceil(block_width), height.div_ceil(block_height), depth]
    }

    /// The size of an image, or `usize::MAX` if that overflows.
    pub fn image_bytes(self, size: Size) -> usize {
        self.blocks(size)
            .iter()
            .fold(self.block_bytes(), |bytes, &count| bytes.saturating_mul(count as usize))
    }

    /// Whether [`Self::encode`] works. GL lets implementations refuse to compress to the others.
    pub fn can_encode(self) -> bool {
        use Codec::*;
        !matches!(self, Etc2 | Etc2Punchthrough | Etc2Alpha | Eac1 { .. } | Eac2 { .. } | Astc(..))
    }

    /// The component size that queries report: roughly that of an uncompressed format of like quality.
    pub(crate) fn precision(self) -> u32 {
        match self {
            Self::Dxt1 | Self::Dxt1Alpha | Self::Dxt3 | Self::Dxt5 | Self::Latc2 { .. } => 4,
            Self::BptcFloat { .. } => 16,
            Self::Eac1 { .. } | Self::Eac2 { .. } => 11,
            _ => 8,
        }
    }

    pub(crate) fn unsigned(mut self) -> Self {
        use Codec::*;
        if let Rgtc1 { signed }
        | Rgtc2 { signed }
        | BptcFloat { signed }
        | Eac1 { signed }
        | Eac2 { signed } = &mut self
        {
            *signed = false;
        }
        self
    }

    fn decoded_texel_bytes(self) -> usize {
        match self {
            Self::Rgtc1 { .. } => 1,
            Self::Rgtc2 { .. } | Self::Eac1 { .. } => 2,
            Self::BptcFloat { .. } => 8,
            _ => 4,
        }
    }

    /// The first texel of each block, in the order in which blocks are stored.
    fn origins(self, size: Size) -> impl Iterator<Item = [usize; 3]> {
        let [block_width, block_height] = self.block_size().map(|side| side as usize);
        let [width, height, depth] = size.map(|side| side as usize);
        (0..depth).flat_map(move |z| {
            (0..height)
                .step_by(block_height)
                .flat_map(move |y| (0..width).step_by(block_width).map(move |x| [x, y, z]))
        })
    }

    /// Decodes tightly packed blocks into tightly packed texels.
    pub fn decode(self, blocks: &[u8], size: Size, texels: &mut [u8]) {
        let [block_width, block_height] = self.block_size().map(|side| side as usize);
        let [width, height, _] = size.map(|side| side as usize);
        let texel_bytes = self.decoded_texel_bytes();
        let mut tile = vec![0; block_width * block_height * texel_bytes];
        for (block, [x, y, z]) in blocks.chunks_exact(self.block_bytes()).zip(self.origins(size)) {
            decode::block(self, block, &mut tile);
            let used = block_width.min(width - x) * texel_bytes;
            for (row, source) in (y..height).zip(tile.chunks_exact(block_width * texel_bytes)) {
                let start = ((z * height + row) * width + x) * texel_bytes;
                texels[start..start + used].copy_from_slice(&source[..used]);
            }
        }
    }

    /// The inverse of [`Self::decode`], tuned for speed, since applications wait for it.
    pub fn encode(self, texels: &[u8], size: Size, blocks: &mut [u8]) {
        let [width, height, _] = size.map(|side| side as usize);
        let texel_bytes = self.decoded_texel_bytes();
        for (block, [x, y, z]) in blocks.chunks_exact_mut(self.block_bytes()).zip(self.origins(size)) {
            // Past the image's edge, its last row and column repeat.
            let tile = std::array::from_fn(|index| {
                let (column, row) = ((x + index % 4).min(width - 1), (y + index / 4).min(height - 1));
                &texels[((z * height + row) * width + column) * texel_bytes..][..texel_bytes]
            });
            encode::block(self, tile, block);
        }
    }
}
