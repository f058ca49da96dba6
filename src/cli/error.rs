//! What can go wrong, and how it is shown.

use crate::progress;
use anstream::eprintln;
use clap::builder::styling::{AnsiColor, Style};
use std::borrow::Cow;
use std::process::ExitCode;
use std::{fmt, io};
use unicode_width::UnicodeWidthStr;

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

impl From<lindom::ir::ParseError> for Fault {
    fn from(error: lindom::ir::ParseError) -> Self {
        Problem::other(error.kind.to_string()).at(error.offset)
    }
}

impl From<lindom::ir::VerifyError> for Fault {
    fn from(error: lindom::ir::VerifyError) -> Self {
        Self {
            offset: error.offset,
            problem: Problem::other(error),
        }
    }
}

/// A problem with the place where it is, ready to print.
#[derive(Debug)]
pub struct Diagnostic {
    file: String,
    problem: Problem,
    place: Option<Place>,
}

#[derive(Debug)]
struct Place {
    line: usize,
    column: usize,
    /// A short part of the line, on each side of the mark.
    before: String,
    after: String,
}

impl Diagnostic {
    pub fn new(file: &str, text: &str, Fault { problem, offset }: Fault) -> Self {
        let place = offset.map(|offset| {
            let (head, tail) = text.split_at(text.floor_char_boundary(offset));
            let (before, after) = (
                head.rsplit('\n').next().unwrap_or(""),
                tail.lines().next().unwrap_or(""),
            );
            let skipped = before
                .char_indices()
                .rev()
                .nth(60)
                .map_or(0, |(index, _)| index);
            Place {
                line: head.split('\n').count(),
                column: before.chars().count() + 1,
                before: format!(
                    "{}{}",
                    if skipped > 0 { "..." } else { "" },
                    printable(&before[skipped..].replace('\t', " "))
                ),
                after: printable(&shorten(after, 60).replace('\t', " ")).into(),
            }
        });
        Self {
            file: file.into(),
            problem,
            place,
        }
    }

    pub fn warn(&self) {
        complain(AnsiColor::Yellow, "warning", self);
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, message) = (printable(&self.file), self.problem.to_string());
        let words: Vec<_> = message
            .split(' ')
            .take(200)
            .map(|word| shorten(word, 100))
            .collect();
        let message = printable(&shorten(&words.join(" "), 700)).into_owned();
        let Some(Place {
            line,
            column,
            before,
            after,
        }) = &self.place
        else {
            return write!(f, "{file}: {message}");
        };
        let gutter = " ".repeat(line.to_string().len());
        write!(
            f,
            "{file}:{line}:{column}: {message}\n {line} | {before}{after}\n {gutter} | {}^",
            " ".repeat(before.width())
        )
    }
}

/// At most `most` characters of `text`, and a sign if there were more.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    text.char_indices()
        .nth(most)
        .map_or(text.into(), |(end, _)| {
            format!("{}...", &text[..end]).into()
        })
}

/// `text` with control characters spelled out, so that it cannot steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars()
        .map(|c| {
            if c.is_control() {
                c.escape_debug().to_string()
            } else {
                c.into()
            }
        })
        .collect()
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Input(Box<Diagnostic>),
    #[error("{0}")]
    Usage(String),
    #[error("cannot write the output: {0}")]
    Write(#[from] io::Error),
    /// Errors were shown as they came up, and the work went on.
    #[error("some inputs failed")]
    Reported,
}

impl Error {
    /// An error about a whole file.
    pub fn in_file(file: impl fmt::Display, problem: Problem) -> Self {
        Self::Input(Diagnostic::new(&file.to_string(), "", problem.into()).into())
    }

    pub fn report(&self) {
        complain(AnsiColor::Red, "error", self);
    }

    pub fn exit(self) -> ExitCode {
        match &self {
            Self::Write(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::Reported => {}
            _ => self.report(),
        }
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }
}

fn complain(color: AnsiColor, label: &str, message: &dyn fmt::Display) {
    let style = Style::new().bold().fg_color(Some(color.into()));
    progress::suspend(|| eprintln!("{style}{label}:{style:#} {message}"));
}
