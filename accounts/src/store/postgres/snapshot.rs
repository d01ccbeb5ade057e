//! A snapshot is one transaction at REPEATABLE READ, on a connection of its own.

use std::ops::Bound;
use std::sync::{Arc, mpsc};

use deadpool_postgres::ClientWrapper;
use tokio_postgres::Row;

use super::facts::Parameter;
use super::fault::Fault;
use super::link::Link;
use super::reading::{GET, Scan};
use crate::Result;
use crate::store::{FileFacts, FileId, Snapshot, Visitor};

const CHUNK_RECORDS: usize = 4096;
const CHUNK_BYTES: usize = 4 << 20;

/// The first read fixes the moment.
const BEGIN: &str = "SET idle_in_transaction_session_timeout = 0;
    BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT FROM state";
const ORPHANS: &str = "SELECT 'there are records of file ' || file || ', which does not exist'
    FROM (SELECT DISTINCT file FROM records WHERE file > 255 EXCEPT SELECT id FROM files EXCEPT SELECT id FROM removed) AS orphans";

pub struct Reading {
    link: Arc<Link>,
    client: Arc<ClientWrapper>,
}

impl Reading {
    pub async fn begin(link: &Arc<Link>) -> Result<Self> {
        let own = link.clone();
        let begun = async move {
            let client = own.server.connect().await?;
            client.batch_execute(BEGIN).await?;
            // The wrapper keeps prepared statements. The connection's own task ends with the client.
            Ok(Self { client: Arc::new(ClientWrapper::new(client, tokio::spawn(async {}))), link: own })
        };
        let database = link.database.clone();
        link.perform(async move { begun.await.map_err(|fault| database.unusable(fault)) }).await
    }

    /// Blocks while the store's thread does a statement.
    fn query<P: Send + Sync + 'static>(
        &self,
        text: &'static str,
        values: P,
        parameters: fn(&P) -> Vec<Parameter<'_>>,
    ) -> Result<Vec<Row>> {
        let (client, (sender, rows)) = (self.client.clone(), mpsc::channel());
        self.link.runtime.spawn(async move {
            let rows = async { client.query(&client.prepare_cached(text).await?, &parameters(&values)).await }.await;
            _ = sender.send(rows);
        });
        rows.recv().map_err(|_| self.link.failure())?.map_err(|error| self.link.database.unusable(Fault::from(error)))
    }

    fn rows(&self, text: &'static str) -> Result<Vec<Row>> {
        self.query(text, (), |()| Vec::new())
    }
}

impl Snapshot for Reading {
    fn last_id(&self) -> Result<FileId> {
        Ok(self.rows("SELECT last_id FROM state")?.first().map_or(FileId::LAST_FIXED, |row| FileId(row.get(0))))
    }

    fn files(&self) -> Result<Vec<FileFacts>> {
        let facts = |row: &Row| FileFacts {
            file: FileId(row.get(0)),
            owner: row.get::<_, Option<i64>>(1).map(FileId),
            bytes: row.get::<_, i64>(2).cast_unsigned(),
        };
        Ok(self.rows("SELECT id, owner, bytes FROM files ORDER BY id")?.iter().map(facts).collect())
    }

    fn get(&self, file: FileId, key: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(self.query(GET, (file.0, key.to_vec()), |(file, key)| vec![file, key])?.first().and_then(|row| row.get(1)))
    }

    fn scan(&self, file: FileId, visit: Visitor) -> Result<()> {
        let mut scan = Scan::records(file, Bound::Unbounded, CHUNK_RECORDS, CHUNK_BYTES);
        loop {
            let records = Scan::found(&self.query(scan.text, scan, |scan| scan.parameters().into())?);
            records.iter().try_for_each(|(key, value)| visit(key, value))?;
            let is_full = records.get(CHUNK_RECORDS - 1).is_some() || records.bytes() >= CHUNK_BYTES;
            let Some(last) = records.last_key().filter(|_| is_full) else { return Ok(()) };
            scan = Scan::records(file, Bound::Excluded(last), CHUNK_RECORDS, CHUNK_BYTES);
        }
    }

    fn faults(&self) -> Result<Vec<String>> {
        Ok(self.rows(ORPHANS)?.iter().map(|row| row.get(0)).collect())
    }
}
