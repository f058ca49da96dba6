//! A function with variables, described for any builder.

use lindom::FlowGraph;
use lindom::entity::{EntityRef, SecondaryMap};
use lindom::ir::{Function, Op, Value};
use smallvec::SmallVec;

/// Values are numbered as they are made. The first two are the parameters: an integer and a flag.
pub const INTEGER: usize = 0;
pub const FLAG: usize = 1;

#[derive(Clone, Copy)]
pub enum Step {
    Read { variable: usize },
    Add { left: usize, right: usize },
    Write { variable: usize, value: usize },
}

#[derive(Default)]
pub struct Block {
    pub steps: Vec<Step>,
    /// The value that its branch tests, or that it returns.
    pub selector: usize,
    /// With none, the block returns.
    pub successors: SmallVec<[usize; 2]>,
    /// The blocks that have all their predecessors once this one has ended.
    pub seals: SmallVec<[usize; 2]>,
}

pub struct Program {
    pub variables: usize,
    pub blocks: Vec<Block>,
}

impl Program {
    pub fn new(variables: usize, mut blocks: Vec<Block>) -> Self {
        let mut last_predecessors = vec![0; blocks.len()];
        for (index, block) in blocks.iter().enumerate() {
            for &successor in &block.successors {
                last_predecessors[successor] = index;
            }
        }
        for (sealed, &last) in last_predecessors.iter().enumerate().skip(1) {
            blocks[last].seals.push(sealed);
        }
        Self { variables, blocks }
    }

    /// A function of the corpus, which has only reads, writes, sums and branches.
    pub fn of(func: &Function) -> Self {
        let mut block_numbers = SecondaryMap::new();
        for (number, block) in func.blocks().enumerate() {
            block_numbers[block] = number;
        }
        let params = func.blocks().flat_map(|block| func.params(block)).copied();
        let insts = func.blocks().flat_map(|block| func.insts(block));
        let values = params.chain(insts.filter_map(|inst| func.result(inst)));
        let value_numbers: SecondaryMap<Value, usize> = values.zip(0..).collect();

        let mut blocks = Vec::new();
        for label in func.blocks() {
            let mut block = Block::default();
            for inst in func.insts(label) {
                let arg = |position: usize| value_numbers[func[inst].args()[position]];
                match func[inst].op() {
                    Op::Read(variable) => block.steps.push(Step::Read {
                        variable: variable.index(),
                    }),
                    Op::Write(variable) => block.steps.push(Step::Write {
                        variable: variable.index(),
                        value: arg(0),
                    }),
                    Op::Iadd => block.steps.push(Step::Add {
                        left: arg(0),
                        right: arg(1),
                    }),
                    Op::Brif | Op::Switch => block.selector = arg(0),
                    Op::Jump | Op::Return => {}
                    other => panic!("{other:?} has no place in this benchmark"),
                }
            }
            block.successors = func.successors(label).map(|to| block_numbers[to]).collect();
            blocks.push(block);
        }
        Self::new(func.variables().len(), blocks)
    }

    /// How many reads, writes, blocks and branches it has.
    pub fn size(&self) -> usize {
        let steps = self.blocks.iter().flat_map(|block| &block.steps);
        let accesses = steps.filter(|step| !matches!(step, Step::Add { .. }));
        accesses.count() + 2 * self.blocks.len()
    }
}

impl FlowGraph for Program {
    type Node = usize;

    fn entry(&self) -> Option<usize> {
        Some(0)
    }

    fn node_count(&self) -> usize {
        self.blocks.len()
    }

    fn successors(&self, block: usize) -> impl Iterator<Item = usize> {
        self.blocks[block].successors.iter().copied()
    }
}
