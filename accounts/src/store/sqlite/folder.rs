//! The data folder: its lock, and making or vetting the database in it.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use rusqlite::Connection;
use rusqlite::config::DbConfig;

use super::database::{SCHEMA, connect, describe};
use crate::store::SyncMode;
use crate::{Error, Result};

/// The version of the stored format that this release writes, and the newest that it reads.
pub const FORMAT: u32 = 1;
/// Marks the database as ours: "TSHR".
const APPLICATION_ID: i32 = 0x5453_4852;
/// A database up to this size has every page checked at each start. A larger one would make the start slow.
const MAX_CHECKED_BYTES: u64 = 32 << 20;
const DATABASE: &str = "timeshare.db";
/// Once a database has this name, it is the store, and whoever next has the folder moves it into place.
const RESTORED: &str = "timeshare.db.restored";

/// A data folder that no other process can open while this value lives.
pub struct Folder {
    dir: PathBuf,
    lock: File,
}

impl Folder {
    /// Makes the folder if need be. It is [`Error::FolderInUse`] if another process has it.
    pub fn lock(dir: &Path) -> Result<Self> {
        let failed = |error| io_error("cannot use the data folder", dir, &error);
        DirBuilder::new().recursive(true).mode(0o700).create(dir).map_err(failed)?;
        let dir = std::path::absolute(dir).map_err(failed)?;
        let lock = private_file(&dir.join("lock")).map_err(failed)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { dir, lock }),
            Err(TryLockError::WouldBlock) => Err(Error::FolderInUse(dir)),
            Err(TryLockError::Error(error)) => Err(failed(error)),
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.dir
    }

    pub(super) fn database_path(&self) -> PathBuf {
        self.dir.join(DATABASE)
    }

    pub(super) fn log_path(&self) -> PathBuf {
        self.dir.join("timeshare.db-wal")
    }

    /// The connection for writing. A database that is refused is left as it was found.
    pub(super) fn open_database(&self, sync: SyncMode) -> Result<Connection> {
        let path = self.database_path();
        self.finish_restore().map_err(|error| io_error("cannot restore", &path, &error))?;
        let writer = match fs::metadata(&path) {
            Ok(metadata) => open_vetted(&path, metadata.len())?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                self.create_database(sync)?;
                connect(&path).map_err(|error| describe(&path, &error))?
            }
            Err(error) => return Err(io_error("cannot read", &path, &error)),
        };
        let synchronous = match sync {
            SyncMode::Periodic => "NORMAL",
            SyncMode::Always => "FULL",
            SyncMode::Never => "OFF",
        };
        let log_pages = super::room::log_pages(&self.dir);
        // Reading the schema makes the log file, which the syncer opens next.
        let settings = format!(
            "PRAGMA synchronous = {synchronous}; PRAGMA journal_mode = WAL; PRAGMA cache_size = -65536;
             PRAGMA wal_autocheckpoint = {log_pages}; PRAGMA journal_size_limit = 33554432; PRAGMA temp_store = MEMORY;
             SELECT 1 FROM records WHERE 0;"
        );
        writer.execute_batch(&settings).map_err(|error| describe(&path, &error))?;
        Ok(writer)
    }

    /// Puts another folder's database in the place of this one's.
    pub(super) fn take_database(&self, from: &Folder) -> Result<()> {
        let new = from.database_path();
        if fs::metadata(from.log_path()).is_ok_and(|log| log.len() > 0) {
            return Err(Error::System(format!("{} could not be written in full", new.display())));
        }
        let moved =
            File::open(&new).and_then(|new| new.sync_all()).and_then(|()| fs::rename(&new, self.dir.join(RESTORED)));
        moved.and_then(|()| self.finish_restore()).map_err(|error| io_error("cannot restore", &self.dir, &error))
    }

    /// The old database's log must never meet the new database.
    fn finish_restore(&self) -> io::Result<()> {
        let restored = self.dir.join(RESTORED);
        if !restored.try_exists()? {
            return Ok(());
        }
        let dir = File::open(&self.dir)?;
        dir.sync_all()?;
        for old in [self.log_path(), self.dir.join("timeshare.db-shm")] {
            if old.try_exists()? {
                fs::remove_file(old)?;
            }
        }
        dir.sync_all()?;
        fs::rename(restored, self.database_path())?;
        dir.sync_all()
    }

    /// Builds the database under another name, so that one with the real name is never half made.
    fn create_database(&self, sync: SyncMode) -> Result<()> {
        let (path, draft) = (self.database_path(), self.dir.join("timeshare.db.new"));
        if fs::metadata(self.log_path()).is_ok_and(|log| log.len() > 0) {
            return Err(Error::Damaged(format!("{} is missing, though its log is there", path.display())));
        }
        let failed = |error| io_error("cannot make", &path, &error);
        let file = private_file(&draft).map_err(failed)?;
        let setup = format!(
            "PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY; BEGIN; PRAGMA application_id = {APPLICATION_ID};
             PRAGMA user_version = {FORMAT}; {SCHEMA} COMMIT; PRAGMA journal_mode = WAL;"
        );
        connect(&draft).and_then(|draft| draft.execute_batch(&setup)).map_err(|error| describe(&draft, &error))?;
        let synced = |file: &File| if sync == SyncMode::Never { Ok(()) } else { file.sync_all() };
        synced(&file).map_err(failed)?;
        fs::rename(&draft, &path).map_err(failed)?;
        File::open(&self.dir).and_then(|dir| synced(&dir)).map_err(failed)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Closing is not enough while a child that is being started still has a copy of the descriptor.
        let _ = self.lock.unlock();
    }
}

pub fn has_database(dir: &Path) -> bool {
    [DATABASE, RESTORED].iter().any(|name| dir.join(name).exists())
}

fn open_vetted(path: &Path, bytes: u64) -> Result<Connection> {
    let damaged = |how: &str| Error::Damaged(format!("{}: {how}", path.display()));
    if bytes == 0 {
        return Err(damaged("the file is empty"));
    }
    let describe = |error| describe(path, &error);
    let connection = connect(path).map_err(describe)?;
    let keep_log = |keep| connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, keep).map_err(describe);
    keep_log(true)?;
    let number = |name| connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0)).map_err(describe);
    if number("application_id")? != APPLICATION_ID {
        return Err(damaged("this is not a timeshare database"));
    }
    let found = number("user_version")?.cast_unsigned();
    if found > FORMAT {
        return Err(Error::NewerFormat { path: path.into(), found, supported: FORMAT });
    }
    if bytes <= MAX_CHECKED_BYTES {
        let verdict: String = connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0)).map_err(describe)?;
        if verdict != "ok" {
            return Err(damaged(verdict.lines().last().unwrap_or_default()));
        }
    }
    keep_log(false)?;
    Ok(connection)
}

/// An empty file that only its owner can open. SQLite gives its own files the mode of the database.
fn private_file(path: &Path) -> io::Result<File> {
    OpenOptions::new().write(true).create(true).truncate(true).mode(0o600).open(path)
}

pub fn io_error(action: &str, path: &Path, error: &io::Error) -> Error {
    Error::System(format!("{action} {}: {error}", path.display()))
}
