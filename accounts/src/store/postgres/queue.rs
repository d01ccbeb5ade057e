//! What waits for the writer.

use std::collections::BTreeSet;
use std::mem::take;
use std::ops::Range;

use tokio::sync::oneshot;

use crate::Result;
use crate::store::{Batch, FileId, Holder, LockName, Operation, Outcome, Seen};

/// A round takes no further batch once it has this many bytes to write.
const MAX_BYTES: usize = 8 << 20;

pub type Reply<T> = oneshot::Sender<Result<T>>;

/// Requests of different kinds need no order: each is made only when those that it depends on have been answered.
#[derive(Default)]
pub struct Queue {
    pub applies: Vec<Apply>,
    pub steps: Vec<Step>,
    /// Each gets a run of file ids.
    pub ids: Vec<Reply<Range<i64>>>,
    pub rings: BTreeSet<&'static str>,
    pub flushes: Vec<Reply<()>>,
    /// The latest round whose commit somebody is waiting for.
    pub awaited: u64,
    /// The heartbeat has found this host missing from the list.
    pub is_missed: bool,
    pub is_closing: bool,
}

pub struct Apply {
    pub batch: Batch,
    /// `None` once it has been answered ahead of the commit.
    pub reply: Option<Reply<Seen<Outcome>>>,
    /// What came of it in the latest attempt.
    pub outcome: Result<Outcome>,
}

/// A change to this host's place in the queue of a lock.
pub enum Step {
    Take(Take),
    Free(LockName),
}

pub struct Take {
    pub name: LockName,
    pub holder: Holder,
    pub guards: Option<FileId>,
    /// If another host has the lock, this one joins the queue.
    pub waits: bool,
    /// Tells this request from others for the same lock.
    pub ticket: u64,
    /// Whether this host has the lock.
    pub reply: Reply<bool>,
    pub is_granted: bool,
}

impl Apply {
    pub fn new(batch: Batch, reply: Reply<Seen<Outcome>>) -> Self {
        Self { batch, reply: Some(reply), outcome: Ok(Outcome::Conflict) }
    }

    pub fn is_abandoned(&self) -> bool {
        self.reply.as_ref().is_some_and(Reply::is_closed)
    }

    fn bytes(&self) -> usize {
        let bytes = |operation: &Operation| match operation {
            Operation::Set { key, value, .. } => key.len() + value.as_ref().map_or(0, |value| value.len()),
            _ => 0,
        };
        self.batch.operations.iter().map(bytes).sum()
    }
}

impl Step {
    pub fn name(&self) -> &LockName {
        match self {
            Self::Take(Take { name, .. }) | Self::Free(name) => name,
        }
    }
}

impl Queue {
    /// Whether there is anything for the database.
    pub fn has_work(&self) -> bool {
        self.is_missed
            || !(self.applies.is_empty() && self.steps.is_empty() && self.ids.is_empty() && self.rings.is_empty())
    }

    /// Whether anyone is waiting for an answer.
    pub fn is_awaited(&self) -> bool {
        self.applies.iter().any(|apply| apply.reply.is_some())
            || self.steps.iter().any(|step| matches!(step, Step::Take(_)))
            || !(self.ids.is_empty() && self.flushes.is_empty())
    }

    /// As much as one round should do.
    pub fn take_some(&mut self) -> Self {
        let mut bytes = 0;
        let fits = |apply: &&Apply| {
            let before = bytes;
            bytes += apply.bytes();
            before < MAX_BYTES
        };
        let count = self.applies.iter().take_while(fits).count();
        Self {
            applies: self.applies.drain(..count).collect(),
            flushes: if self.applies.is_empty() { take(&mut self.flushes) } else { Vec::new() },
            steps: take(&mut self.steps),
            ids: take(&mut self.ids),
            rings: take(&mut self.rings),
            is_missed: take(&mut self.is_missed),
            ..Self::default()
        }
    }

    pub fn append(&mut self, later: Self) {
        self.applies.extend(later.applies);
        self.steps.extend(later.steps);
        self.ids.extend(later.ids);
        self.rings.extend(later.rings);
        self.flushes.extend(later.flushes);
        self.is_missed |= later.is_missed;
    }
}
