//! Follows each edge through a [`Structure`] as a WebAssembly engine would. It uses none of the code
//! that made the structure.

use crate::structure::{Jump, Label, Step, Structure, Test};
use crate::{FlowGraph, Graph};
use std::collections::{BTreeMap, BTreeSet};

/// One of WebAssembly's constructs.
#[derive(Clone, Copy)]
struct Frame {
    /// The blocks of a switch's cases have none.
    label: Option<Label>,
    is_loop: bool,
    start: usize,
    /// The step that closes it, and its `Else`.
    end: usize,
    otherwise: Option<usize>,
}

struct Engine<'a> {
    structure: &'a Structure<u32>,
    frames: Vec<Frame>,
    /// By step: the frame that an `If` opens or an `Else` is in, or the one that a jump goes to.
    frame_of: Vec<usize>,
    /// By the step of a `Switch`, the frames that each successor's case and shortcut go to.
    tables: BTreeMap<usize, Vec<TableEntry>>,
    depth: usize,
}

#[derive(Clone, Copy)]
struct TableEntry {
    case: usize,
    shortcut: Option<usize>,
}

/// Control on its way from one node to the next.
struct Run {
    from: Option<u32>,
    index: usize,
    selector: Option<u32>,
    edges_taken: usize,
}

/// Says what is wrong, if anything is.
pub fn check(graph: &Graph, structure: &Structure<u32>) -> Result<(), String> {
    let engine = Engine::load(structure)?;
    let steps = structure.steps();
    let mut code_of = vec![None; graph.node_count()];
    for (at, step) in steps.iter().enumerate() {
        if let Step::Code(node) = *step {
            require(
                code_of[node as usize].replace(at).is_none(),
                "a node appears twice",
            )?;
        }
    }
    let Some(entry) = graph.entry() else {
        return require(steps.is_empty(), "an empty graph has steps");
    };

    require(
        engine.run(0, &mut Run::new(None, 0))? == entry,
        "it does not start at the entry",
    )?;
    let mut reached = BTreeSet::from([entry]);
    let mut worklist = vec![entry];
    let mut edge_count = 0;
    while let Some(from) = worklist.pop() {
        let start = code_of[from as usize].ok_or("a node is missing")? + 1;
        for (index, to) in graph.successors(from).enumerate() {
            let is_right = engine.takes_edge(start, from, index, to)?;
            require(
                is_right,
                &format!("edge {index} of node {from} goes astray"),
            )?;
            edge_count += 1;
            if reached.insert(to) {
                worklist.push(to);
            }
        }
    }

    let count = |is_kind: fn(&&Step<u32>) -> bool| steps.iter().filter(is_kind).count();
    require(
        count(|step| matches!(step, Step::Code(_))) == reached.len(),
        "an unreachable node appears",
    )?;
    require(
        count(|step| matches!(step, Step::Edge(_))) == edge_count,
        "an edge appears twice",
    )?;
    let sets_selector = count(|step| matches!(step, Step::SetSelector(_))) > 0;
    require(
        sets_selector == structure.has_selector(),
        "it is wrong about the selector",
    )?;
    require(
        engine.depth == structure.depth(),
        "it is wrong about its depth",
    )
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

impl Run {
    fn new(from: Option<u32>, index: usize) -> Self {
        Self {
            from,
            index,
            selector: None,
            edges_taken: 0,
        }
    }
}

impl<'a> Engine<'a> {
    /// Matches the constructs with their ends, and finds what each depth stands for.
    fn load(structure: &'a Structure<u32>) -> Result<Self, String> {
        let mut engine = Self {
            structure,
            frames: Vec::new(),
            frame_of: vec![0; structure.steps().len()],
            tables: BTreeMap::new(),
            depth: 0,
        };
        let mut stack = Vec::new();
        for (at, &step) in structure.steps().iter().enumerate() {
            match step {
                Step::Block(label) | Step::Loop(label) | Step::If(label, _) => {
                    engine.open(&mut stack, at, Some(label));
                }
                Step::Switch(label, _) => engine.open_switch(&mut stack, at, label)?,
                Step::Else => {
                    let frame = outward(&stack, 0)?;
                    let start = structure.steps()[engine.frames[frame].start];
                    let is_first = engine.frames[frame].otherwise.replace(at).is_none();
                    require(
                        is_first && matches!(start, Step::If(..)),
                        "an else has no if",
                    )?;
                    engine.frame_of[at] = frame;
                }
                Step::Case(_) | Step::End | Step::EndLoop => {
                    let frame = &mut engine.frames[stack.pop().ok_or("an end closes nothing")?];
                    frame.end = at;
                    let fits = frame.is_loop == (step == Step::EndLoop)
                        && frame.label.is_none() == matches!(step, Step::Case(_));
                    require(fits, "an end is of the wrong kind")?;
                }
                Step::Edge(edge) => engine.resolve(&stack, at, edge.jump)?,
                Step::Jump(jump) => engine.resolve(&stack, at, jump)?,
                Step::Code(_) | Step::SetSelector(_) => {}
            }
        }
        require(stack.is_empty(), "a construct stays open")?;
        let labels = engine.frames.iter().filter_map(|frame| frame.label);
        require(
            labels
                .enumerate()
                .all(|(index, label)| label.index() == index),
            "the labels are not dense",
        )?;
        Ok(engine)
    }

    fn open(&mut self, stack: &mut Vec<usize>, at: usize, label: Option<Label>) {
        self.frame_of[at] = self.frames.len();
        stack.push(self.frames.len());
        self.depth = self.depth.max(stack.len());
        self.frames.push(Frame {
            label,
            is_loop: matches!(self.structure.steps()[at], Step::Loop(_)),
            start: at,
            end: 0,
            otherwise: None,
        });
    }

    fn open_switch(
        &mut self,
        stack: &mut Vec<usize>,
        at: usize,
        label: Label,
    ) -> Result<(), String> {
        let cases = self.structure.cases(label);
        self.open(stack, at, Some(label));
        for _ in cases {
            self.open(stack, at, None);
        }
        let mut table = Vec::new();
        for case in cases {
            table.push(TableEntry {
                case: outward(stack, case.depth)?,
                shortcut: case
                    .shortcut
                    .map(|depth| outward(stack, depth))
                    .transpose()?,
            });
        }
        self.tables.insert(at, table);
        Ok(())
    }

    fn resolve(&mut self, stack: &[usize], at: usize, jump: Jump) -> Result<(), String> {
        let (Jump::Break(target) | Jump::Continue(target)) = jump else {
            return Ok(());
        };
        self.frame_of[at] = outward(stack, target.depth)?;
        let frame = self.frames[self.frame_of[at]];
        let fits =
            frame.label == Some(target.label) && frame.is_loop == matches!(jump, Jump::Continue(_));
        require(fits, "a jump's label and depth disagree")
    }

    /// Whether the edge passes its own place just once and arrives, and so does its shortcut.
    fn takes_edge(&self, start: usize, from: u32, index: usize, to: u32) -> Result<bool, String> {
        let mut run = Run::new(Some(from), index);
        if self.run(start, &mut run)? != to || run.edges_taken != 1 {
            return Ok(false);
        }
        match self
            .tables
            .get(&start)
            .and_then(|table| table[index].shortcut)
        {
            Some(frame) => Ok(self.run(self.branch(frame), &mut Run::new(None, 0))? == to),
            None => Ok(true),
        }
    }

    /// Runs from the step `at` until the code of some node.
    fn run(&self, mut at: usize, run: &mut Run) -> Result<u32, String> {
        let steps = self.structure.steps();
        // One continue may pass each step a second time.
        for _ in 0..=2 * steps.len() {
            let follow = |jump| match jump {
                Jump::FallThrough => at + 1,
                Jump::Break(_) | Jump::Continue(_) => self.branch(self.frame_of[at]),
            };
            at = match *steps.get(at).ok_or("control passes the last step")? {
                Step::Code(node) => return Ok(node),
                Step::Block(_) | Step::Loop(_) | Step::End | Step::EndLoop => at + 1,
                Step::If(_, test) if run.passes(test)? => at + 1,
                Step::If(..) => {
                    let frame = self.frames[self.frame_of[at]];
                    frame.otherwise.unwrap_or(frame.end) + 1
                }
                Step::Else => self.branch(self.frame_of[at]),
                Step::Switch(_, node) => {
                    require(Some(node) == run.from, "a switch is another node's")?;
                    let entry = self.tables[&at].get(run.index).ok_or("a case is missing")?;
                    let case = self.frames[entry.case].end;
                    require(
                        steps[case] == Step::Case(run.index),
                        "a table leads to the wrong case",
                    )?;
                    case + 1
                }
                Step::Case(_) => return Err("control falls into a case".into()),
                Step::SetSelector(value) => {
                    run.selector = Some(value);
                    at + 1
                }
                Step::Edge(edge) => {
                    let is_own = Some(edge.from) == run.from && edge.index == run.index;
                    require(is_own, "control passes another edge")?;
                    run.edges_taken += 1;
                    follow(edge.jump)
                }
                Step::Jump(jump) => follow(jump),
            };
        }
        Err("control goes round without reaching a node".into())
    }

    /// Where `br` goes.
    fn branch(&self, frame: usize) -> usize {
        let frame = self.frames[frame];
        1 + if frame.is_loop {
            frame.start
        } else {
            frame.end
        }
    }
}

impl Run {
    fn passes(&self, test: Test<u32>) -> Result<bool, String> {
        let selector = self
            .selector
            .ok_or("the selector is tested before it is set");
        Ok(match test {
            Test::Takes(node, index) => {
                require(
                    Some(node) == self.from && self.edges_taken == 0,
                    "an if is another node's",
                )?;
                index == self.index
            }
            Test::SelectorBelow(pivot) => selector? < pivot,
            Test::SelectorAtLeast(pivot) => selector? >= pivot,
        })
    }
}

fn outward(stack: &[usize], depth: u32) -> Result<usize, String> {
    let frame = stack.iter().rev().nth(depth as usize);
    frame.copied().ok_or_else(|| "a depth leads outside".into())
}
