//! Checks a batch and works out its effect, sizes included, without changing anything. Both stores go by this.

use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};

use super::{Batch, Condition, FileId, Key, MAX_VALUE_BYTES, Operation, Outcome, RECORD_OVERHEAD};
use crate::Result;

/// The room of a batch with more entries than this is not kept for the next.
const MAX_KEPT_ENTRIES: usize = 64;

/// A record's new value, or `None` if it is deleted.
pub type Value = Option<Arc<[u8]>>;

/// What a store has before the batch.
pub trait Ground {
    fn holds(&self, condition: &Condition) -> Result<bool>;

    /// The length of a record's value, in a file that exists.
    fn length(&self, file: FileId, key: &Key) -> Result<Option<usize>>;

    fn header(&mut self, file: FileId) -> Result<Option<Header>>;
}

/// What a store knows of a file.
#[derive(Clone, Copy)]
pub struct Header {
    pub bytes: u64,
    pub owner: Option<FileId>,
}

/// The effect of a batch that passed its checks.
#[derive(Default)]
pub struct Staged {
    pub created: IndexSet<FileId, RandomState>,
    pub writes: IndexMap<(FileId, Key), Write, RandomState>,
    /// The headers that it changes; `None` for a file that it removes.
    pub headers: IndexMap<FileId, Option<Header>, RandomState>,
    /// The bytes that it adds to the files with a ceiling.
    pub growth: u64,
}

/// What becomes of one record.
pub struct Write {
    pub value: Value,
    /// The old value is no longer than this.
    pub replaces: usize,
}

impl Staged {
    /// Becomes the effect of `batch`, unless that is refused.
    #[inline]
    pub fn stage(&mut self, batch: Batch, ground: &mut impl Ground) -> Result<Outcome> {
        if self.writes.capacity().max(self.headers.capacity()) > MAX_KEPT_ENTRIES {
            *self = Self::default();
        }
        self.created.clear();
        self.writes.clear();
        self.headers.clear();
        Staging { ground, staged: self }.stage(batch)
    }
}

struct Staging<'a, G> {
    ground: &'a mut G,
    staged: &'a mut Staged,
}

impl<G: Ground> Staging<'_, G> {
    fn stage(mut self, batch: Batch) -> Result<Outcome> {
        for condition in &batch.conditions {
            if !self.ground.holds(condition)? {
                return Ok(Outcome::Conflict);
            }
        }
        for file in batch.empty {
            if self.bytes(file)? > 0 {
                return Ok(Outcome::Conflict);
            }
        }
        let (mut ceilings, mut before, mut after) = (batch.ceilings, 0, 0);
        for (file, ceiling) in &mut ceilings {
            let bytes = self.bytes(*file)?;
            (*ceiling, before) = (bytes.max(*ceiling), before + bytes);
        }
        for operation in batch.operations {
            let possible = match operation {
                Operation::Create { file, owner } => self.create(file, owner)?,
                Operation::Remove { file } => self.remove(file)?,
                Operation::Set { file, key, value } => self.set(file, key, value)?,
            };
            if !possible {
                return Ok(Outcome::Conflict);
            }
        }
        for (file, ceiling) in ceilings {
            match self.bytes(file)? {
                bytes if bytes > ceiling => return Ok(Outcome::Full),
                bytes => after += bytes,
            }
        }
        self.staged.growth = after.saturating_sub(before);
        Ok(Outcome::Applied)
    }

    fn create(&mut self, file: FileId, owner: Option<FileId>) -> Result<bool> {
        if file <= FileId::LAST_FIXED || self.header(file)?.is_some() {
            return Ok(false);
        }
        if let Some(owner) = owner
            && self.header(owner)?.is_none()
        {
            return Ok(false);
        }
        self.staged.headers.insert(file, Some(Header { bytes: 0, owner }));
        self.staged.created.insert(file);
        Ok(true)
    }

    fn remove(&mut self, file: FileId) -> Result<bool> {
        let Some(header) = self.header(file)? else { return Ok(false) };
        self.charge(file, header.bytes, 0)?;
        self.staged.headers.insert(file, None);
        Ok(true)
    }

    fn set(&mut self, file: FileId, key: Key, value: Value) -> Result<bool> {
        let mut replaces = MAX_VALUE_BYTES;
        if file > FileId::LAST_FIXED {
            if self.header(file)?.is_none() {
                return Ok(false);
            }
            let cost = |length: Option<usize>| length.map_or(0, |length| RECORD_OVERHEAD + (key.len() + length) as u64);
            let old = self.length(file, &key)?;
            replaces = old.unwrap_or(0);
            self.charge(file, cost(old), cost(value.as_ref().map(|value| value.len())))?;
        }
        self.staged.writes.entry((file, key)).or_insert(Write { value: None, replaces }).value = value;
        Ok(true)
    }

    /// Replaces `old` bytes by `new` in the sizes of a file and of its owner.
    fn charge(&mut self, file: FileId, old: u64, new: u64) -> Result<()> {
        let mut next = (old != new).then_some(file);
        while let Some(file) = next
            && let Some(header) = self.header(file)?
        {
            let bytes = (header.bytes + new).saturating_sub(old);
            self.staged.headers.insert(file, Some(Header { bytes, ..header }));
            next = header.owner.filter(|owner| *owner != file);
        }
        Ok(())
    }

    fn length(&self, file: FileId, key: &Key) -> Result<Option<usize>> {
        if let Some(write) = self.staged.writes.get(&(file, key.clone())) {
            return Ok(write.value.as_ref().map(|value| value.len()));
        }
        if self.staged.created.contains(&file) { Ok(None) } else { self.ground.length(file, key) }
    }

    fn bytes(&mut self, file: FileId) -> Result<u64> {
        Ok(self.header(file)?.map_or(0, |header| header.bytes))
    }

    fn header(&mut self, file: FileId) -> Result<Option<Header>> {
        self.staged.headers.get(&file).map_or_else(|| self.ground.header(file), |&header| Ok(header))
    }
}
