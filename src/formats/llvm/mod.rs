//! The control flow of LLVM's text form, and its local variables.
//!
//! Every terminator names each successor as `label %name`, so no instruction needs a grammar of its
//! own, and new ones keep working. But a block without a label takes the next free number, so the
//! reader must also know which instructions take one.

mod body;
mod lexer;
mod locals;
mod numbers;
mod words;

use super::{Flow, Options};
use crate::formats::{Fault, Problem};
use body::Body;
use lexer::{Lexer, Token, unquote};
use numbers::Numbers;

pub struct Reader<'a> {
    lexer: Lexer<'a>,
    options: Options,
    has_begun: bool,
}

/// Whether this word can start one of the top-level parts of a module.
pub fn starts_entity(word: &str) -> bool {
    let keywords = [
        "define",
        "declare",
        "target",
        "source_filename",
        "attributes",
        "module",
    ];
    keywords.contains(&word) || word.starts_with(['@', '%', '!', '$', '^'])
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, options: Options) -> Self {
        Self {
            lexer: Lexer::new(text),
            options,
            has_begun: false,
        }
    }

    pub fn next_function(&mut self) -> Result<Option<Flow<'a>>, Fault> {
        let mut outermost = 0;
        loop {
            let token = self.lexer.next()?;
            if !self.has_begun && !token.text.is_empty() && !starts_entity(token.text) {
                let problem = Problem::expected("LLVM IR, such as `define`", token.text);
                return Err(problem.at(token.offset));
            }
            self.has_begun = true;
            match (token.text, token.depth) {
                ("", 0) => return Ok(None),
                ("", _) => return Err(Problem::Unclosed("bracket").at(outermost)),
                ("define", 0) => return self.function(token.offset).map(Some),
                (_, 0) => outermost = token.offset,
                _ => {}
            }
        }
    }

    fn function(&mut self, start: usize) -> Result<Flow<'a>, Fault> {
        let mut name = self.outer_token("the function's name")?;
        while !name.text.starts_with('@') {
            name = self.outer_token("the function's name")?;
        }
        while self.outer_token("`(`")?.text != "(" {}
        let numbers = self.parameters(start)?;
        self.skip_to_body()?;
        let body = Body::read(&mut self.lexer, start, numbers, self.options.with_variables)?;
        body.finish(unquote(&name.text[1..]), start, self.options.with_code)
    }

    /// The next token of a function's header that is in no brackets, on the way to `goal`.
    fn outer_token(&mut self, goal: &'static str) -> Result<Token<'a>, Fault> {
        loop {
            let token = self.lexer.next()?;
            if matches!(token.text, "" | "define" | "declare") {
                return Err(Problem::expected(goal, token.text).at(token.offset));
            }
            if token.depth == 0 {
                return Ok(token);
            }
        }
    }

    /// Metadata, and prefix and prologue data, may have braces before those of the body.
    fn skip_to_body(&mut self) -> Result<(), Fault> {
        let mut has_data = false;
        let mut previous = "";
        loop {
            let token = self.outer_token("`{`")?;
            has_data |= matches!(token.text, "prefix" | "prologue" | "personality");
            if token.text == "{" && previous != "!" && !(has_data && self.is_at_struct()?) {
                return Ok(());
            }
            previous = token.text;
        }
    }

    /// Just after a brace: a struct is empty or starts with a type, and a body does neither.
    fn is_at_struct(&self) -> Result<bool, Fault> {
        let mut ahead = self.lexer.clone();
        let first = ahead.next()?.text;
        let second = ahead.next()?.text;
        Ok(first == "}" || words::starts_type(first) && !matches!(second, ":" | "="))
    }

    /// Unnamed parameters take numbers, and an entry without a label takes the next.
    fn parameters(&mut self, start: usize) -> Result<Numbers, Fault> {
        let mut numbers = Numbers::default();
        let mut length = 0;
        let mut last = "";
        loop {
            let token = self.lexer.next()?;
            if token.text.is_empty() {
                return Err(Problem::Unclosed("function").at(start));
            }
            let is_end = token.depth == 0;
            if !is_end && (token.text != "," || token.depth > 1) {
                length += 1;
                last = token.text;
                continue;
            }
            // The first token is the type, which may have a `%` too.
            match last.strip_prefix('%') {
                Some(name) if length > 1 => numbers.note_name(name, token.offset),
                _ if length > 0 && last != "..." => numbers.skip(),
                _ => {}
            }
            if is_end {
                return Ok(numbers);
            }
            length = 0;
        }
    }
}
