//! Choosing the next job to run, and recording how it ended.
//!
//! A runner holds a job's lock from before the job is marked as running until after it is marked as ended.

use std::collections::HashMap;

use jiff::Timestamp;
use timeshare_accounts::store::{Batch, LockName};
use timeshare_accounts::tables::{JOBS, Lock, Stored, View};
use timeshare_accounts::{Identity, Result};

use super::agenda::{self, Change};
use super::{Job, Jobs, Queue, State, no_such_job, queues};

pub(super) const HOST_DIED: &str = "the host went down while it ran";
/// Every start takes a number, so of two hosts that saw the same free place only one gets it.
const STARTS: &str = "batch starts";

/// A job that is marked as running. If this is dropped before the job is finished, the job counts as interrupted.
pub struct Claim {
    pub job: Job,
    _lock: Lock,
}

/// When each account last had a job started in each queue, by which a runner gives them turns.
#[derive(Default)]
pub struct Turns(HashMap<Vec<u8>, u64>);

pub(super) fn lock_name(id: u64) -> LockName {
    LockName { file: JOBS, key: id.to_be_bytes().into() }
}

async fn try_lock(view: &View, id: u64) -> Result<Option<Lock>> {
    Lock::try_take(&view.store, lock_name(id)).await
}

impl Jobs {
    /// Marks the next job that may start as running. The view must settle before the job is started.
    pub async fn claim(&self, view: &View, turns: &mut Turns) -> Result<Option<Claim>> {
        loop {
            let mut guard = Batch::default();
            let start = view.next_number(STARTS, &mut guard).await?;
            let (running, mut next) = (agenda::jobs(view, agenda::RUNNING).await?, None);
            for (name, queue) in queues::all(view).await? {
                next = self.next_in(view, &name, queue, &running, turns).await?;
                if next.is_some() {
                    break;
                }
            }
            let Some((lane, old)) = next else { return Ok(None) };
            // Another host is starting it, and will go on to any others.
            let Some(lock) = try_lock(view, old.id).await? else { return Ok(None) };
            let job = Job { state: State::Running, started: Some(Timestamp::now()), ..old.clone() };
            let mut change = Change::of(view, &job.owner).await?;
            change.batch.conditions.extend(guard.conditions);
            change.batch.operations.extend(guard.operations);
            if change.replace(&old, &job).apply(view).await? {
                turns.0.insert(lane, start);
                return Ok(Some(Claim { job, _lock: lock }));
            }
        }
    }

    /// The oldest job that is free to start, of the account whose turn it is.
    async fn next_in(
        &self,
        view: &View,
        name: &str,
        queue: Queue,
        running: &[Stored<Job>],
        turns: &Turns,
    ) -> Result<Option<(Vec<u8>, Stored<Job>)>> {
        let here = || running.iter().filter(|job| job.queue == name);
        if here().count() >= queue.limit {
            return Ok(None);
        }
        let places = |lane: &[u8]| here().filter(|job| lane.ends_with(&job.owner.to_key())).count();
        let mut lanes = agenda::lanes(view, name).await?;
        lanes.retain(|lane| queue.per_account.is_none_or(|most| places(lane) < most));
        lanes.sort_by_cached_key(|lane| (places(lane), turns.0.get(lane).copied()));
        for lane in lanes {
            for id in agenda::ids(view, &lane, usize::MAX).await?.into_iter().filter(|id| self.may_start(*id)) {
                if let Some(job) = agenda::load(view, id).await?
                    && job.state == State::Queued
                    && !running.iter().any(|other| job.is_same_work(other))
                {
                    return Ok(Some((lane, job)));
                }
            }
        }
        Ok(None)
    }

    /// Whom a job runs as, with the rights that they have now, or why it may not run.
    pub async fn identity(&self, job: &Job) -> Result<Result<Identity, String>> {
        let gone = |name| Ok(Err(format!("the logon {name} has been removed")));
        let Some(identity) = self.accounts.warranted(&job.logon).await? else { return gone(&job.logon.name) };
        let Some(person) = self.accounts.warranted(&job.person).await? else { return gone(&job.person.name) };
        if let Some(disabled) = [&identity, &person].into_iter().find(|identity| identity.disabled) {
            return Ok(Err(format!("the logon {} is disabled", disabled.logon)));
        }
        if let Some(tied) = [&identity, &person].into_iter().find(|identity| identity.tied && !job.passes_tie) {
            return Ok(Err(format!("the account {} has been tied, and takes no commands", tied.account)));
        }
        let mut identity = identity;
        (identity.tied, identity.dialect) = (false, job.dialect.clone());
        Ok(Ok(identity))
    }

    /// Changes the record of a job that is claimed, and gives it as it then stands.
    pub async fn update(&self, view: &View, claim: &Claim, revise: impl Fn(&Job) -> Job) -> Result<Job> {
        loop {
            let old = agenda::load(view, claim.job.id).await?.ok_or_else(|| no_such_job(claim.job.id))?;
            let new = revise(&old);
            if Change::of(view, &old.owner).await?.replace(&old, &new).apply(view).await? {
                return Ok(new);
            }
        }
    }

    /// Marks the running jobs whose locks nobody holds as interrupted, and adds them to `ended`.
    pub async fn recover(&self, view: &View, ended: &mut Vec<Job>) -> Result<()> {
        for id in agenda::ids(view, agenda::RUNNING, usize::MAX).await? {
            let Some(_lock) = try_lock(view, id).await? else { continue };
            while let Some(old) = agenda::load(view, id).await?.filter(|job| job.state == State::Running) {
                let new = old.ended_as(State::Interrupted, Some(HOST_DIED.into()), Timestamp::now());
                if Change::of(view, &old.owner).await?.replace(&old, &new).apply(view).await? {
                    ended.push(new);
                }
            }
        }
        Ok(())
    }
}
