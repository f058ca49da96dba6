//! Printing a function so that it reads back with the same meaning.
//!
//! Cranelift prints a data symbol as an index into a table of names, such as `userextname0`, and does
//! not print the table. Its reader fills that table from the callees alone.

use crate::cranelift::codegen::ir::{
    ExternalName, Function, GlobalValueData, UserExternalName, UserExternalNameRef,
};
use crate::entity::EntityRef;
use std::collections::HashSet;
use std::fmt::{self, Display};

const PREFIX: &str = "userextname";

pub fn print(func: &Function) -> impl Display {
    fmt::from_fn(move |f| {
        if reads_back(func) {
            return func.fmt(f);
        }
        for line in func.to_string().split_inclusive('\n') {
            f.write_str(with_name(func, line).as_deref().unwrap_or(line))?;
        }
        Ok(())
    })
}

fn name<'a>(func: &'a Function, name: &ExternalName) -> Option<&'a UserExternalName> {
    match *name {
        ExternalName::User(index) => func.params.user_named_funcs().get(index),
        _ => None,
    }
}

fn reads_back(func: &Function) -> bool {
    let mut seen = HashSet::new();
    let callees = func
        .dfg
        .ext_funcs
        .values()
        .filter_map(|callee| name(func, &callee.name));
    let table: Vec<_> = callees.filter(|&name| seen.insert(name)).collect();
    func.global_values.values().all(|data| match data {
        GlobalValueData::Symbol {
            name: symbol @ ExternalName::User(index),
            ..
        } => name(func, symbol) == table.get(index.index()).copied(),
        _ => true,
    })
}

/// The line with the name in place of its index, if it declares a symbol.
fn with_name(func: &Function, line: &str) -> Option<String> {
    let (before, rest) = line.split_once(PREFIX)?;
    let is_symbol = before.trim_start().starts_with("gv") && before.ends_with(' ');
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let index = UserExternalNameRef::from_u32(rest[..rest.len() - after.len()].parse().ok()?);
    let name = func
        .params
        .user_named_funcs()
        .get(index)
        .filter(|_| is_symbol)?;
    // The reader would take a negative offset for a part of the name.
    let gap = if after.starts_with('-') { " " } else { "" };
    Some(format!("{before}{name}{gap}{after}"))
}
