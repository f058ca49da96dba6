//! The types of a function's variables, and the checks on them, with errors in Bril's words.
//!
//! A variable has one type throughout its function. Pointers and integers are not told apart.

use super::ops::{self, Operation, Takes};
use super::program::{Function, Statement};
use super::types::Type;
use crate::formats::{Fault, Problem};
use crate::ir::{self, Variable};
use hashbrown::HashMap;

pub type Functions<'a> = HashMap<&'a str, &'a Function>;

#[derive(Clone, Copy)]
pub struct Declared {
    pub variable: Variable,
    pub ty: Type,
}

pub struct Variables<'a> {
    declared: HashMap<&'a str, Declared>,
}

impl<'a> Variables<'a> {
    /// Declares each parameter and destination of `source` in `func`.
    pub fn declare_all(
        source: &'a Function,
        functions: &Functions,
        func: &mut ir::Function,
    ) -> Result<Self, Fault> {
        let mut variables = Self {
            declared: HashMap::new(),
        };
        for param in &source.params {
            if variables.find(&param.name).is_some() {
                return Err(Problem::Redefined("parameter", param.name.clone()).at(source.offset));
            }
            variables.declare(&param.name, param.ty, func)?;
        }
        for statement in source.statements() {
            let declared = variables.declare_dest(statement, functions, func);
            declared.map_err(|problem| problem.at(statement.offset))?;
        }
        Ok(variables)
    }

    fn declare_dest(
        &mut self,
        statement: &'a Statement,
        functions: &Functions,
        func: &mut ir::Function,
    ) -> Result<(), Problem> {
        // An unknown operation is the cause of whatever else is wrong with its statement.
        let operation = ops::operation(&statement.op)?;
        let Some(dest) = &statement.dest else {
            return Ok(());
        };
        let implied = match operation {
            Operation::Plain { gives, .. } => gives.map(Type::from),
            Operation::Const => statement.value.map(|value| value.ty().into()),
            Operation::Id | Operation::Phi => {
                let known = statement.args.iter().find_map(|arg| self.find(arg));
                known.map(|arg| arg.ty)
            }
            Operation::Call => callee(statement, functions)?.result,
            _ => None,
        };
        let ty = statement.ty.or(implied);
        self.declare(
            dest,
            ty.ok_or(Problem::rule("this result needs a type"))?,
            func,
        )
    }

    fn declare(&mut self, name: &'a str, ty: Type, func: &mut ir::Function) -> Result<(), Problem> {
        let earlier = self.declared.entry(name).or_insert_with(|| Declared {
            variable: func.declare_variable(name, ty.lowered()),
            ty,
        });
        if earlier.ty.lowered() == ty.lowered() {
            return Ok(());
        }
        Err(Problem::rule(format!(
            "`{name}` has the type {ty} here, but {} before; to run, a variable needs one type",
            earlier.ty
        )))
    }

    pub fn find(&self, name: &str) -> Option<Declared> {
        self.declared.get(name).copied()
    }

    pub fn get(&self, name: &str) -> Result<Declared, Problem> {
        self.find(name)
            .ok_or_else(|| Problem::Undefined("variable", name.into()))
    }

    /// `user` is the operation or function that takes `args`.
    pub fn check_args(&self, user: &str, args: &[String], takes: &[Takes]) -> Result<(), Problem> {
        if args.len() != takes.len() {
            let plural = if takes.len() == 1 { "" } else { "s" };
            let expected = takes.len();
            let found = args.len();
            return Err(Problem::rule(format!(
                "`{user}` takes {expected} argument{plural}, not {found}"
            )));
        }
        for (arg, &takes) in args.iter().zip(takes) {
            let found = self.get(arg)?.ty;
            let wanted = match takes {
                Takes::Type(ty) if found.lowered() != ty => Type::from(ty).with_article(),
                Takes::Pointer if found.lowered() != ir::Type::I64 => "a pointer".into(),
                _ => continue,
            };
            let found = found.with_article();
            return Err(Problem::rule(format!(
                "`{user}` takes {wanted} here, and `{arg}` is {found}"
            )));
        }
        Ok(())
    }

    /// `giver` is the operation or function whose result goes to `dest`.
    pub fn check_dest(&self, giver: &str, gives: ir::Type, dest: &str) -> Result<(), Problem> {
        let declared = self.get(dest)?.ty;
        if declared.lowered() == gives {
            return Ok(());
        }
        let gives = match giver {
            "alloc" | "ptradd" => "a pointer".into(),
            _ => Type::from(gives).with_article(),
        };
        let declared = declared.with_article();
        Err(Problem::rule(format!(
            "`{giver}` gives {gives}, and `{dest}` is {declared}"
        )))
    }
}

pub fn callee<'a>(call: &Statement, functions: &Functions<'a>) -> Result<&'a Function, Problem> {
    let [name] = &call.funcs[..] else {
        return Err(Problem::rule("`call` takes one function"));
    };
    let callee = functions.get(&**name).copied();
    callee.ok_or_else(|| Problem::Undefined("function", name.clone()))
}

/// What an argument of this type must be.
pub fn takes(ty: Type) -> Takes {
    if ty.pointers > 0 {
        Takes::Pointer
    } else {
        Takes::Type(ty.base)
    }
}
