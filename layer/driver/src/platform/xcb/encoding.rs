//! How a server holds a colour in a pixel of 32 bits.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// Depth 24, or 32 with alpha.
    Rgb8,
    /// Depth 30, with red in the high bits.
    Rgb10,
    /// Depth 30, with blue in the high bits.
    Bgr10,
}

impl Encoding {
    /// That of a visual with these red, green and blue masks.
    pub(super) fn of_masks(masks: [u32; 3]) -> Option<Self> {
        match masks {
            [0xff_0000, 0xff00, 0xff] => Some(Self::Rgb8),
            [0x3ff0_0000, 0xf_fc00, 0x3ff] => Some(Self::Rgb10),
            [0x3ff, 0xf_fc00, 0x3ff0_0000] => Some(Self::Bgr10),
            _ => None,
        }
    }

    /// Converts BGRA pixels to it.
    pub(super) fn apply(self, pixels: &mut [u8]) {
        let shifts = match self {
            Self::Rgb8 => return,
            Self::Rgb10 => [0, 10, 20],
            Self::Bgr10 => [20, 10, 0],
        };
        let widen = |byte: u8| u32::from(byte) << 2 | u32::from(byte) >> 6;
        for pixel in pixels.as_chunks_mut::<4>().0 {
            let channels = pixel.iter().zip(shifts).map(|(&byte, shift)| widen(byte) << shift);
            *pixel = channels.sum::<u32>().to_le_bytes();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn full_red_fills_the_red_mask() {
        for masks in
            [[0xff_0000, 0xff00, 0xff], [0x3ff0_0000, 0xf_fc00, 0x3ff], [0x3ff, 0xf_fc00, 0x3ff0_0000]]
        {
            let mut pixel = [0, 0, 255, 0];
            Encoding::of_masks(masks).unwrap().apply(&mut pixel);
            assert_eq!(u32::from_le_bytes(pixel), masks[0]);
        }
    }
}
