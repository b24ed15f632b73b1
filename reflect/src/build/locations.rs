//! Handing out uniform locations.

use crate::{Error, Location};

/// More locations than any context offers.
const MAX_LOCATIONS: u32 = 1 << 20;

/// A location table being filled. Explicit locations are all reserved before any other is found.
#[derive(Default)]
pub(super) struct Locations {
    table: Vec<Location>,
    /// Nothing below this is free.
    lowest_free: usize,
}

impl Locations {
    /// Sets `count` locations aside for the uniform `name`.
    pub fn reserve(&mut self, name: &str, first: u32, count: u32) -> Result<(), Error> {
        let end = first.saturating_add(count);
        if end > MAX_LOCATIONS {
            return Err(Error::TooLarge { name: name.into(), limit: MAX_LOCATIONS, unit: "locations" });
        }
        self.table.resize(self.table.len().max(end as usize), Location::Unused);
        for location in first..end {
            if std::mem::replace(&mut self.table[location as usize], Location::Inactive) != Location::Unused {
                return Err(Error::LocationTaken { name: name.into(), location });
            }
        }
        Ok(())
    }

    /// Reserves the first `count` free locations in a row.
    pub fn find(&mut self, name: &str, count: u32) -> Result<u32, Error> {
        let is_taken = |location: &Location| *location != Location::Unused;
        self.lowest_free += self.table[self.lowest_free..].iter().take_while(|found| is_taken(found)).count();
        let mut first = self.lowest_free;
        while let Some(taken) = self.table[first..].iter().take(count as usize).position(is_taken) {
            first += taken + 1;
        }
        self.reserve(name, first as u32, count)?;
        Ok(first as u32)
    }

    /// Makes reserved locations stand for the elements of uniform `index`.
    pub fn assign(&mut self, first: u32, count: u32, index: u32) {
        for (element, location) in (0..count).zip(&mut self.table[first as usize..]) {
            *location = Location::Active { index, element };
        }
    }

    pub fn finish(self) -> Vec<Location> {
        self.table
    }
}
