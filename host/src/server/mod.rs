//! A running host, from opening its data to stopping cleanly.

mod accounting;
mod countdown;
mod first_start;
mod resources;
mod sockets;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use timeshare_accounts::store::Folder;
use timeshare_accounts::{Accounts, Error, Notice, Standing};
use timeshare_session::Host;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tracing::{error, info, warn};

use self::sockets::{Addresses, Sockets};
use crate::alert::{self, Kind};
use crate::control;
use crate::jobs::Runner;
use crate::library::LIBRARY;
use crate::listeners::ssh::{self, Ssh};
use crate::listeners::telnet::Telnet;
use crate::listeners::web::Web;
use crate::listeners::{self, Door, Listeners};
use crate::logging::Log;
use crate::settings::{LogFormat, Settings};

/// How long clients get to take their last output once every session has ended.
const LAST_WORDS: Duration = Duration::from_secs(2);
/// The pause before each try of an expelled host to join the others again.
const REJOIN_PAUSE: Duration = Duration::from_millis(500);

/// Serves until SIGTERM or Ctrl-C.
pub async fn run(settings: &Settings, log: &Log) -> Result<()> {
    let stop = StopSignals::catch().context("cannot catch signals")?;
    let door = Door::new(settings, resources::raise_file_limit(settings.max_connections));
    // Past a limit on the size of files, a write is to fail as it does on a full disk.
    let _ignored =
        signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw())).context("cannot catch signals")?;
    let (folder, mut accounts) = (settings.data_folder()?, control::open_for_serving(settings).await?);
    // The embedded store has the folder already. Hosts on a database may share one, and the first gets the socket.
    let held = settings.store.as_ref().map(|_| Folder::lock(&folder));
    let has_folder = match &held {
        None | Some(Ok(_)) => true,
        Some(Err(Error::FolderInUse(_))) => false,
        Some(Err(error)) => return Err(error.clone().into()),
    };
    let sockets = Some(Sockets::bind(settings)?);
    let mut server = Server { settings, log, folder, has_folder, door, sockets, stop, is_ready: false };
    loop {
        let served = server.serve(&accounts).await;
        let closed = accounts.close().await.context("cannot close the store");
        if accounts.standing() != Standing::Expelled || !server.is_ready || server.sockets.is_none() {
            return served.and(closed).inspect(|()| info!("stopped"));
        }
        error!("{}, so it has ended its sessions and starts again", Error::Expelled);
        tokio::select! {
            joined = rejoin(settings) => accounts = joined,
            () = server.stop.next() => return Ok(()),
        }
    }
}

async fn rejoin(settings: &Settings) -> Accounts {
    loop {
        match control::open_for_serving(settings).await {
            Ok(accounts) => return accounts,
            Err(error) => warn!("{error:#}"),
        }
        tokio::time::sleep(REJOIN_PAUSE).await;
    }
}

/// What outlasts one opening of the store.
struct Server<'a> {
    settings: &'a Settings,
    log: &'a Log,
    folder: PathBuf,
    has_folder: bool,
    door: Arc<Door>,
    /// `None` once the host is to stop.
    sockets: Option<Sockets>,
    stop: StopSignals,
    /// It has said where it listens.
    is_ready: bool,
}

impl Server<'_> {
    /// Serves until the host is to stop, or is expelled by the others.
    async fn serve(&mut self, accounts: &Accounts) -> Result<()> {
        let settings = self.settings;
        accounts.install_library(LIBRARY).await.context("cannot install the public library")?;
        accounts.remove_abandoned_guests().await.context("cannot remove what guests have left")?;
        if accounts.notice(Notice::Closed).await?.is_some() {
            warn!("only operators may log on, until `timeshare host open`");
        }
        let host = Host::new(accounts.clone(), settings.serving_settings(resources::usual_memory()));
        crate::console::verb::add(&host);
        control::run_errands(&host);
        let _control = self.has_folder.then(|| control::serve(&self.folder, host.clone())).transpose()?;
        let mut listeners = self.listen(&host).await?;

        let ((stop_printers, stopping), mut printers) = (watch::channel(false), JoinSet::new());
        let alarm = |number, cause: &str| alert::raise(Kind::Printer, &format!("printer {number} failed: {cause}"));
        let (spooler, folder) = (host.spooler().clone(), self.folder.clone());
        printers.spawn(timeshare_spool::printers::run(spooler, accounts.clone(), folder.clone(), alarm, stopping));
        let mut chores = JoinSet::new();
        chores.spawn(accounting::keep_up(host.clone()));
        chores.spawn(crate::backup::schedule::run(accounts.clone(), settings.clone(), folder));
        let runner = Runner::start(host.clone());
        tokio::select! {
            () = self.stop.next() => self.sockets = None,
            () = countdown::run(&host) => self.sockets = None,
            () = host.follow_database() => {}
        }
        drop(chores);
        info!("stopping");
        let jobs_recorded = runner.stop(settings.shutdown_grace + LAST_WORDS);
        listeners.stop_accepting().await;
        let tidy = async {
            stop_printers.send_replace(true);
            let printed = tokio::time::timeout(settings.shutdown_grace, printers.join_next());
            let _ = tokio::join!(host.shut_down(settings.shutdown_grace), printed, jobs_recorded);
            let _ = tokio::time::timeout(LAST_WORDS, listeners.drained()).await;
        };
        tokio::select! {
            () = tidy => {}
            () = self.stop.next() => {
                warn!("second signal: not waiting for sessions");
                self.sockets = None;
            }
        }
        printers.shutdown().await;
        Ok(())
    }

    async fn listen(&mut self, host: &Arc<Host>) -> Result<Listeners> {
        let (settings, sockets) = (self.settings, self.sockets.as_ref().context("the host is stopping")?.try_clone()?);
        let (addresses, keys) = (sockets.addresses()?, ssh::host_keys(host.accounts()).await?);
        let (host_key, mut listeners) = (keys[0].fingerprint(Default::default()), Listeners::new(self.door.clone()));
        if let Some(listener) = sockets.ssh {
            listeners.add(listener, Ssh::new(host.clone(), keys, settings));
        }
        if let Some(listener) = sockets.telnet {
            listeners.add(listener, Telnet::new(host.clone(), settings));
        }
        if let Some(listener) = sockets.web {
            listeners.add(listener, Web::new(host.clone(), self.door.clone(), settings)?);
        }
        let mut password = None;
        if !self.is_ready {
            alert::start(settings).context("cannot start the alerts")?;
            // This comes after all else that can fail, so that a failed start does not use up the password's one showing.
            password = first_start::make_operator(host.accounts()).await?;
        }
        let (store, host_memory) = (settings.store.as_ref().map(ToString::to_string), host.settings().host_memory);
        info!(version = env!("CARGO_PKG_VERSION"), data = ?self.folder, store, host_key = host_key.to_string(), host_memory, "started");
        if !std::mem::replace(&mut self.is_ready, true) {
            self.announce(addresses, password.as_deref());
        }
        Ok(listeners)
    }

    fn announce(&self, addresses: Addresses, password: Option<&str>) {
        let (settings, is_public) = (self.settings, |address: &_| !listeners::is_loopback(*address));
        if let Some(address) = addresses.telnet.filter(is_public) {
            warn!(%address, "telnet is open to other machines, and it sends passwords in clear");
        }
        let page = settings.web_terminal.then_some(if settings.web_certificate.is_some() { "https" } else { "http" });
        if let Some(address) = addresses.web.filter(is_public).filter(|_| page == Some("http")) {
            warn!(%address, "the terminal page is open to other machines, and without web_certificate it sends passwords in clear");
        }
        self.log.drain();
        if password.is_some() || settings.log_format == LogFormat::Text {
            let _ = io::stderr().write_all(first_start::welcome(addresses, page, password).as_bytes());
        }
        let _ = writeln!(io::stdout(), "{}", addresses.ready_line());
    }
}

struct StopSignals {
    terminate: Signal,
    interrupt: Signal,
}

impl StopSignals {
    fn catch() -> io::Result<Self> {
        Ok(Self { terminate: signal(SignalKind::terminate())?, interrupt: signal(SignalKind::interrupt())? })
    }

    async fn next(&mut self) {
        tokio::select! {
            _ = self.terminate.recv() => {}
            _ = self.interrupt.recv() => {}
        }
    }
}
