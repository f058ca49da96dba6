//! What can be wrong with a program.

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
