//! The flags of `account set` that give an account limits of its own.

use std::time::Duration;

use anyhow::Result;
use timeshare_accounts::{Change, Limits};

use super::{or_default, quota};
use crate::settings::{Setting, milliseconds};

#[derive(clap::Args)]
#[group(id = "limits", conflicts_with = "logon")]
pub struct Args {
    /// The memory that its sessions may use together, such as 2GiB, or `default`
    #[arg(long, group = "change", value_name = "SIZE", value_parser = or_default(quota))]
    memory: Option<Change<u64>>,
    /// How many sessions it may have at once, 0 for any number, or `default`
    #[arg(long, group = "change", value_name = "NUMBER", value_parser = or_default(count))]
    sessions: Option<Change<u64>>,
    /// The CPU time that each session gets, such as 10m, 0 for any, or `default`
    #[arg(long, group = "change", value_name = "TIME", value_parser = or_default(time))]
    cpu_limit: Option<Change<u64>>,
    /// How long a session may wait for an entry, such as 30m, 0 for ever, or `default`
    #[arg(long, group = "change", value_name = "TIME", value_parser = or_default(time))]
    idle_limit: Option<Change<u64>>,
    /// How long a session whose line has dropped is kept to be resumed, such as 10m, 0 for not at all, or `default`
    #[arg(long, group = "change", value_name = "TIME", value_parser = or_default(time))]
    resume: Option<Change<u64>>,
}

impl Args {
    pub fn change(self) -> Limits<Change<u64>> {
        Limits {
            memory: self.memory.unwrap_or_default(),
            sessions: self.sessions.unwrap_or_default(),
            cpu_ms: self.cpu_limit.unwrap_or_default(),
            idle_ms: self.idle_limit.unwrap_or_default(),
            resume_ms: self.resume.unwrap_or_default(),
        }
    }
}

fn count(text: &str) -> Result<u64> {
    usize::parse(text).map(|count| count as u64)
}

fn time(text: &str) -> Result<u64> {
    Duration::parse(if text.eq_ignore_ascii_case("off") { "0" } else { text }).map(milliseconds)
}
