//! Host functions and the errors of loading and calling, in both engines.

use lindom::cranelift::Jit;
use lindom::ir::{Host, Interpreter, Module, RunError, Scalar, Trap, VerifyErrorKind};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

const TEXT: &str = "
declare %scale(f64, bool) -> f64

function %twice(f64) -> f64 {
entry(x: f64):
    yes = bconst true
    y = call %scale(x, yes)
    z = call %scale(y, yes)
    return z
}

function %depth(i64) -> i64 {
entry(n: i64):
    switch n, deeper, [done(n)]
deeper:
    one = iconst 1
    less = isub n, one
    rest = call %depth(less)
    sum = iadd rest, one
    jump done(sum)
done(result: i64):
    return result
}";

type Outcome = Result<Option<Scalar>, RunError>;

fn in_both<'h>(host: impl Fn() -> Host<'h>, name: &str, args: &[Scalar]) -> Outcome {
    let (module, out): (Module, _) = (TEXT.parse().unwrap(), &mut String::new());
    let compiled = Jit::new(&module, host()).and_then(|mut jit| jit.call(name, args, out));
    assert_eq!(
        Interpreter::new(&module, host()).and_then(|mut engine| engine.call(name, args, out)),
        compiled
    );
    compiled
}

fn returning(result: Result<Option<Scalar>, Trap>) -> Host<'static> {
    Host::new().with("scale", move |_| result)
}

#[test]
fn host_functions_get_their_arguments_and_may_borrow() {
    let calls = Cell::new(0);
    let host = || {
        Host::new().with("scale", |args| {
            calls.set(calls.get() + 1);
            let [Scalar::F64(x), Scalar::Bool(true)] = args else {
                return Err(Trap::Host);
            };
            Ok(Some(Scalar::F64(x * 3.0)))
        })
    };
    assert_eq!(
        (in_both(host, "twice", &[Scalar::F64(0.5)]), calls.get()),
        (Ok(Some(Scalar::F64(4.5))), 4)
    );
}

#[test]
fn misuse_is_an_error() {
    let x = [Scalar::F64(1.0)];
    assert_eq!(
        in_both(Host::new, "twice", &x),
        Err(RunError::Unresolved("scale".into()))
    );
    assert_eq!(
        in_both(|| returning(Ok(None)), "twice", &x),
        Err(Trap::Host.into())
    );
    assert_eq!(
        in_both(|| returning(Err(Trap::Explicit)), "twice", &x),
        Err(Trap::Explicit.into())
    );
    assert_eq!(
        in_both(|| returning(Ok(None)), "scale", &x),
        Err(RunError::NoSuchFunction("scale".into()))
    );
    assert!(matches!(
        in_both(|| returning(Ok(None)), "depth", &x),
        Err(RunError::Arguments(_))
    ));

    let without_callee: Module = TEXT
        .parse::<Module>()
        .unwrap()
        .into_iter()
        .skip(1)
        .collect();
    assert_eq!(
        without_callee.verify().unwrap_err().kind,
        VerifyErrorKind::UnknownCallee("scale".into())
    );
}

#[test]
fn the_call_depth_is_the_same_on_any_stack() {
    let on_small_stack = std::thread::Builder::new().stack_size(512 << 10).spawn(|| {
        [249_999, 250_000]
            .map(|depth| in_both(|| returning(Ok(None)), "depth", &[Scalar::I64(depth)]))
    });
    assert_eq!(
        on_small_stack.unwrap().join().unwrap(),
        [
            Ok(Some(Scalar::I64(249_999))),
            Err(Trap::StackOverflow.into())
        ]
    );
}

#[test]
fn a_host_panic_crosses_compiled_code() {
    let mut jit = Jit::new(
        &TEXT.parse().unwrap(),
        Host::new().with("scale", |_| panic!("host")),
    )
    .unwrap();
    assert!(
        catch_unwind(AssertUnwindSafe(|| jit.call(
            "twice",
            &[Scalar::F64(1.0)],
            &mut String::new()
        )))
        .is_err()
    );
    assert_eq!(
        jit.call("depth", &[Scalar::I64(3)], &mut String::new()),
        Ok(Some(Scalar::I64(3)))
    );
}
