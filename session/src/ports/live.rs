//! What an operator may see of a live session, and do to it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::time::Duration;

use parking_lot::Mutex;
use timeshare_interp::{Budget, Machine, Program};

use super::{Entry, PortInfo};
use crate::Host;
use crate::scheduler::Gauge;
use crate::terminal::{Footage, Remote};

/// The most bytes of a command's first word that are kept.
const WORD_BYTES: usize = 32;

/// What a session is doing. The session writes it between runs of its machine.
pub(crate) struct Activity {
    gauge: Gauge,
    cpu_at_logon: Duration,
    budget: Budget,
    program: Mutex<String>,
    /// The address of the routine that `program` names, or zero.
    routine: AtomicUsize,
    line: AtomicU32,
}

impl Activity {
    pub fn new(gauge: Gauge, budget: Budget) -> Self {
        let (program, routine, line) = Default::default();
        Self { cpu_at_logon: gauge.cpu_time(), gauge, budget, program, routine, line }
    }

    /// A command begins, or with an empty line ends. Only its first word is kept: the rest may hold a password.
    pub fn command(&self, line: &[u8]) {
        let word = line.trim_ascii().split(|byte| b" \t,/".contains(byte)).next().unwrap_or_default();
        *self.program.lock() = String::from_utf8_lossy(&word[..word.len().min(WORD_BYTES)]).into();
        self.routine.store(0, Ordering::Relaxed);
        self.line.store(0, Ordering::Relaxed);
    }

    /// Notes where a machine has paused. `name` is asked only when it is in another routine.
    #[inline]
    pub fn paused(&self, machine: &Machine, name: impl FnOnce(&Arc<Program>) -> String) {
        self.line.store(machine.line(), Ordering::Relaxed);
        let routine = Arc::as_ptr(machine.routine()).addr();
        if self.routine.load(Ordering::Relaxed) != routine {
            self.routine.store(routine, Ordering::Relaxed);
            let name = name(machine.routine());
            if !name.is_empty() {
                *self.program.lock() = name;
            }
        }
    }
}

/// A logged-on session, held by an operator.
pub struct Live {
    pub info: PortInfo,
    /// A number that no other connection to this host has had, as a port may have.
    pub serial: u64,
    pub(crate) terminal: Remote,
    activity: Arc<Activity>,
}

/// What a session is doing at one moment.
pub struct Doing {
    /// `running`, `input`, `output` or `waiting`.
    pub state: &'static str,
    /// The program, or else the command. It is empty at the command level.
    pub program: String,
    pub line: Option<u32>,
    pub cpu: Duration,
    /// The bytes that its programs use.
    pub memory: usize,
    pub weight: u32,
}

impl Live {
    /// What it is doing now.
    pub fn doing(&self) -> Doing {
        let Activity { gauge, cpu_at_logon, budget, program, line, .. } = &*self.activity;
        let (weight, is_runnable) = gauge.standing().unwrap_or_default();
        Doing {
            state: if is_runnable { "running" } else { self.terminal.awaited().unwrap_or("waiting") },
            program: program.lock().clone(),
            line: Some(line.load(Ordering::Relaxed)).filter(|&line| line > 0),
            cpu: gauge.cpu_time().saturating_sub(*cpu_at_logon),
            memory: budget.used(),
            weight,
        }
    }

    /// Shows a line at its terminal. False if that is not taking output.
    pub fn tell(&self, text: &str) -> bool {
        self.terminal.notify(text)
    }

    /// Changes its weight among its account's sessions.
    pub fn set_weight(&self, weight: u32) {
        self.activity.gauge.set_weight(weight);
    }

    /// Presses BREAK for it. False if its program has turned BREAK off.
    pub fn interrupt(&self) -> bool {
        self.terminal.interrupt()
    }

    /// Hangs it up, and tells its user why.
    pub fn log_off(&self, cause: String) {
        self.terminal.cut_off(cause);
    }

    /// Shows `notice`, and lets [`Self::footage`] be taken. False if the user could not be told.
    pub fn watch(&self, notice: &str) -> bool {
        self.terminal.watch(notice)
    }

    /// What its screen has been sent since `offset`, while it is watched. The watch lapses unless this is asked often.
    pub fn footage(&self, offset: u64) -> Option<Footage> {
        self.terminal.footage(offset)
    }

    /// Ends the watch for all who share it, and shows `notice`.
    pub fn unwatch(&self, notice: &str) {
        if self.terminal.unwatch() {
            self.tell(notice);
        }
    }
}

impl Entry {
    fn live(&self, serial: u64, wanted: impl Fn(&PortInfo) -> bool) -> Option<Live> {
        Some(Live {
            info: self.described(wanted)?,
            serial,
            terminal: self.terminal.clone(),
            activity: self.activity.clone()?,
        })
    }
}

impl Host {
    /// The logged-on sessions that `wanted` picks, by port.
    pub fn live(&self, wanted: impl Fn(&PortInfo) -> bool) -> Vec<Live> {
        let mut live: Vec<_> =
            self.ports.entries.iter().filter_map(|entry| entry.live(*entry.key(), &wanted)).collect();
        live.sort_unstable_by_key(|live| live.info.port);
        live
    }

    /// The detached sessions that wait for a logon.
    pub(crate) fn detached_of(&self, logon: &timeshare_accounts::LogonName) -> Vec<Live> {
        let keys = self.ports.resumable.get(logon).map(|keys| keys.clone()).unwrap_or_default();
        let entries = keys.into_iter().filter_map(|key| self.ports.entries.get(&key));
        let detached = entries.filter(|entry| entry.terminal.detached().is_some());
        detached.filter_map(|entry| entry.live(*entry.key(), |info| info.logon == *logon)).collect()
    }
}
