//! What a command level sees of its user: the terminal, the files, the clock and the scheduler.

mod audit;
mod charges;
mod clock;
mod detached;
mod limits;
mod moving;
mod printing;
mod share;
mod talking;
mod tape;

use std::collections::VecDeque;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, OnceLock};
use std::task::Poll;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use timeshare_accounts::tables::EventKind;
use timeshare_accounts::{Identity, Workspace};
use timeshare_interp::{Budget, Lease};

pub(crate) use self::printing::{Assignments, Printout};
use crate::allowance::Place;
use crate::dialogue::Seat;
use crate::ports::{Activity, PortInfo};
use crate::terminal::{KeySet, Mode, Terminal};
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
