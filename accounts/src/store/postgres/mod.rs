//! The store that several hosts share: a schema in a PostgreSQL database.
//!
//! A thread of its own has all the connections. Reads go through a small pool. Everything else is queued for the
//! writer, which does all that has gathered in one transaction, a *round*; the rounds of all hosts take turns. A
//! third connection carries the heartbeat, by which the others know that this host's locks are still in use.

mod database;
mod deadlock;
mod facts;
mod fault;
mod kept;
mod letters;
mod link;
mod locks;
mod pulse;
mod queue;
mod reading;
mod replace;
mod round;
mod schema;
mod snapshot;
mod tls;
mod writer;

use std::ops::{Bound, Range};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::JoinHandle;

use async_trait::async_trait;
use tokio::sync::{Mutex, watch};

pub use self::database::Database;
use self::link::Link;
use self::queue::Apply;
use self::reading::Scan;
use super::{
    Batch, Claim, Claimed, ClaimedLock, Cluster, FileId, Holder, LockName, Outcome, Record, Records, Responder, Seen,
    Sequence, Snapshot, Standing, Store, SyncMode,
};
use crate::Result;

type HashMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
type HashSet<T> = std::collections::HashSet<T, foldhash::fast::RandomState>;

/// A [`Store`] in a PostgreSQL database. While that is away, its futures wait.
pub struct PostgresStore {
    link: Arc<Link>,
    /// The file ids that this process has set aside.
    ids: Mutex<Range<i64>>,
    thread: Option<JoinHandle<()>>,
}

impl PostgresStore {
    /// Joins the processes that use a database. Growth under a [ceiling](Batch::ceiling) is refused once the files
    /// hold about `limit` bytes. Every commit is synced, except with [`SyncMode::Never`].
    pub async fn open(database: &Database, sync: SyncMode, limit: Option<u64>) -> Result<Self> {
        let (link, thread) = link::start(database.clone(), sync, limit).await?;
        link.answer_for_locks();
        Ok(Self { link, ids: Mutex::default(), thread: Some(thread) })
    }
}

#[async_trait]
impl Store for PostgresStore {
    async fn get(&self, file: FileId, key: &[u8]) -> Result<Seen<Option<Vec<u8>>>> {
        self.link.get(file, key).await
    }

    async fn scan(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Result<Seen<Vec<Record>>> {
        let records = self.link.scan(Scan::records(file, from, limit, usize::MAX)).await?;
        Ok(committed(records.iter().map(|(key, value)| (key.into(), value.into())).collect()))
    }

    async fn scan_some(&self, file: FileId, from: Bound<&[u8]>, limit: usize, bytes: usize) -> Result<Seen<Records>> {
        self.link.scan(Scan::records(file, from, limit, bytes)).await.map(committed)
    }

    async fn keys(&self, file: FileId, from: Bound<&[u8]>, limit: usize) -> Result<Seen<Vec<Vec<u8>>>> {
        let records = self.link.scan(Scan::keys(file, from, limit)).await?;
        Ok(committed(records.iter().map(|(key, _)| key.into()).collect()))
    }

    async fn size(&self, file: FileId) -> Result<Seen<u64>> {
        self.link.size(file).await.map(committed)
    }

    async fn new_file_id(&self) -> Result<FileId> {
        let mut ids = self.ids.lock().await;
        loop {
            match ids.next() {
                Some(id) => return Ok(FileId(id)),
                None => *ids = self.link.request(|queue, reply| queue.ids.push(reply)).await?,
            }
        }
    }

    async fn apply(&self, batch: Batch) -> Result<Seen<Outcome>> {
        batch.check_limits()?;
        self.link.kept.lock().expect_writes(&batch);
        self.link.request(|queue, reply| queue.applies.push(Apply::new(batch, reply))).await
    }

    async fn settled(&self, sequence: Sequence) -> Result<()> {
        self.link.settled(sequence).await
    }

    fn notices(&self) -> u64 {
        self.link.notices.load(Ordering::Acquire)
    }

    async fn try_lock(&self, name: &LockName, holder: Holder) -> Result<bool> {
        self.link.try_lock(name, holder).await
    }

    async fn claim(&self, name: &LockName, claim: &Arc<Claim>, wait: bool) -> Result<Claimed> {
        self.link.claim(name, claim, wait).await
    }

    async fn claimed(&self) -> Result<Vec<ClaimedLock>> {
        self.link.claimed().await
    }

    async fn contested(&self, holder: Holder) {
        self.link.local.contested(holder).await;
    }

    async fn holder(&self, name: &LockName) -> Result<Option<Holder>> {
        self.link.holder(name).await
    }

    fn unlock(&self, name: &LockName, holder: Holder) {
        self.link.unlock(name, holder);
    }

    fn unlock_all(&self, holder: Holder) {
        self.link.unlock_all(holder);
    }

    async fn take_away(&self, name: &LockName, holder: Holder) -> Result<()> {
        self.link.take_away(name, holder).await
    }

    fn cluster(&self) -> Option<&dyn Cluster> {
        Some(self)
    }

    async fn snapshot(&self) -> Result<Box<dyn Snapshot>> {
        self.link.flush().await?;
        Ok(Box::new(snapshot::Reading::begin(&self.link).await?))
    }

    async fn close(&self) -> Result<()> {
        self.link.close().await
    }
}

#[async_trait]
impl Cluster for PostgresStore {
    async fn ask(&self, topic: &'static str, question: Vec<u8>) -> Result<Vec<Vec<u8>>> {
        self.link.ask(topic, question).await
    }

    fn ring(&self, topic: &'static str) {
        self.link.enqueue(|queue| _ = queue.rings.insert(topic));
    }

    fn answer(&self, topic: &'static str, responder: Responder) {
        self.link.post.lock().responders.insert(topic, responder);
    }

    fn standing(&self) -> watch::Receiver<Standing> {
        self.link.standing.subscribe()
    }
}

impl Drop for PostgresStore {
    fn drop(&mut self) {
        self.link.stop();
        // A panic there has ended every request with an error.
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// An answer that depends on nothing that could still be lost.
fn committed<T>(value: T) -> Seen<T> {
    Seen { value, sequence: Sequence::default() }
}
