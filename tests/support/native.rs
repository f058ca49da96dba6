//! Compiling and calling Cranelift functions on this machine.
#![allow(
    unsafe_code,
    dead_code,
    reason = "it calls generated code; each test and benchmark uses a part"
)]

use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module, default_libcall_names};
use lindom::cranelift::codegen::cursor::{Cursor, FuncCursor};
use lindom::cranelift::codegen::data_value::DataValue;
use lindom::cranelift::codegen::ir::{
    AbiParam, ExternalName, Function, InstBuilder, MemFlagsData, Type, UserExternalName, types,
};
use std::error::Error;

/// Takes the arguments, and leaves the results, in cells of 16 bytes.
type Entry = unsafe extern "C" fn(*mut u128);

/// The code is never freed.
pub struct Native {
    entry: Entry,
    results: Vec<Type>,
}

impl Native {
    /// Compiles `functions[0]`. It may call the others by their test-case names.
    pub fn compile(functions: &[&Function]) -> Result<Self, Box<dyn Error>> {
        let flags = [
            ("opt_level", "speed"),
            ("enable_llvm_abi_extensions", "true"),
            ("enable_multi_ret_implicit_sret", "true"),
        ];
        let flags = [
            &flags[..],
            &[
                ("preserve_frame_pointers", "true"),
                ("enable_verifier", "false"),
            ],
        ]
        .concat();
        let mut module = JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names())?);
        let declare = |func: &&Function| {
            module
                .declare_function(&func.name.to_string(), Linkage::Local, &func.signature)
                .map_err(Box::new)
        };
        let ids: Vec<_> = functions.iter().map(declare).collect::<Result<_, _>>()?;
        let mut context = module.make_context();
        for (&func, &id) in functions.iter().zip(&ids) {
            context.func = func.clone();
            for (callee, data) in &func.dfg.ext_funcs {
                let name = data.name.display(None).to_string();
                let index = functions
                    .iter()
                    .position(|other| other.name.to_string() == name)
                    .ok_or("an outside callee")?;
                let name = context
                    .func
                    .declare_imported_user_function(UserExternalName::new(0, ids[index].as_u32()));
                context.func.dfg.ext_funcs[callee].name = ExternalName::User(name);
            }
            module.define_function(id, &mut context)?;
            module.clear_context(&mut context);
        }

        let signature = &functions[0].signature;
        context
            .func
            .signature
            .params
            .push(AbiParam::new(types::I64));
        let callee = module.declare_func_in_func(ids[0], &mut context.func);
        let block = context.func.dfg.make_block();
        let cells = context.func.dfg.append_block_param(block, types::I64);
        let mut cursor = FuncCursor::new(&mut context.func);
        cursor.insert_block(block);
        let load = |(index, param): (i32, &AbiParam)| {
            cursor
                .ins()
                .load(param.value_type, MemFlagsData::new(), cells, 16 * index)
        };
        let args: Vec<_> = (0..).zip(&signature.params).map(load).collect();
        let call = cursor.ins().call(callee, &args);
        for (index, result) in (0..).zip(cursor.func.dfg.inst_results(call).to_vec()) {
            cursor
                .ins()
                .store(MemFlagsData::new(), result, cells, 16 * index);
        }
        cursor.ins().return_(&[]);
        let id = module.declare_anonymous_function(&context.func.signature)?;
        module.define_function(id, &mut context)?;
        module.finalize_definitions()?;
        // SAFETY: the function just built has this signature, and its memory is leaked.
        let entry =
            unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
        std::mem::forget(module);
        Ok(Self {
            entry,
            results: signature
                .returns
                .iter()
                .map(|result| result.value_type)
                .collect(),
        })
    }

    /// The function must be safe to run on these arguments.
    pub fn call(&self, args: &[DataValue]) -> Vec<DataValue> {
        let mut cells = vec![[0; 16]; args.len().max(self.results.len())];
        args.iter()
            .zip(&mut cells)
            .for_each(|(arg, cell)| arg.write_to_slice_ne(cell));
        let mut cells: Vec<_> = cells.into_iter().map(u128::from_ne_bytes).collect();
        // SAFETY: there is a cell for each argument and each result.
        unsafe { (self.entry)(cells.as_mut_ptr()) };
        self.results
            .iter()
            .zip(cells)
            .map(|(&ty, cell)| DataValue::read_from_slice_ne(&cell.to_ne_bytes(), ty))
            .collect()
    }
}
