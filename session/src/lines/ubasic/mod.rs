//! UNIVAC UBASIC: a program in hand, the commands around it, and the little of EXEC 8 that a run or a deck needs.

mod added;
mod arguments;
mod cards;
mod commands;
mod edit;
mod entry;
mod executive;
mod halts;
mod linking;
mod listing;
mod programs;
mod running;

use async_trait::async_trait;
use timeshare_interp::lines::ubasic::{LANGUAGE, Settings};

use self::added::Added;
use self::arguments::Name;
use self::cards::Facilities;
use self::entry::Sequence;
use self::programs::Programs;
use super::command::{Done, Trouble, complain};
use super::workfile::{WorkLine, Workfile};
use crate::{CommandLevel, Dialect, Interrupt, Outcome, Session, Status, Topic, Unsaved};

pub(crate) static DIALECT: Dialect = Dialect {
    name: "ubasic",
    title: "UNIVAC 1100 UBASIC",
    library_hint: "CATALOG PUBLIC:",
    start: |session| Box::new(Ubasic::new(session)),
    check: |source, _| linking::check(source),
    help: || commands::topics().chain(halts::TOPICS).chain(super::language_topics(&LANGUAGE)).chain(PICTURES).collect(),
};

const PICTURES: [Topic; 2] = [
    Topic {
        group: "Pictures",
        name: "IMAGE",
        usage: "PRINT IN IMAGE 'text %%.%% text': list",
        summary: "A picture of a line. Its fields are %%.%% for a number or %%% for a string, $$$$ and **** that float, \
                  ######## and #.###### with an exponent, and a lone # for any value. All else is text.",
    },
    Topic {
        group: "Pictures",
        name: "FORM",
        usage: "PRINT IN FORM 'ZZD.DD B ''text'' /': list",
        summary: "A row of fields, parted by blanks. Digits: D, Z (blank if a leading zero), Y (blank if zero), Q (left \
                  out if a leading zero). Signs: S + -. Also . V , E K, and an image's fields. Strings: X A D Y R. \
                  B is a blank, / and \\ end the line, and 3D, 2[DX] and 2(DX) repeat.",
    },
];

struct Ubasic {
    mode: Mode,
    workfile: Workfile,
    name: Name,
    sequence: Option<Sequence>,
    settings: Settings,
    programs: Programs,
    facilities: Facilities,
    added: Added,
}

/// Who reads the next line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Basic,
    Executive,
}

impl Ubasic {
    fn new(session: &Session) -> Self {
        Self {
            mode: Mode::Basic,
            workfile: Workfile::new(session.budget()),
            name: Name::default(),
            sequence: None,
            settings: Settings::default(),
            programs: Programs::default(),
            facilities: Facilities::default(),
            added: Added::new(session.budget()),
        }
    }

    /// Drops the program and its name.
    fn erase(&mut self) {
        self.workfile.clear();
        (self.name, self.sequence) = (Name::default(), None);
    }

    /// The program's lines, for a command that needs some.
    fn lines(&self) -> Done<&[WorkLine]> {
        match self.workfile.lines() {
            [] => Err(Trouble::failed("NO PROGRAM", "type some numbered lines, or load a program with OLD:name")),
            lines => Ok(lines),
        }
    }

    fn set_lines(&mut self, lines: Vec<WorkLine>) -> Done {
        self.workfile.set(lines).map_err(programs::too_large)
    }

    async fn obey(&mut self, session: &mut Session, line: &[u8]) -> Result<Outcome, Interrupt> {
        let line = line.trim_ascii();
        let command = if self.sequence.is_some() { commands::run_card(line) } else { commands::find(self.mode, line) };
        let done = match (command, line.first()) {
            (Some((command, rest)), _) => (command.run)(self, session, rest).await,
            (None, None) => Ok(()),
            (None, Some(first)) if first.is_ascii_digit() && self.mode == Mode::Basic => entry::enter(self, line),
            (None, _) if self.sequence.is_some() => entry::enter_next(self, line),
            (None, _) => return Ok(Outcome::Unknown),
        };
        match done {
            Ok(()) => Ok(Outcome::Done(Status::Success)),
            Err(trouble) => trouble.report(session).await,
        }
    }

    /// Obeys the lines that `@ADD` has left. The status is the worst of theirs and the one given.
    async fn obey_added(&mut self, session: &mut Session, mut worst: Status) -> Result<Outcome, Interrupt> {
        while !self.added.is_empty() && (worst == Status::Success || !session.stops_on_error()) {
            let prompt = self.prompt().to_owned();
            let line = self.added.read_command(session, prompt.as_bytes()).await?;
            worst = worst.max(match self.obey(session, &line).await? {
                Outcome::Done(status) => status,
                Outcome::Unknown => self.refuse(session, &line).await.map(|()| Status::Refused)?,
                leaving => {
                    session.record(worst);
                    return Ok(leaving);
                }
            });
        }
        self.added.clear();
        Ok(Outcome::Done(worst))
    }
}

#[async_trait]
impl CommandLevel for Ubasic {
    async fn greet(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        executive::sign_on(session).await
    }

    fn prompt(&self) -> &str {
        self.sequence.as_ref().map_or(">", |sequence| &sequence.prompt)
    }

    async fn execute(&mut self, session: &mut Session, line: &[u8]) -> Result<Outcome, Interrupt> {
        match self.obey(session, line).await? {
            Outcome::Done(status) => self.obey_added(session, status).await,
            outcome => Ok(outcome),
        }
    }

    async fn after_common_verb(&mut self, _: &mut Session) -> Result<(), Interrupt> {
        Ok(())
    }

    async fn refuse(&mut self, session: &mut Session, line: &[u8]) -> Result<(), Interrupt> {
        let (message, cause) = match self.mode {
            _ if line.trim_ascii().starts_with(b"@") => (cards::MALFORMED, "HELP CONTROL CARDS lists the cards"),
            Mode::Executive => ("DATA IGNORED - IN CONTROL MODE", "this is the Executive: type @BASIC or @FIN"),
            Mode::Basic => ("ILLEGAL COMMAND", "a statement needs a line number, and HELP lists the commands"),
        };
        complain(session, message, cause).await
    }

    async fn after_break(&mut self, _: &mut Session) -> Result<(), Interrupt> {
        self.sequence = None;
        self.added.clear();
        Ok(())
    }

    fn workfile(&self) -> Unsaved {
        self.workfile.unsaved(&self.name.file.name)
    }

    async fn take_back(&mut self, _session: &Session, work: &Unsaved) -> Option<String> {
        self.name = Name::parse(&work.name).unwrap_or_default();
        self.workfile.take_back(work, &LANGUAGE).then(|| work.notice())
    }

    async fn run_program(&mut self, session: &mut Session, name: &str, source: &[u8]) -> Result<Status, Interrupt> {
        match running::run_text(self, session, source.to_vec(), Some(name)).await {
            Ok(()) => Ok(Status::Success),
            Err(trouble) => running::status_of(trouble, session).await,
        }
    }
}
