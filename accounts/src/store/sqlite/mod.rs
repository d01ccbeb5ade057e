//! The embedded store: SQLite in WAL mode, behind layers of writes that are not yet committed.
//!
//! A caller checks its batch and adds it to the open layer, on its own thread. The committer takes a whole layer for
//! each transaction. A read looks through the layers and then asks SQLite, also on the caller's thread, so neither
//! reads nor writes wait for a commit, a checkpoint or a sync.

mod commit;
mod database;
mod folder;
mod forgotten;
mod layer;
mod pending;
mod reading;
mod recent;
mod room;
mod snapshot;
mod turn;
mod writing;

use std::ops::Bound;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};
use std::thread::JoinHandle;

use async_trait::async_trait;
use parking_lot::{Condvar, Mutex};
use tokio::sync::Notify;

use self::database::{Columns, Readers};
pub use self::folder::{FORMAT, Folder};
use self::layer::Pace;
use self::pending::Pending;
use self::reading::{Listing, Listings};
use self::room::Room;
use self::turn::Turn;
use super::locks::LockTable;
use super::staging::Header;
use super::{
    Batch, Claim, Claimed, ClaimedLock, FileId, Holder, LockName, Outcome, Record, Records, Seen, Sequence, Snapshot,
    Store, SyncMode,
};
use crate::{Error, Result};

/// File id → [`Header`], for each file that exists.
const HEADERS: FileId = FileId(-1);
/// File id → nothing, for each removed file whose records are still to be swept away.
const REMOVED: FileId = FileId(-2);
/// The empty key → the highest file id given out.
const LAST_ID: FileId = FileId(-3);

/// A [`Store`] in a folder that this process has to itself.
pub struct SqliteStore {
    shared: Arc<Shared>,
    last_id: AtomicI64,
    notices: AtomicU64,
    locks: LockTable,
    committer: Option<JoinHandle<()>>,
}

/// What callers share with the committer.
struct Shared {
    /// Held while a batch is checked and added, so that batches take turns. It is taken before `pending`.
    turn: Mutex<Turn>,
    /// Never held over I/O.
    pending: Mutex<Pending>,
    pace: Pace,
    readers: Readers,
    room: Room,
    listings: Mutex<Listings>,
    /// The last batch committed.
    committed: AtomicU64,
    /// Wakes the committer.
    work: Condvar,
    /// Wakes callers after a commit, a failure, the close, or when there is room again.
    progress: Notify,
}

impl SqliteStore {
    /// Opens the store in `dir`, and makes both if need be.
    pub fn open(dir: &Path, sync: SyncMode) -> Result<Self> {
        let folder = Folder::lock(dir)?;
        let writer = folder.open_database(sync)?;
        Self::start(folder, Some(writer), sync)
    }

    /// A store in an empty folder that is to be thrown away. A short run that writes little never makes its database.
    pub fn scratch(dir: &Path) -> Result<Self> {
        Self::start(Folder::lock(dir)?, None, SyncMode::Never)
    }

    fn start(folder: Folder, writer: Option<rusqlite::Connection>, sync: SyncMode) -> Result<Self> {
        let readers = Readers::new(folder.database_path(), writer.is_some());
        let last_id = readers.get(LAST_ID, b"")?.map_or(Ok(FileId::LAST_FIXED), |id| file_id(&id))?;
        let mut keys = Vec::new();
        readers.scan(REMOVED, Bound::Unbounded, Columns::Keys, |key, _| {
            keys.push(file_id(key));
            true
        })?;
        let removed = keys.into_iter().map(|file| Ok((file?, Sequence::default()))).collect::<Result<_>>()?;
        let room = Room::new(folder.path().into());
        if let Some(writer) = &writer {
            room.count_pages(writer).map_err(|error| database::describe(&readers.path, &error))?;
        }
        let shared = Arc::new(Shared {
            room,
            turn: Mutex::default(),
            pending: Mutex::new(Pending { removed, ..Pending::default() }),
            pace: Pace::of(sync),
            readers,
            listings: Mutex::default(),
            committed: AtomicU64::new(0),
            work: Condvar::new(),
            progress: Notify::new(),
        });
        let committer = Some(commit::start(shared.clone(), writer, folder, sync)?);
        Ok(Self { shared, last_id: last_id.0.into(), notices: 0.into(), locks: LockTable::default(), committer })
    }

    /// Refuses growth under a [ceiling](Batch::ceiling) once the database holds about so many bytes.
    pub fn limited_to(self, bytes: Option<u64>) -> Self {
        self.shared.room.limit.store(bytes.unwrap_or(u64::MAX), Ordering::Relaxed);
        self
    }

    /// Whether `dir` has a store, sound or not.
    pub fn is_in(dir: &Path) -> bool {
        folder::has_database(dir)
    }

    /// Moves the closed store in `from` into the place of any in `dir`, on the same disk. A kill leaves one or the other.
    pub fn replace(dir: &Path, from: &Path) -> Result<()> {
        Folder::lock(dir)?.take_database(&Folder::lock(from)?)
    }

    /// Keeps these ids from being given out, so that files can be made under the ids that they had in another store.
    pub(crate) fn use_ids_up_to(&self, last: FileId) {
        self.last_id.fetch_max(last.0, Ordering::Relaxed);
    }

    /// Applies the batch, or hands it back if the open layer has no room.
    fn try_apply(&self, batch: Batch) -> Result<Result<Seen<Outcome>, Batch>> {
        let shared = &*self.shared;
        let mut turn = shared.turn.lock();
        let last = {
            let pending = shared.pending.lock();
            pending.check_writable()?;
            if pending.open.is_full(shared.pace) {
                return Ok(Err(batch));
            }
            pending.last
        };
        if batch.notices.is_some_and(|notices| notices != self.notices()) {
            return Ok(Ok(Seen { value: Outcome::Conflict, sequence: last }));
        }
        let announced = batch.announced;
        let sequence = Sequence(last.0 + 1);
        let last_id = FileId(self.last_id.load(Ordering::Relaxed));
        match turn.stage(shared, batch, last_id)? {
            Outcome::Applied => {}
            refusal => return Ok(Ok(Seen { value: refusal, sequence: last })),
        }
        let mut pending = shared.pending.lock();
        pending.check_writable()?;
        let was_idle = pending.is_idle();
        pending.add(&mut turn.staged, sequence);
        // Before the lock goes, so that nobody reads the change and then trusts a cache.
        if announced {
            self.notices.fetch_add(1, Ordering::Release);
        }
        pending.hurry |= pending.open.is_full(shared.pace);
        if was_idle || pending.hurry {
            shared.work.notify_one();
        }
        Ok(Ok(Seen { value: Outcome::Applied, sequence }))
    }

    async fn committed(&self, sequence: Sequence) -> Result<()> {
        let is_committed = || self.shared.committed.load(Ordering::Acquire) >= sequence.0;
        while !is_committed() {
            let progress = self.shared.progress.notified();
            {
                let mut pending = self.shared.pending.lock();
                if is_committed() {
                    break;
                }
                if pending.closed || pending.failure.is_some() {
                    return pending.check_writable();
                }
                if sequence > pending.taken {
                    pending.hurry = true;
                    self.shared.work.notify_one();
                }
            }
            progress.await;
        }
        Ok(())
    }

    fn stop(&self) {
        self.shared.pending.lock().closing = true;
        self.shared.work.notify_one();
    }
}

#[async_trait]
impl Store for SqliteStore {
    async fn get(&self, file: FileId, key: &[u8]) -> Result<Seen<Option<Vec<u8>>>> {
        self.shared.get(file, key)
    }

    async fn scan(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Result<Seen<Vec<Record>>> {
        let mut records = Vec::new();
        let sequence = self.shared.scan(file, from, limit, Columns::Records, |key, value| {
            records.push((key.to_vec(), value.to_vec()));
            true
        })?;
        Ok(Seen { value: records, sequence })
    }

    async fn scan_some(&self, file: FileId, from: Bound<&[u8]>, limit: usize, bytes: usize) -> Result<Seen<Records>> {
        let mut records = Records::default();
        let sequence = self.shared.scan(file, from, limit, Columns::Records, |key, value| {
            records.push(key, value);
            records.bytes() < bytes
        })?;
        Ok(Seen { value: records, sequence })
    }

    async fn keys(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Result<Seen<Vec<Vec<u8>>>> {
        let mut keys = Vec::new();
        let sequence = self.shared.scan(file, from, limit, Columns::Keys, |key, _| {
            keys.push(key.to_vec());
            true
        })?;
        if let [first, .., last] = keys.as_slice() {
            let (first, last) = (first.as_slice().into(), last.as_slice().into());
            self.shared.listings.lock().add(Listing { file, first, last });
        }
        Ok(Seen { value: keys, sequence })
    }

    async fn size(&self, file: FileId) -> Result<Seen<u64>> {
        let Seen { value, sequence } = self.shared.get(HEADERS, &file.to_key())?;
        let header = value.as_deref().map(Header::decode).transpose()?;
        Ok(Seen { value: header.map_or(0, |header| header.bytes), sequence })
    }

    async fn new_file_id(&self) -> Result<FileId> {
        Ok(FileId(self.last_id.fetch_add(1, Ordering::Relaxed) + 1))
    }

    async fn apply(&self, mut batch: Batch) -> Result<Seen<Outcome>> {
        batch.check_limits()?;
        loop {
            let progress = self.shared.progress.notified();
            match self.try_apply(batch)? {
                Ok(outcome) => return Ok(outcome),
                Err(waiting) => batch = waiting,
            }
            progress.await;
        }
    }

    async fn settled(&self, sequence: Sequence) -> Result<()> {
        if !self.shared.readers.has_database() && self.shared.pending.lock().is_slight() {
            return Ok(());
        }
        self.committed(sequence).await
    }

    fn notices(&self) -> u64 {
        self.notices.load(Ordering::Acquire)
    }

    async fn try_lock(&self, name: &LockName, holder: Holder) -> Result<bool> {
        Ok(self.locks.try_lock(name, holder))
    }

    async fn claim(&self, name: &LockName, claim: &Arc<Claim>, wait: bool) -> Result<Claimed> {
        self.locks.claim(name, claim, wait).await
    }

    async fn claimed(&self) -> Result<Vec<ClaimedLock>> {
        Ok(self.locks.claimed())
    }

    async fn contested(&self, holder: Holder) {
        self.locks.contested(holder).await;
    }

    async fn holder(&self, name: &LockName) -> Result<Option<Holder>> {
        Ok(self.locks.holder(name))
    }

    fn unlock(&self, name: &LockName, holder: Holder) {
        self.locks.unlock(name, holder);
    }

    fn unlock_all(&self, holder: Holder) {
        self.locks.unlock_all(holder);
    }

    async fn snapshot(&self) -> Result<Box<dyn Snapshot>> {
        let last = self.shared.pending.lock().last;
        // After a failed commit, what was committed is all the more worth saving.
        match self.committed(last).await {
            Ok(()) | Err(Error::CommitFailed(_)) => {}
            Err(error) => return Err(error),
        }
        Ok(Box::new(snapshot::Reading::begin(self.shared.readers.path.clone())?))
    }

    async fn close(&self) -> Result<()> {
        self.stop();
        loop {
            let progress = self.shared.progress.notified();
            {
                let pending = self.shared.pending.lock();
                if pending.closed {
                    return pending.failure.clone().map_or(Ok(()), Err);
                }
            }
            progress.await;
        }
    }
}

impl Drop for SqliteStore {
    fn drop(&mut self) {
        self.stop();
        if let Some(committer) = self.committer.take() {
            // A panic there has been reported as a failed commit.
            let _ = committer.join();
        }
    }
}

fn file_id(bytes: &[u8]) -> Result<FileId> {
    FileId::from_key(bytes).ok_or_else(|| Error::Damaged("a file's id has the wrong length".into()))
}
