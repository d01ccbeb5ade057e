//! `timeshare session`, `lock`, `broadcast`, `load` and `console`.

use std::process::ExitCode;

use anyhow::{Context, Result};
use serde_json::{Value, json};
use timeshare_accounts::AccountName;
use timeshare_session::Figures;

use super::listing::{print, print_json, print_table};
use super::{Flagged, Subject};
use crate::cli::DataArgs;
use crate::console;
use crate::control::live::{Action, LiveRequest, Lock};
use crate::control::{Request, ask};

#[derive(clap::Subcommand)]
pub enum SessionCommand {
    /// Show a line at a port's terminal
    Message { port: u32, text: String },
    /// Change a port's weight among its account's sessions, where 100 is usual
    Weight { port: u32, weight: u32 },
    /// Press BREAK for a port
    Interrupt { port: u32 },
    /// Hang a port up
    Logoff { port: u32 },
    /// Print a port's screen as it is now. Its user is told
    Watch { port: u32 },
}

#[derive(clap::Subcommand)]
pub enum LockCommand {
    /// List who holds what, and who waits
    List,
    /// Take a lock from its holder, who is not told
    Release {
        port: u32,
        account: AccountName,
        /// The item's id as it is listed, or an execution lock's number
        id: String,
        /// The item's file
        #[arg(long)]
        file: Option<String>,
    },
}

#[derive(clap::Args)]
pub struct Text {
    text: String,
}

#[derive(clap::Args)]
pub struct Nothing {}

impl<T: clap::Args> Flagged<T> {
    fn ask<A: serde::de::DeserializeOwned>(&self, request: LiveRequest) -> Result<A> {
        ask(&self.data.settings()?, Request::Live(request))
    }

    fn report(&self, object: Value, text: &str) -> Result<ExitCode> {
        if self.json { print_json(&[object]) } else { print(text) }.map(|()| ExitCode::SUCCESS)
    }
}

pub fn session(args: Subject<SessionCommand>) -> Result<ExitCode> {
    let act = |id, action| args.ask::<()>(LiveRequest::Act { id, serial: None, action });
    let (id, action, done) = match args.own.command {
        SessionCommand::Message { port, ref text } => (port, Action::Message(text.clone()), "Sent."),
        SessionCommand::Weight { port, weight } => (port, Action::Weight(weight), "Changed."),
        SessionCommand::Interrupt { port } => (port, Action::Interrupt, "Interrupted."),
        SessionCommand::Logoff { port } => (port, Action::LogOff, "Logged off."),
        SessionCommand::Watch { port: id } => {
            act(id, Action::Watch)?;
            let mut mirror = console::Mirror::default();
            mirror.take(args.ask(LiveRequest::Screen { id, serial: None, offset: 0 })?);
            act(id, Action::Unwatch)?;
            let rows = mirror.rows();
            return args.report(json!({ "id": id, "screen": rows }), rows.join("\n").trim_end());
        }
    };
    act(id, action)?;
    args.report(json!({ "id": id }), done)
}

pub fn lock(args: Subject<LockCommand>) -> Result<ExitCode> {
    if let LockCommand::Release { port, account, id, file } = &args.own.command {
        args.ask::<()>(LiveRequest::Release {
            port: *port,
            owner: account.clone(),
            file: file.clone(),
            id: id.clone(),
        })?;
        return args.report(json!({ "port": port, "account": account, "file": file, "id": id }), "Released.");
    }
    let locks: Vec<Lock> = args.ask(LiveRequest::Locks)?;
    let row = |lock: &Lock| {
        let waiters = lock.waiters.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
        let (port, file) = (lock.port.to_string(), lock.file.clone().unwrap_or_default());
        [port, lock.logon.to_string(), lock.account.to_string(), file, lock.id.clone(), waiters]
    };
    match locks[..] {
        _ if args.json => print_json(&locks),
        [] => print("Nothing is locked."),
        _ => print_table(["PORT", "LOGON", "ACCOUNT", "FILE", "ID", "WAITING"], locks.iter().map(row)),
    }?;
    Ok(ExitCode::SUCCESS)
}

pub fn broadcast(args: Flagged<Text>) -> Result<ExitCode> {
    let reached: u64 = args.ask(LiveRequest::Broadcast { text: args.own.text.clone() })?;
    args.report(json!({ "terminals": reached }), &format!("Terminals reached: {reached}."))
}

pub fn load(args: Flagged<Nothing>) -> Result<ExitCode> {
    let figures = args.ask::<Option<Figures>>(LiveRequest::Figures)?.context("the host is stopped")?;
    let Figures { sessions, runnable, cpu_seconds, .. } = figures;
    let mean = 1e3 * figures.response_seconds / figures.responses.iter().sum::<u64>().max(1) as f64;
    let text =
        format!("{sessions} logged on, {runnable} runnable, {cpu_seconds:.1} s of CPU, mean response {mean:.1} ms");
    args.report(serde_json::to_value(figures)?, &text)
}

pub fn console(data: DataArgs) -> Result<ExitCode> {
    console::local::run(data.settings()?)
}
