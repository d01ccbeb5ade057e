//! What all sessions share: the accounts, the scheduler, the table of ports and the common verbs.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use jiff::tz::TimeZone;
use parking_lot::RwLock;
use timeshare_accounts::tables::{Event, EventKind};
use timeshare_accounts::{AccountName, Accounts, GUEST, GuestSettings, Identity, Limits, Standing};
use timeshare_spool::batch::{JobSettings, Jobs};
use timeshare_spool::print::{SpoolSettings, Spooler};
use tokio::sync::watch;

use crate::allowance::Allowances;
use crate::dialogue::Seat;
use crate::guesses::Guesses;
use crate::meters::Meters;
use crate::ports::{PortInfo, Ports};
use crate::scheduler::{NORMAL_WEIGHT, Scheduler, Share};
use crate::session::first_of;
use crate::terminal::{Mode, Terminal};
use crate::{Repeatable, Shutdown, Start, Status, Verb, dialogue};

const AWAY: &str = "*** THE DATABASE IS AWAY. WORK THAT NEEDS IT WILL WAIT. ***";

/// How a host runs its sessions.
#[derive(Debug, Clone)]
pub struct HostSettings {
    pub quantum: Duration,
    /// Threads that run sessions; 0 is one for each core.
    pub workers: usize,
    /// How far those threads are below the others in the system's priorities.
    pub niceness: i32,
    /// The accounts whose weight is not [`NORMAL_WEIGHT`].
    pub account_weights: HashMap<AccountName, u32>,
    /// A job's weight among its account's sessions, which have [`NORMAL_WEIGHT`].
    pub job_weight: u32,
    /// The zone of accounts that have none, if it is not the machine's.
    pub time_zone: Option<TimeZone>,
    /// Whether PICK and Ultimate put the day before the month in a numeric date.
    pub day_first: bool,
    /// The bytes that one session's programs may use.
    pub session_memory: usize,
    /// The bytes that all sessions may use together.
    pub host_memory: usize,
    /// For accounts that have none of their own.
    pub limits: Limits<u64>,
    /// Whether more threads may be started while all the workers are held up.
    pub has_spare_workers: bool,
    pub tape: timeshare_spool::tape::TapeSettings,
    pub logon_deadline: Duration,
    /// The wait after a wrong password.
    pub failure_delay: Duration,
    pub spool: SpoolSettings,
    pub jobs: JobSettings,
    pub guests: GuestSettings,
}

impl Default for HostSettings {
    fn default() -> Self {
        Self {
            quantum: Duration::from_millis(1),
            workers: 0,
            niceness: 5,
            account_weights: HashMap::new(),
            job_weight: NORMAL_WEIGHT / 4,
            time_zone: None,
            day_first: false,
            session_memory: 256 << 20,
            host_memory: usize::MAX,
            limits: Limits::default(),
            has_spare_workers: false,
            tape: Default::default(),
            logon_deadline: Duration::from_secs(60),
            failure_delay: Duration::from_secs(1),
            spool: SpoolSettings::default(),
            jobs: JobSettings::default(),
            guests: GuestSettings::default(),
        }
    }
}

/// A running host, apart from its listeners.
pub struct Host {
    accounts: Accounts,
    settings: HostSettings,
    verbs: RwLock<Vec<Verb>>,
    pub(crate) scheduler: Scheduler,
    spooler: Spooler,
    jobs: Jobs,
    shutdown: watch::Sender<Option<Shutdown>>,
    guesses: Guesses,
    pub(crate) allowances: Allowances,
    pub(crate) meters: Arc<Meters>,
    pub(crate) ports: Arc<Ports>,
}

impl Host {
    /// Starts the scheduler's threads. They stop when the host and all its sessions are gone.
    pub fn new(accounts: Accounts, settings: HostSettings) -> Arc<Self> {
        let workers = match settings.workers {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            workers => workers,
        };
        let scheduler = Scheduler::new(settings.quantum, workers, settings.niceness);
        let scheduler = if settings.has_spare_workers { scheduler.with_spares() } else { scheduler };
        let spooler = Spooler::new(settings.spool);
        let host = Arc::new(Self {
            jobs: Jobs::new(accounts.clone(), settings.jobs.clone()),
            guesses: Guesses::default(),
            allowances: Allowances::new(settings.host_memory),
            accounts,
            settings,
            spooler,
            verbs: Verb::built_in().into(),
            scheduler,
            shutdown: watch::Sender::new(None),
            meters: Arc::default(),
            ports: Arc::default(),
        });
        host.answer_for_ports();
        host
    }

    /// The accounts that it serves.
    pub fn accounts(&self) -> &Accounts {
        &self.accounts
    }

    /// The way to the print jobs.
    pub fn spooler(&self) -> &Spooler {
        &self.spooler
    }

    /// The way to the batch jobs.
    pub fn jobs(&self) -> &Jobs {
        &self.jobs
    }

    /// The settings that it was started with.
    pub fn settings(&self) -> &HostSettings {
        &self.settings
    }

    /// The shutdown that the operator has announced, if any. Whoever serves the host carries it out.
    pub fn planned_shutdown(&self) -> &watch::Sender<Option<Shutdown>> {
        &self.shutdown
    }

    /// Stands for a visitor, if `name` asks to be one and the host takes guests.
    pub async fn visitor(&self, name: &str) -> Option<Identity> {
        self.accounts.visitor(name, &self.settings.guests).await.ok().flatten()
    }

    /// Gives every user one more verb.
    pub fn add_verb(&self, verb: Verb) {
        self.verbs.write().push(verb);
    }

    pub(crate) fn verbs(&self) -> Vec<Verb> {
        self.verbs.read().clone()
    }

    /// Starts a session at once. It runs to its end whether or not the result is awaited.
    pub fn start(self: &Arc<Self>, terminal: Terminal, start: Start) -> impl Future<Output = Status> + use<> {
        self.start_with(terminal, start, Repeatable::default())
    }

    /// As [`Self::start`], with the clock or the random numbers held fixed.
    pub fn start_with(
        self: &Arc<Self>,
        terminal: Terminal,
        start: Start,
        fixed: Repeatable,
    ) -> impl Future<Output = Status> + use<> {
        let port = self.ports.attach(&terminal);
        if self.accounts.standing() == Standing::Away {
            terminal.remote().notify(AWAY);
        }
        let share = self.share(start.identity.as_ref(), terminal.mode());
        terminal.charge_input_to(self, start.identity.as_ref());
        let host = self.clone();
        let begin = |ticket| dialogue::run(Seat { host, ticket, port, terminal }, start, fixed);
        let ended = self.scheduler.spawn(share, begin);
        async move { ended.await.unwrap_or(Status::Failure) }
    }

    /// Those who have not logged on yet share the time of one account, and so do all guests.
    pub(crate) fn share(&self, identity: Option<&Identity>, mode: Mode) -> Share {
        let guests = identity.filter(|identity| identity.guest).and_then(|_| GUEST.parse().ok());
        let account = guests.as_ref().or(identity.map(|identity| &identity.account));
        Share {
            account: account.map(ToString::to_string).unwrap_or_default().into(),
            account_weight: *account.and_then(|name| self.settings.account_weights.get(name)).unwrap_or(&NORMAL_WEIGHT),
            weight: if mode == Mode::Job { self.settings.job_weight } else { NORMAL_WEIGHT },
        }
    }

    /// Who `name` is, if the password is right. Every failure is logged, and takes the same time.
    pub async fn check_password(&self, name: &str, password: &[u8], peer: &str) -> Option<Identity> {
        let guess = self.guesses.of(name, peer);
        self.scheduler.sleep(self.settings.failure_delay * guess.penalty()).await;
        let turns = guess.turns();
        let turn = turns.acquire().await;
        let checked = self.accounts.check_password(name, password).await;
        drop(turn);
        if matches!(checked, Ok(Some(_))) {
            guess.succeed()
        } else {
            guess.fail()
        }
        let delay = self.scheduler.sleep(self.settings.failure_delay);
        match checked {
            Ok(Some(identity)) => return Some(identity),
            Ok(None) => self.note_failure(name, "wrong password", peer).await,
            Err(error) => tracing::error!(%error, peer, "cannot check a password"),
        }
        delay.await;
        None
    }

    /// Logs and records a logon that failed. `cause` is for a name that could have been used.
    pub async fn note_failure(&self, name: &str, cause: &str, peer: &str) {
        // What was typed for an unknown name may well be a password.
        let identity = self.accounts.identity(name).await.ok().flatten();
        let cause = match &identity {
            Some(identity) if identity.disabled => "disabled logon",
            Some(_) => cause,
            None => "unknown logon name",
        };
        let (logon, account) = identity.as_ref().map(|known| (known.logon.as_str(), known.account.as_str())).unzip();
        tracing::warn!(logon = logon.map(tracing::field::display), peer, "{cause}");
        self.accounts.view().audit(Event::new(EventKind::Failure, logon, peer, account, cause)).await;
    }

    /// The sessions that are logged on, by port.
    pub fn who(&self) -> Vec<PortInfo> {
        self.ports.list()
    }

    /// Shows `text` at every terminal. Where there is no screen it goes to the error stream.
    pub fn broadcast(&self, text: &str) {
        for terminal in self.ports.terminals() {
            terminal.notify(text);
        }
    }

    /// Tells the users whenever the database goes away or comes back. It ends if this host is expelled.
    pub async fn follow_database(&self) {
        let Some(mut standing) = self.accounts.follow_standing() else { return std::future::pending().await };
        let mut told = Standing::Present;
        loop {
            told = standing.wait_for(|now| *now != told).await.map_or(Standing::Closed, |now| *now);
            match told {
                Standing::Away => self.broadcast(AWAY),
                Standing::Present => self.broadcast("*** THE DATABASE IS BACK ***"),
                Standing::Expelled => return,
                Standing::Closed => return std::future::pending().await,
            }
        }
    }

    /// Warns every user, hangs up, and waits up to `grace` for the sessions to tidy up. Later ones end at once.
    pub async fn shut_down(&self, grace: Duration) {
        self.broadcast(match self.accounts.standing() {
            Standing::Expelled => "*** THE HOST HAS LOST ITS LOCKS. LOG ON AGAIN, AND CHECK YOUR LAST ENTRY. ***",
            _ => "*** THE HOST IS SHUTTING DOWN ***",
        });
        self.ports.close();
        if first_of(self.ports.emptied(), self.scheduler.sleep(grace)).await.is_err() {
            tracing::warn!(sessions = self.ports.terminals().len(), "some sessions did not end in time");
        }
    }
}
