//! What an operator does about the host as a whole: its notices, closing it, and shutting it down.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, to_value};
use timeshare_accounts::Notice;

use super::Operator;
use super::hosts::Errand;

const NO_HOST: &str = "no host is running";

#[derive(Serialize, Deserialize)]
pub enum HostRequest {
    /// Gives a [`HostStatus`].
    Status,
    Banner {
        text: Option<String>,
    },
    Motd {
        text: Option<String>,
    },
    Close {
        reason: String,
    },
    Open,
    ShutDown {
        seconds: u32,
        reason: String,
    },
    CallOff,
}

/// As `host status --json` prints it.
#[derive(Serialize, Deserialize)]
pub struct HostStatus {
    pub running: bool,
    /// The reason, if only operators may log on.
    pub closed: Option<String>,
    /// The seconds until a planned shutdown.
    pub shutdown_in: Option<u64>,
    pub banner: Option<String>,
    pub motd: Option<String>,
}

impl Operator {
    pub(super) async fn run_host(&self, request: HostRequest) -> Result<Value> {
        let accounts = self.accounts();
        match request {
            HostRequest::Status => {
                let plans = self.on_hosts::<Option<u64>>(Errand::ShutdownIn).await?;
                return Ok(to_value(HostStatus {
                    running: !plans.is_empty(),
                    shutdown_in: plans.into_iter().flatten().min(),
                    closed: accounts.notice(Notice::Closed).await?,
                    banner: accounts.notice(Notice::Banner).await?,
                    motd: accounts.notice(Notice::Motd).await?,
                })?);
            }
            HostRequest::Banner { text } => accounts.set_notice(Notice::Banner, text.as_deref()).await?,
            HostRequest::Motd { text } => accounts.set_notice(Notice::Motd, text.as_deref()).await?,
            HostRequest::Close { reason } => accounts.set_notice(Notice::Closed, Some(&reason)).await?,
            HostRequest::Open => accounts.set_notice(Notice::Closed, None).await?,
            HostRequest::ShutDown { seconds, reason } => {
                ensure!(!self.on_hosts::<()>(Errand::ShutDown { seconds, reason }).await?.is_empty(), NO_HOST);
            }
            HostRequest::CallOff => {
                let had_plans = self.on_hosts::<bool>(Errand::CallOff).await?;
                ensure!(!had_plans.is_empty(), NO_HOST);
                ensure!(had_plans.contains(&true), "no shutdown is planned");
            }
        }
        Ok(Value::Null)
    }
}
