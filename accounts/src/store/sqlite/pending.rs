//! Writes that can be read already, but are not yet in SQLite.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::Arc;

use super::HEADERS;
use super::layer::Layer;
use super::recent::Recent;
use super::writing::is_inline;
use crate::store::staging::{Header, Staged, Value, Write};
use crate::store::{FileId, Key, Seen, Sequence};
use crate::{Error, Result};

const SLIGHT_RECORDS: usize = 4096;

/// The state that callers and the committer share.
#[derive(Default)]
pub struct Pending {
    /// Takes new batches.
    pub open: Layer,
    /// In the committer's hands.
    pub committing: Option<Arc<Layer>>,
    /// Removed files that may still have records in a layer or in SQLite, with the batch that removed each.
    pub removed: BTreeMap<FileId, Sequence>,
    pub recent: Recent,
    /// The last batch applied.
    pub last: Sequence,
    /// The last batch that the committer has taken.
    pub taken: Sequence,
    /// The last batch that has left the layers for SQLite.
    pub retired: Sequence,
    /// Somebody is waiting for the open layer to be committed.
    pub hurry: bool,
    pub closing: bool,
    pub closed: bool,
    pub failure: Option<Error>,
}

/// Where the truth about a record is.
pub enum Lookup<'a> {
    Known(Seen<Option<&'a Arc<[u8]>>>),
    /// SQLite has it.
    Stored,
}

/// What the layers have to add to a scan.
pub struct Changes {
    pub records: Vec<(Key, Value)>,
    /// SQLite need not be asked.
    pub complete: bool,
    pub sequence: Sequence,
}

impl Pending {
    pub fn check_writable(&self) -> Result<()> {
        match &self.failure {
            Some(failure) => Err(failure.clone()),
            None if self.closing => Err(Error::Closed),
            None => Ok(()),
        }
    }

    /// Whether there is too little for a scratch store to make its database.
    pub fn is_slight(&self) -> bool {
        self.failure.is_none() && self.open.records < SLIGHT_RECORDS
    }

    /// Whether the committer has taken every batch.
    pub fn is_idle(&self) -> bool {
        self.last == self.taken
    }

    /// Moves a batch's effect into the open layer.
    pub fn add(&mut self, staged: &mut Staged, sequence: Sequence) {
        for &file in &staged.created {
            self.recent.create(file, sequence);
            self.open.create(file, sequence);
        }
        for ((file, key), Write { value, replaces }) in staged.writes.drain(..) {
            let (new, replaces_large) = (Seen { value, sequence }, !is_inline(&key, replaces));
            // The store's own tables have negative ids, and a cache of their own.
            if file.0 >= 0 {
                self.recent.set(file, &key, &new);
            }
            self.open.set(file, key, new, replaces_large);
        }
        for (&file, header) in &staged.headers {
            self.open.set(
                HEADERS,
                file.to_key().into(),
                Seen { value: header.and_then(Header::encode), sequence },
                false,
            );
            if header.is_none() {
                self.recent.remove(file);
                self.removed.insert(file, sequence);
            }
        }
        self.last = sequence;
    }

    pub fn look_up(&self, file: FileId, key: &Key) -> Lookup<'_> {
        let found = self.recent.look_up(file, key);
        let found = found.or_else(|| self.removed.get(&file).map(|&sequence| Seen { value: None, sequence }));
        let found = found.or_else(|| self.open.look_up(file, key));
        found.or_else(|| self.committing.as_ref()?.look_up(file, key)).map_or(Lookup::Stored, Lookup::Known)
    }

    /// Keeps what was read from SQLite since `retired` was noted. A change made meanwhile is still in the layers,
    /// unless one has left.
    pub fn remember(&mut self, file: FileId, records: impl Iterator<Item = (Key, Arc<[u8]>)>, retired: Sequence) {
        if self.retired != retired || self.failure.is_some() {
            return;
        }
        for (key, value) in records {
            if matches!(self.look_up(file, &key), Lookup::Stored) {
                self.recent.set(file, &key, &Seen { value: Some(value), sequence: Sequence::default() });
            }
        }
    }

    /// The changes to `file` from `from` on, as far as it takes to include `limit` records that exist.
    pub fn changes(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Changes {
        if let Some(&sequence) = self.removed.get(&file) {
            return Changes { records: Vec::new(), complete: true, sequence };
        }
        let layers = [self.committing.as_ref().and_then(|layer| layer.files.get(&file)), self.open.files.get(&file)];
        let from = from.map(Key::from);
        let [older, newer] = layers.map(|layer| {
            let records = layer.into_iter().flat_map(|layer| layer.records.range((from.as_ref(), Bound::Unbounded)));
            records.map(|(key, seen)| (key, &seen.value))
        });
        let mut records = Vec::new();
        let mut existing = 0;
        for (key, value) in overlay(older, newer) {
            if existing == limit {
                break;
            }
            existing += usize::from(value.is_some());
            records.push((key.clone(), value.clone()));
        }
        let layers = layers.iter().flatten();
        let complete = layers.clone().any(|layer| layer.created);
        Changes { records, complete, sequence: layers.map(|layer| layer.latest).max().unwrap_or_default() }
    }

    /// Forgets what will now never be committed, so that readers go on with what the disk really holds.
    pub fn fail(&mut self, failure: Error, committed: Sequence) {
        self.failure.get_or_insert(failure);
        self.open = Layer::default();
        self.committing = None;
        self.recent = Recent::default();
        self.removed.retain(|_, sequence| *sequence <= committed);
    }
}

/// Merges two sequences that are in key order. Where both have a key, `newer` wins.
fn overlay<K: Ord, V>(
    older: impl Iterator<Item = (K, V)>,
    newer: impl Iterator<Item = (K, V)>,
) -> impl Iterator<Item = (K, V)> {
    let (mut older, mut newer) = (older.peekable(), newer.peekable());
    std::iter::from_fn(move || {
        let Some((new, _)) = newer.peek() else { return older.next() };
        match older.peek().map(|(old, _)| old.cmp(new)) {
            Some(Ordering::Less) => older.next(),
            Some(Ordering::Equal) => {
                older.next();
                newer.next()
            }
            Some(Ordering::Greater) | None => newer.next(),
        }
    })
}
