//! The locals made so far, and which of them are free.

use super::given::Class;
use crate::graph::storage::Column;
use alloc::vec::Vec;
use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};

/// A local. They are numbered as they are made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Color(u32);
entity_impl!(Color);
crate::entity_node!(Color);

/// The two kinds of free colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pool {
    Unreserved,
    /// Some web has had it, and wants it again for a value that is yet to be defined.
    Reserved,
}

#[derive(Clone, Copy, Debug)]
struct State {
    class: Class,
    is_taken: bool,
    reservations: u32,
    /// By pool, whether it is on that stack.
    is_stacked: [bool; 2],
}

impl State {
    fn pool(self) -> Option<Pool> {
        let pool = if self.reservations == 0 {
            Pool::Unreserved
        } else {
            Pool::Reserved
        };
        (!self.is_taken).then_some(pool)
    }
}

/// Each pool is a stack that holds all its colours. It may also hold some that have left, which are
/// dropped when they come to the top. So every operation takes constant time, amortized.
#[derive(Clone, Debug, Default)]
pub(super) struct Palette {
    colors: PrimaryMap<Color, State>,
    pub counts: Column<Class, u32>,
    stacks: Vec<[Vec<Color>; 2]>,
}

impl Palette {
    pub fn reset(&mut self, class_count: usize) {
        self.colors.clear();
        self.counts.reset(class_count, 0);
        if self.stacks.len() < class_count {
            self.stacks.resize_with(class_count, Default::default);
        }
        for stack in self.stacks[..class_count].iter_mut().flatten() {
            stack.clear();
        }
    }

    pub fn len(&self) -> usize {
        self.colors.len()
    }

    pub fn colors(&self) -> impl Iterator<Item = Color> + use<> {
        self.colors.keys()
    }

    pub fn class(&self, color: Color) -> Class {
        self.colors[color].class
    }

    /// A new colour, which is taken.
    pub fn add(&mut self, class: Class) -> Color {
        self.counts[class] += 1;
        self.colors.push(State {
            class,
            is_taken: true,
            reservations: 0,
            is_stacked: [false; 2],
        })
    }

    /// Returns whether it was free.
    #[inline]
    pub fn take(&mut self, color: Color) -> bool {
        !core::mem::replace(&mut self.colors[color].is_taken, true)
    }

    /// The colour that came to `pool` last.
    #[inline]
    pub fn take_from(&mut self, class: Class, pool: Pool) -> Option<Color> {
        loop {
            let color = self.stacks[class.index()][pool as usize].pop()?;
            let state = &mut self.colors[color];
            state.is_stacked[pool as usize] = false;
            if state.pool() == Some(pool) {
                state.is_taken = true;
                return Some(color);
            }
        }
    }

    #[inline]
    pub fn release(&mut self, color: Color) {
        self.colors[color].is_taken = false;
        self.stack(color);
    }

    pub fn reserve(&mut self, color: Color) {
        self.colors[color].reservations += 1;
        self.stack(color);
    }

    pub fn unreserve(&mut self, color: Color) {
        self.colors[color].reservations -= 1;
        self.stack(color);
    }

    #[inline]
    fn stack(&mut self, color: Color) {
        let state = &mut self.colors[color];
        if let Some(pool) = state.pool()
            && !core::mem::replace(&mut state.is_stacked[pool as usize], true)
        {
            self.stacks[state.class.index()][pool as usize].push(color);
        }
    }
}
