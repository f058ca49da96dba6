//! From source text to tokens. Nothing here has to do with lindom.

use crate::error::Error;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// It is empty at the end of the source.
    pub text: &'a str,
    pub line: usize,
}

impl Token<'_> {
    pub fn undefined(self) -> Error {
        Error::Undefined {
            line: self.line,
            name: self.text.into(),
        }
    }
}

/// `fn name(a, b)`.
pub struct Header<'a> {
    pub name: &'a str,
    pub params: Vec<&'a str>,
}

#[derive(Clone)]
pub struct Tokens<'a> {
    /// The tokens still to come, with the next one last.
    stack: Vec<Token<'a>>,
    end: Token<'a>,
}

/// A token is a word, a comparison of two characters, or any other single character.
fn token_len(code: &str) -> usize {
    let is_word_char = |c: char| c.is_alphanumeric() || c == '_';
    if code.starts_with(is_word_char) {
        code.find(|c| !is_word_char(c)).unwrap_or(code.len())
    } else if matches!(code.get(..2), Some("==" | "!=" | "<=" | ">=")) {
        2
    } else {
        code.ceil_char_boundary(1)
    }
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Self {
        let source = source.trim_start_matches('\u{feff}');
        let mut stack = Vec::new();
        for (line, text) in (1..).zip(source.lines()) {
            let without_comment = text.split('#').next().unwrap_or("");
            let mut code = without_comment.trim();
            while !code.is_empty() {
                let (text, rest) = code.split_at(token_len(code));
                stack.push(Token { text, line });
                code = rest.trim_start();
            }
        }
        stack.reverse();
        let end = Token {
            text: "",
            line: source.lines().count(),
        };
        Self { stack, end }
    }

    pub fn is_empty(&self) -> bool {
        self.stack.is_empty()
    }

    pub fn peek(&self) -> Token<'a> {
        self.stack.last().copied().unwrap_or(self.end)
    }

    pub fn next(&mut self) -> Token<'a> {
        self.stack.pop().unwrap_or(self.end)
    }

    /// Takes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        self.stack.pop_if(|token| token.text == text).is_some()
    }

    pub fn expected(&self, what: &'static str) -> Error {
        Error::Expected {
            line: self.peek().line,
            what,
        }
    }

    pub fn expect(&mut self, text: &'static str) -> Result<(), Error> {
        if !self.eat(text) {
            return Err(self.expected(text));
        }
        Ok(())
    }

    pub fn name(&mut self) -> Result<Token<'a>, Error> {
        if !self.peek().text.starts_with(char::is_alphabetic) {
            return Err(self.expected("a name"));
        }
        Ok(self.next())
    }

    pub fn header(&mut self) -> Result<Header<'a>, Error> {
        self.expect("fn")?;
        let name = self.name()?.text;
        let mut params = Vec::new();
        self.expect("(")?;
        while !self.eat(")") {
            if !params.is_empty() {
                self.expect(",")?;
            }
            params.push(self.name()?.text);
        }
        Ok(Header { name, params })
    }
}
