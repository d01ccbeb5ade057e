//! Batch jobs: those that wait, those that run, and the record of those that have ended.
//!
//! Sessions and the operator submit, list and cancel them here. The host's runner claims them and starts their sessions.

mod agenda;
mod claim;
mod job;
mod queues;
mod schedule;
mod submit;
#[cfg(test)]
mod tests;
mod tidy;
mod transcript;
mod when;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use parking_lot::Mutex;
use timeshare_accounts::tables::{JOB_SCRIPTS, Owner, View};
use timeshare_accounts::{Accounts, Error, Identity, Result};
use tokio::sync::Notify;

use self::agenda::Change;
pub use self::claim::{Claim, Turns};
pub use self::job::{Job, State};
pub use self::queues::{DEFAULT_QUEUE, PHANTOM_QUEUE, Queue, QueueInfo};
pub use self::submit::{MAX_SCRIPT_BYTES, Order, Submitter};
pub use self::transcript::Excerpt;
pub use self::when::When;

const TOPIC: &str = "jobs";

/// The host's settings that concern jobs.
#[derive(Debug, Clone)]
pub struct JobSettings {
    /// The CPU time that a job gets, and the most that a user may ask for.
    pub cpu_limit: Duration,
    /// The same for the bytes of its transcript.
    pub output_limit: u64,
    /// The most unfinished jobs of one account.
    pub backlog: usize,
    /// How late a schedule's run may be started.
    pub lateness: Duration,
    /// How long the record of a finished job is kept.
    pub keep: Duration,
    /// The zone of accounts that have none, if it is not the machine's.
    pub time_zone: Option<TimeZone>,
    /// This process only stands in for a host, so it runs no job but those that are submitted to it, to run now.
    pub is_stand_in: bool,
}

impl Default for JobSettings {
    fn default() -> Self {
        Self {
            cpu_limit: Duration::from_secs(3600),
            output_limit: 64 << 20,
            backlog: 200,
            lateness: Duration::from_secs(300),
            keep: Duration::from_secs(7 * 24 * 3600),
            time_zone: None,
            is_stand_in: false,
        }
    }
}

/// The jobs of a store. Whatever is done through a [`View`] is safe once that has settled.
pub struct Jobs {
    accounts: Accounts,
    settings: JobSettings,
    bell: Arc<Notify>,
    submitted_here: Mutex<BTreeSet<u64>>,
}

impl Jobs {
    /// It reads nothing yet.
    pub fn new(accounts: Accounts, settings: JobSettings) -> Self {
        let bell = Arc::new(Notify::new());
        if !settings.is_stand_in {
            accounts.answer_peers(TOPIC, &bell, |bell, ()| async move { bell.notify_one() });
        }
        Self { accounts, settings, bell, submitted_here: Mutex::default() }
    }

    /// Has the runners of all hosts look at the jobs.
    fn ring(&self) {
        self.bell.notify_one();
        self.accounts.ring_peers(TOPIC);
    }

    /// The settings that it was made with.
    pub fn settings(&self) -> &JobSettings {
        &self.settings
    }

    /// Waits until something has been done that the runner should look at. It is for the runner alone.
    pub async fn changed(&self) {
        self.bell.notified().await;
    }

    /// Whether a queued job can start while this process has the store.
    pub fn may_start(&self, id: u64) -> bool {
        !self.settings.is_stand_in || self.submitted_here.lock().contains(&id)
    }

    /// A job that must exist. With an `owner`, other accounts' jobs are as if they did not.
    pub async fn get(&self, view: &View, id: u64, owner: Option<&Owner>) -> Result<Job> {
        let job = self.find(view, id).await?.filter(|job| owner.is_none_or(|owner| job.owner == *owner));
        job.ok_or_else(|| no_such_job(id))
    }

    /// A job as it stands. One that is marked as running, but that no runner has, was interrupted.
    pub async fn find(&self, view: &View, id: u64) -> Result<Option<Job>> {
        while let Some(job) = agenda::load(view, id).await? {
            if job.state != State::Running || view.store.holder(&claim::lock_name(id)).await?.is_some() {
                return Ok(Some(job.value));
            }
            // Its runner may have ended it properly between the two looks.
            if agenda::load(view, id).await?.is_some_and(|again| again.bytes == job.bytes) {
                return Ok(Some(Job { state: State::Interrupted, reason: Some(claim::HOST_DIED.into()), ..job.value }));
            }
        }
        Ok(None)
    }

    /// The unfinished jobs of one account or of all, with the `finished` that ended last in each account.
    pub async fn numbers(&self, view: &View, owner: Option<&Owner>, finished: usize) -> Result<BTreeSet<u64>> {
        let owners = match owner {
            Some(owner) => vec![owner.clone()],
            None => agenda::owners(view).await?,
        };
        let mut ids = BTreeSet::new();
        for owner in &owners {
            ids.extend(agenda::ids(view, &agenda::unfinished(owner), usize::MAX).await?);
            ids.extend(agenda::ids(view, &agenda::latest(owner), finished).await?);
        }
        Ok(ids)
    }

    /// The jobs that [`Self::numbers`] names.
    pub async fn list(&self, view: &View, owner: Option<&Owner>, finished: usize) -> Result<Vec<Job>> {
        let mut jobs = Vec::new();
        for id in self.numbers(view, owner, finished).await? {
            jobs.extend(self.find(view, id).await?);
        }
        Ok(jobs)
    }

    /// A job's lines, each ended by LF.
    pub async fn script(&self, view: &View, job: &Job) -> Result<Vec<u8>> {
        let script = view.get(JOB_SCRIPTS, &job.schedule.unwrap_or(job.id).to_be_bytes()).await?;
        script.ok_or_else(|| Error::Invalid(format!("the script of job {} is no longer kept", job.id)))
    }

    /// Ends a job that waits, or asks its runner to end one that runs. A schedule's present run is left alone.
    pub async fn cancel(&self, view: &View, id: u64, owner: Option<&Owner>, by: &str) -> Result<Job> {
        let reason = format!("cancelled by {by}");
        loop {
            let state = self.get(view, id, owner).await?.state;
            if state.is_final() {
                return Err(Error::Invalid(format!("job {id} has ended already ({state})")));
            }
            let Some(old) = agenda::load(view, id).await?.filter(|job| job.state == state) else { continue };
            let new = match state {
                State::Running => Job { reason: Some(reason.clone()), ..old.clone() },
                _ => old.ended_as(State::Cancelled, Some(reason.clone()), Timestamp::now()),
            };
            if Change::of(view, &old.owner).await?.replace(&old, &new).apply(view).await? {
                self.ring();
                return Ok(new);
            }
        }
    }

    fn zone(&self, identity: &Identity) -> TimeZone {
        let own = identity.time_zone.as_deref().and_then(|name| TimeZone::get(name).ok());
        own.or_else(|| self.settings.time_zone.clone()).unwrap_or_else(TimeZone::system)
    }
}

fn no_such_job(id: u64) -> Error {
    Error::Invalid(format!("there is no job {id}"))
}
