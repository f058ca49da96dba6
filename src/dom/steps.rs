//! Counts elementary steps, so that a test can show how work grows. Only test builds count.

#[cfg(test)]
std::thread_local!(pub static STEPS: core::cell::Cell<u64> = const { core::cell::Cell::new(0) });

/// Records one piece of work that takes constant time.
#[inline(always)]
pub(crate) fn step() {
    #[cfg(test)]
    STEPS.set(STEPS.get() + 1);
}
