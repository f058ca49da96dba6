//! Plain graphs: `.cfg`.

use super::flow::{Flow, FlowBuilder};
use super::offset_in;
use crate::formats::{Fault, Problem};
use hashbrown::HashMap;
use std::iter::Peekable;
use std::str::Lines;

pub struct Reader<'a> {
    text: &'a str,
    lines: Peekable<Lines<'a>>,
}

enum Line<'a> {
    Blank,
    Graph(&'a str),
    Edges { from: &'a str, targets: &'a str },
    Definitions { variable: &'a str, blocks: &'a str },
}

/// An arrow in second place wins, so that a node may be called `graph` or `def`.
fn classify(line: &str) -> Result<Line<'_>, (Problem, &str)> {
    let line = line.split_once('#').map_or(line, |(code, _)| code).trim();
    let (first, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
    let rest = rest.trim_start();
    let is_word = |text: &str| !text.is_empty() && !text.contains(char::is_whitespace);
    match (first, rest.strip_prefix("->")) {
        ("", _) => Ok(Line::Blank),
        (from, Some(targets)) => Ok(Line::Edges { from, targets }),
        ("graph", _) if rest.is_empty() => Err((Problem::expected("the graph's name", ""), rest)),
        ("graph", _) => Ok(Line::Graph(rest)),
        ("def", _) => {
            let (word, after) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
            match word
                .strip_suffix(':')
                .map(|variable| (variable, after))
                .or_else(|| rest.split_once(':'))
            {
                Some((variable, blocks)) if is_word(variable.trim()) => Ok(Line::Definitions {
                    variable: variable.trim(),
                    blocks,
                }),
                _ => Err((Problem::expected("`def VARIABLE: BLOCKS`", line), rest)),
            }
        }
        _ => match line.split_once("->") {
            Some((from, targets)) if is_word(from) => Ok(Line::Edges { from, targets }),
            Some(("", _)) => Err((Problem::expected("a node", "->"), line)),
            _ => Err((
                Problem::expected(
                    "`->` after the node",
                    rest.split_whitespace().next().unwrap_or(""),
                ),
                rest,
            )),
        },
    }
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            lines: text.lines().peekable(),
        }
    }

    pub fn next_graph(&mut self) -> Result<Option<Flow<'a>>, Fault> {
        let text = self.text;
        let at = |part: &str, problem: Problem| problem.at(offset_in(text, part));
        let (mut builder, mut definitions) = (FlowBuilder::default(), Vec::new());
        let (mut name, mut start) = ("main", None);
        while let Some(&line) = self.lines.peek() {
            match classify(line).map_err(|(problem, part)| at(part, problem))? {
                Line::Blank => {
                    self.lines.next();
                    continue;
                }
                Line::Graph(_) if start.is_some() => break,
                Line::Graph(own) => name = own,
                Line::Definitions { variable, blocks } => definitions.push((variable, blocks)),
                Line::Edges { from, targets } => {
                    let from = builder.block(from).map_err(|problem| at(from, problem))?;
                    for target in targets.split_whitespace() {
                        if target == "->" {
                            return Err(at(
                                target,
                                Problem::rule(
                                    "a line has one `->`; give each source a line of its own",
                                ),
                            ));
                        }
                        let added = builder
                            .block(target)
                            .and_then(|to| builder.connect(&[from], &[to]));
                        added.map_err(|problem| at(target, problem))?;
                    }
                }
            }
            start.get_or_insert(offset_in(text, line));
            self.lines.next();
        }
        if start.is_none() {
            return Ok(None);
        }

        let (mut variables, mut places) = (Vec::new(), HashMap::new());
        for (variable, blocks) in definitions {
            let place = *places.entry(variable).or_insert_with(|| {
                variables.push((variable.into(), Vec::new()));
                variables.len() - 1
            });
            for block in blocks.split_whitespace() {
                variables[place].1.push(
                    builder
                        .find(block)
                        .ok_or_else(|| at(block, Problem::Undefined("block", block.into())))?,
                );
            }
        }
        Ok(Some(Flow {
            variables,
            ..builder.finish(name, start)?
        }))
    }
}
