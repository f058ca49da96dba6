//! Graphviz's tokens.

use crate::formats::{Fault, Problem};
use std::borrow::Cow;

pub struct Lexer<'a> {
    text: &'a str,
    /// The next token as written. It is empty at the end of the file.
    pub token: &'a str,
    pub offset: usize,
}

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.') || !(c.is_ascii() || c.is_whitespace())
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let mut lexer = Self {
            text,
            token: "",
            offset: 0,
        };
        lexer.advance().map(|_| lexer)
    }

    pub fn advance(&mut self) -> Result<&'a str, Fault> {
        let mut rest = self.text[self.offset + self.token.len()..].trim_start();
        let unclosed = |what, rest: &str| Problem::Unclosed(what).at(self.text.len() - rest.len());
        loop {
            let comment = match rest.as_bytes() {
                [b'#', ..] | [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => {
                    4 + rest[2..]
                        .find("*/")
                        .ok_or_else(|| unclosed("comment", rest))?
                }
                _ => break,
            };
            rest = rest[comment..].trim_start();
        }
        let word = |skip: usize| {
            rest[skip..]
                .find(|c| !is_word_char(c))
                .map_or(rest.len(), |len| skip + len)
        };
        let len = match rest.as_bytes() {
            [] => 0,
            [b'-', b'>' | b'-', ..] => 2,
            [b'-', ..] => word(1),
            [b'"', ..] => quoted_len(rest).ok_or_else(|| unclosed("string", rest))?,
            [b'<', ..] => html_len(rest).ok_or_else(|| unclosed("HTML string", rest))?,
            _ => word(0).max(rest.ceil_char_boundary(1)),
        };
        self.offset = self.text.len() - rest.len();
        Ok(std::mem::replace(&mut self.token, &rest[..len]))
    }

    /// Keywords are the same in any letter case.
    pub fn is(&self, token: &str) -> bool {
        self.token.eq_ignore_ascii_case(token)
    }

    pub fn eat(&mut self, token: &str) -> Result<bool, Fault> {
        if self.is(token) {
            self.advance().map(|_| true)
        } else {
            Ok(false)
        }
    }

    pub fn expected(&self, what: &'static str) -> Fault {
        Problem::expected(what, self.token).at(self.offset)
    }

    /// `quoted` is the token in backticks, as the error shows it.
    pub fn expect(&mut self, quoted: &'static str) -> Result<(), Fault> {
        if self.eat(quoted.trim_matches('`'))? {
            Ok(())
        } else {
            Err(self.expected(quoted))
        }
    }

    /// An identifier without its quotes, but with its escapes.
    pub fn id(&mut self, what: &'static str) -> Result<Cow<'a, str>, Fault> {
        let inner = |token: &'a str| &token[1..token.len() - 1];
        match self.token.chars().next() {
            Some('<') => Ok(inner(self.advance()?).into()),
            Some('"') => {
                let mut id = Cow::from(inner(self.advance()?));
                while self.eat("+")? {
                    if !self.token.starts_with('"') {
                        return Err(self.expected("a string"));
                    }
                    id += inner(self.advance()?);
                }
                Ok(id)
            }
            Some(_) if self.token.ends_with(is_word_char) => Ok(self.advance()?.into()),
            _ => Err(self.expected(what)),
        }
    }
}

fn quoted_len(text: &str) -> Option<usize> {
    let mut escaped = false;
    let closes = |byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    Some(text.bytes().skip(1).position(closes)? + 2)
}

fn html_len(text: &str) -> Option<usize> {
    let mut depth = 0_isize;
    let closes = |byte| {
        depth += isize::from(byte == b'<') - isize::from(byte == b'>');
        depth == 0
    };
    Some(text.bytes().position(closes)? + 1)
}

/// Resolves `\"`, `\\` and a backslash before a line break. `other` spells any other escape.
pub fn unescape<'a>(id: Cow<'a, str>, other: impl Fn(char, &mut String)) -> Cow<'a, str> {
    if !id.contains(['\\', '\r']) {
        return id;
    }
    let (mut text, mut chars) = (String::new(), id.chars().filter(|&c| c != '\r'));
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => text.push(c),
            Some('\n') => {}
            Some(escaped @ ('"' | '\\')) => text.push(escaped),
            Some(escaped) => other(escaped, &mut text),
        }
    }
    text.into()
}
