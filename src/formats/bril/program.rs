//! A Bril program as it is written. Names have no sigils.

use super::types::Type;
use crate::ir::Scalar;
use std::fmt;

pub struct Function {
    pub name: String,
    pub offset: usize,
    pub params: Vec<Param>,
    pub result: Option<Type>,
    pub items: Vec<Item>,
}

pub struct Param {
    pub name: String,
    pub ty: Type,
}

pub enum Item {
    Label { name: String, offset: usize },
    Statement(Statement),
}

/// What Bril calls an instruction. It becomes several of ours.
#[derive(Default)]
pub struct Statement {
    pub offset: usize,
    pub op: String,
    pub dest: Option<String>,
    pub ty: Option<Type>,
    pub args: Vec<String>,
    pub funcs: Vec<String>,
    pub labels: Vec<String>,
    pub value: Option<Scalar>,
}

impl Function {
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.items.iter().filter_map(|item| match item {
            Item::Statement(statement) => Some(statement),
            Item::Label { .. } => None,
        })
    }
}

impl Statement {
    pub fn is_terminator(&self) -> bool {
        matches!(&*self.op, "jmp" | "br" | "ret")
    }

    /// The labels that it may jump to. Those of a `phi` are where control comes from.
    pub fn targets(&self) -> &[String] {
        if self.op == "phi" { &[] } else { &self.labels }
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.dest, self.ty) {
            (Some(dest), Some(ty)) => write!(f, "{dest}: {ty} = ")?,
            (Some(dest), None) => write!(f, "{dest} = ")?,
            (None, _) => {}
        }
        f.write_str(&self.op)?;
        if let Some(value) = self.value {
            write!(f, " {value}")?;
        }
        for (sigil, names) in [("@", &self.funcs), ("", &self.args), (".", &self.labels)] {
            for name in names {
                write!(f, " {sigil}{name}")?;
            }
        }
        f.write_str(";")
    }
}
