//! `timeshare host status|banner|motd|close|open|shutdown`.

use std::io::{self, Read};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};

use super::listing::{print, print_done};
use crate::control::door::{HostRequest, HostStatus};
use crate::control::{Request, ask};
use crate::settings::Setting;

/// Enough to see that a notice is too long.
const MAX_INPUT_BYTES: u64 = 1 << 20;

pub type Args = super::Subject<Action>;

#[derive(clap::Subcommand)]
pub enum Action {
    /// Show whether the host is running and open, and its notices
    Status,
    /// Set the text that is shown before logon
    Banner(Text),
    /// Set the message of the day, which is shown at a terminal after logon
    Motd(Text),
    /// Let only operators log on, until `host open`. Sessions and batch jobs go on
    Close { reason: Option<String> },
    /// Let everyone log on again
    Open,
    /// Warn the users, and then stop the host
    Shutdown {
        reason: Option<String>,
        /// How long the users get, such as 30s or 10m
        #[arg(long = "in", value_name = "TIME", default_value = "1m", value_parser = <Duration as Setting>::parse)]
        delay: Duration,
        /// Call off the shutdown that is planned
        #[arg(long, conflicts_with_all = ["reason", "delay"])]
        cancel: bool,
    },
}

#[derive(clap::Args)]
pub struct Text {
    /// The text, or - for standard input
    #[arg(required_unless_present = "clear")]
    text: Option<String>,
    /// Show none
    #[arg(long, conflicts_with = "text")]
    clear: bool,
}

impl Text {
    fn read(mut self) -> Result<Option<String>> {
        if self.text.as_deref() == Some("-") {
            let text = io::read_to_string(io::stdin().take(MAX_INPUT_BYTES)).context("cannot read the text")?;
            self.text = Some(text.trim_start_matches('\u{feff}').into());
        }
        Ok(self.text.filter(|text| !text.trim().is_empty()))
    }
}

/// Manages the host as a whole.
pub fn main(args: Args) -> Result<ExitCode> {
    let settings = args.data.settings()?;
    let (request, done) = match args.own.command {
        Action::Status => {
            let status: HostStatus = ask(&settings, Request::Host(HostRequest::Status))?;
            print(&if args.json { serde_json::to_string_pretty(&status)? } else { describe(status) })?;
            return Ok(ExitCode::SUCCESS);
        }
        Action::Banner(text) => (HostRequest::Banner { text: text.read()? }, "Changed the banner."),
        Action::Motd(text) => (HostRequest::Motd { text: text.read()? }, "Changed the message of the day."),
        Action::Close { reason } => {
            (HostRequest::Close { reason: reason.unwrap_or_default() }, "Only operators may log on, until `host open`.")
        }
        Action::Open => (HostRequest::Open, "Everyone may log on."),
        Action::Shutdown { cancel: true, .. } => (HostRequest::CallOff, "The shutdown is called off."),
        Action::Shutdown { reason, delay, .. } => (
            HostRequest::ShutDown { seconds: delay.as_secs().try_into()?, reason: reason.unwrap_or_default() },
            "The users have been warned. `host shutdown --cancel` calls it off.",
        ),
    };
    ask::<()>(&settings, Request::Host(request))?;
    print_done(done, args.json).map(|()| ExitCode::SUCCESS)
}

fn describe(status: HostStatus) -> String {
    let lines = [
        Some(format!("The host is {}.", if status.running { "running" } else { "stopped" })),
        status.closed.map(|reason| format!("Only operators may log on. {reason}").trim_end().into()),
        status.shutdown_in.map(|seconds| format!("It shuts down in {seconds} seconds.")),
        status.banner.map(|text| format!("\nBanner:\n{text}")),
        status.motd.map(|text| format!("\nMessage of the day:\n{text}")),
    ];
    lines.into_iter().flatten().collect::<Vec<_>>().join("\n")
}
