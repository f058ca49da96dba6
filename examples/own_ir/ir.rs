//! A tiny IR with phi instructions, and its interpreter. Nothing here knows of lindom.

use std::collections::HashMap;

pub type BlockId = usize;

/// An instruction, and the value that it gives.
pub type Value = usize;

/// A local variable. It can be loaded and stored until SSA construction replaces it.
pub type Local = &'static str;

#[derive(Clone, Debug, PartialEq)]
pub enum Inst {
    Argument,
    Const(i64),
    Add(Value, Value),
    Copy(Value),
    Load(Local),
    Store(Local, Value),
    /// The value for each predecessor. Phis stand first in their block.
    Phi(Vec<(BlockId, Value)>),
    /// The rest end a block, and go on to its successors.
    Jump,
    BranchIfPositive(Value),
    Return(Value),
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub insts: Vec<Value>,
    pub successors: Vec<BlockId>,
    pub predecessors: Vec<BlockId>,
}

/// Block 0 is the entry.
#[derive(Clone, Debug, Default)]
pub struct Function {
    pub insts: Vec<Inst>,
    pub blocks: Vec<Block>,
}

impl Inst {
    pub fn operands_mut(&mut self) -> Vec<&mut Value> {
        match self {
            Self::Argument | Self::Const(_) | Self::Load(_) | Self::Jump => vec![],
            Self::Add(left, right) => vec![left, right],
            Self::Copy(value)
            | Self::Store(_, value)
            | Self::BranchIfPositive(value)
            | Self::Return(value) => vec![value],
            Self::Phi(inputs) => inputs.iter_mut().map(|(_, value)| value).collect(),
        }
    }
}

impl Function {
    pub fn add_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        self.blocks.len() - 1
    }

    pub fn add_edge(&mut self, from: BlockId, to: BlockId) {
        self.blocks[from].successors.push(to);
        self.blocks[to].predecessors.push(from);
    }

    pub fn append(&mut self, block: BlockId, inst: Inst) -> Value {
        self.blocks[block].insts.push(self.insts.len());
        self.insts.push(inst);
        self.insts.len() - 1
    }

    pub fn prepend(&mut self, block: BlockId, inst: Inst) -> Value {
        let value = self.append(block, inst);
        self.blocks[block].insts.rotate_right(1);
        value
    }

    /// Panics if a value is used before it is defined.
    pub fn run(&self, argument: i64) -> i64 {
        let mut values: HashMap<Value, i64> = HashMap::new();
        let mut locals: HashMap<Local, i64> = HashMap::new();
        let mut previous = 0;
        let mut current = 0;
        loop {
            // Phis read their inputs all at once, before any of them is assigned.
            let on_entry = values.clone();
            let mut successor = 0;
            for &inst in &self.blocks[current].insts {
                let result = match &self.insts[inst] {
                    Inst::Argument => argument,
                    Inst::Const(constant) => *constant,
                    Inst::Add(left, right) => values[left] + values[right],
                    Inst::Copy(value) => values[value],
                    Inst::Load(local) => locals.get(local).copied().unwrap_or(0),
                    Inst::Phi(inputs) => {
                        let (_, value) = inputs.iter().find(|(from, _)| *from == previous).unwrap();
                        on_entry[value]
                    }
                    Inst::Store(local, value) => {
                        locals.insert(local, values[value]);
                        continue;
                    }
                    Inst::Jump => continue,
                    Inst::BranchIfPositive(value) => {
                        successor = if values[value] > 0 { 0 } else { 1 };
                        continue;
                    }
                    Inst::Return(value) => return values[value],
                };
                values.insert(inst, result);
            }
            previous = current;
            current = self.blocks[current].successors[successor];
        }
    }

    pub fn print(&self) {
        for (id, block) in self.blocks.iter().enumerate() {
            println!("block {id}, then {:?}", block.successors);
            for &inst in &block.insts {
                println!("    {inst:2}: {:?}", self.insts[inst]);
            }
        }
    }
}
