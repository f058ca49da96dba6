//! The reads and writes of each variable, and what can be settled inside single blocks.

use super::answers::{Answers, Definition, ReadId, VariableId, WriteId};
use crate::graph::storage::NodeSet;
use crate::graph::{Id, Node};
use alloc::vec::Vec;
use core::iter::successors;
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{Keys, PrimaryMap};

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Read(ReadId),
    Write(WriteId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct AccessId(u32);
cranelift_entity::entity_impl!(AccessId);

#[derive(Clone, Debug)]
struct Access {
    block: Id,
    kind: Kind,
    /// The next access to the same variable.
    next: PackedOption<AccessId>,
}

#[derive(Clone, Debug)]
struct Ends {
    first: AccessId,
    last: AccessId,
}

/// A linked list of accesses for each variable, in the order given.
#[derive(Clone, Debug, Default)]
pub(super) struct Accesses {
    all: PrimaryMap<AccessId, Access>,
    by_variable: PrimaryMap<VariableId, Ends>,
}

impl Accesses {
    pub fn clear(&mut self) {
        self.all.clear();
        self.by_variable.clear();
    }

    /// `variable` is one that has an access already, or else the next number.
    #[inline]
    pub fn push(&mut self, variable: VariableId, block: Id, kind: Kind) {
        let access = self.all.push(Access {
            block,
            kind,
            next: None.into(),
        });
        if let Some(ends) = self.by_variable.get_mut(variable) {
            self.all[ends.last].next = access.into();
            ends.last = access;
        } else {
            self.by_variable.push(Ends {
                first: access,
                last: access,
            });
        }
    }

    pub fn variables(&self) -> Keys<VariableId> {
        self.by_variable.keys()
    }

    #[inline]
    fn of(&self, variable: VariableId) -> impl Iterator<Item = &Access> {
        let first = &self.all[self.by_variable[variable].first];
        successors(Some(first), |access| Some(&self.all[access.next.expand()?]))
    }
}

/// A read that no write precedes in its own block.
#[derive(Clone, Copy, Debug)]
pub(super) struct ExposedRead<B> {
    pub block: B,
    pub read: ReadId,
}

/// One variable as other blocks see it. `B` numbers the blocks.
#[derive(Clone, Debug, Default)]
pub(super) struct Summary<B> {
    /// The blocks that write it.
    pub writers: NodeSet<B>,
    /// The last write of each, by its position.
    pub last_writes: Vec<WriteId>,
    pub exposed_reads: Vec<ExposedRead<B>>,
}

impl<B: Node> Summary<B> {
    /// Summarizes `variable`, and answers each read that follows a write in its own block. Blocks
    /// for which `number` gives nothing are left out.
    #[inline]
    pub fn compute(
        &mut self,
        accesses: &Accesses,
        variable: VariableId,
        number: impl Fn(Id) -> Option<B>,
        answers: &mut Answers,
    ) {
        self.writers.clear();
        self.last_writes.clear();
        self.exposed_reads.clear();
        for access in accesses.of(variable) {
            let Some(block) = number(access.block) else {
                continue;
            };
            match (access.kind, self.writers.position(block)) {
                (Kind::Read(read), Some(writer)) => {
                    answers.reads[read] = Definition::Write(self.last_writes[writer]);
                }
                (Kind::Read(read), None) => self.exposed_reads.push(ExposedRead { block, read }),
                (Kind::Write(write), Some(writer)) => self.last_writes[writer] = write,
                (Kind::Write(write), None) => {
                    self.writers.insert(block);
                    self.last_writes.push(write);
                }
            }
        }
    }

    #[inline]
    pub fn last_write(&self, block: B) -> Option<WriteId> {
        Some(self.last_writes[self.writers.position(block)?])
    }
}
