//! What a call costs, into the JIT and out of it, over an indirect call in Rust.

use crate::support::race::{Entrant, race};
use lindom::cranelift::Jit;
use lindom::ir::{Host, Module, Scalar};
use std::hint::black_box;

const CALLS: i64 = 100_000;

const PLAIN: &str = "
declare %host_add(i64, i64) -> i64

function %add(i64, i64) -> i64 {
entry(a: i64, b: i64):
    sum = iadd a, b
    return sum
}

function %call_out(i64) -> i64 {
entry(calls: i64):
    zero = iconst 0
    one = iconst 1
    jump again(zero, zero)
again(count: i64, sum: i64):
    new_sum = call %host_add(sum, count)
    new_count = iadd count, one
    more = icmp lt new_count, calls
    brif more, again(new_count, new_sum), done
done:
    return new_sum
}";

const RECURSIVE: &str = "
function %forever() {
entry:
    call %forever()
    return
}";

extern "C" fn add(a: i64, b: i64) -> i64 {
    a.wrapping_add(b)
}

fn jit(is_recursive: bool, host: Host) -> Jit {
    let text = format!("{PLAIN}{}", if is_recursive { RECURSIVE } else { "" });
    Jit::new(&text.parse::<Module>().unwrap(), host).unwrap()
}

fn typed_host() -> Host<'static> {
    Host::new().with_typed("host_add", |_, (a, b): (i64, i64)| Ok(add(a, b)))
}

fn scalar_host() -> Host<'static> {
    Host::new().with("host_add", |args| match *args {
        [Scalar::I64(a), Scalar::I64(b)] => Ok(Some(add(a, b).into())),
        _ => unreachable!("it is declared so"),
    })
}

/// `total` makes all the calls, and adds up the numbers below [`CALLS`] with them.
fn checked<'a>(name: &str, mut total: impl FnMut() -> i64 + 'a) -> Entrant<'a> {
    Entrant::timing(name, move || assert_eq!(total(), CALLS * (CALLS - 1) / 2))
}

fn typed_in(name: &str, mut jit: Jit<'static>) -> Entrant<'static> {
    let add = jit.function::<(i64, i64), i64>("add").unwrap();
    let mut out = String::new();
    checked(name, move || {
        (0..CALLS).fold(0, |sum, count| {
            add.call(&mut jit, (sum, count), &mut out).unwrap()
        })
    })
}

fn named_in(name: &str, mut jit: Jit<'static>) -> Entrant<'static> {
    let mut out = String::new();
    let mut add =
        move |sum: i64, count: i64| match jit.call("add", &[sum.into(), count.into()], &mut out) {
            Ok(Some(Scalar::I64(sum))) => sum,
            other => panic!("{other:?}"),
        };
    checked(name, move || (0..CALLS).fold(0, &mut add))
}

fn out(name: &str, mut jit: Jit<'static>) -> Entrant<'static> {
    let call_out = jit.function::<i64, i64>("call_out").unwrap();
    checked(name, move || {
        call_out.call(&mut jit, CALLS, &mut String::new()).unwrap()
    })
}

pub fn run() {
    let native: extern "C" fn(i64, i64) -> i64 = black_box(add);
    let entrants = vec![
        checked("an indirect call in Rust", move || {
            (0..CALLS).fold(0, |sum, count| native(sum, count))
        }),
        typed_in("in, typed", jit(false, typed_host())),
        typed_in(
            "in, typed, with recursion in the module",
            jit(true, typed_host()),
        ),
        named_in("in, by name", jit(false, typed_host())),
        named_in(
            "in, by name, with recursion in the module",
            jit(true, typed_host()),
        ),
        out("out, typed", jit(false, typed_host())),
        out("out, with `Scalar`s", jit(false, scalar_host())),
    ];
    let results = race(entrants, 20);
    println!("| call | ns | over Rust's |\n|---|---:|---:|");
    for best in &results {
        let each = best.nanoseconds / CALLS as f64;
        println!(
            "| {} | {each:.1} | {:.1} |",
            best.name,
            best.nanoseconds / results[0].nanoseconds
        );
    }
}
