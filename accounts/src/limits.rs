//! The limits that an account may have of its own, in the place of the host's settings.

use serde::{Deserialize, Serialize};

use crate::Change;

/// With `None` the host's setting holds, and with 0 there is no such limit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Limits<T = Option<u64>> {
    /// The bytes that its sessions may use together.
    pub memory: T,
    /// How many sessions it may have at once.
    pub sessions: T,
    /// The CPU time of one session, in milliseconds.
    pub cpu_ms: T,
    /// How long a terminal may wait for an entry, in milliseconds.
    pub idle_ms: T,
    /// How long a session whose line has dropped is kept, in milliseconds. With 0 it is not.
    pub resume_ms: T,
}

impl Limits {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// These, with `usual` for any that is not set.
    pub fn or(self, usual: Limits<u64>) -> Limits<u64> {
        Limits {
            memory: self.memory.unwrap_or(usual.memory),
            sessions: self.sessions.unwrap_or(usual.sessions),
            cpu_ms: self.cpu_ms.unwrap_or(usual.cpu_ms),
            idle_ms: self.idle_ms.unwrap_or(usual.idle_ms),
            resume_ms: self.resume_ms.unwrap_or(usual.resume_ms),
        }
    }
}

impl Limits<Change<u64>> {
    pub(crate) fn apply(&self, limits: &mut Limits) {
        self.memory.apply(&mut limits.memory);
        self.sessions.apply(&mut limits.sessions);
        self.cpu_ms.apply(&mut limits.cpu_ms);
        self.idle_ms.apply(&mut limits.idle_ms);
        self.resume_ms.apply(&mut limits.resume_ms);
    }
}
