//! How a topic plugs into `glGet`, `glEnable` and the extension string.

use verglas_abi::{Extension, Flavor};
use verglas_vulkan::{Adapter, Capability};

use crate::dirty::{Dirty, DirtySet};
use crate::{Context, Result, Value};

/// Each function returns `None` for a name that is not this topic's. Names that the context's version and
/// extensions lack have been refused before.
pub(crate) struct Topic {
    pub offers: &'static [Offer],
    /// Finishes a new context's `State`, where its default depends on the device or the API.
    pub init: fn(&mut Context) -> Result<()>,
    /// `glGet`. Switches need no entry here.
    pub value: fn(&mut Context, u32) -> Result<Option<Value>>,
    /// `glGet*i_v`
    pub indexed_value: fn(&mut Context, u32, u32) -> Result<Option<Value>>,
    /// `glEnable`, `glDisable` and `glIsEnabled`. Returns the switch's state.
    pub switch: fn(&mut Context, Switch) -> Result<Option<bool>>,
    /// The same, with an index.
    pub indexed_switch: fn(&mut Context, Switch, u32) -> Result<Option<bool>>,
}

impl Topic {
    pub const EMPTY: Self = Self {
        offers: &[],
        init: |_| Ok(()),
        value: |_, _| Ok(None),
        indexed_value: |_, _, _| Ok(None),
        switch: |_, _| Ok(None),
        indexed_switch: |_, _, _| Ok(None),
    };
}

/// A request to set or to read a `glEnable` switch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    pub name: u32,
    /// The new state, or `None` to leave it.
    pub set: Option<bool>,
}

impl Switch {
    /// Applies the request to `flag`, adds `bits` to `dirty` if that changed it, and returns its state.
    #[inline]
    pub fn apply(self, flag: &mut bool, dirty: &mut DirtySet, bits: Dirty) -> bool {
        dirty.store(bits, flag, self.set.unwrap_or(*flag));
        *flag
    }

    /// The same for the bits of `mask` in `flags`. The state is that of the lowest.
    #[inline]
    pub fn apply_bits(self, flags: &mut u32, mask: u32, dirty: &mut DirtySet, bits: Dirty) -> bool {
        if let Some(on) = self.set {
            dirty.store(bits, flags, if on { *flags | mask } else { *flags & !mask });
        }
        *flags & mask & mask.wrapping_neg() != 0
    }
}

bitflags::bitflags! {
    /// A set of flavors.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Apis: u8 {
        const COMPAT = 1 << Flavor::Compatibility as u8;
        const CORE = 1 << Flavor::Core as u8;
        const ES1 = 1 << Flavor::Es1 as u8;
        const ES2 = 1 << Flavor::Es2 as u8;
        const DESKTOP = Self::COMPAT.bits() | Self::CORE.bits();
        const ES = Self::ES1.bits() | Self::ES2.bits();
        const COMPAT_ES1 = Self::COMPAT.bits() | Self::ES1.bits();
        const DESKTOP_ES2 = Self::DESKTOP.bits() | Self::ES2.bits();
        const ALL = Self::DESKTOP.bits() | Self::ES.bits();
    }
}

impl Apis {
    pub fn has(self, flavor: Flavor) -> bool {
        self.bits() >> flavor as u8 & 1 != 0
    }
}

/// An extension that a topic implements.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub extension: Extension,
    pub apis: Apis,
    /// When it was published. The extension string is sorted by it, since old games read only its start.
    pub year: u16,
    pub needs: &'static [Capability],
    /// The lowest version, as 32 for 3.2, in which it makes sense.
    pub since: u8,
    /// The name that it is listed under, if the registry lacks that. It then works as `extension` does.
    pub synonym: Option<&'static str>,
    /// What else it asks of the device.
    pub suits: fn(&Adapter) -> bool,
}

impl Offer {
    pub const fn new(extension: Extension, apis: Apis, year: u16) -> Self {
        Self { extension, apis, year, needs: &[], since: 0, synonym: None, suits: |_| true }
    }

    pub fn name(&self) -> &'static str {
        self.synonym.unwrap_or_else(|| self.extension.name())
    }

    pub const fn named(self, synonym: &'static str) -> Self {
        Self { synonym: Some(synonym), ..self }
    }

    pub const fn only_if(self, suits: fn(&Adapter) -> bool) -> Self {
        Self { suits, ..self }
    }

    pub const fn needs(self, needs: &'static [Capability]) -> Self {
        Self { needs, ..self }
    }

    pub const fn since(self, since: u8) -> Self {
        Self { since, ..self }
    }
}
