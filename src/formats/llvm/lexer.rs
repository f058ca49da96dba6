//! As much of LLVM's tokens as control flow needs.

use crate::formats::{Fault, Problem};
use crate::ir::text::cursor::skip_to_line_end;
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

#[derive(Clone)]
pub struct Lexer<'a> {
    pub text: &'a str,
    position: usize,
    depth: usize,
}

/// By byte. A table, since nearly every byte of a file is tested.
static IS_WORD_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut index = 0;
    while index < table.len() {
        let byte = index as u8;
        table[index] =
            byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$' | b'-' | 0x80..);
        index += 1;
    }
    table
};

pub fn is_word_byte(byte: &u8) -> bool {
    IS_WORD_BYTE[usize::from(*byte)]
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            position: 0,
            depth: 0,
        }
    }

    /// Whether `byte` comes next on this line, after any space.
    pub fn is_before(&self, byte: u8) -> bool {
        let mut rest = self.text.as_bytes()[self.position..].iter();
        rest.find(|next| !matches!(next, b' ' | b'\t' | b'\r')) == Some(&byte)
    }

    pub fn next(&mut self) -> Result<Token<'a>, Fault> {
        let starts_line = self.skip_space()?;
        let offset = self.position;
        self.position = self.token_end()?;
        let text = &self.text[offset..self.position];
        if matches!(text, ")" | "]" | "}") {
            if self.depth == 0 {
                return Err(Problem::rule("this bracket closes nothing").at(offset));
            }
            self.depth -= 1;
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

    /// Skips comments too. Returns whether a line ended.
    fn skip_space(&mut self) -> Result<bool, Fault> {
        let mut line_ended = false;
        loop {
            match self.text.as_bytes()[self.position..] {
                [b'\n', ..] => {
                    line_ended = true;
                    self.position += 1;
                }
                [b' ' | b'\t' | b'\r' | 0x0c, ..] => self.position += 1,
                [b';', ..] => {
                    let rest = skip_to_line_end(&self.text[self.position..]);
                    self.position = self.text.len() - rest.len();
                }
                [b'/', b'*', ..] => {
                    let Some(len) = self.text[self.position + 2..].find("*/") else {
                        return Err(Problem::Unclosed("comment").at(self.position));
                    };
                    self.position += len + 4;
                }
                _ => return Ok(line_ended),
            }
        }
    }

    fn token_end(&self) -> Result<usize, Fault> {
        let bytes = self.text.as_bytes();
        let Some(first) = bytes.get(self.position) else {
            return Ok(self.position);
        };
        let has_sigil = matches!(first, b'%' | b'@' | b'!' | b'#' | b'^');
        let start = self.position + usize::from(has_sigil);
        if bytes.get(start) == Some(&b'"') {
            let len = self.text[start + 1..].find('"');
            let len = len.ok_or_else(|| Problem::Unclosed("string").at(start))?;
            return Ok(start + len + 2);
        }
        let word = bytes[start..].iter().take_while(|byte| is_word_byte(byte));
        Ok((start + word.count()).max(self.position + 1))
    }
}

/// A name without its quotes and `\XX` escapes. It keeps them where it would otherwise pass for a
/// numbered value, or is not UTF-8.
pub fn unquote(name: &str) -> Cow<'_, str> {
    let is_number = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let quoted = name
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    match quoted {
        Some(inner) if !is_number(inner) => {
            String::from_utf8(unescape(inner.as_bytes())).map_or(inner.into(), Cow::Owned)
        }
        None if is_number(name) && name.len() > 1 => {
            // Leading zeros do not change a number.
            let (head, _) = name.split_at(name.len() - 1);
            name[head.len() - head.trim_start_matches('0').len()..].into()
        }
        _ => name.into(),
    }
}

fn unescape(mut rest: &[u8]) -> Vec<u8> {
    let hex = |digit: u8| char::from(digit).to_digit(16);
    let mut bytes = Vec::new();
    loop {
        let (byte, len) = match *rest {
            [] => return bytes,
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', high, low, ..] if let (Some(high), Some(low)) = (hex(high), hex(low)) => {
                ((high * 16 + low) as u8, 3)
            }
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte);
        rest = &rest[len..];
    }
}
