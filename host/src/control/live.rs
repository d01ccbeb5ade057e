//! What an operator asks about live sessions and their locks.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, to_value};
use timeshare_accounts::store::ClaimedLock;
use timeshare_accounts::{AccountName, LogonName};
use timeshare_session::terminal::Mode;
use timeshare_session::{Host, Live};

use super::hosts::Errand;
use super::{Operator, User};

const MESSAGE_LIMIT: usize = 500;
const TOP_WEIGHT: u32 = 10_000;

#[derive(Serialize, Deserialize)]
pub enum LiveRequest {
    /// Gives the `Figures` of all hosts, or `null` if none is running.
    Figures,
    /// Gives how many terminals showed it.
    Broadcast { text: String },
    /// With a `serial`, it fails if the port has passed to another connection.
    Act { id: u32, serial: Option<u64>, action: Action },
    /// Gives the `Footage` of a screen that is being watched.
    Screen { id: u32, serial: Option<u64>, offset: u64 },
    /// Gives [`Lock`]s, by port.
    Locks,
    /// Frees the lock that is listed with these.
    Release { port: u32, owner: AccountName, file: Option<String>, id: String },
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Action {
    Message(String),
    Weight(u32),
    Interrupt,
    LogOff,
    Watch,
    Unwatch,
}

/// A lock, as `lock list --json` prints it.
#[derive(Serialize, Deserialize)]
pub struct Lock {
    pub port: u32,
    pub logon: LogonName,
    /// The account that has what is locked.
    pub account: AccountName,
    /// An execution lock has none, and its number for an id.
    pub file: Option<String>,
    /// Bytes that are not printable ASCII are escaped.
    pub id: String,
    pub waiters: Vec<u32>,
}

impl From<&ClaimedLock> for Lock {
    fn from(ClaimedLock { name, claim, waiters }: &ClaimedLock) -> Self {
        let id = match claim.file {
            Some(_) => name.key.escape_ascii().to_string(),
            None => name.key.last().map(u8::to_string).unwrap_or_default(),
        };
        let (file, waiters) =
            (claim.file.as_ref().map(ToString::to_string), waiters.iter().map(|it| it.port).collect());
        Self { port: claim.port, logon: claim.logon.clone(), account: claim.owner.clone(), file, id, waiters }
    }
}

impl Operator {
    pub(super) async fn live(&self, request: LiveRequest) -> Result<Value> {
        Ok(match request {
            LiveRequest::Figures => to_value(self.figures().await?)?,
            LiveRequest::Broadcast { text } => {
                let shown = self.on_hosts::<usize>(Errand::Broadcast { notice: notice(&text)? }).await?;
                shown.into_iter().reduce(|sum, count| sum + count).context("the host is stopped")?.into()
            }
            LiveRequest::Act { id, serial, action } => {
                self.on_port(id, Errand::Act { id, serial, action }).await.map(|_| Value::Null)?
            }
            LiveRequest::Screen { id, serial, offset } => {
                self.on_port(id, Errand::Screen { id, serial, offset }).await?
            }
            LiveRequest::Locks => {
                let mut locks: Vec<_> = self.accounts().claimed_locks().await?.iter().map(Lock::from).collect();
                locks.sort_by(|a, b| (a.port, &a.file, &a.id).cmp(&(b.port, &b.file, &b.id)));
                to_value(locks)?
            }
            LiveRequest::Release { port, owner, file, id } => {
                let is_meant =
                    |lock: Lock| (lock.port, &lock.account, &lock.file, &lock.id) == (port, &owner, &file, &id);
                let locks = self.accounts().claimed_locks().await?;
                let lock = locks.iter().find(|lock| is_meant(Lock::from(*lock)));
                self.accounts().release_lock(lock.with_context(|| format!("port {port} holds no such lock"))?).await?;
                Value::Null
            }
        })
    }

    pub(super) async fn who(&self) -> Result<Vec<User>> {
        let locks = self.accounts().claimed_locks().await?;
        let waiting: HashSet<_> = locks.iter().flat_map(|lock| &lock.waiters).map(|waiter| waiter.port).collect();
        let mut users: Vec<_> = self.on_hosts::<Vec<User>>(Errand::Who).await?.into_iter().flatten().collect();
        users.iter_mut().filter(|user| waiting.contains(&user.id)).for_each(|user| user.state = "lock".into());
        users.sort_by_key(|user| user.id);
        Ok(users)
    }

    /// The answer of the host that has a session.
    async fn on_port(&self, id: u32, errand: Errand) -> Result<Value> {
        let answer = self.on_hosts::<Value>(errand).await?.into_iter().find(|answer| !answer.is_null());
        answer.with_context(|| format!("port {id} is not logged on"))
    }
}

pub(super) fn act(live: &Live, action: Action) -> Result<()> {
    const DEAF: &str = "that terminal is not taking output";
    match action {
        Action::Message(text) => ensure!(live.tell(&notice(&text)?), DEAF),
        Action::Weight(weight) => {
            ensure!((1..=TOP_WEIGHT).contains(&weight), "a weight is from 1 to {TOP_WEIGHT}");
            live.set_weight(weight);
        }
        Action::Interrupt => ensure!(live.interrupt(), "its program has turned BREAK off: log it off instead"),
        Action::LogOff => live.log_off("the operator has logged you off".into()),
        Action::Watch => {
            ensure!(live.info.mode == Mode::Interactive, "port {} has no screen", live.info.port);
            ensure!(live.watch("*** THE OPERATOR IS WATCHING YOUR SCREEN ***"), DEAF);
        }
        Action::Unwatch => live.unwatch("*** THE OPERATOR HAS STOPPED WATCHING ***"),
    }
    Ok(())
}

fn notice(text: &str) -> Result<String> {
    let length = text.trim().chars().count();
    ensure!((1..=MESSAGE_LIMIT).contains(&length), "a message has from 1 to {MESSAGE_LIMIT} characters");
    Ok(format!("MSG FROM THE OPERATOR: {}", text.trim()))
}

/// The sessions of one host.
pub(super) fn users(host: &Host) -> Vec<User> {
    let name = format!("{}:{}", rustix::system::uname().nodename().to_string_lossy(), std::process::id());
    host.live(|_| true).into_iter().map(|live| user(live, &name)).collect()
}

fn user(live: Live, host: &str) -> User {
    let (doing, port) = (live.doing(), live.info);
    let mode = match port.mode {
        Mode::Interactive => "terminal",
        Mode::Job => "job",
        Mode::Command => "command",
    };
    User {
        id: port.port,
        host: host.into(),
        serial: live.serial,
        account: port.account,
        logon: port.logon,
        dialect: port.dialect.into(),
        mode: mode.into(),
        from: port.peer,
        since: format!("{:.0}", port.since),
        state: doing.state.into(),
        detached: port.is_detached,
        program: doing.program,
        line: doing.line,
        cpu_ms: doing.cpu.as_millis() as u64,
        memory: doing.memory as u64,
        weight: doing.weight,
    }
}
