//! `timeshare who`.

use std::process::ExitCode;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::listing::{print, print_json, print_table, size};
use crate::cli::DataArgs;
use crate::control::{self, Request, User};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    data: DataArgs,
    /// Print an array of objects
    #[arg(long)]
    json: bool,
}

/// Lists the sessions that are logged on. A stopped host has none.
pub fn main(args: Args) -> anyhow::Result<ExitCode> {
    let settings = args.data.settings()?;
    let users: Vec<User> = control::ask(&settings, Request::Who)?;
    if args.json {
        print_json(&users)?;
    } else if users.is_empty() {
        print("Nobody is logged on.")?;
    } else {
        let zone = settings.time_zone.unwrap_or_else(TimeZone::system);
        let local = |time: Timestamp| zone.to_datetime(time).strftime("%F %R").to_string();
        let row = |user: User| {
            let since = user.since.parse().map_or(user.since, local);
            let (account, logon) = (user.account.to_string(), user.logon.to_string());
            let (id, cpu) = (user.id.to_string(), format!("{:.1}", user.cpu_ms as f64 / 1e3));
            let mode = if user.detached { "detached".into() } else { user.mode };
            let program = user.line.map_or(user.program.clone(), |line| format!("{}:{line}", user.program));
            [id, account, logon, user.dialect, mode, since, user.from, user.state, cpu, size(user.memory), program]
        };
        print_table(
            ["PORT", "ACCOUNT", "LOGON", "DIALECT", "MODE", "SINCE", "FROM", "STATE", "CPU", "MEMORY", "PROGRAM"],
            users.into_iter().map(row),
        )?;
    }
    Ok(ExitCode::SUCCESS)
}
