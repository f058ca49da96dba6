//! The filetest runner, as the author of a pass uses it.

use crate::known_conditions::{KnownConditions, condition};
use lindom::filetest::{Failure, Outcome, Runner};
use lindom::ir::{Block, Function, Instruction, Module, Op};
use lindom::passes::{Context, ModulePass, Pass};
use std::fs;
use std::path::PathBuf;
use tempfile::TempDir;

const JOIN: &str = include_str!("../../examples/own_pass/filetests/join.ir");

/// A pass under any name, that does what its function does.
#[derive(Clone, Copy)]
struct Named {
    name: &'static str,
    run: fn(&mut Context),
}

impl Pass for Named {
    fn name(&self) -> &str {
        self.name
    }

    fn run(&mut self, cx: &mut Context) {
        (self.run)(cx);
    }
}

fn runner_with(name: &'static str, run: fn(&mut Context)) -> Runner {
    Runner::new().with_pass(move || Named { name, run })
}

struct Scratch {
    path: PathBuf,
    _folder: TempDir,
}

fn scratch(name: &str, text: &str) -> Scratch {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    Scratch {
        path,
        _folder: folder,
    }
}

/// Checking and blessing must both fail for this cause, and leave the file alone.
#[track_caller]
fn assert_rejected(runner: &Runner, name: &str, text: &str, cause: &str) {
    let file = scratch(name, text);
    for outcome in [runner.check(&file.path), runner.bless(&file.path)] {
        let Err(Failure::Rejected(message)) = &outcome else {
            panic!("{outcome:?}");
        };
        assert!(
            message.contains(name) && message.contains(cause),
            "{message}"
        );
    }
    assert_eq!(fs::read_to_string(&file.path).unwrap(), text);
}

fn take_edge(func: &mut Function, block: Block, index: usize) {
    let edge = func.edges(block)[index].clone();
    let branch = func.terminator(block).unwrap();
    func[branch] = Instruction::branch(Op::Jump, &[], [edge]);
}

/// The example's pass, without its test that an arm has only one way in.
fn careless_known_conditions(cx: &mut Context) {
    let func = cx.func();
    let tree = cx.dominators();
    let known_edge = |block| {
        let tested = condition(func, block)?;
        tree.dominators(block).find_map(|arm| {
            let branch = tree.idom(arm)?;
            let index = func
                .edges(branch)
                .iter()
                .position(|edge| edge.target == arm);
            index.filter(|_| condition(func, branch) == Some(tested))
        })
    };
    let folds: Vec<_> = func
        .blocks()
        .filter_map(|block| Some((block, known_edge(block)?)))
        .collect();
    cx.edit(|func| {
        for (block, index) in folds {
            take_edge(func, block, index);
        }
    });
}

#[test]
fn a_wrong_version_of_the_example_fails_and_cannot_be_blessed() {
    let file = scratch("join.ir", JOIN);
    let right = Runner::new().with_pass(|| KnownConditions);
    assert_eq!(right.check(&file.path), Ok(Outcome::Passed));

    let wrong = runner_with("known-conditions", careless_known_conditions);
    let cause = "after `known-conditions`: it gave `true`, and now gives nothing more";
    assert_rejected(&wrong, "join.ir", JOIN, cause);
}

#[test]
fn a_stale_snapshot_shows_a_diff_until_it_is_blessed() {
    let runner = Runner::new().with_pass(|| KnownConditions);
    let file = scratch("join.ir", &JOIN.replace(";> true", ";> stale"));
    let Err(Failure::Mismatch(diff)) = runner.check(&file.path) else {
        panic!("the snapshot is stale");
    };
    assert!(diff.contains("-stale\n+true\n"), "{diff}");
    assert_eq!(runner.bless(&file.path), Ok(Outcome::Blessed));
    assert_eq!(fs::read_to_string(&file.path).unwrap(), JOIN);
    assert_eq!(runner.bless(&file.path), Ok(Outcome::Passed));
}

const LOOP: &str = "test ssa,broken
test run
function %main() {
entry:
    no = bconst false
    jump again
again:
    brif no, again, done
done:
    return
}";

#[test]
fn a_pass_that_breaks_the_function_panics_or_loops_is_rejected() {
    let removes_a_definition = runner_with("broken", |cx| {
        let entry = cx.func().blocks().next().unwrap();
        let first = cx.func().insts(entry).next().unwrap();
        cx.edit(|func| func.remove(first));
    });
    assert_rejected(&removes_a_definition, "t.ir", LOOP, ":8:5: after `broken`");

    let panics = runner_with("broken", |_| panic!("on purpose"));
    assert_rejected(&panics, "t.ir", LOOP, "panicked on function `main`");

    let never_leaves = runner_with("broken", |cx| {
        let again = cx.func().blocks().nth(1).unwrap();
        cx.edit(|func| take_edge(func, again, 0));
    });
    assert_rejected(&never_leaves, "t.ir", LOOP, "still running");
}

#[test]
fn a_name_of_ones_own_is_not_mistaken_for_lindoms() {
    let body = "function %f(bool) {
        var x: bool
    entry(c: bool):
        brif c, arm, join
    arm:
        write x, c
        jump join
    join:
        y = read x
        return
    }";
    for name in ["ssa", "ssa-cleanup", "loops"] {
        let file = scratch("t.ir", &format!("test {name}\n{body}"));
        assert_eq!(
            runner_with(name, |_| {}).bless(&file.path),
            Ok(Outcome::Blessed)
        );
        let text = fs::read_to_string(&file.path).unwrap();
        assert!(text.contains(";>     y = read x"), "{text}");
    }
}

#[test]
fn an_unknown_pass_or_host_function_is_named() {
    let runner = Runner::new().with_pass(|| KnownConditions);
    assert_rejected(
        &runner,
        "t.ir",
        LOOP,
        "(yours are known-conditions), found `ssa,broken`",
    );
    let text = "test run\ndeclare %g()\nfunction %main() {\nentry:\nreturn\n}";
    assert_rejected(&runner, "t.ir", text, "no host function defines it");
}

#[cfg(feature = "cli")]
#[test]
fn clif_must_verify_and_have_a_header_of_lindoms() {
    let body = "function %f(i32) -> i64 {\nblock0(v0: i32):\nreturn v0\n}";
    for (headers, cause) in [
        ("test domtree", "Cranelift's verifier rejects `f`"),
        ("test promote-slots", "Cranelift's verifier rejects `f`"),
        ("test promote-slot", "found `promote-slot`"),
        ("test run\ntest verifier", "starts with a line such as"),
    ] {
        assert_rejected(
            &Runner::new(),
            "t.clif",
            &format!("{headers}\n{body}"),
            cause,
        );
    }
}

#[derive(Clone, Copy)]
struct OverModule(fn(&mut Module));

impl ModulePass for OverModule {
    fn name(&self) -> &str {
        "inline"
    }

    fn run(&mut self, module: &mut Module) {
        (self.0)(module);
    }
}

#[test]
fn a_module_pass_gets_the_same_checks() {
    const FILE: &str = "test gvn,inline,adce\ntest run\n
        function %main() {\nentry:\ncall %helper()\nreturn\n}
        function %helper() {\nentry:\nprint\nreturn\n}
        function %unused() {\nentry:\nreturn\n}\n";
    fn keep_first(module: &mut Module, count: usize) {
        *module = std::mem::take(module).into_iter().take(count).collect();
    }
    fn silence(module: &mut Module) {
        let helper = &mut module.functions_mut()[1];
        let print = helper.blocks().flat_map(|block| helper.insts(block)).next();
        helper.remove(print.unwrap());
    }
    let runner = |run| Runner::new().with_module_pass(move || OverModule(run));

    let file = scratch("right.ir", FILE);
    assert_eq!(
        runner(|module| keep_first(module, 2)).bless(&file.path),
        Ok(Outcome::Blessed)
    );
    let snapshot = fs::read_to_string(&file.path).unwrap();
    assert_eq!(snapshot.matches(";> function").count(), 2);

    assert_rejected(
        &runner(|module| keep_first(module, 1)),
        "invalid.ir",
        FILE,
        "after `inline`",
    );
    assert_rejected(
        &runner(silence),
        "different.ir",
        FILE,
        "behaves differently",
    );
    assert_rejected(
        &runner(|_| panic!()),
        "panics.ir",
        FILE,
        "panicked on the module",
    );
}
