use std::path::PathBuf;

use crate::{AccountName, LogonName};

/// The result of anything that this crate does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation was refused, or failed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Also the answer for a file that is not shared with the caller, so that names do not leak.
    #[error("there is no such file")]
    NoSuchFile,
    #[error("a file of that name exists already")]
    AlreadyExists,
    #[error("the file needs its password")]
    PasswordNeeded,
    #[error("that is not the file's password")]
    WrongPassword,
    #[error("another session is writing the file")]
    InUse,
    #[error("the file may be read, but not changed")]
    ReadOnly,
    #[error("the file was replaced after it was opened")]
    Replaced,
    #[error("there is no such share")]
    NotShared,
    #[error("the account's storage quota of {quota} bytes is used up")]
    Full { quota: u64 },
    /// The host as a whole has no room, with the reason. Nothing has been changed.
    #[error("{0}")]
    NoRoom(String),
    #[error("the file is not empty")]
    NotEmpty,
    #[error("it is a file of items, which only TCL can use")]
    HoldsItems,
    #[error("deadlock with port {port} ({logon}), which has this lock and is waiting for one that this port has")]
    Deadlock { port: u32, logon: LogonName },

    #[error("there is no account {0}")]
    NoSuchAccount(AccountName),
    #[error("there is no logon {0}")]
    NoSuchLogon(LogonName),
    #[error("the account {0} exists already")]
    AccountExists(AccountName),
    #[error("{logon} is already a logon of the account {account}")]
    LogonExists { logon: LogonName, account: AccountName },
    /// The session's own logon, or its account, is gone.
    #[error("this logon has been removed")]
    Removed,

    #[error("{name:?} is not a valid name: {rule}")]
    BadName { name: String, rule: &'static str },
    /// A request that makes no sense, with the reason in full.
    #[error("{0}")]
    Invalid(String),
    #[error("{what} may not be more than {limit}")]
    Limit { what: &'static str, limit: usize },

    #[error("the data folder {} is in use by another timeshare process", .0.display())]
    FolderInUse(PathBuf),
    #[error(
        "{} is in format {found}, from a newer release; this release reads up to format {supported}",
        path.display()
    )]
    NewerFormat { path: PathBuf, found: u32, supported: u32 },
    #[error("the stored data is damaged: {0}")]
    Damaged(String),
    /// Recent writes did not reach the disk. The store takes no more until the host is restarted.
    #[error("the store could not save its latest changes, and takes no more until the host restarts: {0}")]
    CommitFailed(String),
    /// A write that was under way may or may not have been stored.
    #[error("this host was out of touch with its database for too long, and has lost its locks")]
    Expelled,
    #[error("the store is closed")]
    Closed,
    /// The operating system or the database refused something.
    #[error("{0}")]
    System(String),
}

/// Refuses a `count` above its `limit`.
pub(crate) fn within(count: usize, limit: usize, what: &'static str) -> Result<()> {
    if count > limit { Err(Error::Limit { what, limit }) } else { Ok(()) }
}
