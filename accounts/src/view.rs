//! The store as one session or one command sees it: remembering the latest write on which its knowledge depends.

use std::ops::{Bound, Deref};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::store::{Batch, FileId, Outcome, Record, Records, Seen, Sequence, Standing, Store};
use crate::{Error, Result};

/// How many records one step of a long scan takes.
const SCAN_CHUNK: usize = 1000;

/// See the module [`tables`](crate::tables).
pub struct View {
    pub store: Arc<dyn Store>,
    depends_on: AtomicU64,
}

/// A decoded record, with the bytes that a batch can expect to find unchanged.
pub struct Stored<T> {
    pub value: T,
    pub bytes: Vec<u8>,
}

impl View {
    pub(crate) fn new(store: Arc<dyn Store>) -> Self {
        Self { store, depends_on: AtomicU64::new(0) }
    }

    /// Waits until all that has been written or read here would survive a kill.
    pub async fn settled(&self) -> Result<()> {
        let sequence = self.depends_on.load(Ordering::Relaxed);
        if sequence != 0 {
            self.store.settled(Sequence(sequence)).await?;
            // This spares the next call even the question, unless something newer has been seen meanwhile.
            let _ = self.depends_on.compare_exchange(sequence, 0, Ordering::Relaxed, Ordering::Relaxed);
        }
        Ok(())
    }

    pub async fn get(&self, file: FileId, key: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(self.note(self.store.get(file, key).await?))
    }

    pub async fn scan(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Result<Vec<Record>> {
        Ok(self.note(self.store.scan(file, from, limit).await?))
    }

    pub async fn scan_some(&self, file: FileId, from: Bound<&[u8]>, limit: usize, bytes: usize) -> Result<Records> {
        Ok(self.note(self.store.scan_some(file, from, limit, bytes).await?))
    }

    pub async fn keys(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Result<Vec<Vec<u8>>> {
        Ok(self.note(self.store.keys(file, from, limit).await?))
    }

    pub async fn scan_all(&self, file: FileId) -> Result<Vec<Record>> {
        let mut records: Vec<Record> = Vec::new();
        loop {
            let from = records.last().map_or(Bound::Unbounded, |(key, _)| Bound::Excluded(key.as_slice()));
            let chunk = self.scan(file, from, SCAN_CHUNK).await?;
            let is_last = chunk.len() < SCAN_CHUNK;
            records.extend(chunk);
            if is_last {
                return Ok(records);
            }
        }
    }

    /// Fails if the store takes no more writes. It writes nothing: the batch's condition cannot hold.
    pub async fn check_writable(&self) -> Result<()> {
        if self.store.cluster().is_some_and(|cluster| *cluster.standing().borrow() == Standing::Away) {
            return Err(Error::System("the database is away".into()));
        }
        let mut batch = Batch::default();
        batch.expect_notices(u64::MAX);
        self.apply(batch).await.map(drop)
    }

    pub async fn size(&self, file: FileId) -> Result<u64> {
        Ok(self.note(self.store.size(file).await?))
    }

    /// Applies a batch. `false` means that something changed since it was read: read it again and retry.
    pub async fn apply(&self, batch: Batch) -> Result<bool> {
        let quota = batch.ceilings.iter().map(|&(_, bytes)| bytes).min().unwrap_or(0);
        match self.note(self.store.apply(batch).await?) {
            Outcome::Applied => Ok(true),
            Outcome::Conflict => Ok(false),
            Outcome::Full => Err(Error::Full { quota }),
        }
    }

    pub async fn load<T: DeserializeOwned>(&self, file: FileId, key: impl AsRef<[u8]>) -> Result<Option<Stored<T>>> {
        let Some(bytes) = self.get(file, key.as_ref()).await? else { return Ok(None) };
        Ok(Some(Stored { value: decode(&bytes)?, bytes }))
    }

    /// Every record of a file whose keys are text.
    pub async fn load_all<T: DeserializeOwned>(&self, file: FileId) -> Result<Vec<(String, T)>> {
        let records = self.scan_all(file).await?;
        records.iter().map(|(key, value)| Ok((String::from_utf8_lossy(key).into_owned(), decode(value)?))).collect()
    }

    fn note<T>(&self, seen: Seen<T>) -> T {
        self.depends_on.fetch_max(seen.sequence.0, Ordering::Relaxed);
        seen.value
    }
}

impl<T> Deref for Stored<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

pub fn encode(record: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(record).expect("stored records are plain data")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    serde_json::from_slice(bytes).map_err(|error| Error::Damaged(format!("a record cannot be read: {error}")))
}
