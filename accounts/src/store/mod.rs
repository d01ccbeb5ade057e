//! The one interface through which everything that lasts is kept: ordered keyed files of byte records.
//!
//! Each write takes a sequence number and can be read at once, before it is committed. Each answer says which number
//! it depends on, and whoever lets that answer leave the host first awaits [`Store::settled`].

mod batch;
mod cluster;
mod key;
mod locks;
mod postgres;
mod records;
mod snapshot;
mod sqlite;
mod staging;

use std::fmt;
use std::ops::Bound;
use std::sync::Arc;

use async_trait::async_trait;
use serde::{Deserialize, Serialize};

pub use batch::{Batch, Condition, Operation};
pub use cluster::{Cluster, Responder, Standing};
pub use key::Key;
pub use locks::{Claim, Claimed, ClaimedLock, Holder, LockName, MAX_LOCKS};
pub use postgres::{Database, PostgresStore};
pub use records::Records;
pub use snapshot::{FileFacts, Snapshot, Visitor};
pub use sqlite::{FORMAT, Folder, SqliteStore};

use crate::Result;

/// The longest key of a record.
pub const MAX_KEY_BYTES: usize = 1024;
/// The longest value of a record.
pub const MAX_VALUE_BYTES: usize = 64 << 20;
/// What a record is charged beyond its key and value, so that empty ones are not free.
pub const RECORD_OVERHEAD: u64 = 16;

/// A store. Its futures need no particular runtime, and may be dropped at any await.
#[async_trait]
pub trait Store: Send + Sync {
    /// One record's value.
    async fn get(&self, file: FileId, key: &[u8]) -> Result<Seen<Option<Vec<u8>>>>;

    /// Up to `limit` records in key order, as they stood at one moment. Fewer means that the file has no more.
    async fn scan(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Result<Seen<Vec<Record>>>;

    /// As [`Self::scan`], but it may end with the record that brings their size to `bytes`.
    async fn scan_some(&self, file: FileId, from: Bound<&[u8]>, limit: usize, bytes: usize) -> Result<Seen<Records>>;

    /// As [`scan`](Self::scan), without the values.
    async fn keys(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Result<Seen<Vec<Vec<u8>>>>;

    /// The bytes charged to a file: those of its own records and those of the files that it owns.
    async fn size(&self, file: FileId) -> Result<Seen<u64>>;

    /// An id that no file has had, for [`Batch::create`].
    async fn new_file_id(&self) -> Result<FileId>;

    /// Does all of the batch or none of it, even if the future is dropped. It may wait for earlier commits.
    async fn apply(&self, batch: Batch) -> Result<Seen<Outcome>>;

    /// Waits until every write up to `sequence` would survive a kill, and fails if one never will.
    async fn settled(&self, sequence: Sequence) -> Result<()>;

    /// A number that changes whenever a batch is [announced](Batch::announce). What was read while it had its
    /// present value may be cached.
    fn notices(&self) -> u64;

    /// Takes a lock, unless another holder has it. A holder that takes it twice must release it twice.
    async fn try_lock(&self, name: &LockName, holder: Holder) -> Result<bool>;

    /// Takes a lock that others may wait for. Waiters are served in order, and dropping the future leaves the queue.
    async fn claim(&self, name: &LockName, claim: &Arc<Claim>, wait: bool) -> Result<Claimed>;

    /// Every lock that was taken by a claim.
    async fn claimed(&self) -> Result<Vec<ClaimedLock>>;

    /// Waits until another holder waits for a lock that `holder` has, or is refused one.
    async fn contested(&self, holder: Holder);

    /// Who has a lock.
    async fn holder(&self, name: &LockName) -> Result<Option<Holder>>;

    /// Releases a lock once, if `holder` has it. It does not wait, so it can be called from `drop`.
    fn unlock(&self, name: &LockName, holder: Holder);

    /// Releases everything that `holder` has.
    fn unlock_all(&self, holder: Holder);

    /// Releases a lock for a holder that may be on another host.
    async fn take_away(&self, name: &LockName, holder: Holder) -> Result<()> {
        self.unlock(name, holder);
        Ok(())
    }

    /// The other processes that have the store open, if it allows any.
    fn cluster(&self) -> Option<&dyn Cluster> {
        None
    }

    /// Everything as it stands, with all writes so far, once they are settled. Writers go on meanwhile.
    async fn snapshot(&self) -> Result<Box<dyn Snapshot>>;

    /// Commits and syncs what is pending, and lets another process open the store.
    async fn close(&self) -> Result<()>;
}

/// A key and its value.
pub type Record = (Vec<u8>, Vec<u8>);

/// Names a file of records. An id is never used again once its file is removed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FileId(i64);

impl FileId {
    const LAST_FIXED: Self = Self::fixed(u8::MAX);

    /// One of the files that every store has from the start, for the host's own tables. They are not charged.
    pub const fn fixed(number: u8) -> Self {
        Self(number as i64)
    }

    pub(crate) fn is_fixed(self) -> bool {
        (0..=Self::LAST_FIXED.0).contains(&self.0)
    }

    pub(crate) fn from_key(key: &[u8]) -> Option<Self> {
        key.try_into().ok().map(i64::from_be_bytes).map(Self)
    }

    /// The id as a key that sorts as the id does.
    pub fn to_key(self) -> [u8; 8] {
        self.0.to_be_bytes()
    }
}

impl fmt::Display for FileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The place of a batch in the order of all writes. The default is before any, and always settled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sequence(pub u64);

/// An answer, with the latest write on which it depends.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Seen<T> {
    pub value: T,
    pub sequence: Sequence,
}

/// What became of a batch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Applied,
    /// A condition did not hold, or a file that the batch changes does not exist.
    Conflict,
    /// The batch would have grown a file past its [ceiling](Batch::ceiling).
    Full,
}

/// What a power cut may lose. A killed host loses nothing that it has acknowledged, in any mode.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SyncMode {
    /// At most the last 100 ms.
    #[default]
    Periodic,
    /// Nothing.
    Always,
    /// Everything. It is for throwaway stores, and cannot be chosen in the settings.
    #[serde(skip)]
    Never,
}
