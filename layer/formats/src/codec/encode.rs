//! Encoding of one 4x4 block.

use super::{Codec, bptc};
use texpresso::{Algorithm, Format, Params};

/// Encodes sixteen decoded texels, given row by row.
pub(super) fn block(codec: Codec, tile: [&[u8]; 16], block: &mut [u8]) {
    let rgba = || tile.map(|texel| [texel[0], texel[1], texel[2], texel[3]]);
    let channel = |index: usize| tile.map(|texel| texel[index]);
    match codec {
        Codec::Dxt1 => s3tc(Format::Bc1, rgba().map(|[r, g, b, _]| [r, g, b, 255]), block),
        Codec::Dxt1Alpha => s3tc(Format::Bc1, rgba(), block),
        Codec::Dxt3 => s3tc(Format::Bc2, rgba(), block),
        Codec::Dxt5 => s3tc(Format::Bc3, rgba(), block),
        Codec::Rgtc1 { signed } => rgtc(channel(0), signed, block),
        Codec::Rgtc2 { signed } | Codec::Latc2 { signed } => {
            rgtc(channel(0), signed, &mut block[..8]);
            rgtc(channel(tile[0].len() - 1), signed, &mut block[8..]);
        }
        Codec::Bptc => block.copy_from_slice(&bptc::encode_unorm(rgba())),
        Codec::BptcFloat { signed } => {
            let halves = tile.map(|texel| [0, 2, 4].map(|at| u16::from_ne_bytes([texel[at], texel[at + 1]])));
            block.copy_from_slice(&bptc::encode_float(halves, signed));
        }
        _ => block.fill(0),
    }
}

fn s3tc(format: Format, rgba: [[u8; 4]; 16], block: &mut [u8]) {
    let params = Params { algorithm: Algorithm::RangeFit, ..Params::default() };
    format.compress_block_masked(rgba, 0xffff, params, block);
}

/// Flipping the top bit maps signed bytes onto unsigned ones in order, so one encoder serves both.
fn rgtc(values: [u8; 16], signed: bool, block: &mut [u8]) {
    let flip = if signed { 0x80 } else { 0 };
    s3tc(Format::Bc4, values.map(|value| [value ^ flip; 4]), block);
    block[0] ^= flip;
    block[1] ^= flip;
}
