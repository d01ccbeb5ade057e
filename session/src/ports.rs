//! The table of live sessions. Each that has logged on has a port: its logon's own, or the lowest that was free.

mod figures;
mod live;
mod log_off;
mod numbers;
mod peers;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use dashmap::DashMap;
use jiff::Timestamp;
use serde::{Deserialize, Deserializer, Serialize};
use timeshare_accounts::{AccountName, Accounts, Error, LogonName};
use tokio::sync::Notify;

pub use self::figures::{Figures, RESPONSE_BOUNDS};
pub(crate) use self::live::Activity;
pub use self::live::{Doing, Live};
pub use self::log_off::{Dismissal, remove_account};
use self::numbers::{Number, Numbers};
pub(crate) use self::peers::Delivery;
use crate::Dialect;
use crate::session::Assignments;
use crate::terminal::{Mode, Remote, Terminal};

/// One logged-on session.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PortInfo {
    pub port: u32,
    pub account: AccountName,
    /// Who logged on. After LOGTO it is a logon of another account.
    pub logon: LogonName,
    /// The logon whose rights it has now.
    pub(crate) acting_as: LogonName,
    #[serde(deserialize_with = "dialect_name")]
    pub dialect: DialectName,
    pub mode: Mode,
    pub peer: String,
    /// It has no line just now.
    pub is_detached: bool,
    pub since: Timestamp,
    pub(crate) assignments: Assignments,
}

/// Under this name, serde does not try to borrow it.
type DialectName = &'static str;

fn dialect_name<'de, D: Deserializer<'de>>(from: D) -> Result<DialectName, D::Error> {
    Ok(Dialect::find(&String::deserialize(from)?).map_or("?", |dialect| dialect.name))
}

impl PortInfo {
    /// Whether this logon started the session, or LOGTO has led to it.
    pub fn is_of(&self, logon: &LogonName) -> bool {
        self.logon == *logon || self.acting_as == *logon
    }

    /// Whether `name` is its logon, its account, or its number with or without a `!`.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.logon.as_str().eq_ignore_ascii_case(name)
            || self.account.as_str().eq_ignore_ascii_case(name)
            || name.trim_start_matches('!').parse() == Ok(self.port)
    }
}

struct Entry {
    terminal: Remote,
    /// `None` until the user has logged on.
    info: Option<PortInfo>,
    activity: Option<Arc<Activity>>,
}

impl Entry {
    /// Its description, with the line that it has now.
    fn described(&self, wanted: impl Fn(&PortInfo) -> bool) -> Option<PortInfo> {
        let info = self.info.as_ref().filter(|info| wanted(info))?.clone();
        Some(PortInfo { peer: self.terminal.peer(), is_detached: self.terminal.detached().is_some(), ..info })
    }
}

#[derive(Default)]
pub(crate) struct Ports {
    /// By a number that no other connection ever has.
    entries: DashMap<u64, Entry>,
    connections: AtomicU64,
    numbers: Numbers,
    closed: AtomicBool,
    left: Notify,
    logged_on: AtomicUsize,
    /// The keys of each logon's sessions that would wait for it after a drop.
    resumable: DashMap<LogonName, BTreeSet<u64>>,
    pub responses: figures::Responses,
}

impl Ports {
    pub fn attach(self: &Arc<Self>, terminal: &Terminal) -> Port {
        let key = self.connections.fetch_add(1, Ordering::Relaxed);
        self.entries.insert(key, Entry { terminal: terminal.remote(), info: None, activity: None });
        if self.closed.load(Ordering::SeqCst) {
            terminal.remote().hang_up();
        }
        Port { ports: self.clone(), key, number: None }
    }

    pub fn list(&self) -> Vec<PortInfo> {
        let mut list: Vec<_> = self.entries.iter().filter_map(|entry| entry.described(|_| true)).collect();
        list.sort_unstable_by_key(|info| info.port);
        list
    }

    pub fn terminals(&self) -> Vec<Remote> {
        self.entries.iter().map(|entry| entry.terminal.clone()).collect()
    }

    /// The terminals of the logged-on people whom `wanted` picks.
    pub fn people(&self, wanted: impl Fn(&PortInfo) -> bool) -> Vec<Remote> {
        let is_wanted = |info: &PortInfo| info.mode == Mode::Interactive && wanted(info);
        let entries = self.entries.iter().filter(|entry| entry.info.as_ref().is_some_and(is_wanted));
        entries.map(|entry| entry.terminal.clone()).collect()
    }

    /// Hangs up every session, and any that comes later.
    pub fn close(&self) {
        self.closed.store(true, Ordering::SeqCst);
        self.terminals().iter().for_each(Remote::hang_up);
    }

    pub async fn emptied(&self) {
        loop {
            let left = self.left.notified();
            if self.entries.is_empty() {
                return;
            }
            left.await;
        }
    }
}

/// A session's place in the table, given up when this is dropped.
pub(crate) struct Port {
    ports: Arc<Ports>,
    key: u64,
    number: Option<Number>,
}

impl Port {
    /// Takes a number: the logon's `own`, if it has one that is free.
    pub async fn log_on(&mut self, accounts: &Accounts, own: Option<u32>) -> Result<(), Error> {
        self.number = Some(self.ports.numbers.take(accounts, own).await?);
        self.ports.logged_on.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    pub fn note_resumable(&self, logon: &LogonName) {
        self.ports.resumable.entry(logon.clone()).or_default().insert(self.key);
    }

    pub fn log_off(&mut self) {
        if let Some(mut entry) = self.ports.entries.get_mut(&self.key) {
            if let Some(info) = &entry.info {
                self.ports.resumable.remove_if_mut(&info.logon, |_, keys| keys.remove(&self.key) && keys.is_empty());
            }
            (entry.info, entry.activity) = (None, None);
            entry.terminal.forget_screen();
        }
        if let Some(number) = self.number.take() {
            self.ports.numbers.give_back(number);
            self.ports.logged_on.fetch_sub(1, Ordering::Relaxed);
        }
    }

    pub fn number(&self) -> u32 {
        self.number.as_ref().map_or(0, |number| number.value)
    }

    pub fn describe(&self, info: PortInfo, activity: &Arc<Activity>) {
        if let Some(mut entry) = self.ports.entries.get_mut(&self.key) {
            (entry.info, entry.activity) = (Some(info), Some(activity.clone()));
        }
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.log_off();
        self.ports.entries.remove(&self.key);
        self.ports.left.notify_waiters();
    }
}
