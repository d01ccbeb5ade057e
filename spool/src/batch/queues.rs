//! Queues, and their limits.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use timeshare_accounts::store::Batch;
use timeshare_accounts::tables::{JOB_QUEUES, View, encode};
use timeshare_accounts::{Error, Result};

use super::submit::NUMBERS;
use super::{Jobs, agenda};

/// Where a job goes unless it names a queue.
pub const DEFAULT_QUEUE: &str = "BATCH";
/// Where phantoms go, so that they do not wait behind long jobs.
pub const PHANTOM_QUEUE: &str = "PHANTOM";

/// These exist without a record.
const STANDARD: [(&str, Queue); 2] = [
    (DEFAULT_QUEUE, Queue { limit: 8, per_account: Some(4) }),
    (PHANTOM_QUEUE, Queue { limit: 64, per_account: Some(16) }),
];
const LONGEST_NAME: usize = 16;

/// How many of a queue's jobs run at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Queue {
    /// Zero holds them all.
    pub limit: usize,
    pub per_account: Option<usize>,
}

/// A queue as it stands.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct QueueInfo {
    /// Its name.
    pub id: String,
    #[serde(flatten)]
    pub limits: Queue,
    pub running: usize,
    pub queued: usize,
}

pub(super) fn checked_name(name: &str) -> Result<String> {
    let is_fit = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
    if name.is_empty() || name.len() > LONGEST_NAME || !name.bytes().all(is_fit) {
        return Err(Error::BadName { name: name.into(), rule: "a queue has 1 to 16 letters, digits, '.', '-' or '_'" });
    }
    Ok(name.to_ascii_uppercase())
}

fn standard(name: &str) -> Option<Queue> {
    STANDARD.iter().find(|(standard, _)| *standard == name).map(|(_, queue)| *queue)
}

/// A queue that must exist, and its record if it has one.
pub(super) async fn find(view: &View, name: &str) -> Result<(Queue, Option<Vec<u8>>)> {
    if let Some(queue) = view.load(JOB_QUEUES, name).await? {
        return Ok((queue.value, Some(queue.bytes)));
    }
    Ok((standard(name).ok_or_else(|| Error::Invalid(format!("there is no job queue {name}")))?, None))
}

pub(super) async fn all(view: &View) -> Result<BTreeMap<String, Queue>> {
    let stored = view.load_all(JOB_QUEUES).await?;
    Ok(STANDARD.iter().map(|&(name, queue)| (name.into(), queue)).chain(stored).collect())
}

impl Jobs {
    /// Every queue, by name.
    pub async fn queues(&self, view: &View) -> Result<Vec<QueueInfo>> {
        let (running, mut list) = (agenda::jobs(view, agenda::RUNNING).await?, Vec::new());
        for (id, limits) in all(view).await? {
            let running = running.iter().filter(|job| job.queue == id).count();
            let queued = agenda::ids(view, &agenda::queued(&id), usize::MAX).await?.len();
            list.push(QueueInfo { id, limits, running, queued });
        }
        Ok(list)
    }

    /// Changes the limits that are given. A new queue runs one job at a time unless it is told otherwise.
    pub async fn set_queue(&self, view: &View, name: &str, limit: Option<usize>, each: Option<usize>) -> Result<()> {
        let name = checked_name(name)?;
        loop {
            let stored = view.load::<Queue>(JOB_QUEUES, &name).await?;
            let old = stored.as_deref().copied().or(standard(&name)).unwrap_or(Queue { limit: 1, per_account: None });
            let new = Queue { limit: limit.unwrap_or(old.limit), per_account: each.or(old.per_account) };
            let mut batch = Batch::default();
            batch.expect(JOB_QUEUES, &name, stored.as_ref().map(|stored| &stored.bytes[..]));
            batch.put(JOB_QUEUES, &name, encode(&new));
            if view.apply(batch).await? {
                self.ring();
                return Ok(());
            }
        }
    }

    /// Removes a queue that has no unfinished job. A standard one gets its first limits back.
    pub async fn remove_queue(&self, view: &View, name: &str) -> Result<()> {
        let name = checked_name(name)?;
        loop {
            let mut batch = Batch::default();
            view.expect_number(NUMBERS, &mut batch).await?;
            find(view, &name).await?;
            if standard(&name).is_none()
                && let Some(job) = self.list(view, None, 0).await?.iter().find(|job| job.queue == name)
            {
                return Err(Error::Invalid(format!("the queue {name} still has job {}", job.id)));
            }
            batch.delete(JOB_QUEUES, &name);
            if view.apply(batch).await? {
                self.ring();
                return Ok(());
            }
        }
    }
}
