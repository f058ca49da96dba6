//! Tokens, and the small pieces of grammar that every part of the parser uses.

use super::cursor::{Cursor, Syntax, char_len, quoted_len, skip_space, skip_to_line_end, word_len};
use super::{ParseError, ParseErrorKind};
use crate::ir::Type;
use alloc::{borrow::Cow, string::String, vec::Vec};

pub(super) type Parsed<T> = Result<T, ParseError>;

/// A name without its quotes, and where it stands.
#[derive(Clone)]
pub(super) struct Name<'a> {
    pub text: Cow<'a, str>,
    pub offset: usize,
}

/// Whether `c` may be in a name without quotes, or in a number.
pub(super) fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '_' | '.' | '$' | '+' | '-')
        || !(c.is_ascii() || c.is_whitespace() || c.is_control())
}

/// A token is a word, a quoted name, `->`, a line break, or one other character.
#[derive(Clone, Default)]
pub(super) struct Ir {
    /// Inside brackets, a line break is only space.
    in_brackets: bool,
}

impl Syntax for Ir {
    type Error = ParseError;

    fn skip<'a>(&self, text: &'a str) -> &'a str {
        let is_space = |c: char| c.is_whitespace() && (c != '\n' || self.in_brackets);
        skip_space(text, is_space, ';')
    }

    fn token_len(text: &str) -> usize {
        if text.starts_with("->") {
            2
        } else if text.starts_with('"') {
            // A name that is not closed ends with its line.
            let len = quoted_len(text, |byte| byte == b'\n');
            len.unwrap_or_else(|| text.len() - skip_to_line_end(text).len())
        } else if text.starts_with(is_word_char) {
            word_len(text, is_word_char)
        } else {
            char_len(text)
        }
    }

    fn expected(lexer: &Lexer, what: &'static str) -> ParseError {
        let found = lexer.peek().trim().into();
        lexer.error_at(lexer.offset(), ParseErrorKind::Expected { what, found })
    }
}

pub(super) type Lexer<'a> = Cursor<'a, Ir>;

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let without_mark = text.trim_start_matches('\u{feff}');
        Self::starting_at(text, text.len() - without_mark.len())
    }

    pub fn error_at(&self, offset: usize, kind: ParseErrorKind) -> ParseError {
        ParseError::new(self.text(), offset, kind)
    }

    pub fn undefined(&self, what: &'static str, name: Name) -> ParseError {
        let Name { text, offset } = name;
        let name = text.into();
        self.error_at(offset, ParseErrorKind::Undefined { what, name })
    }

    pub fn redefined(&self, what: &'static str, name: Name) -> ParseError {
        let Name { text, offset } = name;
        let name = text.into();
        self.error_at(offset, ParseErrorKind::Redefined { what, name })
    }

    pub fn at_line_end(&self) -> bool {
        matches!(self.peek(), "\n" | "")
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
        let text = self.text();
        let rest = skip_to_line_end(&text[self.offset()..]);
        *self = Self::starting_at(text, text.len() - rest.len());
        while self.eat("\n") {}
    }

    /// The next token, as whatever `convert` makes of it.
    pub fn word<T>(
        &mut self,
        what: &'static str,
        convert: impl FnOnce(&str) -> Option<T>,
    ) -> Parsed<T> {
        let value = convert(self.peek()).ok_or_else(|| self.expected(what))?;
        self.advance();
        Ok(value)
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        self.word("a type", type_named)
    }

    pub fn name(&mut self, what: &'static str) -> Parsed<Name<'a>> {
        let offset = self.offset();
        let text = match self.peek().strip_prefix('"') {
            Some(quoted) => unquote(quoted)
                .ok_or_else(|| self.error_at(offset, ParseErrorKind::BadQuote))?
                .into(),
            None if self.peek().starts_with(is_word_char) && self.peek() != "->" => {
                self.peek().into()
            }
            None => return Err(self.expected(what)),
        };
        self.advance();
        Ok(Name { text, offset })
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
        let outer = core::mem::replace(&mut self.syntax.in_brackets, true);
        self.expect(open)?;
        let mut items = Vec::new();
        while self.peek() != close.trim_matches('`') {
            items.push(item(self)?);
            if !self.eat(",") {
                break;
            }
        }
        self.syntax.in_brackets = outer;
        self.expect(close)?;
        Ok(items)
    }
}

pub(super) const PARENTHESES: [&str; 2] = ["`(`", "`)`"];
pub(super) const BRACKETS: [&str; 2] = ["`[`", "`]`"];

pub(super) fn type_named(name: &str) -> Option<Type> {
    Type::ALL.into_iter().find(|ty| ty.name() == name)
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
            let (digits, rest) = code.split_once('}')?;
            text = rest;
            name.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
        } else {
            text = escape.strip_prefix(['"', '\\'])?;
            name += &escape[..1];
        }
    }
}
