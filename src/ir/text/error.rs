//! What the parser reports.

use alloc::string::String;
use core::fmt;

/// A fault in IR text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseError {
    /// Its byte offset.
    pub offset: usize,
    /// Its line, from 1.
    pub line: usize,
    /// Its column in characters, from 1.
    pub column: usize,
    /// The fault.
    pub kind: ParseErrorKind,
}

/// Why IR text does not parse. A `what` is a phrase for people, and may be reworded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are as the variants describe them")]
pub enum ParseErrorKind {
    /// The grammar needs `what` where the text has `found`, which is empty at the end of a line.
    Expected { what: &'static str, found: String },
    /// A quoted name is not closed, or has a bad escape.
    BadQuote,
    /// Nothing defines this `name`.
    Undefined { what: &'static str, name: String },
    /// This `name` is defined twice.
    Redefined { what: &'static str, name: String },
    /// An instruction without a result is given a name.
    NoResult,
}

impl ParseError {
    pub(super) fn new(text: &str, offset: usize, kind: ParseErrorKind) -> Self {
        let lines = text[..offset].split('\n');
        let column = lines
            .clone()
            .next_back()
            .map_or(0, |line| line.chars().count())
            + 1;
        Self {
            offset,
            line: lines.count(),
            column,
            kind,
        }
    }
}

impl fmt::Display for ParseErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Expected { what, found } if found.is_empty() => {
                write!(f, "expected {what} before the end of the line")
            }
            Self::Expected { what, found } => write!(f, "expected {what}, found `{found}`"),
            Self::BadQuote => write!(f, "this quoted name is not closed, or has a bad escape"),
            Self::Undefined { what, name } => write!(f, "undefined {what} `{name}`"),
            Self::Redefined { what, name } => write!(f, "{what} `{name}` is defined twice"),
            Self::NoResult => write!(f, "this instruction has no result to name"),
        }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.kind)
    }
}

impl core::error::Error for ParseError {}
