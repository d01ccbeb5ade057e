//! Which program has each of the session's locks, so that they go when it ends.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use timeshare_accounts::Locking;
use timeshare_accounts::store::LockName;
use timeshare_interp::Lease;
use timeshare_interp::mv::files::Waiting;

use super::transaction::Transaction;
use super::{Files, ItemFile, Tried};
use crate::Session;

/// What a lock takes in the tables of the session and the store, if its id is long.
pub(super) const LOCK_BYTES: usize = 1024;

/// Each lock has the depth of the program that took it, among those that have run each other by EXECUTE.
#[derive(Default)]
pub(super) struct Locks {
    pub depth: usize,
    items: HashMap<LockName, usize, RandomState>,
    execution: HashMap<u8, (LockName, usize)>,
    /// For the most that have been held at once, since tables do not shrink.
    lease: Option<Lease>,
}

impl Locks {
    pub fn has(&self, name: &LockName) -> bool {
        self.items.contains_key(name)
    }
}

impl Files {
    /// A program starts. Pair it with [`Self::end_run`].
    pub fn begin_run(&mut self) {
        self.locks.depth += 1;
    }

    /// A program has ended, in whatever way: its locks go, and those of the programs that ran it stay.
    pub fn end_run(&mut self, session: &Session) {
        self.abandon_transaction(session);
        self.release_all(session);
        self.unlock(session, None);
        self.locks.depth = self.locks.depth.saturating_sub(1);
        if self.locks.depth == 0 {
            self.locks = Locks::default();
        }
    }

    /// Locks an item. `false` means that another port has it.
    pub(super) async fn lock_item(
        &mut self,
        session: &Session,
        file: &ItemFile,
        id: &[u8],
        waiting: Waiting,
    ) -> Tried<bool> {
        let lease = self.locks.lease.get_or_insert_with(|| session.budget().lease());
        if lease.held() <= self.locks.items.len() * LOCK_BYTES {
            lease.grow(LOCK_BYTES)?;
        }
        let locking = session.workspace().lock_item(file.made(session).await?, id, waiting == Waiting::Wait);
        match session.unless_interrupted(locking).await?? {
            Locking::Held(name) => drop(self.locks.items.entry(name).or_insert(self.locks.depth)),
            Locking::Needless => {}
            Locking::Busy => return Ok(false),
        }
        Ok(true)
    }

    /// Waits for an item's lock, and keeps it until the run ends.
    pub async fn hold(&mut self, session: &Session, file: &ItemFile, id: &[u8]) -> super::Done {
        self.lock_item(session, file, id, Waiting::Wait).await?;
        Ok(())
    }

    /// As [`Self::hold`], but `false` at once if another port has the lock.
    pub async fn try_hold(&mut self, session: &Session, file: &ItemFile, id: &[u8]) -> super::Done<bool> {
        Ok(self.lock_item(session, file, id, Waiting::GiveUp).await?)
    }

    /// Whether a program of this session has the item locked.
    pub(super) fn has_locked(&self, file: &ItemFile, id: &[u8]) -> bool {
        file.0.stored.get().is_some_and(|stored| self.locks.items.contains_key(&stored.lock_name(id)))
    }

    pub(super) fn release(&mut self, session: &Session, file: &ItemFile, id: &[u8]) {
        if !self.locks.items.is_empty()
            && let Some(stored) = file.0.stored.get()
            && let Some((name, _)) = self.locks.items.remove_entry(&stored.lock_name(id))
        {
            free(self.transaction.as_deref(), session, name);
        }
    }

    pub(super) fn release_all(&mut self, session: &Session) {
        let own = self.locks.depth;
        for (name, _) in self.locks.items.extract_if(|_, depth| *depth >= own) {
            free(self.transaction.as_deref(), session, name);
        }
    }

    /// Takes an execution lock. `false` means that another port has it.
    pub(super) async fn lock(&mut self, session: &Session, number: u8, waiting: Waiting) -> Tried<bool> {
        session.workspace().set_port(session.port());
        let locking = session.workspace().lock_execution(number, waiting == Waiting::Wait);
        let Locking::Held(name) = session.unless_interrupted(locking).await?? else { return Ok(false) };
        self.locks.execution.entry(number).or_insert((name, self.locks.depth));
        Ok(true)
    }

    /// Frees one of the running program's execution locks, or all of them.
    pub(super) fn unlock(&mut self, session: &Session, number: Option<u8>) {
        let own = self.locks.depth;
        let is_meant = |held: &u8, lock: &mut (LockName, usize)| lock.1 >= own && number.is_none_or(|n| n == *held);
        for (_, (name, _)) in self.locks.execution.extract_if(is_meant) {
            session.workspace().unlock(&name);
        }
    }
}

/// Frees an item's lock, at once or when the transaction ends.
fn free(transaction: Option<&Transaction>, session: &Session, name: LockName) {
    match transaction {
        Some(transaction) => transaction.keep(name),
        None => session.workspace().unlock(&name),
    }
}
