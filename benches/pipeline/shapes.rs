//! Large programs whose SSA form is as large as they are, described for any builder.

/// Each statement is `variables[a] = variables[b] + argument`. A block with several successors
/// branches on `selector`; one with none returns it.
#[derive(Default)]
pub struct Block {
    pub statements: Vec<[usize; 2]>,
    pub selector: usize,
    pub successors: Vec<usize>,
}

pub struct Program {
    pub variables: usize,
    pub blocks: Vec<Block>,
}

pub const SHAPES: [&str; 5] = [
    "diamonds",
    "nest",
    "nested diamonds",
    "wide switch",
    "one block",
];

/// About `size` blocks or statements, and a tenth as many variables.
pub fn program(shape: &str, size: usize) -> Program {
    let variables = size / 10;
    let block = |statements: &[[usize; 2]], selector, successors: &[usize]| Block {
        statements: statements.into(),
        selector,
        successors: successors.into(),
    };
    let mut blocks = vec![block(
        &(0..variables).map(|v| [v, 0]).collect::<Vec<_>>(),
        0,
        &[1],
    )];
    match shape {
        // Every variable lives from the entry to the end.
        "diamonds" => {
            for i in 0..size / 3 {
                let (v, top) = (i % variables, blocks.len());
                let earlier = (v + variables - 1) % variables;
                blocks.extend([
                    block(&[], earlier, &[top + 1, top + 2]),
                    block(&[[v, v]], 0, &[top + 3]),
                    block(&[], 0, &[top + 3]),
                ]);
            }
        }
        // Every fifth loop has a counter, which lives through all the loops inside.
        "nest" => {
            let loops = size / 2;
            let counter = |depth: usize| {
                (depth.is_multiple_of(5) && depth / 5 < variables).then_some(depth / 5)
            };
            blocks.extend((1..=loops).map(|depth| {
                block(
                    counter(depth + 1).map(|v| [v, 0]).as_slice(),
                    0,
                    &[depth + 1],
                )
            }));
            let latch = |depth| {
                block(
                    counter(depth).map(|v| [v, v]).as_slice(),
                    counter(depth).unwrap_or(0),
                    &[depth, 2 * loops + 2 - depth],
                )
            };
            blocks.extend((1..=loops).rev().map(latch));
        }
        // Each loop starts with a diamond, whose arms both set a variable that its join reads.
        "nested diamonds" => {
            let loops = size / 5;
            for v in (0..loops).map(|depth| 1 + depth % (variables - 1)) {
                let (top, arm) = (blocks.len(), |join| block(&[[v, 0]], 0, &[join]));
                blocks.extend([
                    block(&[], 0, &[top + 1, top + 2]),
                    arm(top + 3),
                    arm(top + 3),
                    block(&[], v, &[top + 4, top + 4]),
                ]);
            }
            blocks.extend(
                (0..loops)
                    .map(|out| block(&[], 0, &[1 + 4 * (loops - 1 - out), 4 * loops + out + 2])),
            );
        }
        // Each case goes through a temporary to one result.
        "wide switch" => {
            blocks.push(block(&[], 0, &(2..size).collect::<Vec<_>>()));
            blocks
                .extend((2..size).map(|case| {
                    block(&[[case % variables; 2], [0, case % variables]], 0, &[size])
                }));
        }
        _ => blocks.push(block(
            &(0..size)
                .map(|i| [(i + 1) % variables, i % variables])
                .collect::<Vec<_>>(),
            0,
            &[2],
        )),
    }
    blocks.push(block(&[], 0, &[]));
    Program { variables, blocks }
}
