//! NORD-10 BASIC: an incremental compiler with its loader, and the little of SINTRAN III that it needs.

mod arguments;
mod commands;
mod compiling;
mod editing;
mod entries;
mod files;
mod loader;
mod messages;
mod object;
mod running;
mod sintran;
mod source;

use async_trait::async_trait;
use timeshare_interp::lines::nord::LANGUAGE;

use self::entries::Entries;
use self::running::Execution;
use self::source::Source;
use super::command::{Done, Trouble};
use super::workfile::WorkLine;
use crate::terminal::KeySet;
use crate::{CommandLevel, Dialect, Interrupt, Outcome, Session, Status, Unsaved, verbs};

pub(crate) static DIALECT: Dialect = Dialect {
    name: "nord",
    title: "NORD-10 BASIC",
    library_hint: "@LIST-FILES (PUBLIC)NORD",
    start: |session| Box::new(Nord::new(session)),
    check: |source, _| LANGUAGE.compile_text(source).err().unwrap_or_default(),
    help: || commands::topics().chain(super::language_topics(&LANGUAGE)).collect(),
};

const BANNER: &[u8] = b"NORD-10 BASIC COMPILER\n";

struct Nord {
    level: Level,
    /// For headers. It may be empty.
    name: String,
    source: Source,
    last_listed: u32,
    entries: Entries,
    /// The latest run. It is kept when it is over, for its variables.
    execution: Option<Box<Execution>>,
    break_point: Option<u32>,
    default_integer: bool,
    checks_overflow: bool,
    makes_library: bool,
}

/// Who reads the next line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Basic,
    Sintran,
}

impl Nord {
    fn new(session: &Session) -> Self {
        Self {
            level: Level::Basic,
            name: String::new(),
            source: Source::new(session.budget()),
            last_listed: 0,
            entries: Entries::new(session.budget()),
            execution: None,
            break_point: None,
            default_integer: false,
            checks_overflow: false,
            makes_library: false,
        }
    }

    fn enter(&mut self, line: WorkLine) -> Done {
        self.source.enter(line, self.default_integer)
    }

    /// Ends any run and closes its files. Its variables stay.
    async fn end_run(&mut self, session: &mut Session) {
        if let Some(execution) = &mut self.execution {
            execution.run.abandon(session).await;
        }
    }

    /// Discards all but the settings and the fixed entries.
    async fn clear(&mut self, session: &mut Session) {
        self.end_run(session).await;
        self.entries.clear();
        (self.name, self.source, self.last_listed) = (String::new(), Source::new(session.budget()), 0);
        (self.execution, self.break_point) = (None, None);
    }

    async fn leave(&mut self, session: &mut Session) {
        self.end_run(session).await;
        self.level = Level::Sintran;
    }

    /// Ends the terminal's line, if a program has left it unfinished.
    async fn start_line(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        if let Some(execution) = &mut self.execution {
            execution.state().start_line();
        }
        if session.column() > 0 { session.remark(b"\n").await } else { Ok(()) }
    }

    async fn ready(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        self.start_line(session).await?;
        if self.level == Level::Basic { session.remark(b"\nREADY\n").await } else { Ok(()) }
    }

    async fn obey(&mut self, session: &mut Session, line: &[u8]) -> Done {
        let text = line.trim_ascii();
        match (self.level, text) {
            (_, []) => Ok(()),
            (Level::Basic, [b'0'..=b'9', ..]) => self.enter(source::numbered(line)?),
            _ if is_for_host(session, text) => Err(Trouble::Ended(Outcome::Unknown)),
            (Level::Sintran, _) => self.call_sintran(session, text.strip_prefix(b"@").unwrap_or(text)).await,
            (Level::Basic, [b'@', command @ ..]) => self.call_sintran(session, command).await,
            (Level::Basic, _) => match commands::find(Level::Basic, text)? {
                Some((command, rest)) => (command.run)(self, session, rest).await,
                None => running::immediate(self, session, text).await,
            },
        }
    }

    async fn call_sintran(&mut self, session: &mut Session, line: &[u8]) -> Done {
        sintran::call(self, session, line).await?;
        Ok(self.ready(session).await?)
    }
}

/// Whether a line starts with one of the host's verbs, and does not assign to a variable of that name.
fn is_for_host(session: &Session, text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text);
    let (word, rest) = verbs::first_word(&text);
    !rest.starts_with(['=', '(', '$', '%'])
        && session.host().verbs().iter().any(|verb| verb.name.eq_ignore_ascii_case(word))
}

async fn outcome(session: &mut Session, done: Done) -> Result<Outcome, Interrupt> {
    session.set_running(false);
    session.set_priority(1);
    match done {
        Ok(()) => Ok(Outcome::Done(Status::Success)),
        Err(trouble) => trouble.report(session).await,
    }
}

#[async_trait]
impl CommandLevel for Nord {
    async fn greet(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        session.remark(BANNER).await?;
        self.ready(session).await
    }

    fn keys(&self) -> KeySet {
        KeySet::Sintran
    }

    fn prompt(&self) -> &str {
        if self.level == Level::Sintran { "@" } else { "" }
    }

    async fn execute(&mut self, session: &mut Session, line: &[u8]) -> Result<Outcome, Interrupt> {
        let done = self.obey(session, line).await;
        outcome(session, done).await
    }

    async fn after_common_verb(&mut self, _: &mut Session) -> Result<(), Interrupt> {
        Ok(())
    }

    async fn refuse(&mut self, session: &mut Session, _: &[u8]) -> Result<(), Interrupt> {
        sintran::unknown().report(session).await.map(drop)
    }

    async fn after_break(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        if self.level == Level::Sintran {
            return Ok(());
        }
        let machine = self.execution.as_ref().map(|execution| &execution.run.machine);
        let line = machine.filter(|machine| !machine.is_over()).map_or(0, |machine| machine.line());
        self.leave(session).await;
        self.start_line(session).await?;
        session.complain(&format!("USER BREAK AT {line:06o}")).await?;
        let place = if line == 0 { String::new() } else { format!("in line {line}; ") };
        session.explain(&format!("  ({place}CONTINUE goes back to BASIC, and OFF logs off)")).await
    }

    async fn close(&mut self, session: &mut Session) {
        self.end_run(session).await;
    }

    fn workfile(&self) -> Unsaved {
        self.source.workfile.unsaved(&self.name)
    }

    async fn take_back(&mut self, _session: &Session, work: &Unsaved) -> Option<String> {
        self.name.clone_from(&work.name);
        // A faulty line is kept, as when it is typed.
        work.lines.iter().for_each(|text| _ = source::numbered(text).and_then(|line| self.enter(line)));
        (self.source.workfile.lines().len() == work.lines.len()).then(|| work.notice())
    }

    async fn run_program(&mut self, session: &mut Session, name: &str, source: &[u8]) -> Result<Status, Interrupt> {
        let Some(program) = super::run::compile_text(session, &LANGUAGE, name, source).await? else {
            return Ok(Status::Refused);
        };
        let done = running::start(self, session, program).await;
        Ok(if let Outcome::Done(status) = outcome(session, done).await? { status } else { Status::Success })
    }
}
