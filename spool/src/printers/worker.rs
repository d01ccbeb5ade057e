//! One printer: finding its next job, and what becomes of a job that it cannot print.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use timeshare_accounts::store::LockName;
use timeshare_accounts::tables::{Lock, PRINTERS, View};
use timeshare_accounts::{Error, Result};
use tokio::sync::watch;

use super::delivery::{Failure, Route};
use super::{Alarm, KINDS, POLL};
use crate::print::{Job, Listing, Printer, Spooler, Start, State};

const FIRST_WAIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(30);

pub(super) struct Worker {
    pub number: u8,
    pub spooler: Spooler,
    pub view: View,
    pub data: PathBuf,
    pub alarm: Alarm,
}

/// How an attempt ended.
enum Attempt {
    Idle,
    Made,
    /// With the cause. The job is still queued.
    Unreached(String),
}

impl Worker {
    /// Works until the printer is removed or the host stops.
    pub async fn run(self, mut stopping: watch::Receiver<bool>) {
        let (mut changes, mut wait) = (self.spooler.changes(), FIRST_WAIT);
        // A printer that failed is left alone until then, unless the operator changes it.
        let mut resting: Option<(Printer, Instant)> = None;
        while !*stopping.borrow() {
            changes.mark_unchanged();
            let printers = self.spooler.printers(&self.view).await.unwrap_or_default();
            let Some((_, printer)) = printers.into_iter().find(|(number, _)| *number == self.number) else { return };
            resting.take_if(|(before, until)| *before != printer || *until <= Instant::now());
            if resting.is_none() {
                match self.attempt(&printer).await.unwrap_or_else(|error| Attempt::Unreached(error.to_string())) {
                    Attempt::Idle => {}
                    Attempt::Made => {
                        wait = FIRST_WAIT;
                        continue;
                    }
                    Attempt::Unreached(cause) => {
                        let trouble = Some(self.report(&printer, &cause).await);
                        resting = Some((Printer { trouble, ..printer }, Instant::now() + wait));
                        wait = LONGEST_WAIT.min(wait * 2);
                    }
                }
            }
            let pause = resting.as_ref().map_or(POLL, |(_, until)| POLL.min(*until - Instant::now()));
            tokio::select! {
                _ = tokio::time::timeout(pause, changes.changed()) => {}
                _ = stopping.changed() => return,
            }
        }
    }

    /// The one place that tells of a printer's failure. It gives the cause as it is kept.
    async fn report(&self, printer: &Printer, cause: &str) -> String {
        let cause = cause.replace(char::is_control, " ");
        if printer.trouble.as_ref() != Some(&cause) {
            tracing::warn!(printer = self.number, cause, "a printer has failed");
            (self.alarm)(self.number, &cause);
            // The log has it, even if the store cannot take it.
            _ = self.set(|printer| printer.trouble = Some(cause.clone())).await;
        }
        cause
    }

    async fn set(&self, change: impl Fn(&mut Printer)) -> Result<()> {
        self.spooler.set_printer(&self.view, self.number, change).await
    }

    async fn attempt(&self, printer: &Printer) -> Result<Attempt> {
        if printer.stopped && !printer.aligning {
            return Ok(Attempt::Idle);
        }
        let unknown = || Error::Invalid(format!("this release has no printers of the kind {:?}", printer.kind));
        let kind = KINDS.iter().find(|kind| kind.name == printer.kind).ok_or_else(unknown)?;
        let route = Route { worker: self, printer, kind };
        let next = self.next_job(&route).await?;
        if next.is_none() && !printer.aligning {
            return Ok(Attempt::Idle);
        }
        // Every host has a worker for this printer.
        let turn = LockName { file: PRINTERS, key: [self.number].into() };
        let Some(_turn) = Lock::try_take(&self.view.store, turn).await? else { return Ok(Attempt::Idle) };
        if printer.aligning {
            self.set(|printer| printer.aligning = false).await?;
            return Ok(match route.align(next.as_ref().map(|(job, _)| job)).await {
                Ok(()) => self.set(|printer| printer.trouble = None).await.map(|()| Attempt::Made)?,
                Err(failure) => Attempt::Unreached(failure.to_string()),
            });
        }
        let Some((job, _lock)) = next else { return Ok(Attempt::Idle) };
        let delivered = route.deliver(&job).await;
        let is_unprinted = matches!(&delivered, Err(failure) if failure.is_harmless(kind));
        let conclude = |now: &mut Job| {
            match &delivered {
                _ if now.state != State::Printing => {}
                Ok(()) => {
                    (now.start, now.copies_sent, now.page_sent) = (Start::default(), 0, 0);
                    now.retire();
                }
                Err(_) if is_unprinted => {
                    (now.copies_sent, now.page_sent, now.pages_printed) = (0, 0, job.pages_printed);
                    now.enter(State::Queued);
                }
                Err(failure) => now.stop_short(&failure.to_string().replace(char::is_control, " ")),
            }
            Ok(())
        };
        let concluded = self.spooler.update(&self.view, job.number, conclude).await;
        if concluded.is_err() && self.spooler.job(&self.view, job.number).await?.is_some() {
            concluded?;
        }
        match delivered {
            Ok(()) => {
                tracing::info!(printer = self.number, job = job.number, account = %job.owner.name, "printed");
                self.set(|printer| printer.trouble = None).await?;
            }
            Err(failure @ (Failure::Unreached(_) | Failure::Device(_))) => {
                return Ok(Attempt::Unreached(failure.to_string()));
            }
            Err(Failure::Store(error)) if self.has_queued(job.number).await? => return Err(error),
            Err(Failure::Store(_) | Failure::Withdrawn) => {}
        }
        Ok(Attempt::Made)
    }

    async fn has_queued(&self, number: u64) -> Result<bool> {
        Ok(self.spooler.job(&self.view, number).await?.is_some_and(|job| job.state == State::Queued))
    }

    /// The first job that it can take, with the lock that keeps other printers from it.
    async fn next_job(&self, route: &Route<'_>) -> Result<Option<(Job, Lock)>> {
        for &queue in &route.printer.queues {
            let mut waiting = Listing::queue(queue);
            while let Some(job) = waiting.next(&self.view).await? {
                if job.state == State::Queued
                    && (!job.is_open || route.follows())
                    && let Some(lock) = Lock::try_take(&self.view.store, job.printer_lock()).await?
                {
                    return Ok(Some((job, lock)));
                }
            }
        }
        Ok(None)
    }
}
