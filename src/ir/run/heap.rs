//! The program's heap, in which every access is checked.
//!
//! An address has a generation in its top 8 bits, a region in the next 24 and an offset in the low
//! 32. Freeing a region changes its generation, so old addresses stop working.

use super::Trap;
use alloc::vec::Vec;

/// 1 GiB.
const MAX_CELLS: usize = 1 << 27;

/// What each region is charged for its upkeep. It also keeps the number of regions within 24 bits.
const OVERHEAD: usize = 8;

struct Region {
    /// The top half of its addresses.
    tag: u32,
    cells: Option<Vec<u64>>,
}

#[derive(Default)]
pub(crate) struct Heap {
    regions: Vec<Region>,
    free: Vec<usize>,
    used: usize,
}

const GENERATION: u32 = 1 << 24;

impl Heap {
    pub fn alloc(&mut self, len: u64) -> Result<u64, Trap> {
        let fits = |&len: &usize| len.saturating_add(OVERHEAD) <= MAX_CELLS - self.used;
        let len = usize::try_from(len)
            .ok()
            .filter(fits)
            .ok_or(Trap::AllocationTooLarge)?;
        let mut cells = Vec::new();
        cells
            .try_reserve_exact(len)
            .and(self.regions.try_reserve(1))
            .map_err(|_| Trap::AllocationTooLarge)?;
        cells.resize(len, 0);
        self.used += len + OVERHEAD;
        let index = self.free.pop().unwrap_or_else(|| {
            self.regions.push(Region {
                tag: GENERATION + self.regions.len() as u32,
                cells: None,
            });
            self.regions.len() - 1
        });
        self.regions[index].cells = Some(cells);
        Ok(u64::from(self.regions[index].tag) << 32)
    }

    pub fn free(&mut self, address: u64) -> Result<(), Trap> {
        let region = self
            .region(address)
            .filter(|_| address as u32 == 0)
            .ok_or(Trap::InvalidFree)?;
        let cells = region.cells.take().ok_or(Trap::InvalidFree)?;
        let index = region.tag % GENERATION;
        // No generation is zero, so that no small number is an address.
        region.tag = region
            .tag
            .checked_add(GENERATION)
            .unwrap_or(GENERATION + index);
        self.used -= cells.len() + OVERHEAD;
        self.free.push(index as usize);
        Ok(())
    }

    #[inline]
    pub fn cell(&mut self, address: u64) -> Result<&mut u64, Trap> {
        let cell = self
            .region(address)
            .and_then(|region| region.cells.as_mut()?.get_mut(address as u32 as usize));
        cell.ok_or(Trap::OutOfBounds)
    }

    #[inline]
    fn region(&mut self, address: u64) -> Option<&mut Region> {
        let tag = (address >> 32) as u32;
        self.regions
            .get_mut((tag % GENERATION) as usize)
            .filter(|region| region.tag == tag)
    }
}
