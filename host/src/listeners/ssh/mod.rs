//! The SSH listener. russh's defaults do not suit a host of many idle or stalled terminals, so:
//!
//! | Hazard in russh | What is done |
//! | --- | --- |
//! | `Session::data` buffers without bound | Output leaves only by a channel's write half, which waits (`channel`) |
//! | Unread input freezes the connection | A channel's read half is always drained, apart from writing (`channel`) |
//! | Input has no flow control | What the terminal has no room for is spooled, up to a limit (`spool`) |
//! | A writer never wakes after a disconnect | It is dropped when the read half ends (`channel`) |
//! | Idle users are dropped, and nothing else is | Keepalives and a logon deadline (here); a cap (`listeners`) |
//! | Each refusal waits a second | None does; the host itself delays after a wrong password (here) |
//! | Nagle's algorithm stays on | It is turned off on each socket (`listeners`) |
//! | Its accept loop ends at the first error | The host has its own (`listeners`) |
//! | Handlers run on the connection's task | None blocks (`handler`), and costly groups are off (`algorithms`) |
//! | Old clients find nothing in common | `ssh_old_algorithms` (`algorithms`) and an RSA key (`keys`) |

mod algorithms;
mod channel;
mod handler;
mod keys;
mod sftp;
mod spool;

use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use russh::keys::PrivateKey;
use russh::{SshId, server};
use timeshare_session::Host;
use timeshare_spool::code_page::CodePage;
use tokio::net::TcpStream;
use tokio::sync::oneshot;
use tracing::info;

use super::{KEEPALIVE_PROBES, Place, Service, probe_when_silent};
use crate::settings::Settings;
use handler::Handler;
pub use keys::host_keys;

/// Refusals before a connection is closed. Each key that a client's agent tries is one.
const MAX_REFUSALS: usize = 20;

/// Messages from a client that may wait for its channel's task.
const CHANNEL_QUEUE: usize = 16;

/// Serves SSH.
pub struct Ssh {
    host: Arc<Host>,
    config: Arc<server::Config>,
    old_algorithms: bool,
    code_page: CodePage,
    logon_deadline: Duration,
    keepalive: Duration,
    input_spool: usize,
}

impl Ssh {
    /// A service that proves itself with `keys`.
    pub fn new(host: Arc<Host>, keys: Vec<PrivateKey>, settings: &Settings) -> Self {
        let logon_deadline = settings.logon_deadline.0;
        // russh would probe before logon too, which OpenSSH takes for a fatal error.
        let keepalive = settings.keepalive.0.max(logon_deadline);
        let patience = keepalive * (KEEPALIVE_PROBES + 1);
        let config = server::Config {
            server_id: SshId::Standard(concat!("SSH-2.0-timeshare_", env!("CARGO_PKG_VERSION")).into()),
            methods: handler::methods(),
            keys,
            preferred: algorithms::offered(settings.ssh_old_algorithms),
            auth_rejection_time: Duration::ZERO,
            auth_rejection_time_initial: Some(Duration::ZERO),
            max_auth_attempts: MAX_REFUSALS,
            channel_buffer_size: CHANNEL_QUEUE,
            // The kernel's probes watch the line, and these the program at its end. They are all that an idle host
            // spends time on, and TCP does not lose them, so one is sent, halfway to the hang-up.
            keepalive_interval: Some(patience / 2),
            keepalive_max: 1,
            // Answers to probes count as activity, so this ends only a connection that cannot be written to.
            inactivity_timeout: Some(patience),
            ..server::Config::default()
        };
        let (old_algorithms, input_spool) = (settings.ssh_old_algorithms, settings.input_spool.0);
        Self {
            host,
            config: Arc::new(config),
            old_algorithms,
            code_page: settings.ssh_code_page,
            logon_deadline,
            keepalive,
            input_spool,
        }
    }
}

impl Service for Ssh {
    const NAME: &str = "ssh";

    async fn serve(&self, stream: TcpStream, peer: SocketAddr, place: &Place) -> anyhow::Result<()> {
        probe_when_silent(&stream, self.keepalive)?;
        let (logged_on, logon) = oneshot::channel();
        let handler = Handler::new(self, peer, logged_on);
        let mut connection = pin!(async {
            let (_handle, connection) = server::start_stream(self.config.clone(), stream, handler).await?;
            connection.await
        });
        tokio::select! {
            result = &mut connection => return result,
            () = tokio::time::sleep(self.logon_deadline) => {
                info!(listener = Self::NAME, %peer, "no logon within the deadline");
                return Ok(());
            }
            _ = logon => place.log_on(),
        }
        connection.await
    }
}
