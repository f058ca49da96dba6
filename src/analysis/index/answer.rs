//! One iterator type for a query that has two ways to be answered.

pub(crate) enum Answer<S, I> {
    /// From lists that were written out within their budget.
    Stored(S),
    /// From the index that stands behind them.
    Indexed(I),
}

impl<S: Iterator, I: Iterator<Item = S::Item>> Iterator for Answer<S, I> {
    type Item = S::Item;

    #[inline]
    fn next(&mut self) -> Option<S::Item> {
        match self {
            Self::Stored(items) => items.next(),
            Self::Indexed(items) => items.next(),
        }
    }
}
