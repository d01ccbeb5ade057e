//! `timeshare batch`: types a file's lines at a command level, and prints the transcript.

use std::path::PathBuf;
use std::process::ExitCode;

use timeshare_accounts::LogonName;
use timeshare_session::terminal::{self, Mode};
use timeshare_session::{Dialect, Start, Task};

use crate::cli::{DataArgs, WrongUsage};
use crate::control::job::{self, Job};
use crate::local::{self, RepeatArgs, Throwaway, source};

#[derive(clap::Args)]
pub struct Args {
    /// The system of the account that is made for the job, and thrown away afterwards
    #[arg(long, value_name = "NAME", value_parser = Dialect::find, required_unless_present = "account")]
    dialect: Option<&'static Dialect>,
    /// Work in this account, or as this logon, whether the host is running or stopped
    #[arg(long, value_name = "NAME", conflicts_with = "load")]
    account: Option<LogonName>,
    /// First import this folder into the account
    #[arg(long, value_name = "DIR")]
    load: Option<PathBuf>,
    /// End at the first command that fails
    #[arg(long)]
    stop_on_error: bool,
    #[command(flatten)]
    repeat: RepeatArgs,
    #[command(flatten)]
    data: DataArgs,
    /// The job, or - for standard input
    file: PathBuf,
}

pub fn main(args: Args) -> anyhow::Result<ExitCode> {
    let Args { dialect, stop_on_error, repeat, .. } = args;
    let settings = args.data.settings()?;
    let fixed = repeat.repeatable()?;
    let input = source::open(&args.file).map_err(WrongUsage::from)?;
    let tty = source::is_stdin(&args.file) && local::has_tty();
    let setup = local::setup(if tty { Mode::Interactive } else { Mode::Job }, tty, true);

    local::block_on(async |signals| {
        if let Some(logon) = args.account {
            let job = Job { logon, dialect: dialect.map(|dialect| dialect.name.into()), setup, stop_on_error, repeat };
            return job::run(signals, &settings, job, input).await;
        }
        let dialect = dialect.expect("the command line has an account or a dialect");
        // A job that is thrown away goes near the host's own database only if the flag says so.
        let database = args.data.store.as_ref().and(settings.store.as_ref());
        let account = Throwaway::new(&settings, database, dialect, args.load.as_deref()).await?;
        let start = Start { identity: Some(account.identity.clone()), task: Task::Converse, stop_on_error };
        let (terminal, line) = terminal::open(setup);
        let status = local::attend(signals, line, tty, input, account.host.start_with(terminal, start, fixed)).await;
        account.finish(signals).await;
        status
    })
}
