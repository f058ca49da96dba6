//! Tokens, and the small pieces of grammar that every part of the parser uses.

use super::{ParseError, ParseErrorKind};
use crate::ir::Type;
use alloc::{borrow::Cow, string::String, vec::Vec};

pub(super) type Parsed<T> = Result<T, ParseError>;

/// A name, and its offset.
pub(super) type Name<'a> = (Cow<'a, str>, usize);

/// Whether `c` may be in a name without quotes, or in a number.
pub(super) fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '_' | '.' | '$' | '+' | '-')
        || !(c.is_ascii() || c.is_whitespace() || c.is_control())
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    /// The next token: a word, a quoted name, `->`, one other character, or nothing at the end.
    token: &'a str,
    offset: usize,
    /// Inside brackets, a line break is only space.
    in_brackets: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut lexer = Self {
            text,
            token: "",
            offset: text.len() - text.trim_start_matches('\u{feff}').len(),
            in_brackets: false,
        };
        lexer.advance();
        lexer
    }

    pub fn peek(&self) -> &'a str {
        self.token
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn advance(&mut self) -> &'a str {
        let mut rest = &self.text[self.offset + self.token.len()..];
        loop {
            rest = rest
                .trim_start_matches(|c: char| c.is_whitespace() && (c != '\n' || self.in_brackets));
            let Some(comment) = rest.strip_prefix(';') else {
                break;
            };
            rest = &comment[comment.find('\n').unwrap_or(comment.len())..];
        }
        let len = match rest.chars().next() {
            None => 0,
            Some('-') if rest.starts_with("->") => 2,
            Some('"') => quoted_len(rest),
            Some(c) if is_word_char(c) => rest.find(|c| !is_word_char(c)).unwrap_or(rest.len()),
            Some(c) => c.len_utf8(),
        };
        self.offset = self.text.len() - rest.len();
        core::mem::replace(&mut self.token, &rest[..len])
    }

    /// The token after the next.
    pub fn peek_second(&self) -> &'a str {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.token
    }

    pub fn error_at(&self, offset: usize, kind: ParseErrorKind) -> ParseError {
        ParseError::new(self.text, offset, kind)
    }

    pub fn expected(&self, what: &'static str) -> ParseError {
        self.error_at(
            self.offset,
            ParseErrorKind::Expected {
                what,
                found: self.token.trim().into(),
            },
        )
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    /// `quoted` is the token in backticks, as the error shows it.
    pub fn expect(&mut self, quoted: &'static str) -> Parsed<()> {
        if self.eat(quoted.trim_matches('`')) {
            Ok(())
        } else {
            Err(self.expected(quoted))
        }
    }

    pub fn at_line_end(&self) -> bool {
        matches!(self.token, "\n" | "")
    }

    /// Ends a line, and skips blank ones.
    pub fn end_line(&mut self) -> Parsed<()> {
        if !self.at_line_end() {
            return Err(self.expected("the end of the line"));
        }
        while self.eat("\n") {}
        Ok(())
    }

    /// Goes to the next line that has a token, without looking at the rest of this one.
    pub fn skip_line(&mut self) {
        self.offset += self.text[self.offset..]
            .find('\n')
            .unwrap_or(self.text.len() - self.offset);
        self.token = "";
        self.advance();
        while self.eat("\n") {}
    }

    /// The next token, as whatever `convert` makes of it.
    pub fn word<T>(
        &mut self,
        what: &'static str,
        convert: impl FnOnce(&str) -> Option<T>,
    ) -> Parsed<T> {
        let value = convert(self.token).ok_or_else(|| self.expected(what))?;
        self.advance();
        Ok(value)
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        self.word("a type", type_named)
    }

    pub fn name(&mut self, what: &'static str) -> Parsed<Name<'a>> {
        let offset = self.offset;
        let name = match self.token.strip_prefix('"') {
            Some(quoted) => unquote(quoted)
                .ok_or_else(|| self.error_at(offset, ParseErrorKind::BadQuote))?
                .into(),
            None if self.token.starts_with(is_word_char) && self.token != "->" => self.token.into(),
            None => return Err(self.expected(what)),
        };
        self.advance();
        Ok((name, offset))
    }

    pub fn function_name(&mut self) -> Parsed<Name<'a>> {
        self.expect("`%`")?;
        self.name("a function's name")
    }

    /// Items with commas between, inside the given brackets.
    pub fn list<T>(
        &mut self,
        [open, close]: [&'static str; 2],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let outer = core::mem::replace(&mut self.in_brackets, true);
        self.expect(open)?;
        let mut items = Vec::new();
        while self.token != close.trim_matches('`') {
            items.push(item(self)?);
            if !self.eat(",") {
                break;
            }
        }
        self.in_brackets = outer;
        self.expect(close).map(|()| items)
    }
}

pub(super) const PARENTHESES: [&str; 2] = ["`(`", "`)`"];
pub(super) const BRACKETS: [&str; 2] = ["`[`", "`]`"];

pub(super) fn type_named(name: &str) -> Option<Type> {
    Type::ALL.into_iter().find(|ty| ty.name() == name)
}

/// Up to the closing quote, or to the end of the line if there is none.
fn quoted_len(text: &str) -> usize {
    let mut escaped = false;
    for (index, c) in text.char_indices().skip(1) {
        match c {
            '\n' => return index,
            '"' if !escaped => return index + 1,
            _ => escaped = c == '\\' && !escaped,
        }
    }
    text.len()
}

/// Reads what follows an opening quote. The escapes are `\"`, `\\` and `\u{hex}`.
fn unquote(mut text: &str) -> Option<String> {
    let mut name = String::new();
    loop {
        let (plain, rest) = text.split_at(text.find(['"', '\\'])?);
        name += plain;
        let Some(escape) = rest.strip_prefix('\\') else {
            return Some(name);
        };
        if let Some(code) = escape.strip_prefix("u{") {
            let digits;
            (digits, text) = code.split_once('}')?;
            name.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
        } else {
            text = escape.strip_prefix(['"', '\\'])?;
            name += &escape[..1];
        }
    }
}
