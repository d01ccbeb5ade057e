//! A terminal that outlasts its line. Without one, its output goes only into the recording.

use std::time::{Duration, Instant};

use timeshare_accounts::{Identity, LogonName};

use super::{Discipline, Output, knows_ansi};
use crate::terminal::recording::{Kind, Recording};

/// Who is at a terminal.
#[derive(Clone)]
pub struct User {
    /// Whose files and rights the session has now.
    pub identity: Identity,
    /// Who logged on.
    pub person: LogonName,
}

pub(in crate::terminal) struct Keeping {
    pub user: User,
    /// How long it waits for its logon. With none, only the line that it had can come back.
    pub period: Option<Duration>,
    pub detached: Option<Instant>,
    /// Its user has chosen not to resume it.
    pub is_given_up: bool,
    /// The kind of terminal that the user has named, whatever the line says.
    named: Option<Kind>,
    recording: Recording,
    /// To be sent before all else.
    replay: Vec<u8>,
}

impl Discipline {
    pub fn keep(&mut self, user: User, period: Option<Duration>) {
        let mut recording = Recording::new(Kind::of(&self.terminal_type), self.size);
        recording.push(&self.tail.bytes());
        self.keeping = Some(Box::new(Keeping {
            user,
            period,
            detached: None,
            is_given_up: false,
            named: None,
            recording,
            replay: Vec::new(),
        }));
    }

    pub fn is_detached(&self) -> bool {
        self.keeping.as_ref().is_some_and(|keeping| keeping.detached.is_some())
    }

    /// Goes on without the line, unless it is not kept, or its input has ended as a script's does.
    pub fn detach(&mut self) -> bool {
        let Some(keeping) = self.keeping.as_mut().filter(|_| !self.type_ahead.has_ended()) else { return false };
        keeping.detached.get_or_insert_with(Instant::now);
        true
    }

    /// Has the screen drawn again for a line that has come.
    pub fn attach(&mut self) -> bool {
        let Some(keeping) = self.keeping.as_mut().filter(|_| !self.closed) else { return false };
        let kind = keeping.named.unwrap_or_else(|| Kind::of(&self.terminal_type));
        keeping.replay = keeping.recording.replay(kind, self.size);
        (keeping.detached, keeping.is_given_up) = (None, false);
        true
    }

    /// Takes over what a newcomer's terminal knows of its line, with whatever has been typed ahead there.
    pub fn adopt(&mut self, newcomer: &mut Self) {
        let waiting: Vec<u8> = newcomer.type_ahead.waiting().collect();
        self.type_ahead.push(&waiting);
        self.type_ahead.follow(&newcomer.type_ahead);
        self.terminal_type = newcomer.terminal_type.clone();
        (self.ansi, self.echo) = (knows_ansi(&self.terminal_type), newcomer.echo);
        self.resize(newcomer.size);
        self.record_backlog();
        self.attach();
        if let Some(keeping) = &mut self.keeping {
            keeping.replay.splice(..0, *b"\r\n");
        }
    }

    pub fn name_kind(&mut self, kind: Kind) {
        if let Some(keeping) = &mut self.keeping {
            keeping.named = Some(kind);
            keeping.recording.change_kind(kind);
        }
    }

    pub fn record_backlog(&mut self) {
        while self.is_detached()
            && let Some(Output::Data(bytes) | Output::Error(bytes)) = self.queue.pop()
        {
            self.record(&bytes);
        }
    }

    pub(super) fn record(&mut self, bytes: &[u8]) {
        self.tail.push(bytes);
        self.keeping.iter_mut().for_each(|keeping| keeping.recording.push(bytes));
    }

    pub(super) fn record_size(&mut self) {
        self.keeping.iter_mut().for_each(|keeping| keeping.recording.resize(self.size));
    }

    pub(super) fn has_replay(&self) -> bool {
        self.keeping.as_ref().is_some_and(|keeping| !keeping.replay.is_empty())
    }

    pub(super) fn take_replay(&mut self) -> Vec<u8> {
        self.keeping.as_mut().map(|keeping| std::mem::take(&mut keeping.replay)).unwrap_or_default()
    }
}
