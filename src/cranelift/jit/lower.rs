//! From one function in SSA form to Cranelift's IR. Phis become block parameters as they are.
//!
//! Each function takes the runtime's state, and how many more calls may nest, before its own
//! parameters.

use super::arithmetic::{clif_type, compute, constant, from_bits, to_bits, trap_condition};
use super::helpers::{self, Helper, RAISED, type_code};
use crate::DominatorTree;
use crate::ir::run::FuncId;
use crate::ir::{Block, Callee, Edge, Function, Inst, Op, Scalar, Trap, Value};
use alloc::vec::Vec;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self as clif, AbiParam, BlockArg, InstBuilder, JumpTableData, MemFlagsData, types,
};
use cranelift_codegen::isa::CallConv;
use hashbrown::HashMap;

/// How a callee is reached.
#[derive(Clone, Copy)]
pub(super) enum Link {
    Compiled(clif::FuncRef),
    Host(FuncId),
}

struct Lowering<'a> {
    func: &'a Function,
    cursor: FuncCursor<'a>,
    links: &'a dyn Fn(Callee) -> Link,
    blocks: HashMap<Block, clif::Block>,
    values: HashMap<Value, clif::Value>,
    state: clif::Value,
    depth_left: clif::Value,
    helper_signature: clif::SigRef,
    /// Records the trap that its parameter names, and goes on to `unwind`.
    raise: clif::Block,
    /// Returns at once, after a trap.
    unwind: clif::Block,
}

/// Three words in and one out: how Rust and generated code call each other.
pub(super) fn word_signature(call_conv: CallConv) -> clif::Signature {
    let word = AbiParam::new(types::I64);
    clif::Signature {
        params: [word; 3].into(),
        returns: [word].into(),
        call_conv,
    }
}

/// Fills in `target`, which has its signature and imports.
pub(super) fn lower(func: &Function, target: &mut clif::Function, links: &dyn Fn(Callee) -> Link) {
    let signature = word_signature(target.signature.call_conv);
    let helper_signature = target.import_signature(signature);
    let [start, raise, unwind] = [(); 3].map(|()| target.dfg.make_block());
    let params = target.signature.params.clone();
    let params: Vec<_> = params
        .iter()
        .map(|param| target.dfg.append_block_param(start, param.value_type))
        .collect();

    let mut cursor = FuncCursor::new(target);
    cursor.insert_block(start);
    let depth_left = cursor.ins().iadd_imm_s(params[1], -1);
    let (blocks, values) = (HashMap::new(), HashMap::new());
    let mut lowering = Lowering {
        func,
        cursor,
        links,
        blocks,
        values,
        state: params[0],
        depth_left,
        helper_signature,
        raise,
        unwind,
    };
    lowering.body(&params[2..]);
    lowering.trap_blocks();
}

impl Lowering<'_> {
    fn body(&mut self, params: &[clif::Value]) {
        let (func, tree) = (self.func, DominatorTree::of(self.func));
        for block in tree.reverse_postorder() {
            let dfg = &mut self.cursor.func.dfg;
            let lowered = *self.blocks.entry(block).or_insert(dfg.make_block());
            let lower_param = |&param| {
                (
                    param,
                    dfg.append_block_param(lowered, clif_type(func.value_type(param))),
                )
            };
            self.values
                .extend(func.params(block).iter().map(lower_param));
        }
        let too_deep = self
            .cursor
            .ins()
            .icmp_imm_s(IntCC::SignedLessThan, self.depth_left, 0);
        self.trap_if(too_deep, Trap::StackOverflow);
        for entry in tree.roots() {
            self.cursor.ins().jump(
                self.blocks[&entry],
                &params
                    .iter()
                    .copied()
                    .map(BlockArg::from)
                    .collect::<Vec<_>>(),
            );
        }
        // In this order every value is lowered before its uses.
        for block in tree.reverse_postorder() {
            self.start_block(self.blocks[&block]);
            func.insts(block).for_each(|inst| self.inst(inst));
        }
    }

    fn trap_blocks(&mut self) {
        let trap = self
            .cursor
            .func
            .dfg
            .append_block_param(self.raise, types::I64);
        self.start_block(self.raise);
        self.call_helper(helpers::raise, &[trap]);
        self.cursor.ins().jump(self.unwind, &[]);

        self.start_block(self.unwind);
        let result = self
            .func
            .signature()
            .result()
            .map(|ty| constant(&mut self.cursor, Scalar::from_bits(ty, 0)));
        self.cursor.ins().return_(result.as_slice());
        [self.raise, self.unwind]
            .into_iter()
            .for_each(|block| self.cursor.func.layout.set_cold(block));
    }

    fn start_block(&mut self, block: clif::Block) {
        self.cursor.func.layout.append_block(block);
        self.cursor.goto_bottom(block);
    }

    fn inst(&mut self, inst: Inst) {
        let (op, result) = (self.func[inst].op(), self.func.result(inst));
        let args: Vec<_> = self.func[inst]
            .args()
            .iter()
            .map(|arg| self.values[arg])
            .collect();
        let lowered = if op.is_terminator() {
            return self.terminator(op, &args, self.func[inst].edges());
        } else if op.is_arithmetic() {
            if let Some((condition, trap)) = trap_condition(&mut self.cursor, op, &args) {
                self.trap_if(condition, trap);
            }
            Some(compute(&mut self.cursor, op, &args))
        } else {
            let lowered = self.call(inst, &args);
            let stopped = self
                .cursor
                .ins()
                .load(types::I8, MemFlagsData::trusted(), self.state, 0);
            self.leave_if(stopped, self.unwind, &[]);
            lowered
        };
        self.values.extend(result.zip(lowered));
    }

    /// Everything that is not arithmetic is a call, of compiled code or of a helper.
    fn call(&mut self, inst: Inst, args: &[clif::Value]) -> Option<clif::Value> {
        let bits = match self.func[inst].op() {
            Op::Call(callee) => match (self.links)(callee) {
                Link::Compiled(callee) => {
                    let call = self
                        .cursor
                        .ins()
                        .call(callee, &[&[self.state, self.depth_left], args].concat());
                    return self.cursor.func.dfg.inst_results(call).first().copied();
                }
                Link::Host(id) => {
                    self.push_operands(inst);
                    let id = self.integer(id.as_u32().into());
                    self.call_helper(helpers::call_host, &[id])
                }
            },
            Op::Print => {
                self.push_operands(inst);
                self.call_helper(helpers::print, &[])
            }
            Op::Load(ty) => {
                let ty = self.integer(type_code(ty));
                self.call_helper(helpers::load, &[args[0], ty])
            }
            Op::Store => self.call_helper(helpers::store, args),
            Op::Alloc => self.call_helper(helpers::alloc, args),
            Op::Free => self.call_helper(helpers::free, args),
            op => unreachable!("{op:?} is gone after `ssa`"),
        };
        self.func
            .result(inst)
            .map(|result| from_bits(&mut self.cursor, self.func.value_type(result), bits))
    }

    fn terminator(&mut self, op: Op, args: &[clif::Value], edges: &[Edge]) {
        let lower_edge = |edge: &Edge| {
            (
                self.blocks[&edge.target],
                edge.args
                    .iter()
                    .map(|arg| self.values[arg].into())
                    .collect(),
            )
        };
        let edges: Vec<(_, Vec<BlockArg>)> = edges.iter().map(lower_edge).collect();
        match op {
            Op::Jump => self.cursor.ins().jump(edges[0].0, &edges[0].1),
            Op::Brif => {
                self.cursor
                    .ins()
                    .brif(args[0], edges[0].0, &edges[0].1, edges[1].0, &edges[1].1)
            }
            Op::Switch => {
                // A table takes 32 bits, so larger indices are first clamped to the default.
                let past_cases = self.integer(edges.len() as i64 - 1);
                let index = self.cursor.ins().umin(args[0], past_cases);
                let index = self.cursor.ins().ireduce(types::I32, index);
                let calls: Vec<_> = edges
                    .iter()
                    .map(|(block, args)| self.cursor.func.dfg.block_call(*block, args))
                    .collect();
                let table = self
                    .cursor
                    .func
                    .create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
                self.cursor.ins().br_table(index, table)
            }
            Op::Return => self.cursor.ins().return_(args),
            _ => {
                let trap = self.trap_code(Trap::Explicit);
                self.cursor.ins().jump(self.raise, &[trap])
            }
        };
    }

    fn integer(&mut self, value: i64) -> clif::Value {
        self.cursor.ins().iconst(types::I64, value)
    }

    fn push_operands(&mut self, inst: Inst) {
        for arg in self.func[inst].args() {
            let ty = self.integer(type_code(self.func.value_type(*arg)));
            self.call_helper(helpers::push_operand, &[self.values[arg], ty]);
        }
    }

    fn call_helper(&mut self, helper: Helper, args: &[clif::Value]) -> clif::Value {
        let mut operands = [self.state; 3];
        operands[1..]
            .iter_mut()
            .zip(args)
            .for_each(|(operand, &arg)| *operand = to_bits(&mut self.cursor, arg));
        let address = self.integer(helper as usize as i64);
        let call = self
            .cursor
            .ins()
            .call_indirect(self.helper_signature, address, &operands);
        self.cursor.func.dfg.first_result(call)
    }

    fn trap_code(&mut self, trap: Trap) -> BlockArg {
        self.integer(
            RAISED
                .iter()
                .position(|&known| known == trap)
                .expect("the code raises only these") as i64,
        )
        .into()
    }

    fn trap_if(&mut self, condition: clif::Value, trap: Trap) {
        let trap = self.trap_code(trap);
        self.leave_if(condition, self.raise, &[trap]);
    }

    fn leave_if(&mut self, condition: clif::Value, exit: clif::Block, args: &[BlockArg]) {
        let rest = self.cursor.func.dfg.make_block();
        self.cursor.ins().brif(condition, exit, args, rest, &[]);
        self.start_block(rest);
    }
}
