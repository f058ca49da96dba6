//! JSON as a tree in which every value knows its offset, and numbers keep their spelling.

use super::{Fault, Problem};
use crate::ir::text::cursor::{Cursor, Syntax, char_len, quoted_len, word_len};
use std::borrow::Cow;
use std::str::Chars;

const MAX_DEPTH: usize = 128;

pub struct Json<'a> {
    pub offset: usize,
    pub value: Value<'a>,
}

pub enum Value<'a> {
    /// A number, `true`, `false` or `null`; or `NaN` or `Infinity`, as Python writes them.
    Word(&'a str),
    String(Cow<'a, str>),
    List(Vec<Json<'a>>),
    Object(Vec<(Cow<'a, str>, Json<'a>)>),
}

impl<'a> Json<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault> {
        let mut lexer = Lexer::starting_at(text, 0);
        let json = value(&mut lexer, 0)?;
        if !lexer.is("") {
            return Err(lexer.expected("the end of the file"));
        }
        Ok(json)
    }

    /// The value under `key` in this object, which is `what`. One that is `null` counts as missing.
    pub fn field(&self, what: &'static str, key: &str) -> Result<Option<&Self>, Fault> {
        let Value::Object(entries) = &self.value else {
            return Err(self.expected(what));
        };
        let mut found = entries
            .iter()
            .filter(|(own, _)| own == key)
            .map(|(_, json)| json);
        let first = found.next();
        if let Some(second) = found.next() {
            return Err(Problem::Redefined("key", key.into()).at(second.offset));
        }
        Ok(first.filter(|json| !matches!(json.value, Value::Word("null"))))
    }

    pub fn string(&self) -> Result<&str, Fault> {
        match &self.value {
            Value::String(text) => Ok(text),
            _ => Err(self.expected("a string")),
        }
    }

    pub fn items(&self) -> Result<&[Self], Fault> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.expected("a list")),
        }
    }

    pub fn expected(&self, what: &'static str) -> Fault {
        let found = match &self.value {
            Value::Word(word) => word,
            Value::String(text) => &**text,
            Value::List(_) => "[",
            Value::Object(_) => "{",
        };
        Problem::expected(what, found).at(self.offset)
    }
}

#[derive(Clone, Default)]
struct Tokens;

type Lexer<'a> = Cursor<'a, Tokens>;

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '.' | '+' | '-')
}

impl Syntax for Tokens {
    type Error = Fault;

    fn skip<'a>(&self, text: &'a str) -> &'a str {
        text.trim_ascii_start()
    }

    /// A string that is not closed on its line is a lone quote.
    fn token_len(text: &str) -> usize {
        if text.starts_with('"') {
            quoted_len(text, |byte| byte == b'\n').unwrap_or(1)
        } else if text.starts_with(is_word_char) {
            word_len(text, is_word_char)
        } else {
            char_len(text)
        }
    }

    fn expected(lexer: &Lexer, what: &'static str) -> Fault {
        let problem = match lexer.peek() {
            "\"" => Problem::Unclosed("string"),
            token => Problem::expected(what, token),
        };
        problem.at(lexer.offset())
    }
}

fn value<'a>(lexer: &mut Lexer<'a>, depth: usize) -> Result<Json<'a>, Fault> {
    let offset = lexer.offset();
    if depth > MAX_DEPTH {
        return Err(Problem::Limit(MAX_DEPTH, "nested lists and objects").at(offset));
    }
    let token = lexer.peek();
    let value = if lexer.eat("[") {
        Value::List(separated(lexer, "`]`", |lexer| value(lexer, depth + 1))?)
    } else if lexer.eat("{") {
        Value::Object(separated(lexer, "`}`", |lexer| {
            let key = string(lexer, "a key")?;
            lexer.expect("`:`")?;
            Ok((key, value(lexer, depth + 1)?))
        })?)
    } else if matches!(token, "true" | "false" | "null") || token.parse::<f64>().is_ok() {
        Value::Word(lexer.advance())
    } else {
        Value::String(string(lexer, "a value")?)
    };
    Ok(Json { offset, value })
}

/// Items with commas between, and then `close`, which is in backticks.
fn separated<'a, T>(
    lexer: &mut Lexer<'a>,
    close: &'static str,
    item: impl Fn(&mut Lexer<'a>) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    let mut items = Vec::new();
    if !lexer.is(close.trim_matches('`')) {
        items.push(item(lexer)?);
        while lexer.eat(",") {
            items.push(item(lexer)?);
        }
    }
    lexer.expect(close)?;
    Ok(items)
}

fn string<'a>(lexer: &mut Lexer<'a>, what: &'static str) -> Result<Cow<'a, str>, Fault> {
    let offset = lexer.offset();
    let inside = lexer
        .peek()
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    let inside = inside.ok_or_else(|| lexer.expected(what))?;
    lexer.advance();
    if !inside.contains('\\') {
        return Ok(inside.into());
    }
    let text = unescape(inside.chars());
    text.map(Cow::Owned)
        .ok_or(Problem::rule("this string has a bad escape").at(offset))
}

/// Escapes spell UTF-16, so that is what the string is built in.
fn unescape(mut chars: Chars) -> Option<String> {
    let mut units = Vec::new();
    while let Some(c) = chars.next() {
        if c != '\\' {
            units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
            continue;
        }
        units.push(match chars.next()? {
            plain @ ('"' | '\\' | '/') => plain as u16,
            'b' => 0x08,
            'f' => 0x0c,
            'n' => 0x0a,
            'r' => 0x0d,
            't' => 0x09,
            'u' => {
                let (digits, rest) = chars.as_str().split_at_checked(4)?;
                chars = rest.chars();
                u16::from_str_radix(digits, 16).ok()?
            }
            _ => return None,
        });
    }
    String::from_utf16(&units).ok()
}
