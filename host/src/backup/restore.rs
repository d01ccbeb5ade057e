//! A restore first unpacks the whole backup into a store of its own, so a damaged one changes nothing.

use std::fs::{self, DirBuilder, File};
use std::io::Read;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use jiff::Timestamp;
use timeshare_accounts::backup::{self, Selection};
use timeshare_accounts::store::{PostgresStore, SqliteStore, Store, SyncMode};
use timeshare_accounts::{Accounts, Error};
use timeshare_spool::batch::Jobs;
use timeshare_spool::print::{Action, Listing, Spooler, State};

use super::{block_on, has_data};
use crate::control::backup::BackupRequest;
use crate::control::{Request, ask};
use crate::settings::Settings;

/// The folder that a backup is unpacked in. One restore at a time has it, and clears what a killed one left.
struct Scratch {
    dir: PathBuf,
    _lock: File,
}

impl Scratch {
    fn new(data: &Path) -> Result<Self> {
        let cannot = || format!("cannot use the data folder {}", data.display());
        DirBuilder::new().recursive(true).mode(0o700).create(data).with_context(cannot)?;
        let lock = File::open(data).with_context(cannot)?;
        lock.try_lock().context("another restore is under way")?;
        let dir = std::path::absolute(data.join("restoring"))?;
        if dir.exists() {
            fs::remove_dir_all(&dir).with_context(cannot)?;
        }
        Ok(Self { dir, _lock: lock })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.dir);
    }
}

/// Replaces all data of a stopped host. It gives the numbers of print jobs held and of batch jobs cancelled.
pub fn whole(settings: &Settings, from: impl Read, overwrite: bool) -> Result<(usize, usize)> {
    let data = settings.data_folder()?;
    let check = || {
        let is_free = overwrite || !has_data(settings)?;
        ensure!(is_free, "{} has data already: give --overwrite to replace all of it", settings.store_name()?);
        Ok(())
    };
    check()?;
    let scratch = Scratch::new(&data)?;
    let stopped = block_on(async {
        let accounts = backup::unpack(from, &scratch.dir, None, settings.store_options()).await?;
        let stopped = stop_jobs(&accounts, settings).await?;
        accounts.close().await?;
        Ok(stopped)
    })?;
    check()?;
    if let Some(database) = &settings.store {
        let unpacked = SqliteStore::open(&scratch.dir, SyncMode::Never)?;
        PostgresStore::replace(database, &*block_on(async { Ok(unpacked.snapshot().await?) })?)?;
        return Ok(stopped);
    }
    match SqliteStore::replace(&data, &scratch.dir) {
        Err(Error::FolderInUse(_)) => bail!("the host is running: stop it first, or restore a part with --account"),
        replaced => Ok(replaced.map(|()| stopped)?),
    }
}

/// What was waiting at the backup has most likely been done since.
async fn stop_jobs(accounts: &Accounts, settings: &Settings) -> Result<(usize, usize)> {
    let (view, settings) = (accounts.view(), settings.host_settings());
    let (spooler, mut unfinished, mut held) = (Spooler::new(settings.spool), Listing::unfinished(), 0);
    while let Some(job) = unfinished.next(&view).await? {
        if matches!(job.state, State::Queued | State::Printing) {
            spooler.act(&view, job.number, Action::Hold).await?;
            held += 1;
        }
    }
    Ok((held, Jobs::new(accounts.clone(), settings.jobs).skip_to(&view, Timestamp::now()).await?))
}

/// Restores an account, a file or an item, whether the host is running or stopped.
pub fn part(settings: &Settings, from: impl Read, selection: Selection) -> Result<()> {
    let scratch = Scratch::new(&settings.data_folder()?)?;
    block_on(async {
        let accounts = backup::unpack(from, &scratch.dir, Some(&selection.account), settings.store_options()).await?;
        Ok(accounts.close().await?)
    })?;
    ask(settings, Request::Backup(BackupRequest::Restore { unpacked: scratch.dir.clone(), selection }))
}

/// What is wrong with a backup, or with the data in it.
pub fn faults(settings: &Settings, from: impl Read) -> Result<Vec<String>> {
    let dir = tempfile::tempdir().context("cannot make a temporary folder")?;
    block_on(async {
        match backup::unpack(from, &dir.path().join("store"), None, settings.store_options()).await {
            Ok(accounts) => Ok(backup::verify(&accounts, &*accounts.view().store.snapshot().await?)),
            Err(error @ (Error::Invalid(_) | Error::Damaged(_))) => Ok(vec![error.to_string()]),
            Err(error) => Err(error.into()),
        }
    })
}
