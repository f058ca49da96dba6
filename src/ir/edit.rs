//! How to change a function. Nothing here keeps it valid; the verifier says whether it is.

use super::function::{BlockData, InstData, Offset, ValueData};
use super::{
    Block, Callee, Definition, Function, Inst, Instruction, Signature, Type, Value, Variable,
};
use alloc::vec::Vec;

impl Function {
    /// Adds an empty block at the end.
    pub fn append_block(&mut self, name: &str) -> Block {
        let block = self.detached_block(name);
        self.layout.place_block(block, None);
        block
    }

    /// Moves `block` to just before another.
    pub fn move_block_before(&mut self, block: Block, before: Block) {
        self.layout.place_block(block, Some(before));
    }

    /// Removes `block` with its parameters and instructions. Edges to it are the caller's to remove.
    pub fn remove_block(&mut self, block: Block) {
        while let Some(inst) = self.layout.last(block) {
            self.remove(inst);
        }
        for param in core::mem::take(&mut self.blocks[block].params) {
            self.values[param].definition = None;
        }
        self.layout.remove_block(block);
    }

    /// Adds a parameter. Each edge to `block` then needs one more argument.
    pub fn append_param(&mut self, block: Block, name: &str, ty: Type) -> Value {
        let param = self.detached_value(name);
        self.attach_param(block, param, ty);
        param
    }

    /// Removes each parameter that `keep` rejects, with its argument on every edge. The entry's stay.
    pub fn retain_params(&mut self, mut keep: impl FnMut(Value) -> bool) {
        let blocks: Vec<_> = self.blocks().collect();
        for &param in blocks
            .iter()
            .skip(1)
            .flat_map(|&block| &self.blocks[block].params)
        {
            self.values[param].definition.take_if(|_| !keep(param));
        }
        let is_kept = |param: &Value| self.values[*param].definition.is_some();
        for last in blocks.iter().filter_map(|&block| self.layout.last(block)) {
            for edge in self.insts[last].instruction.edges_mut() {
                let mut params = self.blocks[edge.target].params.iter();
                edge.args.retain(|_| params.next().is_none_or(is_kept));
            }
        }
        blocks
            .iter()
            .for_each(|&block| self.blocks[block].params.retain(is_kept));
    }

    /// Adds an instruction at the end of `block`.
    pub fn append(&mut self, block: Block, instruction: Instruction) -> Inst {
        let inst = self.detached_inst(instruction, None);
        self.layout.place_inst(inst, block, None);
        inst
    }

    /// Adds an instruction just before another.
    pub fn insert_before(&mut self, before: Inst, instruction: Instruction) -> Inst {
        let inst = self.detached_inst(instruction, None);
        self.move_before(inst, before);
        inst
    }

    /// Moves `inst` to just before another, in any block.
    pub fn move_before(&mut self, inst: Inst, before: Inst) {
        let block = self
            .block_of(before)
            .expect("the other instruction was removed");
        self.layout.place_inst(inst, block, Some(before));
    }

    /// Removes `inst`. Uses of its result are the caller's to replace.
    pub fn remove(&mut self, inst: Inst) {
        self.layout.remove_inst(inst);
        if let Some(result) = self.result(inst) {
            self.values[result].definition = None;
        }
    }

    /// Replaces every use of every value, in one pass over the function.
    pub fn replace_uses(&mut self, mut replacement: impl FnMut(Value) -> Value) {
        for inst in self
            .layout
            .blocks()
            .flat_map(|block| self.layout.insts(block))
        {
            self.insts[inst]
                .instruction
                .uses_mut()
                .for_each(|value| *value = replacement(*value));
        }
    }

    /// Adds a mutable variable.
    pub fn declare_variable(&mut self, name: &str, ty: Type) -> Variable {
        self.variables.push((name.into(), ty))
    }

    /// Makes a function of the module available to [`Op::Call`](super::Op::Call).
    pub fn declare_callee(&mut self, name: &str, signature: Signature) -> Callee {
        self.callees.push((name.into(), signature))
    }

    /// Names a value.
    pub fn set_name(&mut self, value: Value, name: &str) {
        self.values[value].name = name.into();
    }

    /// Says where in its source text `inst` came from, for errors to point there.
    pub fn set_source_offset(&mut self, inst: Inst, offset: usize) {
        self.insts[inst].offset = Offset::pack(offset);
    }

    /// Forgets the variables, once nothing reads or writes them.
    pub(crate) fn clear_variables(&mut self) {
        self.variables.clear();
    }

    // The parser meets names before their definitions, so it makes entities first and attaches them later.

    pub(super) fn detached_block(&mut self, name: &str) -> Block {
        self.blocks.push(BlockData {
            name: name.into(),
            params: Vec::new(),
            offset: None.into(),
        })
    }

    pub(super) fn detached_value(&mut self, name: &str) -> Value {
        self.values.push(ValueData {
            name: name.into(),
            ty: Type::I64,
            definition: None,
        })
    }

    pub(super) fn attach_param(&mut self, block: Block, param: Value, ty: Type) {
        (self.values[param].ty, self.values[param].definition) =
            (ty, Some(Definition::Param(block)));
        self.blocks[block].params.push(param);
    }

    pub(super) fn detached_inst(
        &mut self,
        instruction: Instruction,
        result: Option<Value>,
    ) -> Inst {
        let result = self.result_type(instruction.op()).map(|ty| {
            let result = result.unwrap_or_else(|| self.detached_value(""));
            (self.values[result].ty, self.values[result].definition) =
                (ty, Some(Definition::Result(self.insts.next_key())));
            result
        });
        self.insts.push(InstData {
            instruction,
            result: result.into(),
            offset: None.into(),
        })
    }
}
