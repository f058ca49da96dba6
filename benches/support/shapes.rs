//! Large programs whose SSA form is as large as they are, but which tempt a quadratic method.

use super::program::{Block, FLAG, INTEGER, Program, Step};

/// Each makes about `size` blocks or statements, with a tenth as many variables.
pub type Shape = fn(size: usize) -> Program;

pub const SHAPES: [(&str, Shape); 5] = [
    ("diamonds", diamonds),
    ("nest", nest),
    ("nested diamonds", nested_diamonds),
    ("wide switch", wide_switch),
    ("one block", one_block),
];

/// Writes blocks in order. Block 0 sets every variable, and goes on to block 1.
struct Writer {
    variables: usize,
    blocks: Vec<Block>,
    current: Block,
    last_value: usize,
}

impl Writer {
    fn new(size: usize) -> Self {
        let mut writer = Self {
            variables: size / 10,
            blocks: Vec::new(),
            current: Block::default(),
            last_value: FLAG,
        };
        for variable in 0..writer.variables {
            writer.assign(variable, 0);
        }
        writer.jump(1);
        writer
    }

    /// The number of the current block.
    fn here(&self) -> usize {
        self.blocks.len()
    }

    fn value(&mut self, step: Step) -> usize {
        self.current.steps.push(step);
        self.last_value += 1;
        self.last_value
    }

    /// `variable = source + argument`.
    fn assign(&mut self, variable: usize, source: usize) {
        let left = self.value(Step::Read { variable: source });
        let value = self.value(Step::Add {
            left,
            right: INTEGER,
        });
        self.current.steps.push(Step::Write { variable, value });
    }

    fn jump(&mut self, target: usize) {
        self.current.successors.push(target);
        self.blocks.push(std::mem::take(&mut self.current));
    }

    fn branch_on(&mut self, variable: usize, targets: impl IntoIterator<Item = usize>) {
        self.current.selector = self.value(Step::Read { variable });
        self.current.successors.extend(targets);
        self.blocks.push(std::mem::take(&mut self.current));
    }

    fn finish(mut self) -> Program {
        self.branch_on(0, []);
        Program::new(self.variables, self.blocks)
    }
}

/// Every variable lives from the entry to the end.
fn diamonds(size: usize) -> Program {
    let mut writer = Writer::new(size);
    let count = writer.variables;
    for diamond in 0..size / 3 {
        let top = writer.here();
        writer.branch_on((diamond + count - 1) % count, [top + 1, top + 2]);
        writer.assign(diamond % count, diamond % count);
        writer.jump(top + 3);
        writer.jump(top + 3);
    }
    writer.finish()
}

/// Every fifth loop has a counter, which lives through all the loops inside.
fn nest(size: usize) -> Program {
    let mut writer = Writer::new(size);
    let count = writer.variables;
    let counter =
        |depth: usize| (depth.is_multiple_of(5) && depth / 5 < count).then_some(depth / 5);
    for depth in 1..=size / 2 {
        if let Some(inner) = counter(depth + 1) {
            writer.assign(inner, 0);
        }
        writer.jump(depth + 1);
    }
    for depth in (1..=size / 2).rev() {
        if let Some(own) = counter(depth) {
            writer.assign(own, own);
        }
        writer.branch_on(counter(depth).unwrap_or(0), [depth, writer.here() + 1]);
    }
    writer.finish()
}

/// Each loop starts with a diamond, whose arms both set a variable that its join reads.
fn nested_diamonds(size: usize) -> Program {
    let mut writer = Writer::new(size);
    let mut headers = Vec::new();
    for depth in 0..size / 5 {
        let variable = 1 + depth % (writer.variables - 1);
        let top = writer.here();
        headers.push(top);
        writer.branch_on(0, [top + 1, top + 2]);
        for _ in 0..2 {
            writer.assign(variable, 0);
            writer.jump(top + 3);
        }
        writer.branch_on(variable, [top + 4, top + 4]);
    }
    while let Some(header) = headers.pop() {
        writer.branch_on(0, [header, writer.here() + 1]);
    }
    writer.finish()
}

/// Each case goes through a temporary to one result.
fn wide_switch(size: usize) -> Program {
    let mut writer = Writer::new(size);
    writer.branch_on(0, 2..size);
    for case in 2..size {
        let temporary = case % writer.variables;
        writer.assign(temporary, temporary);
        writer.assign(0, temporary);
        writer.jump(size);
    }
    writer.finish()
}

fn one_block(size: usize) -> Program {
    let mut writer = Writer::new(size);
    for statement in 0..size {
        writer.assign(
            (statement + 1) % writer.variables,
            statement % writer.variables,
        );
    }
    writer.jump(2);
    writer.finish()
}
