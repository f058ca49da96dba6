//! A problem, shown with its file, line and column.

use super::{Fault, Problem, printable, shorten};
use std::fmt;
use unicode_width::UnicodeWidthStr;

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
