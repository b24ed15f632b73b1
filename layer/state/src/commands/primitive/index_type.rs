//! The types of index (GL 4.6, section 10.4).

use verglas_vulkan as vulkan;

gl_enum! {
    pub enum IndexType: "an index type" => vulkan::IndexType {
        Byte = UNSIGNED_BYTE => UINT8_EXT,
        Short = UNSIGNED_SHORT => UINT16,
        Int = UNSIGNED_INT => UINT32,
    }
}

impl IndexType {
    /// The base-two logarithm of an index's bytes.
    #[inline]
    pub(crate) fn shift(self) -> u32 {
        self as u32
    }

    pub(crate) fn highest(self) -> u32 {
        u32::MAX >> (32 - (8 << self.shift()))
    }

    /// Calls `visit` with each index in `bytes`, which need not be aligned.
    #[inline]
    pub(crate) fn each(self, bytes: &[u8], mut visit: impl FnMut(u32)) {
        match self {
            Self::Byte => bytes.iter().for_each(|&index| visit(index.into())),
            Self::Short => {
                bytes.as_chunks().0.iter().for_each(|&index| visit(u16::from_ne_bytes(index).into()))
            }
            Self::Int => bytes.as_chunks().0.iter().for_each(|&index| visit(u32::from_ne_bytes(index))),
        }
    }
}
