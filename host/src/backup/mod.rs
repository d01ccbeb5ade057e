//! Backup files: making one so that it appears whole, and unpacking one to restore or check it.

pub mod restore;
pub mod schedule;

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;
use timeshare_accounts::backup::MAGIC;
use timeshare_accounts::store::{PostgresStore, SqliteStore};

use crate::settings::Settings;

/// How the name of an unfinished backup starts.
const DRAFT_PREFIX: &str = ".timeshare-draft-";
/// A large file that is synced only at its end would hold up the store's own syncs.
const SYNC_BYTES: usize = 16 << 20;

/// A backup on its way. Only its owner can read it, and it is removed unless it is finished.
pub struct Draft {
    file: BufWriter<NamedTempFile>,
    path: PathBuf,
    overwrite: bool,
    unsynced: usize,
}

impl Draft {
    /// Even with `overwrite`, nothing but a backup is replaced.
    pub fn new(path: &Path, overwrite: bool) -> Result<Self> {
        if path.symlink_metadata().is_ok() {
            ensure!(overwrite, "{} exists already: give --overwrite to replace it", path.display());
            let mut start = [0; MAGIC.len()];
            let is_read = path.is_file() && File::open(path).and_then(|mut old| old.read_exact(&mut start)).is_ok();
            ensure!(is_read && start == *MAGIC, "{} is not a backup, so it is not replaced", path.display());
        }
        let path = std::path::absolute(path)?;
        let file = tempfile::Builder::new().prefix(DRAFT_PREFIX).tempfile_in(folder_of(&path));
        let file = file.with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self { file: BufWriter::with_capacity(256 << 10, file), path, overwrite, unsynced: 0 })
    }

    /// Gives it its name, for good, and says how long it is.
    pub fn finish(self) -> Result<u64> {
        let draft = self.file.into_inner().map_err(|error| error.into_error())?;
        draft.as_file().sync_all()?;
        let file = if self.overwrite { draft.persist(&self.path) } else { draft.persist_noclobber(&self.path) }?;
        File::open(folder_of(&self.path))?.sync_all()?;
        Ok(file.metadata()?.len())
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.unsynced += bytes.len();
        if self.unsynced >= SYNC_BYTES {
            self.unsynced = 0;
            self.file.get_ref().as_file().sync_data()?;
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.file.flush()
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Whether the store has been used.
pub fn has_data(settings: &Settings) -> Result<bool> {
    match &settings.store {
        Some(database) => Ok(PostgresStore::is_in(database)?),
        None => Ok(SqliteStore::is_in(&settings.data_folder()?)),
    }
}

/// Does blocking work on a thread that, unlike the runtime's, does not keep a host from stopping.
pub async fn apart<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let (sender, result) = tokio::sync::oneshot::channel();
    std::thread::Builder::new().name("backup".into()).spawn(move || _ = sender.send(work()))?;
    result.await.context("the work ended in a panic")?
}

/// Runs a future to its end on this thread.
pub fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(work)
}
