//! The choice of algorithm, and the ways in which two of them can refuse a graph.

use alloc::string::String;
use core::{fmt, str::FromStr};

/// A way to build a dominator tree. All give the same tree; n counts nodes and m edges.
///
/// ```
/// use lindom::{Algorithm, DominatorTree, Graph};
///
/// let mut tree = DominatorTree::new();
/// let algorithm: Algorithm = "semi-nca".parse().unwrap();
/// tree.compute_with(&Graph::from_edges(2, [(0, 1)]), algorithm).unwrap();
/// assert_eq!(tree.idom(1), Some(0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Alstrup, Harel, Lauridsen and Thorup, with each small subtree in a machine word. O(m + n).
    #[default]
    Linear,
    /// The same paper to the letter, with microtrees answered from a table. O(m + n).
    LinearTabulated,
    /// The paper's section 5. O(m + n log log log n).
    TwoLevel,
    /// The paper's section 4.1. O(m + n log n).
    Heap,
    /// Lengauer and Tarjan, with path compression alone. O(m log n).
    LengauerTarjan,
    /// Lengauer and Tarjan, with balanced linking. O(m α(m, n)).
    LengauerTarjanBalanced,
    /// The paper's appendix C.2, for reducible graphs only. O(m + n).
    Reducible,
    /// Semi-NCA, as in LLVM and Cranelift. O(m log n + n²).
    SemiNca,
    /// Cooper, Harvey and Kennedy's iteration over a tree. O(mn) a round, for up to n rounds.
    CooperHarveyKennedy,
    /// Iteration over sets of dominators, which take n² bits. It refuses large graphs.
    Naive,
}

impl Algorithm {
    /// Every algorithm, the default first.
    pub const ALL: &[Self] = &[
        Self::Linear,
        Self::LinearTabulated,
        Self::TwoLevel,
        Self::Heap,
        Self::LengauerTarjan,
        Self::LengauerTarjanBalanced,
        Self::Reducible,
        Self::SemiNca,
        Self::CooperHarveyKennedy,
        Self::Naive,
    ];

    /// The name that it prints as and parses from, and that `--algorithm` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::LinearTabulated => "linear-tabulated",
            Self::TwoLevel => "two-level",
            Self::Heap => "heap",
            Self::LengauerTarjan => "lengauer-tarjan",
            Self::LengauerTarjanBalanced => "lengauer-tarjan-balanced",
            Self::Reducible => "reducible",
            Self::SemiNca => "semi-nca",
            Self::CooperHarveyKennedy => "cooper-harvey-kennedy",
            Self::Naive => "naive",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = ParseAlgorithmError;

    fn from_str(name: &str) -> Result<Self, ParseAlgorithmError> {
        let found = Self::ALL
            .iter()
            .copied()
            .find(|algorithm| algorithm.name() == name);
        found.ok_or_else(|| ParseAlgorithmError::Unknown(name.into()))
    }
}

/// Why a string is no [`Algorithm`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseAlgorithmError {
    /// No algorithm has this name.
    Unknown(String),
}

impl fmt::Display for ParseAlgorithmError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Unknown(name) = self;
        write!(f, "unknown algorithm `{name}`")
    }
}

impl core::error::Error for ParseAlgorithmError {}

/// Why an [`Algorithm`] refused a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlgorithmError<N> {
    /// This edge closes a cycle that has a second way in. For post-dominators, the edge is still
    /// given in the graph's own direction, and the cycle has a second way out.
    Irreducible {
        /// The edge's source.
        from: N,
        /// The edge's target.
        to: N,
    },
    /// The sets of [`Algorithm::Naive`] would take too much memory.
    TooLarge {
        /// How many nodes are reachable.
        nodes: usize,
        /// How many the algorithm takes.
        limit: usize,
    },
}

impl<N> AlgorithmError<N> {
    /// The same error about other nodes, such as their names.
    pub fn map<M>(self, mut rename: impl FnMut(N) -> M) -> AlgorithmError<M> {
        match self {
            Self::Irreducible { from, to } => AlgorithmError::Irreducible {
                from: rename(from),
                to: rename(to),
            },
            Self::TooLarge { nodes, limit } => AlgorithmError::TooLarge { nodes, limit },
        }
    }
}

impl<N: fmt::Debug> fmt::Display for AlgorithmError<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Irreducible { from, to } => {
                write!(
                    f,
                    "the graph is irreducible: the edge {from:?} -> {to:?} closes a loop with several entries"
                )
            }
            Self::TooLarge { nodes, limit } => {
                write!(
                    f,
                    "the graph is too large for the naive algorithm's sets: {nodes} nodes, limit {limit}"
                )
            }
        }
    }
}

impl<N: fmt::Debug> core::error::Error for AlgorithmError<N> {}
