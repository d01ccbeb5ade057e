//! TCL, the command level of PICK and Ultimate. One level serves both, and a [`Flavor`] holds what differs.

mod access;
mod check;
mod debugger;
mod dictionary;
mod editor;
mod files;
mod flavor;
mod format;
mod proc;
mod run;
mod screen;
mod sentence;
mod source_line;
mod tape;
mod topics;
mod trouble;
mod verbs;

use std::pin::Pin;

use async_trait::async_trait;
use timeshare_accounts::Identity;

pub use self::access::index_keys;
use self::flavor::Flavor;
pub(crate) use self::flavor::{MV, PICK, ULTIMATE};
use self::sentence::Sentence;
pub(crate) use self::tape::{COMMON_VERBS as TAPE_VERBS, job_to_tape};
use self::trouble::{Done, Trouble};
use crate::{CommandLevel, Dialect, Interrupt, Outcome, Session, Status, Unsaved};

/// Work that may come back to itself, as a command does through EXECUTE.
type Work<'a, T> = Pin<Box<dyn Future<Output = Done<T>> + Send + 'a>>;

/// What TCL keeps between commands.
struct Tcl {
    flavor: &'static Flavor,
    screen: screen::Screen,
    files: files::Files,
    runs: run::Runs,
    procs: proc::Procs,
    settings: verbs::Settings,
    /// Where LOGTO will take the session, once every program has ended.
    destination: Option<Box<(Identity, &'static Dialect)>>,
    /// What was in an editor when the line dropped.
    unfiled: Option<Box<Unsaved>>,
}

impl Tcl {
    fn new(flavor: &'static Flavor, session: &Session) -> Self {
        Self {
            flavor,
            screen: screen::Screen::new(flavor, session),
            files: files::Files::new(flavor, session),
            runs: run::Runs::new(flavor, session),
            procs: proc::Procs::default(),
            settings: verbs::Settings::new(flavor),
            destination: None,
            unfiled: None,
        }
    }

    /// Does a sentence, and any that it chains to, and reports their errors. What is left as `Err` ends every
    /// level: an interrupt, or leaving.
    fn command<'a>(&'a mut self, session: &'a mut Session, line: &'a [u8]) -> Work<'a, Status> {
        Box::pin(async move {
            let done = self.obey(session, line).await;
            self.follow(session, done).await
        })
    }

    /// An active list serves one command, whether or not that uses it.
    async fn obey(&mut self, session: &mut Session, line: &[u8]) -> Done {
        let (sentence, list) = (Sentence::parse(line), self.files.list_serial());
        if sentence.verb.is_empty() {
            return Ok(());
        }
        let outer = session.printing.begin_command(line);
        let done = verbs::obey(self, session, &sentence).await;
        session.printing.begin_command(&outer);
        if self.files.list_serial() == list {
            self.files.take_list();
        }
        done
    }

    /// Comes back to the prompt, in the account that LOGTO has chosen, if it has.
    async fn finish(&mut self, session: &mut Session, done: Done<Status>) -> Result<Outcome, Interrupt> {
        self.screen.stack.clear();
        if let Some((identity, dialect)) = self.destination.take().map(|destination| *destination) {
            session.move_to(identity, dialect).await?;
            let fresh = Self::new(self.flavor, session);
            (self.files, self.runs, self.settings) = (fresh.files, fresh.runs, fresh.settings);
        }
        Trouble::outcome(done)
    }

    /// Tells the user of an error, if there is one to tell of.
    async fn report(&mut self, session: &mut Session, done: Done) -> Done<Status> {
        match done {
            Ok(()) => Ok(Status::Success),
            Err(Trouble::Message { id, parameters, status }) => {
                let parameters: Vec<&[u8]> = parameters.iter().map(Vec::as_slice).collect();
                self.complain(session, id, &parameters, "").await?;
                Ok(status)
            }
            Err(Trouble::Plain { cause, status }) => {
                self.screen.complain(session, &cause).await?;
                Ok(status)
            }
            Err(Trouble::Usage) => Ok(Status::Refused),
            Err(Trouble::Told(status)) => Ok(status),
            Err(trouble @ (Trouble::Leave(_) | Trouble::Interrupt(_))) => Err(trouble),
        }
    }

    /// The characters that fit on a line of a verb's output.
    fn page_width(&self, session: &Session) -> usize {
        self.screen.status(session).width.max(1) as usize
    }

    /// Prints a line of a verb's output.
    async fn say(&mut self, session: &mut Session, line: impl AsRef<[u8]>) -> Done {
        Ok(self.screen.print(session, &[line.as_ref(), b"\n"].concat()).await?)
    }
}

#[async_trait]
impl CommandLevel for Tcl {
    async fn greet(&mut self, _session: &mut Session) -> Result<(), Interrupt> {
        Ok(())
    }

    async fn logon_command(&mut self, session: &mut Session) -> Option<Vec<u8>> {
        // A master dictionary that cannot be read says so at the first command.
        verbs::logon_command(self, session).await.ok().flatten()
    }

    fn prompt(&self) -> &str {
        self.flavor.prompt
    }

    async fn execute(&mut self, session: &mut Session, line: &[u8]) -> Result<Outcome, Interrupt> {
        let done = self.command(session, line).await;
        self.finish(session, done).await
    }

    async fn after_common_verb(&mut self, _session: &mut Session) -> Result<(), Interrupt> {
        Ok(())
    }

    async fn refuse(&mut self, _session: &mut Session, _line: &[u8]) -> Result<(), Interrupt> {
        Ok(())
    }

    async fn after_break(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        self.screen.muted = false;
        if session.column() > 0 { session.print(b"\n").await } else { Ok(()) }
    }

    fn workfile(&self) -> Unsaved {
        self.unfiled.as_deref().cloned().unwrap_or_default()
    }

    async fn take_back(&mut self, session: &Session, work: &Unsaved) -> Option<String> {
        editor::unfiled::take_back(self, session, work).await.ok()
    }

    async fn close(&mut self, session: &mut Session) {
        session.ignore_break(false);
    }

    async fn run_program(&mut self, session: &mut Session, name: &str, source: &[u8]) -> Result<Status, Interrupt> {
        let done = run::source(self, session, name, source).await;
        Ok(match Trouble::outcome(self.follow(session, done).await)? {
            Outcome::Done(status) => status,
            _ => Status::Success,
        })
    }
}
