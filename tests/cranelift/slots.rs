//! Stack-slot promotion on random and hand-made Cranelift functions.

use crate::support::graphs;
use crate::support::native::Native;
use cranelift_reader::parse_functions;
use fastrand::Rng;
use lindom::FlowGraph;
use lindom::cranelift::SlotPromoter;
use lindom::cranelift::codegen::data_value::DataValue;
use lindom::cranelift::codegen::ir::{Function, InstructionData, Opcode};
use lindom::cranelift::codegen::{settings, verify_function};

fn promoted(func: &Function) -> (Function, usize) {
    let mut func = func.clone();
    let flags = settings::Flags::new(settings::builder());
    verify_function(&func, &flags).unwrap();
    let count = SlotPromoter::new().run(&mut func);
    verify_function(&func, &flags).unwrap_or_else(|errors| panic!("{func}{errors}"));
    assert!(
        count == 0 || !func.to_string().contains(" -> v"),
        "an alias is left:\n{func}"
    );
    (func, count)
}

fn count(func: &Function, opcode: Opcode) -> usize {
    let insts = func
        .layout
        .blocks()
        .flat_map(|block| func.layout.block_insts(block));
    insts
        .filter(|&inst| func.dfg.insts[inst].opcode() == opcode)
        .count()
}

/// Slot 0 is fuel, slots 1 to 4 can be promoted, and slots 5 and 6 cannot. Each block computes in
/// values of its own hundred.
fn random_function(rng: &mut Rng) -> String {
    let size = rng.usize(1..14);
    let graph = graphs::random_graph(rng, size);
    let mut text = String::from(
        "function %f(i64) -> i64 system_v {\nfn0 = %g(i64) -> i64 tail\nsig9 = (i64) -> i64 tail\n",
    );
    for slot in 0..7 {
        text += &format!("ss{slot} = explicit_slot 8\n");
    }
    text += "block90(v9: i64):\nv8 = iconst.i64 60\n";
    for slot in 0..7 {
        text += &format!(
            "v{slot} = stack_addr.i64 ss{slot}\nstore v{}, v{slot}\n",
            8 + slot.min(1)
        );
    }
    text += "v7 = iadd v5, v8\nv10 = isub v7, v8\nistore8 v8, v6\njump block0\nblock91:\nv20 = iconst.i64 0\n";
    for slot in 1..7 {
        text += &format!(
            "v3{slot} = load.i64 v{slot}\nv4{slot} = imul v2{}, v8\nv2{slot} = iadd v3{slot}, v4{slot}\n",
            slot - 1
        );
    }
    text += "return v26\n";
    for block in 0..size as u32 {
        let v = format!("v{}", block + 1);
        text += &format!(
            "block{block}:\n{v}00 = load.i64 v0\n{v}01 = iconst.i64 1\n{v}02 = isub {v}00, {v}01\nstore {v}02, v0\n"
        );
        for step in 1..=rng.usize(..4) {
            let [a, b, c] = [(); 3].map(|()| [1, 2, 3, 4, 5, 6, 10][rng.usize(..7)]);
            text += &format!(
                "{v}{step}0 = load.i64 v{a}\n{v}{step}1 = load.i64 v{b}\n{v}{step}2 = iadd {v}{step}0, {v}02\n"
            );
            text += &format!("store {v}{step}{}, v{c}\n", rng.usize(..3));
        }
        text += &format!(
            "brif {v}02, block{}, block91\nblock{0}:\n{v}03 = load.i64 v{}\n",
            100 + block,
            rng.usize(1..5)
        );
        text += &format!(
            "{v}04 = iconst.i64 3\n{v}05 = band {v}03, {v}04\n{v}06 = ireduce.i32 {v}05\n"
        );
        let targets: Vec<_> = graph
            .successors(block)
            .map(|to| format!("block{to}"))
            .collect();
        text += &match &targets[..] {
            [] => "jump block91\n".into(),
            [only] => format!("jump {only}\n"),
            [normal, handler] if rng.bool() => {
                format!("try_call fn0({v}03), sig9, {normal}, [default: {handler}]\n")
            }
            [first, second] => format!("brif {v}05, {first}, {second}\n"),
            [default, cases @ ..] => format!("br_table {v}06, {default}, [{}]\n", cases.join(", ")),
        };
    }
    text + "}\nfunction %g(i64) -> i64 tail {\nblock0(v0: i64):\nreturn v0\n}"
}

#[test]
fn random_functions_keep_their_results() {
    let mut rng = Rng::with_seed(51);
    for _ in 0..150 {
        let [before, callee] = &parse_functions(&random_function(&mut rng)).unwrap()[..] else {
            panic!()
        };
        let (after, slots) = promoted(before);
        assert_eq!((slots, count(&after, Opcode::StackAddr)), (5, 2));
        let [old, new] = [before, &after].map(|func| Native::compile(&[func, callee]).unwrap());
        for arg in [0, 1, rng.i64(..)].map(|arg| [DataValue::I64(arg)]) {
            assert_eq!(old.call(&arg), new.call(&arg), "{before}");
        }
    }
}

fn with_body(slot: &str, body: &str) -> Function {
    let head = format!(
        "function %f(i64) {{\nss0 = explicit_slot {slot}\nfn0 = %g(i64)\nblock0(v0: i64):\nv1 = stack_addr.i64 ss0"
    );
    parse_functions(&format!("{head}\n{body}\nreturn\n}}"))
        .unwrap()
        .remove(0)
}

#[test]
fn unsound_slots_are_left_untouched() {
    for (slot, body) in [
        ("16", "call fn0(v1)"),
        ("16", "store v1, v0"),
        ("16", "store v1, v1"),
        ("16", "jump block1(v1)\nblock1(v2: i64):"),
        ("16", "v2 = load.i64 v1+8"),
        ("16", "v2 = load.f64 v1"),
        ("16", "v2 = load.i64 big v1"),
        ("16", "v2 = uload32 v1"),
        ("16", "v2 = atomic_load.i64 v1"),
        ("16", "v2 -> v1\ncall fn0(v2)"),
        ("16", "call fn0(v0), stack_map=[i64 @ ss0+0]"),
        ("16", "<ss0> call fn0(v0)"),
        ("16, key = 1", ""),
        ("4", ""),
    ] {
        let before = with_body(slot, &format!("store v0, v1\n{body}"));
        assert_eq!(promoted(&before), (before, 0), "{body}");
    }
}

#[test]
fn a_load_before_any_store_gets_a_zero_of_its_type() {
    for ty in [
        "i8", "i64", "i128", "f16", "f32", "f64", "f128", "i32x4", "i8x8",
    ] {
        let (after, slots) = promoted(&with_body(
            "16",
            &format!("v2 = load.{ty} v1\nstore v2, v0"),
        ));
        assert_eq!((slots, count(&after, Opcode::Load)), (1, 0));
    }
}

#[test]
fn edges_that_share_an_argument_list_each_get_one_argument() {
    let body = "brif v0, block1, block2\nblock1:\nstore v0, v1\nv2 = ireduce.i32 v0\nbr_table v2, block2, [block2]\nblock2:\nv3 = load.i64 v1";
    let mut func = with_body("8", body);
    let table = func.dfg.insts[func
        .layout
        .last_inst(func.layout.blocks().nth(1).unwrap())
        .unwrap()];
    let InstructionData::BranchTable { table, .. } = table else {
        panic!()
    };
    let calls = func.dfg.jump_tables[table].all_branches_mut();
    calls[1] = calls[0];
    assert_eq!(promoted(&func).1, 1);
}
