//! Putting a whole store in the place of what a database has. These functions block.

use std::pin::pin;

use tokio::runtime::{self, Runtime};
use tokio_postgres::binary_copy::BinaryCopyInWriter;
use tokio_postgres::types::Type;
use tokio_postgres::{Client, Transaction};

use super::fault::Fault;
use super::{Database, PostgresStore, schema};
use crate::store::{FileFacts, FileId, Snapshot};
use crate::{Error, Result};

const HAS_DATA: &str = "SELECT EXISTS (SELECT FROM records WHERE file = 1)";

impl PostgresStore {
    /// Whether a database has any account.
    pub fn is_in(database: &Database) -> Result<bool> {
        let (runtime, mut client) = connect(database)?;
        let found = async { Ok(schema::enter(&mut client, database).await?.query_one(HAS_DATA, &[]).await?.get(0)) };
        runtime.block_on(found).map_err(|fault| database.unusable(fault))
    }

    /// Replaces everything, in one transaction. It is refused while any process has the database open.
    pub fn replace(database: &Database, from: &dyn Snapshot) -> Result<()> {
        let (runtime, mut client) = connect(database)?;
        let mut replace = || {
            let transaction = runtime.block_on(schema::enter(&mut client, database))?;
            runtime.block_on(clear(&transaction, from.last_id()?))?;
            copy(&runtime, &transaction, from)?;
            runtime.block_on(transaction.batch_execute("ANALYZE files, records"))?;
            Ok(runtime.block_on(transaction.commit())?)
        };
        replace().map_err(|fault| database.unusable(fault))
    }
}

fn connect(database: &Database) -> Result<(Runtime, Client)> {
    let runtime = runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Error::System(error.to_string()))?;
    let client = runtime.block_on(database.server("timeshare")?.connect()).map_err(|fault| database.unusable(fault))?;
    Ok((runtime, client))
}

async fn clear(transaction: &Transaction<'_>, last_id: FileId) -> Result<(), Fault> {
    if transaction.query_one("SELECT EXISTS (SELECT FROM beats WHERE is_connected(host))", &[]).await?.get(0) {
        return Err(
            Error::Invalid("a host is running: stop them all first, or restore a part with --account".into()).into()
        );
    }
    let clearing = "SET LOCAL idle_in_transaction_session_timeout = 0;
        SELECT dismiss(host) FROM beats; TRUNCATE files, records, removed";
    transaction.batch_execute(clearing).await?;
    transaction.execute("UPDATE state SET notices = notices + 1, last_id = $1", &[&last_id.0]).await?;
    Ok(())
}

fn copy(runtime: &Runtime, transaction: &Transaction<'_>, from: &dyn Snapshot) -> Result<(), Fault> {
    let files = from.files()?;
    let columns = |&FileFacts { file, owner, bytes }: &_| (file.0, owner.map(|owner| owner.0), bytes.cast_signed());
    let (ids, owners, sizes): (Vec<_>, Vec<_>, Vec<_>) = files.iter().map(columns).collect();
    let filling = "INSERT INTO files SELECT * FROM unnest($1::bigint[], $2::bigint[], $3::bigint[])";
    runtime.block_on(transaction.execute(filling, &[&ids, &owners, &sizes]))?;

    let sink = runtime.block_on(transaction.copy_in("COPY records FROM STDIN BINARY"))?;
    let mut writer = pin!(BinaryCopyInWriter::new(sink, &[Type::INT8, Type::BYTEA, Type::BYTEA]));
    for file in (0..=u8::MAX).map(FileId::fixed).chain(files.iter().map(|facts| facts.file)) {
        from.scan(file, &mut |key, value| {
            let written = runtime.block_on(writer.as_mut().write(&[&file.0, &key, &value]));
            written.map_err(|error| Error::System(Fault::from(error).to_string()))
        })?;
    }
    Ok(runtime.block_on(writer.finish()).map(drop)?)
}
