//! Xerox EASY: a workfile, the commands around it, and the little of the UTS executive that it needs.

mod arguments;
mod combine;
mod commands;
mod edit;
mod executive;
mod files;
mod listing;
mod messages;
mod running;
mod search;

use async_trait::async_trait;
use timeshare_interp::FileName;
use timeshare_interp::lines::easy::{LANGUAGE, Settings};
use timeshare_interp::lines::split_number;

use super::command::{Done, Trouble, complain};
use super::workfile::{WorkLine, Workfile};
use crate::{CommandLevel, Dialect, Interrupt, Outcome, Session, Status, Unsaved};

pub(crate) static DIALECT: Dialect = Dialect {
    name: "easy",
    title: "Xerox UTS EASY",
    library_hint: "CATALOG PUBLIC:",
    start: |session| Box::new(Easy::new(session)),
    check: |source, _| LANGUAGE.compile_text(source).err().unwrap_or_default(),
    help: || commands::topics().chain(super::language_topics(&LANGUAGE)).collect(),
};

struct Easy {
    mode: Mode,
    workfile: Workfile,
    /// The workfile's name, and the password that came with it.
    name: Option<FileName>,
    system: System,
    settings: Settings,
}

/// What the next line is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// As `Commands`, after the question with which EASY opens.
    NewOrOld,
    Commands,
    /// Data storage mode.
    Data,
    Executive,
}

/// The language that the workfile is taken to be in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum System {
    Basic,
    Fortran,
}

impl Easy {
    fn new(session: &Session) -> Self {
        let workfile = Workfile::new(session.budget());
        Self { mode: Mode::Commands, workfile, name: None, system: System::Basic, settings: Settings::default() }
    }

    /// The workfile's name, as headings show it.
    fn title(&self) -> &str {
        self.name.as_ref().map_or("NONAME", |file| &file.name)
    }

    /// The workfile's lines, for a command that needs some.
    fn lines(&self) -> Done<&[WorkLine]> {
        match self.workfile.lines() {
            [] => Err(messages::no_file()),
            lines => Ok(lines),
        }
    }

    fn set_lines(&mut self, lines: Vec<WorkLine>) -> Done {
        self.workfile.set(lines).map_err(messages::table_full)
    }

    /// Takes a line of text. That gets no reply unless something is wrong with it.
    fn enter(&mut self, text: &[u8]) -> Done {
        if text.len() > LANGUAGE.longest_line {
            return Err(Trouble::refused("LINE TOO LONG -- RETYPE", "a line may have 132 characters"));
        }
        let line = if self.mode == Mode::Data {
            WorkLine::supplied(messages::available(self.workfile.last_number() + 1)?, text.to_vec())
        } else {
            let line = WorkLine::numbered(text.trim_ascii_start(), &LANGUAGE).ok_or_else(|| {
                let is_zero = split_number(text).is_some_and(|(number, _)| number == 0);
                Trouble::refused(
                    if is_zero { "WHAT?" } else { messages::NUMBER_TOO_HIGH },
                    "line numbers run from 1 to 99999",
                )
            })?;
            if line.is_empty() {
                self.workfile.remove(line.number);
                return Ok(());
            }
            line
        };
        self.workfile.store(line).map_err(messages::table_full)
    }
}

#[async_trait]
impl CommandLevel for Easy {
    async fn greet(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        if session.is_interactive() {
            self.mode = Mode::NewOrOld;
        }
        Ok(())
    }

    fn prompt(&self) -> &str {
        match self.mode {
            Mode::NewOrOld => "NEW OR OLD--",
            Mode::Executive => "!",
            Mode::Commands | Mode::Data => "",
        }
    }

    async fn execute(&mut self, session: &mut Session, line: &[u8]) -> Result<Outcome, Interrupt> {
        let trimmed = line.trim_ascii();
        if self.mode == Mode::NewOrOld {
            self.mode = Mode::Commands;
        }
        let is_text = match self.mode {
            Mode::Data => !trimmed.eq_ignore_ascii_case(b"DSMOFF"),
            mode => mode == Mode::Commands && trimmed.first().is_some_and(u8::is_ascii_digit),
        };
        let done = if is_text {
            self.enter(line)
        } else if trimmed.is_empty() {
            Ok(())
        } else if let Some((command, rest)) = commands::find(self.mode, trimmed) {
            (command.run)(self, session, rest).await
        } else {
            return Ok(Outcome::Unknown);
        };
        let outcome = match done {
            Ok(()) => Outcome::Done(Status::Success),
            Err(trouble) => trouble.report(session).await?,
        };
        if !is_text && !trimmed.is_empty() && matches!(outcome, Outcome::Done(_)) {
            self.after_common_verb(session).await?;
        }
        Ok(outcome)
    }

    async fn after_common_verb(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        if self.prompt().is_empty() { session.remark(b"\nREADY\n").await } else { Ok(()) }
    }

    async fn refuse(&mut self, session: &mut Session, _: &[u8]) -> Result<(), Interrupt> {
        if self.mode == Mode::Executive {
            return complain(session, "EH?", "this is the executive: type EASY to go back").await;
        }
        complain(session, "WHAT?", "that is no command, and a statement needs a line number; HELP lists the commands")
            .await?;
        self.after_common_verb(session).await
    }

    async fn after_break(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        if self.mode == Mode::Executive {
            return Ok(());
        }
        self.mode = Mode::Commands;
        session.remark(b"STOP\n").await?;
        self.after_common_verb(session).await
    }

    fn workfile(&self) -> Unsaved {
        self.workfile.unsaved(self.name.as_ref().map_or("", |file| &file.name))
    }

    async fn take_back(&mut self, _session: &Session, work: &Unsaved) -> Option<String> {
        self.name = (!work.name.is_empty()).then(|| FileName { name: work.name.clone(), ..FileName::default() });
        self.mode = Mode::Commands;
        self.workfile.take_back(work, &LANGUAGE).then(|| work.notice())
    }

    async fn run_program(&mut self, session: &mut Session, name: &str, source: &[u8]) -> Result<Status, Interrupt> {
        match super::run::compile_text(session, &LANGUAGE, name, source).await? {
            Some(program) => running::execute(self, session, program).await,
            None => Ok(Status::Refused),
        }
    }
}
