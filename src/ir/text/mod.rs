//! The text form. docs/ir.md has its grammar.

mod body;
pub(crate) mod cursor;
mod error;
mod lexer;
mod names;
mod parser;
mod printer;

pub use error::{ParseError, ParseErrorKind};
pub use printer::Printer;

use core::fmt::{self, Display};

/// The items, with commas between.
pub(super) fn commas(items: impl IntoIterator<Item: Display> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        let mut items = items.clone().into_iter().enumerate();
        items
            .try_for_each(|(index, item)| write!(f, "{}{item}", if index == 0 { "" } else { ", " }))
    })
}
