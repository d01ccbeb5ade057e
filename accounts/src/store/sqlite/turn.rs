//! A batch's turn: what it is staged against, and the records by which this store keeps track of files.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::pending::Lookup;
use super::{HEADERS, LAST_ID, REMOVED, Shared, file_id};
use crate::store::staging::{Ground, Header, Staged, Value, Write};
use crate::store::{Batch, Condition, FileId, Key, Outcome};
use crate::{Error, Result};

/// The cache of headers is emptied when it reaches this size.
const MAX_CACHED_HEADERS: usize = 16 * 1024;

/// What belongs to the batch whose turn it is.
#[derive(Default)]
pub struct Turn {
    /// The headers of files written lately, which saves two reads on each write.
    headers: HashMap<FileId, Header, RandomState>,
    pub staged: Staged,
}

impl Turn {
    /// Unless the batch is refused, the caller must add what is now staged to the open layer.
    pub fn stage(&mut self, shared: &Shared, batch: Batch, last_id: FileId) -> Result<Outcome> {
        let Self { headers, staged } = self;
        match staged.stage(batch, &mut Stored { shared, headers })? {
            Outcome::Applied => shared.room.allow(staged.growth)?,
            refusal => return Ok(refusal),
        }
        let mut note = |file, key, value: &[u8]| {
            staged.writes.insert((file, key), Write { value: Some(value.into()), replaces: 0 });
        };
        if !staged.created.is_empty() {
            note(LAST_ID, [].into(), &last_id.to_key());
        }
        for (&file, &header) in &staged.headers {
            if let Some(header) = header {
                headers.insert(file, header);
            } else {
                headers.remove(&file);
                note(REMOVED, file.to_key().into(), &[]);
            }
        }
        if headers.len() >= MAX_CACHED_HEADERS {
            headers.clear();
        }
        Ok(Outcome::Applied)
    }
}

struct Stored<'a> {
    shared: &'a Shared,
    headers: &'a mut HashMap<FileId, Header, RandomState>,
}

impl Ground for Stored<'_> {
    fn holds(&self, condition: &Condition) -> Result<bool> {
        Ok(self.shared.get(condition.file, &condition.key)?.value == condition.value)
    }

    fn length(&self, file: FileId, key: &Key) -> Result<Option<usize>> {
        if let Lookup::Known(seen) = self.shared.pending.lock().look_up(file, key) {
            return Ok(seen.value.map(|value| value.len()));
        }
        self.shared.readers.length(file, key)
    }

    fn header(&mut self, file: FileId) -> Result<Option<Header>> {
        if let Some(&header) = self.headers.get(&file) {
            return Ok(Some(header));
        }
        let header = self.shared.get(HEADERS, &file.to_key())?.value.as_deref().map(Header::decode).transpose()?;
        self.headers.extend(header.map(|header| (file, header)));
        Ok(header)
    }
}

/// It is stored as `bytes` and then `owner`, if any: 8 bytes each, big-endian.
impl Header {
    pub(super) fn decode(stored: &[u8]) -> Result<Self> {
        let (bytes, owner) =
            stored.split_first_chunk().ok_or_else(|| Error::Damaged("a file's header is too short".into()))?;
        Ok(Self { bytes: u64::from_be_bytes(*bytes), owner: (!owner.is_empty()).then(|| file_id(owner)).transpose()? })
    }

    pub(super) fn encode(self) -> Value {
        let bytes = self.bytes.to_be_bytes();
        Some(self.owner.map_or_else(|| bytes.into(), |owner| [bytes, owner.to_key()].as_flattened().into()))
    }
}
