//! Checks a batch and works out its effect, sizes included, without changing anything.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};

use super::layer::Value;
use super::pending::Lookup;
use super::writing::is_inline;
use super::{HEADERS, LAST_ID, REMOVED, Shared, file_id};
use crate::store::{Batch, FileId, Key, Operation, Outcome, RECORD_OVERHEAD};
use crate::{Error, Result};

/// The cache of headers is emptied when it reaches this size.
const MAX_CACHED_HEADERS: usize = 16 * 1024;
/// The room of a batch with more entries than this is not kept for the next.
const MAX_KEPT_ENTRIES: usize = 64;

/// What belongs to the batch whose turn it is.
#[derive(Default)]
pub struct Turn {
    /// The headers of files written lately, which saves two reads on each write.
    headers: HashMap<FileId, Header, RandomState>,
    pub staged: Staged,
}

/// What the store knows of a file. It is stored as `bytes` and then `owner`, if any: 8 bytes each, big-endian.
#[derive(Clone, Copy)]
pub struct Header {
    pub bytes: u64,
    pub owner: Option<FileId>,
}

impl Header {
    pub fn decode(stored: &[u8]) -> Result<Self> {
        let (bytes, owner) =
            stored.split_first_chunk().ok_or_else(|| Error::Damaged("a file's header is too short".into()))?;
        Ok(Self { bytes: u64::from_be_bytes(*bytes), owner: (!owner.is_empty()).then(|| file_id(owner)).transpose()? })
    }

    pub fn encode(self) -> Value {
        let bytes = self.bytes.to_be_bytes();
        Some(self.owner.map_or_else(|| bytes.into(), |owner| [bytes, owner.to_key()].as_flattened().into()))
    }
}

/// The effect of a batch that passed its checks.
#[derive(Default)]
pub struct Staged {
    pub created: IndexSet<FileId, RandomState>,
    pub writes: IndexMap<(FileId, Key), Write, RandomState>,
    /// The headers that it changes; `None` for a file that it removes.
    pub headers: IndexMap<FileId, Option<Header>, RandomState>,
}

/// What becomes of one record.
pub struct Write {
    pub value: Value,
    /// The old value may be in the table `large`.
    pub replaces_large: bool,
}

impl Staged {
    fn clear(&mut self) {
        if self.writes.capacity().max(self.headers.capacity()) > MAX_KEPT_ENTRIES {
            *self = Self::default();
        }
        self.created.clear();
        self.writes.clear();
        self.headers.clear();
    }
}

/// One batch on its way in.
pub struct Staging<'a> {
    shared: &'a Shared,
    cache: &'a mut HashMap<FileId, Header, RandomState>,
    last_id: FileId,
    staged: &'a mut Staged,
}

impl<'a> Staging<'a> {
    pub fn new(shared: &'a Shared, turn: &'a mut Turn, last_id: FileId) -> Self {
        turn.staged.clear();
        Self { shared, cache: &mut turn.headers, last_id, staged: &mut turn.staged }
    }

    /// Unless the batch is refused, the caller must add what is now staged to the open layer.
    pub fn stage(mut self, batch: Batch) -> Result<Outcome> {
        for condition in &batch.conditions {
            if self.shared.get(condition.file, &condition.key)?.value != condition.value {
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
        self.shared.room.allow(after.saturating_sub(before))?;
        for (&file, &header) in &self.staged.headers {
            match header {
                Some(header) => self.cache.insert(file, header),
                None => self.cache.remove(&file),
            };
        }
        if self.cache.len() >= MAX_CACHED_HEADERS {
            self.cache.clear();
        }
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
        self.write(LAST_ID, [].into(), Some(self.last_id.to_key().into()), false);
        Ok(true)
    }

    fn remove(&mut self, file: FileId) -> Result<bool> {
        let Some(header) = self.header(file)? else { return Ok(false) };
        self.charge(file, header.bytes, 0)?;
        self.staged.headers.insert(file, None);
        self.write(REMOVED, file.to_key().into(), Some([].into()), false);
        Ok(true)
    }

    fn set(&mut self, file: FileId, key: Key, value: Value) -> Result<bool> {
        let mut replaces_large = true;
        if file > FileId::LAST_FIXED {
            if self.header(file)?.is_none() {
                return Ok(false);
            }
            let cost = |length: Option<usize>| length.map_or(0, |length| RECORD_OVERHEAD + (key.len() + length) as u64);
            let old = self.length(file, &key)?;
            replaces_large = old.is_some_and(|old| !is_inline(&key, old));
            self.charge(file, cost(old), cost(value.as_ref().map(|value| value.len())))?;
        }
        self.write(file, key, value, replaces_large);
        Ok(true)
    }

    fn write(&mut self, file: FileId, key: Key, value: Value, replaces_large: bool) {
        let write = self.staged.writes.entry((file, key)).or_insert(Write { value: None, replaces_large });
        write.value = value;
    }

    /// Replaces `old` bytes by `new` in the sizes of a file and of its owner.
    fn charge(&mut self, file: FileId, old: u64, new: u64) -> Result<()> {
        let mut next = (old != new).then_some(file);
        while let Some(file) = next
            && let Some(header) = self.header(file)?
        {
            self.staged
                .headers
                .insert(file, Some(Header { bytes: (header.bytes + new).saturating_sub(old), ..header }));
            next = header.owner.filter(|owner| *owner != file);
        }
        Ok(())
    }

    fn length(&self, file: FileId, key: &Key) -> Result<Option<usize>> {
        if let Some(write) = self.staged.writes.get(&(file, key.clone())) {
            return Ok(write.value.as_ref().map(|value| value.len()));
        }
        if self.staged.created.contains(&file) {
            return Ok(None);
        }
        if let Lookup::Known(seen) = self.shared.pending.lock().look_up(file, key) {
            return Ok(seen.value.map(|value| value.len()));
        }
        self.shared.readers.length(file, key)
    }

    fn bytes(&mut self, file: FileId) -> Result<u64> {
        Ok(self.header(file)?.map_or(0, |header| header.bytes))
    }

    fn header(&mut self, file: FileId) -> Result<Option<Header>> {
        if let Some(header) =
            self.staged.headers.get(&file).copied().or_else(|| self.cache.get(&file).copied().map(Some))
        {
            return Ok(header);
        }
        let header = self.shared.get(HEADERS, &file.to_key())?.value.as_deref().map(Header::decode).transpose()?;
        self.cache.extend(header.map(|header| (file, header)));
        Ok(header)
    }
}
