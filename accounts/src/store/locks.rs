//! Locks: what they are on, who holds them, and the table of those that are held in this process.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use foldhash::fast::RandomState;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;

use super::{FileId, Key};
use crate::error::within;
use crate::{AccountName, Error, ItemPath, LogonName, Result};

/// The most locks that one holder may have.
pub const MAX_LOCKS: usize = 100_000;
/// A larger set of names is not kept for the next holder.
const SPARE_NAMES: usize = 16;

/// What a lock is on. The record need not exist, and the store itself does not enforce the lock.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LockName {
    pub file: FileId,
    pub key: Key,
}

/// Whoever holds locks: one session, among those of all hosts. It waits for one lock at a time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Holder(pub u64);

impl Holder {
    /// One that no host has had before.
    pub fn random() -> Self {
        Self(crate::credentials::random())
    }
}

/// A holder who asks for a lock, with what a listing or a message says about it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    pub holder: Holder,
    pub logon: LogonName,
    pub port: u32,
    /// The account that the holder is in.
    pub account: AccountName,
    /// The account that has what is locked.
    pub owner: AccountName,
    /// The file, or `None` for an execution lock.
    pub file: Option<ItemPath>,
    /// The file whose record of the lock's key is changed only under the lock, so that a holder's host may keep it.
    pub guards: Option<FileId>,
}

/// What came of a claim.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Claimed {
    Taken,
    /// The holder had it before, and still has it once.
    Kept,
    /// Another has it.
    Busy,
    /// Another has it who, directly or through others, is waiting for this holder.
    Deadlock(Option<Arc<Claim>>),
}

/// A lock that was claimed, with those who wait for it in their order.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ClaimedLock {
    pub name: LockName,
    pub claim: Arc<Claim>,
    pub waiters: Vec<Arc<Claim>>,
}

/// Finding a deadlock needs all the maps at one moment, so they sit behind one mutex.
#[derive(Default)]
pub(super) struct LockTable(Mutex<Table>);

#[derive(Default)]
struct Table {
    locks: HashMap<LockName, Lock, RandomState>,
    held: HashMap<Holder, Names, RandomState>,
    /// An empty set, kept so that one lock after another costs no allocation.
    spare: Option<Names>,
    waiting: HashMap<Holder, LockName, RandomState>,
    /// The holders who want to hear that they are in the way.
    watchers: HashMap<Holder, oneshot::Sender<()>, RandomState>,
}

type Names = HashSet<LockName, RandomState>;

struct Lock {
    holder: Holder,
    count: usize,
    claim: Option<Arc<Claim>>,
    waiters: VecDeque<(Arc<Claim>, oneshot::Sender<()>)>,
}

/// A place in a lock's queue, which is given up if the wait is dropped.
struct Waiter<'a> {
    table: &'a LockTable,
    name: &'a LockName,
    holder: Holder,
    is_served: bool,
}

impl LockTable {
    pub fn try_lock(&self, name: &LockName, holder: Holder) -> bool {
        let mut table = self.0.lock();
        match table.take(name, holder, None) {
            Some(lock) if lock.holder == holder => lock.count += 1,
            Some(&mut Lock { holder: other, .. }) => {
                table.watchers.remove(&other);
                return false;
            }
            None => {}
        }
        true
    }

    pub async fn claim(&self, name: &LockName, claim: &Arc<Claim>, wait: bool) -> Result<Claimed> {
        let holder = claim.holder;
        let served = {
            let mut table = self.0.lock();
            let held = table.held.get(&holder).filter(|held| held.len() >= MAX_LOCKS && !held.contains(name));
            within(held.map_or(0, |held| held.len() + 1), MAX_LOCKS, "the locks of one session")?;
            let (other, others_claim) = match table.take(name, holder, Some(claim)) {
                None => return Ok(Claimed::Taken),
                Some(lock) if lock.holder == holder => return Ok(Claimed::Kept),
                Some(lock) => (lock.holder, lock.claim.clone()),
            };
            table.watchers.remove(&other);
            if !wait {
                return Ok(Claimed::Busy);
            }
            if table.waits_for(other, holder) {
                return Ok(Claimed::Deadlock(others_claim));
            }
            table.enqueue(name, claim)
        };
        let mut waiter = Waiter { table: self, name, holder, is_served: false };
        waiter.is_served = served.await.is_ok();
        if waiter.is_served { Ok(Claimed::Taken) } else { Err(Error::Closed) }
    }

    /// The watch ends when its sender is dropped.
    pub async fn contested(&self, holder: Holder) {
        let (sender, dropped) = oneshot::channel();
        {
            let mut table = self.0.lock();
            let has_waiters = |name| table.locks.get(name).is_some_and(|lock| !lock.waiters.is_empty());
            if table.held.get(&holder).is_some_and(|names| names.iter().any(has_waiters)) {
                return;
            }
            table.watchers.insert(holder, sender);
        }
        _ = dropped.await;
    }

    pub fn holder(&self, name: &LockName) -> Option<Holder> {
        self.0.lock().locks.get(name).map(|lock| lock.holder)
    }

    pub fn unlock(&self, name: &LockName, holder: Holder) {
        self.0.lock().unlock(name, holder);
    }

    /// Gives the locks that it had.
    pub fn unlock_all(&self, holder: Holder) -> impl IntoIterator<Item = LockName> {
        let mut table = self.0.lock();
        table.watchers.remove(&holder);
        let names = table.held.remove(&holder).unwrap_or_default();
        names.iter().for_each(|name| table.pass_on(name));
        names
    }

    /// Lets a lock's holder know that somebody elsewhere wants it.
    pub fn contest(&self, name: &LockName) {
        let mut table = self.0.lock();
        if let Some(&Lock { holder, .. }) = table.locks.get(name) {
            table.watchers.remove(&holder);
        }
    }

    pub fn has_waiters(&self, name: &LockName) -> bool {
        self.0.lock().locks.get(name).is_some_and(|lock| !lock.waiters.is_empty())
    }

    pub fn claimed(&self) -> Vec<ClaimedLock> {
        let describe = |(name, lock): (&LockName, &Lock)| {
            let waiters = lock.waiters.iter().map(|(claim, _)| claim.clone()).collect();
            Some(ClaimedLock { name: name.clone(), claim: lock.claim.clone()?, waiters })
        };
        self.0.lock().locks.iter().filter_map(describe).collect()
    }
}

impl Table {
    /// Takes a lock that is free, and otherwise returns it.
    fn take(&mut self, name: &LockName, holder: Holder, claim: Option<&Arc<Claim>>) -> Option<&mut Lock> {
        match self.locks.entry(name.clone()) {
            Entry::Occupied(lock) => Some(lock.into_mut()),
            Entry::Vacant(free) => {
                free.insert(Lock { holder, count: 1, claim: claim.cloned(), waiters: VecDeque::new() });
                self.held.entry(holder).or_insert_with(|| self.spare.take().unwrap_or_default()).insert(name.clone());
                None
            }
        }
    }

    fn enqueue(&mut self, name: &LockName, claim: &Arc<Claim>) -> oneshot::Receiver<()> {
        let (sender, served) = oneshot::channel();
        if let Some(lock) = self.locks.get_mut(name) {
            lock.waiters.push_back((claim.clone(), sender));
            self.waiting.insert(claim.holder, name.clone());
        }
        served
    }

    /// A cycle can close only when somebody starts to wait, since whoever is handed a lock has stopped waiting.
    fn waits_for(&self, first: Holder, last: Holder) -> bool {
        let next = |holder: &Holder| Some(self.locks.get(self.waiting.get(holder)?)?.holder);
        std::iter::successors(Some(first), next).take(self.waiting.len() + 1).any(|holder| holder == last)
    }

    fn unlock(&mut self, name: &LockName, holder: Holder) {
        let Some(lock) = self.locks.get_mut(name).filter(|lock| lock.holder == holder) else { return };
        lock.count -= 1;
        if lock.count > 0 {
            return;
        }
        if let Entry::Occupied(mut held) = self.held.entry(holder) {
            held.get_mut().remove(name);
            if held.get().is_empty() {
                self.spare = Some(held.remove()).filter(|names| names.capacity() <= SPARE_NAMES);
            }
        }
        self.pass_on(name);
    }

    /// The first waiter has the lock from this moment, before it runs, so that nobody can overtake it.
    fn pass_on(&mut self, name: &LockName) {
        let Some((name, mut lock)) = self.locks.remove_entry(name) else { return };
        let Some((claim, served)) = lock.waiters.pop_front() else { return };
        let holder = claim.holder;
        self.waiting.remove(&holder);
        self.held.entry(holder).or_default().insert(name.clone());
        self.locks.insert(name, Lock { holder, count: 1, claim: Some(claim), waiters: lock.waiters });
        // A waiter that is being dropped finds that it has the lock, and passes it on.
        let _ = served.send(());
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        if self.is_served {
            return;
        }
        let mut table = self.table.0.lock();
        if table.waiting.remove(&self.holder).is_none() {
            table.unlock(self.name, self.holder);
        } else if let Some(lock) = table.locks.get_mut(self.name) {
            lock.waiters.retain(|(claim, _)| claim.holder != self.holder);
        }
    }
}
