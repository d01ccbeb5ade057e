//! What callers share with the store's thread, and the life of that thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use deadpool_postgres::{Manager, Pool};
use parking_lot::Mutex;
use tokio::runtime::{self, Handle};
use tokio::sync::{Notify, oneshot, watch};
use tokio::task::AbortHandle;

use super::database::{Database, Server};
use super::deadlock::{self, Victims};
use super::kept::Kept;
use super::letters::Post;
use super::locks::Grants;
use super::pulse::{self, Listener};
use super::queue::{Queue, Reply};
use super::writer::Writer;
use crate::credentials::random;
use crate::store::locks::LockTable;
use crate::store::{Sequence, Standing, SyncMode};
use crate::{Error, Result};

/// The connections for reading.
const POOL_SIZE: usize = 8;
/// The pause before something that has failed is tried again.
pub const RETRY: Duration = Duration::from_millis(200);
/// How long a store that is closing waits for its database.
const LAST_WORDS: Duration = Duration::from_secs(10);

/// The mutexes are taken in the order of the fields.
pub struct Link {
    /// This process in the table `hosts`.
    pub host: i64,
    pub database: Database,
    pub server: Server,
    pub pool: Pool,
    pub runtime: Handle,
    pub grants: Mutex<Grants>,
    pub kept: Mutex<Kept>,
    /// Who in this process has each lock, or is asking the other hosts for it.
    pub local: LockTable,
    pub queue: Mutex<Queue>,
    pub victims: Mutex<Victims>,
    pub post: Mutex<Post>,
    /// When the latest heartbeat that arrived was sent.
    pub last_beat: Mutex<Instant>,
    /// Wakes the writer.
    pub bell: Notify,
    pub notices: AtomicU64,
    /// The latest round in which a write was answered ahead of the commit, and the latest that is committed.
    pub promised: AtomicU64,
    pub committed: AtomicU64,
    /// Wakes callers after a commit, and at the end.
    pub progress: Notify,
    pub standing: watch::Sender<Standing>,
    /// The most bytes that all files may hold, and about what they do.
    pub limit: Option<u64>,
    pub used: AtomicU64,
    closing: Notify,
}

/// Starts the thread, and waits until it has joined the other hosts.
pub async fn start(database: Database, sync: SyncMode, limit: Option<u64>) -> Result<(Arc<Link>, JoinHandle<()>)> {
    let failed = |error| Error::System(format!("cannot start the store's thread: {error}"));
    let (started, link) = oneshot::channel();
    let body = move || match runtime::Builder::new_current_thread().enable_all().build() {
        Ok(runtime) => {
            runtime.block_on(live(database, sync, limit, started));
            runtime.shutdown_background();
        }
        Err(error) => _ = started.send(Err(failed(error))),
    };
    let thread = thread::Builder::new().name("database".into()).spawn(body).map_err(failed)?;
    Ok((link.await.unwrap_or(Err(Error::Closed))?, thread))
}

async fn live(database: Database, sync: SyncMode, limit: Option<u64>, started: Reply<Arc<Link>>) {
    let joined = async {
        let link = Arc::new(Link::new(database, limit)?);
        let unusable = |fault| link.database.unusable(fault);
        // It listens before anyone can write to it.
        let listener = Listener::connect(&link).await.map_err(unusable)?;
        let writer = Writer::join(link.clone(), sync).await.map_err(unusable)?;
        Ok((link, listener, writer))
    };
    let (link, listener, writer) = match joined.await {
        Ok(joined) => joined,
        Err(error) => return drop(started.send(Err(error))),
    };
    let mut ending = Ending(&link, Standing::Expelled);
    if started.send(Ok(link.clone())).is_err() {
        link.stop();
    }
    ending.1 = tokio::select! {
        standing = writer.run() => standing,
        never = pulse::keep_up(&link, listener) => never,
        never = pulse::watch(&link) => never,
        never = deadlock::watch(&link) => never,
        () = async { link.closing.notified().await; tokio::time::sleep(LAST_WORDS).await } => Standing::Closed,
    };
}

/// Fails all that waits, however the thread ends.
struct Ending<'a>(&'a Link, Standing);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        let Self(link, standing) = *self;
        link.standing.send_replace(standing);
        link.pool.close();
        link.grants.lock().clear();
        *link.kept.lock() = Kept::default();
        *link.queue.lock() = Queue::default();
        link.progress.notify_waiters();
    }
}

impl Link {
    fn new(database: Database, limit: Option<u64>) -> Result<Self> {
        let host = (random() >> 1).cast_signed();
        let server = database.server(&format!("timeshare {host}"))?;
        let pool = Pool::builder(Manager::new(server.config.clone(), server.tls.clone())).max_size(POOL_SIZE).build();
        let (grants, kept, local, queue, victims, post) = Default::default();
        let (bell, notices, promised, committed, progress, used, closing) = Default::default();
        Ok(Self {
            host,
            database,
            server,
            pool: pool.map_err(|error| Error::System(error.to_string()))?,
            runtime: Handle::current(),
            grants,
            kept,
            local,
            queue,
            victims,
            post,
            last_beat: Mutex::new(Instant::now()),
            bell,
            notices,
            promised,
            committed,
            progress,
            standing: watch::Sender::new(Standing::Present),
            limit,
            used,
            closing,
        })
    }

    /// Fails once the thread has ended.
    pub fn check(&self) -> Result<()> {
        match *self.standing.borrow() {
            Standing::Present | Standing::Away => Ok(()),
            Standing::Expelled => Err(Error::Expelled),
            Standing::Closed => Err(Error::Closed),
        }
    }

    /// Why something was dropped without an answer.
    pub fn failure(&self) -> Error {
        self.check().err().unwrap_or(Error::Expelled)
    }

    /// Gives the writer something to do, unless it has ended.
    pub fn enqueue(&self, add: impl FnOnce(&mut Queue)) {
        let mut queue = self.queue.lock();
        if self.check().is_ok() {
            add(&mut queue);
            self.bell.notify_one();
        }
    }

    /// The same at once, with a future for the writer's answer.
    pub fn request<T>(&self, add: impl FnOnce(&mut Queue, Reply<T>)) -> impl Future<Output = Result<T>> {
        let (reply, answer) = oneshot::channel();
        self.enqueue(|queue| add(queue, reply));
        async { answer.await.unwrap_or_else(|_| Err(self.failure())) }
    }

    /// Waits until all that has been queued is done.
    pub async fn flush(&self) -> Result<()> {
        self.request(|queue, reply| queue.flushes.push(reply)).await
    }

    pub async fn settled(&self, Sequence(round): Sequence) -> Result<()> {
        loop {
            let progress = self.progress.notified();
            if self.committed.load(Ordering::Acquire) >= round {
                return Ok(());
            }
            self.check()?;
            self.enqueue(|queue| queue.awaited = queue.awaited.max(round));
            progress.await;
        }
    }

    /// Waits until the database has every write that has been answered.
    pub async fn caught_up(&self) -> Result<()> {
        self.settled(Sequence(self.promised.load(Ordering::Acquire))).await
    }

    /// Does work on the store's thread, for as long as it is awaited.
    pub async fn perform<T: Send + 'static>(
        &self,
        work: impl Future<Output = Result<T>> + Send + 'static,
    ) -> Result<T> {
        struct Abort(AbortHandle);
        impl Drop for Abort {
            fn drop(&mut self) {
                self.0.abort();
            }
        }
        self.check()?;
        let task = self.runtime.spawn(work);
        let _abort = Abort(task.abort_handle());
        task.await.unwrap_or_else(|_| Err(self.failure()))
    }

    pub fn note_notices(&self, notices: i64) {
        self.notices.fetch_max(notices.cast_unsigned(), Ordering::AcqRel);
    }

    /// Has the thread end once all that is queued is done.
    pub fn stop(&self) {
        self.enqueue(|queue| queue.is_closing = true);
        self.closing.notify_one();
    }

    /// It fails if a write that was answered may not have been committed.
    pub async fn close(&self) -> Result<()> {
        self.stop();
        _ = self.standing.subscribe().wait_for(|now| matches!(now, Standing::Expelled | Standing::Closed)).await;
        let unsure = format!("the database {} is away, so the latest writes may not be stored", self.database);
        self.caught_up().await.map_err(|error| if error == Error::Closed { Error::System(unsure) } else { error })
    }
}
