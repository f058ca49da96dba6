//! Values that display as JSON. Lists and objects are written as their items are made, since all of
//! them may not fit in memory, and so each can be displayed only once.

use std::cell::Cell;
use std::fmt::{Display, Write, from_fn};

pub fn string(text: &str) -> impl Display {
    from_fn(move |f| {
        f.write_char('"')?;
        let mut rest = text;
        while let Some(index) = rest.find(|c| c < ' ' || c == '"' || c == '\\') {
            f.write_str(&rest[..index])?;
            match rest.as_bytes()[index] {
                b'"' => f.write_str("\\\"")?,
                b'\\' => f.write_str("\\\\")?,
                b'\n' => f.write_str("\\n")?,
                b'\r' => f.write_str("\\r")?,
                b'\t' => f.write_str("\\t")?,
                0x08 => f.write_str("\\b")?,
                0x0c => f.write_str("\\f")?,
                other => write!(f, "\\u{other:04x}")?,
            }
            rest = &rest[index + 1..];
        }
        f.write_str(rest)?;
        f.write_char('"')
    })
}

pub fn or_null(value: Option<impl Display>) -> impl Display {
    from_fn(move |f| match &value {
        Some(value) => value.fmt(f),
        None => f.write_str("null"),
    })
}

pub fn list(items: impl IntoIterator<Item: Display>) -> impl Display {
    separated('[', items, ']')
}

pub fn object<'a, V: Display>(entries: impl IntoIterator<Item = (&'a str, V)>) -> impl Display {
    let entry = |(key, value): (&'a str, V)| from_fn(move |f| write!(f, "{}:{value}", string(key)));
    separated('{', entries.into_iter().map(entry), '}')
}

/// An object whose values differ in type.
pub fn record(fields: &[(&str, &dyn Display)]) -> String {
    object(fields.iter().copied()).to_string()
}

fn separated(open: char, items: impl IntoIterator<Item: Display>, close: char) -> impl Display {
    let items = Cell::new(Some(items));
    from_fn(move |f| {
        f.write_char(open)?;
        for (index, item) in items.take().into_iter().flatten().enumerate() {
            if index > 0 {
                f.write_char(',')?;
            }
            item.fmt(f)?;
        }
        f.write_char(close)
    })
}
