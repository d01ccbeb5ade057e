//! `timeshare tape`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Subcommand;
use timeshare_accounts::AccountName;

use super::listing::{confirm, print, print_done, print_json, print_table, size};
use crate::control::tape::{self, NewReel, ReelInfo, ReelName, TapeRequest};
use crate::control::{self, Request};
use crate::settings::Settings;

pub type Args = super::Subject<Action>;

#[derive(Subcommand)]
pub enum Action {
    /// Put a blank reel or an image in an account's library
    Add {
        reel: String,
        /// A SIMH .tap, an R83 diskette image or a bare stream; - is standard input
        image: Option<PathBuf>,
        /// The account that is to own it
        #[arg(long, value_name = "NAME")]
        account: AccountName,
        /// Make it write-protected
        #[arg(long)]
        protect: bool,
        /// Keep a flawed image, write-protected, for what can be read of it
        #[arg(long)]
        salvage: bool,
    },
    /// Copy a reel's image into a file
    Save {
        #[command(flatten)]
        reel: Named,
        /// It is replaced once the copy is whole; - is standard output
        image: PathBuf,
    },
    /// List the reels
    List {
        /// Only this account's
        #[arg(long, value_name = "NAME")]
        account: Option<AccountName>,
    },
    /// Keep a reel from being written or removed
    Protect {
        #[command(flatten)]
        reel: Named,
        /// Allow it again
        #[arg(long)]
        off: bool,
    },
    /// Make a reel the one that its account's T-ATT gets when it names none
    Mount(Named),
    /// Undo `mount`
    Unload(Named),
    /// Remove a reel for good
    Remove(Named),
}

#[derive(clap::Args)]
pub struct Named {
    reel: String,
    /// Whose reel, if several accounts have one of that name
    #[arg(long, value_name = "NAME")]
    account: Option<AccountName>,
}

impl From<Named> for ReelName {
    fn from(Named { reel, account }: Named) -> Self {
        Self { reel, account }
    }
}

/// Manages the tape library, whether the host is running or stopped.
pub fn main(args: Args) -> Result<ExitCode> {
    let settings = &args.data.settings()?;
    let change = |request| control::ask::<()>(settings, Request::Tape(request)).and_then(|()| confirm(args.json));
    match args.own.command {
        Action::Add { reel, image, account, protect, salvage } => {
            add(settings, NewReel { reel, account, protected: protect, salvage }, image.as_deref(), args.json)
        }
        Action::Save { reel, image } => save(settings, reel.into(), &image),
        Action::List { account } => {
            list(control::ask(settings, Request::Tape(TapeRequest::List { account }))?, args.json)
        }
        Action::Protect { reel, off } => change(TapeRequest::Protect { reel: reel.into(), protected: !off }),
        Action::Mount(reel) => change(TapeRequest::Mount(reel.into())),
        Action::Unload(reel) => change(TapeRequest::Unload(reel.into())),
        Action::Remove(reel) => change(TapeRequest::Remove(reel.into())),
    }?;
    Ok(ExitCode::SUCCESS)
}

fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(work)
}

fn add(settings: &Settings, new: NewReel, path: Option<&Path>, json: bool) -> Result<()> {
    let image: Box<dyn Read + Send> = match path {
        None => Box::new(io::empty()),
        Some(path) if path == "-" => Box::new(io::stdin()),
        Some(path) => Box::new(File::open(path).with_context(|| format!("cannot open {}", path.display()))?),
    };
    let name = new.reel.to_ascii_uppercase();
    let done = match block_on(tape::add(settings, new, image))? {
        _ if path.is_none() => format!("Added the blank reel {name}."),
        Ok(survey) => {
            let (blocks, marks) = (survey.blocks, survey.marks);
            let bad = (survey.bad_blocks > 0).then(|| format!(" ({} marked as unreadable)", survey.bad_blocks));
            format!("Added the reel {name}: {blocks} blocks{} and {marks} file marks.", bad.unwrap_or_default())
        }
        Err(flaw) => format!("Added the reel {name}, write-protected: {flaw}."),
    };
    print_done(&done, json)
}

fn save(settings: &Settings, name: ReelName, path: &Path) -> Result<()> {
    let failure = || format!("cannot write {}", path.display());
    if path == "-" {
        return block_on(tape::save(settings, name, io::stdout()));
    } else if path.metadata().is_ok_and(|old| !old.is_file()) {
        // A pipe or a device is written to, not replaced.
        return block_on(tape::save(settings, name, File::create(path).with_context(failure)?));
    }
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let file = tempfile::NamedTempFile::new_in(folder).with_context(failure)?;
    block_on(tape::save(settings, name, file.as_file()))?;
    file.as_file().sync_all().with_context(failure)?;
    file.persist(path).map(drop).with_context(failure)
}

fn list(reels: Vec<ReelInfo>, json: bool) -> Result<()> {
    if json {
        return print_json(&reels);
    } else if reels.is_empty() {
        return print("There are no reels.");
    }
    let row = |info: ReelInfo| {
        let flags = [(info.protected, "protected"), (info.mounted, "mounted")];
        let mut state: Vec<_> = flags.iter().filter(|(is_so, _)| *is_so).map(|(_, word)| word.to_string()).collect();
        state.extend(info.port.map(|port| format!("on port {port}")));
        [info.account.to_string(), info.reel, info.format.name().into(), size(info.bytes), state.join(", ")]
    };
    print_table(["ACCOUNT", "REEL", "FORMAT", "SIZE", "STATE"], reels.into_iter().map(row))
}
