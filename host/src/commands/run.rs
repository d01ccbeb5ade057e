//! `timeshare run`: one program, in an account that is thrown away afterwards.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use timeshare_session::terminal::{self, Mode};
use timeshare_session::{Dialect, Start, Status, Task};

use crate::cli::{DataArgs, WrongUsage};
use crate::local::program::Program;
use crate::local::{self, RepeatArgs, Throwaway};

#[derive(clap::Args)]
pub struct Args {
    /// The system that the program is written for [default: whichever compiles it]
    #[arg(long, value_name = "NAME", value_parser = Dialect::find)]
    dialect: Option<&'static Dialect>,
    /// Show each line of input after its prompt, as a terminal does
    #[arg(long)]
    echo: bool,
    /// First import this folder into the account
    #[arg(long, value_name = "DIR")]
    load: Option<PathBuf>,
    #[command(flatten)]
    repeat: RepeatArgs,
    /// A TOML file of settings
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Keep the account in a schema of its own in this PostgreSQL database, which is dropped afterwards
    #[arg(long, value_name = "URL")]
    store: Option<String>,
    /// Accepted, and of no effect
    #[arg(long, hide = true)]
    data: Option<PathBuf>,
    /// The program, or - for standard input
    file: PathBuf,
}

pub fn main(args: Args) -> anyhow::Result<ExitCode> {
    let settings = DataArgs { data: None, store: args.store.clone(), config: args.config.clone() }.settings()?;
    let database = args.store.as_ref().and(settings.store.as_ref());
    let fixed = args.repeat.repeatable()?;
    let program = Program { account: args.load.as_deref(), ..Program::read(&args.file).map_err(WrongUsage::from)? };
    let dialect = args.dialect.unwrap_or_else(|| {
        let found = program.find_dialect();
        _ = io::stderr().write_all(program.announce(&found).as_bytes());
        found.dialect
    });
    let name = args.file.file_stem().unwrap_or_default().to_string_lossy().to_ascii_uppercase();
    local::block_on(async |signals| {
        let account = Throwaway::new(&settings, database, dialect, args.load.as_deref()).await?;
        let task = Task::Program { name, source: program.text.clone() };
        let start = Start { identity: Some(account.identity.clone()), task, stop_on_error: true };
        let tty = local::has_tty();
        let (terminal, line) = terminal::open(local::setup(Mode::Command, tty, args.echo));
        let status =
            local::attend(signals, line, tty, io::stdin(), account.host.start_with(terminal, start, fixed)).await;
        account.finish(signals).await;
        if args.dialect.is_some() && matches!(status, Ok(Status::Refused)) {
            _ = io::stderr().write_all(program.hint(&program.check(dialect)).unwrap_or_default().as_bytes());
        }
        status
    })
}
