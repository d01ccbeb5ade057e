//! `timeshare usage`.

use std::ops::Range;
use std::process::ExitCode;

use anyhow::Result;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp, ToSpan};
use timeshare_accounts::AccountName;

use super::listing::{print, print_json, print_table, size};
use crate::cli::{DataArgs, WrongUsage};
use crate::control::usage::{AccountUsage, UsageRequest};
use crate::control::{self, Request};

#[derive(clap::Args)]
pub struct Args {
    /// Start with this year, month, day or hour, such as 2031, 2031-01, 2031-01-31 or 2031-01-31T09:00
    #[arg(long, visible_alias = "since", value_name = "TIME")]
    from: Option<String>,
    /// End with this year, month or day, or at this time
    #[arg(long, visible_alias = "until", value_name = "TIME")]
    to: Option<String>,
    /// One year, month or day
    #[arg(long, value_name = "TIME", conflicts_with_all = ["from", "to"])]
    period: Option<String>,
    /// Only this account
    #[arg(long, value_name = "NAME")]
    account: Option<AccountName>,
    /// Print CSV, for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print an array of objects
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    data: DataArgs,
}

/// Lists what each account has used: in a period, or else ever.
pub fn main(args: Args) -> Result<ExitCode> {
    let settings = args.data.settings()?;
    let zone = settings.time_zone.clone().unwrap_or_else(TimeZone::system);
    let read = |text: &Option<String>| text.as_ref().or(args.period.as_ref()).map(|text| span(text, &zone)).transpose();
    let from = read(&args.from)?.map_or(Timestamp::MIN, |span| span.start);
    let to = read(&args.to)?.map_or(Timestamp::MAX, |span| span.end);
    if from >= to {
        return Err(WrongUsage("the period must end after it starts".into()).into());
    }
    let lines: Vec<AccountUsage> =
        control::ask(&settings, Request::Usage(UsageRequest { from, to, account: args.account }))?;
    if args.json {
        print_json(&lines)?;
    } else if args.csv {
        // An account's name starts with a letter or a digit and has no comma, so no cell needs guarding.
        let row = |line: &AccountUsage| {
            let AccountUsage { account, sessions, connect_seconds, cpu_seconds, storage_bytes, pages } = line;
            format!("\n{account},{sessions},{connect_seconds:.0},{cpu_seconds:.3},{storage_bytes},{pages}")
        };
        let rows: String = lines.iter().map(row).collect();
        print(&format!("account,sessions,connect_seconds,cpu_seconds,storage_bytes,pages{rows}"))?;
    } else {
        let row = |line: AccountUsage| {
            let seconds = line.connect_seconds as u64;
            let connected = format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
            let (cpu, storage) = (format!("{:.2} s", line.cpu_seconds), size(line.storage_bytes));
            [line.account.to_string(), line.sessions.to_string(), connected, cpu, storage, line.pages.to_string()]
        };
        print_table(["ACCOUNT", "SESSIONS", "CONNECTED", "CPU", "STORAGE", "PAGES"], lines.into_iter().map(row))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// The whole of a year, a month or a day. A time starts and ends at once.
fn span(text: &str, zone: &TimeZone) -> Result<Range<Timestamp>, WrongUsage> {
    let local = |start: DateTime, length: Span| {
        Ok::<_, jiff::Error>(zone.to_timestamp(start)?..zone.to_timestamp(start.checked_add(length)?)?)
    };
    let days = |rest, length| local(format!("{text}{rest}").parse::<Date>()?.into(), length);
    let span = match (text.parse::<Timestamp>(), text.len()) {
        (Ok(moment), _) => Ok(moment..moment),
        (_, 4) => days("-01-01", 1.year()),
        (_, 7) => days("-01", 1.month()),
        (_, ..=10) => days("", 1.day()),
        _ => text.parse().and_then(|time| local(time, Span::new())),
    };
    span.map_err(|_| WrongUsage(format!("{text:?} is no time: write 2031, 2031-01, 2031-01-31 or 2031-01-31T09:00")))
}
