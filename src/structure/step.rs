//! The steps that a back end walks.

use cranelift_entity::entity_impl;

/// Names a block, a loop, an if or a switch. Labels count from 0 as they are opened.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(u32);
entity_impl!(Label, "L");

impl Label {
    /// How many labels were opened before it.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One step of a [`Structure`](super::Structure). Control goes on with the next step unless this one
/// says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step<N> {
    /// The code of a node, without its branch. If it has no successors, it must return or trap.
    Code(N),
    /// Takes an edge: run its copies, and then its jump.
    Edge(Edge<N>),
    /// Opens a block, which is there only to be broken out of.
    Block(Label),
    /// Opens a loop. It repeats only where an edge continues it.
    Loop(Label),
    /// Opens an if. Where the test fails, control goes on after its `Else`, or else after its `End`.
    If(Label, Test<N>),
    /// Ends the first arm of an if. Control that comes here goes on after the `End`.
    Else,
    /// Opens the branch of the node just before it, which has more than two successors. It has one
    /// `Case` for each.
    ///
    /// In WebAssembly it is a block, one more block for each case, and a `br_table` to the
    /// [`cases`](super::Structure::cases).
    Switch(Label, N),
    /// Control comes here if the switch takes the successor with this index, and never from the step
    /// before. In WebAssembly it is an `end`.
    Case(usize),
    /// Closes a block, an if or a switch.
    End,
    /// Closes a loop. Control that comes here leaves it, so `while (true)` needs a `break`.
    EndLoop,
    /// Sets the selector, a variable of the back end's. Only an irreducible graph has this step.
    SetSelector(u32),
    /// Goes on from a test of the selector. It is no edge of the graph, and so has no copies.
    Jump(Jump),
}

/// What an [`If`](Step::If) asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test<N> {
    /// Whether the branch of the node just before it takes its successor with this index, 0 or 1.
    Takes(N, usize),
    /// Whether the selector is less than this.
    SelectorBelow(u32),
    /// Whether the selector is this or more.
    SelectorAtLeast(u32),
}

/// An edge of the graph. Each edge from a reachable node is taken in exactly one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge<N> {
    /// The node that it leaves.
    pub from: N,
    /// Its place among the successors of `from`.
    pub index: usize,
    /// How control gets to its target.
    pub jump: Jump,
}

/// Where control goes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    /// On with the next step.
    FallThrough,
    /// Past the `End` of a block, an if or a switch.
    Break(Target),
    /// To the start of a loop.
    Continue(Target),
}

impl Jump {
    /// The operand of WebAssembly's `br`, if it takes one.
    pub fn depth(self) -> Option<u32> {
        match self {
            Self::FallThrough => None,
            Self::Break(target) | Self::Continue(target) => Some(target.depth),
        }
    }
}

/// A construct around a jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// Its label.
    pub label: Label,
    /// WebAssembly's relative depth: 0 for the innermost construct.
    pub depth: u32,
}

/// Where one successor of a [`Switch`](Step::Switch) leads, as relative depths from its `br_table`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// To its [`Case`](Step::Case) step.
    pub depth: u32,
    /// Straight to the edge's target, if the case has nothing but a jump. An edge without copies may
    /// take this.
    pub shortcut: Option<u32>,
}
