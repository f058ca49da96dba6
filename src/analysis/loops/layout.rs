//! The nodes in an order where each loop is a range, so that membership is two comparisons.
//!
//! Each node hangs from its header. That tree is listed in preorder, with the children of a header
//! in reverse postorder of the search.

use super::search::LoopSearch;
use crate::graph::search::Pre;
use crate::graph::storage::{Chains, Column};

/// The places from `start` up to, but without, `end`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    const NOWHERE: Self = Self {
        start: u32::MAX,
        end: 0,
    };

    #[inline]
    fn at(place: u32) -> Self {
        Self {
            start: place,
            end: place + 1,
        }
    }

    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    #[inline]
    fn widen(&mut self, other: Self) {
        self.start = self.start.min(other.start);
        self.end = self.end.max(other.end);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    /// Its own place, and for a header the rest of its loop.
    pub span: Span,
    /// How many headers are above it, with the root.
    pub depth: u32,
    /// Where its predecessors are.
    pub sources: Span,
    /// Where the predecessors of the rest of its loop are.
    pub inner_sources: Span,
    size: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub placed: Column<Pre, Placed>,
    /// The node at each place.
    pub order: Column<u32, Pre>,
    /// By header, in the order of their places.
    pub latches: Chains<Pre, Pre>,
}

impl Layout {
    pub fn clear(&mut self) {
        self.order.reset(0, Pre::ROOT);
    }

    pub fn compute(&mut self, search: &LoopSearch) {
        self.place_nodes(search);
        self.survey_edges(search);
    }

    fn place_nodes(&mut self, search: &LoopSearch) {
        let unplaced = Placed {
            span: Span::at(0),
            depth: 0,
            sources: Span::NOWHERE,
            inner_sources: Span::NOWHERE,
            size: 1,
        };
        self.placed.reset(search.len(), unplaced);
        self.order.reset(search.len(), Pre::ROOT);
        for v in (1..search.len() as u32).rev().map(Pre) {
            self.placed[search.visits[v].header].size += self.placed[v].size;
        }

        // A header's span grows as its children take their places.
        for &v in search.postorder.iter().rev().skip(1) {
            let size = self.placed[v].size;
            let header = &mut self.placed[search.visits[v].header];
            let place = header.span.end;
            let depth = header.depth + 1;
            header.span.end += size;
            self.placed[v].span = Span::at(place);
            self.placed[v].depth = depth;
            self.order[place] = v;
        }
    }

    /// Finds the latches, and where each node is entered from.
    fn survey_edges(&mut self, search: &LoopSearch) {
        self.latches.reset(search.len());
        for (place, &from) in self.order.iter().enumerate().rev() {
            let here = Span::at(place as u32);
            for to in search.targets(from) {
                let target = &mut self.placed[to];
                // Places fall, so this is so only for a parallel edge.
                let is_repeat = target.sources.start == here.start;
                target.sources.widen(here);
                if target.span.covers(here) && !is_repeat {
                    self.latches.push(to, from);
                }
            }
        }

        for v in (1..search.len() as u32).rev().map(Pre) {
            let member = self.placed[v];
            let header = &mut self.placed[search.visits[v].header];
            header.inner_sources.widen(member.sources);
            header.inner_sources.widen(member.inner_sources);
        }
    }
}
