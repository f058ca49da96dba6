//! From Bril to lindom's IR. Variables stay variables.
//!
//! Both kinds of SSA become variables too. `set` writes a *shadow* variable and `get` reads it. A
//! `phi` is a `get` of its own shadow, which each block that it names sets at its end. So the phis
//! of a block read their arguments all at once.

use super::blocks::{Blocks, Body};
use super::ops::{self, Operation, Takes};
use super::program::{Function, Statement};
use super::types::Type;
use super::variables::{Declared, Functions, Variables, callee, takes};
use crate::formats::{Fault, Problem};
use crate::ir::{self, Block, Callee, Edge, Instruction, Module, Op, Signature, Value, Variable};
use hashbrown::HashMap;

pub fn lower(sources: &[Function]) -> Result<Module, Fault> {
    let mut functions = Functions::new();
    for source in sources {
        if functions.insert(&source.name, source).is_some() {
            return Err(Problem::Redefined("function", source.name.clone()).at(source.offset));
        }
    }
    sources
        .iter()
        .map(|source| lower_function(source, &functions))
        .collect()
}

fn signature(source: &Function) -> Signature {
    let params = source.params.iter().map(|param| param.ty.lowered());
    Signature::new(params, source.result.map(Type::lowered))
}

fn lower_function<'a>(
    source: &'a Function,
    functions: &'a Functions<'a>,
) -> Result<ir::Function, Fault> {
    let mut func = ir::Function::new(&source.name, signature(source));
    let blocks = Blocks::of(source, &mut func)?;
    let variables = Variables::declare_all(source, functions, &mut func)?;
    let mut lowering = Lowering {
        source,
        functions,
        func,
        blocks: &blocks,
        variables,
        callees: HashMap::new(),
        shadows: HashMap::new(),
        phi_shadows: HashMap::new(),
        phi_inputs: HashMap::new(),
        current: blocks.bodies[0].block,
        offset: source.offset,
    };
    for statement in source.statements() {
        let declared = lowering.declare_shadow(statement);
        declared.map_err(|problem| problem.at(statement.offset))?;
    }
    lowering.params()?;
    for (index, body) in blocks.bodies.iter().enumerate() {
        let next = blocks.bodies.get(index + 1).map(|next| next.block);
        lowering.body(body, next)?;
    }
    Ok(lowering.func)
}

/// What a block hands to a phi.
struct PhiInput {
    shadow: Variable,
    arg: Variable,
}

struct Lowering<'a> {
    source: &'a Function,
    functions: &'a Functions<'a>,
    func: ir::Function,
    blocks: &'a Blocks<'a>,
    variables: Variables<'a>,
    callees: HashMap<&'a str, Callee>,
    /// By the name of a `get`.
    shadows: HashMap<&'a str, Declared>,
    /// By the offset of a `phi`.
    phi_shadows: HashMap<usize, Variable>,
    phi_inputs: HashMap<Block, Vec<PhiInput>>,
    current: Block,
    /// Of the statement at hand.
    offset: usize,
}

impl<'a> Lowering<'a> {
    fn declare_shadow(&mut self, statement: &'a Statement) -> Result<(), Problem> {
        if !matches!(&*statement.op, "get" | "phi") {
            return Ok(());
        }
        let (dest, ty) = self.dest(statement)?;
        let variable = self
            .func
            .declare_variable(&format!("{dest}.shadow"), ty.lowered());
        if statement.op == "get" {
            self.shadows.insert(dest, Declared { variable, ty });
            return Ok(());
        }

        self.phi_shadows.insert(statement.offset, variable);
        if statement.args.len() != statement.labels.len() {
            return Err(Problem::rule("`phi` takes one label for each argument"));
        }
        for (arg, label) in statement.args.iter().zip(&statement.labels) {
            let block = self.blocks.labelled(label)?;
            // Tools write a name such as `__undefined` for a path without a value.
            if let Some(declared) = self.variables.find(arg) {
                self.variables
                    .check_args("phi", std::slice::from_ref(arg), &[takes(ty)])?;
                self.phi_inputs.entry(block).or_default().push(PhiInput {
                    shadow: variable,
                    arg: declared.variable,
                });
            }
        }
        Ok(())
    }

    fn params(&mut self) -> Result<(), Problem> {
        for param in &self.source.params {
            let value = self
                .func
                .append_param(self.current, &param.name, param.ty.lowered());
            self.emit(
                Op::Write(self.variables.get(&param.name)?.variable),
                &[value],
            );
        }
        Ok(())
    }

    fn body(&mut self, body: &Body<'a>, next: Option<Block>) -> Result<(), Fault> {
        self.current = body.block;
        for statement in &body.statements {
            self.offset = statement.offset;
            if statement.is_terminator() {
                self.feed_phis();
            }
            self.statement(statement)
                .map_err(|problem| problem.at(statement.offset))?;
        }
        if body.has_terminator() {
            return Ok(());
        }
        self.feed_phis();
        self.append(match next {
            Some(next) => Instruction::branch(Op::Jump, &[], [next.into()]),
            // To run off the end is an error only if it happens, and only where a result is due.
            None if self.source.result.is_some() => Instruction::new(Op::Trap, &[]),
            None => Instruction::new(Op::Return, &[]),
        });
        Ok(())
    }

    fn feed_phis(&mut self) {
        for input in self.phi_inputs.remove(&self.current).unwrap_or_default() {
            let value = self.emit(Op::Read(input.arg), &[]);
            self.emit(Op::Write(input.shadow), value.as_slice());
        }
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<(), Problem> {
        let operation = ops::operation(&statement.op)?;
        let args = match operation {
            Operation::Phi => &[],
            Operation::Set => statement.args.get(1..).unwrap_or_default(),
            _ => &statement.args[..],
        };
        let compares_chars = matches!(&*statement.op, "ceq" | "clt" | "cle" | "cgt" | "cge");
        let variables: Vec<_> = args
            .iter()
            .map(|arg| self.variables.get(arg))
            .collect::<Result<_, _>>()?;
        let op = self.checked_op(operation, statement)?;
        let edges = self.blocks.targets(statement)?;
        let Some(op) = op else {
            return Ok(());
        };

        let mut values = Vec::new();
        for declared in variables {
            let mut value = self.emit(Op::Read(declared.variable), &[]);
            if compares_chars {
                value = self.emit(Op::CharToInt, value.as_slice());
            }
            values.extend(value);
        }
        if op == Op::Store {
            values.reverse();
        }
        let result = self.append(Instruction::branch(
            op,
            &values,
            edges.into_iter().map(Edge::from),
        ));
        match &statement.dest {
            Some(dest) => self.assign(statement, dest, result),
            None => Ok(()),
        }
    }

    fn assign(
        &mut self,
        statement: &Statement,
        dest: &str,
        result: Option<Value>,
    ) -> Result<(), Problem> {
        let giver = match &statement.funcs[..] {
            [callee] => format!("@{callee}"),
            _ => statement.op.clone(),
        };
        let Some(result) = result else {
            return Err(Problem::rule(format!("`{giver}` has no result")));
        };
        self.variables
            .check_dest(&giver, self.func.value_type(result), dest)?;
        self.func.set_name(result, dest);
        self.emit(Op::Write(self.variables.get(dest)?.variable), &[result]);
        Ok(())
    }

    /// Checks the arguments, and gives the instruction that does the work, if there is any.
    fn checked_op(
        &mut self,
        operation: Operation,
        statement: &'a Statement,
    ) -> Result<Option<Op>, Problem> {
        let check = |takes: &[Takes]| {
            self.variables
                .check_args(&statement.op, &statement.args, takes)
        };
        let dest_type = self.dest(statement).map(|(_, ty)| ty);
        Ok(Some(match operation {
            Operation::Nop => return Ok(None),
            Operation::Set => return self.set(statement),
            Operation::Call => Op::Call(self.call(statement)?),
            Operation::Print => Op::Print,
            Operation::Phi => Op::Read(self.phi_shadows[&statement.offset]),
            Operation::Plain { op, takes, .. } => {
                check(takes)?;
                op
            }
            Operation::Const => {
                check(&[])?;
                Op::Const(
                    statement
                        .value
                        .ok_or(Problem::rule("this constant has no value"))?,
                )
            }
            Operation::Undef => {
                check(&[])?;
                Op::Undef(dest_type?.lowered())
            }
            Operation::Get => {
                check(&[])?;
                Op::Read(self.shadows[self.dest(statement)?.0].variable)
            }
            Operation::Id => {
                let ty = dest_type?;
                check(&[takes(ty)])?;
                Op::Copy(ty.lowered())
            }
            Operation::Load => {
                check(&[Takes::Pointer])?;
                Op::Load(dest_type?.lowered())
            }
            Operation::Bitcast => self.bitcast(statement, dest_type?)?,
            Operation::Ret => {
                check(self.source.result.map(takes).as_slice())?;
                Op::Return
            }
        }))
    }

    /// A `set` that nothing gets does nothing.
    fn set(&self, statement: &Statement) -> Result<Option<Op>, Problem> {
        let [name, _] = &statement.args[..] else {
            return Err(Problem::rule("`set` takes a shadow variable and a value"));
        };
        let Some(shadow) = self.shadows.get(&**name) else {
            return Ok(None);
        };
        self.variables
            .check_args("set", &statement.args[1..], &[takes(shadow.ty)])?;
        Ok(Some(Op::Write(shadow.variable)))
    }

    fn bitcast(&self, statement: &Statement, to: Type) -> Result<Op, Problem> {
        self.variables
            .check_args("bitcast", &statement.args, &[Takes::Anything])?;
        let from = self.variables.get(&statement.args[0])?.ty;
        match (from.lowered(), to.lowered()) {
            (ir::Type::I64, ir::Type::F64) => Ok(Op::BitsToFloat),
            (ir::Type::F64, ir::Type::I64) => Ok(Op::FloatToBits),
            (from, to) if from == to => Ok(Op::Copy(to)),
            _ => Err(Problem::rule(format!(
                "`bitcast` cannot turn {from} into {to}"
            ))),
        }
    }

    fn call(&mut self, statement: &Statement) -> Result<Callee, Problem> {
        let target = callee(statement, self.functions)?;
        let params: Vec<_> = target.params.iter().map(|param| takes(param.ty)).collect();
        self.variables
            .check_args(&format!("@{}", target.name), &statement.args, &params)?;
        let declare = || self.func.declare_callee(&target.name, signature(target));
        Ok(*self.callees.entry(&target.name).or_insert_with(declare))
    }

    fn dest(&self, statement: &'a Statement) -> Result<(&'a str, Type), Problem> {
        let dest = statement.dest.as_deref();
        let dest = dest.ok_or(Problem::rule("this operation needs a destination"))?;
        Ok((dest, self.variables.get(dest)?.ty))
    }

    fn emit(&mut self, op: Op, args: &[Value]) -> Option<Value> {
        self.append(Instruction::new(op, args))
    }

    fn append(&mut self, instruction: Instruction) -> Option<Value> {
        let inst = self.func.append(self.current, instruction);
        self.func.set_source_offset(inst, self.offset);
        self.func.result(inst)
    }
}
