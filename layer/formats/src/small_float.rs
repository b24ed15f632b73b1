//! The unsigned 10- and 11-bit floats, and the shared-exponent format.

use half::f16;

/// Decodes a float with five bits of exponent, `mantissa` bits below them and no sign.
pub(crate) fn decode(bits: u32, mantissa: u32) -> f32 {
    f16::from_bits((bits << (10 - mantissa)) as u16 & 0x7fff).to_f32()
}

/// Negative values become zero, and finite ones stay finite.
pub(crate) fn encode(value: f32, mantissa: u32) -> u32 {
    let infinity = 31 << mantissa;
    if value.is_nan() {
        infinity | 1
    } else if value == f32::INFINITY {
        infinity
    } else if value > 0.0 {
        let dropped = 10 - mantissa;
        let half = u32::from(f16::from_f32(value).to_bits());
        ((half + (1 << (dropped - 1))) >> dropped).min(infinity - 1)
    } else {
        0
    }
}

/// The worth of a mantissa's last bit under a stored exponent.
fn shared_step(exponent: u32) -> f32 {
    f32::from_bits((exponent + 127 - 15 - 9) << 23)
}

pub(crate) fn decode_shared(word: u32) -> [f32; 3] {
    [0, 9, 18].map(|shift| (word >> shift & 511) as f32 * shared_step(word >> 27))
}

pub(crate) fn encode_shared(rgb: [f32; 3]) -> u32 {
    let rgb = rgb.map(|value| if value > 0.0 { value.min(511.0 * shared_step(31)) } else { 0.0 });
    let largest = rgb[0].max(rgb[1]).max(rgb[2]);
    let mantissa = |value: f32, exponent| (f64::from(value / shared_step(exponent)) + 0.5) as u32;
    let mut exponent = (largest.to_bits() >> 23).saturating_sub(127 - 16);
    if mantissa(largest, exponent) == 512 {
        exponent += 1;
    }
    let [red, green, blue] = rgb.map(|value| mantissa(value, exponent));
    exponent << 27 | blue << 18 | green << 9 | red
}
