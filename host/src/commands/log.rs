//! `timeshare log`.

use std::process::ExitCode;

use anyhow::{Context, Result};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use timeshare_accounts::tables::{AuditQuery, Event, EventKind};

use super::listing::{print, print_json, print_table};
use crate::cli::DataArgs;
use crate::control::{Request, ask};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    data: DataArgs,
    /// Only operators' actions, or logons and logoffs, or failures
    #[arg(long, value_name = "action|session|failure", value_parser = kind)]
    kind: Option<EventKind>,
    /// Only what this logon did, or what concerns this account
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// Only events before the one with this id
    #[arg(long, value_name = "ID")]
    before: Option<u64>,
    /// How many of the newest to show
    #[arg(long, short = 'n', value_name = "COUNT", default_value_t = 50)]
    limit: usize,
    /// Print an array of objects
    #[arg(long)]
    json: bool,
}

/// Prints the end of the audit trail, with the newest event last.
pub fn main(args: Args) -> Result<ExitCode> {
    let settings = args.data.settings()?;
    let query = AuditQuery { kind: args.kind, name: args.account, before: args.before, limit: args.limit };
    let mut events: Vec<Event> = ask(&settings, Request::Log(query))?;
    events.reverse();
    if args.json {
        print_json(&events)?;
    } else if events.is_empty() {
        print("There are no such events.")?;
    } else {
        let zone = settings.time_zone.unwrap_or_else(TimeZone::system);
        let local = |time: Timestamp| zone.to_datetime(time).strftime("%F %T").to_string();
        let row = |event: Event| {
            let what = event.what + &event.error.map(|error| format!(" (failed: {error})")).unwrap_or_default();
            let (time, by) = (event.time.parse().map_or(event.time, local), event.by.unwrap_or_else(|| "?".into()));
            [event.id.to_string(), time, event.kind.name().into(), by, event.from, what]
        };
        print_table(["ID", "TIME", "KIND", "BY", "FROM", "WHAT"], events.into_iter().map(row))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn kind(text: &str) -> Result<EventKind> {
    let found = EventKind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(text.trim_end_matches('s')));
    found.context("expected action, session or failure")
}
