//! The backups that a running host takes by itself.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use timeshare_accounts::{Accounts, backup};
use timeshare_spool::batch::When;
use tracing::{error, info};

use super::{DRAFT_PREFIX, Draft, apart};
use crate::alert::{self, Kind};
use crate::settings::{Setting, Settings};

/// In UTC, so that names sort by age.
const NAME: &str = "timeshare-%Y%m%dT%H%M%SZ.backup";
/// The longest time without a look at the clock, which may have been set.
const LONGEST_PAUSE: Duration = Duration::from_secs(20);
/// A draft that nothing has written to for this long was left by a kill.
const STALE: Duration = Duration::from_secs(3600);

/// A cron pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule(When);

impl Setting for Schedule {
    fn parse(text: &str) -> Result<Self> {
        let when = When::Cron(text.into());
        when.first(&TimeZone::UTC, Timestamp::now())?;
        Ok(Self(when))
    }
}

/// Takes each backup as it falls due.
pub async fn run(accounts: Accounts, settings: Settings, data: PathBuf) {
    let Some(Schedule(when)) = &settings.backup_schedule else { return };
    let zone = settings.time_zone.clone().unwrap_or_else(TimeZone::system);
    let folder = data.join(settings.backup_folder.as_deref().unwrap_or(Path::new("backups")));
    while let Ok(Some(due)) = when.first(&zone, Timestamp::now()) {
        let pause = Timestamp::now().duration_until(due).try_into().unwrap_or_default();
        tokio::time::sleep(LONGEST_PAUSE.min(pause)).await;
        // Of several hosts, one takes it. If the store takes no writes, a backup is all the more wanted.
        if Timestamp::now() < due
            || accounts.view().take_occasion("backup", due.as_second().cast_unsigned()).await == Ok(false)
        {
            continue;
        }
        let path = folder.join(due.strftime(NAME).to_string());
        match take(&accounts, folder.clone(), path.clone(), settings.backup_keep).await {
            Ok(bytes) => info!(?path, bytes, "backed up"),
            Err(error) => {
                let text = format!("the backup to {} failed: {error:#}", path.display());
                error!("{text}");
                alert::raise(Kind::Backup, &text);
            }
        }
    }
}

async fn take(accounts: &Accounts, folder: PathBuf, path: PathBuf, keep: usize) -> Result<u64> {
    let snapshot = accounts.view().store.snapshot().await?;
    apart(move || {
        DirBuilder::new().recursive(true).mode(0o700).create(&folder)?;
        let mut draft = Draft::new(&path, false)?;
        backup::write(&*snapshot, &mut draft)?;
        drop(snapshot);
        let bytes = draft.finish()?;
        rotate(&folder, &path, keep).context("it was written, but older ones cannot be removed")?;
        Ok(bytes)
    })
    .await
}

/// Leaves `latest`, whatever the clock says, and the newest others up to `keep` in all. Zero keeps all.
fn rotate(folder: &Path, latest: &Path, keep: usize) -> Result<()> {
    let mut others = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if name.starts_with(DRAFT_PREFIX) && age().is_some_and(|age| age > STALE) {
            fs::remove_file(entry.path())?;
        } else if keep > 0 && DateTime::strptime(NAME, &name).is_ok() && entry.path() != latest {
            others.push(entry.path());
        }
    }
    others.sort();
    Ok(others.iter().rev().skip(keep.saturating_sub(1)).try_for_each(fs::remove_file)?)
}
