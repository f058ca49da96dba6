//! As much of LLVM's tokens as control flow needs.

use crate::formats::{Fault, Problem};
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// A word or string with its sigil, or one other character. It is empty at the end of the file.
    pub text: &'a str,
    pub offset: usize,
    /// How many brackets are open around it. A bracket itself counts as outside.
    pub depth: usize,
    pub starts_line: bool,
}

pub struct Lexer<'a> {
    pub text: &'a str,
    position: usize,
    depth: usize,
}

fn is_word_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$' | b'-' | 0x80..)
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            position: 0,
            depth: 0,
        }
    }

    /// What follows on this line, without leading space.
    pub fn ahead(&self) -> &'a str {
        self.text[self.position..].trim_start_matches([' ', '\t', '\r'])
    }

    pub fn next(&mut self) -> Result<Token<'a>, Fault> {
        let (bytes, mut starts_line) = (self.text.as_bytes(), false);
        let mut offset = self.position;
        loop {
            match bytes[offset..] {
                [b'\n', ..] => (offset, starts_line) = (offset + 1, true),
                [b' ' | b'\t' | b'\r' | 0x0c, ..] => offset += 1,
                [b';', ..] => {
                    offset += self.text[offset..]
                        .find('\n')
                        .unwrap_or(bytes.len() - offset)
                }
                [b'/', b'*', ..] => {
                    offset += 4 + self.text[offset + 2..]
                        .find("*/")
                        .ok_or_else(|| Problem::Unclosed("comment").at(offset))?
                }
                _ => break,
            }
        }
        let body = offset
            + usize::from(matches!(
                bytes.get(offset),
                Some(b'%' | b'@' | b'!' | b'#' | b'^')
            ));
        self.position = match bytes.get(body) {
            Some(b'"') => {
                body + 2
                    + self.text[body + 1..]
                        .find('"')
                        .ok_or_else(|| Problem::Unclosed("string").at(body))?
            }
            _ => (body
                + bytes[body..]
                    .iter()
                    .take_while(|byte| is_word_byte(byte))
                    .count())
            .max(offset + 1)
            .min(bytes.len()),
        };
        let text = &self.text[offset..self.position];
        if matches!(text, ")" | "]" | "}") {
            self.depth = self
                .depth
                .checked_sub(1)
                .ok_or_else(|| Problem::rule("this bracket closes nothing").at(offset))?;
        }
        let token = Token {
            text,
            offset,
            depth: self.depth,
            starts_line,
        };
        self.depth += usize::from(matches!(text, "(" | "[" | "{"));
        Ok(token)
    }
}

/// A name without its quotes and `\XX` escapes. It keeps them where it would otherwise pass for a
/// numbered value, or is not UTF-8.
pub fn unquote(name: &str) -> Cow<'_, str> {
    let Some(inner) = name
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    else {
        return name.into();
    };
    if inner.bytes().all(|byte| byte.is_ascii_digit()) {
        return name.into();
    }
    let (mut bytes, mut rest) = (Vec::new(), inner.as_bytes());
    let hex = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
    while let [first, tail @ ..] = rest {
        let (byte, skipped) = match (*first, tail) {
            (b'\\', [b'\\', ..]) => (b'\\', 1),
            (b'\\', &[high, low, ..]) => hex(high)
                .zip(hex(low))
                .map_or((b'\\', 0), |(high, low)| (high << 4 | low, 2)),
            _ => (*first, 0),
        };
        bytes.push(byte);
        rest = &tail[skipped..];
    }
    String::from_utf8(bytes).map_or(inner.into(), Cow::Owned)
}
