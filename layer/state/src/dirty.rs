//! What has changed since the last draw.

bitflags::bitflags! {
    /// Setters add bits. A draw hands the whole set to each topic's `flush`, which may add bits for the
    /// topics after it, and clears the set once all have succeeded.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Dirty: u32 {
        /// The draw framebuffer: its binding, attachments, draw buffers, or an attached image.
        const FRAMEBUFFER = 1;
        /// Which programs are in use, or what they were linked to.
        const PROGRAM = 1 << 1;
        /// State that chooses a variant of the shaders, or that the variant block holds.
        const VARIANT = 1 << 2;
        /// The values of uniforms, subroutine choices or assembly parameters.
        const UNIFORMS = 1 << 3;
        /// Fixed-function state. That topic knows which.
        const FIXED = 1 << 4;
        /// What any texture unit samples, or how.
        const TEXTURES = 1 << 5;
        /// What any image unit holds.
        const IMAGES = 1 << 6;
        /// Indexed uniform, storage or atomic counter buffers, or the storage behind one.
        const SHADER_BUFFERS = 1 << 7;
        /// Transform feedback began, paused or ended.
        const FEEDBACK = 1 << 8;
        /// The vertex arrays, or which of them the program reads.
        const VERTEX_ARRAYS = 1 << 9;
        /// The current value of a vertex attribute.
        const CURRENT_VALUES = 1 << 10;
        const INDEX_BUFFER = 1 << 11;
        const BLEND = 1 << 12;
        const DEPTH_STENCIL = 1 << 13;
        const RASTER = 1 << 14;
        const MULTISAMPLE = 1 << 15;
        /// Viewports and depth ranges.
        const VIEWPORT = 1 << 16;
        const SCISSOR = 1 << 17;
        /// Other state that decides whether a draw is allowed or which way it goes: the render mode,
        /// conditional rendering, a buffer being mapped.
        const DRAW_RULES = 1 << 18;
        const RESTART = 1 << 19;
        /// Only the units and binding points that [`Rebound`] lists.
        const REBOUND = 1 << 20;
        /// Only where some arrays are and what they hold, as [`Rebound`] lists.
        const POINTERS = 1 << 21;
    }
}

/// The bindings that changed one at a time, so that a draw need not look at the others.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rebound {
    pub texture_units: Units,
    pub image_units: Units,
    /// Of uniform and of storage buffers alike.
    pub buffer_points: Units,
    /// A bit for each array's slot.
    pub pointers: u64,
}

/// A set that may also hold units that were never put in it: those 64 apart share a bit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Units(u64);

impl Units {
    pub const ALL: Self = Self(!0);

    #[inline]
    pub fn insert(&mut self, unit: usize) {
        self.0 |= 1 << (unit % 64);
    }

    #[inline]
    pub fn contains(self, unit: usize) -> bool {
        self.0 >> (unit % 64) & 1 != 0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl Dirty {
    /// Stores `value` in `slot`, and adds `bits` if that changes it.
    #[inline]
    pub fn store<T: PartialEq>(&mut self, bits: Self, slot: &mut T, value: T) {
        if *slot != value {
            *slot = value;
            *self |= bits;
        }
    }
}
