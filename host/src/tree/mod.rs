//! An account as a tree of files, for SFTP and the browser. It is reached through a session, with that session's rights.

mod changes;
mod handles;
mod listing;
pub mod node;
mod printout;
mod reading;

use anyhow::Result;
use russh_sftp::protocol::StatusCode;
use timeshare_accounts::{Error, Identity};
use timeshare_session::Session;
use timeshare_spool::tape;

pub use self::handles::{Open, if_present};
pub use self::listing::Listing;
pub use self::node::Node;
pub use self::printout::Printout;
pub use self::reading::Tree;

/// A refusal that has a status of its own in the protocol.
#[derive(Debug, thiserror::Error)]
#[error("{1}")]
struct Refusal(StatusCode, String);

fn denied(cause: impl Into<String>) -> anyhow::Error {
    Refusal(StatusCode::PermissionDenied, cause.into()).into()
}

fn missing() -> anyhow::Error {
    Error::NoSuchFile.into()
}

pub fn status_of(error: &anyhow::Error) -> StatusCode {
    if let Some(Refusal(code, _)) = error.downcast_ref() {
        return *code;
    }
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(Error::NoSuchFile), _) | (_, Some(tape::Error::NoSuchReel(_))) => StatusCode::NoSuchFile,
        (Some(Error::PasswordNeeded | Error::ReadOnly), _) | (_, Some(tape::Error::Protected(_))) => {
            StatusCode::PermissionDenied
        }
        _ => StatusCode::Failure,
    }
}

/// The session's rights as they are now, provided that they include file transfer.
pub async fn admit(session: &Session) -> Result<Identity> {
    let identity = session.host().accounts().warranted(&session.identity().warrant()).await?.ok_or(Error::Removed)?;
    let account = &identity.account;
    if !identity.may_transfer() {
        return Err(denied(match identity.must_change_password {
            true => "The password must be changed first. Log on with ssh to do that.",
            false => "A guest or a disabled logon has no SFTP.",
        }));
    }
    if identity.tied && !identity.tied_sftp {
        return Err(denied(format!("The account {account} is tied to its logon PROC or program, and has no SFTP.")));
    }
    Ok(identity)
}
