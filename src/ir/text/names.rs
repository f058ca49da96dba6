//! Unique names from hints.

use super::lexer::is_word_char;
use alloc::{borrow::Cow, format, vec::Vec};
use core::fmt::{self, Display, Write};
use cranelift_entity::{EntityRef, SecondaryMap};
use hashbrown::HashMap;

pub(super) type Names<'a, E> = SecondaryMap<E, Cow<'a, str>>;

/// The first entity with each hint gets it as it is. Later ones get `hint.1`, `hint.2` and so on,
/// and those without a hint get `prefix` and a number.
pub(super) fn unique<'a, E: EntityRef>(
    prefix: &str,
    hints: impl Iterator<Item = (E, &'a str)>,
) -> Names<'a, E> {
    let mut names = Names::new();
    let mut unnamed = Vec::new();
    // Each hint, with the next number to try after it. Made-up names cannot collide with each other.
    let mut taken: HashMap<&str, u32> = HashMap::from([("", 0)]);
    for (entity, hint) in hints {
        match taken.try_insert(hint, 1) {
            Ok(_) => names[entity] = hint.into(),
            Err(_) => unnamed.push((entity, hint)),
        }
    }
    for (entity, hint) in unnamed {
        let spell = |number| {
            if hint.is_empty() {
                format!("{prefix}{number}")
            } else {
                format!("{hint}.{number}")
            }
        };
        let mut number = taken[hint];
        let mut name = spell(number);
        while taken.contains_key(&*name) {
            number += 1;
            name = spell(number);
        }
        taken.insert(hint, number + 1);
        names[entity] = name.into();
    }
    names
}

/// `name` as the lexer will read it back.
pub(super) fn quoted(name: &str) -> impl Display {
    fmt::from_fn(move |f| {
        if !name.is_empty() && name.chars().all(is_word_char) {
            return f.write_str(name);
        }
        f.write_char('"')?;
        for c in name.chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                _ if c.is_control() => write!(f, "{}", c.escape_unicode())?,
                _ => f.write_char(c)?,
            }
        }
        f.write_char('"')
    })
}
