//! The records that this host has locked. No other can change them, so they are read from memory, and a write to them
//! can be answered ahead of its commit.

use super::{HashMap, HashSet};
use crate::store::staging::Value;
use crate::store::{Batch, FileId, Key, LockName, Operation, Seen, Sequence};

/// A larger record is not kept.
pub const MAX_KEPT_BYTES: usize = 16 << 10;
const MAX_KEPT_RECORDS: usize = 4096;

pub type Place = (FileId, Key);

#[derive(Default)]
pub struct Kept {
    records: HashMap<Place, Record>,
    /// Where the open round has answered a write, even if the lock has gone since.
    promised: HashSet<Place>,
}

struct Record {
    lock: LockName,
    /// `None` while a write to it has no answer.
    value: Option<Seen<Value>>,
}

/// Where a record is to be read.
pub enum Source {
    Memory(Seen<Value>),
    /// In the database, once the writer has done what it has in hand.
    Writer,
    Database,
}

impl Kept {
    pub fn source(&self, place: &Place) -> Source {
        match self.records.get(place) {
            Some(Record { value: Some(value), .. }) => Source::Memory(value.clone()),
            None if !self.promised.contains(place) => Source::Database,
            _ => Source::Writer,
        }
    }

    pub fn keep(&mut self, place: Place, lock: LockName, value: Value) {
        if self.records.len() < MAX_KEPT_RECORDS && is_small(&value) {
            self.records.insert(place, Record { lock, value: Some(super::committed(value)) });
        }
    }

    pub fn forget(&mut self, place: &Place) {
        self.records.remove(place);
    }

    pub fn expect_writes(&mut self, batch: &Batch) {
        for (place, _) in writes(batch) {
            self.records.entry(place).and_modify(|record| record.value = None);
        }
    }

    /// Whether a batch would come to the same if a failure made the writer do it again, after other hosts' rounds.
    pub fn covers(&self, batch: &Batch) -> bool {
        let is_kept = |(place, value): &(Place, &Value)| is_small(value) && self.records.contains_key(place);
        let is_plain = batch.conditions.is_empty() && batch.empty.is_empty() && !batch.announced;
        is_plain
            && (1..).contains(&batch.operations.len())
            && writes(batch).filter(is_kept).count() == batch.operations.len()
    }

    /// Takes in a batch that it [covers](Self::covers).
    pub fn promise(&mut self, batch: &Batch, sequence: Sequence) {
        for (place, value) in writes(batch) {
            self.promised.insert(place.clone());
            self.records.entry(place).and_modify(|record| record.value = Some(Seen { value: value.clone(), sequence }));
        }
    }

    /// The lock under which a record is kept.
    pub fn lock(&self, place: &Place) -> Option<&LockName> {
        self.records.get(place).map(|record| &record.lock)
    }

    /// Takes in what a round has committed. A record that has no `Value` is too large.
    pub fn commit<'a>(&mut self, records: impl Iterator<Item = (&'a Place, Option<&'a Value>)>) {
        self.promised.clear();
        for (place, value) in records {
            match (self.records.get_mut(place), value.filter(|value| is_small(value))) {
                (Some(record), Some(value)) => record.value = Some(super::committed(value.clone())),
                (Some(_), None) => self.forget(place),
                (None, _) => {}
            }
        }
    }
}

/// Each record that a batch writes or deletes.
pub fn writes(batch: &Batch) -> impl Iterator<Item = (Place, &Value)> {
    batch.operations.iter().filter_map(|operation| match operation {
        Operation::Set { file, key, value } => Some(((*file, key.clone()), value)),
        _ => None,
    })
}

fn is_small(value: &Value) -> bool {
    value.as_ref().is_none_or(|value| value.len() <= MAX_KEPT_BYTES)
}
