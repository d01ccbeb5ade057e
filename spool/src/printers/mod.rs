//! The printers at work. Unlike [`print`](crate::print), this needs a tokio runtime.

mod command;
mod delivery;
mod folder;
mod tcp;
mod worker;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use timeshare_accounts::tables::View;
use timeshare_accounts::{Accounts, Result};
use tokio::sync::watch;
use tokio::task::{AbortHandle, JoinSet};

use self::worker::Worker;
use crate::print::{Job, Spooler, Style};

/// How often the store is looked at for what this process has not been told of.
const POLL: Duration = Duration::from_secs(2);
/// How often removed accounts are looked for.
const SWEEP: Duration = Duration::from_secs(60);

/// A kind of printer.
pub struct Kind {
    pub name: &'static str,
    /// Checks what the operator gave as its target, and makes that mean the same in the host, which has another folder.
    pub target: fn(&str) -> io::Result<String>,
    /// The pages that it ejects after each job, unless the operator says otherwise.
    pub eject: u8,
    /// An error here means that nothing was printed.
    open: for<'a> fn(&'a Parcel<'a>) -> Opening<'a>,
    /// Nothing comes out before the whole job has been taken, so one that fails can be sent again.
    is_atomic: bool,
    /// The bytes go straight to the mechanism, so it needs CR and can print a job that is still being made.
    is_direct: bool,
}

type Opening<'a> = Pin<Box<dyn Future<Output = io::Result<Box<dyn Device>>> + Send + 'a>>;

/// Every kind of printer.
pub static KINDS: &[Kind] = &[folder::KIND, command::KIND, tcp::KIND];

fn whole_path(path: &str) -> io::Result<String> {
    let whole = std::path::absolute(path)?.into_os_string().into_string();
    whole.map_err(|_| io::Error::other("a printer's path must be UTF-8"))
}

/// What a printer is about to be sent.
struct Parcel<'a> {
    /// The printer's folder, program or address, and a program's arguments.
    target: &'a str,
    arguments: &'a [String],
    data: &'a Path,
    printer: u8,
    style: Style,
    /// `None` for an alignment test.
    job: Option<&'a Job>,
}

/// A printer that is taking one job. Dropping it gives the job up.
#[async_trait]
trait Device: Send {
    async fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// An error of the kind [`io::ErrorKind::ResourceBusy`], here or above, promises that nothing was printed.
    async fn finish(self: Box<Self>) -> io::Result<()>;
}

/// Is told the number of a printer that has failed, and the cause.
pub type Alarm = fn(u8, &str);

/// Keeps every printer working and the jobs tidy. Once `stopping` is true, it ends when the jobs in hand are printed.
pub async fn run(spooler: Spooler, accounts: Accounts, data: PathBuf, alarm: Alarm, stopping: watch::Receiver<bool>) {
    let (view, mut changes, mut stop) = (accounts.view(), spooler.changes(), stopping.clone());
    let (mut tasks, mut workers) = (JoinSet::new(), HashMap::<u8, AbortHandle>::new());
    let (mut ticks, mut swept) = (tokio::time::interval(POLL), None);
    ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            _ = stop.changed() => break,
            _ = changes.changed() => {}
            Some(_) = tasks.join_next() => continue,
            _ = ticks.tick() => if let Err(error) = tidy(&spooler, &view, &mut swept).await {
                tracing::error!(%error, "cannot tidy the print jobs");
            },
        }
        // A store that cannot be read is reported above.
        for (number, _) in spooler.printers(&view).await.unwrap_or_default() {
            if workers.get(&number).is_none_or(AbortHandle::is_finished) {
                let worker =
                    Worker { number, spooler: spooler.clone(), view: accounts.view(), data: data.clone(), alarm };
                workers.insert(number, tasks.spawn(worker.run(stopping.clone())));
            }
        }
    }
    while tasks.join_next().await.is_some() {}
}

async fn tidy(spooler: &Spooler, view: &View, swept: &mut Option<Instant>) -> Result<()> {
    if swept.is_none_or(|time| time.elapsed() > SWEEP) {
        *swept = Some(Instant::now());
        spooler.forget_removed_accounts(view).await?;
    }
    spooler.recover(view).await?;
    spooler.expire(view).await
}
