//! Taking jobs in.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use timeshare_accounts::tables::{JOB_QUEUES, JOB_SCRIPTS, Owner, View, Warrant};
use timeshare_accounts::{Error, Identity, Result};

use super::agenda::Change;
use super::queues::{self, DEFAULT_QUEUE, PHANTOM_QUEUE};
use super::{Job, Jobs, State, When};

/// The most bytes in a job's lines.
pub const MAX_SCRIPT_BYTES: usize = 1 << 20;
const LONGEST_NAME: usize = 60;
pub(super) const NUMBERS: &str = "batch jobs";

/// What is asked for.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Order {
    /// Lines, each ended by LF.
    pub script: Vec<u8>,
    pub name: String,
    pub is_phantom: bool,
    /// By default the account's.
    pub dialect: Option<String>,
    pub queue: Option<String>,
    pub when: When,
    pub cpu_limit: Option<Duration>,
    pub output_limit: Option<u64>,
}

/// Who asks.
pub struct Submitter {
    /// Whom the job will run as.
    pub identity: Identity,
    pub owner: Owner,
    /// Who has logged on.
    pub person: Warrant,
    /// The request comes from the machine's owner, whom the host's limits and a tie do not bind.
    pub is_host_owner: bool,
}

impl Jobs {
    /// Queues or schedules a job.
    pub async fn submit(&self, view: &View, by: &Submitter, order: Order) -> Result<Job> {
        self.enter(view, by, order, None, Timestamp::now()).await
    }

    /// Queues a finished job again, or a schedule's script out of turn, as a new job.
    pub async fn rerun(&self, view: &View, by: &Submitter, old: &Job) -> Result<Job> {
        if !old.state.is_final() && old.cron.is_none() {
            return Err(Error::Invalid(format!("job {} is still {}", old.id, old.state)));
        }
        let (cpu_limit, most) = (Duration::from_millis(old.cpu_limit_ms), &self.settings);
        let order = Order {
            script: self.script(view, old).await?,
            name: old.name.clone(),
            is_phantom: old.is_phantom,
            dialect: Some(old.dialect.clone()),
            queue: Some(old.queue.clone()),
            when: When::Now,
            cpu_limit: Some(cpu_limit).filter(|limit| by.is_host_owner || *limit <= most.cpu_limit),
            output_limit: Some(old.output_limit).filter(|limit| by.is_host_owner || *limit <= most.output_limit),
        };
        self.enter(view, by, order, Some(old.series), Timestamp::now()).await
    }

    pub(super) async fn enter(
        &self,
        view: &View,
        by: &Submitter,
        order: Order,
        series: Option<u64>,
        now: Timestamp,
    ) -> Result<Job> {
        let mut job = self.record(by, &order, now)?;
        loop {
            let mut change = Change::of(view, &by.owner).await?;
            if change.ledger.unfinished >= self.settings.backlog as u64 {
                return Err(Error::Limit { what: "the unfinished jobs of an account", limit: self.settings.backlog });
            }
            let (_, stored) = queues::find(view, &job.queue).await?;
            change.batch.expect(JOB_QUEUES, &job.queue, stored.as_deref());
            job.id = view.next_number(NUMBERS, &mut change.batch).await?;
            job.series = series.unwrap_or(job.id);
            change.batch.put(JOB_SCRIPTS, job.id.to_be_bytes(), &order.script);
            if change.add(&job).apply(view).await? {
                if self.settings.is_stand_in {
                    self.submitted_here.lock().insert(job.id);
                }
                self.ring();
                return Ok(job);
            }
        }
    }

    /// The job for an order that is sound, still without its number.
    fn record(&self, by: &Submitter, order: &Order, now: Timestamp) -> Result<Job> {
        let (script, most) = (order.script.trim_ascii(), &self.settings);
        let cpu_limit = order.cpu_limit.unwrap_or(most.cpu_limit);
        let output_limit = order.output_limit.unwrap_or(most.output_limit);
        if script.is_empty() {
            return Err(Error::Invalid("the job has no lines".into()));
        } else if order.script.len() > MAX_SCRIPT_BYTES {
            return Err(Error::Limit { what: "the bytes of a job", limit: MAX_SCRIPT_BYTES });
        } else if !by.is_host_owner && cpu_limit > most.cpu_limit {
            return Err(Error::Limit { what: "a job's CPU seconds", limit: most.cpu_limit.as_secs() as usize });
        } else if !by.is_host_owner && output_limit > most.output_limit {
            return Err(Error::Limit { what: "a job's output in KiB", limit: (most.output_limit >> 10) as usize });
        }
        let due = match &order.when {
            // Finding the zone reads files.
            When::Now => None,
            when => when.first(&self.zone(&by.identity), now)?,
        };
        let cron = if let When::Cron(pattern) = &order.when { Some(pattern.trim().to_owned()) } else { None };
        let is_deck = script
            .get(..5)
            .is_some_and(|start| [b"@RUN ", b"@RUN,"].iter().any(|card| start.eq_ignore_ascii_case(*card)));
        let dialect = if is_deck { "ubasic" } else { order.dialect.as_ref().unwrap_or(&by.identity.dialect) };
        let usual_queue = if order.is_phantom { PHANTOM_QUEUE } else { DEFAULT_QUEUE };
        Ok(Job {
            id: 0,
            state: if due.is_some() { State::Scheduled } else { State::Queued },
            name: order
                .name
                .to_uppercase()
                .replace(timeshare_accounts::is_steering, "?")
                .chars()
                .take(LONGEST_NAME)
                .collect(),
            owner: by.owner.clone(),
            logon: by.identity.warrant(),
            person: by.person.clone(),
            passes_tie: by.is_host_owner || by.identity.tied,
            dialect: dialect.into(),
            queue: queues::checked_name(order.queue.as_deref().unwrap_or(usual_queue))?,
            is_phantom: order.is_phantom,
            script_bytes: order.script.len() as u64,
            cpu_limit_ms: cpu_limit.as_millis().try_into().unwrap_or(u64::MAX),
            output_limit,
            reckoned: cron.is_some().then_some(now),
            cron,
            schedule: None,
            series: 0,
            last_run: None,
            submitted: now,
            due,
            started: None,
            ended: None,
            status: None,
            reason: None,
            transcript: None,
        })
    }
}
