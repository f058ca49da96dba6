//! What slot promotion does to the compile time and run time of a loop-heavy function.

#[path = "../tests/support/native.rs"]
mod native;

use lindom::cranelift::SlotPromoter;
use lindom::cranelift::codegen::data_value::DataValue;
use native::Native;
use std::time::Instant;

/// Four nested loops of n rounds, each with a counter and an accumulator in slots, as an
/// unoptimizing front end would write them. Each stirs its accumulator on odd rounds.
fn source() -> String {
    let mut text = String::from("function %f(i64) -> i64 system_v {\n");
    (0..8).for_each(|slot| text += &format!("ss{slot} = explicit_slot 8\n"));
    text += "block0(v8: i64):\nv9 = iconst.i64 1\n";
    (0..8).for_each(|slot| text += &format!("v{slot} = stack_addr.i64 ss{slot}\nstore notrap aligned v8, v{slot}\n"));
    text += "jump block11\nblock51:\njump block42\nblock2:\nv10 = load.i64 notrap aligned v7\nreturn v10\n";
    for l in 1..=4 {
        let (counter, sum, outer, inner) = (l - 1, l + 3, l * 10 - 8, l * 10 + 11);
        text += &format!(
            "block{l}1:\n store notrap aligned v8, v{counter}\n jump block{inner}
             block{l}2:\n v{l}00 = load.i64 notrap aligned v{counter}\n v{l}01 = band v{l}00, v9
               brif v{l}01, block{l}3, block{l}4
             block{l}3:\n v{l}02 = load.i64 notrap aligned v{sum}\n v{l}03 = load.i64 notrap aligned v7
               v{l}04 = bxor v{l}03, v{l}00\n v{l}05 = iadd v{l}02, v{l}04\n store notrap aligned v{l}05, v{sum}
               jump block{l}4
             block{l}4:\n v{l}06 = load.i64 notrap aligned v{counter}\n v{l}07 = isub v{l}06, v9
               store notrap aligned v{l}07, v{counter}\n brif v{l}07, block{inner}, block{outer}\n"
        );
    }
    text + "}"
}

fn main() {
    let original = cranelift_reader::parse_functions(&source()).unwrap().remove(0);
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
    println!("| ms | in slots | promoted | ratio |\n|---|---:|---:|---:|");
    for (phase, name) in ["compile, promotion included", "run"].into_iter().enumerate() {
        let [before, after] = best.map(|times| times[phase]);
        println!("| {name} | {before:.2} | {after:.2} | {:.2} |", after / before);
    }
}
