//! Outside files with known answers, from the folder that `LINDOM_CORPUS` names.

#[path = "support/command.rs"]
mod command;
#[path = "support/corpus.rs"]
mod corpus;
#[path = "support/native.rs"]
mod native;

use command::lindom;
use cranelift_reader::{RunCommand, parse_functions, parse_run_command};
use libtest_mimic::{Arguments, Trial};
use lindom::cranelift::SlotPromoter;
use lindom::cranelift::codegen::{
    dominator_tree, flowgraph::ControlFlowGraph, ir::Function, settings, verify_function,
};
use lindom::ir::Module;
use lindom::passes::{Pipeline, Ssa};
use lindom::{Algorithm, DominatorTree, analysis::LoopForest};
use native::Native;
use serde_json::Value;
use std::fs::read_to_string;
use std::path::{Path, PathBuf};

type Check = fn(&Path);

fn main() {
    let kinds: [(&str, &str, Check); 7] = [
        ("answers", "cfg", answers),
        ("reducible", "cfg", reducible),
        ("answers", "ll", answers),
        ("output", "bril", output),
        ("phis", "ir", pruned_phis),
        ("dominators", "clif", clif_dominators),
        ("promotion", "clif", promotion),
    ];
    let (folder, mut trials) = (
        std::env::var_os("LINDOM_CORPUS").map(PathBuf::from),
        Vec::new(),
    );
    for (kind, extension, check) in kinds {
        let Some(folder) = &folder else {
            trials.push(
                Trial::test(format!("{kind} of .{extension} files"), || {
                    Err("set LINDOM_CORPUS".into())
                })
                .with_ignored_flag(true),
            );
            continue;
        };
        let files = corpus::files(folder, extension);
        assert!(!files.is_empty(), "the corpus has no .{extension} files");
        trials.extend(files.into_iter().map(|path| {
            Trial::test(
                format!("{kind} of {}", path.strip_prefix(folder).unwrap().display()),
                move || {
                    check(&path);
                    Ok(())
                },
            )
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn sort_lists(value: &mut Value) {
    match value {
        Value::Array(items) => items.sort_by_key(Value::to_string),
        Value::Object(map) => map.values_mut().for_each(sort_lists),
        _ => {}
    }
}

fn answers(path: &Path) {
    let answers = read_to_string(path.with_extension("answers.jsonl")).unwrap();
    let mut expected: Vec<Value> = answers
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    expected.iter_mut().for_each(sort_lists);
    for algorithm in Algorithm::ALL
        .iter()
        .filter(|&&algorithm| algorithm != Algorithm::Reducible)
    {
        let args = [
            "analyze",
            path.to_str().unwrap(),
            "--format=json",
            "--verify",
            "--algorithm",
            algorithm.name(),
        ];
        let mut actual = lindom(&args, "").json();
        actual.iter_mut().for_each(sort_lists);
        assert_eq!(actual.len(), expected.len());
        for (actual, expected) in actual.iter().zip(&expected) {
            for (key, value) in expected.as_object().unwrap() {
                assert_eq!(
                    &actual[key], value,
                    "{key} of {} by {algorithm:?}",
                    expected["function"]
                );
            }
        }
    }
}

fn reducible(path: &Path) {
    let mut tree = DominatorTree::new();
    for graph in corpus::read_graphs(path) {
        let accepted = tree.compute_with(&graph, Algorithm::Reducible).is_ok();
        assert_eq!(accepted, LoopForest::of(&graph).is_reducible());
        assert!(!accepted || tree.verify(&graph).is_ok());
    }
}

fn output(path: &Path) {
    let (text, expected) = (
        read_to_string(path).unwrap(),
        read_to_string(path.with_extension("out")).unwrap(),
    );
    let args = text
        .lines()
        .find_map(|line| line.split_once("ARGS:"))
        .map_or("", |(_, args)| args);
    let forms = ["ssa", "ssa-semi-pruned", "ssa-minimal"];
    let pipelines = forms
        .into_iter()
        .flat_map(|form| [form.into(), format!("{form},all")])
        .chain(["none".into(), "licm".into()]);
    for passes in pipelines {
        for engine in ["jit", "interpreter"] {
            let mut words = vec![
                "run",
                path.to_str().unwrap(),
                "--engine",
                engine,
                "--passes",
                &passes,
                "--",
            ];
            words.extend(args.split_whitespace());
            assert_eq!(
                lindom(&words, "").success(),
                expected,
                "{engine} after {passes}"
            );
        }
    }
    lindom(&["opt", path.to_str().unwrap(), "--verify-each"], "").success();
}

/// The counts are those of the corpus's README.
fn pruned_phis(path: &Path) {
    let expected = match corpus::name_of(path).as_str() {
        "lua" => 1_466,
        "sqlite" => 7_998,
        other => panic!("the count of phis in {other} is not known"),
    };
    let mut module: Module = read_to_string(path).unwrap().parse().unwrap();
    Pipeline::new().then(Ssa::Pruned).run(&mut module).unwrap();
    module.verify().unwrap();
    let mut phis = 0;
    for func in module.functions() {
        for block in func.blocks().skip(1) {
            phis += func.params(block).len();
        }
    }
    assert_eq!(phis, expected);
}

fn parse_clif(text: &str) -> Vec<Function> {
    let lines = text.lines().filter(|line| {
        !["set ", "target "]
            .iter()
            .any(|start| line.starts_with(start))
    });
    parse_functions(&lines.collect::<Vec<_>>().join("\n")).unwrap()
}

fn clif_dominators(path: &Path) {
    let functions = parse_clif(&read_to_string(path).unwrap());
    let reports = lindom(
        &[
            "analyze",
            path.to_str().unwrap(),
            "--format=json",
            "--verify",
        ],
        "",
    )
    .json();
    assert_eq!(reports.len(), functions.len());
    let mut ours = DominatorTree::new();
    for (func, report) in functions.iter().zip(reports) {
        let theirs = dominator_tree::DominatorTree::with_function(
            func,
            &ControlFlowGraph::with_function(func),
        );
        ours.compute(func);
        for block in func.layout.blocks() {
            assert_eq!(
                (ours.is_reachable(block), ours.idom(block)),
                (theirs.is_reachable(block), theirs.idom(block))
            );
            let expected = theirs
                .is_reachable(block)
                .then(|| theirs.idom(block).map(|idom| idom.to_string()).into());
            assert_eq!(report["idom"].get(block.to_string()), expected.as_ref());
        }
    }
}

fn promotion(path: &Path) {
    let text = read_to_string(path).unwrap();
    let (before, flags) = (parse_clif(&text), settings::Flags::new(settings::builder()));
    let (mut after, mut promoter) = (before.clone(), SlotPromoter::new());
    for (old, new) in before.iter().zip(&mut after) {
        // A few are invalid on purpose, or verify only for a given machine. They must get no worse.
        let faults = |func: &Function| {
            verify_function(func, &flags)
                .err()
                .map_or(0, |errors| errors.0.len())
        };
        assert_eq!(promoter.run(new) == 0, old == new);
        assert_eq!(faults(new), faults(old));
    }
    let printed = lindom(
        &[
            "opt",
            path.to_str().unwrap(),
            "--passes=promote-slots",
            "--verify-each",
        ],
        "",
    )
    .success();
    assert_eq!(parse_clif(&printed).len(), before.len());

    let host = format!("target {}", std::env::consts::ARCH);
    let runs_here = text.lines().any(|line| line == "test run")
        && text.lines().any(|line| line.starts_with(&host));
    for (old, new) in before
        .iter()
        .zip(&after)
        .filter(|(old, new)| runs_here && old != new)
    {
        // What this machine cannot compile before promotion is out of its reach.
        let Ok(old_code) = Native::compile(&[old]) else {
            continue;
        };
        let new_code = Native::compile(&[new]).unwrap();
        for line in text
            .lines()
            .filter(|line| line.starts_with(';') && line.contains(&format!("{}(", old.name)))
        {
            if let Ok(Some(RunCommand::Run(call, ..))) = parse_run_command(line, &old.signature) {
                let results =
                    [&old_code, &new_code].map(|code| format!("{:?}", code.call(&call.args)));
                assert_eq!(results[0], results[1], "{line}");
            }
        }
    }
}
