//! Locks across hosts, on two levels.
//!
//! A session first gets the lock in this process's own table, as on the embedded store, and then sees to it that the
//! host has it in the database. So a lock takes a row for each host that wants it, and no connection. It passes from
//! session to session in a host without a round, until another host asks for it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;

use super::HashMap;
use super::facts::Facts;
use super::link::Link;
use super::queue::{Step, Take};
use crate::Result;
use crate::store::{Claim, Claimed, ClaimedLock, FileId, Holder, LockName};
use crate::view::{decode, encode};

/// A host may pass a lock among its own sessions for this long while another waits.
const SLICE: Duration = Duration::from_millis(25);
const TOPIC: &str = "locks";

/// The locks that this host has in the database, or is asking for.
#[derive(Default)]
pub struct Grants {
    locks: HashMap<LockName, Grant>,
    tickets: u64,
}

#[derive(Default)]
struct Grant {
    /// That of the latest request. Only its answer counts, since the lock may have been freed after an earlier one.
    ticket: u64,
    /// `None` until the host has the lock.
    since: Option<Instant>,
    /// Dropping it has the session ask again.
    nudge: Option<oneshot::Sender<()>>,
    is_wanted: bool,
    guards: Option<FileId>,
}

impl Grants {
    fn has(&self, name: &LockName) -> bool {
        self.locks.get(name).is_some_and(|grant| grant.since.is_some())
    }

    /// Has the session that waits for a lock ask again.
    pub fn nudge(&mut self, name: &LockName) {
        self.locks.get_mut(name).map(|grant| grant.nudge.take());
    }

    /// The same for all, since a signal can be lost.
    pub fn nudge_all(&mut self) {
        self.locks.values_mut().for_each(|grant| grant.nudge = None);
    }

    /// Whether a session is waiting for a lock that another host has.
    pub fn has_askers(&self) -> bool {
        self.locks.values().any(|grant| grant.since.is_none())
    }

    pub fn clear(&mut self) {
        self.locks.clear();
    }
}

#[derive(Serialize, Deserialize)]
enum Question {
    List,
    Unlock(LockName, Holder),
}

/// A lock as one host sees it.
#[derive(Serialize, Deserialize)]
struct Listed {
    lock: ClaimedLock,
    /// Otherwise its claim is only the first of the host's waiters.
    is_held: bool,
}

/// A lock on its way to a holder. Dropping it gives up what has been had so far.
struct Asking<'a> {
    link: &'a Link,
    name: &'a LockName,
    /// The holder, while it has the lock in this process alone.
    halfway: Option<Holder>,
}

impl Drop for Asking<'_> {
    fn drop(&mut self) {
        match self.halfway {
            Some(holder) => self.link.unlock(self.name, holder),
            None => self.link.review(&mut self.link.grants.lock(), self.name, None),
        }
    }
}

impl Asking<'_> {
    /// Gets the lock for the host, now that `holder` has it in this process.
    async fn finish(&mut self, holder: Holder, guards: Option<FileId>, waits: bool) -> Result<bool> {
        let Self { link, name, .. } = *self;
        self.halfway = Some(holder);
        loop {
            let (nudge, nudged) = oneshot::channel();
            let granted = {
                let mut grants = link.grants.lock();
                if grants.has(name) {
                    self.halfway = None;
                    return Ok(true);
                }
                grants.tickets += 1;
                let (ticket, name) = (grants.tickets, name.clone());
                grants.locks.insert(name.clone(), Grant { ticket, nudge: Some(nudge), ..Grant::default() });
                let take = move |reply| Take { name, holder, guards, waits, ticket, reply, is_granted: false };
                link.request(|queue, reply| queue.steps.push(Step::Take(take(reply))))
            };
            match granted.await? {
                true => {}
                false if waits => _ = nudged.await,
                false => return Ok(false),
            }
        }
    }
}

impl Link {
    pub async fn try_lock(&self, name: &LockName, holder: Holder) -> Result<bool> {
        let mut asking = Asking { link: self, name, halfway: None };
        Ok(self.local.try_lock(name, holder) && asking.finish(holder, None, false).await?)
    }

    pub async fn claim(&self, name: &LockName, claim: &Arc<Claim>, wait: bool) -> Result<Claimed> {
        let mut asking = Asking { link: self, name, halfway: None };
        let claiming = async {
            Ok(match self.local.claim(name, claim, wait).await? {
                Claimed::Taken if !asking.finish(claim.holder, claim.guards, wait).await? => Claimed::Busy,
                claimed => claimed,
            })
        };
        self.unless_deadlocked(claim.holder, claiming).await
    }

    /// Notes that the host has a lock, unless the request has been overtaken.
    pub fn grant(&self, take: &Take, facts: &Facts) {
        let mut grants = self.grants.lock();
        let Some(grant) = grants.locks.get_mut(&take.name).filter(|grant| grant.ticket == take.ticket) else { return };
        (grant.since, grant.guards) = (Some(Instant::now()), take.guards);
        grant.is_wanted |= facts.hosts(&take.name).count() > 1;
        if let Some(place) = take.guards.map(|file| (file, take.name.key.clone()))
            && let Some(value) = facts.value(&place)
        {
            self.kept.lock().keep(place, take.name.clone(), value.clone());
        }
    }

    /// Another host has asked for a lock.
    pub fn note_wanted(&self, name: &LockName) {
        if let Some(grant) = self.grants.lock().locks.get_mut(name) {
            grant.is_wanted = true;
            self.local.contest(name);
        }
    }

    pub fn unlock(&self, name: &LockName, holder: Holder) {
        let mut grants = self.grants.lock();
        if self.local.holder(name) == Some(holder) {
            self.local.unlock(name, holder);
            self.review(&mut grants, name, Some(holder));
        }
    }

    pub fn unlock_all(&self, holder: Holder) {
        let mut grants = self.grants.lock();
        for name in self.local.unlock_all(holder) {
            self.review(&mut grants, &name, Some(holder));
        }
    }

    /// Gives up the host's lock if nobody here wants it, or if it has just changed hands and another host's turn has come.
    fn review(&self, grants: &mut Grants, name: &LockName, leaver: Option<Holder>) {
        let Some(grant) = grants.locks.get(name) else { return };
        let is_due = grant.is_wanted && grant.since.is_some_and(|since| since.elapsed() >= SLICE);
        if self.local.holder(name).is_none_or(|next| is_due && leaver.is_some_and(|leaver| leaver != next)) {
            grant.guards.inspect(|&file| self.kept.lock().forget(&(file, name.key.clone())));
            grants.locks.remove(name);
            self.enqueue(|queue| queue.steps.push(Step::Free(name.clone())));
        }
    }

    pub async fn holder(self: &Arc<Self>, name: &LockName) -> Result<Option<Holder>> {
        if self.grants.lock().has(name) {
            return Ok(self.local.holder(name));
        }
        let (link, name) = (self.clone(), name.clone());
        let text = "SELECT holder FROM locks WHERE file = $1 AND key = $2 AND host <> $3 ORDER BY turn LIMIT 1";
        let rows =
            self.perform(async move { link.query(text, &[&name.file.0, &&*name.key, &link.host]).await }).await?;
        Ok(rows.first().map(|row| Holder(row.get::<_, i64>(0).cast_unsigned())))
    }

    /// The locks of all hosts that answer.
    pub async fn claimed(self: &Arc<Self>) -> Result<Vec<ClaimedLock>> {
        let mut all = self.listed();
        for answer in self.ask(TOPIC, encode(&Question::List)).await? {
            all.extend(decode::<Vec<Listed>>(&answer)?);
        }
        all.sort_by_key(|listed| !listed.is_held);
        let mut locks = HashMap::<_, ClaimedLock>::default();
        for Listed { lock, is_held } in all {
            match locks.get_mut(&lock.name) {
                Some(held) => held.waiters.extend([lock.claim].into_iter().chain(lock.waiters)),
                None if is_held => _ = locks.insert(lock.name.clone(), lock),
                None => {}
            }
        }
        Ok(locks.into_values().collect())
    }

    fn listed(&self) -> Vec<Listed> {
        let grants = self.grants.lock();
        self.local.claimed().into_iter().map(|lock| Listed { is_held: grants.has(&lock.name), lock }).collect()
    }

    pub async fn take_away(self: &Arc<Self>, name: &LockName, holder: Holder) -> Result<()> {
        self.unlock(name, holder);
        self.ask(TOPIC, encode(&Question::Unlock(name.clone(), holder))).await.map(drop)
    }

    pub fn answer_for_locks(self: &Arc<Self>) {
        let link = Arc::downgrade(self);
        let answer = async |link: Arc<Self>, question: Vec<u8>| match decode(&question).ok()? {
            Question::List => Some(encode(&link.listed())),
            Question::Unlock(name, holder) => {
                link.unlock(&name, holder);
                link.flush().await.ok().and(None)
            }
        };
        let responder = move |question| -> futures_util::future::BoxFuture<'static, _> {
            let link = link.upgrade();
            Box::pin(async move { answer(link?, question).await })
        };
        self.post.lock().responders.insert(TOPIC, Arc::new(responder));
    }
}
