//! Making or vetting the tables, and entering and leaving the list of hosts.

use tokio_postgres::{Client, Transaction};

use super::database::Database;
use super::fault::Fault;
use crate::Error;
use crate::store::FORMAT;

/// The lock under which all writers take turns. It is held to the end of the transaction.
pub const TAKE_TURN: &str = "SELECT pg_advisory_xact_lock(hashtext('timeshare'), hashtext($1))";

/// Begins a transaction that no other writer is beside, in a schema that has the tables.
pub async fn enter<'a>(client: &'a mut Client, database: &Database) -> Result<Transaction<'a>, Fault> {
    let (schema, transaction) = (&database.schema, client.transaction().await?);
    // A process that freezes here is in nobody's list yet.
    transaction.batch_execute("SET LOCAL idle_in_transaction_session_timeout = '10s'").await?;
    transaction.execute(TAKE_TURN, &[schema]).await?;
    let found = "SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = $1), \
        EXISTS (SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = 'state')";
    let found = transaction.query_one(found, &[schema]).await?;
    // Even IF NOT EXISTS needs the right to make schemas.
    if !found.get::<_, bool>(0) {
        transaction.batch_execute(&format!("CREATE SCHEMA \"{schema}\"")).await?;
    }
    if !found.get::<_, bool>(1) {
        transaction.batch_execute(concat!(include_str!("tables.sql"), include_str!("views.sql"))).await?;
    }
    let found = transaction.query_one("SELECT format FROM state", &[]).await?.try_get::<_, i32>(0)?.cast_unsigned();
    if found > FORMAT {
        let path = format!("the database {database}").into();
        return Err(Error::NewerFormat { path, found, supported: FORMAT }.into());
    }
    Ok(transaction)
}

/// Enters a process in the list, and gives the count of notices.
pub async fn join(client: &mut Client, database: &Database, host: i64) -> Result<u64, Fault> {
    let transaction = enter(client, database).await?;
    // An expelled host's row tells it, when it wakes, whether its last round was committed.
    let joining = "WITH forgotten AS (DELETE FROM hosts WHERE expelled < now() - interval '7 days'), \
        listed AS (INSERT INTO hosts VALUES ($1, 0)), beating AS (INSERT INTO beats VALUES ($1, 0)) \
        SELECT notices FROM state";
    let notices: i64 = transaction.query_one(joining, &[&host]).await?.get(0);
    transaction.commit().await?;
    Ok(notices.cast_unsigned())
}

/// Takes a process off the list, with its locks.
pub async fn leave(client: &Client, database: &Database, host: i64) -> Result<(), Fault> {
    let leaving = match database.is_scratch {
        true => format!("DROP SCHEMA \"{}\" CASCADE", database.schema),
        false => format!("SELECT dismiss({host}); DELETE FROM hosts WHERE id = {host}"),
    };
    Ok(client.batch_execute(&leaving).await?)
}
