//! Memory that the host can map. The real driver and the application each get a mapping of their own.

use std::ffi::c_void;
use std::io;

use super::{Kind, guard};

pub const PAGE: usize = 4096;

pub struct Mapping {
    start: usize,
    pub size: usize,
}

impl Mapping {
    fn checked(start: *mut c_void, size: usize) -> io::Result<Self> {
        if start == libc::MAP_FAILED {
            Err(io::Error::last_os_error())
        } else {
            Ok(Self { start: start as usize, size })
        }
    }

    fn new(size: usize) -> io::Result<Self> {
        let flags = libc::MAP_SHARED | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: the kernel chooses a free place.
        let start = unsafe {
            libc::mmap(std::ptr::null_mut(), size, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0)
        };
        Self::checked(start, size)
    }

    /// The same pages at another address.
    fn alias(&self) -> io::Result<Self> {
        // SAFETY: with an old size of zero, a shared mapping stays as it is and gets a twin.
        Self::checked(
            unsafe { libc::mremap(self.at(0).cast(), 0, self.size, libc::MREMAP_MAYMOVE) },
            self.size,
        )
    }

    pub fn at(&self, offset: usize) -> *mut u8 {
        (self.start + offset) as *mut u8
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        guard::forget(self.start);
        // SAFETY: the memory has been freed, so nobody may use its mappings.
        unsafe { libc::munmap(self.at(0).cast(), self.size) };
    }
}

pub struct HostMemory {
    kind: Kind,
    pub device: Mapping,
    pub application: Mapping,
}

impl HostMemory {
    pub fn new(kind: Kind, size: u64) -> io::Result<Self> {
        let device = Mapping::new((size as usize).next_multiple_of(PAGE))?;
        let application = if kind == Kind::NonCoherent { Mapping::new(device.size) } else { device.alias() }?;
        if kind == Kind::WriteCombined {
            guard::watch(application.start, application.size);
        }
        Ok(Self { kind, device, application })
    }

    pub fn flush(&self, offset: u64, size: u64) {
        self.copy(&self.application, &self.device, offset as usize, size as usize);
    }

    pub fn invalidate(&self, offset: u64, size: u64) {
        self.copy(&self.device, &self.application, offset as usize, size as usize);
    }

    fn copy(&self, from: &Mapping, to: &Mapping, offset: usize, size: usize) {
        if self.kind == Kind::NonCoherent {
            let room = from.size.checked_sub(offset).expect("the range starts within the memory");
            // SAFETY: the mappings have one size and different pages, and the range is cut to fit.
            unsafe { to.at(offset).copy_from_nonoverlapping(from.at(offset), size.min(room)) };
        }
    }
}
