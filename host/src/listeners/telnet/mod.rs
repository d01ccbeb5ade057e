//! The telnet listener.

mod options;
mod parser;
mod protocol;
#[cfg(test)]
mod tests;

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rustix::net::sockopt;
use timeshare_session::terminal::{self, Line, Mode, Output, Parity, TerminalSetup};
use timeshare_session::{Host, Start, Task};
use timeshare_spool::code_page::CodePage;
use tokio::io::Interest;
use tokio::net::TcpStream;
use tokio::sync::Notify;
use tokio::time::timeout;

use super::{Place, Service, hang_up_when_dead};
use crate::settings::Settings;
use protocol::{Event, Protocol};

/// The most that is read at a time.
const READ_SIZE: usize = 8192;

/// Output that the kernel holds cannot be taken back by BREAK, so it is given little.
const SEND_BUFFER: usize = 64 << 10;

/// A client that has closed looks like one that has only stopped sending, until something is sent to it.
const HALF_CLOSED_PROBE: Duration = Duration::from_secs(2);

/// How long a client gets to close its side after the last output.
const LINGER: Duration = Duration::from_secs(5);

const EVICTED: &[u8] = b"\r\nTOO MANY ARE WAITING TO LOG ON. GOODBYE.\r\n";

/// Serves telnet.
pub struct Telnet {
    host: Arc<Host>,
    /// How long a line may be silent before it is probed.
    keepalive: Duration,
    code_page: CodePage,
    parity: Option<Parity>,
}

impl Telnet {
    pub fn new(host: Arc<Host>, settings: &Settings) -> Self {
        let (code_page, parity) = (settings.telnet_code_page, settings.telnet_parity);
        Self { host, keepalive: settings.keepalive.0, code_page, parity }
    }
}

impl Service for Telnet {
    const NAME: &str = "telnet";

    async fn serve(&self, stream: TcpStream, peer: SocketAddr, place: &Place) -> anyhow::Result<()> {
        tune(&stream, self.keepalive)?;
        // A client echoes for itself until it agrees to leave that to the host.
        let setup = TerminalSetup { echo: false, ..TerminalSetup::new(Mode::Interactive, format!("telnet {peer}")) };
        let (terminal, line) = terminal::open(setup);
        line.set_coding(self.code_page, self.parity);
        // The session may outlast the connection.
        drop(self.host.start(terminal, Start { identity: None, task: Task::Converse, stop_on_error: false }));
        let connection = Connection {
            stream,
            line,
            protocol: Mutex::new(Protocol::new().with_parity(self.parity.is_some())),
            has_replies: Notify::new(),
            has_sent: Notify::new(),
        };
        Ok(connection.run(place).await?)
    }
}

fn tune(stream: &TcpStream, keepalive: Duration) -> io::Result<()> {
    // Clients follow an interrupt with a command sent as urgent data, which would otherwise lose a byte.
    sockopt::set_socket_oobinline(stream, true)?;
    sockopt::set_socket_send_buffer_size(stream, SEND_BUFFER)?;
    hang_up_when_dead(stream, keepalive)
}

struct Connection {
    stream: TcpStream,
    line: Line,
    protocol: Mutex<Protocol>,
    has_replies: Notify,
    has_sent: Notify,
}

impl Connection {
    async fn run(self, place: &Place) -> io::Result<()> {
        let logon = async {
            tokio::select! {
                () = self.line.admitted() => place.log_on(),
                () = place.evicted() => return rustix::io::write(&self.stream, EVICTED),
            }
            std::future::pending().await
        };
        // Reading never waits for writing, so BREAK gets through while output is blocked.
        let result = tokio::select! {
            result = self.transmit() => result,
            result = self.receive() => result,
            _ = logon => Err(io::ErrorKind::ConnectionAborted.into()),
            _ = self.stream.ready(Interest::ERROR) => Err(io::ErrorKind::ConnectionReset.into()),
        };
        self.line.disconnect();
        result?;
        // Closing with input unread would reset the connection, and the client could lose the last output.
        rustix::net::shutdown(&self.stream, rustix::net::Shutdown::Write)?;
        let _ = timeout(LINGER, async { while let Ok(true) = self.read(|_| {}).await {} }).await;
        Ok(())
    }

    /// Sends until the session has ended and all of its output is written.
    async fn transmit(&self) -> io::Result<()> {
        loop {
            let replies = self.protocol.lock().take_replies();
            self.write(&replies).await?;
            let output = tokio::select! {
                biased;
                () = self.has_replies.notified() => continue,
                output = self.line.output() => output,
            };
            let Some(Output::Data(text) | Output::Error(text)) = output else { return Ok(()) };
            let wire = self.protocol.lock().send(&text);
            self.write(&wire).await?;
            self.has_sent.notify_waiters();
        }
    }

    /// Receives until the line fails.
    async fn receive(&self) -> io::Result<()> {
        while self.read(|bytes| self.take(bytes)).await? {
            self.line.room().await;
        }
        // A client that has died must not pass for a script that has ended. It answers the probe with a reset.
        if self.line.waits_for_logon() {
            self.protocol.lock().probe();
            self.has_replies.notify_one();
            tokio::time::sleep(HALF_CLOSED_PROBE).await;
        }
        self.line.end_input();
        loop {
            if timeout(HALF_CLOSED_PROBE, self.has_sent.notified()).await.is_err() {
                self.protocol.lock().probe();
                self.has_replies.notify_one();
            }
        }
    }

    fn take(&self, bytes: &[u8]) {
        let mut protocol = self.protocol.lock();
        for event in protocol.receive(bytes) {
            match event {
                Event::Keys(keys) => self.line.feed(&keys),
                Event::Break => self.line.interrupt(),
                Event::Echo(on) => self.line.set_echo(on),
                Event::Resize { columns, rows } => self.line.resize(columns, rows),
                Event::TerminalType(name) => self.line.set_terminal_type(&name),
            }
        }
        if protocol.has_replies() {
            self.has_replies.notify_one();
        }
    }

    /// Hands the next bytes to `take`, or gives false at their end. No buffer is kept while waiting.
    async fn read(&self, take: impl Fn(&[u8])) -> io::Result<bool> {
        let attempt = || {
            let mut buffer = [0; READ_SIZE];
            let length = rustix::io::read(&self.stream, &mut buffer)?;
            take(&buffer[..length]);
            Ok(length > 0)
        };
        // Waiting for readiness takes no part in tokio's fairness, so a flood would otherwise keep the thread.
        tokio::task::consume_budget().await;
        self.stream.async_io(Interest::READABLE, attempt).await
    }

    async fn write(&self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            self.stream.writable().await?;
            match self.stream.try_write(bytes) {
                Ok(length) => bytes = &bytes[length..],
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                Err(error) => return Err(error),
            }
            tokio::task::consume_budget().await;
        }
        Ok(())
    }
}
