//! The verbs that every user has, whatever the dialect. A command level's own words come first.

mod help;
pub(crate) mod jobs;
mod people;
mod settings;
mod sharing;
pub(crate) mod spooler;

use std::pin::Pin;

use crate::{Interrupt, Outcome, Session, Status, Topic};

/// A verb at work.
pub type Reply<'a> = Pin<Box<dyn Future<Output = Result<Outcome, Interrupt>> + Send + 'a>>;

/// One of the host's verbs.
#[derive(Clone, Copy)]
pub struct Verb {
    /// In upper case.
    pub name: &'static str,
    pub usage: &'static str,
    pub summary: &'static str,
    /// Given the rest of the line, without blanks at its ends. [`Outcome::Unknown`] has the usage shown.
    pub run: for<'a> fn(&'a mut Session, &'a str) -> Reply<'a>,
}

impl Verb {
    /// Those that every host has.
    pub fn built_in() -> Vec<Self> {
        [COMMON, spooler::VERBS, crate::tcl::TAPE_VERBS].concat()
    }

    /// What HELP says about it.
    pub fn topic(&self) -> Topic {
        Topic { group: "Verbs", name: self.name, usage: self.usage, summary: self.summary }
    }
}

static COMMON: &[Verb] = &[
    Verb {
        name: "HELP",
        usage: "HELP [word]",
        summary: "Lists what you can type, or explains one command, statement, function or group of them.",
        run: |session, rest| Box::pin(help::help(session, rest)),
    },
    Verb {
        name: "WHO",
        usage: "WHO [name]",
        summary: "Lists who is logged on, or the sessions of one logon or account. A star marks yours.",
        run: |session, rest| Box::pin(people::who(session, rest)),
    },
    Verb {
        name: "MSG",
        usage: "MSG name|port|* text",
        summary: "Shows a line at the terminals of a logon, an account or a port. An operator's * reaches everyone.",
        run: |session, rest| Box::pin(people::message(session, rest)),
    },
    Verb {
        name: "PASSWORD",
        usage: "PASSWORD",
        summary: "Changes your logon's password. It asks for the old one, then twice for the new.",
        run: |session, rest| Box::pin(settings::password(session, rest)),
    },
    Verb {
        name: "DIALECT",
        usage: "DIALECT [name]",
        summary: "Lists the systems, or moves this session to another. Work that is not saved is left behind.",
        run: |session, rest| Box::pin(settings::dialect(session, rest)),
    },
    Verb {
        name: "SHARE",
        usage: "SHARE [file|* account|* [READ|UPDATE]]",
        summary: "Lets another account read a file of yours, or update it too. * is every file, or every account. \
                  Alone, it lists your shares.",
        run: |session, rest| Box::pin(sharing::share(session, rest)),
    },
    Verb {
        name: "UNSHARE",
        usage: "UNSHARE file|* account|*",
        summary: "Ends the share that SHARE made with the same two words.",
        run: |session, rest| Box::pin(sharing::unshare(session, rest)),
    },
    jobs::SUBMIT,
    jobs::PHANTOM,
    jobs::JOBS,
    jobs::FOLLOW,
    jobs::CANCEL,
    jobs::RERUN,
    Verb {
        name: "STOP-ON-ERROR",
        usage: "STOP-ON-ERROR [ON|OFF]",
        summary: "In a job, makes the first command that fails the last. OFF goes on after failures again.",
        run: |session, rest| Box::pin(settings::stop_on_error(session, rest)),
    },
    Verb {
        name: "DETACH",
        usage: "DETACH",
        summary: "Leaves the terminal and keeps the session, which your next logon is asked whether to resume.",
        run: |session, rest| Box::pin(settings::detach(session, rest)),
    },
    Verb {
        name: "OFF",
        usage: "OFF",
        summary: "Logs off. So does Ctrl-D on an empty line.",
        run: |session, rest| Box::pin(settings::off(session, rest)),
    },
];

const SUCCESS: Outcome = Outcome::Done(Status::Success);
const WRONG_USAGE: Outcome = Outcome::Unknown;

/// Runs the verb that `line` starts with, if there is one.
pub(crate) async fn execute(session: &mut Session, line: &[u8]) -> Result<Outcome, Interrupt> {
    let line = String::from_utf8_lossy(line);
    let (word, rest) = first_word(&line);
    let Some(verb) = session.host().verbs().into_iter().find(|verb| verb.name.eq_ignore_ascii_case(word)) else {
        return Ok(Outcome::Unknown);
    };
    match (verb.run)(session, rest).await? {
        WRONG_USAGE => refuse(session, &format!("Usage: {}", verb.usage)).await,
        outcome => Ok(outcome),
    }
}

pub(crate) fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

async fn say(session: &mut Session, text: &str) -> Result<Outcome, Interrupt> {
    session.print(format!("{text}\n").as_bytes()).await.map(|()| SUCCESS)
}

async fn fail(session: &mut Session, cause: &str) -> Result<Outcome, Interrupt> {
    session.complain(cause).await.map(|()| Outcome::Done(Status::Failure))
}

async fn refuse(session: &mut Session, cause: &str) -> Result<Outcome, Interrupt> {
    session.complain(cause).await.map(|()| Outcome::Done(Status::Refused))
}
