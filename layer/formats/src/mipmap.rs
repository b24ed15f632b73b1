//! Mipmap reduction on the CPU, for the formats that the device cannot filter into.

use crate::encoding::{Channel, ColorLayout, Encoding};
use crate::{Size, Storage};

/// How to see texels as colours. Depth becomes red.
fn as_colors(storage: Storage) -> Option<ColorLayout> {
    match storage.depth_bits() {
        16 => Storage::R16Unorm.color_layout(),
        24 => Some(ColorLayout::new(Encoding::Packed(&[24, 8]), &[Channel::R, Channel::G])),
        32 => Storage::R32Float.color_layout(),
        _ => storage.color_layout(),
    }
}

/// Box-filters tightly packed colours or depths down to `to`, whose sides are each the same or halved.
pub fn downsample(storage: Storage, texels: &[u8], from: Size, to: Size) -> Vec<u8> {
    let Some(layout) = as_colors(storage) else { return Vec::new() };
    let [from, to] = [from, to].map(|size| size.map(|side| side as usize));
    let mut source = vec![[0.0f32; 4]; from.iter().product()];
    layout.decode(texels, &mut source);
    let recode = |colors: &mut [[f32; 4]], curve: fn(f32) -> f32| {
        if storage.is_srgb() {
            colors.iter_mut().flat_map(|color| &mut color[..3]).for_each(|value| *value = curve(*value));
        }
    };
    recode(&mut source, srgb_to_linear);

    let span =
        |axis: usize, at: usize| at * from[axis] / to[axis]..((at + 1) * from[axis]).div_ceil(to[axis]);
    let mut target = vec![[0.0f32; 4]; to.iter().product()];
    for (index, mean) in target.iter_mut().enumerate() {
        let (xs, ys, zs) =
            (span(0, index % to[0]), span(1, index / to[0] % to[1]), span(2, index / to[0] / to[1]));
        let weight = 1.0 / (xs.len() * ys.len() * zs.len()) as f32;
        for row in zs.flat_map(|z| ys.clone().map(move |y| z * from[1] + y)) {
            for color in &source[row * from[0]..][xs.clone()] {
                *mean = std::array::from_fn(|channel| mean[channel] + color[channel] * weight);
            }
        }
    }

    recode(&mut target, linear_to_srgb);
    let mut bytes = vec![0; target.len() * layout.bytes()];
    layout.encode(&target, &mut bytes);
    bytes
}

pub fn srgb_to_linear(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn linear_to_srgb(value: f32) -> f32 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}
