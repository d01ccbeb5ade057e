//! The listeners: each accepts connections and joins them to sessions' terminals.

pub mod ssh;
pub mod telnet;
pub mod web;

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use rustix::net::sockopt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, TryAcquireError, watch};
use tokio::task::JoinSet;
use tracing::{debug, warn};

/// Connections that the kernel may hold until they are accepted.
const ACCEPT_QUEUE: u32 = 4096;

/// The pause after a failure to accept, which is usually a lack of descriptors that others' logoffs will mend.
const ACCEPT_RETRY: Duration = Duration::from_millis(250);

/// How many unanswered probes make a line dead.
const KEEPALIVE_PROBES: u32 = 3;

/// The longest keepalive time that Linux accepts.
const LONGEST_KEEPALIVE: Duration = Duration::from_secs(i16::MAX as u64);

/// What a client is told when the host is full. SSH too allows a line of text before its handshake.
const FULL: &[u8] = b"The host has too many connections. Try again later.\r\n";

/// A way of talking to terminals.
pub trait Service: Send + Sync + 'static {
    /// The name of the listener, which is also its flag and its setting.
    const NAME: &str;

    /// Serves one connection to its end.
    fn serve(&self, stream: TcpStream, peer: SocketAddr) -> impl Future<Output = anyhow::Result<()>> + Send;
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

/// The running listeners and their connections.
pub struct Listeners {
    accepting: JoinSet<()>,
    /// One for each further connection that other machines may make.
    places: Arc<Semaphore>,
    /// Every connection holds a receiver.
    connections: watch::Sender<()>,
}

impl Listeners {
    /// No listeners yet. Those added will take `max_connections` from other machines between them.
    pub fn new(max_connections: usize) -> Self {
        let places = Arc::new(Semaphore::new(max_connections.min(Semaphore::MAX_PERMITS)));
        Self { accepting: JoinSet::new(), places, connections: watch::Sender::new(()) }
    }

    /// Starts accepting connections for a service.
    pub fn add<S: Service>(&mut self, listener: TcpListener, service: S) {
        self.accepting.spawn(accept(listener, Arc::new(service), self.places.clone(), self.connections.clone()));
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

async fn accept<S: Service>(
    listener: TcpListener,
    service: Arc<S>,
    places: Arc<Semaphore>,
    connections: watch::Sender<()>,
) {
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
        let peer = SocketAddr::new(peer.ip().to_canonical(), peer.port());
        let Ok(place) = take_place(&places, peer) else {
            warn!(listener = S::NAME, %peer, "connection refused: max_connections is reached");
            let _ = rustix::io::write(&stream, FULL);
            continue;
        };
        let (service, open) = (service.clone(), connections.subscribe());
        tokio::spawn(async move {
            // Otherwise a prompt that follows an echo waits for the echo's acknowledgement.
            let _ = stream.set_nodelay(true);
            debug!(listener = S::NAME, %peer, "connected");
            // The cause can quote the client, so it is logged as a string, which the log escapes.
            let cause = service.serve(stream, peer).await.err().map(|error| format!("{error:#}"));
            debug!(listener = S::NAME, %peer, cause, "disconnected");
            drop((place, open));
        });
    }
}

fn take_place(places: &Arc<Semaphore>, peer: SocketAddr) -> Result<Option<OwnedSemaphorePermit>, TryAcquireError> {
    (!is_loopback(peer)).then(|| places.clone().try_acquire_owned()).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_other_machines_count_against_the_cap() {
        let places = Arc::new(Semaphore::new(1));
        let take = |peer: &str| take_place(&places, peer.parse().unwrap());
        let first = take("192.0.2.1:1").unwrap();
        assert!(take("[2001:db8::1]:1").is_err());
        assert!(["127.0.0.1:1", "[::1]:1", "[::ffff:127.0.0.1]:1"].iter().all(|peer| take(peer).is_ok()));
        drop(first);
        assert!(take("192.0.2.2:1").is_ok());
    }
}
