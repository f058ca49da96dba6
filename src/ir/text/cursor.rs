//! A place in a text, one token ahead. The readers of our IR, Bril, DOT, CLIF and JSON share it.

/// How one language splits its text into tokens.
pub(crate) trait Syntax: Clone + Default {
    type Error;

    /// `text` from its next token on, without space and comments.
    fn skip<'a>(&self, text: &'a str) -> &'a str;

    /// The length of the token that starts `text`, which is not empty.
    fn token_len(text: &str) -> usize;

    /// The error for a next token that is not `what` it should be.
    fn expected(cursor: &Cursor<Self>, what: &'static str) -> Self::Error;

    fn is_same(token: &str, wanted: &str) -> bool {
        token == wanted
    }
}

#[derive(Clone)]
pub(crate) struct Cursor<'a, S> {
    text: &'a str,
    token: &'a str,
    offset: usize,
    pub syntax: S,
}

impl<'a, S: Syntax> Cursor<'a, S> {
    /// Stands before the first token from `offset` on.
    pub fn starting_at(text: &'a str, offset: usize) -> Self {
        let mut cursor = Self {
            text,
            token: "",
            offset,
            syntax: S::default(),
        };
        cursor.advance();
        cursor
    }

    /// The whole text.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The next token, as it is written. It is empty at the end of the text.
    pub fn peek(&self) -> &'a str {
        self.token
    }

    /// The token after the next.
    pub fn peek_second(&self) -> &'a str {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.token
    }

    /// Where the next token starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> &'a str {
        let rest = self
            .syntax
            .skip(&self.text[self.offset + self.token.len()..]);
        let len = if rest.is_empty() {
            0
        } else {
            S::token_len(rest)
        };
        self.offset = self.text.len() - rest.len();
        core::mem::replace(&mut self.token, &rest[..len])
    }

    pub fn is(&self, token: &str) -> bool {
        S::is_same(self.token, token)
    }

    /// Takes the next token if it is this one.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.is(token);
        if found {
            self.advance();
        }
        found
    }

    /// Like `eat`, but an error otherwise. `quoted` is the token in backticks, as the error shows it.
    pub fn expect(&mut self, quoted: &'static str) -> Result<(), S::Error> {
        if self.eat(quoted.trim_matches('`')) {
            Ok(())
        } else {
            Err(self.expected(quoted))
        }
    }

    pub fn expected(&self, what: &'static str) -> S::Error {
        S::expected(self, what)
    }
}

/// `text` from its first line break on.
pub(crate) fn skip_to_line_end(text: &str) -> &str {
    &text[text.find('\n').unwrap_or(text.len())..]
}

/// `text` without the space, and the comments from `marker` to a line's end, that it starts with.
pub(crate) fn skip_space(mut text: &str, is_space: impl Fn(char) -> bool, marker: char) -> &str {
    loop {
        text = text.trim_start_matches(&is_space);
        if !text.starts_with(marker) {
            return text;
        }
        text = skip_to_line_end(text);
    }
}

/// The length of the first character of `text` and of the word characters that follow it.
pub(crate) fn word_len(text: &str, is_word_char: impl Fn(char) -> bool) -> usize {
    let first = char_len(text);
    let rest = text[first..].find(|c| !is_word_char(c));
    rest.map_or(text.len(), |len| first + len)
}

pub(crate) fn char_len(text: &str) -> usize {
    text.chars().next().map_or(0, char::len_utf8)
}

/// The length of the string in double quotes that starts `text`, if it is closed before a byte
/// that `is_forbidden`. A backslash escapes the next character.
pub(crate) fn quoted_len(text: &str, is_forbidden: impl Fn(u8) -> bool) -> Option<usize> {
    let mut is_escaped = false;
    for (index, byte) in text.bytes().enumerate().skip(1) {
        if is_forbidden(byte) {
            return None;
        }
        if byte == b'"' && !is_escaped {
            return Some(index + 1);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}
