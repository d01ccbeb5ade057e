//! The session function: log on, then read a command and do it. Every way into the host starts it.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use timeshare_accounts::Identity;

use crate::ports::Port;
use crate::scheduler::{Ticket, contain};
use crate::terminal::{Mode, Terminal};
use crate::{
    CommandLevel, Dialect, Host, Interrupt, Outcome, Repeatable, Session, Status, admission, logon, resuming, unsaved,
    verbs,
};

/// How a session begins.
#[derive(Debug, Clone)]
pub struct Start {
    /// Who the user has proved to be. With `None`, the session asks.
    pub identity: Option<Identity>,
    pub task: Task,
    /// The first command that fails ends a job.
    pub stop_on_error: bool,
}

/// What a session is to do.
#[derive(Debug, Clone)]
pub enum Task {
    /// Take commands from the terminal until the user logs off or the input ends.
    Converse,
    /// Do this command, or each of its lines. The terminal's input is for what it runs.
    Command(Vec<u8>),
    /// Compile and run this source, whose lines end with LF.
    Program { name: String, source: Vec<u8> },
    /// A batch job: as `Converse`, but without the account's logon command, which may well be a menu.
    /// With `is_one_command`, the lines after the first are only that command's input.
    Queued { is_one_command: bool, cpu_limit: Duration },
    /// Do a listener's work for the user, such as SFTP, in the place of any command.
    Service(Arc<dyn Service>),
}

/// Work that has a session's rights, turns and memory. It decides for itself what a tied account may do.
pub trait Service: std::fmt::Debug + Send + Sync {
    fn run<'a>(
        &'a self,
        session: &'a mut Session,
    ) -> Pin<Box<dyn Future<Output = Result<Status, Interrupt>> + Send + 'a>>;
}

/// What a user has from connection to hang-up, through any number of logons.
pub(crate) struct Seat {
    pub host: Arc<Host>,
    pub ticket: Ticket,
    // The port is dropped first, so that it is gone by the time the client sees the end.
    pub port: Port,
    pub terminal: Terminal,
}

#[derive(PartialEq)]
enum Next {
    Command,
    End,
    NewLogon,
    /// The logon was turned away.
    Refused,
}

pub(crate) async fn run(mut seat: Seat, start: Start, fixed: Repeatable) -> Status {
    seat.terminal.on_attention(seat.ticket.urgent_waker());
    let Start { mut identity, task, stop_on_error } = start;
    // Leaving without logging on is a failure only the first time.
    let mut status = Status::Failure;
    loop {
        let identity = match identity.take() {
            Some(identity) => identity,
            // Boxed, so that a session does not carry the room for it all day.
            None => match Box::pin(logon::ask(&seat)).await {
                Some(identity) => identity,
                None => return status,
            },
        };
        if matches!(task, Task::Converse) {
            match Box::pin(resuming::offer(&seat, &identity)).await {
                Ok(false) => {}
                Ok(true) => return Status::Success,
                Err(_) => return Status::Failure,
            }
        }
        let (identity, guest) = match identity.guest && identity.by_logon {
            false => (identity, None),
            true => match Box::pin(admission::seat_guest(&seat)).await {
                Some(guest) => (guest.identity.clone(), Some(Box::new(guest))),
                None => return Status::Failure,
            },
        };
        let dialect = match Dialect::find(&identity.dialect) {
            Ok(dialect) => dialect,
            Err(error) => {
                seat.terminal.remote().notify(&format!("The account {} cannot be used: {error}.", identity.account));
                return Status::Failure;
            }
        };
        if let Err(error) = Box::pin(seat.port.log_on(seat.host.accounts(), identity.port)).await {
            seat.terminal.remote().notify(&format!("The logon is refused: {error}."));
            return Status::Failure;
        }
        let (logon, account, port) = (identity.logon.clone(), identity.account.clone(), seat.port.number());
        tracing::info!(%logon, %account, port, peer = seat.terminal.peer(), "logged on");

        let mut session = Session::new(seat, identity, dialect, fixed.clone());
        (session.stop_on_error, session.is_queued) = (stop_on_error, matches!(task, Task::Queued { .. }));
        let ended = contain(perform(&mut session, &task)).await;
        session.end_printing(matches!(ended, Some(Ok(_)))).await;
        if session.is_interactive() && matches!(ended, Some(Ok(Next::End | Next::NewLogon))) {
            // The user may have gone already.
            _ = Box::pin(session.show_charges()).await;
        }
        let again = ended == Some(Ok(Next::NewLogon)) && session.is_interactive();
        match ended {
            Some(Ok(Next::Refused)) => session.record(Status::Failure),
            // A person's typing mistakes are not the failure of their session.
            Some(Ok(_)) if session.is_interactive() => session.worst = Status::Success,
            Some(Ok(_)) => {}
            Some(Err(_)) => session.record(Status::Failure),
            None => {
                tracing::error!(%logon, port, "a session ended in an internal error");
                session.notify("*** INTERNAL ERROR. THIS SESSION HAS ENDED; SAVED FILES ARE SAFE. ***");
                session.record(Status::Failure);
            }
        }
        let cpu_ms = session.cpu_time().as_millis() as u64;
        (seat, status) = Box::pin(session.close()).await;
        tracing::info!(%logon, %account, port, cpu_ms, "logged off");
        if let Some(_seat) = guest
            && let Err(error) = Box::pin(seat.host.accounts().remove(&account)).await
        {
            tracing::warn!(%error, %account, "cannot remove a guest's account");
        }
        if !again {
            return status;
        }
    }
}

async fn perform(session: &mut Session, task: &Task) -> Result<Next, Interrupt> {
    if !Box::pin(admission::admit(session)).await? {
        return Ok(Next::Refused);
    }
    let mut level = start_level(session);
    let ended = carry_out(session, &mut level, task).await;
    level.close(session).await;
    if session.terminal().is_hung_up() && session.terminal().is_kept() {
        Box::pin(unsaved::put_by(session, level.workfile())).await;
    }
    ended
}

async fn carry_out(session: &mut Session, level: &mut Box<dyn CommandLevel>, task: &Task) -> Result<Next, Interrupt> {
    match task {
        Task::Converse => return converse(session, level).await,
        Task::Queued { is_one_command, cpu_limit } => {
            session.limit_cpu(*cpu_limit);
            session.has_arrived = false;
            if !is_one_command {
                return Box::pin(converse(session, level)).await;
            }
            let line = session.read_line(level.prompt().as_bytes()).await?;
            obey(session, level, &line).await?;
        }
        Task::Command(text) => {
            for line in text.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty()) {
                if session.is_tied() {
                    return refuse_command(session).await;
                }
                if obey(session, level, line).await? != Next::Command {
                    break;
                }
            }
        }
        Task::Service(service) => {
            let status = service.run(session).await?;
            session.record(status);
        }
        Task::Program { name, source } => {
            session.printing.begin_command(name.as_bytes());
            let status = level.run_program(session, name, source).await?;
            session.record(status);
        }
    }
    Ok(Next::End)
}

fn start_level(session: &Session) -> Box<dyn CommandLevel> {
    let level = (session.dialect().start)(session);
    session.set_keys(level.keys());
    level
}

async fn converse(session: &mut Session, level: &mut Box<dyn CommandLevel>) -> Result<Next, Interrupt> {
    let mut step = welcome(session, level.as_mut()).await.map(|()| Next::Command);
    loop {
        step = match step {
            Ok(Next::Command) if std::mem::take(&mut session.has_arrived) => match level.logon_command(session).await {
                Some(line) => obey(session, level, &line).await,
                None if session.is_tied() => return refuse_logon(session).await,
                None => Ok(Next::Command),
            },
            Ok(Next::Command) if session.is_tied() => Ok(Next::End),
            Ok(Next::Command) => match session.read_line(level.prompt().as_bytes()).await {
                Ok(line) => obey(session, level, &line).await,
                Err(Interrupt::EndOfInput) => Ok(Next::End),
                Err(interrupt) => Err(interrupt),
            },
            Err(Interrupt::Break) if std::mem::take(&mut session.break_was_read) => {
                level.after_break(session).await.map(|()| Next::Command)
            }
            // Ctrl-D in answer to a command's question gives up the command, as BREAK does.
            Err(Interrupt::Break | Interrupt::EndOfInput) if session.is_interactive() && !session.input_ended() => {
                level.after_break(session).await.map(|()| Next::Command)
            }
            ended => return ended,
        };
    }
}

async fn refuse_command(session: &mut Session) -> Result<Next, Interrupt> {
    let account = &session.identity().account;
    let text = format!("The account {account} is tied to its logon PROC or program, and takes no commands.");
    session.complain(&text).await?;
    session.record(Status::Refused);
    Ok(Next::End)
}

async fn refuse_logon(session: &mut Session) -> Result<Next, Interrupt> {
    let account = &session.identity().account;
    tracing::warn!(%account, "a tied session found no logon PROC or program");
    let text = format!(
        "The logon is refused: it is tied to a logon PROC or program, and the MD of {account} has none named {account}."
    );
    session.complain(&text).await?;
    Ok(Next::Refused)
}

async fn welcome(session: &mut Session, level: &mut dyn CommandLevel) -> Result<(), Interrupt> {
    if session.is_interactive() && !session.is_tied() {
        let Dialect { title, library_hint, .. } = session.dialect();
        let (logon, port) = (&session.identity().logon, session.port());
        let text = format!(
            "Welcome, {logon}. This is {title}, on port {port}.\n\
             Type HELP for help, {library_hint} for programs to try, OFF to leave.\n"
        );
        session.remark(text.as_bytes()).await?;
    }
    level.greet(session).await?;
    Box::pin(unsaved::bring_back(session, level)).await
}

/// Does a line, and records how it ended.
async fn obey(session: &mut Session, level: &mut Box<dyn CommandLevel>, line: &[u8]) -> Result<Next, Interrupt> {
    let status = match dispatch(session, level, line).await {
        Ok(Outcome::LogOff) => return Ok(Next::End),
        Ok(Outcome::NewLogon) => return Ok(Next::NewLogon),
        Ok(Outcome::Done(status)) => status,
        Ok(Outcome::Unknown) => level.refuse(session, line).await.map(|()| Status::Refused)?,
        Err(Interrupt::EndOfInput) if !session.is_interactive() => {
            session.complain("The input ended before this command had its answer.").await?;
            Status::Failure
        }
        Err(interrupt) => return Err(interrupt),
    };
    session.record(status);
    Ok(if status != Status::Success && session.stops_on_error() { Next::End } else { Next::Command })
}

/// Gives a line to the command level, and then to the common verbs. Either may move the session to another system.
async fn dispatch(session: &mut Session, level: &mut Box<dyn CommandLevel>, line: &[u8]) -> Result<Outcome, Interrupt> {
    let before = session.dialect().name;
    session.printing.begin_command(line);
    session.activity.command(line);
    let mut outcome = level.execute(session, line).await;
    let is_common = outcome == Ok(Outcome::Unknown);
    if is_common {
        outcome = verbs::execute(session, line).await;
    }
    session.close_printouts().await;
    session.activity.command(b"");
    if session.dialect().name != before {
        level.close(session).await;
        *level = start_level(session);
        if session.mode() != Mode::Command {
            level.greet(session).await?;
            Box::pin(unsaved::bring_back(session, level.as_mut())).await?;
        }
    } else if is_common && matches!(outcome, Ok(Outcome::Done(_))) {
        level.after_common_verb(session).await?;
    }
    outcome
}
