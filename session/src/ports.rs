//! The table of live sessions. Each that has logged on has a port: its logon's own, or the lowest that was free.

mod figures;
mod live;
mod log_off;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use dashmap::DashMap;
use jiff::Timestamp;
use parking_lot::Mutex;
use timeshare_accounts::{AccountName, LogonName};
use tokio::sync::Notify;

pub use self::figures::{Figures, RESPONSE_BOUNDS};
pub(crate) use self::live::Activity;
pub use self::live::{Doing, Live};
use crate::session::Assignments;
use crate::terminal::{Mode, Remote, Terminal};

/// One logged-on session.
#[derive(Debug, Clone)]
pub struct PortInfo {
    pub port: u32,
    pub account: AccountName,
    /// Who logged on. After LOGTO it is a logon of another account.
    pub logon: LogonName,
    /// The logon whose rights it has now.
    pub(crate) acting_as: LogonName,
    pub dialect: &'static str,
    pub mode: Mode,
    pub peer: String,
    /// It has no line just now.
    pub is_detached: bool,
    pub since: Timestamp,
    pub(crate) assignments: Assignments,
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
    /// Whether each port number is in use.
    taken: Mutex<Vec<bool>>,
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
    number: Option<u32>,
}

impl Port {
    /// Takes the logon's `own` number if that is free, or else the lowest that is neither in use nor `fixed`.
    pub fn log_on(&mut self, own: Option<u32>, fixed: &BTreeSet<u32>) {
        let mut taken = self.ports.taken.lock();
        let is_free = |number: &u32| taken.get(*number as usize) != Some(&true);
        let lowest = || (1..).find(|number| is_free(number) && !fixed.contains(number));
        self.number = own.filter(is_free).or_else(lowest);
        let at = self.number() as usize;
        if taken.len() <= at {
            taken.resize(at + 1, false);
        }
        taken[at] = true;
        self.ports.logged_on.fetch_add(1, Ordering::Relaxed);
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
            self.ports.taken.lock()[number as usize] = false;
            self.ports.logged_on.fetch_sub(1, Ordering::Relaxed);
        }
    }

    pub fn number(&self) -> u32 {
        self.number.unwrap_or(0)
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
