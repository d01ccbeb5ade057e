//! `timeshare backup`, `timeshare restore` and `timeshare verify`.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::json;
use timeshare_accounts::backup::{Selection, Wanted};
use timeshare_accounts::{AccountName, Error};

use super::listing::{print, print_json, size};
use crate::alert::{self, Kind};
use crate::backup::{Draft, block_on, has_data, restore};
use crate::cli::{DataArgs, WrongUsage};
use crate::control::backup::{BackupRequest, take};
use crate::control::{Request, ask};
use crate::settings::Settings;

#[derive(clap::Args)]
pub struct BackupArgs {
    /// The file to write
    file: PathBuf,
    /// Replace FILE if it is an earlier backup
    #[arg(long, alias = "force")]
    overwrite: bool,
    #[command(flatten)]
    data: DataArgs,
}

#[derive(clap::Args)]
pub struct RestoreArgs {
    /// The backup
    #[arg(value_name = "FILE")]
    backup: PathBuf,
    /// Only this account, which can be done while the host runs
    #[arg(long, value_name = "NAME")]
    account: Option<AccountName>,
    /// Only this file of the account. With --item, also 'DICT NAME' or NAME,SECTION
    #[arg(long, value_name = "NAME", requires = "account")]
    file: Option<String>,
    /// Only this item of the file
    #[arg(long, value_name = "ID", requires = "file")]
    item: Option<String>,
    /// Another name for the account, file or item
    #[arg(long = "as", value_name = "NAME", requires = "account")]
    new_name: Option<String>,
    /// Put the file or item in another account
    #[arg(long, value_name = "ACCOUNT", requires = "file")]
    into: Option<AccountName>,
    /// Replace what is there
    #[arg(long, alias = "force")]
    overwrite: bool,
    #[command(flatten)]
    data: DataArgs,
}

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// A backup to check instead of the host's data
    file: Option<PathBuf>,
    /// Print the faults as a JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    data: DataArgs,
}

pub fn backup(args: BackupArgs) -> Result<ExitCode> {
    let settings = args.data.settings()?;
    let written = write(&settings, &args).with_context(|| format!("the backup to {} failed", args.file.display()));
    if let Err(error) = &written
        && let Err(error) = alert::raise_now(&settings, Kind::Backup, &format!("{error:#}"))
    {
        _ = writeln!(io::stderr(), "timeshare: the alert command failed: {error:#}");
    }
    print(&format!("Backed up {} to {}.", size(written?), args.file.display()))?;
    Ok(ExitCode::SUCCESS)
}

fn write(settings: &Settings, args: &BackupArgs) -> Result<u64> {
    expect_data(settings)?;
    let bar = progress("{spinner} Backing up: {bytes}, {bytes_per_sec}")?;
    let mut draft = Draft::new(&args.file, args.overwrite)?;
    block_on(take(settings, bar.wrap_write(&mut draft)))?;
    draft.finish()
}

pub fn restore(args: RestoreArgs) -> Result<ExitCode> {
    let RestoreArgs { backup, account, file, item, new_name, into, overwrite, data } = args;
    let (settings, from) = (data.settings()?, open(&backup)?);
    let failed = || format!("cannot restore from {}", backup.display());
    let Some(account) = account else {
        let (held, cancelled) = restore::whole(&settings, from, overwrite).with_context(failed)?;
        print(&format!("Restored everything from {}.", backup.display()))?;
        if held + cancelled > 0 {
            print(&format!("So that none is done twice: print jobs held, {held}; batch jobs cancelled, {cancelled}."))?;
        }
        return Ok(ExitCode::SUCCESS);
    };
    let mut into = into.unwrap_or(account.clone());
    let (what, wanted) = match (file, item) {
        (Some(file), Some(id)) => {
            let new_id = new_name.unwrap_or(id.clone());
            (format!("the item {new_id} of {file} in"), Wanted::Item { file, id, new_id })
        }
        (Some(name), None) => {
            let new_name = new_name.unwrap_or(name.clone());
            (format!("the file {new_name} in"), Wanted::File { name, new_name })
        }
        (None, _) => {
            into = new_name.map_or(Ok(into), |name| name.parse()).map_err(|error| WrongUsage(format!("{error}")))?;
            ("the account".into(), Wanted::Account)
        }
    };
    let done = format!("Restored {what} {into}.");
    restore::part(&settings, from, Selection { account, into, wanted, overwrite }).with_context(failed)?;
    print(&done)?;
    Ok(ExitCode::SUCCESS)
}

pub fn verify(args: VerifyArgs) -> Result<ExitCode> {
    let settings = args.data.settings()?;
    let faults = match &args.file {
        Some(file) => restore::faults(&settings, open(file)?)?,
        None => {
            expect_data(&settings)?;
            let _bar = progress("{spinner} Verifying: {elapsed}")?;
            match ask(&settings, Request::Backup(BackupRequest::Verify)) {
                Err(error) if matches!(error.downcast_ref(), Some(Error::Damaged(_))) => vec![error.to_string()],
                faults => faults?,
            }
        }
    };
    match &faults[..] {
        _ if args.json => print_json(&faults.iter().map(|fault| json!({ "fault": fault })).collect::<Vec<_>>())?,
        [] => print("No faults found.")?,
        _ => print(&faults.join("\n"))?,
    }
    Ok(if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// A mistyped folder must not pass for a sound host with nothing in it.
fn expect_data(settings: &Settings) -> Result<()> {
    ensure!(has_data(settings)?, "there is no data in {}", settings.store_name()?);
    Ok(())
}

/// A backup that shows how far it has been read.
fn open(path: &Path) -> Result<impl Read + use<>> {
    let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    let bar = progress("{spinner} {wide_bar} {bytes} of {total_bytes}, {eta} left")?;
    bar.set_length(file.metadata()?.len());
    Ok(BufReader::with_capacity(256 << 10, bar.wrap_read(file)))
}

/// It is on standard error, if that is a terminal, until it is dropped.
fn progress(template: &str) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template(template)?.tick_chars("|/-\\ ");
    let bar = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(200));
    Ok(bar)
}
