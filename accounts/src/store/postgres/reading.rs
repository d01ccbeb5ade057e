//! Reads, through the pool. Each also brings the count of notices, so a cached finding is never older than a read.

use std::ops::Bound;
use std::sync::Arc;

use tokio_postgres::Row;

use super::facts::Parameter;
use super::fault::Fault;
use super::kept::Source;
use super::link::{Link, RETRY};
use super::pulse::LEASE;
use crate::Result;
use crate::store::{FileId, Records, Seen};

/// The records of a removed file are out of sight until they are swept away.
macro_rules! of_file {
    ($before:literal, $after:literal) => {
        concat!(
            $before,
            " FROM records WHERE file = $1 AND ($1 < 256 OR EXISTS (SELECT FROM files WHERE id = $1)) ",
            $after
        )
    };
}

pub const GET: &str = of_file!("SELECT notices, (SELECT value", "AND key = $2) FROM state");
const KEYS: &str = of_file!(
    "SELECT notices, key, ''::bytea FROM state LEFT JOIN (SELECT key",
    "AND key >= $2 AND $4::bigint >= 0 ORDER BY key LIMIT $3) AS found ON true ORDER BY key"
);
const RECORDS: &str = of_file!(
    "SELECT notices, key, value FROM state LEFT JOIN (SELECT key, value,
     sum(octet_length(key) + octet_length(value)) OVER (ORDER BY key ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before",
    "AND key >= $2 ORDER BY key LIMIT $3) AS found ON before IS NULL OR before < $4 ORDER BY key"
);

/// A run of records.
pub struct Scan {
    pub text: &'static str,
    file: i64,
    first: Vec<u8>,
    limit: i64,
    bytes: i64,
}

impl Scan {
    pub fn records(file: FileId, from: Bound<&[u8]>, limit: usize, bytes: usize) -> Self {
        let first = match from {
            Bound::Unbounded => Vec::new(),
            Bound::Included(key) => key.to_vec(),
            Bound::Excluded(key) => [key, &[0]].concat(),
        };
        let [limit, bytes] = [limit, bytes].map(|count| count.try_into().unwrap_or(i64::MAX));
        Self { text: RECORDS, file: file.0, first, limit, bytes }
    }

    pub fn keys(file: FileId, from: Bound<&[u8]>, limit: usize) -> Self {
        Self { text: KEYS, ..Self::records(file, from, limit, 0) }
    }

    pub fn parameters(&self) -> [Parameter<'_>; 4] {
        [&self.file, &self.first, &self.limit, &self.bytes]
    }

    pub fn found(rows: &[Row]) -> Records {
        let mut records = Records::default();
        for row in rows {
            row.get::<_, Option<&[u8]>>(1).inspect(|key| records.push(key, row.get(2)));
        }
        records
    }
}

impl Link {
    pub async fn get(self: &Arc<Self>, file: FileId, key: &[u8]) -> Result<Seen<Option<Vec<u8>>>> {
        let source = self.kept.lock().source(&(file, key.into()));
        match source {
            // After a longer silence the lock may be another host's.
            Source::Memory(Seen { value, sequence }) if self.last_beat.lock().elapsed() < LEASE => {
                return Ok(Seen { value: value.as_deref().map(Vec::from), sequence });
            }
            Source::Memory(_) | Source::Writer => self.flush().await?,
            Source::Database => {}
        }
        let (link, key) = (self.clone(), key.to_vec());
        let rows = self.perform(async move { link.query(GET, &[&file.0, &key]).await }).await?;
        Ok(super::committed(self.noted(&rows).and_then(|row| row.get(1))))
    }

    pub async fn scan(self: &Arc<Self>, scan: Scan) -> Result<Records> {
        self.caught_up().await?;
        let link = self.clone();
        let rows = self.perform(async move { link.query(scan.text, &scan.parameters()).await }).await?;
        self.noted(&rows);
        Ok(Scan::found(&rows))
    }

    pub async fn size(self: &Arc<Self>, file: FileId) -> Result<u64> {
        self.caught_up().await?;
        let (link, text) = (self.clone(), "SELECT notices, (SELECT bytes FROM files WHERE id = $1) FROM state");
        let rows = self.perform(async move { link.query(text, &[&file.0]).await }).await?;
        Ok(self.noted(&rows).and_then(|row| row.get(1)).map_or(0, i64::cast_unsigned))
    }

    fn noted<'a>(&self, rows: &'a [Row]) -> Option<&'a Row> {
        rows.first().inspect(|row| self.note_notices(row.get(0)))
    }

    /// Does a statement that may safely be done twice, waiting while the database is away. It needs the store's thread.
    pub async fn query(&self, text: &'static str, parameters: &[Parameter<'_>]) -> Result<Vec<Row>> {
        loop {
            let attempt = async {
                let client = self.pool.get().await.map_err(|error| Fault::Passing(error.to_string()))?;
                let rows = async { client.query(&client.prepare_cached(text).await?, parameters).await }.await;
                Ok(rows?)
            };
            match attempt.await {
                Ok(rows) => return Ok(rows),
                Err(Fault::Refused(error)) => return Err(error),
                Err(Fault::Passing(_)) => tokio::time::sleep(RETRY).await,
            }
        }
    }
}
