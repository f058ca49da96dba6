//! Graphviz's tokens.

use crate::formats::{Fault, Problem};
use crate::ir::text::cursor::{Cursor, Syntax, char_len, quoted_len, skip_to_line_end, word_len};
use std::borrow::Cow;

/// A comment or string that is never closed becomes one last token, which nothing expects.
#[derive(Clone, Default)]
pub struct Dot;

pub type Lexer<'a> = Cursor<'a, Dot>;

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.') || !(c.is_ascii() || c.is_whitespace())
}

impl Syntax for Dot {
    type Error = Fault;

    fn skip<'a>(&self, mut text: &'a str) -> &'a str {
        loop {
            text = text.trim_start();
            if text.starts_with('#') || text.starts_with("//") {
                text = skip_to_line_end(text);
            } else if let Some(comment) = text.strip_prefix("/*")
                && let Some((_, rest)) = comment.split_once("*/")
            {
                text = rest;
            } else {
                return text;
            }
        }
    }

    fn token_len(text: &str) -> usize {
        match text.as_bytes() {
            [b'-', b'>' | b'-', ..] => 2,
            [b'/', b'*', ..] => text.len(),
            [b'"', ..] => string_len(text).unwrap_or(text.len()),
            [b'<', ..] => html_len(text).unwrap_or(text.len()),
            [b'-', ..] => word_len(text, is_word_char),
            _ if text.starts_with(is_word_char) => word_len(text, is_word_char),
            _ => char_len(text),
        }
    }

    fn expected(lexer: &Lexer, what: &'static str) -> Fault {
        let problem = match unclosed(lexer.peek()) {
            Some(what) => Problem::Unclosed(what),
            None => Problem::expected(what, lexer.peek()),
        };
        problem.at(lexer.offset())
    }

    /// Keywords are the same in any letter case.
    fn is_same(token: &str, wanted: &str) -> bool {
        token.eq_ignore_ascii_case(wanted)
    }
}

/// An identifier, as Graphviz stores it.
pub fn id<'a>(lexer: &mut Lexer<'a>, what: &'static str) -> Result<Cow<'a, str>, Fault> {
    let token = lexer.peek();
    if unclosed(token).is_some() {
        Err(lexer.expected(what))
    } else if token.starts_with('<') {
        Ok(inside(lexer.advance()).into())
    } else if token.starts_with('"') {
        joined_strings(lexer)
    } else if token.ends_with(is_word_char) {
        Ok(lexer.advance().into())
    } else {
        Err(lexer.expected(what))
    }
}

fn joined_strings<'a>(lexer: &mut Lexer<'a>) -> Result<Cow<'a, str>, Fault> {
    let mut id = unescape(inside(lexer.advance()));
    while lexer.eat("+") {
        if !lexer.peek().starts_with('"') || unclosed(lexer.peek()).is_some() {
            return Err(lexer.expected("a string"));
        }
        id += unescape(inside(lexer.advance()));
    }
    Ok(id)
}

fn inside(token: &str) -> &str {
    &token[1..token.len() - 1]
}

fn unclosed(token: &str) -> Option<&'static str> {
    match token.as_bytes() {
        [b'/', b'*', ..] => Some("comment"),
        [b'"', ..] if string_len(token).is_none() => Some("string"),
        [b'<', ..] if html_len(token).is_none() => Some("HTML string"),
        _ => None,
    }
}

fn string_len(text: &str) -> Option<usize> {
    quoted_len(text, |_| false)
}

fn html_len(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    for (index, byte) in text.bytes().enumerate() {
        match byte {
            b'<' => depth += 1,
            b'>' if depth == 1 => return Some(index + 1),
            b'>' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Graphviz resolves only `\"` and a backslash before a line break. Even `\\` stays as it is.
fn unescape(string: &str) -> Cow<'_, str> {
    if !string.contains(['\\', '\r']) {
        return string.into();
    }
    let mut text = String::new();
    let mut chars = string.chars().filter(|&c| c != '\r');
    while let Some(c) = chars.next() {
        if c != '\\' {
            text.push(c);
            continue;
        }
        match chars.next() {
            None | Some('\n') => {}
            Some('"') => text.push('"'),
            Some(other) => text.extend(['\\', other]),
        }
    }
    text.into()
}
