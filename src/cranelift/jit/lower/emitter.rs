//! Writing Cranelift's instructions, with the ways out of a function that traps.

use super::arithmetic::to_bits;
use crate::cranelift::jit::abi::word_signature;
use crate::cranelift::jit::state::{self, Stop};
use alloc::vec::Vec;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    Block, InstBuilder, MemFlagsData, SigRef, StackSlot, StackSlotData, StackSlotKind, Value, types,
};

/// A block that records why the program stops, and returns.
struct Exit {
    /// `None` where a callee has recorded it.
    stop: Option<Stop>,
    block: Block,
}

pub(super) struct Emitter<'a> {
    pub cursor: FuncCursor<'a>,
    /// The address of the [`State`](state::State).
    pub state: Value,
    exits: Vec<Exit>,
    /// By their number of words.
    signatures: Vec<Option<SigRef>>,
    /// One array serves all calls that pass their operands in memory.
    array: Option<StackSlot>,
}

impl<'a> Emitter<'a> {
    pub fn new(cursor: FuncCursor<'a>, state: Value) -> Self {
        Self {
            cursor,
            state,
            exits: Vec::new(),
            signatures: Vec::new(),
            array: None,
        }
    }

    pub fn start_block(&mut self, block: Block) {
        self.cursor.func.layout.append_block(block);
        self.cursor.goto_bottom(block);
    }

    pub fn integer(&mut self, value: i64) -> Value {
        self.cursor.ins().iconst(types::I64, value)
    }

    pub fn load_word(&mut self, address: Value, offset: i32) -> Value {
        self.cursor
            .ins()
            .load(types::I64, MemFlagsData::trusted(), address, offset)
    }

    /// Ends the block with a trap.
    pub fn stop(&mut self, stop: Stop) {
        let exit = self.exit(Some(stop));
        self.cursor.ins().jump(exit, &[]);
    }

    pub fn stop_if(&mut self, condition: Value, stop: Stop) {
        self.leave_if(condition, Some(stop));
    }

    /// Returns at once if the call just made has trapped.
    pub fn check_call(&mut self) {
        let flags = MemFlagsData::trusted();
        let stop = self
            .cursor
            .ins()
            .load(types::I8, flags, self.state, state::STOP);
        self.leave_if(stop, None);
    }

    /// Calls the function at `address`, which takes words and returns one.
    pub fn call(&mut self, address: *const (), words: &[Value]) -> Value {
        if self.signatures.len() <= words.len() {
            self.signatures.resize(words.len() + 1, None);
        }
        let func = &mut self.cursor.func;
        let signature = *self.signatures[words.len()].get_or_insert_with(|| {
            let signature = word_signature(words.len(), func.signature.call_conv);
            func.import_signature(signature)
        });
        let address = self.integer(address.expose_provenance() as i64);
        let call = self.cursor.ins().call_indirect(signature, address, words);
        self.cursor.func.dfg.first_result(call)
    }

    /// The address of an array with the bits of `values`. It is good until the next is made.
    pub fn array(&mut self, values: &[Value]) -> Value {
        let func = &mut self.cursor.func;
        let empty = || StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3);
        let slot = *self
            .array
            .get_or_insert_with(|| func.create_sized_stack_slot(empty()));
        let size = &mut func.sized_stack_slots[slot].size;
        *size = (*size).max(8 * values.len() as u32);

        let array = self.cursor.ins().stack_addr(types::I64, slot, 0);
        for (position, &value) in (0..).zip(values) {
            let bits = to_bits(&mut self.cursor, value);
            self.cursor
                .ins()
                .store(MemFlagsData::trusted(), bits, array, 8 * position);
        }
        array
    }

    /// Writes the exits that have been used.
    pub fn finish(mut self) {
        for Exit { stop, block } in core::mem::take(&mut self.exits) {
            self.start_block(block);
            self.cursor.func.layout.set_cold(block);
            if let Some(stop) = stop {
                let code = self.cursor.ins().iconst(types::I8, stop as i64);
                self.cursor
                    .ins()
                    .store(MemFlagsData::trusted(), code, self.state, state::STOP);
            }
            let zero = self.integer(0);
            self.cursor.ins().return_(&[zero]);
        }
    }

    fn leave_if(&mut self, condition: Value, stop: Option<Stop>) {
        let exit = self.exit(stop);
        let rest = self.cursor.func.dfg.make_block();
        self.cursor.ins().brif(condition, exit, &[], rest, &[]);
        self.start_block(rest);
    }

    /// The block that stops the program for this reason.
    pub fn exit(&mut self, stop: Option<Stop>) -> Block {
        if let Some(exit) = self.exits.iter().find(|exit| exit.stop == stop) {
            return exit.block;
        }
        let block = self.cursor.func.dfg.make_block();
        self.exits.push(Exit { stop, block });
        block
    }
}
