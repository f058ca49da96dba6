//! Optimizing a set of functions together.
//!
//! | file | its part |
//! |---|---|
//! | `set` | puts the calls of one function to the planner, and inlines those that it chooses |
//! | `names` | finds the function that a call names |
//! | `survey` | sums a function up, for the planner and for the rules |
//! | `rules` | says which calls can be inlined without changing their meaning |
//! | `splice` | puts a callee's blocks in place of a call |
//! | `import` | translates the callee's operands to the caller's tables |
//! | `locations` | carries source locations and value labels over |
//!
//! Cranelift's own inliner is not used. In 0.135 it confuses data symbols, drops source locations, and
//! gives each call its own copy of every slot.

mod import;
mod locations;
mod names;
mod rules;
mod set;
mod splice;
mod survey;

#[cfg(feature = "cli")]
pub(crate) use names::function_name;

use super::{Counts, Optimizer, Step};
use crate::Node;
use alloc::vec::Vec;
use core::convert::Infallible;
use core::fmt;
use cranelift_codegen::ir::{Function, UserFuncName};
use hashbrown::{HashMap, HashSet};
use names::{FunctionId, Names};
use set::{Hint, Set};

/// What follows inlining. A callee's parameters go first, so that `Sroa` sees the addresses in them.
const AFTER_INLINING: &[Step] = &[
    Step::SimplifyParams,
    Step::Sroa,
    Step::SimplifyParams,
    Step::FoldOffsets,
    Step::Adce,
    Step::SimplifyCfg,
];

/// Inlines among a set of functions, and optimizes each of them.
///
/// It works up the call graph, so a callee is judged after it has shrunk. The
/// [planner](crate::inline::Planner) says what is weighed, and how growth is bounded. A call to a
/// function outside the set stays, and so does any call whose meaning inlining would change.
///
/// ```
/// use lindom::cranelift::codegen::ir::{Endianness, Function, UserFuncName};
/// use lindom::cranelift::{Inliner, Optimizer};
///
/// // With cranelift-module, the function with a `FuncId` is called `u0:id`.
/// let name = |id: u32| UserFuncName::user(0, id);
/// let mut functions = [(0, Function::new()), (1, Function::new())];
///
/// let mut inliner = Inliner::new();
/// for (id, func) in &mut functions {
///     inliner.add(name(*id), func);
/// }
/// inliner.keep(name(0));
/// let inlined = inliner.run(&mut Optimizer::new(Endianness::Little));
/// assert!(inlined.is_needed(&name(0)) && !inlined.is_needed(&name(1)));
/// ```
#[derive(Default)]
pub struct Inliner<'a> {
    names: Vec<UserFuncName>,
    functions: Vec<&'a mut Function>,
    kept: HashSet<UserFuncName>,
    hints: HashMap<UserFuncName, Hint>,
}

/// What an [`Inliner`] has done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inlined {
    /// How many calls were inlined.
    pub calls: usize,
    /// What the optimizer has removed from all the functions.
    pub removed: Counts,
    needed: HashSet<UserFuncName>,
}

impl Inlined {
    /// Whether this function of the set must be defined: it is kept, or one that is needed still refers
    /// to it. The others are valid too, in case you must define them all the same.
    pub fn is_needed(&self, name: &UserFuncName) -> bool {
        self.needed.contains(name)
    }
}

/// When a function is handed to the optimizer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Before its calls are judged, so that their arguments can be seen.
    Before,
    /// After some were inlined.
    After,
}

impl<'a> Inliner<'a> {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a function, which must pass Cranelift's verifier, under the name that its callers use.
    /// `func.name` is not looked at. If two have one name, both are kept and neither is inlined.
    pub fn add(&mut self, name: UserFuncName, func: &'a mut Function) {
        self.names.push(name);
        self.functions.push(func);
    }

    /// Says that a function is called from outside the set, or that data holds its address.
    pub fn keep(&mut self, name: UserFuncName) {
        self.kept.insert(name);
    }

    /// Never inlines this function. Forbid one that the linker may replace, or that calls `setjmp`.
    pub fn forbid(&mut self, name: UserFuncName) {
        self.hints.insert(name, Hint::Never);
    }

    /// Inlines this function whatever its size, where that keeps the meaning and the planner's bounds.
    pub fn force(&mut self, name: UserFuncName) {
        self.hints.insert(name, Hint::Always);
    }

    /// Inlines, and runs `optimizer` on every function.
    pub fn run(self, optimizer: &mut Optimizer) -> Inlined {
        let Ok(inlined) = self.run_with(|_, func, phase| {
            Ok::<_, Infallible>(match phase {
                Phase::Before => optimizer.run(func),
                Phase::After => optimizer.run_steps(func, AFTER_INLINING),
            })
        });
        inlined
    }

    /// `optimize` is given each function with its place in the set.
    pub(crate) fn run_with<E>(
        self,
        mut optimize: impl FnMut(usize, &mut Function, Phase) -> Result<Counts, E>,
    ) -> Result<Inlined, E> {
        let hints = self
            .names
            .iter()
            .map(|name| self.hints.get(name).copied())
            .collect();
        let names = Names::new(&self.names);
        let is_kept = |name| self.kept.contains(name) || names.is_ambiguous(name);
        let ids = (0..self.names.len()).map(FunctionId::from_index);
        let kept: Vec<_> = ids
            .filter(|id| is_kept(&self.names[id.to_index()]))
            .collect();
        let mut set = Set::new(self.functions, names, hints, kept);

        let mut calls = 0;
        let mut removed = Counts::default();
        for id in set.planner.order() {
            removed += optimize(id.to_index(), set.function(id), Phase::Before)?;
            let inlined = set.inline_into(id);
            if inlined > 0 {
                calls += inlined;
                removed += optimize(id.to_index(), set.function(id), Phase::After)?;
                set.survey(id);
            }
        }

        let named = self.names.into_iter().zip(set.planner.needed());
        let needed = named
            .filter_map(|(name, is_needed)| is_needed.then_some(name))
            .collect();
        Ok(Inlined {
            calls,
            removed,
            needed,
        })
    }
}

impl fmt::Debug for Inliner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inliner")
            .field("names", &self.names)
            .finish_non_exhaustive()
    }
}
