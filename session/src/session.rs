//! What a command level sees of its user: the terminal, the files, the clock and the scheduler.

mod audit;
mod charges;
mod detached;
mod limits;
mod moving;
mod printing;
mod share;
mod tape;

use std::collections::VecDeque;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, OnceLock};
use std::task::Poll;
use std::time::{Duration, Instant};

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use timeshare_accounts::tables::EventKind;
use timeshare_accounts::{Identity, Workspace};
use timeshare_interp::{Budget, Lease};

pub(crate) use self::printing::{Assignments, Printout};
use crate::allowance::Place;
use crate::dialogue::Seat;
use crate::ports::{Activity, PortInfo};
use crate::terminal::{
    Entry, Form, KeySet, LINE_LIMIT, Mode, Reply, Size, Stream, TYPE_AHEAD_LIMIT, Terminal, harmless,
};
use crate::{Dialect, Host, Interrupt, Moment, Repeatable, Status};

/// One logged-on user.
///
/// Every method that can wait ends with an [`Interrupt`] on BREAK or a hang-up.
pub struct Session {
    identity: Identity,
    /// Who logged on, once the session has moved to another account.
    person: Option<Box<Identity>>,
    workspace: Workspace,
    dialect: &'static Dialect,
    budget: Budget,
    /// `None` until it has been admitted.
    place: Option<Place>,
    /// It is a batch job.
    pub(crate) is_queued: bool,
    pub(crate) activity: Arc<Activity>,
    /// When the entry was finished that has had no response yet.
    entered: Option<Instant>,
    began: Instant,
    cpu_at_logon: Duration,
    since: Timestamp,
    stopped_at: Option<Moment>,
    zone: OnceLock<TimeZone>,
    seeds: u64,
    pub(crate) worst: Status,
    pub(crate) stop_on_error: bool,
    /// The latest BREAK was a key in the job, and not a signal to end it.
    pub(crate) break_was_read: bool,
    /// The session has just come to its account, whose logon command is still to be done.
    pub(crate) has_arrived: bool,
    /// Its logon was not turned away.
    is_admitted: bool,
    /// While this is set, output is gathered here and not shown.
    pub(crate) diverted: Option<(Vec<u8>, Lease)>,
    /// The lines that a PROC or a program has stacked for the common verb that is running.
    pub(crate) stacked: VecDeque<Vec<u8>>,
    pub(crate) printing: printing::Printing,
    pub(crate) tape: tape::Tape,
    charges: charges::Charges,
    seat: Seat,
}

impl Session {
    pub(crate) fn new(seat: Seat, identity: Identity, dialect: &'static Dialect, fixed: Repeatable) -> Self {
        let host = &seat.host;
        let memory = if identity.guest { host.settings().guests.memory } else { host.settings().session_memory };
        let budget = host.budget(Some(&identity), memory);
        let mut session = Self {
            workspace: host.accounts().workspace(&identity),
            charges: charges::Charges::new(host.meters.start(identity.account.clone(), &seat.ticket)),
            activity: Arc::new(Activity::new(seat.ticket.gauge(), budget.clone())),
            entered: None,
            budget,
            place: None,
            is_queued: false,
            began: Instant::now(),
            cpu_at_logon: seat.ticket.cpu_time(),
            since: Timestamp::now(),
            stopped_at: fixed.now,
            zone: OnceLock::new(),
            seeds: fixed.seed.unwrap_or_else(|| getrandom::u64().expect("the system has random numbers")),
            worst: Status::Success,
            stop_on_error: false,
            break_was_read: false,
            identity,
            person: None,
            has_arrived: true,
            is_admitted: false,
            diverted: None,
            stacked: VecDeque::new(),
            printing: Default::default(),
            tape: tape::Tape::default(),
            dialect,
            seat,
        };
        if session.stopped_at.is_some() {
            session.since = session.now().timestamp();
        }
        session.set_dialect(dialect);
        session
    }

    /// Prints a program's or a command's own output. LF ends a line.
    pub async fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.write(Stream::Data, bytes).await
    }

    /// Prints a banner, a heading or the like, which a single command or program leaves out.
    pub async fn remark(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        if self.mode() == Mode::Command { Ok(()) } else { self.print(bytes).await }
    }

    /// Prints an error on a line of its own, with any control characters made harmless.
    pub async fn complain(&mut self, message: &str) -> Result<(), Interrupt> {
        let stream = if self.mode() == Mode::Command { Stream::Error } else { Stream::Data };
        let mut text = String::from(if stream == Stream::Data && self.column() > 0 { "\n" } else { "" });
        for line in message.lines() {
            text += &harmless(line);
            text.push('\n');
        }
        self.write(stream, text.as_bytes()).await
    }

    /// Says in plain words what a terse error meant. A job's transcript leaves it out.
    pub async fn explain(&mut self, cause: &str) -> Result<(), Interrupt> {
        if self.mode() == Mode::Job { Ok(()) } else { self.complain(cause).await }
    }

    /// Shows `prompt` and waits for a line. One that did not arrive whole is refused, and asked for again.
    pub async fn read_line(&mut self, prompt: &[u8]) -> Result<Vec<u8>, Interrupt> {
        Ok(self.read(prompt, false, None).await?.text)
    }

    /// As [`Self::read_line`], but a stacked line is taken first.
    pub(crate) async fn read_answer(&mut self, prompt: &[u8]) -> Result<Vec<u8>, Interrupt> {
        match self.stacked.pop_front() {
            Some(line) => Ok(line),
            None => self.read_line(prompt).await,
        }
    }

    /// As [`Self::read_line`], but the line is neither shown nor kept for recall.
    pub async fn read_hidden(&mut self, prompt: &[u8]) -> Result<Vec<u8>, Interrupt> {
        Ok(self.read(prompt, true, None).await?.text)
    }

    /// Shows `prompt` and waits until `form` is filled in.
    pub(crate) async fn read_form(&mut self, prompt: &[u8], form: &Form) -> Result<Entry, Interrupt> {
        self.read(prompt, form.is_hidden, Some(form)).await
    }

    async fn read(&mut self, prompt: &[u8], hidden: bool, form: Option<&Form>) -> Result<Entry, Interrupt> {
        self.flush_printouts().await;
        loop {
            self.checkpoint().await?;
            self.settle().await?;
            self.respond();
            let reply = self.unless_idle(self.unless_abandoned(self.seat.terminal.ask(prompt, hidden, form))).await?;
            self.entered = self.seat.terminal.entered();
            let (fault, fatal) = match reply {
                Reply::Line(line) => return Ok(Entry::line(line)),
                Reply::Entry(entry) => return Ok(entry),
                Reply::End => {
                    self.seat.terminal.finish_line();
                    return Err(Interrupt::EndOfInput);
                }
                Reply::Break => {
                    self.break_was_read = true;
                    return Err(Interrupt::Break);
                }
                Reply::TooLong => (format!("That line was ignored: it is longer than {LINE_LIMIT} bytes."), false),
                Reply::Lost => (
                    format!(
                        "Input was lost here: more than {TYPE_AHEAD_LIMIT} bytes came at once, or more than there is memory for."
                    ),
                    true,
                ),
            };
            self.complain(&fault).await?;
            self.record(Status::Failure);
            if self.stops_on_error() || (fatal && !self.is_interactive()) {
                self.seat.terminal.remote().hang_up();
            }
        }
    }

    async fn write(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), Interrupt> {
        self.checkpoint().await?;
        self.settle().await?;
        if let Some((diverted, lease)) = &mut self.diverted {
            if let Err(error) = lease.grow(bytes.len()) {
                self.notify(&format!("The command's output cannot be kept: {error}."));
                return Err(Interrupt::Break);
            }
            diverted.extend_from_slice(bytes);
            return Ok(());
        }
        self.respond();
        self.seat.terminal.write(stream, bytes).await
    }

    fn respond(&mut self) {
        if let Some(entered) = self.entered.take() {
            self.seat.host.ports.responses.record(entered.elapsed());
        }
    }

    pub(crate) fn terminal(&self) -> &Terminal {
        &self.seat.terminal
    }

    /// Waits until a kill could lose nothing that this session has written or read. A failed commit hangs up.
    pub async fn settle(&mut self) -> Result<(), Interrupt> {
        self.workspace.settled().await.map_err(|error| {
            tracing::error!(%error, logon = %self.identity.logon, "a session ends because a commit failed");
            let fate = if error == timeshare_accounts::Error::Expelled { "MAY NOT HAVE BEEN" } else { "WERE NOT" };
            self.notify(&format!("*** YOUR LATEST CHANGES {fate} STORED: {error} ***"));
            self.seat.terminal.remote().hang_up();
            Interrupt::Hangup
        })
    }

    /// Lets others run if the quantum is spent. It is cheap: long work should call it about every 50 µs.
    #[inline]
    pub async fn checkpoint(&self) -> Result<(), Interrupt> {
        self.take_turns().await;
        self.seat.terminal.check()
    }

    /// As [`Self::checkpoint`], for work that a BREAK must not leave half done.
    #[inline]
    pub(crate) async fn take_turns(&self) {
        self.seat.ticket.take_turns().await;
    }

    /// Gives up the rest of the quantum.
    pub async fn yield_now(&mut self) -> Result<(), Interrupt> {
        self.seat.ticket.yield_now().await;
        self.seat.terminal.check()
    }

    /// Parks for `length`, at no cost.
    pub async fn sleep(&mut self, length: Duration) -> Result<(), Interrupt> {
        self.flush_printouts().await;
        first_of(self.seat.ticket.sleep(length), self.seat.terminal.interrupted()).await
    }

    /// Waits for `work`, which is dropped on BREAK or a hang-up.
    pub async fn unless_interrupted<T>(&self, work: impl Future<Output = T>) -> Result<T, Interrupt> {
        first_of(work, self.seat.terminal.interrupted()).await
    }

    /// Runs work that cannot yield in the bounded pool, and charges its CPU time to this session.
    pub async fn offload<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> T {
        self.seat.ticket.offload(work).await
    }

    /// Gives the editing keys a line to copy from. `is_chosen` says that the user asked to edit it.
    pub fn set_old_line(&self, line: &[u8], is_chosen: bool) {
        self.seat.terminal.set_old_line(line, is_chosen);
    }

    /// Says whether a program is running, for a key set in which Ctrl-C is otherwise an editing key.
    pub fn set_running(&self, is_running: bool) {
        self.seat.terminal.set_running(is_running);
    }

    pub(crate) fn set_keys(&self, keys: KeySet) {
        self.seat.terminal.set_keys(keys);
    }

    /// Turns the keyboard's BREAK off, or on again. A signal to a session without a keyboard always gets through.
    pub(crate) fn ignore_break(&self, ignores: bool) {
        self.seat.terminal.ignore_break(ignores);
    }

    /// The bytes that wait from a keyboard. A file or a pipe is not typed ahead.
    pub(crate) fn typed_ahead(&self) -> usize {
        self.seat.terminal.typed_ahead()
    }

    /// Drops what [`Self::typed_ahead`] counts.
    pub(crate) fn clear_type_ahead(&self) {
        self.seat.terminal.clear_type_ahead();
    }

    /// Whether there is a keyboard and a screen, as there may be for a single command too.
    pub fn is_tty(&self) -> bool {
        self.seat.terminal.is_tty()
    }

    /// What the client calls its terminal, as in `TERM`; empty if unknown.
    pub fn terminal_type(&self) -> String {
        self.seat.terminal.terminal_type()
    }

    /// The characters printed since the last line end.
    pub fn column(&self) -> usize {
        self.seat.terminal.column()
    }

    /// The screen's size, or 80 by 24 where there is none.
    pub fn page_size(&self) -> Size {
        self.seat.terminal.size()
    }

    /// What this session shows.
    pub fn mode(&self) -> Mode {
        self.seat.terminal.mode()
    }

    /// Whether a person is at the command level.
    pub fn is_interactive(&self) -> bool {
        self.mode() == Mode::Interactive
    }

    /// Whether the input is over for good, as it is not after Ctrl-D.
    pub fn input_ended(&self) -> bool {
        self.seat.terminal.input_ended()
    }

    /// Whether the next failure will end the session.
    pub fn stops_on_error(&self) -> bool {
        self.stop_on_error && !self.is_interactive()
    }

    /// The time in the account's zone, or else the host's.
    pub fn now(&self) -> ZonedDateTime {
        match &self.stopped_at {
            Some(moment) => moment.in_zone(|| self.zone()),
            None => Timestamp::now().to_zoned_datetime(self.zone()),
        }
    }

    /// When something happened, by the session's clock: while that is stopped, everything happens at its one moment.
    pub(crate) fn local_time(&self, time: Timestamp) -> ZonedDateTime {
        if self.stopped_at.is_some() { self.now() } else { time.to_zoned_datetime(self.zone()) }
    }

    /// The time now, as a program sees it.
    pub(crate) fn moment(&self) -> timeshare_interp::Moment {
        let now = self.now();
        let seconds = (now.hour() as u32 * 60 + now.minute() as u32) * 60 + now.second() as u32;
        let milliseconds = seconds * 1000 + now.millisecond() as u32;
        timeshare_interp::Moment { year: now.year(), month: now.month() as u8, day: now.day() as u8, milliseconds }
    }

    /// Found on first use, since that reads files and most programs never ask the time.
    fn zone(&self) -> TimeZone {
        let settings = self.seat.host.settings();
        let zone = self.zone.get_or_init(|| {
            let own = self.identity.time_zone.as_deref().and_then(|name| TimeZone::get(name).ok());
            own.or_else(|| settings.time_zone.clone()).unwrap_or_else(TimeZone::system)
        });
        zone.clone()
    }

    /// A new seed for random numbers. [`Repeatable::seed`] fixes the series.
    pub fn seed(&mut self) -> u64 {
        // SplitMix64.
        self.seeds = self.seeds.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.seeds ^ (self.seeds >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// The CPU time charged since logon. It is zero while the clocks are stopped.
    pub fn cpu_time(&self) -> Duration {
        if self.stopped_at.is_some() {
            Duration::ZERO
        } else {
            self.seat.ticket.cpu_time().saturating_sub(self.cpu_at_logon)
        }
    }

    /// The time since logon. It is zero while the clocks are stopped.
    pub fn connect_time(&self) -> Duration {
        if self.stopped_at.is_some() { Duration::ZERO } else { self.began.elapsed() }
    }

    /// The memory that this session's programs may use.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The user's files.
    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    /// Whose files and rights the session has.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// The host that runs this session.
    pub fn host(&self) -> &Arc<Host> {
        &self.seat.host
    }

    /// This session's number in WHO.
    pub fn port(&self) -> u32 {
        self.seat.port.number()
    }

    /// The system that the user is in.
    pub fn dialect(&self) -> &'static Dialect {
        self.dialect
    }

    /// The route and the address that the user has come by.
    pub fn peer(&self) -> String {
        self.seat.terminal.peer()
    }

    pub(crate) fn set_dialect(&mut self, dialect: &'static Dialect) {
        self.dialect = dialect;
        self.ignore_break(false);
        self.describe_port();
    }

    fn describe_port(&self) {
        let info = PortInfo {
            port: self.port(),
            account: self.identity.account.clone(),
            logon: self.person().logon.clone(),
            acting_as: self.identity.logon.clone(),
            dialect: self.dialect.name,
            mode: self.mode(),
            peer: self.peer(),
            is_detached: false,
            since: self.since,
            assignments: self.printing.assignments.clone(),
        };
        self.seat.port.describe(info, &self.activity);
    }

    pub(crate) fn record(&mut self, status: Status) {
        self.worst = self.worst.max(status);
    }

    /// Tells the user something without waiting for the store or the client.
    pub(crate) fn notify(&self, text: &str) {
        self.seat.terminal.remote().notify(text);
    }

    /// Logs off. The status is output too, so it waits for the store.
    pub(crate) async fn close(mut self) -> (Seat, Status) {
        if self.is_admitted {
            let what = format!("logged off, port {}", self.port());
            self.audit(EventKind::Session, Some(self.identity.account.as_str()), &what).await;
        }
        self.stop_meter().await;
        if self.settle().await.is_err() {
            self.record(Status::Failure);
        }
        if let Err(error) = self.workspace.close().await {
            tracing::warn!(%error, logon = %self.identity.logon, "cannot tidy up after a session");
        }
        self.seat.port.log_off();
        self.seat.ticket.clear_alarm();
        self.set_keys(KeySet::Host);
        self.ignore_break(false);
        (self.seat, self.worst)
    }
}

/// The result of `work`, or that of `rival` as an error if it comes first.
pub(crate) async fn first_of<W: Future, R: Future>(work: W, rival: R) -> Result<W::Output, R::Output> {
    let (mut work, mut rival) = (pin!(work), pin!(rival));
    poll_fn(|context| match work.as_mut().poll(context) {
        Poll::Ready(output) => Poll::Ready(Ok(output)),
        Poll::Pending => rival.as_mut().poll(context).map(Err),
    })
    .await
}
