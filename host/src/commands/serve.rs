//! `timeshare serve`.

use std::process::ExitCode;

use crate::cli::DataArgs;
use crate::{logging, server};

// The flags of `serve`, which are also those of `timeshare` alone.
#[derive(clap::Args)]
#[group(id = "serve")]
pub struct Args {
    #[command(flatten)]
    data: DataArgs,
    /// Where to listen for SSH: HOST:PORT, or `off` [default: 127.0.0.1:2222]
    #[arg(long, value_name = "ADDR")]
    ssh: Option<String>,
    /// Where to listen for telnet: HOST:PORT, or `off` [default: 127.0.0.1:2323]
    #[arg(long, value_name = "ADDR")]
    telnet: Option<String>,
    /// Where to serve the terminal page, the health check and the metrics, or `off` [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR")]
    web: Option<String>,
}

/// Serves until SIGTERM or Ctrl-C.
pub fn main(args: Args) -> anyhow::Result<ExitCode> {
    let settings = args.data.settings_with(&[("ssh", args.ssh), ("telnet", args.telnet), ("web", args.web)])?;
    let log = logging::start(&settings)?;
    let runtime = tokio::runtime::Builder::new_multi_thread().thread_name("io").enable_all().build()?;
    let result = runtime.block_on(server::run(&settings, &log));
    runtime.shutdown_background();
    result.map(|()| ExitCode::SUCCESS)
}
