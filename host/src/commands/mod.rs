//! One module for each subcommand, with its `Args` and its `main`.

pub mod account;
pub mod backup;
pub mod batch;
pub mod check;
pub mod host;
pub mod job;
pub mod listing;
pub mod live;
pub mod log;
pub mod printer;
pub mod reference;
pub mod run;
pub mod serve;
pub mod share;
pub mod spool;
pub mod tape;
pub mod transfer;
pub mod usage;
pub mod who;

use crate::cli::DataArgs;

// A command such as `tape`, which has commands of its own.
pub type Subject<T> = Flagged<Choice<T>>;

// A command's own arguments, with the flags that most commands take.
#[derive(clap::Args)]
pub struct Flagged<T: clap::Args> {
    #[command(flatten)]
    own: T,
    #[command(flatten)]
    data: DataArgs,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Args)]
pub struct Choice<T: clap::Subcommand> {
    #[command(subcommand)]
    command: T,
}
