//! The parts of a request that only a running host can do. Each is put to this process's host and to all the others.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, to_value};
use timeshare_session::terminal::Mode;
use timeshare_session::{Figures, Host, Live, Shutdown};

use super::Operator;
use super::live::{self, Action};
use super::socket::Answer;

const TOPIC: &str = "operator";

/// Each says what one host answers.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Errand {
    /// Its `User`s.
    Who,
    Figures,
    ReadMeters,
    /// How many terminals showed it.
    Broadcast {
        notice: String,
    },
    /// `true` if it has the session, and otherwise `null`.
    Act {
        id: u32,
        serial: Option<u64>,
        action: Action,
    },
    /// The `Footage` if it has the session, and otherwise `null`.
    Screen {
        id: u32,
        serial: Option<u64>,
        offset: u64,
    },
    /// The seconds until its planned shutdown, or `null`.
    ShutdownIn,
    ShutDown {
        seconds: u32,
        reason: String,
    },
    /// Whether it had a shutdown planned.
    CallOff,
}

/// Has a host that serves do the errands of commands and consoles elsewhere.
pub fn run_errands(host: &Arc<Host>) {
    host.accounts().answer_peers(TOPIC, host, |host, errand: Errand| async move {
        errand.run(&host).await.map_err(|error| format!("{error:#}"))
    });
}

impl Operator {
    /// The answer of each running host.
    pub(super) async fn on_hosts<T: DeserializeOwned>(&self, errand: Errand) -> Result<Vec<T>> {
        let mut answers = Vec::new();
        for answer in self.accounts().ask_peers::<Answer>(TOPIC, &errand).await? {
            answers.push(answer.map_err(|cause| anyhow!(cause))?);
        }
        if let Some(host) = self.host() {
            answers.push(errand.run(host).await?);
        }
        Ok(answers.into_iter().map(serde_json::from_value).collect::<Result<_, _>>()?)
    }

    /// The load of all hosts together, unless none is running.
    pub(super) async fn figures(&self) -> Result<Option<Figures>> {
        Ok(self.on_hosts::<Figures>(Errand::Figures).await?.into_iter().reduce(|sum, figures| sum + figures))
    }
}

impl Errand {
    async fn run(self, host: &Host) -> Result<Value> {
        let session = |id, serial: Option<u64>| -> Option<Live> {
            host.live(|port| port.port == id).pop().filter(|live| serial.is_none_or(|serial| serial == live.serial))
        };
        Ok(match self {
            Self::Who => to_value(live::users(host))?,
            Self::Figures => to_value(host.figures())?,
            Self::ReadMeters => {
                host.read_meters(Timestamp::now()).await;
                Value::Null
            }
            Self::Broadcast { notice } => {
                let people = host.live(|port| port.mode == Mode::Interactive);
                people.iter().filter(|person| person.tell(&notice)).count().into()
            }
            Self::Act { id, serial, action } => {
                session(id, serial).map(|session| live::act(&session, action).map(|()| true)).transpose()?.into()
            }
            Self::Screen { id, serial, offset } => {
                let footage = |session: Live| session.footage(offset).context("the watch has ended");
                to_value(session(id, serial).map(footage).transpose()?)?
            }
            Self::ShutdownIn => host.planned_shutdown().borrow().as_ref().map(|plan| plan.left().as_secs()).into(),
            Self::ShutDown { seconds, reason } => {
                // At least a second, so that the answer gets out.
                let at = Instant::now() + Duration::from_secs(seconds.max(1).into());
                host.planned_shutdown().send_replace(Some(Shutdown { at, reason }));
                Value::Null
            }
            Self::CallOff => {
                let was_planned = host.planned_shutdown().send_replace(None).is_some();
                if was_planned {
                    host.broadcast("*** THE SHUTDOWN HAS BEEN CALLED OFF ***");
                }
                was_planned.into()
            }
        })
    }
}
