//! Structured control flow as JSON: one object for each step.

use super::json_text::{list, or_null, record, string};
use crate::formats::{BlockId, Flow};
use crate::structure::{Case, Jump, Step, Structure, Test};
use std::fmt::{Display, from_fn};

pub(super) fn json(flow: &Flow, structure: &Structure<BlockId>) -> impl Display {
    from_fn(move |f| {
        let depth = structure.depth();
        let has_selector = structure.has_selector();
        let steps = list(
            structure
                .steps()
                .iter()
                .map(|&step| step_json(flow, structure, step)),
        );
        write!(
            f,
            "{{\"depth\":{depth},\"selector\":{has_selector},\"steps\":{steps}}}"
        )
    })
}

fn step_json(flow: &Flow, structure: &Structure<BlockId>, step: Step<BlockId>) -> String {
    let name = |block| string(flow.block(block));
    match step {
        Step::Code(block) => tagged("code", &[("block", &name(block))]),
        Step::Edge(edge) => {
            let to = flow.graph.successor(edge.from, edge.index);
            let place: [Field; 3] = [
                ("from", &name(edge.from)),
                ("index", &edge.index),
                ("to", &name(to)),
            ];
            with_jump("edge", &place, edge.jump)
        }
        Step::Jump(jump) => with_jump("jump", &[], jump),
        Step::Block(label) => tagged("block", &[("label", &label.index())]),
        Step::Loop(label) => tagged("loop", &[("label", &label.index())]),
        Step::If(label, test) => {
            let label: Field = ("label", &label.index());
            match test {
                Test::Takes(from, index) => {
                    tagged("if", &[label, ("from", &name(from)), ("index", &index)])
                }
                Test::SelectorBelow(pivot) => tagged("if", &[label, ("selector_below", &pivot)]),
                Test::SelectorAtLeast(pivot) => {
                    tagged("if", &[label, ("selector_at_least", &pivot)])
                }
            }
        }
        Step::Else => tagged("else", &[]),
        Step::Switch(label, from) => {
            let case = |case: &Case| {
                record(&[
                    ("depth", &case.depth),
                    ("shortcut", &or_null(case.shortcut)),
                ])
            };
            let cases = list(structure.cases(label).iter().map(case));
            tagged(
                "switch",
                &[
                    ("label", &label.index()),
                    ("from", &name(from)),
                    ("cases", &cases),
                ],
            )
        }
        Step::Case(index) => tagged("case", &[("index", &index)]),
        Step::End => tagged("end", &[]),
        Step::EndLoop => tagged("end_loop", &[]),
        Step::SetSelector(value) => tagged("set_selector", &[("value", &value)]),
    }
}

type Field<'a> = (&'a str, &'a dyn Display);

fn tagged(step: &str, fields: &[Field]) -> String {
    let tag: Field = ("step", &string(step));
    record(&[&[tag], fields].concat())
}

fn with_jump(step: &str, fields: &[Field], jump: Jump) -> String {
    let (kind, target) = match jump {
        Jump::FallThrough => ("fall_through", None),
        Jump::Break(target) => ("break", Some(target)),
        Jump::Continue(target) => ("continue", Some(target)),
    };
    let jump: [Field; 3] = [
        ("jump", &string(kind)),
        ("label", &or_null(target.map(|target| target.label.index()))),
        ("depth", &or_null(target.map(|target| target.depth))),
    ];
    tagged(step, &[fields, &jump].concat())
}
