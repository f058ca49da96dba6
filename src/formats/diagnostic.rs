//! A problem, shown with its file, line and column.

use super::{Fault, Problem, printable, shorten};
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// About this many characters of the line are shown on each side of the mark.
const EXCERPT: usize = 60;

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
    /// A problem with a whole file.
    pub fn in_file(file: impl fmt::Display, problem: Problem) -> Box<Self> {
        Box::new(Self::new(&file.to_string(), "", problem.into()))
    }

    pub fn new(file: &str, text: &str, fault: Fault) -> Self {
        Self {
            file: file.into(),
            problem: fault.problem,
            place: fault.offset.map(|offset| Place::in_text(text, offset)),
        }
    }
}

impl Place {
    fn in_text(text: &str, offset: usize) -> Self {
        let (head, tail) = text.split_at(text.floor_char_boundary(offset));
        let before = head.rsplit('\n').next().unwrap_or("");
        let after = tail.lines().next().unwrap_or("");
        let shown_before = match before.char_indices().nth_back(EXCERPT) {
            Some((start, _)) if start > 0 => format!("...{}", &before[start..]),
            _ => before.into(),
        };
        let tidy = |text: &str| printable(&text.replace('\t', " ")).into_owned();
        Self {
            line: head.split('\n').count(),
            column: before.chars().count() + 1,
            before: tidy(&shown_before),
            after: tidy(&shorten(after, EXCERPT)),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = printable(&self.file);
        // The message may quote the input, whose words can be of any length.
        let message = self.problem.to_string();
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
