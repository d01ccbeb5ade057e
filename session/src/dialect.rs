//! The systems that a user can be in, and what each must provide.

use async_trait::async_trait;
use serde::{Deserialize, Serialize};
use timeshare_interp::Diagnostic;

use crate::terminal::KeySet;
use crate::{Interrupt, Session, lines, tcl};

/// Every system, in the order that they are listed.
pub static DIALECTS: &[&Dialect] =
    &[&lines::EASY, &lines::UBASIC, &lines::NORD, &lines::CLASSIC, &tcl::PICK, &tcl::ULTIMATE, &tcl::MV];

/// One historical system.
pub struct Dialect {
    /// In lower case, as in `--dialect`.
    pub name: &'static str,
    /// What its makers called it.
    pub title: &'static str,
    /// The command that lists the public library, for the welcome.
    pub library_hint: &'static str,
    pub start: fn(&Session) -> Box<dyn CommandLevel>,
    /// Compiles a source file, whose lines end with LF, and gives every error.
    pub check: fn(source: &[u8], FindInclude<'_>) -> Vec<Diagnostic>,
    pub help: fn() -> Vec<Topic>,
}

/// Gives the text of an item that a program includes, from its file, if one is named, and its id.
pub type FindInclude<'a> = &'a dyn Fn(Option<&[u8]>, &[u8]) -> Option<Vec<u8>>;

impl Dialect {
    /// The dialect of this name, in any case.
    pub fn find(name: &str) -> Result<&'static Self, UnknownDialect> {
        let found = DIALECTS.iter().find(|dialect| dialect.name.eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| UnknownDialect(name.into()))
    }
}

/// No dialect has this name.
#[derive(Debug, thiserror::Error)]
#[error("there is no dialect {:?}; this host has: {}", .0, names())]
pub struct UnknownDialect(String);

fn names() -> String {
    DIALECTS.iter().map(|dialect| dialect.name).collect::<Vec<_>>().join(", ")
}

/// What HELP says about one word.
#[derive(Debug, Clone, Copy)]
pub struct Topic {
    /// Such as "Commands", "Statements" or "Functions".
    pub group: &'static str,
    pub name: &'static str,
    pub usage: &'static str,
    pub summary: &'static str,
}

/// How a command or a session ended. A greater status is a worse one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    Success,
    /// Something went wrong at run time.
    Failure,
    /// A compile error, or wrong usage.
    Refused,
}

impl Status {
    /// The exit status: 0, 1 or 2.
    pub fn code(self) -> u8 {
        self as u8
    }

    /// The status that an exit status stands for.
    pub fn of_code(code: u8) -> Self {
        [Self::Success, Self::Failure].get(usize::from(code)).copied().unwrap_or(Self::Refused)
    }
}

/// What came of a typed line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Done(Status),
    /// The line's first word is not known here. Nothing was printed.
    Unknown,
    LogOff,
    /// Log off, and let a person at the terminal log on again.
    NewLogon,
}

/// A workfile apart from its session.
#[derive(Clone, Default)]
pub struct Unsaved {
    /// It may be empty.
    pub name: String,
    pub lines: Vec<Vec<u8>>,
}

/// A system's commands, with what they keep between lines.
#[async_trait]
pub trait CommandLevel: Send {
    /// Opens the dialogue. It is not called for a single command or program.
    async fn greet(&mut self, session: &mut Session) -> Result<(), Interrupt>;

    /// A command that the account wants done whenever a dialogue arrives in it.
    async fn logon_command(&mut self, _session: &mut Session) -> Option<Vec<u8>> {
        None
    }

    /// What the control keys mean.
    fn keys(&self) -> KeySet {
        KeySet::Host
    }

    /// What is shown before each command.
    fn prompt(&self) -> &str;

    /// Does what a line says.
    async fn execute(&mut self, session: &mut Session, line: &[u8]) -> Result<Outcome, Interrupt>;

    /// Says what this system says after any command, when one of the host's verbs has run.
    async fn after_common_verb(&mut self, session: &mut Session) -> Result<(), Interrupt>;

    /// Answers a line that neither this system nor the host knows.
    async fn refuse(&mut self, session: &mut Session, line: &[u8]) -> Result<(), Interrupt>;

    /// Answers a BREAK at the prompt, or one that ended a command.
    async fn after_break(&mut self, session: &mut Session) -> Result<(), Interrupt>;

    /// The text in hand, which may be empty.
    fn workfile(&self) -> Unsaved;

    /// Takes up what [`Self::workfile`] gave in an earlier session. If all of it fits, this gives the words that tell
    /// its owner where it is.
    async fn take_back(&mut self, session: &Session, work: &Unsaved) -> Option<String>;

    /// Puts away what is still open, when the session ends or moves to another system.
    async fn close(&mut self, _session: &mut Session) {}

    /// Compiles and runs a source file, whose lines end with LF.
    async fn run_program(&mut self, session: &mut Session, name: &str, source: &[u8]) -> Result<Status, Interrupt>;
}
