//! Names that may be used before they are defined, as blocks and values may.

use super::lexer::{Lexer, Name, Parsed};
use alloc::borrow::Cow;
use hashbrown::HashMap;

struct Binding<E> {
    entity: E,
    /// The offset of its first use, while it is not yet defined.
    pending_use: Option<usize>,
}

pub(super) struct Scope<'a, E> {
    what: &'static str,
    bindings: HashMap<Cow<'a, str>, Binding<E>>,
}

impl<'a, E: Copy> Scope<'a, E> {
    pub fn new(what: &'static str) -> Self {
        Self {
            what,
            bindings: HashMap::new(),
        }
    }

    /// The entity of this name, which `create` makes if the name is new.
    pub fn mention(&mut self, name: Name<'a>, create: impl FnOnce(&str) -> E) -> E {
        self.binding(name, create).entity
    }

    pub fn define(
        &mut self,
        lexer: &Lexer,
        name: Name<'a>,
        create: impl FnOnce(&str) -> E,
    ) -> Parsed<E> {
        let binding = self.binding(name.clone(), create);
        if binding.pending_use.take().is_some() {
            return Ok(binding.entity);
        }
        Err(lexer.redefined(self.what, name))
    }

    /// Fails at the first use of a name that was never defined.
    pub fn finish(self, lexer: &Lexer) -> Parsed<()> {
        let undefined = self.bindings.into_iter().filter_map(|(text, binding)| {
            let offset = binding.pending_use?;
            Some(Name { text, offset })
        });
        match undefined.min_by_key(|name| name.offset) {
            Some(first) => Err(lexer.undefined(self.what, first)),
            None => Ok(()),
        }
    }

    fn binding(&mut self, name: Name<'a>, create: impl FnOnce(&str) -> E) -> &mut Binding<E> {
        self.bindings
            .entry(name.text)
            .or_insert_with_key(|text| Binding {
                entity: create(text),
                pending_use: Some(name.offset),
            })
    }
}
