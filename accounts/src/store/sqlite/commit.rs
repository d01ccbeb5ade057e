//! The store's two threads: one commits layers, and the other syncs the log. Both sleep while there are no writes.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rusqlite::Connection;

use super::folder::{Folder, io_error};
use super::layer::{Layer, Pace};
use super::recent::Recent;
use super::{Shared, database, writing};
use crate::store::{FileId, Sequence, SyncMode};
use crate::{Error, Result};

/// The least time from the start of one sync to the start of the next. With the linger, it leaves the commit and the
/// disk 40 of the 100 ms that a power cut may lose.
const SYNC_INTERVAL: Duration = Duration::from_millis(50);
/// How many removed files one commit looks at.
const SWEEP_FILES: usize = 100;
/// The pages of a value this long, such as a stream's chunk, are of no use to later writes.
const BULKY_BYTES: usize = 32 << 10;
/// SQLite's cache is emptied each time that it has taken this much of them, so that a stream never fills it.
const MOST_BULK_CACHED: usize = 16 << 20;

/// Starts the threads. The committer ends, and frees the folder, once the store is closing and all is committed.
///
/// Without a `writer`, the database is made for the first commit.
pub fn start(
    shared: Arc<Shared>,
    mut writer: Option<Connection>,
    folder: Folder,
    sync: SyncMode,
) -> Result<JoinHandle<()>> {
    let syncer = (sync == SyncMode::Periodic).then(|| Syncer::start(shared.clone(), &folder)).transpose()?;
    spawn("store-commit", move || {
        match catch_unwind(AssertUnwindSafe(|| commit_until_closed(&shared, &mut writer, &folder, syncer.as_ref()))) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => fail(&shared, error.to_string()),
            Err(_) => fail(&shared, "the thread that commits has panicked".into()),
        }
        // After a failure the folder stays ours, and can be read, until the store is closed.
        let mut pending = shared.pending.lock();
        shared.work.wait_while(&mut pending, |pending| !pending.closing);
        drop(pending);
        drop(syncer);
        shared.readers.close();
        drop(writer);
        drop(folder);
        let mut pending = shared.pending.lock();
        (pending.closed, pending.recent) = (true, Recent::default());
        drop(pending);
        shared.progress.notify_waiters();
    })
}

fn commit_until_closed(
    shared: &Shared,
    writer: &mut Option<Connection>,
    folder: &Folder,
    syncer: Option<&Syncer>,
) -> Result<()> {
    let (mut bulk, describe) = (0, |error| database::describe(&shared.readers.path, &error));
    while let Some((layer, last, removed)) = next_layer(shared) {
        let writer = match writer {
            Some(writer) => writer,
            None if shared.pending.lock().closing => break,
            None => writer.insert(folder.open_database(SyncMode::Never)?),
        };
        shared.readers.note_database();
        let swept = writing::commit(writer, &layer, &removed).map_err(describe)?;
        // The commit has succeeded, whatever comes of this.
        _ = shared.room.count_pages(writer);
        let mut pending = shared.pending.lock();
        (pending.committing, pending.retired) = (None, last);
        for file in &swept {
            pending.removed.remove(file);
        }
        shared.committed.store(last.0, Ordering::Release);
        drop(pending);
        shared.progress.notify_waiters();
        if let Some(syncer) = syncer {
            syncer.request();
        }
        let values = layer.files.values().flat_map(|file| file.records.values()).filter_map(|seen| seen.value.as_ref());
        bulk += values.map(|value| value.len()).filter(|&length| length >= BULKY_BYTES).sum::<usize>();
        if bulk >= MOST_BULK_CACHED {
            bulk = 0;
            writer.execute_batch("PRAGMA shrink_memory").map_err(describe)?;
        }
    }
    Ok(())
}

/// Waits for work, and takes the open layer with its last sequence number and some files to sweep.
fn next_layer(shared: &Shared) -> Option<(Arc<Layer>, Sequence, Vec<FileId>)> {
    let mut pending = shared.pending.lock();
    shared.work.wait_while(&mut pending, |pending| pending.is_idle() && pending.removed.is_empty() && !pending.closing);
    // With only sweeping to do, there is nothing to gather.
    let linger = if pending.is_idle() { Pace::BRISK.linger } else { shared.pace.linger };
    shared.work.wait_while_for(&mut pending, |pending| !pending.hurry && !pending.closing, linger);
    if pending.failure.is_some() || (pending.closing && pending.is_idle()) {
        return None;
    }
    let layer = Arc::new(std::mem::take(&mut pending.open));
    pending.committing = Some(layer.clone());
    pending.taken = pending.last;
    pending.hurry = false;
    let work = (layer.clone(), pending.last, pending.removed.keys().copied().take(SWEEP_FILES).collect());
    drop(pending);
    if layer.is_full(shared.pace) {
        shared.progress.notify_waiters();
    }
    Some(work)
}

/// Remembers a failure for good. After a failed write or sync, nobody can say what a later success would mean.
fn fail(shared: &Shared, cause: String) {
    let failure = Error::CommitFailed(cause);
    tracing::error!("{failure}");
    let mut pending = shared.pending.lock();
    pending.fail(failure, Sequence(shared.committed.load(Ordering::Acquire)));
    drop(pending);
    shared.progress.notify_waiters();
}

/// Syncs the log soon after each commit, and once more when it is dropped.
struct Syncer {
    requests: Option<SyncSender<()>>,
    /// Dropped to cut short the pause between syncs.
    running: Option<SyncSender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Syncer {
    fn start(shared: Arc<Shared>, folder: &Folder) -> Result<Self> {
        let path = folder.log_path();
        // SQLite locks the database and its index but not the log, so this descriptor disturbs no lock.
        let log = File::open(&path).map_err(|error| io_error("cannot open", &path, &error))?;
        let (requests, requested) = mpsc::sync_channel(1);
        let (running, stopped) = mpsc::sync_channel(0);
        let thread = spawn("store-sync", move || {
            if let Err(error) = sync_on_request(&log, &requested, &stopped) {
                fail(&shared, io_error("cannot sync", &path, &error).to_string());
            }
        })?;
        Ok(Self { requests: Some(requests), running: Some(running), thread: Some(thread) })
    }

    fn request(&self) {
        if let Some(requests) = &self.requests {
            // If the channel is full, the request that is in it will cover this commit too.
            let _ = requests.try_send(());
        }
    }
}

impl Drop for Syncer {
    fn drop(&mut self) {
        (self.requests, self.running) = (None, None);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

fn sync_on_request(log: &File, requested: &Receiver<()>, stopped: &Receiver<()>) -> std::io::Result<()> {
    while requested.recv().is_ok() {
        let started = Instant::now();
        log.sync_data()?;
        let _ = stopped.recv_timeout(SYNC_INTERVAL.saturating_sub(started.elapsed()));
    }
    Ok(())
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>> {
    let thread = thread::Builder::new().name(name.into()).spawn(work);
    thread.map_err(|error| Error::System(format!("cannot start the store's threads: {error}")))
}
