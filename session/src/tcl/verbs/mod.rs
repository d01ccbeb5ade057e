//! The verbs, and how the first word of a sentence finds one.

mod accounts;
mod banner;
pub(super) mod catalog;
mod compile;
mod items;
mod jobs;
mod library;
mod listing;
mod lists;
mod load_csv;
pub(super) mod master;
pub(super) mod object;
pub(super) mod operands;
pub(super) mod saved_lists;
mod settings;
mod structure;
mod system;
mod table;

use timeshare_interp::mv::dynamic::{AM, SVM, VM};

pub(super) use self::listing::{Compiler, PICK_COMPILER, ULTIMATE_COMPILER};
use self::master::Entry;
pub(super) use self::master::{standard_ids, standard_item};
pub(super) use self::settings::Settings;
pub(super) use self::table::{COMMON, PICK, ULTIMATE};
use super::run::{self, Launch};
use super::{Done, Flavor, Sentence, Tcl, Trouble, Work, screen};
use crate::terminal::harmless;
use crate::{Outcome, Session, Status, Topic};

/// A built-in verb.
pub(super) struct Verb {
    pub name: &'static str,
    pub usage: &'static str,
    pub summary: &'static str,
    pub run: for<'a> fn(&'a mut Tcl, &'a mut Session, &'a Sentence) -> Work<'a, ()>,
    /// The least privilege that may use it.
    pub privilege: u8,
    /// Whether option P sends its output to the printer.
    pub is_printable: bool,
    /// Whether the master dictionary has an item for it, so that no file or program can take its name.
    pub has_item: bool,
}

/// A row of a table of verbs. The closure's body is awaited.
macro_rules! verb {
    ($name:literal, $usage:expr, $summary:expr,
     |$tcl:pat_param, $session:pat_param, $sentence:pat_param| $body:expr) => {
        $crate::tcl::verbs::Verb {
            name: $name,
            usage: $usage,
            summary: $summary,
            run: |$tcl, $session, $sentence| Box::pin(async move { $body }),
            privilege: 0,
            is_printable: false,
            has_item: true,
        }
    };
}
pub(super) use verb;

impl Verb {
    pub const fn needing(self, privilege: u8) -> Self {
        Self { privilege, ..self }
    }

    pub const fn printable(self) -> Self {
        Self { is_printable: true, ..self }
    }

    pub const fn without_item(self) -> Self {
        Self { has_item: false, ..self }
    }

    /// The same verb by another name.
    pub const fn called(self, name: &'static str, usage: &'static str) -> Self {
        Self { name, usage, ..self }
    }

    pub fn topic(&self) -> Topic {
        Topic { group: "Commands", name: self.name, usage: self.usage, summary: self.summary }
    }

    pub async fn obey(&self, tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
        if session.identity().privilege < self.privilege {
            return Err(Trouble::message("82", &[]));
        }
        let is_printed = self.is_printable && sentence.options.has(b'P');
        if is_printed {
            tcl.screen.enter(screen::Options { printer: true, no_wait: true });
        }
        let mut done = (self.run)(tcl, session, sentence).await;
        if is_printed {
            done = done.and(tcl.screen.leave(session).await.map_err(Trouble::from));
        }
        match done {
            Err(Trouble::Usage) => Err(Trouble::refused(format!("Usage: {}", self.usage))),
            done => done,
        }
    }
}

/// Runs what a sentence's first word names: in the master dictionary as typed or in upper case, or else in the host.
pub(super) async fn obey(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
    let word = sentence.verb.to_ascii_uppercase();
    let mut entry = master::look_up(tcl, session, &sentence.verb).await?;
    if matches!(entry, None | Some(Entry::File | Entry::Other)) && word != sentence.verb {
        entry = master::look_up(tcl, session, &word).await?;
    }
    let launch = |file, id, source| Launch { file, id, sentence, first_argument: 0, source };
    let (verb, name) = match &entry {
        Some(Entry::Cataloged { file, id, .. }) => {
            return Box::pin(run::program(tcl, session, launch(file, id, None))).await;
        }
        Some(Entry::Source { id, text }) => {
            return Box::pin(run::program(tcl, session, launch(b"MD", id, Some(text)))).await;
        }
        Some(Entry::Proc(item)) => return Box::pin(super::proc::run(tcl, session, sentence, item)).await,
        Some(Entry::Other) => return Err(Trouble::wrong_usage("3")),
        Some(Entry::Verb(name)) => (tcl.flavor.verb(name), name),
        // An imported file may have the name of a verb.
        Some(Entry::File) => (tcl.flavor.verb(&word), &word),
        None => (tcl.flavor.verb(&word).filter(|verb| !verb.has_item), &word),
    };
    match verb {
        Some(verb) => verb.obey(tcl, session, sentence).await,
        None => Box::pin(host_verb(tcl, session, name, sentence.rest())).await,
    }
}

/// The command that the master dictionary holds for a logon to its account.
pub(super) async fn logon_command(tcl: &mut Tcl, session: &mut Session) -> Done<Option<Vec<u8>>> {
    let name = session.identity().account.as_str().as_bytes().to_vec();
    let entry = master::look_up(tcl, session, &name).await?;
    Ok(matches!(entry, Some(Entry::Cataloged { runs_at_logon: true, .. } | Entry::Source { .. } | Entry::Proc(_)))
        .then_some(name))
}

/// Runs one of the verbs that every dialect has. Its output goes wherever TCL's does.
async fn host_verb(tcl: &mut Tcl, session: &mut Session, name: &[u8], rest: &[u8]) -> Done {
    if tcl.runs.is_guarded && name == b"OFF" && rest.is_empty() {
        return Err(Trouble::Leave(Outcome::LogOff));
    }
    let dialect = session.dialect().name;
    session.diverted = (tcl.screen.is_capturing() || tcl.screen.is_printing() || tcl.screen.is_silent())
        .then(|| (Vec::new(), session.budget().lease()));
    let yields_to_data = tcl.screen.stack.yields_to_data;
    session.stacked = std::iter::from_fn(|| tcl.screen.stack.pop()).collect();
    let outcome = crate::verbs::execute(session, &[name, rest].join(&b' ')).await;
    // They had room a moment ago.
    session.stacked.drain(..).for_each(|line| _ = tcl.screen.stack.push(&line));
    tcl.screen.stack.yields_to_data = yields_to_data && !tcl.screen.stack.is_empty();
    session.close_printouts().await;
    if let Some((output, _)) = session.diverted.take() {
        tcl.screen.print(session, &output).await?;
    }
    match outcome? {
        Outcome::Done(status) if session.dialect().name == dialect => Trouble::of(status),
        Outcome::Unknown => {
            tcl.complain(session, "3", &[], "that is not a verb here: HELP lists them").await?;
            Err(Trouble::Told(Status::Refused))
        }
        outcome => Err(Trouble::Leave(outcome)),
    }
}

/// Stored text as a listing shows it: the marks as `^`, `]` and `\`, and nothing that would work the terminal.
pub(super) fn visible(text: &[u8]) -> String {
    let spell = |&byte: &u8| match byte {
        AM => b'^',
        VM => b']',
        SVM => b'\\',
        byte => byte,
    };
    harmless(&String::from_utf8_lossy(&text.iter().map(spell).collect::<Vec<_>>()))
}
