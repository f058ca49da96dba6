//! What slot promotion does to the compile time and run time of a loop-heavy function.

#[path = "../tests/support/native.rs"]
mod native;

use lindom::cranelift::SlotPromoter;
use lindom::cranelift::codegen::data_value::DataValue;
use native::Native;
use std::time::Instant;

/// Four nested loops of n rounds, each with a counter and a sum of type `ty` in slots, as an
/// unoptimizing front end would write them. Each adds to its sum on odd rounds.
fn source(ty: &str) -> String {
    let (one, add) = if ty == "f64" {
        ("f64const 0x1.0p0", "fadd")
    } else {
        ("iconst.i64 1", "iadd")
    };
    let mut text = format!("function %f(i64) -> {ty} system_v {{\n");
    (0..8).for_each(|slot| text += &format!("ss{slot} = explicit_slot 8\n"));
    text += &format!("block0(v8: i64):\nv9 = iconst.i64 1\nv10 = {one}\n");
    (0..8).for_each(|slot| text += &format!("v{slot} = stack_addr.i64 ss{slot}\n"));
    (4..8).for_each(|slot| text += &format!("store notrap aligned v10, v{slot}\n"));
    text += &format!(
        "jump block11\nblock51:\njump block42\nblock2:\nv11 = load.{ty} notrap aligned v7\nreturn v11\n"
    );
    for l in 1..=4 {
        let (counter, sum, outer, inner) = (l - 1, l + 3, l * 10 - 8, l * 10 + 11);
        text += &format!(
            "block{l}1:\n store notrap aligned v8, v{counter}\n jump block{inner}
             block{l}2:\n v{l}00 = load.i64 notrap aligned v{counter}\n v{l}01 = band v{l}00, v9
               brif v{l}01, block{l}3, block{l}4
             block{l}3:\n v{l}02 = load.{ty} notrap aligned v{sum}\n v{l}03 = {add} v{l}02, v10
               store notrap aligned v{l}03, v{sum}\n jump block{l}4
             block{l}4:\n v{l}04 = load.i64 notrap aligned v{counter}\n v{l}05 = isub v{l}04, v9
               store notrap aligned v{l}05, v{counter}\n brif v{l}05, block{inner}, block{outer}\n"
        );
    }
    text + "}"
}

fn main() {
    println!("| ms | in slots | promoted | ratio |\n|---|---:|---:|---:|");
    ["i64", "f64"].into_iter().for_each(compare);
}

fn compare(ty: &str) {
    let original = cranelift_reader::parse_functions(&source(ty))
        .unwrap()
        .remove(0);
    let mut promoter = SlotPromoter::new();
    let (mut best, mut results) = ([[f64::INFINITY; 2]; 2], [Vec::new(), Vec::new()]);
    for round in 0..60 {
        let (promotes, mut func, start) = (round % 2, original.clone(), Instant::now());
        if promotes == 1 {
            assert_eq!(promoter.run(&mut func), 8);
        }
        let code = Native::compile(&[&func]).unwrap();
        let compiled = start.elapsed();
        results[promotes] = code.call(&[DataValue::I64(70)]);
        let times = [compiled, start.elapsed() - compiled].map(|time| time.as_secs_f64() * 1e3);
        best[promotes] = [0, 1].map(|phase| best[promotes][phase].min(times[phase]));
    }
    assert_eq!(results[0], results[1]);
    for (phase, name) in ["compile, promotion included", "run"]
        .into_iter()
        .enumerate()
    {
        let [before, after] = best.map(|times| times[phase]);
        println!(
            "| {ty} sums: {name} | {before:.2} | {after:.2} | {:.2} |",
            after / before
        );
    }
}
