//! Mapping buffers.
//!
//! The application gets a pointer into the storage where that is both safe and quick. Otherwise it gets the
//! buffer's shadow or a stand-in, and unmapping is an ordinary write from that, which never waits.

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use super::Recorder;
use super::buffers::Route;
use crate::buffer::{Contents, HostBytes, Interest, Reading, Shadow, Storage, hull, overlap};
use crate::{Buffer, Error, MapFlags, Result};

const DISCARDS: MapFlags = MapFlags::DISCARD_RANGE.union(MapFlags::DISCARD_BUFFER);

/// What a mapping's pointer points into.
enum Backing {
    Storage(Arc<Storage>),
    /// Taken out of the buffer while it is mapped.
    Shadow(Shadow),
    StandIn(HostBytes),
}

/// Keeps a buffer from being renamed.
struct Pin(Buffer);

impl Pin {
    fn new(buffer: &Buffer, contents: &mut Contents) -> Self {
        contents.maps += 1;
        Self(buffer.clone())
    }
}

impl Drop for Pin {
    fn drop(&mut self) {
        self.0.contents().maps -= 1;
    }
}

/// Keeps mapped memory alive. Give it back to [`Recorder::unmap_buffer`].
pub struct Mapping {
    pin: Pin,
    range: Range<u64>,
    flags: MapFlags,
    backing: Backing,
    bytes: NonNull<[u8]>,
    /// The parts that were written, if the caller has undertaken to name them.
    flushed: Option<Vec<Range<u64>>>,
}

// SAFETY: the pointer is into memory that the mapping owns or shares, and that any thread may use.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

impl Mapping {
    fn new(pin: Pin, range: Range<u64>, flags: MapFlags, mut backing: Backing) -> Self {
        let bytes = match &mut backing {
            Backing::Storage(storage) => storage.pointer(range.clone()),
            Backing::Shadow(Shadow { bytes, .. }) | Backing::StandIn(bytes) => {
                bytes.get_mut(range.clone()).into()
            }
        };
        Self { pin, range, flags, backing, bytes, flushed: None }
    }

    /// The start of the range. Less the range's offset, it is aligned to 64.
    pub fn pointer(&self) -> NonNull<u8> {
        self.bytes.cast()
    }

    /// Fills the range with zeros.
    pub fn zero(&mut self) {
        // SAFETY: the mapping keeps these bytes alive, and is the one way to write them.
        unsafe { self.pointer().write_bytes(0, self.bytes.len()) };
    }

    /// Says that only the parts given to [`Self::flush`] need reach the buffer.
    pub fn expect_flushes(&mut self) {
        if !matches!(self.backing, Backing::Storage(_)) {
            self.flushed.get_or_insert_default();
        }
    }

    /// Names a part that has been written. `offset` counts from the start of the mapping.
    pub fn flush(&mut self, offset: u64, size: u64) {
        let start = self.range.start.saturating_add(offset);
        let part = start..start.saturating_add(size).min(self.range.end);
        let Some(flushed) = self.flushed.as_mut().filter(|_| !part.is_empty()) else { return };
        match flushed.last_mut() {
            Some(last) if part.start <= last.end && last.start <= part.end => *last = hull(last, &part),
            _ => flushed.push(part),
        }
    }
}

impl std::fmt::Debug for Mapping {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Mapping").field(&self.pin.0).field(&self.range).finish()
    }
}

/// The route of a write through a map.
fn route(buffer: &Buffer, contents: &mut Contents, range: &Range<u64>, flags: MapFlags) -> Route {
    // The application answers for its own commands, but cannot know of the copies that stage its writes.
    let is_free = flags.contains(MapFlags::UNSYNCHRONIZED)
        && contents.storage.is_mappable()
        && !contents.awaits_staged_write(range);
    if is_free { Route::InPlace } else { Route::choose(buffer, contents, range, None) }
}

impl Recorder {
    /// Reads and writes a range on the CPU.
    pub fn modify_buffer<R>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        modify: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R> {
        let mut mapping = self.map_buffer(buffer, offset, size, MapFlags::READ | MapFlags::WRITE)?;
        // SAFETY: the mapping keeps the memory alive, and the GPU is not using it.
        let result = modify(unsafe { mapping.bytes.as_mut() });
        self.unmap_buffer(mapping).map(|()| result)
    }

    /// Everything written arrives by [`Self::unmap_buffer`] at the latest. Unless the map is persistent, it
    /// waits only for contents that it must show and that the GPU alone has.
    pub fn map_buffer(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        flags: MapFlags,
    ) -> Result<Mapping> {
        let range = buffer.range(offset, size)?;
        if flags.contains(MapFlags::DISCARD_BUFFER) || (flags.intersects(DISCARDS) && size == buffer.size()) {
            self.invalidate_buffer(buffer)?;
        }
        let backing = match (flags.contains(MapFlags::PERSISTENT), flags.contains(MapFlags::WRITE)) {
            (true, _) => self.map_persistently(buffer, &range, flags)?,
            (false, true) => self.map_to_write(buffer, &range, flags)?,
            (false, false) => self.map_to_read(buffer, &range)?,
        };
        let mut contents = buffer.contents();
        if let Backing::Storage(_) = backing {
            contents.initialize(&range);
        }
        let pin = Pin::new(buffer, &mut contents);
        drop(contents);
        Ok(Mapping::new(pin, range, flags, backing))
    }

    fn map_persistently(&mut self, buffer: &Buffer, range: &Range<u64>, flags: MapFlags) -> Result<Backing> {
        let mut contents = buffer.contents();
        if !contents.storage.is_mappable() {
            return Err(Error::Unsupported("persistent maps of static buffers"));
        }
        let storage = contents.storage.clone();
        if !flags.contains(MapFlags::WRITE) {
            drop(contents);
            return self.wait_for_writes(&storage).map(|()| Backing::Storage(storage));
        }
        (contents.shadowing.shadow, contents.shadowing.is_ruled_out) = (None, true);
        let route = route(buffer, &mut contents, range, flags);
        drop(contents);
        let renamed = self.rename_to_map(buffer, range, flags, &route)?;
        buffer.make_volatile();
        if route != Route::InPlace && renamed.is_none() {
            self.wait_until_unused(&storage)?;
        }
        Ok(Backing::Storage(renamed.unwrap_or(storage)))
    }

    fn map_to_read(&mut self, buffer: &Buffer, range: &Range<u64>) -> Result<Backing> {
        let mut contents = buffer.contents();
        contents.shadowing.interest = Interest::Read;
        if contents.shadow(buffer).is_some()
            && let Some(mut shadow) = contents.shadowing.shadow.take()
        {
            shadow.note_read();
            return Ok(Backing::Shadow(shadow));
        }
        let storage = contents.storage.clone();
        drop(contents);
        match storage.is_cached() {
            true => self.wait_for_writes(&storage).map(|()| Backing::Storage(storage)),
            false => self.copy_of(buffer, range, Reading::Once),
        }
    }

    fn map_to_write(&mut self, buffer: &Buffer, range: &Range<u64>, flags: MapFlags) -> Result<Backing> {
        let mut contents = buffer.contents();
        let keeps = !flags.intersects(DISCARDS) && overlap(&contents.live(buffer), range);
        let is_direct = contents.storage.is_cached()
            || (contents.storage.is_mappable() && !flags.contains(MapFlags::READ));
        let route = route(buffer, &mut contents, range, flags);
        // No byte counts as replaced, since the application need not write all that it maps.
        if let Some(mut shadow) = contents.take_shadow(buffer, &(0..0), false) {
            if keeps && !(is_direct && route == Route::InPlace) {
                contents.shadowing.interest = Interest::Read;
                shadow.note_read();
            }
            return Ok(Backing::Shadow(shadow));
        }
        if is_direct && route == Route::InPlace {
            return Ok(Backing::Storage(contents.storage.clone()));
        }
        drop(contents);
        if is_direct && let Some(storage) = self.rename_to_map(buffer, range, flags, &route)? {
            return Ok(Backing::Storage(storage));
        }
        match keeps {
            // Shaders may write it again at any time, so a shadow would not last.
            true if buffer.is_volatile() => self.copy_of(buffer, range, Reading::Once),
            true => self.copy_of(buffer, range, Reading::Often),
            false => Ok(Backing::StandIn(HostBytes::new(range.clone())?)),
        }
    }

    /// Follows a route that renames, if the range's own bytes can come too, and returns storage to map.
    fn rename_to_map(
        &mut self,
        buffer: &Buffer,
        range: &Range<u64>,
        flags: MapFlags,
        route: &Route,
    ) -> Result<Option<Arc<Storage>>> {
        if !matches!(route, Route::Renamed(_)) {
            return Ok(None);
        }
        self.limit_batch()?;
        let contents = buffer.contents();
        let (old, keeps) = (contents.storage.clone(), !flags.intersects(DISCARDS));
        if keeps && (!old.is_cached() || old.is_being_written()) {
            return Ok(None);
        }
        self.deliver_keeping(buffer, contents, range.clone(), route.clone(), |bytes| match keeps {
            true => old.read(range.clone(), |kept| bytes.copy_from_slice(kept)),
            false => bytes.fill(0),
        })?;
        let new = buffer.contents().storage.clone();
        let suits = new.is_cached()
            || (new.is_mappable()
                && (flags.contains(MapFlags::PERSISTENT) || !flags.contains(MapFlags::READ)));
        Ok(suits.then_some(new))
    }

    fn copy_of(&mut self, buffer: &Buffer, range: &Range<u64>, reading: Reading) -> Result<Backing> {
        let mut copy = HostBytes::new(range.clone())?;
        self.read_range(buffer, range.clone(), reading, |bytes| {
            copy.get_mut(range.clone()).copy_from_slice(bytes)
        })?;
        Ok(Backing::StandIn(copy))
    }

    pub fn unmap_buffer(&mut self, mapping: Mapping) -> Result<()> {
        let Mapping { pin, range, flags, mut backing, flushed, .. } = mapping;
        let buffer = &pin.0.clone();
        drop(pin);
        let is_written = flags.contains(MapFlags::WRITE) && !range.is_empty();
        let parts = flushed.as_deref().unwrap_or(std::slice::from_ref(&range));
        for part in parts.iter().filter(|_| is_written) {
            self.write_back(buffer, part.clone(), flags, &mut backing)?;
        }
        if let Backing::Shadow(shadow) = backing {
            buffer.contents().restore_shadow(buffer, shadow);
        }
        Ok(())
    }

    fn write_back(
        &mut self,
        buffer: &Buffer,
        part: Range<u64>,
        flags: MapFlags,
        backing: &mut Backing,
    ) -> Result<()> {
        if let Backing::Storage(_) = backing {
            buffer.contents().define(part);
            buffer.touch();
            return Ok(());
        }
        self.limit_batch()?;
        let mut contents = buffer.contents();
        let route = route(buffer, &mut contents, &part, flags);
        match backing {
            Backing::Shadow(shadow) if shadow.is_current(buffer, &contents.storage) => {
                self.deliver_shadow(buffer, contents, part, route, shadow)
            }
            Backing::Shadow(Shadow { bytes, .. }) | Backing::StandIn(bytes) => {
                self.overwrite_by(buffer, contents, part.clone(), route, |out| {
                    out.copy_from_slice(bytes.get(part))
                })
            }
            Backing::Storage(_) => Ok(()),
        }
    }
}
