//! `timeshare spool`.

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::value_parser;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use timeshare_accounts::AccountName;
use timeshare_spool::print::{Action, LAST_QUEUE, MOST_COPIES, Start, TOP_PRIORITY};

use super::listing::{confirm, print, print_json, print_table};
use crate::cli::WrongUsage;
use crate::control::spool::{JobInfo, Shown, SpoolRequest};
use crate::control::{self, Request};
use crate::settings::Settings;

pub type Args = super::Subject<Command>;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the print jobs, finished ones too
    List {
        /// Only this account's
        #[arg(long, value_name = "NAME")]
        account: Option<AccountName>,
        /// Leave out the finished ones
        #[arg(long)]
        unfinished: bool,
    },
    /// Write a job to standard output
    Show {
        id: u64,
        /// As a PDF, on its queue's paper
        #[arg(long)]
        pdf: bool,
        /// Only this page's text
        #[arg(long, value_name = "N", conflicts_with = "pdf", value_parser = value_parser!(u64).range(1..))]
        page: Option<u64>,
    },
    /// Keep a job from printing, or stop it if it has begun
    Hold { id: u64 },
    /// Queue a held job, or print a finished one again
    Release {
        id: u64,
        /// Start at this page. A job that stopped part-way needs it
        #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
        page: Option<u64>,
        #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=i64::from(MOST_COPIES)))]
        copies: Option<u8>,
    },
    /// Give a job another form queue or priority
    #[command(group(clap::ArgGroup::new("place").required(true).multiple(true)))]
    Move {
        id: u64,
        #[arg(group = "place", value_parser = queue_number())]
        queue: Option<u8>,
        /// From 1 to 9, which prints first
        #[arg(long, group = "place", value_name = "N")]
        #[arg(value_parser = value_parser!(u8).range(1..=i64::from(TOP_PRIORITY)))]
        priority: Option<u8>,
    },
    /// End a job without printing any more of it
    Kill { id: u64 },
    /// Remove a job for good
    Delete { id: u64 },
}

pub(super) fn queue_number() -> clap::builder::RangedI64ValueParser<u8> {
    value_parser!(u8).range(..=i64::from(LAST_QUEUE))
}

pub fn main(args: Args) -> Result<ExitCode> {
    let settings = args.data.settings()?;
    let act = |id, action| {
        control::ask(&settings, Request::Spool(SpoolRequest::Act { id, action })).and_then(|()| confirm(args.json))
    };
    match args.own.command {
        Command::List { account, unfinished } => {
            let jobs: Vec<JobInfo> =
                control::ask(&settings, Request::Spool(SpoolRequest::List { account, unfinished }))?;
            if args.json { print_json(&jobs) } else { list(&settings, jobs) }
        }
        Command::Show { id, page: Some(page), .. } => {
            let text: Option<String> = control::ask(&settings, Request::Spool(SpoolRequest::Preview { id, page }))?;
            print(text.with_context(|| format!("print job {id} has no page {page}"))?.trim_end_matches(['\n', '\x0c']))
        }
        Command::Show { id, pdf, .. } => show(&settings, id, pdf),
        Command::Hold { id } => act(id, Action::Hold),
        Command::Release { id, page, copies } => {
            act(id, Action::Release { start: page.map(|page| Start { page, byte: 0 }), copies })
        }
        Command::Move { id, queue, priority } => act(id, Action::Move { queue, priority }),
        Command::Kill { id } => act(id, Action::Kill),
        Command::Delete { id } => act(id, Action::Delete),
    }?;
    Ok(ExitCode::SUCCESS)
}

fn list(settings: &Settings, jobs: Vec<JobInfo>) -> Result<()> {
    if jobs.is_empty() {
        return print("There are no print jobs.");
    }
    let zone = settings.time_zone.clone().unwrap_or_else(TimeZone::system);
    let local = |time: Timestamp| zone.to_datetime(time).strftime("%F %R").to_string();
    let row = |job: JobInfo| {
        let state = format!("{}{}", job.state.name(), if job.incomplete { ", incomplete" } else { "" });
        let [id, queue, copies, pages] =
            [job.id, job.queue.into(), job.copies.into(), job.pages].map(|n| n.to_string());
        let opened = job.opened.parse().map_or(job.opened, local);
        [id, job.account.to_string(), state, queue, copies, pages, opened, job.title, job.note.unwrap_or_default()]
    };
    print_table(
        ["ID", "ACCOUNT", "STATE", "QUEUE", "COPIES", "PAGES", "MADE", "TITLE", "NOTE"],
        jobs.into_iter().map(row),
    )
}

/// A file or a pipe gets the job's own bytes, and a terminal only its text.
fn show(settings: &Settings, id: u64, pdf: bool) -> Result<()> {
    let form = match (pdf, io::stdout().is_terminal()) {
        (true, true) => return Err(WrongUsage("send the PDF to a file or a pipe".into()).into()),
        (true, false) => Shown::Pdf,
        (false, true) => Shown::Text,
        (false, false) => Shown::Raw,
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let shown = runtime.block_on(control::spool::show(settings, id, form, &mut io::stdout()));
    let is_enough = |error: &anyhow::Error| {
        error.chain().count() == 1 && error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe)
    };
    match shown.and_then(|()| Ok(io::Write::flush(&mut io::stdout())?)) {
        Err(error) if is_enough(&error) => Ok(()),
        shown => shown,
    }
}
