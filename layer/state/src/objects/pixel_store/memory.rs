//! The bytes behind a command's pointer: client memory, or part of a pixel buffer object.

use std::borrow::Cow;

use verglas_vulkan::{Recorder, Slice};

use crate::objects::buffer::{self, Target};
use crate::prelude::*;

/// A vector whose size the application chose, so that failing to get it is a GL error.
pub(crate) fn zeroed(length: usize) -> Result<Vec<u8>> {
    let Ok(bytes) = bytemuck::try_zeroed_vec(length) else { bail!(OutOfMemory, "out of memory") };
    Ok(bytes)
}

/// The part of the buffer bound to `target` that a command will use, if one is bound.
fn in_buffer(
    ctx: &Context,
    target: Target,
    offset: usize,
    bytes: usize,
    word: usize,
) -> Result<Option<Slice>> {
    let Some(buffer) = buffer::bound(ctx, target) else { return Ok(None) };
    let buffer = buffer.borrow();
    ensure!(!buffer.is_in_use_by_map(), InvalidOperation, "the pixel buffer is mapped");
    ensure!(
        offset.is_multiple_of(word),
        InvalidOperation,
        "the offset {offset} is not a multiple of the type's size"
    );
    let (offset, size) = (offset as u64, bytes as u64);
    let fits = size == 0 || offset.checked_add(size).is_some_and(|end| end <= buffer.size);
    ensure!(fits, InvalidOperation, "{size} bytes at offset {offset} reach past the pixel buffer's end");
    Ok(buffer.storage.as_ref().map(|storage| storage.slice(offset, size)))
}

/// Bytes that a command reads.
#[derive(Clone)]
pub(crate) struct Input {
    address: Address,
    bytes: usize,
    pub(super) buffer: Option<Slice>,
}

impl Input {
    /// `word` is the size of the type that the bytes are made of.
    pub fn new(ctx: &Context, address: Address, bytes: usize, word: usize) -> Result<Self> {
        let buffer = in_buffer(ctx, Target::PixelUnpack, address.offset(), bytes, word)?;
        Ok(Self { address, bytes, buffer })
    }

    /// Whether there is nothing to read: the size is zero, or the client pointer is null.
    pub fn is_absent(&self) -> bool {
        self.bytes == 0 || (self.buffer.is_none() && self.address.is_null())
    }

    pub fn len(&self) -> usize {
        self.bytes
    }

    /// The same bytes, readable with no context. Those in a buffer are copied out of it.
    pub fn detach(&self, ctx: &mut Context) -> Result<Detached> {
        Ok(match self.buffer {
            Some(_) => Detached::Copied(self.read(ctx)?.into_owned()),
            None => Detached::Client { address: self.address, bytes: self.bytes },
        })
    }

    pub fn read(&self, ctx: &mut Context) -> Result<Cow<'_, [u8]>> {
        let Some(slice) = self.buffer.as_ref().filter(|_| self.bytes > 0) else {
            return Ok(self.address.bytes(self.bytes)?.into());
        };
        let mut copy = zeroed(self.bytes)?;
        ctx.gpu.read_buffer(&slice.buffer, slice.offset, slice.size, |bytes| copy.copy_from_slice(bytes))?;
        Ok(copy.into())
    }
}

/// An [`Input`] for work that runs without the share group's lock.
pub(crate) enum Detached {
    Client { address: Address, bytes: usize },
    Copied(Vec<u8>),
}

impl Detached {
    pub fn read(&self) -> Result<&[u8]> {
        match self {
            Self::Client { address, bytes } => Ok(address.bytes(*bytes)?),
            Self::Copied(bytes) => Ok(bytes),
        }
    }
}

/// Bytes that a command writes.
#[derive(Clone)]
pub(crate) struct Output {
    address: AddressMut,
    bytes: usize,
    pub(super) buffer: Option<Slice>,
}

impl Output {
    /// `limit` is the `bufSize` of the robust commands.
    pub fn new(
        ctx: &Context,
        address: AddressMut,
        bytes: usize,
        word: usize,
        limit: Option<i32>,
    ) -> Result<Self> {
        let buffer = in_buffer(ctx, Target::PixelPack, address.offset(), bytes, word)?;
        if let (None, Some(limit)) = (&buffer, limit) {
            let fits = bytes <= usize::try_from(limit).unwrap_or(0);
            ensure!(fits, InvalidOperation, "bufSize is {limit}, and {bytes} bytes are needed");
        }
        Ok(Self { address, bytes, buffer })
    }

    /// Whether there is nothing to write: the size is zero, or the client pointer is null.
    pub fn is_absent(&self) -> bool {
        self.bytes == 0 || (self.buffer.is_none() && self.address.is_null())
    }

    /// Lets `write` change the bytes, unless they are absent.
    pub fn write(&self, gpu: &mut Recorder, write: impl FnOnce(&mut [u8])) -> Result<()> {
        match &self.buffer {
            Some(slice) if self.bytes > 0 => {
                Ok(gpu.modify_buffer(&slice.buffer, slice.offset, slice.size, write)?)
            }
            _ => self.write_client(write),
        }
    }

    /// As [`Self::write`], and without the share group's lock. It must be the last thing that a handler does.
    pub fn write_unlocked(
        &self,
        ctx: &mut Context,
        write: impl FnOnce(&mut [u8]) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let (mut address, bytes) = (self.address, self.bytes);
        match self.buffer.clone() {
            _ if self.is_absent() => Ok(()),
            None => tail::leave(ctx, move || write(address.bytes(bytes)?), |_, written| written),
            Some(Slice { buffer, offset, size }) => {
                // What lies between the rows must stay.
                let mut copy = ctx.gpu.read_buffer(&buffer, offset, size, <[u8]>::to_vec)?;
                tail::leave(
                    ctx,
                    move || write(&mut copy).map(|()| copy),
                    move |ctx, copy| Ok(ctx.gpu.write_buffer(&buffer, offset, &copy?)?),
                )
            }
        }
    }

    /// As [`Self::write`], where no buffer is bound.
    pub(super) fn write_client(&self, write: impl FnOnce(&mut [u8])) -> Result<()> {
        if !self.is_absent() {
            write({ self.address }.bytes(self.bytes)?);
        }
        Ok(())
    }
}
