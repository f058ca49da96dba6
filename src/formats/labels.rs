//! Finding functions and blocks by the names that people know, which may be only in labels.

use super::{BlockId, Fault, Flow, Repeats};
use hashbrown::HashSet;

/// The names that a picture shows, where the file's own are ids such as `Node0x55a3`.
#[derive(Default)]
pub struct Labels {
    pub function: Option<String>,
    /// As [`Flow::is_repeat`], for `function`.
    pub is_repeat: bool,
    /// By block. It may be shorter than the blocks, and an empty name is none.
    pub blocks: Vec<String>,
}

impl<'a> Flow<'a> {
    /// Adds a count to each of its names that an earlier function has.
    pub fn number_repeats(&mut self, names: &mut Repeats<'a>, labels: &mut Repeats<'a>) {
        let name = names.distinct(self.name.clone());
        self.is_repeat = name != self.name;
        self.name = name;
        if let Some(label) = &mut self.labels.function {
            let distinct = labels.distinct(label.clone().into());
            self.labels.is_repeat = distinct != *label;
            *label = distinct.into();
        }
    }

    /// Its name as the reader gave it, which programs match against their own.
    pub fn given_name(&self) -> &str {
        if self.is_repeat {
            without_count(&self.name)
        } else {
            &self.name
        }
    }

    /// Whether this is the function of that name. `f` also names its repeats, such as `f#2`.
    pub fn is_called(&self, name: &str) -> bool {
        self.is_called_exactly(name) || self.own_names().any(|own| without_count(own) == name)
    }

    pub fn is_called_exactly(&self, name: &str) -> bool {
        self.own_names()
            .any(|own| own == name || own == without_sigil(name))
    }

    fn own_names(&self) -> impl Iterator<Item = &str> {
        self.labels
            .function
            .as_deref()
            .into_iter()
            .chain([&*self.name])
    }

    /// The block with this id, or else the only one with this label.
    pub fn find(&self, name: &str) -> Result<BlockId, Fault> {
        for spelling in [name, without_sigil(name)] {
            if let Some(block) = self.ids().find(|&id| self.block(id) == spelling) {
                return Ok(block);
            }
        }
        let mut labelled = self.blocks_labelled(|label| label == name);
        if labelled.is_empty() {
            labelled = self.blocks_labelled(|label| essence(label) == essence(name));
        }
        match labelled[..] {
            [] => Err(self.fault(format!("there is no block `{name}`"))),
            [only] => Ok(only),
            [first, second, ..] => Err(self.fault(format!(
                "`{}` and `{}` both have the label `{name}`; name one by its id",
                self.block(first),
                self.block(second)
            ))),
        }
    }

    fn blocks_labelled(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<BlockId> {
        let labels = self.ids().zip(&self.labels.blocks);
        let wanted = labels.filter(|(_, label)| !label.is_empty() && is_wanted(label));
        wanted.map(|(block, _)| block).collect()
    }

    /// Exchanges ids and labels. A label that is taken gets its block's id added, so that names
    /// stay distinct.
    pub fn use_labels(&mut self) {
        if let Some(label) = self.labels.function.take() {
            let id = std::mem::replace(&mut self.name, label.into());
            self.labels.function = Some(id.into());
            std::mem::swap(&mut self.is_repeat, &mut self.labels.is_repeat);
        }
        let mut taken = HashSet::new();
        for (block, label) in self.blocks.iter_mut().zip(&mut self.labels.blocks) {
            let mut name = std::mem::replace(label, block.to_string());
            if name.is_empty() {
                name = block.to_string();
            }
            while !taken.insert(name.clone()) {
                name = format!("{name} ({block})");
            }
            *block = name.into();
        }
    }
}

/// `f`, for a repeat such as `f#2`.
fn without_count(name: &str) -> &str {
    match name.rsplit_once('#') {
        Some((base, count)) if count.parse::<u32>().is_ok() => base,
        _ => name,
    }
}

/// People paste names as their files spell them.
fn without_sigil(name: &str) -> &str {
    name.strip_prefix(['%', '@', '.']).unwrap_or(name)
}

/// `<bb 3>`, `bb3` and `3` are one block to GCC and to rustc.
fn essence(name: &str) -> &str {
    let name = without_sigil(name).trim_matches(['<', '>', ':']);
    name.strip_prefix("bb").unwrap_or(name).trim_start()
}
