//! Quick BPTC encoders. Each uses its format's one mode with a single line of sixteen colours.

/// The ends of a line through the block's colours, and each texel's step along it.
struct Line<const N: usize> {
    ends: [[i32; N]; 2],
    steps: [u32; 16],
}

impl<const N: usize> Line<N> {
    fn fit(texels: [[i32; N]; 16]) -> Self {
        // The dot product of `a - origin` and `b - origin`.
        let dot = |origin: [i32; N], a: [i32; N], b: [i32; N]| -> i64 {
            (0..N).map(|i| i64::from(a[i] - origin[i]) * i64::from(b[i] - origin[i])).sum()
        };
        let farthest = |from| texels.into_iter().max_by_key(|&texel| dot(from, texel, texel)).unwrap_or(from);
        let end = farthest(texels[0]);
        let start = farthest(end);
        let length = dot(start, end, end).max(1);
        let steps =
            texels.map(|texel| ((dot(start, texel, end) * 15 + length / 2) / length).clamp(0, 15) as u32);
        // The first step is stored without its top bit.
        if steps[0] < 8 {
            Self { ends: [start, end], steps }
        } else {
            Self { ends: [end, start], steps: steps.map(|step| 15 - step) }
        }
    }
}

#[derive(Default)]
struct Bits {
    bits: u128,
    used: u32,
}

impl Bits {
    fn push(&mut self, value: u32, width: u32) {
        self.bits |= u128::from(value & ((1 << width) - 1)) << self.used;
        self.used += width;
    }

    fn finish(mut self, steps: [u32; 16]) -> [u8; 16] {
        self.push(steps[0], 3);
        steps[1..].iter().for_each(|&step| self.push(step, 4));
        self.bits.to_le_bytes()
    }
}

/// Mode 6: seven bits a channel, and a low bit that an end's channels share.
pub(super) fn encode_unorm(texels: [[u8; 4]; 16]) -> [u8; 16] {
    let line = Line::fit(texels.map(|texel| texel.map(i32::from)));
    let mut bits = Bits::default();
    bits.push(1 << 6, 7);
    for channel in 0..4 {
        line.ends.iter().for_each(|end| bits.push(end[channel] as u32 >> 1, 7));
    }
    // Alpha decides the shared bit, which keeps opaque texels opaque.
    line.ends.iter().for_each(|end| bits.push(end[3] as u32, 1));
    bits.finish(line.steps)
}

/// Mode 3: ten bits a channel. Half floats are interpolated as the integers that their bits spell.
pub(super) fn encode_float(halves: [[u16; 3]; 16], signed: bool) -> [u8; 16] {
    const LARGEST_FINITE: u16 = 0x7bff;
    let linear = |half: u16| {
        let magnitude = i32::from((half & 0x7fff).min(LARGEST_FINITE));
        if half & 0x8000 == 0 { magnitude } else { -magnitude * i32::from(signed) }
    };
    let line = Line::fit(halves.map(|texel| texel.map(linear)));
    let step = if signed { 62 } else { 31 };
    let mut bits = Bits::default();
    bits.push(3, 5);
    line.ends.as_flattened().iter().for_each(|&value| bits.push((value / step) as u32, 10));
    bits.finish(line.steps)
}
