//! The operator's interface: every action as a [`Request`], done by one [`Operator`] whatever route it came by.
//!
//! A command reaches a running host through the control socket. If no host is running, or the store is a database, it opens
//! the store itself.

pub mod access;
mod audit;
pub mod backup;
pub mod batch;
mod client;
pub mod door;
mod hosts;
pub mod job;
pub mod live;
mod operator;
pub mod printers;
mod server;
mod socket;
pub mod spool;
pub mod tape;
pub mod transfer;
pub mod usage;

use serde::{Deserialize, Serialize};
use timeshare_accounts::tables::AuditQuery;
use timeshare_accounts::{Access, AccountChange, AccountName, LogonChange, LogonName, NewAccount, NewLogon};

pub use client::{ask, open_for_serving};
pub use hosts::run_errands;
pub use operator::Operator;
pub use server::serve;

/// Something that an operator asks for. It may hold a password, so it cannot be printed.
///
/// Each goes into the audit trail, unless `is_query` in `audit.rs` lists it.
#[derive(Serialize, Deserialize)]
pub enum Request {
    AddAccount {
        account: NewAccount,
        quota: Option<u64>,
    },
    ListAccounts,
    ShowAccount {
        account: AccountName,
    },
    SetAccount {
        account: AccountName,
        change: AccountChange,
    },
    RemoveAccount {
        account: AccountName,
    },
    AddLogon {
        account: AccountName,
        logon: NewLogon,
    },
    SetLogon {
        account: AccountName,
        logon: LogonName,
        change: LogonChange,
    },
    RemoveLogon {
        account: AccountName,
        logon: LogonName,
    },
    /// The whole account, or one of its logons.
    Disable {
        account: AccountName,
        logon: Option<LogonName>,
    },
    Enable {
        account: AccountName,
        logon: Option<LogonName>,
    },
    /// Gives [`access::ShareInfo`]s.
    ListShares {
        account: Option<AccountName>,
    },
    /// `None` is every file, or everyone.
    Share {
        account: AccountName,
        file: Option<String>,
        with: Option<AccountName>,
        access: Access,
    },
    Unshare {
        account: AccountName,
        file: Option<String>,
        with: Option<AccountName>,
    },
    /// Gives `Event`s, newest first.
    Log(AuditQuery),
    /// All or none. Each must change its password at its first logon.
    ImportAccounts {
        accounts: Vec<NewAccount>,
        quota: Option<u64>,
    },
    Host(door::HostRequest),
    Tape(tape::TapeRequest),
    Who,
    Live(live::LiveRequest),
    Spool(spool::SpoolRequest),
    Usage(usage::UsageRequest),
    Job(job::Job),
    Backup(backup::BackupRequest),
    Batch(batch::BatchRequest),
    Import {
        account: AccountName,
    },
    Export {
        account: AccountName,
    },
}

/// A logged-on session, as `who --json` prints it.
#[derive(Serialize, Deserialize)]
pub struct User {
    /// The session's port.
    pub id: u32,
    pub account: AccountName,
    pub logon: LogonName,
    pub dialect: String,
    /// `terminal`, `job` or `command`.
    pub mode: String,
    /// Where the session comes from.
    pub from: String,
    /// The time of logon, in RFC 3339 form.
    pub since: String,
    /// The machine and the process that it is in.
    #[serde(default)]
    pub host: String,
    /// A number that no other connection to the running host has had.
    pub serial: u64,
    /// `running`, `input`, `output`, `lock` or `waiting`.
    pub state: String,
    /// It has no line just now.
    #[serde(default)]
    pub detached: bool,
    /// The program, or else the command. It is empty at the command level.
    pub program: String,
    pub line: Option<u32>,
    pub cpu_ms: u64,
    /// The bytes that its programs use.
    pub memory: u64,
    pub weight: u32,
}
