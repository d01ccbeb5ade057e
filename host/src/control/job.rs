//! A job in a real account. A running host does it, and the control socket carries its terminal.
//!
//! After the host has accepted the [`Job`], the client sends [`Event`]s and the host sends [`Report`]s. The client
//! sends input only when there is room for it, so the host can always go on reading, and hears a BREAK at once.

use std::io::Read;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};
use timeshare_accounts::{Error, LogonName};
use timeshare_session::terminal::{self, Line, Output, TerminalSetup};
use timeshare_session::{Host, Start, Status, Task};
use tokio::sync::{Mutex, Notify, mpsc};

use super::Request;
use super::client::{Reached, check_folder, reach};
use super::socket::{Answer, Connection};
use crate::jobs::Runner;
use crate::local::{self, Event, RepeatArgs, Signals, Wire};
use crate::settings::Settings;

/// What `batch --account` asks for.
#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub logon: LogonName,
    /// The system to start in, if it is not the account's own.
    pub dialect: Option<String>,
    pub setup: TerminalSetup,
    pub stop_on_error: bool,
    pub repeat: RepeatArgs,
}

#[derive(Serialize, Deserialize)]
enum Report {
    Output(Output),
    Room,
    Ended(Status),
}

impl Job {
    async fn start(self, host: &Arc<Host>) -> Result<(Line, impl Future<Output = Status> + use<>)> {
        let identity = host.accounts().identity(self.logon.as_str()).await?;
        let mut identity = identity.ok_or(Error::NoSuchLogon(self.logon))?;
        identity.dialect = self.dialect.unwrap_or(identity.dialect);
        // Only the machine's owner can start a job here, and needs TCL to look after a tied account.
        identity.tied = false;
        let start = Start { identity: Some(identity), task: Task::Converse, stop_on_error: self.stop_on_error };
        let (terminal, line) = terminal::open(self.setup);
        Ok((line, host.start_with(terminal, start, self.repeat.repeatable()?)))
    }
}

/// Does a job, with `input` for its lines and the standard output for its transcript.
pub async fn run(signals: &mut Signals, settings: &Settings, job: Job, input: Box<dyn Read + Send>) -> Result<Status> {
    check_folder(settings)?;
    let tty = job.setup.tty;
    match signals.unless_stopped(reach(settings)).await?? {
        Reached::Store(accounts) => {
            let host = Host::new(accounts.clone(), settings.stand_in_settings());
            super::Operator::of_running(host.clone()).admit(&Request::Job(job.clone())).await?;
            let runner = Runner::start(host.clone());
            let status = match job.start(&host).await {
                Ok((line, ended)) => {
                    let followed = async {
                        host.follow_database().await;
                        host.shut_down(settings.shutdown_grace).await;
                        std::future::pending().await
                    };
                    tokio::select! {
                        status = local::attend(signals, line, tty, input, ended) => status,
                        never = followed => never,
                    }
                }
                Err(error) => Err(error),
            };
            runner.finish(signals).await;
            accounts.close().await?;
            status
        }
        Reached::Host(mut connection) => {
            connection.send(&Request::Job(job)).await.context("cannot send the job to the host")?;
            connection.receive::<Answer>().await.context("the host did not answer")?.map_err(|cause| anyhow!(cause))?;
            let (far, relay) = Far::new(connection);
            let mut lost = None;
            let ended = async {
                relay.await.unwrap_or_else(|error| {
                    lost = Some(error);
                    Status::Failure
                })
            };
            let status = local::attend(signals, far, tty, input, ended).await?;
            lost.map_or(Ok(status), |error| Err(error.context("the host went away before the job ended")))
        }
    }
}

/// The host's end. When it returns, the line drops.
pub(super) async fn serve(mut connection: Connection, host: &Arc<Host>, job: Job) -> Result<()> {
    let (line, ended) = match job.start(host).await {
        Ok(started) => started,
        Err(error) => return connection.send(&Answer::Err(format!("{error:#}"))).await,
    };
    connection.send(&Answer::Ok(serde_json::Value::Null)).await?;
    let (mut reader, mut writer) = connection.split();
    let fed = Notify::new();
    let listen = async {
        loop {
            let event = reader.receive().await?;
            if matches!(event, Event::Input(_)) {
                fed.notify_one();
            }
            line.send(event);
        }
    };
    let report = async {
        let mut owes_room = false;
        loop {
            tokio::select! {
                () = fed.notified() => owes_room = true,
                () = line.room(), if owes_room => {
                    owes_room = false;
                    writer.send(&Report::Room).await?;
                }
                output = line.output() => match output {
                    Some(output) => writer.send(&Report::Output(output)).await?,
                    None => return writer.send(&Report::Ended(ended.await)).await,
                },
            }
        }
    };
    tokio::select! {
        result = listen => result,
        result = report => result,
    }
}

/// A terminal in the running host.
#[derive(Clone)]
struct Far {
    /// Input waits for room, and the rest are signals, so this stays short.
    events: mpsc::UnboundedSender<Event>,
    room: Arc<Notify>,
    output: Arc<Mutex<mpsc::Receiver<Output>>>,
}

impl Far {
    /// The terminal, and the work of carrying it, which ends with the job's status.
    fn new(connection: Connection) -> (Self, impl Future<Output = Result<Status>>) {
        let (mut reader, mut writer) = connection.split();
        let (events, mut to_send) = mpsc::unbounded_channel();
        let (received, output) = mpsc::channel(1);
        let far = Self { events, room: Arc::default(), output: Arc::new(output.into()) };
        let room = far.room.clone();
        tokio::spawn(async move {
            while let Some(event) = to_send.recv().await
                && writer.send(&event).await.is_ok()
            {}
        });
        let relay = async move {
            loop {
                match reader.receive().await? {
                    Report::Output(output) => _ = received.send(output).await,
                    Report::Room => room.notify_one(),
                    Report::Ended(status) => return Ok(status),
                }
            }
        };
        (far, relay)
    }
}

impl Wire for Far {
    fn send(&self, event: Event) {
        _ = self.events.send(event);
    }

    async fn wanted(&self) {}

    async fn room(&self) {
        self.room.notified().await;
    }

    async fn output(&self) -> Option<Output> {
        self.output.lock().await.recv().await
    }
}
