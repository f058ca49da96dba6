//! Bril's JSON form. Parts stay raw until they are needed, so that each knows its offset.

use super::{Function, Instruction, Item, base_type, number, unsupported};
use crate::formats::{Fault, Problem, offset_in};
use crate::ir::{Scalar, Type};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

#[derive(Deserialize)]
#[serde(expecting = "a Bril program")]
struct Program<'a> {
    #[serde(borrow)]
    functions: Vec<&'a RawValue>,
    #[serde(default)]
    imports: Vec<&'a RawValue>,
    #[serde(default)]
    structs: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a function")]
struct Header<'a> {
    name: String,
    #[serde(default)]
    args: Vec<Param>,
    r#type: Option<Value>,
    #[serde(borrow, default)]
    instrs: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a parameter")]
struct Param {
    name: String,
    r#type: Value,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an instruction or a label")]
struct Fields<'a> {
    label: Option<String>,
    op: Option<String>,
    dest: Option<String>,
    r#type: Option<Value>,
    args: Vec<String>,
    funcs: Vec<String>,
    labels: Vec<String>,
    #[serde(borrow)]
    value: Option<&'a RawValue>,
}

pub(super) fn parse(text: &str) -> Result<Vec<Function>, Fault> {
    let program: Program = decode(text, text)?;
    for (key, list) in [("imports", &program.imports), ("structs", &program.structs)] {
        if let Some(first) = list.first() {
            return Err(unsupported("functions", key).at(offset_in(text, first.get())));
        }
    }
    program
        .functions
        .iter()
        .map(|raw| function(text, raw.get()))
        .collect()
}

/// Decodes `part`, a slice of `text`.
fn decode<'a, T: Deserialize<'a>>(text: &str, part: &'a str) -> Result<T, Fault> {
    serde_json::from_str(part).map_err(|error| {
        let line = part
            .split('\n')
            .nth(error.line().saturating_sub(1))
            .unwrap_or(part);
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&*message, |(cause, _)| cause);
        Problem::other(cause).at(offset_in(text, line) + error.column().saturating_sub(1))
    })
}

fn function(text: &str, raw: &str) -> Result<Function, Fault> {
    let (header, offset): (Header, _) = (decode(text, raw)?, offset_in(text, raw));
    let params = header
        .args
        .into_iter()
        .map(|param| Ok((param.name, ty(&param.r#type)?)));
    let params = params
        .collect::<Result<_, Problem>>()
        .map_err(|problem| problem.at(offset))?;
    let result = header
        .r#type
        .as_ref()
        .map(ty)
        .transpose()
        .map_err(|problem| problem.at(offset))?;
    let items = header.instrs.iter().map(|raw| {
        let offset = offset_in(text, raw.get());
        Ok((
            offset,
            item(decode(text, raw.get())?).map_err(|problem| problem.at(offset))?,
        ))
    });
    Ok(Function {
        name: header.name,
        offset,
        params,
        result,
        items: items.collect::<Result<_, Fault>>()?,
    })
}

fn item(
    Fields {
        label,
        op,
        dest,
        r#type,
        args,
        funcs,
        labels,
        value,
    }: Fields,
) -> Result<Item, Problem> {
    let Some(op) = op else {
        return label
            .map(Item::Label)
            .ok_or(Problem::rule("this has neither `op` nor `label`"));
    };
    let ty = r#type.as_ref().map(ty).transpose()?;
    let value = value.map(|raw| literal(raw.get(), ty)).transpose()?;
    Ok(Item::Instruction(Instruction {
        op,
        dest,
        ty,
        args,
        funcs,
        labels,
        value,
    }))
}

fn ty(value: &Value) -> Result<Type, Problem> {
    match (value.as_str(), value.get("ptr")) {
        (Some(name), _) => base_type(name),
        (_, Some(pointee)) => ty(pointee).map(|_| Type::I64),
        _ => Err(Problem::expected("a type", &value.to_string())),
    }
}

fn literal(raw: &str, ty: Option<Type>) -> Result<Scalar, Problem> {
    let plain = serde_json::from_str(raw)
        .map(Scalar::Char)
        .or_else(|_| serde_json::from_str(raw).map(Scalar::Bool));
    plain.or_else(|_| number(raw, ty))
}
