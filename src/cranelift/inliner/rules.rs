//! Which calls can be inlined without changing their meaning.

use super::survey::{Survey, annotation_count};
use cranelift_codegen::ir::{ArgumentPurpose, Function, Inst, InstructionData, Opcode, Signature};

/// Each call of the callee gets a copy of the stack map and the handlers of the call that is inlined.
/// Those copies may take this many entries for each instruction of the callee.
const ANNOTATIONS_PER_SIZE: usize = 16;

/// A function, and what is known of it.
type Surveyed<'a> = (&'a Function, &'a Survey);

pub(super) fn can_inline(caller: Surveyed, call: Inst, callee: Surveyed) -> bool {
    can_merge(caller, callee) && can_replace(caller.0, call, callee)
}

/// Whether the callee's code may stand in the caller at all.
fn can_merge((caller, caller_survey): Surveyed, (callee, survey): Surveyed) -> bool {
    let loses_stack_check = callee.stack_limit.is_some() && caller.stack_limit.is_none();
    // A call orders all memory. Cranelift does not order an access without a region with those of one.
    let mixes_regions = caller.dfg.alias_regions.len() > 0 && survey.has_memory_flags;
    !(caller_survey.is_fixed
        || survey.is_fixed
        || survey.is_immovable
        || loses_stack_check
        || mixes_regions)
}

/// Whether this call does nothing but run the callee's code.
fn can_replace(caller: &Function, call: Inst, (callee, survey): Surveyed) -> bool {
    let (InstructionData::Call {
        opcode, func_ref, ..
    }
    | InstructionData::TryCall {
        opcode, func_ref, ..
    }) = caller.dfg.insts[call]
    else {
        return false;
    };
    let target = &caller.dfg.ext_funcs[func_ref];
    let signature = &caller.dfg.signatures[target.signature];
    let is_observed = target.patchable || caller.debug_tags.has(call);
    let annotations = survey
        .call_count
        .saturating_mul(annotation_count(caller, call));
    let is_too_annotated = annotations > ANNOTATIONS_PER_SIZE * survey.summary.size;
    if is_observed
        || is_too_annotated
        || *signature != callee.signature
        || copies_a_struct(signature)
    {
        return false;
    }
    match opcode {
        // The callee's returns become the caller's.
        Opcode::ReturnCall => {
            let returns_alike = signature.returns == caller.signature.returns;
            returns_alike
                && !signature.uses_struct_return_param()
                && !caller.signature.uses_struct_return_param()
        }
        // What a handler receives depends on the convention of the call that throws.
        Opcode::TryCall => {
            let throws_alike = survey
                .conventions
                .iter()
                .all(|&convention| convention == signature.call_conv);
            throws_alike && !survey.has_exception_context
        }
        _ => true,
    }
}

/// The callee would write to the caller's own struct.
fn copies_a_struct(signature: &Signature) -> bool {
    let mut params = signature.params.iter();
    params.any(|param| matches!(param.purpose, ArgumentPurpose::StructArgument(_)))
}
