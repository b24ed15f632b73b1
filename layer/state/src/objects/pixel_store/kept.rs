//! A display list's copy of pixels. The unpack modes and buffer count when the list is compiled.

use verglas_formats::{PixelFormat, PixelStore};

use super::Input;
use super::source::place;
use crate::objects::buffer::{self, Target};
use crate::prelude::*;

pub struct KeptPixels {
    /// `None` stands for a null pointer, or for arguments that the command will refuse when it runs.
    bytes: Option<Vec<u8>>,
    /// The modes under which the copy reads as the original did.
    store: PixelStore,
}

impl KeptPixels {
    const NOTHING: Self = Self { bytes: None, store: PixelStore::TIGHT };

    /// Copies an image. `depth` is `None` for commands of fewer than three dimensions.
    pub fn image(
        ctx: &mut Context,
        address: Address,
        width: i32,
        height: i32,
        depth: impl Into<Option<i32>>,
        format: u32,
        ty: u32,
    ) -> Result<Self> {
        let depth = depth.into();
        let size = [width, height, depth.unwrap_or(1)].map(|side| side.max(0) as u32);
        let Ok(pixels) = PixelFormat::new(format, ty) else { return Ok(Self::NOTHING) };
        let modes = ctx.pixel_store.unpack;
        let layout = place(&modes, pixels, size, if depth.is_some() { 3 } else { 2 })?;
        let input = Input::new(ctx, address, layout.bytes(), pixels.word_bytes())?;
        if input.is_absent() {
            return Ok(Self::NOTHING);
        }
        // Whole bytes are copied, so a bitmap's rows may still begin within one.
        let first_bit = if pixels.bits() == 1 { modes.skip[0] % 8 } else { 0 };
        let store = PixelStore {
            swap_bytes: modes.swap_bytes,
            lsb_first: modes.lsb_first,
            row_length: size[0] + first_bit,
            skip: [first_bit, 0, 0],
            ..PixelStore::TIGHT
        };
        Ok(Self { bytes: Some(layout.gather(&input.read(ctx)?)), store })
    }

    /// Copies `size` bytes that no mode applies to.
    pub fn unpacked(ctx: &mut Context, address: Address, size: i32) -> Result<Self> {
        let input = Input::new(ctx, address, size.max(0) as usize, 1)?;
        if input.is_absent() {
            return Ok(Self::NOTHING);
        }
        Ok(Self { bytes: Some(input.read(ctx)?.into_owned()), ..Self::NOTHING })
    }

    /// Runs `user` with an address, and unpack state, under which it finds the copy.
    ///
    /// # Safety
    /// `user` must not keep the address, nor read more than the image that was copied.
    #[expect(unsafe_code)]
    pub unsafe fn lend<R>(&self, ctx: &mut Context, user: impl FnOnce(&mut Context, Address) -> R) -> R {
        let modes = std::mem::replace(&mut ctx.pixel_store.unpack, self.store);
        let bound = buffer::set_bound(ctx, Target::PixelUnpack, None);
        let result = match &self.bytes {
            // SAFETY: the caller's promise.
            Some(bytes) => unsafe { Address::lend(bytes, |address| user(ctx, address)) },
            None => user(ctx, Address::NULL),
        };
        buffer::set_bound(ctx, Target::PixelUnpack, bound);
        ctx.pixel_store.unpack = modes;
        result
    }
}
