//! Compiling a program, and serving the machine that runs it.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use timeshare_accounts::{Access, Error, Existing, File, FileKind, NewFile};
use timeshare_interp::lines::Language;
use timeshare_interp::{
    Answer, Channel, Device, Diagnostic, Failure, Fault, FaultKind, FileForm, FileName, Halt, Machine, OpenMode, Pause,
    Program, Request,
};

use super::command::complain;
use super::saved::{self, Unreadable, path_of};
use super::workfile::{self, WorkLine};
use crate::session::Printout;
use crate::{Interrupt, Session, Status};

/// About 30 µs of work, after which the scheduler and BREAK get their chance.
const FUEL: u32 = 20_000;

/// Work on more source than this, about a quantum's worth, goes to the pool.
const QUICK_BYTES: usize = 4096;

/// The most compile errors that are shown.
const MOST_DIAGNOSTICS: usize = 200;

/// Does work whose time grows with `bytes` of source, where it holds up nobody.
pub(super) async fn on_source<T: Send + 'static>(
    session: &Session,
    bytes: usize,
    work: impl FnOnce() -> T + Send + 'static,
) -> T {
    if bytes <= QUICK_BYTES { work() } else { session.offload(work).await }
}

pub(super) fn size_of_lines(lines: &[WorkLine]) -> usize {
    lines.iter().map(|line| line.stored().len()).sum()
}

/// Compiles lines, or reports their errors.
pub(super) async fn compile(
    session: &mut Session,
    language: &'static Language,
    lines: Vec<WorkLine>,
) -> Result<Option<Arc<Program>>, Interrupt> {
    let compiled = on_source(session, size_of_lines(&lines), move || language.compile(workfile::source(&lines))).await;
    report(session, compiled, line_of).await
}

/// Compiles the text of a file, or reports its errors.
pub(super) async fn compile_text(
    session: &mut Session,
    language: &'static Language,
    name: &str,
    text: &[u8],
) -> Result<Option<Arc<Program>>, Interrupt> {
    let source = text.to_vec();
    let compiled = on_source(session, text.len(), move || language.compile_text(&source)).await;
    report(session, compiled, |diagnostic| format!("{name}:{}", diagnostic.line)).await
}

/// Where an error is, for a user who has typed the line.
pub(super) fn line_of(diagnostic: &Diagnostic) -> String {
    if diagnostic.number == 0 { "as typed".into() } else { format!("line {}", diagnostic.number) }
}

/// Shows what a compiler has said. Gives the program, if there is one.
pub(super) async fn report(
    session: &mut Session,
    compiled: Result<Program, Vec<Diagnostic>>,
    place: impl Fn(&Diagnostic) -> String,
) -> Result<Option<Arc<Program>>, Interrupt> {
    let diagnostics = compiled.as_ref().map_or_else(Vec::as_slice, Program::warnings);
    for diagnostic @ Diagnostic { column, message, cause, .. } in diagnostics.iter().take(MOST_DIAGNOSTICS) {
        complain(session, message, &format!("{}, column {column}: {cause}", place(diagnostic))).await?;
    }
    if diagnostics.len() > MOST_DIAGNOSTICS {
        session.complain(&format!("... and {} more errors", diagnostics.len() - MOST_DIAGNOSTICS)).await?;
    }
    Ok(compiled.ok().map(Arc::new))
}

/// A program at work, with its open files.
pub(super) struct Run {
    pub machine: Machine,
    language: &'static Language,
    files: HashMap<Channel, File>,
    printouts: HashMap<Channel, Printout>,
    /// The session's processor time when the run began.
    pub began: Duration,
    /// What a chained program that did not compile leaves behind.
    status: Status,
}

/// Why a run has come back to its command level.
pub(super) enum Stopped {
    /// It is over, and any failure has been reported.
    Ended(Status),
    /// It stands still. The failure of an immediate statement has been reported.
    Halted(Halt),
    /// The level is to answer this through the machine, or hand it to `serve`.
    Asked(Request),
}

impl Run {
    pub(super) fn new(session: &Session, machine: Machine, language: &'static Language) -> Self {
        let (files, printouts) = Default::default();
        Self { machine, language, files, printouts, began: session.cpu_time(), status: Status::Success }
    }

    /// Runs until the program stops, or makes a request that the level `takes` itself.
    /// An interrupt leaves it where it is, fit to go on.
    pub(super) async fn proceed(
        &mut self,
        session: &mut Session,
        takes: fn(&Request) -> bool,
    ) -> Result<Stopped, Interrupt> {
        loop {
            let pause = self.machine.run(FUEL);
            session.activity.paused(&self.machine, |_| String::new());
            if let Err(interrupt) = self.print(session).await {
                self.machine.put_back(pause);
                return Err(interrupt);
            }
            match pause {
                Pause::OutOfFuel => {}
                Pause::Request(request) if takes(&request) => return Ok(Stopped::Asked(request)),
                Pause::Request(request) => self.serve(session, request).await?,
                Pause::Finished => return Ok(Stopped::Ended(self.status)),
                Pause::Failed(failure) => {
                    return report_failure(session, &failure).await.map(|()| Stopped::Ended(Status::Failure));
                }
                Pause::Halted(halt) => {
                    if let Halt::Failed(failure) = &halt {
                        report_failure(session, failure).await?;
                    }
                    return Ok(Stopped::Halted(halt));
                }
            }
        }
    }

    /// Ends the run now. What the program has written to files is stored, and what it has printed is dropped.
    pub(super) async fn abandon(&mut self, session: &mut Session) {
        self.machine.stop();
        while let Pause::Request(request) = self.machine.run(FUEL) {
            match request {
                Request::Warn { .. } | Request::Command { .. } => self.machine.answer(Answer::Done),
                // Only writes are left, and nothing interrupts those.
                request => drop(self.serve(session, request).await),
            }
        }
        self.machine.output().clear();
    }

    async fn print(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        let output = self.machine.output();
        let printed = if output.is_empty() { session.checkpoint().await } else { session.print(output).await };
        output.clear();
        printed
    }

    /// Answers a request in the usual way. If that is interrupted, the program will ask again.
    pub(super) async fn serve(&mut self, session: &mut Session, request: Request) -> Result<(), Interrupt> {
        self.answer(session, request).await.inspect_err(|_| self.machine.withdraw())
    }

    async fn answer(&mut self, session: &mut Session, request: Request) -> Result<(), Interrupt> {
        let answer = match request {
            Request::ReadLine { prompt } => match session.read_line(&prompt).await {
                Err(Interrupt::EndOfInput) => Err(Fault::new(FaultKind::InputEnded, "the input has ended")),
                line => Ok(Answer::Line(line?)),
            },
            Request::Time => Ok(Answer::Time(session.moment())),
            Request::Elapsed => Ok(Answer::Elapsed(session.cpu_time().saturating_sub(self.began))),
            Request::Warn { message, cause } => complain(session, &message, &cause).await.map(|()| Ok(Answer::Done))?,
            Request::Command { kind, .. } => unreachable!("the command level takes {kind} itself"),
            Request::Notice { .. }
            | Request::Link { .. }
            | Request::Screen(_)
            | Request::Items(_)
            | Request::Control(_) => {
                unreachable!("only MultiValue programs ask for this")
            }
            Request::OpenDevice { channel, device } => match open_printout(session, device).await {
                Ok(printout) => {
                    self.printouts.insert(channel, printout);
                    Ok(Answer::Done)
                }
                Err(error) => {
                    Err(Fault::new(FaultKind::FileFailed, format!("the printout cannot be started: {error}")))
                }
            },
            Request::Write { channel, record, .. } if self.printouts.contains_key(&channel) => {
                let printed = session.print_line_on(&self.printouts[&channel], &record).await;
                printed
                    .map(|()| Answer::Done)
                    .map_err(|error| Fault::new(FaultKind::FileFailed, format!("the printout: {error}")))
            }
            // A program that goes on after a failed OPEN may use its channel all the same.
            Request::Read { channel, .. } | Request::Write { channel, .. } | Request::LastKey { channel }
                if !self.files.contains_key(&channel) =>
            {
                Err(Fault::new(FaultKind::FileFailed, "the file is not open"))
            }
            Request::LastKey { channel } => {
                let file = &self.files[&channel];
                let last = session.workspace().last_numbered(file).await;
                last.map(Answer::Record).map_err(|error| failure(file, &error))
            }
            Request::Seed => Ok(Answer::Seed(session.seed())),
            Request::Open { channel, name, mode, temporary } => {
                let opened = open(session, &name, mode, temporary).await.map_err(|error| refusal(&name, &error));
                opened.map(|file| Answer::Opened(form_of(self.files.entry(channel).insert_entry(file).get().kind())))
            }
            Request::Read { channel, key, exact } => {
                let file = &self.files[&channel];
                read(session, file, key, exact).await.map(Answer::Record).map_err(|error| failure(file, &error))
            }
            Request::Write { channel, key, record } => {
                let file = &self.files[&channel];
                let written = session.workspace().write(file, &key.to_be_bytes(), &record).await;
                written.map(|()| Answer::Done).map_err(|error| failure(file, &error))
            }
            Request::Close { channel } => {
                self.files.remove(&channel);
                if self.printouts.remove(&channel).is_some() {
                    session.close_printouts().await;
                }
                Ok(Answer::Done)
            }
            Request::Chain { name, keep } => match saved::load(session, self.language, &name).await {
                Ok(lines) => {
                    match compile(session, self.language, lines).await? {
                        Some(program) => self.machine.chain(program, keep),
                        None => {
                            self.status = Status::Refused;
                            self.machine.stop();
                        }
                    }
                    return Ok(());
                }
                Err(Unreadable::Interrupted(interrupt)) => return Err(interrupt),
                Err(Unreadable::Store(error)) => Err(refusal(&name, &error)),
                Err(other) => {
                    Err(Fault::new(FaultKind::FileRefused, format!("{}: {other}", name.name)).about(name.name))
                }
            },
        };
        self.machine.answer(answer.unwrap_or_else(Answer::Refused));
        Ok(())
    }
}

async fn report_failure(
    session: &mut Session,
    Failure { line, message, cause, .. }: &Failure,
) -> Result<(), Interrupt> {
    complain(session, message, &if *line == 0 { cause.clone() } else { format!("line {line}: {cause}") }).await
}

/// Starts a printout for the session's user.
pub(super) async fn open_printout(session: &mut Session, device: Device) -> Result<Printout, Error> {
    session.open_announced_printout((device == Device::Printer).then_some(0)).await
}

async fn open(session: &Session, name: &FileName, mode: OpenMode, temporary: bool) -> Result<File, Error> {
    let (workspace, path) = (session.workspace(), path_of(name)?);
    let is_own = path.account.as_ref().is_none_or(|account| *account == session.identity().account);
    let file = match mode {
        OpenMode::Read => {
            if temporary && is_own {
                workspace.mark_temporary(&workspace.open(&path, Access::Update).await?).await?;
            }
            return workspace.open(&path, Access::Read).await;
        }
        OpenMode::Update => workspace.open(&path, Access::Update).await?,
        OpenMode::Extend(form) => match workspace.open(&path, Access::Update).await {
            Err(Error::NoSuchFile) if is_own => {
                let new = NewFile { kind: kind_of(form), password: path.password, existing: Existing::Refuse };
                workspace.create(&path.name, new, Vec::new()).await?
            }
            opened => opened?,
        },
        OpenMode::Create { .. } if !is_own => {
            return Err(Error::Invalid("files cannot be made in another account".into()));
        }
        OpenMode::Create { form, replace } => {
            let existing =
                if replace { Existing::Replace { password: path.password.clone() } } else { Existing::Refuse };
            workspace
                .create(&path.name, NewFile { kind: kind_of(form), password: path.password, existing }, Vec::new())
                .await?
        }
    };
    if temporary && is_own {
        workspace.mark_temporary(&file).await?;
    }
    Ok(file)
}

async fn read(session: &Session, file: &File, key: u32, exact: bool) -> Result<Option<(u32, Vec<u8>)>, Error> {
    let workspace = session.workspace();
    if exact {
        return Ok(workspace.read(file, &key.to_be_bytes()).await?.map(|record| (key, record)));
    }
    workspace.next_numbered(file, key).await
}

fn form_of(kind: FileKind) -> FileForm {
    match kind {
        FileKind::Lines => FileForm::Lines,
        FileKind::KeyedLines => FileForm::KeyedLines,
        FileKind::Values | FileKind::Items => FileForm::Values,
    }
}

fn kind_of(form: FileForm) -> FileKind {
    match form {
        FileForm::Lines => FileKind::Lines,
        FileForm::KeyedLines => FileKind::KeyedLines,
        FileForm::Values => FileKind::Values,
    }
}

/// The fault for a file that cannot be opened.
fn refusal(name: &FileName, error: &Error) -> Fault {
    let kind = if matches!(error, Error::InUse | Error::Full { .. } | Error::NoRoom(_)) {
        FaultKind::FileBusy
    } else {
        FaultKind::FileRefused
    };
    Fault::new(kind, format!("{}: {error}", name.name)).about(&name.name)
}

/// The fault for an open file that cannot be read or written.
fn failure(file: &File, error: &Error) -> Fault {
    Fault::new(FaultKind::FileFailed, format!("{}: {error}", file.name())).about(file.name())
}
