//! Tokens, and errors that know their line.

use std::fmt;

#[derive(Debug)]
pub enum Error {
    Expected { line: usize, what: &'static str },
    Undefined { line: usize, name: String },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Expected { line, what } => write!(f, "line {line}: expected {what}"),
            Self::Undefined { line, name } => write!(f, "line {line}: `{name}` is not defined"),
        }
    }
}

impl std::error::Error for Error {}

/// A token and its line.
pub type Token<'a> = (&'a str, usize);

pub fn undefined((name, line): Token) -> Error {
    Error::Undefined {
        line,
        name: name.into(),
    }
}

/// The tokens still to come, the next one last.
#[derive(Clone)]
pub struct Tokens<'a> {
    stack: Vec<Token<'a>>,
    end: Token<'a>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Self {
        let mut stack = Vec::new();
        for (line, number) in source.trim_start_matches('\u{feff}').lines().zip(1..) {
            let mut rest = line.split('#').next().unwrap_or("").trim();
            while !rest.is_empty() {
                let word = rest
                    .find(|c: char| !c.is_alphanumeric() && c != '_')
                    .unwrap_or(rest.len());
                let is_pair = ["==", "!=", "<=", ">="]
                    .iter()
                    .any(|pair| rest.starts_with(pair));
                let (token, after) = rest.split_at(if is_pair {
                    2
                } else {
                    word.max(rest.ceil_char_boundary(1))
                });
                stack.push((token, number));
                rest = after.trim_start();
            }
        }
        stack.reverse();
        Self {
            stack,
            end: ("", source.lines().count()),
        }
    }

    pub fn peek(&self) -> Token<'a> {
        self.stack.last().copied().unwrap_or(self.end)
    }

    pub fn next(&mut self) -> Token<'a> {
        self.stack.pop().unwrap_or(self.end)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.stack.pop_if(|token| token.0 == text).is_some()
    }

    pub fn expected(&self, what: &'static str) -> Error {
        Error::Expected {
            line: self.peek().1,
            what,
        }
    }

    pub fn expect(&mut self, text: &'static str) -> Result<(), Error> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(text))
        }
    }

    pub fn name(&mut self) -> Result<Token<'a>, Error> {
        if self.peek().0.starts_with(char::is_alphabetic) {
            Ok(self.next())
        } else {
            Err(self.expected("a name"))
        }
    }

    /// `fn name(a, b)`.
    pub fn header(&mut self) -> Result<(&'a str, Vec<&'a str>), Error> {
        self.expect("fn")?;
        let (name, mut params) = (self.name()?.0, Vec::new());
        self.expect("(")?;
        while !self.eat(")") {
            if !params.is_empty() {
                self.expect(",")?;
            }
            params.push(self.name()?.0);
        }
        Ok((name, params))
    }
}
