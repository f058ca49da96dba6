//! The program's heap, in which every access is checked.
//!
//! An address has a generation in its top 8 bits, a region in the next 24 and an offset in the low
//! 32. Freeing a region changes its generation, so old addresses stop working.
//!
//! One comparison checks all three. Subtract the region's first address: what remains is below the
//! region's length only if the generation and the region are right, and the offset is in bounds.
//! So a wrong region number may find any entry of the table, and is only masked to the table's size.

use super::Trap;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

/// 1 GiB.
const MAX_CELLS: usize = 1 << 27;

/// What each region is charged for its upkeep. It also keeps the number of regions within 24 bits.
const OVERHEAD: usize = 8;

pub(crate) const REGION_SHIFT: u32 = 32;
const GENERATION: u64 = 1 << 56;

/// What generated code needs to check and make an access to one region.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub(crate) struct Bounds {
    /// The address of its first cell.
    pub start: u64,
    /// Zero while it is free.
    pub len: u64,
    /// Where its cells are in this process.
    pub cells: usize,
}

#[derive(Default)]
struct Region {
    is_live: bool,
    cells: Vec<i64>,
}

/// The memory of a running program, for the host to share. An engine lends it out between calls,
/// and a [typed host function](super::Host::with_typed) gets it during one.
///
/// An address is an `i64`, as in the IR, and adding n to it moves it by n cells. A cell holds an
/// integer, the bits of a float, 0 or 1 for a bool, or a character's code.
///
/// ```
/// use lindom::ir::{Host, Interpreter, Module, Trap};
///
/// let module = Module::new();
/// let mut engine = Interpreter::new(&module, Host::new())?;
/// let heap = engine.heap();
/// let array = heap.alloc(3)?;
/// heap.cells_mut(array, 3)?.copy_from_slice(&[10, 20, 30]);
/// assert_eq!(heap.cells(array + 1, 2)?, [20, 30]);
/// heap.free(array)?;
/// assert_eq!(heap.cells(array, 1), Err(Trap::OutOfBounds));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Heap {
    regions: Vec<Region>,
    /// By region, and then empty entries up to a power of two.
    table: Vec<Bounds>,
    free_regions: Vec<usize>,
    charged: usize,
}

impl Heap {
    /// The address of `len` new cells, all zero, as the instruction `alloc` gives.
    ///
    /// # Errors
    /// [`Trap::AllocationTooLarge`] if they do not fit.
    pub fn alloc(&mut self, len: usize) -> Result<i64, Trap> {
        if len.saturating_add(OVERHEAD) > MAX_CELLS - self.charged {
            return Err(Trap::AllocationTooLarge);
        }
        if self.free_regions.is_empty() {
            self.add_region().ok_or(Trap::AllocationTooLarge)?;
        }
        let index = *self.free_regions.last().expect("one was just added");
        let region = &mut self.regions[index];
        if region.cells.try_reserve_exact(len).is_err() {
            return Err(Trap::AllocationTooLarge);
        }
        region.cells.resize(len, 0);
        region.is_live = true;
        self.free_regions.pop();
        self.charged += len + OVERHEAD;

        let bounds = &mut self.table[index];
        bounds.len = len as u64;
        bounds.cells = region.cells.as_mut_ptr().expose_provenance();
        Ok(bounds.start as i64)
    }

    /// Releases an allocation, whether the host or the program made it.
    ///
    /// # Errors
    /// [`Trap::InvalidFree`] unless `address` is the start of a live one.
    pub fn free(&mut self, address: i64) -> Result<(), Trap> {
        let (index, _) = self.locate(address, 0).ok_or(Trap::InvalidFree)?;
        let bounds = &mut self.table[index];
        if bounds.start != address as u64 {
            return Err(Trap::InvalidFree);
        }
        bounds.len = 0;
        // No generation is zero, so that no small number is an address.
        bounds.start = bounds
            .start
            .checked_add(GENERATION)
            .unwrap_or(first_address(index));

        let region = &mut self.regions[index];
        self.charged -= region.cells.len() + OVERHEAD;
        region.is_live = false;
        region.cells.clear();
        // A small buffer waits for the region's next use, which is usually of the same size.
        if region.cells.capacity() > OVERHEAD {
            region.cells = Vec::new();
        }
        self.free_regions.push(index);
        Ok(())
    }

    /// The `len` cells from `address` on.
    ///
    /// # Errors
    /// [`Trap::OutOfBounds`] unless they all lie in one live allocation.
    #[inline]
    pub fn cells(&self, address: i64, len: usize) -> Result<&[i64], Trap> {
        let (index, range) = self.locate(address, len).ok_or(Trap::OutOfBounds)?;
        Ok(&self.regions[index].cells[range])
    }

    /// The `len` cells from `address` on, to change.
    ///
    /// # Errors
    /// [`Trap::OutOfBounds`] unless they all lie in one live allocation.
    #[inline]
    pub fn cells_mut(&mut self, address: i64, len: usize) -> Result<&mut [i64], Trap> {
        let (index, range) = self.locate(address, len).ok_or(Trap::OutOfBounds)?;
        Ok(&mut self.regions[index].cells[range])
    }
}

impl Heap {
    pub(super) fn new() -> Self {
        Self {
            regions: Vec::new(),
            table: alloc::vec![Bounds::default()],
            free_regions: Vec::new(),
            charged: 0,
        }
    }

    /// [`alloc`](Self::alloc), for a size from the program. It may be negative.
    pub(crate) fn alloc_for_program(&mut self, len: u64) -> Result<u64, Trap> {
        let len = usize::try_from(len).map_err(|_| Trap::AllocationTooLarge)?;
        Ok(self.alloc(len)? as u64)
    }

    /// Its length is a power of two. Any `alloc` may move it.
    #[cfg(feature = "jit")]
    #[inline]
    pub(crate) fn table(&self) -> &[Bounds] {
        &self.table
    }

    /// The live region that holds `len` cells from `address` on, and their place in it.
    #[inline]
    fn locate(&self, address: i64, len: usize) -> Option<(usize, Range<usize>)> {
        let index = (address >> REGION_SHIFT) as usize & (self.table.len() - 1);
        let region = self.regions.get(index).filter(|region| region.is_live)?;
        let start = usize::try_from((address as u64).wrapping_sub(self.table[index].start)).ok()?;
        let end = start.checked_add(len)?;
        (end <= region.cells.len()).then_some((index, start..end))
    }

    #[cold]
    fn add_region(&mut self) -> Option<()> {
        let index = self.regions.len();
        self.regions.try_reserve(1).ok()?;
        // Now `free` will never have to allocate.
        self.free_regions.try_reserve(index + 1).ok()?;
        if index == self.table.len() {
            self.table.try_reserve_exact(index).ok()?;
            self.table.resize(2 * index, Bounds::default());
        }
        self.regions.push(Region::default());
        self.table[index].start = first_address(index);
        self.free_regions.push(index);
        Some(())
    }
}

fn first_address(region: usize) -> u64 {
    GENERATION + ((region as u64) << REGION_SHIFT)
}

impl fmt::Debug for Heap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Heap").finish_non_exhaustive()
    }
}
