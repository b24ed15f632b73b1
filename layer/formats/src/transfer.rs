//! The arithmetic and look-ups of `glPixelTransfer` and `glPixelMap`.

/// The `glPixelTransfer` modes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PixelTransfer {
    pub scale: [f32; 4],
    pub bias: [f32; 4],
    pub depth_scale: f32,
    pub depth_bias: f32,
    pub index_shift: i32,
    pub index_offset: i32,
    pub map_color: bool,
    pub map_stencil: bool,
}

impl PixelTransfer {
    const IDENTITY: Self = Self {
        scale: [1.0; 4],
        bias: [0.0; 4],
        depth_scale: 1.0,
        depth_bias: 0.0,
        index_shift: 0,
        index_offset: 0,
        map_color: false,
        map_stencil: false,
    };
}

impl Default for PixelTransfer {
    fn default() -> Self {
        Self::IDENTITY
    }
}

/// The tables of `glPixelMap`, in the order of their tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelMap {
    IndexToIndex,
    StencilToStencil,
    IndexToRed,
    IndexToGreen,
    IndexToBlue,
    IndexToAlpha,
    RedToRed,
    GreenToGreen,
    BlueToBlue,
    AlphaToAlpha,
}

/// The contents of every [`PixelMap`]. Those that an index addresses have a power of two of entries.
#[derive(Clone, Debug, Default)]
pub struct PixelMaps([Vec<f32>; 10]);

impl PixelMaps {
    pub fn get(&self, map: PixelMap) -> &[f32] {
        self.table(map as usize)
    }

    pub fn set(&mut self, map: PixelMap, values: Vec<f32>) {
        self.0[map as usize] = values;
    }

    fn table(&self, index: usize) -> &[f32] {
        if self.0[index].is_empty() { &[0.0] } else { &self.0[index] }
    }

    fn by_index(&self, table: usize, index: i64) -> f32 {
        let table = self.table(table);
        table[index as usize & (table.len() - 1)]
    }
}

/// The operations that pixels undergo between the application and an image.
#[derive(Clone, Copy, Debug)]
pub struct Transfer<'a> {
    pub modes: &'a PixelTransfer,
    pub maps: &'a PixelMaps,
}

static NO_MAPS: PixelMaps = PixelMaps([const { Vec::new() }; 10]);

impl Transfer<'_> {
    pub const NONE: Transfer<'static> = Transfer { modes: &PixelTransfer::IDENTITY, maps: &NO_MAPS };

    pub fn changes_color(&self) -> bool {
        self.modes.map_color || self.modes.scale != [1.0; 4] || self.modes.bias != [0.0; 4]
    }

    pub fn changes_depth(&self) -> bool {
        self.modes.depth_scale != 1.0 || self.modes.depth_bias != 0.0
    }

    pub fn changes_stencil(&self) -> bool {
        self.modes.map_stencil || self.modes.index_shift != 0 || self.modes.index_offset != 0
    }

    pub(crate) fn color(&self, color: &mut [f32; 4]) {
        for (channel, value) in color.iter_mut().enumerate() {
            *value = *value * self.modes.scale[channel] + self.modes.bias[channel];
            if self.modes.map_color {
                let table = self.maps.table(PixelMap::RedToRed as usize + channel);
                *value = table[(value.clamp(0.0, 1.0) * (table.len() - 1) as f32 + 0.5) as usize];
            }
        }
    }

    pub(crate) fn depth(&self, depth: f64) -> f64 {
        depth * f64::from(self.modes.depth_scale) + f64::from(self.modes.depth_bias)
    }

    fn shift_index(&self, index: i64) -> i64 {
        let distance = self.modes.index_shift.unsigned_abs().min(63);
        let shifted = if self.modes.index_shift < 0 { index >> distance } else { index << distance };
        shifted.wrapping_add(self.modes.index_offset.into())
    }

    pub(crate) fn stencil(&self, index: i64) -> i64 {
        let index = self.shift_index(index);
        if self.modes.map_stencil {
            self.maps.by_index(PixelMap::StencilToStencil as usize, index).round() as i64
        } else {
            index
        }
    }

    pub(crate) fn changes_index(&self) -> bool {
        self.modes.map_color || self.modes.index_shift != 0 || self.modes.index_offset != 0
    }

    /// A colour index that stays one.
    pub(crate) fn index(&self, index: i64) -> i64 {
        let index = self.shift_index(index);
        if self.modes.map_color {
            self.maps.by_index(PixelMap::IndexToIndex as usize, index).round() as i64
        } else {
            index
        }
    }

    pub(crate) fn index_to_color(&self, index: i64) -> [f32; 4] {
        let index = self.shift_index(index);
        std::array::from_fn(|channel| self.maps.by_index(PixelMap::IndexToRed as usize + channel, index))
    }
}
