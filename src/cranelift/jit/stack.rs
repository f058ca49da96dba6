//! The stack that generated code runs on. It is made once, so a call only has to switch to it.
//!
//! ```text
//! high | frames of the program | the largest frame | helpers and host functions | low
//!                              ^ the limit
//! ```
//!
//! Before a function calls another, it compares the stack pointer with the limit. So the stack that
//! is really used is bounded, and below the limit there is room for the callee, whichever it is.

use crate::ir::RunError;
use crate::ir::run::runtime::MAX_CALL_DEPTH;
use alloc::format;
use segment::Segment;

/// The most that the program's frames may take. Only the pages that are touched take memory.
const MAX_FRAMES: usize = 1 << 30;

const HOST_STACK: usize = 2 << 20;

/// What the functions of a program may ask of the stack.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Demand {
    /// In bytes.
    pub largest_frame: usize,
    pub all_frames: usize,
    pub is_recursive: bool,
}

impl Demand {
    fn frames(self) -> usize {
        let deepest = if self.is_recursive {
            self.largest_frame.saturating_mul(MAX_CALL_DEPTH)
        } else {
            self.all_frames
        };
        deepest.min(MAX_FRAMES)
    }

    fn below_limit(self) -> usize {
        self.largest_frame + HOST_STACK
    }
}

pub(super) struct Stack {
    segment: Segment,
    /// The bytes above the limit that were asked for, and the bytes below it.
    frames: usize,
    below_limit: usize,
}

impl Stack {
    /// It has room to spare, so that most functions that are added later fit it too.
    pub fn new(demand: Demand) -> Result<Self, RunError> {
        let frames = demand.frames().max(1 << 16).next_power_of_two();
        let below_limit = demand.below_limit().next_multiple_of(1 << 16);
        // Under a limit on address space, a shallower stack is better than none.
        let mut granted = frames;
        loop {
            match Segment::new(granted + below_limit) {
                Ok(segment) => {
                    return Ok(Self {
                        segment,
                        frames,
                        below_limit,
                    });
                }
                Err(_) if granted > 1 << 16 => granted /= 2,
                Err(error) => {
                    return Err(RunError::Codegen(format!("no stack could be had: {error}")));
                }
            }
        }
    }

    pub fn meets(&self, demand: Demand) -> bool {
        demand.frames() <= self.frames && demand.below_limit() <= self.below_limit
    }

    /// Runs `work` on this stack, and tells it the limit.
    #[inline(always)]
    pub fn run<T>(&mut self, work: impl FnOnce(usize) -> T) -> T {
        let below_limit = self.below_limit;
        self.segment.run(|bottom| work(bottom + below_limit))
    }
}

#[cfg(not(target_arch = "s390x"))]
mod segment {
    use corosensei::stack::{DefaultStack, Stack};

    pub struct Segment(DefaultStack);

    impl Segment {
        pub fn new(size: usize) -> std::io::Result<Self> {
            DefaultStack::new(size).map(Self)
        }

        /// Runs `work` on the segment, and tells it the lowest address.
        #[inline(always)]
        pub fn run<T>(&mut self, work: impl FnOnce(usize) -> T) -> T {
            let bottom = self.0.limit().get();
            corosensei::on_stack(&mut self.0, || work(bottom))
        }
    }
}

/// corosensei cannot switch stacks here, so each call maps one of its own.
#[cfg(target_arch = "s390x")]
mod segment {
    pub struct Segment {
        size: usize,
    }

    impl Segment {
        pub fn new(size: usize) -> std::io::Result<Self> {
            Ok(Self { size })
        }

        pub fn run<T>(&mut self, work: impl FnOnce(usize) -> T) -> T {
            stacker::grow(self.size, || {
                let near_top = 0_u8;
                work((&raw const near_top).addr() - self.size)
            })
        }
    }
}
