//! What is stale: the one record of what has changed since a draw last looked.
//!
//! A setter marks the [`Dirty`] bits of what it changes, in its own context. A shared object is also stamped
//! with the [`Generation`] of the change, and other contexts turn a new stamp into their own bits when they next
//! run. Each step of a draw looks only at its own bits, and may add bits for the steps after it. Bits are cleared
//! only once all their readers have succeeded, so a draw that fails leaves the work for the next.
//!
//! `docs/architecture.md` has a worked example.

use std::ops::BitOrAssign;

bitflags::bitflags! {
    /// Groups of state.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Dirty: u64 {
        /// The draw framebuffer: its binding, attachments, draw buffers, or an attached image.
        const FRAMEBUFFER = 1;
        /// Which programs are in use, or what they were linked to.
        const PROGRAM = 1 << 1;
        /// The recorder has none of the chosen programs' resources, or the programs' blocks hold another
        /// context's state.
        const EXECUTABLE = 1 << 2;
        /// State that chooses a variant of the shaders, or that the variant block holds.
        const VARIANT = 1 << 3;
        /// The values of uniforms, subroutine choices or assembly parameters.
        const UNIFORMS = 1 << 4;
        /// What any texture unit samples, or how.
        const TEXTURES = 1 << 5;
        /// What any image unit holds.
        const IMAGES = 1 << 6;
        /// Indexed uniform, storage or atomic counter buffers, or the storage behind one.
        const SHADER_BUFFERS = 1 << 7;
        /// Only the units and binding points that the [`DirtySet`] lists.
        const SOME_UNITS = 1 << 8;
        /// Transform feedback began, paused or ended.
        const FEEDBACK = 1 << 9;

        /// The vertex arrays, or which of them the program reads.
        const VERTEX_ARRAYS = 1 << 10;
        /// Only where the arrays that the [`DirtySet`] lists are, and what they hold.
        const SOME_ARRAYS = 1 << 11;
        /// The current value of a vertex attribute.
        const CURRENT_VALUES = 1 << 12;
        const INDEX_BUFFER = 1 << 13;
        /// How vertices are assembled into primitives, which primitive restart is part of.
        const ASSEMBLY = 1 << 14;
        /// Other state that decides whether a draw is allowed or which way it goes: the render mode,
        /// conditional rendering, a buffer being mapped.
        const DRAW_RULES = 1 << 15;

        const BLEND = 1 << 16;
        const DEPTH_STENCIL = 1 << 17;
        const RASTER = 1 << 18;
        const MULTISAMPLE = 1 << 19;
        /// Viewports and depth ranges.
        const VIEWPORT = 1 << 20;
        const SCISSOR = 1 << 21;

        /// The shape of the generated vertex stage may differ.
        const VERTEX_KEY = 1 << 32;
        /// The shape of the generated fragment stage may differ.
        const FRAGMENT_KEY = 1 << 33;
        const MODELVIEW = 1 << 34;
        const PROJECTION = 1 << 35;
        const TEXTURE_MATRIX = 1 << 36;
        const PROGRAM_MATRIX = 1 << 37;
        const LIGHTS = 1 << 38;
        const MATERIAL = 1 << 39;
        /// The current colour, while the material follows it. A generated stage reads the colour itself,
        /// and need not heed this.
        const TRACKED_COLOR = 1 << 40;
        const FOG = 1 << 41;
        const ENVIRONMENT_COLOR = 1 << 42;
        /// Clip planes and texture generation planes.
        const PLANES = 1 << 43;
        const POINT = 1 << 44;
        /// The depth range, the sample count, or whether colours are clamped.
        const TARGET = 1 << 45;
    }
}

impl Dirty {
    /// The state that shaders read as built-in uniforms or are generated from. It has the upper half of the bits.
    pub const FIXED_FUNCTION: Self = Self::from_bits_truncate(!0 << 32);
}

/// When a shared object last changed. A share group's generation goes up whenever another of its contexts runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Generation(u64);

impl Generation {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// A set that may also hold units that were never put in it: those 64 apart share a bit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Units(u64);

impl Units {
    pub const ALL: Self = Self(!0);

    #[inline]
    fn insert(&mut self, unit: usize) {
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

/// The kinds of numbered place that a shader's resources are bound to.
#[derive(Clone, Copy)]
pub(crate) enum UnitKind {
    Texture,
    Image,
    /// The binding points of uniform, storage and atomic counter buffers alike.
    Buffer,
}

/// All that is stale in one context.
pub(crate) struct DirtySet {
    groups: Dirty,
    /// By [`UnitKind`], the detail of [`Dirty::SOME_UNITS`].
    units: [Units; 3],
    /// The detail of [`Dirty::SOME_ARRAYS`]: a bit for each array's slot.
    arrays: u64,
    now: Generation,
}

impl Default for DirtySet {
    /// A new context has sent nothing.
    fn default() -> Self {
        Self { groups: Dirty::all(), units: Default::default(), arrays: 0, now: Generation::default() }
    }
}

impl BitOrAssign<Dirty> for DirtySet {
    #[inline]
    fn bitor_assign(&mut self, groups: Dirty) {
        self.groups |= groups;
    }
}

impl DirtySet {
    #[inline]
    pub fn groups(&self) -> Dirty {
        self.groups
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    #[inline]
    pub fn contains(&self, groups: Dirty) -> bool {
        self.groups.contains(groups)
    }

    #[inline]
    pub fn intersects(&self, groups: Dirty) -> bool {
        self.groups.intersects(groups)
    }

    #[inline]
    pub fn units(&self, kind: UnitKind) -> Units {
        self.units[kind as usize]
    }

    /// A bit for the slot of each array that has moved.
    #[inline]
    pub fn arrays(&self) -> u64 {
        self.arrays
    }

    /// Stores `value` in `slot`, and marks `groups` if that changes it.
    #[inline]
    pub fn store<T: PartialEq>(&mut self, groups: Dirty, slot: &mut T, value: T) {
        if *slot != value {
            *slot = value;
            self.groups |= groups;
        }
    }

    /// Marks one unit, so that a draw need not look at the others.
    #[inline]
    pub fn mark_unit(&mut self, kind: UnitKind, unit: usize) {
        self.units[kind as usize].insert(unit);
        self.groups |= Dirty::SOME_UNITS;
    }

    /// Marks the arrays whose slots have these bits.
    #[inline]
    pub fn mark_arrays(&mut self, slots: u64) {
        self.arrays |= slots;
        self.groups |= Dirty::SOME_ARRAYS;
    }

    /// Says that every reader of `groups` has followed them.
    #[inline]
    pub fn clear(&mut self, groups: Dirty) {
        if (self.groups & groups).contains(Dirty::SOME_UNITS) {
            self.units = Default::default();
        }
        self.groups -= groups;
        if groups.contains(Dirty::SOME_ARRAYS) {
            self.arrays = 0;
        }
    }

    /// The stamp for a shared object that this context changes.
    #[inline]
    pub fn now(&self) -> Generation {
        self.now
    }

    /// Moves on to `now`. Returns the generation in which the context last ran, and up to which it knows all.
    pub fn advance_to(&mut self, now: Generation) -> Generation {
        std::mem::replace(&mut self.now, now)
    }
}
