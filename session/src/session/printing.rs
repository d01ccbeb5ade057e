//! A session's open print jobs, and what SP-ASSIGN has said of its next ones.

use std::collections::BTreeMap;
use std::mem::take;
use std::sync::{Arc, Weak};

use timeshare_accounts::Error;
use timeshare_spool::print::{Assignment, JobWriter, NewJob};

use super::Session;
use crate::Status;

/// The most jobs that one session may have open.
const MOST_OPEN: usize = 512;
/// More of a command than this is never part of a title.
const TITLE_BYTES: usize = 240;

/// The way to one open job. If it is dropped, the job is closed when the command ends.
pub(crate) struct Printout {
    pub number: u64,
    /// It is a new hold file, or the start of what SP-OPEN gathers.
    pub is_announced: bool,
    _in_use: Arc<()>,
}

/// What SP-ASSIGN sets.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Assignments {
    pub usual: Assignment,
    /// The print files that have one of their own.
    pub by_file: BTreeMap<u8, Assignment>,
    /// Each print file's job goes on from command to command.
    pub keeps_open: bool,
}

#[derive(Default)]
pub(crate) struct Printing {
    pub assignments: Assignments,
    /// The number of the latest hold file, or 0.
    pub hold_file: u64,
    command: Vec<u8>,
    jobs: BTreeMap<u64, OpenJob>,
}

struct OpenJob {
    writer: JobWriter,
    /// `None` for the punch.
    file: Option<u8>,
    user: Weak<()>,
}

impl Assignments {
    pub fn of(&self, file: u8) -> Assignment {
        *self.by_file.get(&file).unwrap_or(&self.usual)
    }

    /// The options of SP-ASSIGN that are in force for a print file, with P for the printer.
    pub fn letters(&self, file: u8) -> String {
        let Assignment { print, hold, immediate, tape, .. } = self.of(file);
        let options = [(print, 'P'), (hold, 'H'), (!print, 'S'), (immediate, 'I'), (tape, 'T'), (self.keeps_open, 'O')];
        options.into_iter().filter_map(|(is_on, letter)| is_on.then_some(letter)).collect()
    }
}

impl Printing {
    /// Notes a command, as the title of the jobs that it makes, and gives the one before.
    pub fn begin_command(&mut self, line: &[u8]) -> Vec<u8> {
        std::mem::replace(&mut self.command, line.trim_ascii().iter().copied().take(TITLE_BYTES).collect())
    }

    /// The job that SP-OPEN has kept for a print file.
    pub fn kept(&self, file: u8) -> Option<u64> {
        let is_kept =
            |job: &OpenJob| self.assignments.keeps_open && job.file == Some(file) && job.user.strong_count() == 0;
        self.jobs.iter().find(|(_, job)| is_kept(job)).map(|(&number, _)| number)
    }
}

impl Session {
    /// Starts a job for a print file or else the punch, or takes up the one that has been kept open.
    pub(crate) async fn open_printout(&mut self, file: Option<u8>) -> Result<Printout, Error> {
        self.not_for_guests("use a printer")?;
        let in_use = Arc::new(());
        let user = Arc::downgrade(&in_use);
        if let Some(number) = file.and_then(|file| self.printing.kept(file)) {
            self.printing.jobs.entry(number).and_modify(|job| job.user = user);
            return Ok(Printout { number, is_announced: false, _in_use: in_use });
        }
        if self.printing.jobs.len() >= MOST_OPEN {
            return Err(Error::Limit { what: "a session's open print jobs", limit: MOST_OPEN });
        }
        let Printing { assignments, command, .. } = &self.printing;
        let assignment = file.map_or(assignments.usual, |file| assignments.of(file));
        let is_announced = assignment.hold || assignments.keeps_open;
        let new = NewJob {
            owner: self.workspace.owner().await?,
            logon: self.person().logon.to_string(),
            port: self.port(),
            title: if file.is_some() { String::from_utf8_lossy(command).into() } else { "PUNCH".into() },
            assignment,
        };
        let writer = Box::pin(self.host().spooler().open(self.workspace.view(), new)).await?;
        let number = writer.number();
        if assignment.hold {
            self.printing.hold_file = number;
        }
        self.printing.jobs.insert(number, OpenJob { writer, file, user });
        Ok(Printout { number, is_announced, _in_use: in_use })
    }

    /// As [`Self::open_printout`], and tells the user of the job if it is to be announced.
    pub(crate) async fn open_announced_printout(&mut self, file: Option<u8>) -> Result<Printout, Error> {
        let printout = self.open_printout(file).await?;
        if printout.is_announced {
            let start = if self.column() > 0 { "\n" } else { "" };
            // A hang-up is met again at the next turn.
            _ = self.remark(format!("{start}ENTRY # {}\n", printout.number).as_bytes()).await;
        }
        Ok(printout)
    }

    /// Adds to a job. A failure cuts it off, since a printout with a hole in it would mislead.
    pub(crate) async fn print_on(&mut self, printout: &Printout, bytes: &[u8]) -> Result<(), Error> {
        let (view, number) = (self.workspace.view(), printout.number);
        let Some(job) = self.printing.jobs.get_mut(&number) else {
            return Err(Error::Invalid(format!("print job {number} has been cut off")));
        };
        let written = job.writer.write(view, bytes).await;
        if let Err(error) = &written
            && let Some(job) = self.printing.jobs.remove(&number)
        {
            // If this fails too, the job is found later without its lock.
            _ = Box::pin(job.writer.cut_off(view, &error.to_string())).await;
        }
        written
    }

    /// As [`Self::print_on`], with a line end.
    pub(crate) async fn print_line_on(&mut self, printout: &Printout, line: &[u8]) -> Result<(), Error> {
        self.print_on(printout, &[line, b"\n"].concat()).await
    }

    /// Closes the jobs whose [`Printout`] is gone, apart from those that SP-OPEN keeps.
    pub(crate) async fn close_printouts(&mut self) {
        let keeps_open = self.printing.assignments.keeps_open;
        let is_over = |_: &u64, job: &mut OpenJob| job.user.strong_count() == 0 && !(keeps_open && job.file.is_some());
        for (_, job) in self.printing.jobs.extract_if(.., is_over).collect::<Vec<_>>() {
            Box::pin(self.end_job(job.writer, true)).await;
        }
    }

    /// Ends every job and forgets the assignments, as a logoff does. Jobs that did not end `well` are held.
    pub(crate) async fn end_printing(&mut self, well: bool) {
        for job in take(&mut self.printing).jobs.into_values() {
            Box::pin(self.end_job(job.writer, well)).await;
        }
    }

    /// Stores what the open jobs have so far, before a wait that may be long.
    pub(super) async fn flush_printouts(&mut self) {
        for job in self.printing.jobs.values_mut() {
            // A failure is met again by the next write, or the close.
            _ = Box::pin(job.writer.flush(self.workspace.view())).await;
        }
    }

    /// Changes the assignments, for jobs that are opened from now on. What has been kept open is closed first.
    pub(crate) async fn assign(&mut self, assignments: Assignments) {
        self.printing.assignments.keeps_open = false;
        self.close_printouts().await;
        self.printing.assignments = assignments;
        self.describe_port();
    }

    async fn end_job(&mut self, writer: JobWriter, well: bool) {
        let (view, number) = (self.workspace.view(), writer.number());
        let ended = match well && !self.seat.terminal.is_hung_up() {
            true => writer.close(view).await,
            false => writer.cut_off(view, "its session was cut off").await,
        };
        self.charges.count_pages(ended.as_ref().map_or(0, |job| job.pages));
        let done = match ended {
            Ok(job) if job.assignment.tape && !job.incomplete => Box::pin(crate::tcl::job_to_tape(self, &job)).await,
            ended => ended.map(drop).map_err(|error| format!("Print job {number} cannot be closed: {error}.")),
        };
        if let Err(failure) = done {
            self.record(Status::Failure);
            self.notify(&failure);
        }
    }
}
