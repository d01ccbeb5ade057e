//! Imports and exports. The command's own process handles the folder, so a running host never touches it.
//!
//! After the host has accepted the request, each [`Piece`] crosses the socket as a line of JSON and then its bytes.
//! The host ends an import with an answer, early if it fails.

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;
use timeshare_accounts::{AccountName, Accounts, MAX_ITEM_BYTES};
use tracing::info;

use super::Request;
use super::client::{Reached, check_folder, reach};
use super::socket::{Answer, Connection};
use crate::settings::Settings;
use crate::transfer::account::{self, Importer};
use crate::transfer::{Folder, Piece, Sink};

/// A piece and the length of its bytes, or why no more will come.
type Heading = Result<(Piece, usize), String>;

/// Sees each piece on its way.
pub type Watch<'a> = &'a mut (dyn FnMut(&Piece, usize) + Send);

struct Watched<'a, S>(&'a mut S, Watch<'a>);

impl<S: Sink + Send> Sink for Watched<'_, S> {
    async fn put(&mut self, piece: Piece, bytes: &[u8]) -> Result<()> {
        self.1(&piece, bytes.len());
        self.0.put(piece, bytes).await
    }
}

impl Sink for Connection {
    async fn put(&mut self, piece: Piece, bytes: &[u8]) -> Result<()> {
        self.send_with(&Heading::Ok((piece, bytes.len())), bytes).await.context(Lost)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the connection to the host was lost")]
struct Lost;

/// Puts a folder's files into an account, whether the host is running or stopped.
pub async fn import(settings: &Settings, name: &AccountName, folder: Folder, watch: Watch<'_>) -> Result<()> {
    match start(settings, Request::Import { account: name.clone() }).await? {
        Reached::Store(accounts) => {
            let imported = async {
                let mut importer = Importer::new(account::workspace(&accounts, name).await?);
                folder.pour(&mut Watched(&mut importer, watch)).await
            };
            imported.await.and(accounts.close().await.map_err(Into::into))
        }
        Reached::Host(mut connection) => match folder.pour(&mut Watched(&mut connection, watch)).await {
            Err(error) if !error.is::<Lost>() => Err(error),
            // A host that has stopped listening may have said why.
            _ => accepted(&mut connection).await,
        },
    }
}

/// Sends an account's files to `sink`, whether the host is running or stopped.
pub async fn export(
    settings: &Settings,
    name: &AccountName,
    sink: &mut (impl Sink + Send),
    watch: Watch<'_>,
) -> Result<()> {
    let mut sink = Watched(sink, watch);
    match start(settings, Request::Export { account: name.clone() }).await? {
        Reached::Store(accounts) => {
            let exported = async { account::export(&account::workspace(&accounts, name).await?, &mut sink).await };
            exported.await.and(accounts.close().await.map_err(Into::into))
        }
        Reached::Host(mut connection) => relay(&mut connection, &mut sink).await,
    }
}

pub(super) async fn start(settings: &Settings, request: Request) -> Result<Reached> {
    check_folder(settings)?;
    let mut reached = reach(settings).await?;
    match &mut reached {
        Reached::Host(connection) => {
            connection.send(&request).await.context(Lost)?;
            accepted(connection).await?;
        }
        Reached::Store(accounts) => {
            super::Operator::of_stopped(accounts.clone(), settings.host_settings()).admit(&request).await?;
        }
    }
    Ok(reached)
}

async fn accepted(connection: &mut Connection) -> Result<()> {
    connection.receive::<Answer>().await.context(Lost)?.map(drop).map_err(|cause| anyhow!(cause))
}

/// Passes on what arrives, up to the end of the transfer.
async fn relay(connection: &mut Connection, sink: &mut impl Sink) -> Result<()> {
    loop {
        let (piece, length) = connection.receive::<Heading>().await.context(Lost)?.map_err(|cause| anyhow!(cause))?;
        ensure!(length <= MAX_ITEM_BYTES, "a piece of the transfer is too large");
        let is_last = piece == Piece::End;
        sink.put(piece, &connection.receive_bytes(length).await.context(Lost)?).await?;
        if is_last {
            return Ok(());
        }
    }
}

/// The host's end of an import.
pub(super) async fn serve_import(mut connection: Connection, accounts: &Accounts, name: &AccountName) -> Result<()> {
    let imported = async {
        let mut importer = Importer::new(account::workspace(accounts, name).await?);
        connection.send(&Answer::Ok(Value::Null)).await?;
        info!(account = %name, "importing");
        relay(&mut connection, &mut importer).await
    };
    let answer: Answer = imported.await.map(|()| Value::Null).map_err(|error| format!("{error:#}"));
    connection.send(&answer).await
}

/// The host's end of an export. A refusal reads the same as an answer and as a heading.
pub(super) async fn serve_export(mut connection: Connection, accounts: &Accounts, name: &AccountName) -> Result<()> {
    let exported = async {
        let workspace = account::workspace(accounts, name).await?;
        connection.send(&Answer::Ok(Value::Null)).await?;
        info!(account = %name, "exporting");
        account::export(&workspace, &mut connection).await
    };
    match exported.await {
        Ok(()) => Ok(()),
        Err(error) => connection.send(&Heading::Err(format!("{error:#}"))).await,
    }
}
