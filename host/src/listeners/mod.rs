//! The listeners: each accepts connections and joins them to sessions' terminals.

mod door;
mod proxy;
pub mod ssh;
pub mod telnet;
pub mod web;

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};
use parking_lot::Mutex;
use rustix::net::sockopt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tracing::{debug, warn};

pub use self::door::{Door, Place, Refusal};

/// Connections that the kernel may hold until they are accepted.
const ACCEPT_QUEUE: u32 = 4096;

/// The pause after a failure to accept, which is usually a lack of descriptors that others' logoffs will mend.
const ACCEPT_RETRY: Duration = Duration::from_millis(250);

/// How many unanswered probes make a line dead.
const KEEPALIVE_PROBES: u32 = 3;

/// The longest keepalive time that Linux accepts.
const LONGEST_KEEPALIVE: Duration = Duration::from_secs(i16::MAX as u64);

/// How long a proxy may take to say whose connection it has made.
const HEADER_DEADLINE: Duration = Duration::from_secs(10);
/// The log gets one refusal in this time, so that a flood cannot fill it.
const REFUSAL_INTERVAL: Duration = Duration::from_secs(1);

/// A way of talking to terminals.
pub trait Service: Send + Sync + 'static {
    /// The name of the listener, which is also its flag and its setting.
    const NAME: &str;

    /// Whether a trusted proxy starts each connection with a header of the PROXY protocol.
    const TAKES_PROXY_HEADER: bool = true;

    /// Serves one connection to its end, or until it is dropped because its place is wanted.
    fn serve(
        &self,
        stream: TcpStream,
        peer: SocketAddr,
        place: &Place,
    ) -> impl Future<Output = anyhow::Result<()>> + Send;
}

/// Opens the port of the service `S`.
pub fn bind<S: Service>(address: SocketAddr) -> anyhow::Result<TcpListener> {
    let listen = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        socket.listen(ACCEPT_QUEUE)
    };
    listen().map_err(|error| {
        let name = S::NAME;
        let cause = match error.kind() {
            io::ErrorKind::AddrInUse => "the port is already in use".into(),
            io::ErrorKind::AddrNotAvailable => "this machine has no such address".into(),
            io::ErrorKind::PermissionDenied => "permission denied, as is usual for ports below 1024".into(),
            _ => error.to_string(),
        };
        anyhow!("cannot listen for {name} on {address}: {cause}. Choose another with --{name} ADDR, or --{name} off")
    })
}

/// Whether only this machine can use the address.
pub fn is_loopback(address: SocketAddr) -> bool {
    address.ip().to_canonical().is_loopback()
}

/// Has the kernel probe a silent line, which wakes neither end's process. Gives the interval that it could set.
fn probe_when_silent(stream: &TcpStream, keepalive: Duration) -> io::Result<Duration> {
    let keepalive = keepalive.clamp(Duration::from_secs(1), LONGEST_KEEPALIVE);
    sockopt::set_socket_keepalive(stream, true)?;
    sockopt::set_tcp_keepidle(stream, keepalive)?;
    sockopt::set_tcp_keepintvl(stream, keepalive)?;
    sockopt::set_tcp_keepcnt(stream, KEEPALIVE_PROBES)?;
    Ok(keepalive)
}

/// As [`probe_when_silent`], and also ends a line that takes no output for as long, when no probes are sent.
fn hang_up_when_dead(stream: &TcpStream, keepalive: Duration) -> io::Result<()> {
    let keepalive = probe_when_silent(stream, keepalive)?;
    #[cfg(target_os = "linux")]
    sockopt::set_tcp_user_timeout(stream, keepalive.as_millis() as u32 * (KEEPALIVE_PROBES + 1))?;
    Ok(())
}

/// The running listeners and their connections.
pub struct Listeners {
    accepting: JoinSet<()>,
    door: Arc<Door>,
    /// Every connection holds a receiver.
    connections: watch::Sender<()>,
}

impl Listeners {
    /// No listeners yet. Those added will share the door.
    pub fn new(door: Arc<Door>) -> Self {
        Self { accepting: JoinSet::new(), door, connections: watch::Sender::new(()) }
    }

    /// Starts accepting connections for a service.
    pub fn add<S: Service>(&mut self, listener: TcpListener, service: S) {
        let porter = Porter { service, door: self.door.clone(), last_refusal: Mutex::default() };
        self.accepting.spawn(Arc::new(porter).accept(listener, self.connections.clone()));
    }

    /// Closes the ports. Connections carry on.
    pub async fn stop_accepting(&mut self) {
        self.accepting.shutdown().await;
    }

    /// Waits until every connection has ended.
    pub async fn drained(&self) {
        self.connections.closed().await;
    }
}

/// Takes one listener's connections through the door to its service.
struct Porter<S> {
    service: S,
    door: Arc<Door>,
    last_refusal: Mutex<Option<Instant>>,
}

impl<S: Service> Porter<S> {
    async fn accept(self: Arc<Self>, listener: TcpListener, connections: watch::Sender<()>) {
        let mut failing = false;
        loop {
            let (stream, peer) = match listener.accept().await {
                Ok(accepted) => accepted,
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => continue,
                Err(error) => {
                    if !std::mem::replace(&mut failing, true) {
                        warn!(listener = S::NAME, %error, "cannot accept connections for now");
                    }
                    tokio::time::sleep(ACCEPT_RETRY).await;
                    continue;
                }
            };
            failing = false;
            let (peer, is_proxy) = (canonical(peer), self.door.proxies.has(peer.ip()));
            let place = if is_proxy { self.door.enter_for_proxy().await } else { self.door.enter(peer.ip()).await };
            let Ok(place) = place.inspect_err(|&refusal| self.refuse(&stream, peer, refusal)) else { continue };
            let (porter, open) = (self.clone(), connections.subscribe());
            tokio::spawn(async move {
                // The cause can quote the client, so it is logged as a string, which the log escapes.
                let served = porter.attend(stream, peer, place, is_proxy && S::TAKES_PROXY_HEADER).await;
                debug!(listener = S::NAME, %peer, cause = served.err().map(|error| format!("{error:#}")), "disconnected");
                drop(open);
            });
        }
    }

    async fn attend(
        &self,
        mut stream: TcpStream,
        mut peer: SocketAddr,
        mut place: Place,
        has_header: bool,
    ) -> anyhow::Result<()> {
        // Otherwise a prompt that follows an echo waits for the echo's acknowledgement.
        let _ = stream.set_nodelay(true);
        if has_header {
            let header = Box::pin(tokio::time::timeout(HEADER_DEADLINE, proxy::client(&mut stream)));
            let client =
                unless_evicted(&place, async { header.await.context("a trusted proxy sent no PROXY header")? }).await?;
            peer = client.map_or(peer, canonical);
            drop(place);
            place = self.door.enter(peer.ip()).await.inspect_err(|&refusal| self.refuse(&stream, peer, refusal))?;
        }
        debug!(listener = S::NAME, %peer, "connected");
        unless_evicted(&place, Box::pin(self.service.serve(stream, peer, &place))).await
    }

    /// SSH too allows a line of text before its handshake.
    fn refuse(&self, stream: &TcpStream, peer: SocketAddr, refusal: Refusal) {
        let _ = rustix::io::write(stream, format!("{refusal}\r\n").as_bytes());
        let mut last = self.last_refusal.lock();
        if last.is_none_or(|last| last.elapsed() >= REFUSAL_INTERVAL) {
            *last = Some(Instant::now());
            warn!(listener = S::NAME, %peer, "connection refused: {refusal}");
        }
    }
}

async fn unless_evicted<T>(place: &Place, work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    tokio::select! {
        biased;
        done = work => done,
        () = place.evicted() => Err(anyhow!("it gave way before it had logged on")),
    }
}

fn canonical(address: SocketAddr) -> SocketAddr {
    SocketAddr::new(address.ip().to_canonical(), address.port())
}
