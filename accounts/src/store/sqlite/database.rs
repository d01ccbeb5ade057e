//! The tables, and the statements that read them.

use std::borrow::Cow;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, Row, ffi, params};

use crate::store::FileId;
use crate::{Error, Result};

/// `records.value` is the value itself, or the integer id of a row of `large`. SQLite reads the whole of an
/// overflowing row to compare its key, so long values in `records` would slow every search that passes them.
pub const SCHEMA: &str = "
    CREATE TABLE records (file INTEGER NOT NULL, key BLOB NOT NULL, value NOT NULL, PRIMARY KEY (file, key)) WITHOUT ROWID;
    CREATE TABLE large (id INTEGER PRIMARY KEY, value BLOB NOT NULL);
    CREATE TRIGGER large_replaced AFTER UPDATE ON records WHEN typeof(old.value) = 'integer'
        BEGIN DELETE FROM large WHERE id = old.value; END;
    CREATE TRIGGER large_deleted AFTER DELETE ON records WHEN typeof(old.value) = 'integer'
        BEGIN DELETE FROM large WHERE id = old.value; END;";

/// How long to wait for an outside tool, such as `sqlite3`, that has locked the database.
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

pub const GET: &str = "SELECT value FROM records WHERE file = ?1 AND key = ?2";
const GET_LARGE: &str = "SELECT value FROM large WHERE id = ?1";
const LENGTH: &str = "
    SELECT iif(typeof(value) = 'integer', (SELECT length(value) FROM large WHERE id = records.value), length(value))
    FROM records WHERE file = ?1 AND key = ?2";
pub const SCAN: &str = "SELECT value, key FROM records WHERE file = ?1 AND key >= ?2 ORDER BY key";
const SCAN_KEYS: &str = "SELECT x'', key FROM records WHERE file = ?1 AND key >= ?2 ORDER BY key";

/// Opens a database that exists.
pub fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let connection =
        Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    Ok(connection)
}

/// Puts SQLite's complaint in our terms.
pub fn describe(path: &Path, error: &rusqlite::Error) -> Error {
    let message = format!("{}: {error}", path.display());
    match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => Error::Damaged(message),
        _ => Error::System(message),
    }
}

/// What a scan reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Columns {
    Records,
    /// The values are left empty.
    Keys,
}

/// Connections for reading. None is held over an await, so there are at most as many as there are threads.
pub struct Readers {
    pub path: PathBuf,
    has_database: AtomicBool,
    /// `None` once the store is closed.
    idle: Mutex<Option<Vec<Connection>>>,
}

impl Readers {
    pub fn new(path: PathBuf, has_database: bool) -> Self {
        Self { path, has_database: has_database.into(), idle: Mutex::new(Some(Vec::new())) }
    }

    /// Until it has one, every read finds nothing.
    pub fn has_database(&self) -> bool {
        self.has_database.load(Ordering::Acquire)
    }

    pub fn note_database(&self) {
        self.has_database.store(true, Ordering::Release);
    }

    pub fn get(&self, file: FileId, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.with(|reader| {
            let owned = |row: &Row| value(reader, row).map(Cow::into_owned);
            reader.prepare_cached(GET)?.query_row(params![file.0, key], owned).optional()
        })
    }

    pub fn length(&self, file: FileId, key: &[u8]) -> Result<Option<usize>> {
        let length = |row: &Row| row.get::<_, u32>(0).map(|length| length as usize);
        self.with(|reader| reader.prepare_cached(LENGTH)?.query_row(params![file.0, key], length).optional())
    }

    /// Hands `take` the records of one snapshot in key order, for as long as it answers `true`.
    pub fn scan(
        &self,
        file: FileId,
        from: Bound<&[u8]>,
        columns: Columns,
        mut take: impl FnMut(&[u8], &[u8]) -> bool,
    ) -> Result<()> {
        let first = match from {
            Bound::Unbounded => Vec::new(),
            Bound::Included(key) => key.to_vec(),
            Bound::Excluded(key) => [key, &[0]].concat(),
        };
        self.with(|reader| {
            let mut statement = reader.prepare_cached(if columns == Columns::Keys { SCAN_KEYS } else { SCAN })?;
            let mut rows = statement.query(params![file.0, first])?;
            while let Some(row) = rows.next()?
                && take(row.get_ref(1)?.as_blob()?, &value(reader, row)?)
            {}
            Ok(())
        })
    }

    pub fn close(&self) {
        self.idle.lock().take();
    }

    fn with<T: Default>(&self, read: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        if !self.has_database() {
            return Ok(T::default());
        }
        let describe = |error| describe(&self.path, &error);
        let idle = self.idle.lock().as_mut().ok_or(Error::Closed)?.pop();
        let reader = idle.map_or_else(|| self.connect(), Ok).map_err(describe)?;
        let result = read(&reader).map_err(describe);
        if let Some(idle) = self.idle.lock().as_mut() {
            idle.push(reader);
        }
        result
    }

    fn connect(&self) -> rusqlite::Result<Connection> {
        let reader = connect(&self.path)?;
        reader.execute_batch("PRAGMA query_only = ON; PRAGMA cache_size = -8192;")?;
        Ok(reader)
    }
}

/// The value that a row's first column holds or points to. The row's statement keeps both in one snapshot.
pub fn value<'r>(reader: &Connection, row: &'r Row) -> rusqlite::Result<Cow<'r, [u8]>> {
    match row.get_ref(0)? {
        ValueRef::Integer(id) => {
            let large = reader.prepare_cached(GET_LARGE)?.query_row([id], |row| row.get(0)).optional()?;
            // A missing row must not pass for a record that does not exist.
            large.map(Cow::Owned).ok_or(rusqlite::Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_CORRUPT), None))
        }
        inline => Ok(inline.as_blob()?.into()),
    }
}
