//! A snapshot is one read transaction, on a connection of its own.

use std::path::PathBuf;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, OptionalExtension, Row, params};

use super::database::{GET, SCAN, connect, describe, value};
use super::{HEADERS, LAST_ID, file_id};
use crate::Result;
use crate::store::staging::Header;
use crate::store::{FileFacts, FileId, Snapshot, Visitor};

/// Each gives a line for each fault.
const CHECKS: [&str; 3] = [
    "SELECT 'SQLite: ' || integrity_check FROM pragma_integrity_check WHERE integrity_check != 'ok'",
    "SELECT DISTINCT 'a long record of file ' || file || ' has lost its value' FROM records
     WHERE typeof(value) = 'integer' AND value NOT IN (SELECT id FROM large)",
    "SELECT 'there are records of file ' || file || ', which does not exist'
     FROM (SELECT DISTINCT file FROM records WHERE file > 255)
     WHERE printf('%016X', file) NOT IN (SELECT hex(key) FROM records WHERE file IN (-1, -2))",
];

pub struct Reading {
    connection: Connection,
    path: PathBuf,
}

impl Reading {
    /// Sees what has been committed so far.
    pub fn begin(path: PathBuf) -> Result<Self> {
        let reading = Self { connection: connect(&path).map_err(|error| describe(&path, &error))?, path };
        // It may outlive the store, and must then leave the log to whoever has the folder.
        reading.told(reading.connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true))?;
        reading.told(reading.connection.execute_batch("PRAGMA query_only = ON; BEGIN"))?;
        // The first read fixes the moment.
        reading.last_id()?;
        Ok(reading)
    }

    fn told<T>(&self, result: rusqlite::Result<T>) -> Result<T> {
        result.map_err(|error| describe(&self.path, &error))
    }
}

impl Snapshot for Reading {
    fn last_id(&self) -> Result<FileId> {
        self.get(LAST_ID, b"")?.map_or(Ok(FileId::LAST_FIXED), |id| file_id(&id))
    }

    fn files(&self) -> Result<Vec<FileFacts>> {
        let mut files = Vec::new();
        self.scan(HEADERS, &mut |key, header| {
            let Header { bytes, owner } = Header::decode(header)?;
            files.push(FileFacts { file: file_id(key)?, owner, bytes });
            Ok(())
        })?;
        Ok(files)
    }

    fn get(&self, file: FileId, key: &[u8]) -> Result<Option<Vec<u8>>> {
        let owned = |row: &Row| Ok(value(&self.connection, row)?.into_owned());
        let mut statement = self.told(self.connection.prepare_cached(GET))?;
        self.told(statement.query_row(params![file.0, key], owned).optional())
    }

    fn scan(&self, file: FileId, visit: Visitor) -> Result<()> {
        let mut statement = self.told(self.connection.prepare_cached(SCAN))?;
        let mut rows = self.told(statement.query(params![file.0, b""]))?;
        while let Some(row) = self.told(rows.next())? {
            let key = self.told(row.get_ref(1).and_then(|key| Ok(key.as_blob()?)))?;
            visit(key, &self.told(value(&self.connection, row))?)?;
        }
        Ok(())
    }

    fn faults(&self) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        for check in CHECKS {
            let mut statement = self.told(self.connection.prepare(check))?;
            for fault in self.told(statement.query_map([], |row| row.get(0)))? {
                faults.push(self.told(fault)?);
            }
        }
        Ok(faults)
    }
}
