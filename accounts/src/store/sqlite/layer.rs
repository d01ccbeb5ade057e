//! The net effect of a run of batches, which is committed as one transaction.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use crate::store::staging::Value;
use crate::store::{FileId, Key, Seen, Sequence, SyncMode};

/// A scan passes over every deletion in its range, so a layer takes no more than about this many.
const MAX_DELETIONS: usize = 2048;

/// How much a layer gathers while nobody is waiting for it.
#[derive(Clone, Copy)]
pub struct Pace {
    /// How long a write stays in the open layer, to share a commit with later ones.
    pub linger: Duration,
    /// Writers wait once the open layer weighs this much.
    max_weight: usize,
    /// What a record weighs beyond its bytes.
    record_weight: usize,
}

impl Pace {
    /// It bounds the length of one commit, for which other sessions' output and the next sync may be waiting. Even a
    /// tiny record costs a search and may dirty a page.
    pub const BRISK: Self = Self { linger: Duration::from_millis(10), max_weight: 1 << 20, record_weight: 512 };
    /// Where nothing is ever synced, only memory sets a bound.
    const BULK: Self = Self { linger: Duration::from_secs(1), max_weight: 32 << 20, record_weight: 128 };

    pub fn of(sync: SyncMode) -> Self {
        if sync == SyncMode::Never { Self::BULK } else { Self::BRISK }
    }
}

#[derive(Default)]
pub struct Layer {
    pub files: BTreeMap<FileId, FileLayer>,
    pub records: usize,
    /// The part of `records` that is deletions.
    deletions: usize,
    bytes: usize,
}

/// One file's part of a layer.
#[derive(Default)]
pub struct FileLayer {
    pub records: BTreeMap<Key, Seen<Value>>,
    /// The file was made in this layer, so nothing beneath has records of it.
    pub created: bool,
    /// Some record may take the place of one whose value is in the table `large`.
    pub replaces_large: bool,
    pub latest: Sequence,
}

impl Layer {
    pub fn is_full(&self, pace: Pace) -> bool {
        self.bytes + self.records * pace.record_weight >= pace.max_weight || self.deletions >= MAX_DELETIONS
    }

    pub fn create(&mut self, file: FileId, sequence: Sequence) {
        self.files.insert(file, FileLayer { created: true, latest: sequence, ..FileLayer::default() });
    }

    pub fn set(&mut self, file: FileId, key: Key, new: Seen<Value>, replaces_large: bool) {
        let key_bytes = key.len();
        let bytes = |value: &Value| key_bytes + value.as_ref().map_or(0, |value| value.len());
        let layer = self.files.entry(file).or_default();
        layer.latest = new.sequence;
        layer.replaces_large |= replaces_large;
        self.bytes += bytes(&new.value);
        self.deletions += usize::from(new.value.is_none());
        match layer.records.insert(key, new) {
            Some(old) => {
                self.bytes -= bytes(&old.value);
                self.deletions -= usize::from(old.value.is_none());
            }
            None => self.records += 1,
        }
    }

    /// The record as this layer has it, or `None` if a lower layer must say.
    pub fn look_up(&self, file: FileId, key: &Key) -> Option<Seen<Option<&Arc<[u8]>>>> {
        let layer = self.files.get(&file)?;
        match layer.records.get(key) {
            Some(seen) => Some(Seen { value: seen.value.as_ref(), sequence: seen.sequence }),
            None => layer.created.then_some(Seen { value: None, sequence: layer.latest }),
        }
    }
}
