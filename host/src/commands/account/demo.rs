//! The order entry demonstration, which is built into the binary.

use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use include_dir::{Dir, include_dir};
use timeshare_accounts::{AccountChange, AccountName};
use timeshare_session::terminal::Mode;

use crate::commands::listing::print;
use crate::control::job::{self, Job};
use crate::control::{Request, ask, transfer};
use crate::local::{self, RepeatArgs};
use crate::settings::Settings;
use crate::transfer::Folder;

pub const DIALECT: &str = "pick";

/// In the layout of an import.
static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../etc/demo");
const SET_UP: &[u8] = b"BASIC BP *\nCATALOG BP *\n";

/// Puts the demonstration's files in a new account, and catalogs its programs.
pub fn install(settings: &Settings, account: AccountName) -> Result<()> {
    ask::<()>(settings, Request::SetAccount { account: account.clone(), change: AccountChange::resuming() })?;
    let unpacked = tempfile::tempdir().context("cannot make a temporary folder")?;
    FILES.extract(unpacked.path()).context("cannot unpack the demonstration")?;
    let folder = Folder::survey(unpacked.path(), None)?;
    let status = local::block_on(async |signals| {
        transfer::import(settings, &account, folder, &mut |_, _| {}).await?;
        let (logon, setup) = (account.into(), local::setup(Mode::Job, false, true));
        let job = Job { logon, dialect: None, setup, stop_on_error: true, repeat: RepeatArgs::default() };
        job::run(signals, settings, job, Box::new(SET_UP)).await
    })?;
    ensure!(status == ExitCode::SUCCESS, "the demonstration's programs could not be cataloged");
    print("\nThe demonstration is installed. Log on and type MENU.")
}
