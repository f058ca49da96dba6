//! A Bril function cut into blocks. One starts at each label, and after each terminator.

use super::program::{Function, Item, Statement};
use crate::formats::{Fault, Problem};
use crate::ir::{self, Block};
use hashbrown::HashMap;

pub struct Body<'a> {
    pub block: Block,
    pub statements: Vec<&'a Statement>,
}

pub struct Blocks<'a> {
    /// In order. Each runs on into the next, unless it ends in a terminator.
    pub bodies: Vec<Body<'a>>,
    labels: HashMap<&'a str, Block>,
}

impl<'a> Blocks<'a> {
    /// Appends them to `func`, still empty.
    pub fn of(source: &'a Function, func: &mut ir::Function) -> Result<Self, Fault> {
        let mut blocks = Self {
            bodies: Vec::new(),
            labels: HashMap::new(),
        };
        if let Some(name) = added_entry(source) {
            blocks.start(func.append_block(name));
        }
        let mut has_ended = false;
        for item in &source.items {
            match item {
                Item::Label { name, offset } => {
                    let block = func.append_block(name);
                    if blocks.labels.insert(name, block).is_some() {
                        return Err(Problem::Redefined("label", name.clone()).at(*offset));
                    }
                    blocks.start(block);
                    has_ended = false;
                }
                Item::Statement(statement) => {
                    if has_ended {
                        blocks.start(func.append_block(""));
                    }
                    let body = blocks.bodies.last_mut().expect("there is an entry");
                    body.statements.push(statement);
                    has_ended = statement.is_terminator();
                }
            }
        }
        Ok(blocks)
    }

    fn start(&mut self, block: Block) {
        self.bodies.push(Body {
            block,
            statements: Vec::new(),
        });
    }

    pub fn labelled(&self, label: &str) -> Result<Block, Problem> {
        let block = self.labels.get(label).copied();
        block.ok_or_else(|| Problem::Undefined("label", label.into()))
    }

    /// The blocks that `statement` may jump to.
    pub fn targets(&self, statement: &Statement) -> Result<Vec<Block>, Problem> {
        let targets = statement.targets();
        let expected = match &*statement.op {
            "jmp" => 1,
            "br" => 2,
            _ => 0,
        };
        if targets.len() != expected {
            let op = &statement.op;
            let found = targets.len();
            return Err(Problem::rule(format!(
                "`{op}` takes {expected} labels, not {found}"
            )));
        }
        targets.iter().map(|label| self.labelled(label)).collect()
    }
}

impl Body<'_> {
    pub fn has_terminator(&self) -> bool {
        self.statements
            .last()
            .is_some_and(|last| last.is_terminator())
    }
}

/// The name of an entry block to add. A first label is the entry, unless something jumps to it.
fn added_entry(source: &Function) -> Option<&'static str> {
    if let Some(Item::Label { name, .. }) = source.items.first()
        && !source
            .statements()
            .any(|statement| statement.targets().contains(name))
    {
        return None;
    }
    let is_entry = |item: &Item| matches!(item, Item::Label { name, .. } if name == "entry");
    Some(if source.items.iter().any(is_entry) {
        ""
    } else {
        "entry"
    })
}
