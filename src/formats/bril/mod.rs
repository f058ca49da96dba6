//! Bril, in text or JSON: the core, with the float, memory, char and bitcast extensions.

mod json;
mod lower;
mod ops;
mod text;

use crate::formats::{Fault, Problem};
use crate::ir::{Module, Scalar, Type};

pub fn read(source: &str) -> Result<Module, Fault> {
    let is_json = source.trim_start().starts_with(['{', '[']);
    lower::lower(&if is_json {
        json::parse(source)?
    } else {
        text::parse(source)?
    })
}

/// Names have no sigils, and a pointer is an `i64`.
struct Function {
    name: String,
    offset: usize,
    params: Vec<(String, Type)>,
    result: Option<Type>,
    /// Each with its offset.
    items: Vec<(usize, Item)>,
}

enum Item {
    Label(String),
    Instruction(Instruction),
}

#[derive(Default)]
struct Instruction {
    op: String,
    dest: Option<String>,
    ty: Option<Type>,
    args: Vec<String>,
    funcs: Vec<String>,
    labels: Vec<String>,
    value: Option<Scalar>,
}

fn base_type(name: &str) -> Result<Type, Problem> {
    match name {
        "int" => Ok(Type::I64),
        "float" => Ok(Type::F64),
        "bool" => Ok(Type::Bool),
        "char" => Ok(Type::Char),
        _ => Err(unsupported("a type", name)),
    }
}

/// The problem with a `word` that is not `what` it should be.
fn unsupported(what: &'static str, word: &str) -> Problem {
    let extension = match word {
        "phi" | "set" | "get" | "undef" => "SSA",
        "speculate" | "commit" | "guard" => "speculation",
        "from" | "import" | "imports" => "import",
        "any" => "dynamic",
        "struct" | "structs" | "getmbr" | "isnull" | "nullptr" => "struct",
        _ => return Problem::expected(what, word),
    };
    Problem::Extension(word.into(), extension)
}

/// A number as it is written. Where a float is wanted, an integer is one too.
fn number(text: &str, ty: Option<Type>) -> Result<Scalar, Problem> {
    let integer = text
        .parse()
        .ok()
        .filter(|_| ty != Some(Type::F64))
        .map(Scalar::I64);
    let float = || {
        text.parse()
            .ok()
            .filter(|_| ty != Some(Type::I64) && text.contains(|c: char| c.is_ascii_digit()))
            .map(Scalar::F64)
    };
    integer.or_else(float).ok_or_else(|| {
        unsupported(
            if ty == Some(Type::I64) {
                "a 64-bit integer"
            } else {
                "a constant"
            },
            text,
        )
    })
}
