//! Bril's JSON form. Parts stay raw until they are needed, so that each knows its offset.
//!
//! Writers differ in how they leave a field out: it may be missing, `null` or an empty string.

use super::program::{Function, Item, Param, Statement};
use super::types::{Type, number};
use super::unsupported;
use crate::formats::{Fault, Problem, offset_in};
use crate::ir::text::cursor::quoted_len;
use crate::ir::{self, Scalar};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

/// Stands in for `NaN`. No constant is a list.
const NOT_A_NUMBER: &str = "[0]";

type List<T> = Option<Vec<T>>;

#[derive(Deserialize)]
#[serde(expecting = "a Bril program")]
struct Program<'a> {
    #[serde(borrow, deserialize_with = "Option::deserialize")]
    functions: List<&'a RawValue>,
    #[serde(borrow)]
    imports: List<&'a RawValue>,
    #[serde(borrow)]
    structs: List<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a function")]
struct Header<'a> {
    name: String,
    args: List<Argument>,
    r#type: Option<Value>,
    #[serde(borrow)]
    instrs: List<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a parameter")]
struct Argument {
    name: String,
    r#type: Value,
}

#[derive(Deserialize)]
#[serde(expecting = "an instruction or a label")]
struct Fields<'a> {
    label: Option<String>,
    op: Option<String>,
    dest: Option<String>,
    r#type: Option<Value>,
    args: List<String>,
    funcs: List<String>,
    labels: List<String>,
    #[serde(borrow)]
    value: Option<&'a RawValue>,
}

pub fn parse(text: &str) -> Result<Vec<Function>, Fault> {
    let text = &standardized(text);
    let program: Program = decode(text, text)?;
    for (key, list) in [("imports", &program.imports), ("structs", &program.structs)] {
        if let Some(first) = list.iter().flatten().next() {
            return Err(unsupported("functions", key).at(offset_in(text, first.get())));
        }
    }
    let functions = program.functions.into_iter().flatten();
    functions.map(|raw| function(text, raw.get())).collect()
}

/// Python writes `NaN` and `Infinity`, which are not JSON. Their stand-ins are just as long, so
/// that offsets hold.
fn standardized(mut rest: &str) -> String {
    let mut text = String::with_capacity(rest.len());
    while let Some(start) = rest.find(['"', 'N', 'I']) {
        text += &rest[..start];
        rest = &rest[start..];
        let part = match rest.as_bytes() {
            [b'"', ..] => &rest[..quoted_len(rest, |_| false).unwrap_or(rest.len())],
            _ if rest.starts_with("NaN") => NOT_A_NUMBER,
            _ if rest.starts_with("Infinity") => "1e999999",
            _ => &rest[..1],
        };
        text += part;
        rest = &rest[part.len()..];
    }
    text + rest
}

/// Decodes `part`, a slice of `text`.
fn decode<'a, T: Deserialize<'a>>(text: &str, part: &'a str) -> Result<T, Fault> {
    serde_json::from_str(part).map_err(|error| {
        let line = part.split('\n').nth(error.line().saturating_sub(1));
        let offset = offset_in(text, line.unwrap_or(part)) + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&*message, |(cause, _)| cause);
        Problem::other(cause).at(offset)
    })
}

fn function(text: &str, raw: &str) -> Result<Function, Fault> {
    let header: Header = decode(text, raw)?;
    let offset = offset_in(text, raw);
    let mut function = Function {
        name: header.name,
        offset,
        params: Vec::new(),
        result: optional_type(header.r#type).map_err(|problem| problem.at(offset))?,
        items: Vec::new(),
    };
    for argument in header.args.into_iter().flatten() {
        function.params.push(Param {
            name: argument.name,
            ty: ty(&argument.r#type).map_err(|problem| problem.at(offset))?,
        });
    }
    for raw in header.instrs.into_iter().flatten() {
        let offset = offset_in(text, raw.get());
        let item = item(decode(text, raw.get())?, offset);
        function
            .items
            .push(item.map_err(|problem| problem.at(offset))?);
    }
    Ok(function)
}

fn item(fields: Fields, offset: usize) -> Result<Item, Problem> {
    let Some(op) = fields.op.filter(|op| !op.is_empty()) else {
        let name = fields
            .label
            .ok_or(Problem::rule("this has neither `op` nor `label`"))?;
        return Ok(Item::Label { name, offset });
    };
    let ty = optional_type(fields.r#type)?;
    let value = match fields.value {
        Some(raw) if op == "const" => Some(literal(raw.get(), ty)?),
        _ => None,
    };
    Ok(Item::Statement(Statement {
        offset,
        op,
        dest: fields.dest.filter(|dest| !dest.is_empty()),
        ty,
        args: fields.args.unwrap_or_default(),
        funcs: fields.funcs.unwrap_or_default(),
        labels: fields.labels.unwrap_or_default(),
        value,
    }))
}

fn optional_type(value: Option<Value>) -> Result<Option<Type>, Problem> {
    match value {
        Some(value) if value != "" && value != "void" => ty(&value).map(Some),
        _ => Ok(None),
    }
}

fn ty(mut value: &Value) -> Result<Type, Problem> {
    let mut pointers = 0;
    while let Some(pointee) = value.get("ptr") {
        pointers += 1;
        value = pointee;
    }
    let Some(name) = value.as_str() else {
        return Err(Problem::expected("a type", &value.to_string()));
    };
    Ok(Type {
        pointers,
        ..Type::named(name)?
    })
}

fn literal(raw: &str, ty: Option<Type>) -> Result<Scalar, Problem> {
    if raw == NOT_A_NUMBER {
        return Ok(Scalar::F64(f64::NAN));
    }
    let string = serde_json::from_str::<String>(raw).ok();
    // Some writers quote what JSON cannot hold: a 64-bit integer, or an infinity.
    let text = string.as_deref().unwrap_or(raw);
    let scalar = match ty.map(Type::lowered) {
        Some(ir::Type::Char) | None if string.is_some() => text.parse().ok().map(Scalar::Char),
        Some(ir::Type::F64) if string.is_some() => text.parse().ok().map(Scalar::F64),
        Some(ir::Type::Bool) if matches!(text, "0" | "1") => Some(Scalar::Bool(text == "1")),
        _ => text.parse().ok().map(Scalar::Bool),
    };
    scalar.map_or_else(|| number(text, ty), Ok)
}
