//! The control flow of LLVM's text form.
//!
//! Every terminator names each successor as `label %name`, so no instruction needs a grammar of its
//! own, and new ones keep working.

mod body;
mod lexer;

use super::Flow;
use crate::formats::{Fault, Problem};
use lexer::{Lexer, Token, unquote};

pub struct Reader<'a> {
    lexer: Lexer<'a>,
    with_code: bool,
    has_begun: bool,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, with_code: bool) -> Self {
        Self {
            lexer: Lexer::new(text),
            with_code,
            has_begun: false,
        }
    }

    pub fn next_function(&mut self) -> Result<Option<Flow<'a>>, Fault> {
        let mut outermost = 0;
        loop {
            let Token {
                text,
                offset,
                depth,
                ..
            } = self.lexer.next()?;
            let is_entity = || {
                let keywords = [
                    "",
                    "define",
                    "declare",
                    "target",
                    "source_filename",
                    "attributes",
                    "module",
                ];
                keywords.contains(&text) || text.starts_with(['@', '%', '!', '$', '^'])
            };
            if !std::mem::replace(&mut self.has_begun, true) && !is_entity() {
                return Err(Problem::expected("LLVM IR, such as `define`", text).at(offset));
            }
            match (text, depth) {
                ("", 0) => return Ok(None),
                ("", _) => return Err(Problem::Unclosed("bracket").at(outermost)),
                ("define", 0) => return self.function(offset).map(Some),
                (_, 0) => outermost = offset,
                _ => {}
            }
        }
    }

    fn function(&mut self, start: usize) -> Result<Flow<'a>, Fault> {
        let name = self.skip_to("the function's name", |token, _| {
            token.text.starts_with('@')
        })?;
        self.skip_to("`(`", |token, _| token.text == "(")?;
        let next_number = self.count_parameters(start)?;
        // Prefix and prologue data may have braces too, but those do not end their line.
        let (mut has_data, mut previous) = (false, "");
        self.skip_to("`{`", |token, ahead| {
            has_data |= matches!(token.text, "prefix" | "prologue");
            let is_metadata = std::mem::replace(&mut previous, token.text) == "!";
            token.text == "{" && !is_metadata && (!has_data || ahead.starts_with(['\n', ';']))
        })?;
        body::read(
            &mut self.lexer,
            unquote(&name.text[1..]),
            start,
            next_number,
            self.with_code,
        )
    }

    fn skip_to(
        &mut self,
        what: &'static str,
        mut is_it: impl FnMut(Token<'a>, &str) -> bool,
    ) -> Result<Token<'a>, Fault> {
        loop {
            let token = self.lexer.next()?;
            if matches!(token.text, "" | "define" | "declare") {
                return Err(Problem::expected(what, token.text).at(token.offset));
            }
            if token.depth == 0 && is_it(token, self.lexer.ahead()) {
                return Ok(token);
            }
        }
    }

    /// Unnamed parameters take numbers, and an entry without a label takes the next.
    fn count_parameters(&mut self, start: usize) -> Result<u64, Fault> {
        let (mut next_number, mut tokens, mut last) = (0_u64, 0, "");
        loop {
            let token = self.lexer.next()?;
            match (token.text, token.depth) {
                ("", _) => return Err(Problem::Unclosed("function").at(start)),
                (",", 1) | (_, 0) => {
                    // The first token is the type, which may have a `%` too.
                    let taken = match last.strip_prefix('%').filter(|_| tokens > 1) {
                        Some(name) => name.parse().ok(),
                        None => (tokens > 0 && last != "...").then_some(next_number),
                    };
                    (next_number, tokens) = (
                        taken.map_or(next_number, |number| number.saturating_add(1)),
                        0,
                    );
                    if token.depth == 0 {
                        return Ok(next_number);
                    }
                }
                (text, _) => (tokens, last) = (tokens + 1, text),
            }
        }
    }
}
