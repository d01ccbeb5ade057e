//! The command line, and the exit status of a command that fails.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::{self, live};
use crate::settings::{Flag, Settings};

/// A time-sharing BASIC host, reached by SSH, telnet or a browser. With no command, it serves.
#[derive(Parser)]
#[command(name = "timeshare", version, args_conflicts_with_subcommands = true)]
// These flags are `serve`'s alone. Each command has its own.
#[command(mut_args(|flag| flag.global(false)))]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: commands::serve::Args,
}

// Building every command's flags would be a fifth of a short run's time. Deferred, a doc comment on a struct of flags
// would replace its command's summary, so those structs have plain comments.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Serve terminals until SIGTERM or Ctrl-C
    Serve(commands::serve::Args),
    /// Run one program, with only its output on standard output
    Run(commands::run::Args),
    /// Compile programs and report every error
    Check(commands::check::Args),
    /// Type a file's lines at the command level and print the transcript
    Batch(commands::batch::Args),
    /// Add, list, change and remove accounts and their logons
    Account(commands::account::Args),
    /// List, make and end any account's shares
    Share(commands::share::Args),
    /// Show the audit trail: logons, failures and operators' actions
    Log(commands::log::Args),
    /// Set the banner and the message of the day, close and open the host, and shut it down
    Host(commands::host::Args),
    /// Copy a folder of items, programs and texts into an account
    Import(commands::transfer::ImportArgs),
    /// Copy an account's files into a folder, from which they import unchanged
    Export(commands::transfer::ExportArgs),
    /// Write one consistent file of everything, while users keep working
    Backup(commands::backup::BackupArgs),
    /// Bring back everything from a backup, or one account, file or item
    Restore(commands::backup::RestoreArgs),
    /// Check the stored data, or a backup
    Verify(commands::backup::VerifyArgs),
    /// List, show, hold, release, move and kill print jobs
    Spool(commands::spool::Args),
    /// Add, change, start and stop printers
    Printer(commands::printer::Args),
    /// List the printers' form queues, and set their forms
    Queue(commands::printer::QueueArgs),
    /// Add, copy out, list, protect and remove reels of tape
    Tape(commands::tape::Args),
    /// Submit, list, follow and cancel batch jobs, and set their queues
    Job(commands::job::Args),
    /// List the connect time, CPU time, storage and pages of each account
    Usage(commands::usage::Args),
    /// List the sessions that are logged on
    Who(commands::who::Args),
    /// Send a message to a session, change its weight, interrupt it, log it off or see its screen
    Session(commands::Subject<live::SessionCommand>),
    /// List and release locks
    Lock(commands::Subject<live::LockCommand>),
    /// Show a line at every terminal
    Broadcast(commands::Flagged<live::Text>),
    /// Show the running host's load and response time
    Load(commands::Flagged<live::Nothing>),
    /// Open the operator's full-screen console
    Console(DataArgs),
    /// Print a reference page, from the tables that HELP uses, or a sample of the settings
    Reference(commands::reference::Args),
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    #[command(hide = true)]
    ManPages { folder: PathBuf },
}

impl Cli {
    /// Does what the command line asks.
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self.command.unwrap_or(Command::Serve(self.serve)) {
            Command::Serve(args) => commands::serve::main(args),
            Command::Run(args) => commands::run::main(args),
            Command::Check(args) => commands::check::main(args),
            Command::Batch(args) => commands::batch::main(args),
            Command::Account(args) => commands::account::main(args),
            Command::Share(args) => commands::share::main(args),
            Command::Log(args) => commands::log::main(args),
            Command::Host(args) => commands::host::main(args),
            Command::Import(args) => commands::transfer::import(args),
            Command::Export(args) => commands::transfer::export(args),
            Command::Backup(args) => commands::backup::backup(args),
            Command::Restore(args) => commands::backup::restore(args),
            Command::Verify(args) => commands::backup::verify(args),
            Command::Spool(args) => commands::spool::main(args),
            Command::Printer(args) => commands::printer::main(args),
            Command::Queue(args) => commands::printer::queue(args),
            Command::Tape(args) => commands::tape::main(args),
            Command::Job(args) => commands::job::main(args),
            Command::Usage(args) => commands::usage::main(args),
            Command::Who(args) => commands::who::main(args),
            Command::Session(args) => live::session(args),
            Command::Lock(args) => live::lock(args),
            Command::Broadcast(args) => live::broadcast(args),
            Command::Load(args) => live::load(args),
            Command::Console(args) => live::console(args),
            Command::Reference(args) => commands::reference::main(args),
            Command::Completions { shell } => commands::reference::completions(shell),
            Command::ManPages { folder } => commands::reference::man_pages(&folder),
        }
    }
}

// The flags of every command that touches stored data.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct DataArgs {
    /// The data folder [default: $XDG_DATA_HOME/timeshare]
    #[arg(long, value_name = "DIR", global = true)]
    pub data: Option<PathBuf>,
    /// A PostgreSQL database in place of the embedded store: postgres://USER@HOST/DATABASE
    #[arg(long, value_name = "URL", global = true)]
    pub store: Option<String>,
    /// A TOML file of settings [default: $XDG_CONFIG_HOME/timeshare/timeshare.toml, if it exists]
    #[arg(long, value_name = "FILE", global = true)]
    pub config: Option<PathBuf>,
}

impl DataArgs {
    /// Reads the settings. [`Settings::data_folder`] then gives the data folder.
    pub fn settings(&self) -> anyhow::Result<Settings> {
        self.settings_with(&[])
    }

    /// Reads the settings, with further flags that override them.
    pub fn settings_with(&self, flags: &[Flag]) -> anyhow::Result<Settings> {
        let flags = [flags, &[("store", self.store.clone())]].concat();
        let mut settings = Settings::load(self.config.as_deref(), &flags).map_err(WrongUsage::from)?;
        settings.data = self.data.clone().or(settings.data);
        Ok(settings)
    }
}

/// An error in what was asked rather than in doing it. It gives exit status 2; any other error gives 1.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongUsage(pub String);

impl From<anyhow::Error> for WrongUsage {
    fn from(error: anyhow::Error) -> Self {
        Self(format!("{error:#}"))
    }
}

/// Prints the error that ended a command, and picks the exit status.
pub fn report(error: &anyhow::Error) -> ExitCode {
    let _ = writeln!(io::stderr(), "timeshare: {error:#}");
    ExitCode::from(if error.is::<WrongUsage>() { 2 } else { 1 })
}
