//! The command level of classic BASIC: numbered lines are stored, and any other statement is done at once.

mod commands;
mod running;

use async_trait::async_trait;
use timeshare_interp::lines::classic::LANGUAGE;

use super::command::{Command, Done, Trouble, complain};
use super::run::{Run, compile_text};
use super::workfile::{WorkLine, Workfile};
use crate::{CommandLevel, Dialect, Interrupt, Outcome, Session, Status, Unsaved, verbs};

pub(crate) static DIALECT: Dialect = Dialect {
    name: "classic",
    title: "Classic BASIC",
    library_hint: "CATALOG PUBLIC:",
    start: |session| Box::new(Classic::new(session)),
    check: |source, _| LANGUAGE.compile_text(source).err().unwrap_or_default(),
    help: || commands::TABLE.iter().map(Command::topic).chain(super::language_topics(&LANGUAGE)).collect(),
};

const SYNTAX: &str = "?SYNTAX ERROR";

struct Classic {
    workfile: Workfile,
    /// What the program was last loaded or saved as.
    name: Option<String>,
    /// The last run, with its variables. It lasts until the program changes.
    run: Option<Box<Run>>,
    can_continue: bool,
}

fn out_of_memory(cause: impl ToString) -> Trouble {
    Trouble::failed("?OUT OF MEMORY ERROR", cause)
}

impl Classic {
    fn new(session: &Session) -> Self {
        Self { workfile: Workfile::new(session.budget()), name: None, run: None, can_continue: false }
    }

    /// Ends the last run, and forgets its variables.
    async fn forget_run(&mut self, session: &mut Session) {
        self.can_continue = false;
        if let Some(mut run) = self.run.take() {
            run.abandon(session).await;
        }
    }

    async fn set_lines(&mut self, session: &mut Session, lines: Vec<WorkLine>) -> Done {
        self.forget_run(session).await;
        self.workfile.set(lines).map_err(out_of_memory)
    }

    async fn enter(&mut self, session: &mut Session, text: &[u8]) -> Done {
        let line = WorkLine::numbered(text, &LANGUAGE)
            .ok_or_else(|| Trouble::refused(SYNTAX, format!("line numbers run from 1 to {}", LANGUAGE.highest_line)))?;
        if line.statement().trim_ascii_start().len() > LANGUAGE.longest_line {
            let cause = format!("a line may have {} characters", LANGUAGE.longest_line);
            return Err(Trouble::refused("?LINE TOO LONG ERROR", cause));
        }
        self.forget_run(session).await;
        if line.is_empty() {
            self.workfile.remove(line.number);
            return Ok(());
        }
        self.workfile.store(line).map_err(out_of_memory)
    }

    /// Does a command, one of the host's verbs or an immediate statement.
    async fn obey(&mut self, session: &mut Session, line: &[u8]) -> Done {
        let (word, rest) = line.split_at(line.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
        let is_word = |name: &str| name.as_bytes().eq_ignore_ascii_case(word);
        if !matches!(rest.trim_ascii_start().first(), Some(b'=' | b'$' | b'%' | b'(')) {
            if let Some(command) = commands::TABLE.iter().find(|command| is_word(command.name) && !is_verb(rest)) {
                return (command.run)(self, session, rest.trim_ascii()).await;
            } else if is_verb(rest) || !LANGUAGE.statements().any(|entry| is_word(entry.name)) {
                match verbs::execute(session, line).await? {
                    Outcome::Unknown => {}
                    outcome => return Err(Trouble::Ended(outcome)),
                }
            }
        }
        running::immediate(self, session, line).await
    }
}

/// Whether what follows a word makes it one such as STOP-ON-ERROR.
fn is_verb(rest: &[u8]) -> bool {
    matches!(rest, [b'-', letter, ..] if letter.is_ascii_alphabetic())
}

#[async_trait]
impl CommandLevel for Classic {
    async fn greet(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        if session.is_interactive() { self.after_common_verb(session).await } else { Ok(()) }
    }

    fn prompt(&self) -> &str {
        ""
    }

    async fn execute(&mut self, session: &mut Session, line: &[u8]) -> Result<Outcome, Interrupt> {
        let Some(first) = line.trim_ascii().first() else { return Ok(Outcome::Done(Status::Success)) };
        let done = if first.is_ascii_digit() {
            self.enter(session, line.trim_ascii_start()).await
        } else {
            self.obey(session, line.trim_ascii()).await
        };
        let outcome = match done {
            Ok(()) => Outcome::Done(Status::Success),
            Err(trouble) => trouble.report(session).await?,
        };
        if !first.is_ascii_digit() && matches!(outcome, Outcome::Done(_)) && session.dialect().name == DIALECT.name {
            self.after_common_verb(session).await?;
        }
        Ok(outcome)
    }

    async fn after_common_verb(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        session.remark(b"READY\n").await
    }

    async fn refuse(&mut self, session: &mut Session, _: &[u8]) -> Result<(), Interrupt> {
        complain(session, SYNTAX, "that is no command or statement; HELP lists them").await
    }

    async fn after_break(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        self.after_common_verb(session).await
    }

    async fn close(&mut self, session: &mut Session) {
        self.forget_run(session).await;
    }

    fn workfile(&self) -> Unsaved {
        self.workfile.unsaved(self.name.as_deref().unwrap_or_default())
    }

    async fn take_back(&mut self, _session: &Session, work: &Unsaved) -> Option<String> {
        self.name = Some(work.name.clone()).filter(|name| !name.is_empty());
        self.workfile.take_back(work, &LANGUAGE).then(|| work.notice())
    }

    async fn run_program(&mut self, session: &mut Session, name: &str, source: &[u8]) -> Result<Status, Interrupt> {
        let Some(program) = compile_text(session, &LANGUAGE, name, source).await? else { return Ok(Status::Refused) };
        self.run = Some(running::start(session, program));
        let status = running::proceed(self, session).await;
        self.forget_run(session).await;
        status
    }
}
