//! A compiler for a toy language, on lindom's public API. docs/toy-compiler.md walks through it.

mod compiler;
mod error;
mod expressions;
mod lexer;
mod statements;

use lindom::cranelift::Jit;
use lindom::ir::{Host, Module, Scalar};
use lindom::passes::Pipeline;
use std::error::Error;
use std::process::ExitCode;

/// Compiles, and runs the standard passes. The first of them turns variables into SSA values.
fn optimized(source: &str) -> Result<Module, Box<dyn Error>> {
    let mut module = compiler::compile(source)?;
    Pipeline::standard().run(&mut module)?;
    Ok(module)
}

/// Turns the program into machine code, and calls its `main`. What it prints goes to `out`.
fn run(source: &str, args: &[Scalar], out: &mut String) -> Result<(), Box<dyn Error>> {
    let module = optimized(source)?;
    // The language has no built-in functions, so the host offers none.
    let mut jit = Jit::new(&module, Host::new())?;
    jit.call("main", args, out)?;
    Ok(())
}

fn execute(path: &str, words: &[String], out: &mut String) -> Result<(), Box<dyn Error>> {
    let source = std::fs::read_to_string(path)?;
    if words == ["--ir"] {
        *out = optimized(&source)?.to_string();
        return Ok(());
    }
    let mut args = Vec::new();
    for word in words {
        args.push(Scalar::I64(word.parse()?));
    }
    run(&source, &args, out)
}

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let [path, rest @ ..] = &args[..] else {
        eprintln!("usage: toy FILE [--ir | NUMBER...]");
        return ExitCode::from(2);
    };
    let mut out = String::new();
    let outcome = execute(path, rest, &mut out);
    print!("{out}");
    if let Err(error) = outcome {
        eprintln!("{path}: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

#[cfg(test)]
mod tests {
    use super::*;
    use lindom::analysis::LoopForest;

    const COLLATZ: &str = include_str!("programs/collatz.toy");

    fn output(source: &str, arg: i64) -> String {
        let mut out = String::new();
        run(source, &[Scalar::I64(arg)], &mut out).unwrap();
        out
    }

    #[test]
    fn the_samples_print_the_right_numbers() {
        assert_eq!(output(include_str!("programs/fib.toy"), 20), "6765\n");
        assert_eq!(
            output(include_str!("programs/primes.toy"), 20),
            "2\n3\n5\n7\n11\n13\n17\n19\n"
        );
        assert_eq!(
            [27, 6, 1].map(|start| output(COLLATZ, start)),
            ["111\n", "8\n", "0\n"]
        );
    }

    #[test]
    fn collatz_is_irreducible() {
        assert!(!LoopForest::of(&optimized(COLLATZ).unwrap().functions()[0]).is_reducible());
    }

    #[test]
    fn errors_name_their_line() {
        for statement in [
            "break;",
            "goto nowhere;",
            "print y;",
            "x = (1;",
            "x = f();",
            "a: a:",
            &"x = (".repeat(9999),
        ] {
            let error = compiler::compile(&format!("fn main() {{\n{statement} }}")).unwrap_err();
            assert!(error.to_string().starts_with("line 2: "), "{error}");
        }
        assert!(compiler::compile(&format!("fn main() {{ x = {}", "(".repeat(99_999))).is_err());
    }
}
