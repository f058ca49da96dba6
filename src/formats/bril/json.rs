//! Bril's JSON form.
//!
//! Writers differ in how they leave a field out: it may be missing, `null` or an empty string.

use super::program::{Function, Item, Param, Statement};
use super::types::{Type, number};
use super::unsupported;
use crate::formats::json::{Json, Value};
use crate::formats::{Fault, Problem};
use crate::ir::{self, Scalar};

/// A JSON object, and what it should be.
struct Fields<'j, 'a> {
    json: &'j Json<'a>,
    what: &'static str,
}

impl<'j, 'a> Fields<'j, 'a> {
    fn of(json: &'j Json<'a>, what: &'static str) -> Self {
        Self { json, what }
    }

    fn optional(&self, key: &str) -> Result<Option<&'j Json<'a>>, Fault> {
        self.json.field(self.what, key)
    }

    fn required(&self, key: &str) -> Result<&'j Json<'a>, Fault> {
        let missing = || Problem::rule(format!("{} needs `{key}`", self.what)).at(self.json.offset);
        self.optional(key)?.ok_or_else(missing)
    }

    fn list(&self, key: &str) -> Result<&'j [Json<'a>], Fault> {
        self.optional(key)?.map_or(Ok(&[]), Json::items)
    }

    fn names(&self, key: &str) -> Result<Vec<String>, Fault> {
        self.list(key)?
            .iter()
            .map(|name| Ok(name.string()?.into()))
            .collect()
    }

    fn name(&self, key: &str) -> Result<Option<String>, Fault> {
        let name = self.optional(key)?.map(Json::string).transpose()?;
        Ok(name.filter(|name| !name.is_empty()).map(String::from))
    }

    fn ty(&self) -> Result<Option<Type>, Fault> {
        match self.optional("type")? {
            Some(json) if !matches!(json.string(), Ok("" | "void")) => ty(json).map(Some),
            _ => Ok(None),
        }
    }
}

pub fn parse(text: &str) -> Result<Vec<Function>, Fault> {
    let json = Json::parse(text)?;
    let program = Fields::of(&json, "a Bril program");
    if json.items().is_ok() || program.optional("functions")?.is_none() {
        let format = "JSON other than Bril's (a Bril program needs `functions`)";
        return Err(Problem::Foreign(format).at(json.offset));
    }
    for key in ["imports", "structs"] {
        if let Some(first) = program.list(key)?.first() {
            return Err(unsupported("functions", key).at(first.offset));
        }
    }
    program
        .required("functions")?
        .items()?
        .iter()
        .map(function)
        .collect()
}

fn function(json: &Json) -> Result<Function, Fault> {
    let fields = Fields::of(json, "a function");
    Ok(Function {
        name: fields.required("name")?.string()?.into(),
        offset: json.offset,
        params: fields
            .list("args")?
            .iter()
            .map(param)
            .collect::<Result<_, _>>()?,
        result: fields.ty()?,
        items: fields
            .list("instrs")?
            .iter()
            .map(item)
            .collect::<Result<_, _>>()?,
    })
}

fn param(json: &Json) -> Result<Param, Fault> {
    let fields = Fields::of(json, "a parameter");
    Ok(Param {
        name: fields.required("name")?.string()?.into(),
        ty: ty(fields.required("type")?)?,
    })
}

fn item(json: &Json) -> Result<Item, Fault> {
    let offset = json.offset;
    let fields = Fields::of(json, "an instruction or a label");
    let Some(op) = fields.name("op")? else {
        let Some(label) = fields.optional("label")? else {
            return Err(Problem::rule("this has neither `op` nor `label`").at(offset));
        };
        let name = label.string()?.into();
        return Ok(Item::Label { name, offset });
    };
    let ty = fields.ty()?;
    let value = match fields.optional("value")? {
        Some(value) if op == "const" => Some(literal(value, ty)?),
        _ => None,
    };
    Ok(Item::Statement(Statement {
        offset,
        op,
        dest: fields.name("dest")?,
        ty,
        args: fields.names("args")?,
        funcs: fields.names("funcs")?,
        labels: fields.names("labels")?,
        value,
    }))
}

fn ty(mut json: &Json) -> Result<Type, Fault> {
    let mut pointers = 0;
    while !matches!(json.value, Value::String(_)) {
        json = Fields::of(json, "a pointer type").required("ptr")?;
        pointers += 1;
    }
    let pointee = Type::named(json.string()?).map_err(|problem| problem.at(json.offset))?;
    Ok(Type {
        pointers,
        ..pointee
    })
}

fn literal(json: &Json, ty: Option<Type>) -> Result<Scalar, Fault> {
    // Some writers quote what JSON cannot hold: a 64-bit integer, or an infinity.
    let (text, is_quoted) = match &json.value {
        Value::Word(word) => (*word, false),
        Value::String(text) => (&**text, true),
        _ => return Err(json.expected("a constant")),
    };
    let scalar = match ty.map(Type::lowered) {
        Some(ir::Type::Char) | None if is_quoted => text.parse().ok().map(Scalar::Char),
        Some(ir::Type::F64) => text.parse().ok().map(Scalar::F64),
        Some(ir::Type::Bool) if matches!(text, "0" | "1") => Some(Scalar::Bool(text == "1")),
        _ => text.parse().ok().map(Scalar::Bool),
    };
    match scalar {
        Some(scalar) => Ok(scalar),
        None => number(text, ty).map_err(|problem| problem.at(json.offset)),
    }
}
