//! The rows and cells of a table, whichever way its columns are separated.

use crate::formats::{Fault, Problem};
use crate::ir::text::cursor::skip_to_line_end;
use std::borrow::Cow;

/// Later columns are read over, but not kept.
const MAX_COLUMNS: usize = 64;

/// A row that starts with one of these would pass for a comment, and be lost.
const SHEET_ERRORS: [&str; 6] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#DIV/0!"];

/// How many rows are looked at to find the separator.
const SAMPLE: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Separator {
    Char(char),
    /// Any run of spaces and tabs.
    Space,
}

impl Separator {
    /// If several fit, the first wins: the later ones are likelier to be part of a name.
    const ALL: [Self; 4] = [
        Self::Char('\t'),
        Self::Char(';'),
        Self::Char(','),
        Self::Space,
    ];

    fn is(self, c: char) -> bool {
        match self {
            Self::Char(own) => c == own,
            Self::Space => c.is_whitespace() && c != '\n',
        }
    }

    /// The one that gives the most rows two cells. Titles are at the top, so the later half counts.
    pub fn of(text: &str) -> Self {
        if let Some(rest) = text.trim_start_matches('"').strip_prefix("sep=")
            && let Some(declared) = rest.chars().next()
        {
            return Self::Char(declared);
        }
        let mut best = (0, Self::ALL[0]);
        for separator in Self::ALL {
            let rows = Rows::new(text, separator).map_while(Result::ok);
            let sample: Vec<_> = rows.take(SAMPLE).collect();
            let later = &sample[sample.len() / 2..];
            let fitting = later.iter().filter(|row| row.fits(separator)).count();
            let score = SAMPLE * fitting / later.len().max(1);
            if score > best.0 {
                best = (score, separator);
            }
        }
        best.1
    }
}

pub struct Row<'a> {
    pub offset: usize,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn filled_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cells[column].is_empty())
    }

    /// Whether it has two cells that do not look like the halves of a wrong split.
    fn fits(&self, separator: Separator) -> bool {
        let Some(first) = self.filled_columns().next() else {
            return false;
        };
        let first = self.cell(first);
        // As in networkx's `a b {'x': 1, 'y': 2}`, or in `0 1 2,5` with a decimal comma.
        let is_whole_row = separator != Separator::Space && {
            let mut words = first
                .split([' ', '\t', ','])
                .filter(|word| !word.is_empty());
            first.contains(" {") || words.clone().count() > 1 && words.all(is_number)
        };
        let is_fragment = first.starts_with([',', ';']) || first.ends_with([',', ';']);
        let is_wrong = is_whole_row || separator == Separator::Space && is_fragment;
        self.filled_columns().count() >= 2 && !is_wrong
    }
}

pub fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && cell.parse::<f64>().is_ok()
}

/// The rows that are neither empty nor comments.
#[derive(Clone)]
pub struct Rows<'a> {
    text: &'a str,
    rest: &'a str,
    separator: Separator,
    /// Whether a bracket on this line was left open, so that no other is searched to its end.
    is_unbalanced: bool,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        Self {
            text,
            rest: text,
            separator,
            is_unbalanced: false,
        }
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn skip_padding(&mut self) {
        let separator = self.separator;
        let is_padding = |c: char| Separator::Space.is(c) && separator != Separator::Char(c);
        self.rest = self.rest.trim_start_matches(is_padding);
    }

    fn row(&mut self) -> Result<Row<'a>, Fault> {
        self.skip_padding();
        self.is_unbalanced = false;
        let mut row = Row {
            offset: self.offset(),
            cells: Vec::new(),
        };
        if let Some(error) = SHEET_ERRORS
            .iter()
            .find(|error| self.rest.starts_with(**error))
        {
            return Err(Problem::expected("a node", error).at(row.offset));
        }
        if is_comment(self.rest) {
            self.rest = skip_to_line_end(self.rest);
        }
        loop {
            let cell = self.cell()?;
            if row.cells.len() < MAX_COLUMNS {
                row.cells.push(cell);
            }
            let mut chars = self.rest.chars();
            let end = chars.next();
            self.rest = chars.as_str();
            if matches!(end, None | Some('\n')) {
                return Ok(row);
            }
        }
    }

    /// Stops at the separator or the line's end. In brackets, as in `(0, 1)`, nothing separates.
    fn cell(&mut self) -> Result<Cow<'a, str>, Fault> {
        self.skip_padding();
        if self.rest.starts_with('"') {
            return self.quoted_cell();
        }
        let mut previous = ' ';
        let mut group_end = 0;
        for (index, c) in self.rest.char_indices() {
            if index < group_end {
                continue;
            }
            // After a word, `<` may well mean "less".
            let opens = matches!(c, '(' | '[' | '{') || c == '<' && previous == ' ';
            if opens && !self.is_unbalanced {
                let len = group_len(&self.rest[index..]);
                self.is_unbalanced = len.is_none();
                group_end = index + len.unwrap_or(0);
            }
            // A comment can follow a row, as in `a b # why`.
            let is_comment = c == '#'
                && previous.is_whitespace()
                && self.rest[index + 1..].starts_with(char::is_whitespace);
            if c == '\n' || self.separator.is(c) || is_comment {
                let (cell, rest) = self.rest.split_at(index);
                self.rest = if is_comment {
                    skip_to_line_end(rest)
                } else {
                    rest
                };
                return Ok(cell.trim_end().into());
            }
            previous = c;
        }
        let cell = self.rest.trim_end();
        self.rest = "";
        Ok(cell.into())
    }

    /// Two quotes in a row stand for one.
    fn quoted_cell(&mut self) -> Result<Cow<'a, str>, Fault> {
        let start = self.offset();
        while let Some(inside) = self.rest.strip_prefix('"') {
            let Some((_, rest)) = inside.split_once('"') else {
                return Err(Problem::Unclosed("quote").at(start));
            };
            self.rest = rest;
        }
        let cell = self.text[start + 1..self.offset() - 1].trim();
        if self.separator != Separator::Space {
            self.skip_padding();
        }
        let is_end = |c| c == '\n' || self.separator.is(c);
        if !self.rest.is_empty() && !self.rest.starts_with(is_end) {
            return Err(
                Problem::rule("this cell goes on after its closing quote").at(self.offset())
            );
        }
        Ok(if cell.contains(['"', '\r']) {
            cell.replace("\"\"", "\"").replace('\r', "").into()
        } else {
            cell.into()
        })
    }
}

/// The length of the bracket that starts `text` with all that it holds, if it closes on its line.
fn group_len(text: &str) -> Option<usize> {
    let open = *text.as_bytes().first()?;
    let close = match open {
        b'(' => b')',
        b'[' => b']',
        b'{' => b'}',
        _ => b'>',
    };
    let mut depth = 0_usize;
    let line = text.bytes().take_while(|&byte| byte != b'\n');
    for (index, byte) in line.enumerate() {
        depth += usize::from(byte == open);
        depth -= usize::from(byte == close);
        if depth == 0 {
            return Some(index + 1);
        }
    }
    None
}

/// `%1` may be a node, but `% ...` is a comment, as KONECT writes them.
fn is_comment(line: &str) -> bool {
    let after_percent = line.strip_prefix('%');
    line.starts_with('#')
        || line.starts_with("//")
        || line.starts_with("\"# ")
        || line.trim_start_matches('"').starts_with("sep=")
        || after_percent.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.row() {
                Ok(row) if row.filled_columns().next().is_none() => {}
                Ok(row) => return Some(Ok(row)),
                Err(fault) => {
                    self.rest = "";
                    return Some(Err(fault));
                }
            }
        }
        None
    }
}
