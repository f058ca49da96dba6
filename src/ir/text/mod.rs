//! The text form. docs/ir.md has its grammar.

mod body;
pub(crate) mod cursor;
mod error;
mod lexer;
mod names;
mod parser;
mod printer;
mod scope;

pub use error::{ParseError, ParseErrorKind};
pub use printer::Printer;

use core::fmt::{self, Display};

/// The items, with commas between.
pub(super) fn commas(items: impl IntoIterator<Item: Display> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        let mut separator = "";
        for item in items.clone() {
            write!(f, "{separator}{item}")?;
            separator = ", ";
        }
        Ok(())
    })
}
