//! What an operator does with batch jobs and their queues.

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};
use serde_json::{Value, to_value};
use timeshare_accounts::tables::View;
use timeshare_accounts::{AccountName, Accounts, Error, Identity, LogonName};
use timeshare_session::Host;
use timeshare_spool::batch::{Job, Jobs, Order, Submitter};
use timeshare_spool::print::Spooler;
use tracing::info;

use super::client::{Reached, check_folder, reach};
use super::{Operator, Request};
use crate::jobs::Runner;
use crate::local::Signals;
use crate::settings::Settings;

/// Each says what its answer is.
#[derive(Clone, Serialize, Deserialize)]
pub enum BatchRequest {
    /// The new `Job`.
    Submit {
        logon: LogonName,
        order: Order,
    },
    /// `Job`s: the unfinished, and so many of each account's that ended last.
    List {
        account: Option<AccountName>,
        finished: usize,
    },
    /// The `Job`.
    Show {
        id: u64,
    },
    /// Its lines, as bytes.
    Script {
        id: u64,
    },
    /// An `Excerpt` of its transcript.
    Follow {
        id: u64,
        offset: u64,
    },
    /// The `Job`, which may still be running.
    Cancel {
        id: u64,
    },
    /// The new `Job`.
    Rerun {
        id: u64,
    },
    /// `QueueInfo`s.
    Queues,
    SetQueue {
        name: String,
        limit: Option<usize>,
        per_account: Option<usize>,
    },
    RemoveQueue {
        name: String,
    },
}

impl BatchRequest {
    pub(super) async fn perform(self, accounts: &Accounts, jobs: &Jobs, spooler: &Spooler) -> Result<Value> {
        let view = accounts.view();
        let answer = self.answer(accounts, &view, jobs, spooler).await;
        view.settled().await?;
        answer
    }

    async fn answer(self, accounts: &Accounts, view: &View, jobs: &Jobs, spooler: &Spooler) -> Result<Value> {
        Ok(match self {
            Self::Submit { logon, order } => {
                let identity = accounts.identity(logon.as_str()).await?.ok_or(Error::NoSuchLogon(logon))?;
                to_value(jobs.submit(view, &submitter(view, identity).await?, order).await?)?
            }
            Self::List { account: None, finished } => to_value(jobs.list(view, None, finished).await?)?,
            Self::List { account: Some(account), finished } => {
                to_value(jobs.list(view, Some(&view.owner(&account).await?), finished).await?)?
            }
            Self::Show { id } => to_value(jobs.get(view, id, None).await?)?,
            Self::Script { id } => to_value(jobs.script(view, &jobs.get(view, id, None).await?).await?)?,
            Self::Follow { id, offset } => to_value(jobs.excerpt(view, spooler, id, None, offset).await?)?,
            Self::Cancel { id } => to_value(jobs.cancel(view, id, None, "the operator").await?)?,
            Self::Rerun { id } => {
                let old = jobs.get(view, id, None).await?;
                let identity = jobs.identity(&old).await?.map_err(|cause| anyhow!(cause))?;
                let by = Submitter { person: old.person.clone(), ..submitter(view, identity).await? };
                to_value(jobs.rerun(view, &by, &old).await?)?
            }
            Self::Queues => to_value(jobs.queues(view).await?)?,
            Self::SetQueue { name, limit, per_account } => {
                jobs.set_queue(view, &name, limit, per_account).await?;
                info!(name, limit, per_account, "job queue set");
                Value::Null
            }
            Self::RemoveQueue { name } => {
                jobs.remove_queue(view, &name).await?;
                info!(name, "job queue removed");
                Value::Null
            }
        })
    }
}

async fn submitter(view: &View, identity: Identity) -> Result<Submitter> {
    let (owner, person) = (view.owner(&identity.account).await?, identity.warrant());
    Ok(Submitter { identity, owner, person, is_host_owner: true })
}

/// If no host is running, does a request that makes a job, and runs that job here if it is free to start.
pub async fn stand_in(signals: &mut Signals, settings: &Settings, request: BatchRequest) -> Result<Option<Job>> {
    if check_folder(settings).is_err() {
        return Ok(None);
    }
    let Reached::Store(accounts) = signals.unless_stopped(reach(settings)).await?? else {
        return Ok(None);
    };
    if Operator::of_stopped(accounts.clone(), settings.host_settings()).figures().await?.is_some() {
        accounts.close().await?;
        return Ok(None);
    }
    let host = Host::new(accounts.clone(), settings.stand_in_settings());
    let runner = Runner::start(host.clone());
    let answer = Operator::of_running(host).perform(Request::Batch(request)).await;
    runner.finish(signals).await;
    accounts.close().await?;
    Ok(Some(serde_json::from_value(answer?)?))
}
