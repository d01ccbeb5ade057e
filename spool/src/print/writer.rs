//! Making a job.

use timeshare_accounts::store::{Batch, Holder};
use timeshare_accounts::tables::{Lock, PRINT_INDEX, StreamReader, StreamWriter, View, encode};
use timeshare_accounts::{Error, Result};

use super::pages::Pager;
use super::table::{FINISHED, OWNER, put_in};
use super::{Job, Listing, NewJob, Spooler, Start, State, now};

const LONGEST_TITLE: usize = 60;

/// An open job. One that is dropped is taken to have been cut off, and loses what was not flushed.
pub struct JobWriter {
    spooler: Spooler,
    /// As it was opened.
    job: Job,
    stream: StreamWriter,
    pager: Pager,
    flushed: u64,
    _lock: Lock,
}

impl Spooler {
    /// Starts a job, under a number that no other has had.
    pub async fn open(&self, view: &View, new: NewJob) -> Result<JobWriter> {
        let NewJob { owner, logon, port, title, assignment } = new;
        let (allotment, form) = (self.allotment(view, &owner).await?, self.form(view, assignment.queue).await?);
        let title: String = title.replace(timeshare_accounts::is_steering, "?").chars().take(LONGEST_TITLE).collect();
        loop {
            let mut batch = Batch::default();
            let number = view.next_number("print", &mut batch).await?;
            let stream = StreamWriter::create(view, allotment, &mut batch).await?;
            let job = Job {
                number,
                owner: owner.clone(),
                logon: logon.clone(),
                port,
                title: title.clone(),
                assignment,
                state: if assignment.immediate && assignment.print { State::Queued } else { State::Open },
                is_open: true,
                incomplete: false,
                opened: now(),
                finished: None,
                bytes: 0,
                pages: 0,
                width: form.width,
                depth: form.depth,
                start: Start::default(),
                copies_sent: 0,
                page_sent: 0,
                pages_printed: 0,
                printer: None,
                note: None,
                stream: stream.file(),
                room: allotment.file,
            };
            let _lock = Lock::take(&view.store, job.writer_lock(), Holder::random()).await?;
            put_in(
                &job,
                batch.put(PRINT_INDEX, [&[OWNER][..], &job.room.to_key()].concat(), encode(&(&owner, job.room))),
            );
            match view.apply(batch).await {
                Ok(true) => {
                    let pager = Pager::new(form.depth);
                    return Ok(JobWriter { spooler: self.clone(), job, stream, pager, flushed: 0, _lock });
                }
                Ok(false) => {}
                Err(error) => self.make_room(view, &job, error).await?,
            }
        }
    }

    /// Removes the owner's oldest finished job if the trouble is the quota, or else gives the error that is left.
    async fn make_room(&self, view: &View, job: &Job, error: Error) -> Result<()> {
        match error {
            Error::Full { quota } => match Listing::of(job.room, &[FINISHED]).next(view).await? {
                Some(oldest) => self.remove(view, oldest.number, |job| job.state.is_finished()).await.map(drop),
                None => Err(Error::Invalid(format!("the account's print jobs fill its spool quota of {quota} bytes"))),
            },
            Error::NoSuchFile => Err(Error::Invalid(format!("print job {} has been deleted", job.number))),
            error => Err(error),
        }
    }
}

impl JobWriter {
    pub fn number(&self) -> u64 {
        self.job.number
    }

    /// The bytes written so far.
    pub fn length(&self) -> u64 {
        self.stream.length()
    }

    /// Adds bytes. LF ends a line and FF a page.
    pub async fn write(&mut self, view: &View, mut bytes: &[u8]) -> Result<()> {
        let ends_line = self.job.assignment.immediate && bytes.contains(&b'\n');
        while !bytes.is_empty() {
            let before = self.stream.length();
            let written = self.stream.write(view, bytes).await;
            let (taken, rest) = bytes.split_at((self.stream.length() - before) as usize);
            self.pager.count(taken);
            bytes = rest;
            if let Err(error) = written {
                Box::pin(self.spooler.make_room(view, &self.job, error)).await?;
            }
        }
        if ends_line { Box::pin(self.flush(view)).await } else { Ok(()) }
    }

    /// Stores all that has been written, so that readers see it and a kill keeps it. It is free if nothing is new.
    pub async fn flush(&mut self, view: &View) -> Result<()> {
        if self.flushed != self.length() {
            self.store(view).await?;
            self.record(view, self.length(), |_| {}).await?;
            self.flushed = self.length();
        }
        Ok(())
    }

    /// Ends the job, which then goes where its assignment says. If its end cannot be stored, it is cut off.
    pub async fn close(self, view: &View) -> Result<Job> {
        if let Err(error) = self.store(view).await {
            return self.cut_off(view, &error.to_string()).await.and(Err(error));
        }
        let close = |job: &mut Job| {
            job.is_open = false;
            match job.state {
                State::Open if job.assignment.print => job.enter(State::Queued),
                State::Open => job.retire(),
                _ => {}
            }
        };
        self.record(view, self.length(), close).await
    }

    /// Ends a job that is not whole. It is held, marked incomplete, with `why` as its note.
    pub async fn cut_off(self, view: &View, why: &str) -> Result<Job> {
        let bytes = match self.store(view).await {
            Ok(()) => self.length(),
            Err(_) => StreamReader::open(view, self.job.stream).await?.length(),
        };
        self.record(view, bytes, |job| job.cut_off(why)).await
    }

    async fn store(&self, view: &View) -> Result<()> {
        while let Err(error) = self.stream.flush(view).await {
            self.spooler.make_room(view, &self.job, error).await?;
        }
        Ok(())
    }

    async fn record(&self, view: &View, bytes: u64, change: impl Fn(&mut Job)) -> Result<Job> {
        let update = |job: &mut Job| {
            (job.bytes, job.pages) = (bytes, self.pager.pages());
            change(job);
            Ok(())
        };
        self.spooler.update(view, self.job.number, update).await
    }
}

impl Job {
    pub(super) fn cut_off(&mut self, why: &str) {
        (self.is_open, self.incomplete) = (false, true);
        match self.state {
            State::Printing => self.stop_short(why),
            State::Killed => {}
            _ => {
                self.note = Some(why.into());
                self.enter(State::Held);
            }
        }
    }
}
