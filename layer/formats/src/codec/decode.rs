//! Decoding of one block.

use super::Codec;
use half::f16;

/// Decodes `block` into `tile`, its texels row by row.
pub(super) fn block(codec: Codec, block: &[u8], tile: &mut [u8]) {
    match codec {
        Codec::Dxt1 => {
            bcdec_rs::bc1(block, tile, 16);
            tile.chunks_exact_mut(4).for_each(|texel| texel[3] = 255);
        }
        Codec::Dxt1Alpha => bcdec_rs::bc1(block, tile, 16),
        Codec::Dxt3 => bcdec_rs::bc2(block, tile, 16),
        Codec::Dxt5 => bcdec_rs::bc3(block, tile, 16),
        Codec::Rgtc1 { signed } => bcdec_rs::bc4(block, tile, 4, signed),
        Codec::Rgtc2 { signed } => bcdec_rs::bc5(block, tile, 8, signed),
        Codec::Latc2 { signed } => {
            let mut pairs = [[0; 2]; 16];
            bcdec_rs::bc5(block, pairs.as_flattened_mut(), 8, signed);
            tile.copy_from_slice(pairs.map(|[luminance, alpha]| [luminance, 0, 0, alpha]).as_flattened());
        }
        Codec::Bptc => bcdec_rs::bc7(block, tile, 16),
        Codec::BptcFloat { signed } => {
            let mut colors = [[0; 3]; 16];
            bcdec_rs::bc6h_half(block, colors.as_flattened_mut(), 12, signed);
            tile.copy_from_slice(bytemuck::bytes_of(&colors.map(|[r, g, b]| [r, g, b, f16::ONE.to_bits()])));
        }
        Codec::Etc2 => etc2(texture2ddecoder::decode_etc2_rgb_block, block, tile),
        Codec::Etc2Alpha => etc2(texture2ddecoder::decode_etc2_rgba8_block, block, tile),
        Codec::Etc2Punchthrough => {
            etc2(texture2ddecoder::decode_etc2_rgba1_block, block, tile);
            // The format makes transparent texels black; the crate leaves them their colour.
            tile.chunks_exact_mut(4).filter(|texel| texel[3] == 0).for_each(|texel| texel.fill(0));
        }
        Codec::Eac1 { signed } => tile.copy_from_slice(bytemuck::bytes_of(&eac(block, signed))),
        Codec::Eac2 { signed } => {
            let (red, green) = (eac(&block[..8], signed), eac(&block[8..], signed));
            let pairs: [_; 16] = std::array::from_fn(|index| [red[index], green[index]]);
            tile.copy_from_slice(bytemuck::bytes_of(&pairs));
        }
        Codec::Astc(width, height) => astc(block, width.into(), height.into(), tile),
    }
}

fn etc2(decode: fn(&[u8], &mut [u32]), block: &[u8], tile: &mut [u8]) {
    let mut words = [0; 16];
    decode(block, &mut words);
    tile.copy_from_slice(words.map(u32::to_le_bytes).map(|[b, g, r, a]| [r, g, b, a]).as_flattened());
}

fn astc(block: &[u8], width: u32, height: u32, tile: &mut [u8]) {
    let Some(block) = block.first_chunk() else { return };
    let texels = tile.as_chunks_mut().0;
    let footprint = astc_decode::Footprint::new(width, height);
    astc_decode::astc_decode_block(block, footprint, |x, y, color| texels[(y * width + x) as usize] = color);
}

/// The magnitudes of EAC's negative modifiers. The positive ones are each one less.
const EAC_MODIFIERS: [[i32; 4]; 16] = [
    [3, 6, 9, 15],
    [3, 7, 10, 13],
    [2, 5, 8, 13],
    [2, 4, 6, 13],
    [3, 6, 8, 12],
    [3, 7, 9, 11],
    [4, 7, 8, 11],
    [3, 5, 8, 11],
    [2, 6, 8, 10],
    [2, 5, 8, 10],
    [2, 4, 8, 10],
    [2, 5, 7, 10],
    [3, 4, 7, 10],
    [1, 2, 3, 10],
    [4, 6, 8, 9],
    [3, 5, 7, 9],
];

/// One 11-bit channel as half floats. The ETC crate would cut it to eight bits.
fn eac(block: &[u8], signed: bool) -> [u16; 16] {
    let bits = block.iter().fold(0u64, |bits, &byte| bits << 8 | u64::from(byte));
    let (base, min, max) = match signed {
        true => (i32::from((block[0] as i8).max(-127)) * 8, -1023, 1023),
        false => (i32::from(block[0]) * 8 + 4, 0, 2047),
    };
    let multiplier = (i32::from(block[1] >> 4) * 8).max(1);
    let magnitudes = EAC_MODIFIERS[usize::from(block[1] & 15)];
    std::array::from_fn(|texel| {
        let by_columns = texel % 4 * 4 + texel / 4;
        let index = (bits >> (45 - 3 * by_columns) & 7) as usize;
        let modifier = if index < 4 { -magnitudes[index] } else { magnitudes[index - 4] - 1 };
        f16::from_f32((base + modifier * multiplier).clamp(min, max) as f32 / max as f32).to_bits()
    })
}
