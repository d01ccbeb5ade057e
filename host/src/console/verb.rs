//! CONSOLE: the console on an operator's own line.

use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use anyhow::{Result, ensure};
use timeshare_accounts::Accounts;
use timeshare_accounts::tables::{EventKind, Warrant};
use timeshare_session::{Host, Interrupt, Outcome, Session, Status, Verb};
use tokio::runtime::Handle;

use super::{CLOSING, Event, Link};
use crate::control::Operator;

/// How soon a new window size or a message is noticed.
const GLANCE: Duration = Duration::from_millis(200);
/// The most bursts of keys that wait for the console.
const BACKLOG: usize = 256;
const REFUSAL: &str = "CONSOLE is only for an operator.";

pub const VERB: Verb = Verb {
    name: "CONSOLE",
    usage: "CONSOLE",
    summary: "Opens the operator's console: users, locks, the spooler, tapes, batch jobs, accounts and the log.",
    run: |session, rest| Box::pin(console(session, rest)),
};

/// Requests may need tokio, which sessions do not have.
static RUNTIME: OnceLock<Handle> = OnceLock::new();

/// Gives the host's users the verb. It must be called within the runtime.
pub fn add(host: &Host) {
    RUNTIME.get_or_init(Handle::current);
    host.add_verb(VERB);
}

/// Whether the person, and the logon that LOGTO has led to, are both operators at this moment.
async fn are_operators(accounts: &Accounts, warrants: &[Warrant]) -> Result<bool> {
    for warrant in warrants {
        if !accounts.warranted(warrant).await?.is_some_and(|now| now.operator && !now.disabled) {
            return Ok(false);
        }
    }
    Ok(true)
}

async fn console(session: &mut Session, rest: &str) -> Result<Outcome, Interrupt> {
    if !rest.is_empty() {
        return Ok(Outcome::Unknown);
    }
    session.settle().await?;
    match attend(session).await? {
        None => Ok(Outcome::Done(Status::Success)),
        Some(refusal) => session.complain(refusal).await.map(|()| Outcome::Done(Status::Failure)),
    }
}

/// Carries keys and frames between the terminal and the console's thread. Gives the cause of a refusal.
async fn attend(session: &Session) -> Result<Option<&'static str>, Interrupt> {
    let (host, warrants) = (session.host(), [session.person().warrant(), session.identity().warrant()]);
    let is_allowed = || async { are_operators(host.accounts(), &warrants).await.unwrap_or(false) };
    if session.identity().tied || !is_allowed().await {
        session.audit(EventKind::Failure, None, "refused: CONSOLE").await;
        return Ok(Some(REFUSAL));
    }
    let Some(screen) = session.whole_screen(CLOSING) else {
        return Ok(Some("CONSOLE needs an ANSI terminal with a keyboard and a screen."));
    };
    let (link, mut size) = (link(session, warrants.clone()), session.page_size());
    let ((events, received), (drawn, mut frames)) = (mpsc::sync_channel(BACKLOG), tokio::sync::mpsc::channel(1));
    let body = move || super::run(link, size, &received, |codes| drawn.blocking_send(codes).is_ok());
    if std::thread::Builder::new().name("console".into()).spawn(body).is_err() {
        return Ok(Some("The console cannot be started: the system has no thread to spare."));
    }
    while is_allowed().await {
        let keys = tokio::select! {
            frame = frames.recv() => match frame {
                Some(codes) => screen.draw(&codes).await.map(|()| Vec::new())?,
                None => return Ok(None),
            },
            keys = screen.keys(GLANCE) => keys?,
        };
        let is_resized = std::mem::replace(&mut size, session.page_size()) != size;
        let keys = (!keys.is_empty()).then_some(Event::Keys(keys));
        for event in
            [is_resized.then_some(Event::Resize(size)), keys, screen.news().map(Event::News)].into_iter().flatten()
        {
            // With keys missing, those that follow could mean anything.
            if let Err(mpsc::TrySendError::Full(_)) = events.try_send(event) {
                return Ok(Some("The console has closed: keys came faster than it could take them."));
            }
        }
    }
    Ok(Some(REFUSAL))
}

fn link(session: &Session, warrants: [Warrant; 2]) -> Link {
    let operator = Operator::of_running(session.host().clone()).acting_for(session.person(), &session.peer());
    let perform = move |request| {
        RUNTIME.get().expect("the verb was added with a runtime").block_on(async {
            ensure!(are_operators(operator.accounts(), &warrants).await?, "you are no longer an operator");
            operator.perform(request).await
        })
    };
    Link { perform: Box::new(perform), zone: session.now().time_zone().clone() }
}
