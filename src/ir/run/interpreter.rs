//! The reference engine. Its call stack is a vector, so no program can overflow the real one.

use super::{FuncId, Host, MAX_CALL_DEPTH, RunError, Runtime, Trap, chosen_edge, evaluate};
use crate::FlowGraph;
use crate::ir::{Block, Function, Inst, Module, Op, Scalar};
use alloc::vec::Vec;
use core::fmt;
use cranelift_entity::EntityRef;

/// How many values and variables all frames may hold together: 1 GiB.
const MAX_SLOTS: usize = 1 << 27;

/// Runs a module as it is, before or after SSA construction. See the [module](crate::ir) for an example.
///
/// The heap lasts from one call to the next.
pub struct Interpreter<'a> {
    module: &'a Module,
    runtime: Runtime<'a>,
    /// How many more branches and calls it takes before it traps. Only filetests lower this.
    pub(crate) fuel: u64,
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    id: FuncId,
    func: &'a Function,
    /// Where its values start among the slots. Its variables follow them.
    base: usize,
    inst: Inst,
}

#[derive(Default)]
struct Stack<'a> {
    callers: Vec<Frame<'a>>,
    slots: Vec<u64>,
    /// The arguments on their way to a block, all read before any is written.
    moving: Vec<u64>,
}

impl<'a> Stack<'a> {
    fn open_frame(&mut self, module: &'a Module, id: FuncId) -> Result<Frame<'a>, Trap> {
        let (func, base) = (&module.functions()[id.index()], self.slots.len());
        let size = func.values.len() + func.variables.len();
        if self.callers.len() >= MAX_CALL_DEPTH
            || base + size > MAX_SLOTS
            || self.slots.try_reserve(size).is_err()
        {
            return Err(Trap::StackOverflow);
        }
        self.slots.resize(base + size, 0);
        Ok(Frame {
            id,
            func,
            base,
            inst: self.enter(func, base, func.entry().expect("it is no declaration")),
        })
    }

    /// Assigns the parameters of `block`, and returns its first instruction.
    fn enter(&mut self, func: &Function, base: usize, block: Block) -> Inst {
        for (param, bits) in func.params(block).iter().zip(self.moving.drain(..)) {
            self.slots[base + param.index()] = bits;
        }
        func.insts(block).next().expect("a block has a terminator")
    }
}

impl<'a> Interpreter<'a> {
    /// Verifies `module` and links it with `host`.
    ///
    /// # Errors
    /// If it does not verify, or declares a function that the host lacks.
    pub fn new(module: &'a Module, host: Host<'a>) -> Result<Self, RunError> {
        Ok(Self {
            module,
            runtime: Runtime::link(module, host)?,
            fuel: u64::MAX,
        })
    }

    /// Calls a function. What it prints goes to `out`.
    ///
    /// # Errors
    /// If there is no such function, the arguments do not fit, or the program traps.
    pub fn call(
        &mut self,
        name: &str,
        args: &[Scalar],
        out: &mut dyn fmt::Write,
    ) -> Result<Option<Scalar>, RunError> {
        let (id, result) = self.runtime.entry_point(name, args)?;
        let stack = Stack {
            moving: args.iter().map(|arg| arg.to_bits()).collect(),
            ..Stack::default()
        };
        let bits = self.execute(stack, id, out)?;
        Ok(result.map(|ty| Scalar::from_bits(ty, bits)))
    }

    fn execute(
        &mut self,
        mut stack: Stack<'a>,
        id: FuncId,
        out: &mut dyn fmt::Write,
    ) -> Result<u64, Trap> {
        let runtime = &mut self.runtime;
        let mut frame = stack.open_frame(self.module, id)?;
        loop {
            let Frame {
                id,
                func,
                base,
                inst,
            } = frame;
            let (instruction, slots) = (&func[inst], &mut stack.slots[base..]);
            let args = instruction.args();
            let [a, b] = [0, 1].map(|index| args.get(index).map_or(0, |arg| slots[arg.index()]));
            let scalars = args
                .iter()
                .map(|&arg| Scalar::from_bits(func.value_type(arg), slots[arg.index()]));
            let bits = match instruction.op() {
                Op::Read(variable) => slots[func.values.len() + variable.index()],
                Op::Write(variable) => {
                    core::mem::replace(&mut slots[func.values.len() + variable.index()], a)
                }
                Op::Alloc => runtime.heap.alloc(a)?,
                Op::Free => runtime.heap.free(a).map(|()| 0)?,
                Op::Load(ty) => runtime.load(ty, a)?,
                Op::Store => core::mem::replace(runtime.heap.cell(b)?, a),
                Op::Print => {
                    runtime.operands.extend(scalars);
                    runtime.print(out).map(|()| 0)?
                }
                Op::Call(callee) if runtime.is_host(runtime.callees(id)[callee.index()]) => {
                    runtime.operands.extend(scalars);
                    runtime.call_host(runtime.callees(id)[callee.index()])?
                }
                Op::Call(callee) => {
                    self.fuel = self.fuel.checked_sub(1).ok_or(Trap::Explicit)?;
                    stack.moving.extend(scalars.map(Scalar::to_bits));
                    stack.callers.push(frame);
                    frame = stack.open_frame(self.module, runtime.callees(id)[callee.index()])?;
                    continue;
                }
                Op::Jump | Op::Brif | Op::Switch => {
                    self.fuel = self.fuel.checked_sub(1).ok_or(Trap::Explicit)?;
                    let edge = chosen_edge(instruction, a);
                    stack
                        .moving
                        .extend(edge.args.iter().map(|arg| slots[arg.index()]));
                    frame.inst = stack.enter(func, base, edge.target);
                    continue;
                }
                Op::Return => {
                    stack.slots.truncate(base);
                    let Some(caller) = stack.callers.pop() else {
                        return Ok(a);
                    };
                    frame = caller;
                    a
                }
                Op::Trap => return Err(Trap::Explicit),
                op => evaluate(op, [a, b])?,
            };
            if let Some(result) = frame.func.result(frame.inst) {
                stack.slots[frame.base + result.index()] = bits;
            }
            frame.inst = frame
                .func
                .layout
                .next(frame.inst)
                .expect("a block ends in a terminator");
        }
    }
}

impl fmt::Debug for Interpreter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interpreter").finish_non_exhaustive()
    }
}
