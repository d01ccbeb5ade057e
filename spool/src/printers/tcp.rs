//! A network printer that takes each job on a connection of its own, as on port 9100.

use std::io;
use std::time::Duration;

use async_trait::async_trait;
use rustix::net::sockopt;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::{Device, Kind, Parcel};

const RAW_PORT: u16 = 9100;
const CONNECTING: Duration = Duration::from_secs(10);
/// How long a printer may take to close its end. One that is out of paper may take any time to read.
const CLOSING: Duration = Duration::from_secs(600);
/// The silence after which it is asked whether it is still there.
const KEEPALIVE: Duration = Duration::from_secs(30);

pub(super) const KIND: Kind = Kind {
    name: "tcp",
    target: with_port,
    eject: 1,
    open: |parcel| Box::pin(open(parcel)),
    is_atomic: false,
    is_direct: true,
};

struct Connection(TcpStream);

fn with_port(address: &str) -> io::Result<String> {
    match address.rsplit_once(':').filter(|_| !address.ends_with(']')) {
        None if !address.is_empty() => Ok(format!("{address}:{RAW_PORT}")),
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(address.into()),
        _ => Err(io::Error::other(format!("{address:?} is not HOST or HOST:PORT"))),
    }
}

async fn open(parcel: &Parcel<'_>) -> io::Result<Box<dyn Device>> {
    let stream = timeout(CONNECTING, TcpStream::connect(parcel.target)).await??;
    sockopt::set_socket_keepalive(&stream, true)?;
    sockopt::set_tcp_keepidle(&stream, KEEPALIVE)?;
    // A job that is given up must not go on coming out of the system's buffers.
    sockopt::set_socket_linger(&stream, Some(Duration::ZERO))?;
    Ok(Box::new(Connection(stream)))
}

#[async_trait]
impl Device for Connection {
    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        // What it says back is dropped, so that it never waits for us.
        let (mut said, mut to) = self.0.split();
        let mut nowhere = tokio::io::sink();
        tokio::select! {
            sent = to.write_all(bytes) => sent,
            heard = tokio::io::copy(&mut said, &mut nowhere) => {
                heard.and(Err(io::Error::other("it closed the connection")))
            }
        }
    }

    /// A printer that goes away with some of the job unread resets the connection.
    async fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.0.shutdown().await?;
        let closed = timeout(CLOSING, tokio::io::copy(&mut self.0, &mut tokio::io::sink())).await;
        closed.map_err(|_| io::Error::other("it never confirmed the end of the job"))??;
        sockopt::set_socket_linger(&self.0, None)?;
        self.0.take_error()?.map_or(Ok(()), Err)
    }
}
