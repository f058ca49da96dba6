//! From a module to executable memory, and how much stack that needs.

use super::arithmetic::{clif_type, from_bits, to_bits};
use super::helpers::State;
use super::lower::{Link, lower, word_signature};
use crate::Graph;
use crate::analysis::LoopForest;
use crate::ir::run::{FuncId, MAX_CALL_DEPTH, Runtime};
use crate::ir::{Function, Module, RunError};
use crate::passes::{Context, Pass, Ssa};
use alloc::{borrow::Cow, string::ToString, vec::Vec};
use core::hint::black_box;
use core::mem::ManuallyDrop;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, MemFlagsData, types};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId as Symbol, Module as _};

/// The most stack that a call reserves. Only the pages that it touches take memory.
const MAX_STACK: usize = 1 << 30;

/// Stack for helpers and host functions.
const HOST_STACK: usize = 1 << 20;

/// Takes the state, the call depth that is allowed, and the bits of the arguments.
type Entry = unsafe extern "C" fn(&mut State, usize, *const u64) -> u64;

pub(super) struct Code {
    memory: ManuallyDrop<JITModule>,
    entries: SecondaryMap<FuncId, Option<Symbol>>,
    /// How deep calls may nest, and the bytes of stack that this takes.
    pub depth: usize,
    pub stack: usize,
}

fn failure(error: impl ToString) -> RunError {
    RunError::Codegen(error.to_string())
}

impl Code {
    pub fn compile(module: &Module, runtime: &Runtime) -> Result<Self, RunError> {
        let memory = ManuallyDrop::new(native_module()?);
        let mut code = Self {
            memory,
            entries: SecondaryMap::new(),
            depth: 0,
            stack: 0,
        };
        let symbols = code.declare_all(module)?;
        let (mut context, mut largest_frame) = (code.memory.make_context(), 0);
        for (id, func) in symbols
            .keys()
            .zip(module.functions())
            .filter(|&(id, _)| !runtime.is_host(id))
        {
            context.func.signature = signature(&code.memory, func);
            let link = |&callee| match runtime.is_host(callee) {
                true => Link::Host(callee),
                false => Link::Compiled(code.import(symbols[callee], &mut context.func)),
            };
            let links: Vec<_> = runtime.callees(id).iter().map(link).collect();
            lower(&in_ssa_form(func), &mut context.func, &|callee| {
                links[callee.index()]
            });
            largest_frame = largest_frame.max(code.define(symbols[id], &mut context)?);

            let callee = code.import(symbols[id], &mut context.func);
            trampoline(func, callee, &mut context.func);
            let entry = code
                .memory
                .declare_anonymous_function(&context.func.signature)
                .map_err(failure)?;
            largest_frame = largest_frame.max(code.define(entry, &mut context)?);
            code.entries[id] = Some(entry);
        }
        code.memory.finalize_definitions().map_err(failure)?;

        let needed = if is_recursive(module, runtime) {
            MAX_CALL_DEPTH
        } else {
            symbols.len().min(MAX_CALL_DEPTH)
        };
        code.depth = needed.min(MAX_STACK / largest_frame.max(1));
        // Two more frames: the trampoline, and the one that finds itself too deep.
        let stack = |depth| (depth + 2) * largest_frame + HOST_STACK;
        // Under a limit on address space, a shallower stack is better than none.
        while code.depth > 1
            && black_box(&mut Vec::<u8>::new())
                .try_reserve_exact(stack(code.depth))
                .is_err()
        {
            code.depth /= 2;
        }
        code.stack = stack(code.depth);
        Ok(code)
    }

    pub fn entry(&self, id: FuncId) -> Entry {
        let address = self
            .memory
            .get_finalized_function(self.entries[id].expect("it is no host function"));
        // SAFETY: `trampoline` built this function with that signature, in the host's convention.
        unsafe { core::mem::transmute::<*const u8, Entry>(address) }
    }

    fn declare_all(&mut self, module: &Module) -> Result<PrimaryMap<FuncId, Symbol>, RunError> {
        let declare = |func| {
            let signature = signature(&self.memory, func);
            self.memory
                .declare_anonymous_function(&signature)
                .map_err(failure)
        };
        module.functions().iter().map(declare).collect()
    }

    fn import(&mut self, symbol: Symbol, caller: &mut clif::Function) -> clif::FuncRef {
        let callee = self.memory.declare_func_in_func(symbol, caller);
        // The system may place two functions too far apart for a relative call.
        caller.dfg.ext_funcs[callee].colocated = false;
        callee
    }

    /// Compiles the function in `context`, and returns a bound on the bytes of its frame.
    fn define(
        &mut self,
        symbol: Symbol,
        context: &mut cranelift_codegen::Context,
    ) -> Result<usize, RunError> {
        self.memory
            .define_function(symbol, context)
            .map_err(failure)?;
        let layout = context
            .compiled_code()
            .and_then(|code| code.buffer.frame_layout());
        let frame = layout
            .ok_or_else(|| failure("the frame's size is unknown"))?
            .frame_to_fp_offset as usize;
        self.memory.clear_context(context);
        // For the return address, the frame pointer, and what an ABI reserves beside them.
        Ok(frame + 192)
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and none of its code is running: a call borrows it.
        unsafe { ManuallyDrop::take(&mut self.memory).free_memory() }
    }
}

fn native_module() -> Result<JITModule, RunError> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) {
        "true"
    } else {
        "false"
    };
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", verifies),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(failure)?;
    }
    let isa = cranelift_native::builder()
        .map_err(failure)?
        .finish(settings::Flags::new(flags))
        .map_err(failure)?;
    Ok(JITModule::new(JITBuilder::with_isa(
        isa,
        cranelift_module::default_libcall_names(),
    )))
}

fn signature(memory: &JITModule, func: &Function) -> clif::Signature {
    let mut signature = memory.make_signature();
    let params = func.signature().params().iter().map(|&ty| clif_type(ty));
    signature
        .params
        .extend([types::I64; 2].into_iter().chain(params).map(AbiParam::new));
    signature
        .returns
        .extend(func.signature().result().map(clif_type).map(AbiParam::new));
    signature
}

fn in_ssa_form(func: &Function) -> Cow<'_, Function> {
    let mut func = Cow::Borrowed(func);
    if func.variables().len() > 0 {
        Ssa::Pruned.run(&mut Context::new(func.to_mut()));
    }
    func
}

/// Makes `target` an [`Entry`] for `callee`.
fn trampoline(func: &Function, callee: clif::FuncRef, target: &mut clif::Function) {
    target.signature = word_signature(target.signature.call_conv);
    let block = target.dfg.make_block();
    let [state, depth, array] = [(); 3].map(|()| target.dfg.append_block_param(block, types::I64));
    let mut cursor = FuncCursor::new(target);
    cursor.insert_block(block);
    let mut args = Vec::from([state, depth]);
    for (index, &ty) in (0..).zip(func.signature().params()) {
        let bits = cursor
            .ins()
            .load(types::I64, MemFlagsData::trusted(), array, 8 * index);
        args.push(from_bits(&mut cursor, ty, bits));
    }
    let call = cursor.ins().call(callee, &args);
    let result = cursor
        .func
        .dfg
        .inst_results(call)
        .first()
        .copied()
        .unwrap_or(depth);
    let bits = to_bits(&mut cursor, result);
    cursor.ins().return_(&[bits]);
}

/// A module without recursion needs so little stack that the caller's will usually do.
fn is_recursive(module: &Module, runtime: &Runtime) -> bool {
    let root = module.functions().len() as u32;
    let calls = |id| {
        runtime
            .callees(FuncId::from_u32(id))
            .iter()
            .map(move |callee| (id, callee.as_u32()))
    };
    let edges = (0..root)
        .flat_map(calls)
        .chain((0..root).map(|id| (root, id)));
    LoopForest::of(&Graph::from_edges(root as usize + 1, edges).with_entry(root))
        .loops()
        .next()
        .is_some()
}
