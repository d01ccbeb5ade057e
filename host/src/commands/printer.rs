//! `timeshare printer` and `timeshare queue`.

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use serde::de::DeserializeOwned;
use timeshare_spool::code_page::CodePage;
use timeshare_spool::print::{Format, Paper};
use timeshare_spool::printers::KINDS;

use super::listing::{confirm, print_json, print_table};
use super::spool::queue_number;
use crate::cli::{DataArgs, WrongUsage};
use crate::control::printers::{FormChange, PrinterChange, PrinterInfo, PrinterRequest, QueueInfo};
use crate::control::spool::SpoolRequest;
use crate::control::{self, Request};

pub type Args = super::Subject<Command>;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the printers, what each is doing, and why it fails
    List,
    /// Add a printer. It serves the queue of its own number, unless it is given others
    Add(Setup),
    /// Change a printer
    Set(Setup),
    /// Let a printer take jobs, or try a failing one again now
    Start { id: u8 },
    /// Stop a printer after its present job
    Stop { id: u8 },
    /// Print a test page: the next job's first, masked, or else a ruled one
    Align { id: u8 },
    /// Remove a printer. Its queues keep their jobs
    Remove { id: u8 },
}

#[derive(clap::Args)]
pub struct Setup {
    /// The printer's number, from 0 to 255
    id: u8,
    /// Write a file for each job to this folder
    #[arg(long, value_name = "DIR", group = "destination")]
    folder: Option<String>,
    /// Send each job to this network printer [default port: 9100]
    #[arg(long, value_name = "HOST[:PORT]", group = "destination")]
    tcp: Option<String>,
    /// Give each job to this program, with these arguments, on its standard input
    #[arg(last = true, value_name = "COMMAND", group = "destination")]
    command: Vec<String>,
    /// Take the words after -- as the target of this kind of printer [default: command]
    #[arg(long, requires = "command", value_parser = PossibleValuesParser::new(KINDS.iter().map(|kind| kind.name)))]
    kind: Option<String>,
    /// What it is sent [default: text]
    #[arg(long, value_parser = one_of::<Format>(["text", "pdf"]))]
    format: Option<Format>,
    /// The character set of its text, such as 437 or latin-1 [default: utf-8]
    #[arg(long, value_name = "NAME")]
    code_page: Option<CodePage>,
    /// Up to three form queues, the most urgent first
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = queue_number())]
    queues: Option<Vec<u8>>,
    /// The pages to eject after each job [default: 1 with --tcp, else 0]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(..=9))]
    eject: Option<u8>,
}

pub type QueueArgs = super::Subject<QueueCommand>;

#[derive(clap::Subcommand)]
pub enum QueueCommand {
    /// List the form queues that are in use
    List,
    /// Change a queue's form
    Set {
        #[arg(value_parser = queue_number())]
        id: u8,
        /// The columns of a page [at first: 132]
        #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(10..=255))]
        width: Option<u16>,
        /// The lines of a page [at first: 66]
        #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=255))]
        depth: Option<u16>,
        /// What is behind the text of a PDF
        #[arg(long, value_parser = one_of::<Paper>(["plain", "green-bar"]))]
        paper: Option<Paper>,
        /// Print a page before each job that says whose it is
        #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
        banner: Option<bool>,
        /// Pass each job's bytes unchanged, escape codes and all
        #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
        raw: Option<bool>,
    },
}

/// A value that is spelled as it is stored.
fn one_of<T: DeserializeOwned + Clone + Send + Sync + 'static>(
    names: [&'static str; 2],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).try_map(|name| serde_json::from_value(name.into()))
}

fn ask<T: DeserializeOwned>(data: &DataArgs, request: PrinterRequest) -> Result<T> {
    control::ask(&data.settings()?, Request::Spool(SpoolRequest::Printers(request)))
}

impl Setup {
    fn change(self) -> Result<PrinterChange> {
        let (kind, mut target) = match (self.folder, self.tcp) {
            (Some(folder), _) => ("folder", vec![folder]),
            (_, Some(address)) => ("tcp", vec![address]),
            _ => (self.kind.as_deref().unwrap_or("command"), self.command),
        };
        let Self { format, code_page, queues, eject, .. } = self;
        let mut change = PrinterChange { format, code_page, queues, eject, ..Default::default() };
        if let Some(first) = target.first_mut() {
            let kind = KINDS.iter().find(|known| known.name == kind).context("there is no such kind of printer")?;
            *first = (kind.target)(first).map_err(|error| WrongUsage(error.to_string()))?;
            change.eject = eject.or(Some(kind.eject).filter(|&pages| pages > 0));
            change.destination = Some((kind.name.into(), target));
        }
        Ok(change)
    }
}

pub fn main(Args { data, json, own }: Args) -> Result<ExitCode> {
    let set = |id, change| PrinterRequest::Set { id, change };
    let request = match own.command {
        Command::List => return list(ask(&data, PrinterRequest::List)?, json).map(|()| ExitCode::SUCCESS),
        Command::Add(setup) => match (setup.id, setup.change()?) {
            (id, change) if change.destination.is_some() => PrinterRequest::Add { id, change },
            _ => return Err(WrongUsage("a printer needs --folder, --tcp, or a command after --".into()).into()),
        },
        Command::Set(setup) => set(setup.id, setup.change()?),
        Command::Start { id } => set(id, PrinterChange { stopped: Some(false), ..Default::default() }),
        Command::Stop { id } => set(id, PrinterChange { stopped: Some(true), ..Default::default() }),
        Command::Align { id } => set(id, PrinterChange { align: true, ..Default::default() }),
        Command::Remove { id } => PrinterRequest::Remove { id },
    };
    ask(&data, request).and_then(|()| confirm(json)).map(|()| ExitCode::SUCCESS)
}

fn list(printers: Vec<PrinterInfo>, json: bool) -> Result<()> {
    if json {
        return print_json(&printers);
    }
    let row = |PrinterInfo { id, state, job, printer }| {
        let format = if printer.format == Format::Pdf { "pdf" } else { "text" };
        let job = job.map(|job| job.to_string()).unwrap_or_default();
        let (queues, to) = (printer.queue_list(), format!("{} {}", printer.kind, printer.target.join(" ")));
        [id.to_string(), state, job, queues, format.into(), to, printer.trouble.unwrap_or_default()]
    };
    print_table(["ID", "STATE", "JOB", "QUEUES", "FORMAT", "TO", "TROUBLE"], printers.into_iter().map(row))
}

pub fn queue(QueueArgs { data, json, own }: QueueArgs) -> Result<ExitCode> {
    match own.command {
        QueueCommand::List => {
            let queues: Vec<QueueInfo> = ask(&data, PrinterRequest::ListQueues)?;
            let row = |QueueInfo { id, form, printers, waiting }| {
                let traits =
                    [(form.paper == Paper::GreenBar, " green-bar"), (form.banner, " banner"), (form.raw, " raw")];
                let traits: String = traits.into_iter().filter_map(|(is_so, word)| is_so.then_some(word)).collect();
                let printers = printers.iter().map(u8::to_string).collect::<Vec<_>>().join(",");
                [id.to_string(), format!("{}x{}{traits}", form.width, form.depth), printers, waiting.to_string()]
            };
            match json {
                true => print_json(&queues)?,
                false => print_table(["ID", "FORM", "PRINTERS", "WAITING"], queues.into_iter().map(row))?,
            }
        }
        QueueCommand::Set { id, width, depth, paper, banner, raw } => {
            ask::<()>(&data, PrinterRequest::SetQueue { id, change: FormChange { width, depth, paper, banner, raw } })?;
            confirm(json)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
