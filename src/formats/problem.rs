//! What can be wrong with an input.

use std::borrow::Cow;

/// What is wrong with an input.
#[derive(Debug, thiserror::Error)]
pub enum Problem {
    #[error("expected {what}, found {}", if found.is_empty() { "nothing".into() } else { format!("`{found}`") })]
    Expected { what: &'static str, found: String },
    #[error("undefined {0} `{1}`")]
    Undefined(&'static str, String),
    #[error("{0} `{1}` is defined twice")]
    Redefined(&'static str, String),
    #[error("this {0} is never closed")]
    Unclosed(&'static str),
    #[error("past the limit of {0} {1}")]
    Limit(usize, &'static str),
    #[error("`{0}` belongs to Bril's {1} extension, which lindom does not support")]
    Extension(String, &'static str),
    #[error(
        "this looks like {0}, which lindom does not read; it reads its own IR and plain graphs, \
         Bril, CLIF, LLVM's text, DOT and edge lists"
    )]
    Foreign(&'static str),
    #[error("{0}")]
    Rule(Cow<'static, str>),
    /// What another layer found, in its own words.
    #[error("{0}")]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Problem {
    pub fn rule(message: impl Into<Cow<'static, str>>) -> Self {
        Self::Rule(message.into())
    }

    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }

    pub fn expected(what: &'static str, found: &str) -> Self {
        Self::Expected {
            what,
            found: found.into(),
        }
    }

    pub fn at(self, offset: usize) -> Fault {
        Fault {
            problem: self,
            offset: Some(offset),
        }
    }
}

/// A problem, and its byte offset in the input if it has one.
#[derive(Debug)]
pub struct Fault {
    pub problem: Problem,
    pub offset: Option<usize>,
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self {
            problem,
            offset: None,
        }
    }
}

impl From<crate::ir::ParseError> for Fault {
    fn from(error: crate::ir::ParseError) -> Self {
        Problem::other(error.kind.to_string()).at(error.offset)
    }
}

impl From<crate::ir::VerifyError> for Fault {
    fn from(error: crate::ir::VerifyError) -> Self {
        Self {
            offset: error.offset,
            problem: Problem::other(error),
        }
    }
}
