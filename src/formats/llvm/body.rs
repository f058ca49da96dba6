//! The blocks of one LLVM function.

use super::lexer::{Lexer, Token, unquote};
use crate::formats::flow::{BlockId, Flow, FlowBuilder};
use crate::formats::{Fault, Problem};
use std::borrow::Cow;

/// For a terminator, the fewest successors that it may have.
fn fewest_successors(opcode: &str) -> Option<usize> {
    match opcode {
        "ret" | "resume" | "unreachable" | "indirectbr" | "cleanupret" => Some(0),
        "br" | "switch" | "callbr" | "catchswitch" | "catchret" => Some(1),
        "invoke" => Some(2),
        _ => None,
    }
}

/// Whether a word can start an instruction that has no result.
fn starts_statement(word: &str) -> bool {
    matches!(
        word,
        "store" | "call" | "tail" | "musttail" | "notail" | "fence"
    ) || fewest_successors(word).is_some()
}

struct OpenBlock<'a> {
    id: BlockId,
    label_offset: usize,
    code_offset: usize,
    /// Its terminator, and how many edges the function had before that.
    terminator: Option<(Token<'a>, usize)>,
}

#[derive(Default)]
struct Body<'a> {
    builder: FlowBuilder<'a>,
    open: Option<OpenBlock<'a>>,
    /// Each edge's source, and the token of its target, which may come later.
    edges: Vec<(BlockId, Token<'a>)>,
    code: Vec<&'a str>,
    next_number: u64,
}

/// Reads up to and including the closing brace.
pub fn read<'a>(
    lexer: &mut Lexer<'a>,
    name: Cow<'a, str>,
    start: usize,
    next_number: u64,
    with_code: bool,
) -> Result<Flow<'a>, Fault> {
    let mut body = Body {
        next_number,
        ..Body::default()
    };
    // After the last block come directives that may mention labels.
    let mut in_directives = false;
    loop {
        let token = lexer.next()?;
        let (text, outside_brackets) = (token.text, token.depth == 1);
        if text.is_empty()
            || text == "define" && token.starts_line && !lexer.ahead().starts_with(':')
        {
            return Err(Problem::Unclosed("function").at(start));
        } else if token.depth == 0 {
            body.close_block(lexer.text, token.offset)?;
            return body.finish(name, start, with_code);
        } else if outside_brackets && lexer.ahead().starts_with(':') {
            let colon = lexer.next()?;
            body.open_block(lexer.text, unquote(text), token.offset, colon.offset + 1)?;
        } else if text == "label" && !in_directives {
            body.successor(lexer.next()?)?;
        } else if outside_brackets {
            in_directives |= text == "uselistorder";
            body.word(lexer, token)?;
        }
    }
}

impl<'a> Body<'a> {
    fn word(&mut self, lexer: &Lexer<'a>, token: Token<'a>) -> Result<(), Fault> {
        let result = token
            .text
            .strip_prefix('%')
            .filter(|_| lexer.ahead().starts_with('='));
        let is_statement = result.is_some() || starts_statement(token.text);
        if self
            .open
            .as_ref()
            .is_none_or(|block| block.terminator.is_some() && is_statement)
        {
            self.open_block(
                lexer.text,
                self.next_number.to_string().into(),
                token.offset,
                token.offset,
            )?;
        }
        result.into_iter().for_each(|name| self.note_number(name));
        if let (Some(block), Some(_)) = (&mut self.open, fewest_successors(token.text)) {
            block.terminator = Some((token, self.edges.len()));
        }
        Ok(())
    }

    fn note_number(&mut self, name: &str) {
        self.next_number = name
            .parse()
            .map_or(self.next_number, |number: u64| number.saturating_add(1));
    }

    fn successor(&mut self, target: Token<'a>) -> Result<(), Fault> {
        match &self.open {
            Some(OpenBlock {
                id,
                terminator: Some(_),
                ..
            }) if target.text.starts_with('%') => self.edges.push((*id, target)),
            Some(OpenBlock {
                terminator: Some(_),
                ..
            }) => {
                return Err(Problem::expected("a block", target.text).at(target.offset));
            }
            _ => {
                return Err(
                    Problem::rule("this label is no operand of a known terminator")
                        .at(target.offset),
                );
            }
        }
        Ok(())
    }

    fn open_block(
        &mut self,
        text: &'a str,
        name: Cow<'a, str>,
        label_offset: usize,
        code_offset: usize,
    ) -> Result<(), Fault> {
        self.close_block(text, label_offset)?;
        if self.builder.find(&name).is_some() {
            return Err(Problem::Redefined("block", name.into()).at(label_offset));
        }
        self.note_number(&name);
        let id = self
            .builder
            .block(name)
            .map_err(|problem| problem.at(label_offset))?;
        self.open = Some(OpenBlock {
            id,
            label_offset,
            code_offset,
            terminator: None,
        });
        Ok(())
    }

    fn close_block(&mut self, text: &'a str, end: usize) -> Result<(), Fault> {
        let Some(block) = self.open.take() else {
            return Ok(());
        };
        self.code.push(&text[block.code_offset..end]);
        match block.terminator {
            None => {
                Err(Problem::rule("this block does not end in a terminator").at(block.label_offset))
            }
            Some((opcode, before))
                if Some(self.edges.len() - before) < fewest_successors(opcode.text) =>
            {
                Err(Problem::rule("this terminator lacks a label").at(opcode.offset))
            }
            Some(_) => Ok(()),
        }
    }

    fn finish(
        mut self,
        name: Cow<'a, str>,
        start: usize,
        with_code: bool,
    ) -> Result<Flow<'a>, Fault> {
        for (from, target) in self.edges {
            let name = unquote(&target.text[1..]);
            let to = self
                .builder
                .find(&name)
                .ok_or_else(|| Problem::Undefined("block", name.into()));
            to.and_then(|to| self.builder.connect(&[from], &[to]))
                .map_err(|problem| problem.at(target.offset))?;
        }
        let tidy = |code: &str| {
            let lines = code
                .lines()
                .map(str::trim)
                .filter(|line| !line.is_empty() && !line.starts_with(';'));
            lines.collect::<Vec<_>>().join("\n").into()
        };
        let code = self
            .code
            .into_iter()
            .take_while(|_| with_code)
            .map(tidy)
            .collect();
        Ok(Flow {
            code,
            ..self.builder.finish(name, Some(start))?
        })
    }
}
