//! The rules that passes and engines rely on.

use super::function::Offset;
use super::{
    Block, Definition, Function, Inst, Op, Printer, Type, Value, VerifyError,
    VerifyErrorKind as Fault,
};
use crate::graph::path_avoiding;
use crate::{DominatorTree, FlowGraph};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use smallvec::{SmallVec, smallvec};

impl Function {
    /// Checks terminators, types, edge arguments, and that each use is dominated by its definition.
    /// An unreachable block may use any value, except one that it defines later.
    ///
    /// # Errors
    /// The first fault found.
    pub fn verify(&self) -> Result<(), VerifyError> {
        let Some(entry) = self.entry() else {
            return Ok(());
        };
        let at_block = |block: Block, fault| {
            VerifyError::new(self, Offset::unpack(self.blocks[block].offset), fault)
        };
        let each_inst = |check: &dyn Fn(Block, Inst) -> Result<(), Fault>| {
            let mut insts = self
                .blocks()
                .flat_map(|block| self.insts(block).map(move |inst| (block, inst)));
            insts.try_for_each(|(block, inst)| {
                check(block, inst).map_err(|fault| {
                    VerifyError::new(self, Offset::unpack(self.insts[inst].offset), fault)
                })
            })
        };

        self.match_types(self.signature.params(), self.params(entry))
            .map_err(|(expected, found)| at_block(entry, Fault::EntryParams { expected, found }))?;
        each_inst(&|block, inst| self.check_form(block, inst))?;
        if let Some(block) = self
            .blocks()
            .find(|&block| self.terminator(block).is_none())
        {
            return Err(at_block(
                block,
                Fault::MissingTerminator(self.printed_name(block)),
            ));
        }
        let tree = DominatorTree::of(self);
        each_inst(&|block, inst| {
            self.check_types(inst)?;
            self[inst]
                .uses()
                .try_for_each(|value| self.check_dominance(&tree, block, inst, value))
        })
    }

    fn printed_name(&self, block: Block) -> String {
        Printer::new(self).block(block).into()
    }

    /// All that must hold before the instruction can even be printed.
    fn check_form(&self, block: Block, inst: Inst) -> Result<(), Fault> {
        let (op, edges) = (self[inst].op(), self[inst].edges());
        let edges_fit = match op {
            Op::Jump => edges.len() == 1,
            Op::Brif => edges.len() == 2,
            Op::Switch => !edges.is_empty(),
            _ => edges.is_empty(),
        };
        let is_whole = edges_fit
            && !matches!(op, Op::Read(variable) | Op::Write(variable) if !self.variables.is_valid(variable))
            && self.result(inst).map(|result| self.value_type(result)) == self.result_type(op)
            && self[inst].uses().all(|value| {
                self.defining_block(value)
                    .is_some_and(|home| self.layout.contains(home))
            })
            && edges.iter().all(|edge| self.layout.contains(edge.target));
        if !is_whole {
            Err(Fault::Malformed(self.printed_name(block)))
        } else if op.is_terminator() && self.layout.next(inst).is_some() {
            Err(Fault::AfterTerminator(self.printed_name(block)))
        } else if edges.iter().any(|edge| Some(edge.target) == self.entry()) {
            Err(Fault::EdgeToEntry)
        } else {
            Ok(())
        }
    }

    fn check_types(&self, inst: Inst) -> Result<(), Fault> {
        let args = self[inst].args();
        let expected: SmallVec<[Type; 8]> = match self[inst].op() {
            Op::Copy(ty) => smallvec![ty],
            Op::Write(variable) => smallvec![self.variable_type(variable)],
            Op::Call(callee) => self.callee(callee).1.params().into(),
            Op::Print => self.types(args).collect(),
            Op::Store => smallvec![self.types(args).next().unwrap_or(Type::I64), Type::I64],
            Op::Return => self.signature.result().into_iter().collect(),
            op => op.fixed_operands().into(),
        };
        self.match_types(&expected, args)
            .map_err(|(expected, found)| {
                let inst = Printer::new(self).inst(inst).to_string();
                Fault::Operands {
                    inst,
                    expected,
                    found,
                }
            })?;
        self[inst].edges().iter().try_for_each(|edge| {
            let expected: SmallVec<[Type; 8]> = self.types(self.params(edge.target)).collect();
            self.match_types(&expected, &edge.args)
                .map_err(|(expected, found)| Fault::EdgeArguments {
                    target: self.printed_name(edge.target),
                    expected,
                    found,
                })
        })
    }

    fn types(&self, values: &[Value]) -> impl Iterator<Item = Type> {
        values.iter().map(|&value| self.value_type(value))
    }

    fn match_types(
        &self,
        expected: &[Type],
        values: &[Value],
    ) -> Result<(), (Vec<Type>, Vec<Type>)> {
        let fits = self.types(values).eq(expected.iter().copied());
        if fits {
            Ok(())
        } else {
            Err((expected.into(), self.types(values).collect()))
        }
    }

    fn check_dominance(
        &self,
        tree: &DominatorTree<Block>,
        block: Block,
        inst: Inst,
        value: Value,
    ) -> Result<(), Fault> {
        let home = self.defining_block(value).expect("the form was checked");
        let is_dominated = match self.definition(value) {
            Some(Definition::Result(definition)) if home == block => {
                self.layout.precedes(definition, inst)
            }
            _ => tree.dominates(home, block) || !tree.is_reachable(block),
        };
        if is_dominated {
            return Ok(());
        }
        // Where the definition comes later in the same block, there is no real block to avoid.
        let avoided = if home == block {
            self.blocks.next_key()
        } else {
            home
        };
        let path = path_avoiding(self, avoided, block).unwrap_or_default();
        let printer = Printer::new(self);
        let path = path
            .into_iter()
            .map(|step| printer.block(step).into())
            .collect();
        Err(Fault::NotDominated {
            value: printer.value(value).into(),
            path,
        })
    }
}
