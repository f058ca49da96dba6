//! Which stack slots can become SSA values.

use cranelift_codegen::ir::{
    DebugTag, Endianness, Function, Inst, InstructionData, Opcode, StackSlot, Type, Value, ValueDef,
};
use cranelift_entity::SecondaryMap;

/// What must be the same in every access to a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    offset: i64,
    pub ty: Type,
    endianness: Option<Endianness>,
}

/// A plain load or store, straight through the address of a slot.
pub(super) struct Access {
    pub slot: StackSlot,
    /// The value that a store writes, or `None` for a load.
    pub stored: Option<Value>,
    shape: Shape,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Verdict {
    #[default]
    Unused,
    Promotable(Shape),
    Pinned,
}

/// The slot whose address `inst` takes, and the offset into it.
pub(super) fn slot_address(func: &Function, inst: Inst) -> Option<(StackSlot, i64)> {
    let InstructionData::StackAddr {
        stack_slot, offset, ..
    } = func.dfg.insts[inst]
    else {
        return None;
    };
    Some((stack_slot, offset.into()))
}

fn pointee(func: &Function, address: Value) -> Option<(StackSlot, i64)> {
    let ValueDef::Result(inst, _) = func.dfg.value_def(address) else {
        return None;
    };
    slot_address(func, inst)
}

pub(super) fn access(func: &Function, inst: Inst) -> Option<Access> {
    let (address, offset, flags, stored) = match func.dfg.insts[inst] {
        InstructionData::Load {
            opcode: Opcode::Load,
            arg,
            flags,
            offset,
        } => (arg, offset, flags, None),
        InstructionData::Store {
            opcode: Opcode::Store,
            args,
            flags,
            offset,
        } => (args[1], offset, flags, Some(args[0])),
        _ => return None,
    };
    let (slot, base) = pointee(func, address)?;
    let ty = func
        .dfg
        .value_type(stored.unwrap_or_else(|| func.dfg.first_result(inst)));
    let endianness = func.dfg.mem_flags[flags].explicit_endianness();
    Some(Access {
        slot,
        stored,
        shape: Shape {
            offset: base + i64::from(offset),
            ty,
            endianness,
        },
    })
}

pub(super) fn judge(func: &Function, verdicts: &mut SecondaryMap<StackSlot, Verdict>) {
    verdicts.clear();
    for inst in func
        .layout
        .blocks()
        .flat_map(|block| func.layout.block_insts(block))
    {
        let access = access(func, inst);
        if let Some(Access { slot, shape, .. }) = access {
            let data = &func.sized_stack_slots[slot];
            let is_inside = shape.offset >= 0
                && shape.offset + i64::from(shape.ty.bytes()) <= i64::from(data.size);
            let agrees = [Verdict::Unused, Verdict::Promotable(shape)].contains(&verdicts[slot]);
            // A key tells the embedder where the slot is, so others may look at it.
            let is_sound =
                is_inside && agrees && data.key.is_none() && !shape.ty.is_dynamic_vector();
            verdicts[slot] = if is_sound {
                Verdict::Promotable(shape)
            } else {
                Verdict::Pinned
            };
        }

        // Any other use of an address lets it escape. An access has its address as its last operand.
        let other_uses = func
            .dfg
            .inst_values(inst)
            .rev()
            .skip(access.is_some().into());
        let escaped = other_uses.filter_map(|value| Some(pointee(func, value)?.0));
        let collected = func
            .dfg
            .user_stack_map_entries(inst)
            .into_iter()
            .flatten()
            .map(|entry| entry.slot);
        let inspected = func
            .debug_tags
            .get(inst)
            .iter()
            .filter_map(|tag| match *tag {
                DebugTag::StackSlot(slot) => Some(slot),
                DebugTag::User(_) => None,
            });
        escaped
            .chain(collected)
            .chain(inspected)
            .for_each(|slot| verdicts[slot] = Verdict::Pinned);
    }
}
