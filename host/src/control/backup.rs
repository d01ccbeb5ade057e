//! Backing up, restoring a part, and verifying.
//!
//! A backup crosses the socket in pieces, each a line of JSON with its length and then its bytes. An empty one ends it.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use serde::{Deserialize, Serialize};
use serde_json::{Value, to_value};
use timeshare_accounts::Accounts;
use timeshare_accounts::backup::{self, Selection, Wanted};
use timeshare_session::Dismissal;
use tokio::sync::mpsc;
use tokio::time::timeout;
use tracing::info;

use super::client::Reached;
use super::socket::{Answer, Connection};
use super::transfer::start;
use super::{Operator, Request};
use crate::backup::{apart, block_on};
use crate::settings::Settings;

const PIECE_BYTES: usize = 256 << 10;
/// How long to wait for an item's lock, or for a command that has stopped reading while the store's log grows.
const PATIENCE: Duration = Duration::from_secs(60);

/// The length of a piece, or why no more will come.
type Heading = Result<usize, String>;

#[derive(Serialize, Deserialize)]
pub enum BackupRequest {
    Take,
    /// `unpacked` is the folder of a closed store.
    Restore {
        unpacked: PathBuf,
        selection: Selection,
    },
    /// The answer is a list of faults.
    Verify,
}

impl Operator {
    pub(super) async fn backup(&self, request: BackupRequest) -> Result<Value> {
        let accounts = self.accounts().clone();
        match request {
            BackupRequest::Take => bail!("a backup needs a connection to carry it"),
            BackupRequest::Verify => {
                let snapshot = accounts.view().store.snapshot().await?;
                apart(move || Ok(to_value(backup::verify(&accounts, &*snapshot))?)).await
            }
            BackupRequest::Restore { unpacked, selection } => {
                let chosen = selection.clone();
                apart(move || block_on(restore(&accounts, unpacked, &chosen))).await?;
                if let Wanted::Account = selection.wanted {
                    let (account, reason) =
                        (Some(selection.into.clone()), "*** THIS ACCOUNT HAS BEEN RESTORED ***".into());
                    self.log_off(Dismissal { account, logons: Vec::new(), reason }).await?;
                }
                let (file, item) = match &selection.wanted {
                    Wanted::Account => (None, None),
                    Wanted::File { new_name, .. } => (Some(new_name), None),
                    Wanted::Item { file, new_id, .. } => (Some(file), Some(new_id)),
                };
                info!(from = %selection.account, account = %selection.into, file, item, "restored");
                Ok(Value::Null)
            }
        }
    }
}

async fn restore(accounts: &Accounts, unpacked: PathBuf, selection: &Selection) -> Result<()> {
    let unpacked = Accounts::open_throwaway(unpacked).await?;
    let restoring = accounts.restore(&unpacked, selection);
    Ok(match selection.wanted {
        Wanted::Item { .. } => timeout(PATIENCE, restoring).await.ok().context("a session keeps the item locked")?,
        _ => restoring.await,
    }?)
}

/// Writes a backup, whether the host is running or stopped.
pub async fn take(settings: &Settings, mut to: impl Write) -> Result<()> {
    match start(settings, Request::Backup(BackupRequest::Take)).await? {
        Reached::Store(accounts) => {
            backup::write(&*accounts.view().store.snapshot().await?, to)?;
            Ok(accounts.close().await?)
        }
        Reached::Host(mut connection) => loop {
            let lost = "the connection to the host was lost";
            match connection.receive::<Heading>().await.context(lost)?.map_err(|cause| anyhow!(cause))? {
                0 => return Ok(()),
                length => to.write_all(&connection.receive_bytes(length).await.context(lost)?)?,
            }
        },
    }
}

struct Pieces(mpsc::Sender<Vec<u8>>);

impl Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        self.0.blocking_send(piece.into()).map(|()| piece.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The host's end of a backup.
pub(super) async fn serve(mut connection: Connection, accounts: &Accounts) -> Result<()> {
    connection.send(&Answer::Ok(Value::Null)).await?;
    let (sender, mut pieces) = mpsc::channel(4);
    let writing = async {
        let snapshot = accounts.view().store.snapshot().await?;
        apart(move || Ok(backup::write(&*snapshot, BufWriter::with_capacity(PIECE_BYTES, Pieces(sender)))?)).await
    };
    let line = &mut connection;
    let sending = async move {
        while let Some(piece) = pieces.recv().await {
            timeout(PATIENCE, line.send_with(&Heading::Ok(piece.len()), &piece)).await??;
        }
        anyhow::Ok(())
    };
    let (written, sent) = tokio::join!(writing, sending);
    sent?;
    let end: Heading = written.map(|()| 0).map_err(|error| format!("{error:#}"));
    connection.send(&end.inspect(|_| info!("a backup was sent to a command"))).await
}
