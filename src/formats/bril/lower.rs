//! From Bril to lindom's IR. Variables stay variables; the verifier checks the types.

use super::{Function as Source, Instruction as Statement, Item, ops};
use crate::formats::{Fault, Problem};
use crate::ir::{
    Block, Callee, Edge, Function, Instruction, Module, Op, Signature, Type, Value, Variable,
};
use hashbrown::{HashMap, HashSet};

type Signatures<'a> = HashMap<&'a str, Signature>;

pub(super) fn lower(sources: &[Source]) -> Result<Module, Fault> {
    let mut signatures = Signatures::new();
    for source in sources {
        let signature = Signature::new(source.params.iter().map(|param| param.1), source.result);
        if signatures.insert(&source.name, signature).is_some() {
            return Err(Problem::Redefined("function", source.name.clone()).at(source.offset));
        }
    }
    sources
        .iter()
        .map(|source| Lowering::function(source, &signatures))
        .collect()
}

struct Lowering<'a> {
    func: Function,
    signatures: &'a Signatures<'a>,
    variables: HashMap<&'a str, Variable>,
    labels: HashMap<&'a str, Block>,
    callees: HashMap<&'a str, Callee>,
    current: Block,
    /// Of the statement at hand.
    offset: usize,
}

fn statements(source: &Source) -> impl Iterator<Item = (usize, &Statement)> {
    source.items.iter().filter_map(|(offset, item)| match item {
        Item::Instruction(statement) => Some((*offset, statement)),
        Item::Label(_) => None,
    })
}

impl<'a> Lowering<'a> {
    fn function(source: &'a Source, signatures: &'a Signatures<'a>) -> Result<Function, Fault> {
        let mut func = Function::new(&source.name, signatures[&*source.name].clone());
        let (starts, labels) = blocks(source, &mut func)?;
        let (variables, callees) = (HashMap::new(), HashMap::new());
        let current = func.blocks().next().expect("there is an entry");
        let mut this = Self {
            func,
            signatures,
            variables,
            labels,
            callees,
            current,
            offset: source.offset,
        };

        for (name, ty) in &source.params {
            if this.variables.contains_key(&**name) {
                return Err(Problem::Redefined("parameter", name.clone()).at(source.offset));
            }
            this.declare(name, *ty)
                .map_err(|problem| problem.at(source.offset))?;
            let param = this.func.append_param(current, name, *ty);
            this.emit(Op::Write(this.variables[&**name]), &[param]);
        }
        for (offset, statement) in statements(source) {
            // An unknown operation is the cause of whatever else is wrong with its statement.
            let ty = this
                .implied_type(statement)
                .map_err(|problem| problem.at(offset))?;
            if let Some(dest) = &statement.dest {
                let ty = statement
                    .ty
                    .or(ty)
                    .ok_or(Problem::rule("this result needs a type"));
                ty.and_then(|ty| this.declare(dest, ty))
                    .map_err(|problem| problem.at(offset))?;
            }
        }
        for ((offset, item), start) in source.items.iter().zip(starts) {
            this.offset = *offset;
            if let Some(block) = start.filter(|&block| block != this.current) {
                this.terminate(Instruction::branch(Op::Jump, &[], [block.into()]));
                this.current = block;
            }
            if let Item::Instruction(statement) = item {
                this.statement(statement)
                    .map_err(|problem| problem.at(*offset))?;
            }
        }
        // To run off the end is an error only if it happens, and only where a result is due.
        this.terminate(Instruction::new(
            if source.result.is_some() {
                Op::Trap
            } else {
                Op::Return
            },
            &[],
        ));
        Ok(this.func)
    }

    /// The type of the result, for a statement that does not declare it.
    fn implied_type(&self, statement: &Statement) -> Result<Option<Type>, Problem> {
        Ok(match &*statement.op {
            "const" => statement.value.map(|value| value.ty()),
            "id" => statement
                .args
                .first()
                .and_then(|arg| self.variables.get(&**arg))
                .map(|&arg| self.func.variable_type(arg)),
            "call" => statement
                .funcs
                .first()
                .and_then(|name| self.signatures.get(&**name)?.result()),
            "load" | "bitcast" | "nop" => None,
            name => ops::plain(name)?.1,
        })
    }

    fn declare(&mut self, name: &'a str, ty: Type) -> Result<(), Problem> {
        let variable = *self
            .variables
            .entry(name)
            .or_insert_with(|| self.func.declare_variable(name, ty));
        match self.func.variable_type(variable) {
            earlier if earlier == ty => Ok(()),
            earlier => Err(Problem::rule(format!(
                "`{name}` has the type {ty} here, but {earlier} before"
            ))),
        }
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<(), Problem> {
        let mut args = Vec::new();
        for name in &statement.args {
            let variable = *self
                .variables
                .get(&**name)
                .ok_or_else(|| Problem::Undefined("variable", name.clone()))?;
            let value = self.emit(Op::Read(variable), &[]);
            args.extend(if ops::compares_chars(&statement.op) {
                self.emit(Op::CharToInt, value.as_slice())
            } else {
                value
            });
        }
        let dest = statement
            .dest
            .as_deref()
            .map(|name| (name, self.variables[name]));
        let ty = dest
            .map(|dest| self.func.variable_type(dest.1))
            .ok_or(Problem::rule("this operation needs a destination"));
        let op = match &*statement.op {
            "nop" => return Ok(()),
            "const" => Op::Const(
                statement
                    .value
                    .ok_or(Problem::rule("this constant has no value"))?,
            ),
            "id" => Op::Copy(ty?),
            "load" => Op::Load(ty?),
            "bitcast" => match (args.first().map(|&arg| self.func.value_type(arg)), ty?) {
                (Some(Type::I64), Type::F64) => Op::BitsToFloat,
                (Some(Type::F64), Type::I64) => Op::FloatToBits,
                (_, ty) => Op::Copy(ty),
            },
            "call" => Op::Call(self.callee(&statement.funcs)?),
            name => ops::plain(name)?.0,
        };
        if op == Op::Store {
            args.reverse();
        }
        let expected = usize::from(op == Op::Jump) + 2 * usize::from(op == Op::Brif);
        if statement.labels.len() != expected {
            return Err(Problem::rule(format!(
                "`{}` takes {expected} labels, not {}",
                statement.op,
                statement.labels.len()
            )));
        }
        let edge = |label: &String| {
            self.labels
                .get(&**label)
                .map(|&block| Edge::from(block))
                .ok_or_else(|| Problem::Undefined("label", label.clone()))
        };
        let edges: Vec<_> = statement
            .labels
            .iter()
            .map(edge)
            .collect::<Result<_, _>>()?;
        let result = self.append(Instruction::branch(op, &args, edges));
        if let Some((name, variable)) = dest {
            let result = result.ok_or(Problem::rule("this operation has no result"))?;
            self.func.set_name(result, name);
            self.emit(Op::Write(variable), &[result]);
        }
        Ok(())
    }

    fn callee(&mut self, funcs: &'a [String]) -> Result<Callee, Problem> {
        let [name] = funcs else {
            return Err(Problem::rule("`call` takes one function"));
        };
        let signature = self
            .signatures
            .get(&**name)
            .ok_or_else(|| Problem::Undefined("function", name.clone()))?;
        Ok(*self
            .callees
            .entry(name)
            .or_insert_with(|| self.func.declare_callee(name, signature.clone())))
    }

    fn emit(&mut self, op: Op, args: &[Value]) -> Option<Value> {
        self.append(Instruction::new(op, args))
    }

    fn append(&mut self, instruction: Instruction) -> Option<Value> {
        let inst = self.func.append(self.current, instruction);
        self.func.set_source_offset(inst, self.offset);
        self.func.result(inst)
    }

    /// Ends the current block, unless it has ended.
    fn terminate(&mut self, terminator: Instruction) {
        if self.func.terminator(self.current).is_none() {
            self.append(terminator);
        }
    }
}

type Labels<'a> = HashMap<&'a str, Block>;

/// Makes the blocks. Gives the one that starts at each item, if any, and the labelled ones by name.
fn blocks<'a>(
    source: &'a Source,
    func: &mut Function,
) -> Result<(Vec<Option<Block>>, Labels<'a>), Fault> {
    let targets: HashSet<_> = statements(source)
        .flat_map(|(_, statement)| &statement.labels)
        .collect();
    let is_entry_label =
        |(_, item): &(usize, Item)| matches!(item, Item::Label(label) if label == "entry");
    // A first label is the entry, unless something jumps to it.
    if !matches!(source.items.first(), Some((_, Item::Label(first))) if !targets.contains(first)) {
        func.append_block(if source.items.iter().any(is_entry_label) {
            ""
        } else {
            "entry"
        });
    }
    let (mut starts, mut labels, mut has_ended) = (Vec::new(), Labels::new(), false);
    for (offset, item) in &source.items {
        starts.push(match item {
            Item::Label(label) => {
                let block = func.append_block(label);
                if labels.insert(label, block).is_some() {
                    return Err(Problem::Redefined("label", label.clone()).at(*offset));
                }
                Some(block)
            }
            Item::Instruction(_) => has_ended.then(|| func.append_block("")),
        });
        has_ended = matches!(item, Item::Instruction(statement) if matches!(&*statement.op, "jmp" | "br" | "ret"));
    }
    Ok((starts, labels))
}
