//! `timeshare share list|add|remove`.

use std::process::ExitCode;

use anyhow::Result;
use timeshare_accounts::{Access, AccountName};

use super::listing::{print, print_done, print_json, print_table};
use crate::control::access::ShareInfo;
use crate::control::{Request, ask};

/// Stands for every file, or every account.
const ALL: &str = "*";

pub type Args = super::Subject<Action>;

#[derive(clap::Subcommand)]
pub enum Action {
    /// List what one account shares, or what all do
    List { account: Option<AccountName> },
    /// Let another account read a file
    Add {
        #[command(flatten)]
        share: Named,
        /// Let it change the file too
        #[arg(long)]
        update: bool,
    },
    /// End a share
    Remove(Named),
}

#[derive(clap::Args)]
pub struct Named {
    /// The account that has the file
    account: AccountName,
    /// The file, or '*' for all
    file: String,
    /// The other account, or '*' for everyone
    with: String,
}

/// Manages any account's shares.
pub fn main(args: Args) -> Result<ExitCode> {
    let settings = args.data.settings()?;
    let (Named { account, file, with }, access) = match args.own.command {
        Action::List { account } => {
            list(ask(&settings, Request::ListShares { account })?, args.json)?;
            return Ok(ExitCode::SUCCESS);
        }
        Action::Add { share, update } => (share, Some(if update { Access::Update } else { Access::Read })),
        Action::Remove(share) => (share, None),
    };
    let (file, with) = ((file != ALL).then_some(file), (with != ALL).then(|| with.parse()).transpose()?);
    let (request, done) = match access {
        Some(access) => (Request::Share { account, file, with, access }, "Shared."),
        None => (Request::Unshare { account, file, with }, "That share has ended."),
    };
    ask::<()>(&settings, request)?;
    print_done(done, args.json).map(|()| ExitCode::SUCCESS)
}

fn list(shares: Vec<ShareInfo>, json: bool) -> Result<()> {
    if json {
        return print_json(&shares);
    }
    if shares.is_empty() {
        return print("Nothing is shared.");
    }
    let row = |share: ShareInfo| {
        let (file, with) = (share.file.unwrap_or(ALL.into()), share.with.map_or(ALL.into(), |with| with.to_string()));
        [share.account.to_string(), file, with, if share.access == Access::Update { "update" } else { "read" }.into()]
    };
    print_table(["ACCOUNT", "FILE", "WITH", "ACCESS"], shares.into_iter().map(row))
}
