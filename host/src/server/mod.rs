//! A running host, from opening its data to stopping cleanly.

mod accounting;
mod countdown;
mod first_start;
mod resources;

use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use timeshare_accounts::{Accounts, Notice};
use timeshare_session::Host;
use tokio::net::TcpListener;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tracing::{info, warn};

use crate::alert::{self, Kind};
use crate::control;
use crate::jobs::Runner;
use crate::library::LIBRARY;
use crate::listeners::ssh::{self, Ssh};
use crate::listeners::telnet::Telnet;
use crate::listeners::web::Web;
use crate::listeners::{self, Door, Listeners, Service};
use crate::logging::Log;
use crate::settings::{LogFormat, Settings};

/// How long clients get to take their last output once every session has ended.
const LAST_WORDS: Duration = Duration::from_secs(2);

/// Serves until SIGTERM or Ctrl-C.
pub async fn run(settings: &Settings, log: &Log) -> anyhow::Result<()> {
    let stop = StopSignals::catch().context("cannot catch signals")?;
    let door = Door::new(settings, resources::raise_file_limit(settings.max_connections));
    // Past a limit on the size of files, a write is to fail as it does on a full disk.
    let _ignored =
        signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw())).context("cannot catch signals")?;
    let folder = settings.data_folder()?;
    let accounts = control::open_for_serving(&folder, settings.store_options()).await?;
    let served = serve(settings, &folder, &accounts, door, log, stop).await;
    let closed = accounts.close().await.context("cannot close the store");
    served.and(closed).inspect(|()| info!("stopped"))
}

async fn serve(
    settings: &Settings,
    folder: &Path,
    accounts: &Accounts,
    door: Arc<Door>,
    log: &Log,
    mut stop: StopSignals,
) -> anyhow::Result<()> {
    let ssh = settings.ssh.0.map(listeners::bind::<Ssh>).transpose()?;
    let telnet = settings.telnet.0.map(listeners::bind::<Telnet>).transpose()?;
    let web = settings.web.0.map(listeners::bind::<Web>).transpose()?;
    let address = |listener: &Option<TcpListener>| listener.as_ref().map(TcpListener::local_addr).transpose();
    let addresses = Addresses { ssh: address(&ssh)?, telnet: address(&telnet)?, web: address(&web)? };

    accounts.install_library(LIBRARY).await.context("cannot install the public library")?;
    accounts.remove_abandoned_guests().await.context("cannot remove what guests have left")?;
    if accounts.notice(Notice::Closed).await?.is_some() {
        warn!("only operators may log on, until `timeshare host open`");
    }
    let keys = ssh::host_keys(accounts).await?;
    let fingerprint = keys[0].fingerprint(Default::default()).to_string();
    let host = Host::new(accounts.clone(), settings.serving_settings(resources::usual_memory()));
    crate::console::verb::add(&host);
    let _control = control::serve(folder, host.clone())?;
    let mut listeners = Listeners::new(door.clone());
    if let Some(listener) = ssh {
        listeners.add(listener, Ssh::new(host.clone(), keys, settings));
    }
    if let Some(listener) = telnet {
        listeners.add(listener, Telnet::new(host.clone(), settings));
    }
    if let Some(listener) = web {
        listeners.add(listener, Web::new(host.clone(), door, settings)?);
    }

    alert::start(settings).context("cannot start the alerts")?;

    // This comes after all else that can fail, so that a failed start does not use up the password's one showing.
    let password = first_start::make_operator(accounts).await?;
    let (stop_printers, stopping) = watch::channel(false);
    let mut printers = JoinSet::new();
    let alarm = |number, cause: &str| alert::raise(Kind::Printer, &format!("printer {number} failed: {cause}"));
    printers.spawn(timeshare_spool::printers::run(
        host.spooler().clone(),
        accounts.clone(),
        folder.into(),
        alarm,
        stopping,
    ));
    info!(version = env!("CARGO_PKG_VERSION"), data = ?folder, host_key = fingerprint, host_memory = host.settings().host_memory, "started");
    if let Some(address) = addresses.telnet.filter(|&address| !listeners::is_loopback(address)) {
        warn!(%address, "telnet is open to other machines, and it sends passwords in clear");
    }
    let page = settings.web_terminal.then_some(if settings.web_certificate.is_some() { "https" } else { "http" });
    if let Some(address) = addresses.web.filter(|&address| page == Some("http") && !listeners::is_loopback(address)) {
        warn!(%address, "the terminal page is open to other machines, and without web_certificate it sends passwords in clear");
    }
    log.drain();
    if password.is_some() || settings.log_format == LogFormat::Text {
        let _ = io::stderr().write_all(first_start::welcome(addresses, page, password.as_deref()).as_bytes());
    }
    let _ = writeln!(io::stdout(), "{}", addresses.ready_line());

    let accounting = tokio::spawn(accounting::keep_up(host.clone()));
    let runner = Runner::start(host.clone());
    let backups = tokio::spawn(crate::backup::schedule::run(accounts.clone(), settings.clone(), folder.into()));
    tokio::select! {
        () = stop.next() => {}
        () = countdown::run(&host) => {}
    }
    backups.abort();
    info!("stopping");
    accounting.abort();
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
        () = stop.next() => warn!("second signal: not waiting for sessions"),
    }
    printers.shutdown().await;
    Ok(())
}

/// Where the listeners are, with the ports that they really got.
#[derive(Clone, Copy)]
struct Addresses {
    ssh: Option<SocketAddr>,
    telnet: Option<SocketAddr>,
    web: Option<SocketAddr>,
}

impl Addresses {
    fn ready_line(self) -> String {
        let listeners = [(Ssh::NAME, self.ssh), (Telnet::NAME, self.telnet), (Web::NAME, self.web)];
        let words = listeners.into_iter().filter_map(|(name, address)| Some(format!(" {name}={}", address?)));
        format!("listening{}", words.collect::<String>())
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
