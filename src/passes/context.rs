//! A function with its cached analyses.

use super::flow::Flow;
use crate::analysis::{ControlDependence, Frontiers, LoopForest};
use crate::ir::{Block, Function};
use crate::{DominatorTree, PostDominatorTree};
use core::cell::OnceCell;

#[derive(Debug, Default)]
struct Cache {
    flow: OnceCell<Flow>,
    dominators: OnceCell<DominatorTree<Block>>,
    post_dominators: OnceCell<PostDominatorTree<Block>>,
    frontiers: OnceCell<Frontiers<Block>>,
    control: OnceCell<ControlDependence<Block>>,
    loops: OnceCell<LoopForest<Block>>,
}

/// What a [`Pass`](super::Pass) works on. Analyses are computed on first use, and kept until an
/// edit changes the flow graph.
///
/// A pass does not declare what it invalidates, so it cannot be wrong about that. Nor can it hold
/// an analysis across an edit:
///
/// ```compile_fail,E0502
/// fn stale(cx: &mut lindom::passes::Context) {
///     let tree = cx.dominators();
///     cx.edit(|func| func.append_block("new"));
///     tree.preorder().count();
/// }
/// ```
#[derive(Debug)]
pub struct Context<'a> {
    func: &'a mut Function,
    cache: Cache,
}

impl<'a> Context<'a> {
    /// Wraps a function, which must be valid.
    pub fn new(func: &'a mut Function) -> Self {
        Self {
            func,
            cache: Cache::default(),
        }
    }

    /// The function.
    pub fn func(&self) -> &Function {
        self.func
    }

    /// Changes the function. This compares the flow graph before and after, in linear time, so
    /// plan many changes and make them in one call.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Function) -> T) -> T {
        let before = core::mem::take(&mut self.cache);
        let result = change(self.func);
        if before.flow.get().is_some_and(|flow| flow == self.flow()) {
            self.cache = before;
        }
        result
    }

    pub(super) fn flow(&self) -> &Flow {
        self.cache.flow.get_or_init(|| Flow::of(self.func))
    }

    /// The dominator tree.
    pub fn dominators(&self) -> &DominatorTree<Block> {
        self.cache
            .dominators
            .get_or_init(|| DominatorTree::of(self.flow()))
    }

    /// The post-dominator tree.
    pub fn post_dominators(&self) -> &PostDominatorTree<Block> {
        self.cache
            .post_dominators
            .get_or_init(|| PostDominatorTree::of(self.flow()))
    }

    /// The dominance frontiers.
    pub fn frontiers(&self) -> &Frontiers<Block> {
        self.cache
            .frontiers
            .get_or_init(|| Frontiers::of(self.flow(), self.dominators()))
    }

    /// The control dependence.
    pub fn control_dependence(&self) -> &ControlDependence<Block> {
        self.cache
            .control
            .get_or_init(|| ControlDependence::of(self.flow(), self.post_dominators()))
    }

    /// The loops.
    pub fn loops(&self) -> &LoopForest<Block> {
        self.cache.loops.get_or_init(|| LoopForest::of(self.flow()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Instruction, Module, Op};
    use alloc::vec::Vec;

    #[test]
    fn analyses_last_until_the_flow_changes() {
        let mut module: Module = "function %f() {\na:\njump b\nb:\nreturn\n}"
            .parse()
            .unwrap();
        let mut cx = Context::new(&mut module.functions_mut()[0]);
        let [a, b] = cx.dominators().preorder().collect::<Vec<_>>()[..] else {
            panic!()
        };
        let jump = cx.func().terminator(a).unwrap();

        cx.edit(|func| func.insert_before(jump, Instruction::new(Op::Print, &[])));
        assert!(cx.cache.dominators.get().is_some());

        cx.edit(|func| func[jump] = Instruction::new(Op::Return, &[]));
        assert!(!cx.dominators().is_reachable(b));
    }
}
