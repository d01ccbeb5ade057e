//! The PROXY protocol, versions 1 and 2, by which a load balancer says whose connection it is passing on.

use std::net::SocketAddr;

use anyhow::{Context, Result, ensure};
use ppp::{v1, v2};
use tokio::io::{AsyncRead, AsyncReadExt};

/// The shortest header of either version.
const SHORTEST: usize = 15;
const LONGEST_LINE: usize = 107;

/// Reads the header and nothing after it. `None` is the proxy's own connection, such as a health check.
pub async fn client(stream: &mut (impl AsyncRead + Unpin)) -> Result<Option<SocketAddr>> {
    let mut header = vec![0; SHORTEST];
    stream.read_exact(&mut header).await.context("a trusted proxy sent no PROXY header")?;
    if header.starts_with(v2::PROTOCOL_PREFIX) {
        header.push(stream.read_u8().await?);
        header.resize(SHORTEST + 1 + usize::from(u16::from_be_bytes([header[14], header[15]])), 0);
        stream.read_exact(&mut header[SHORTEST + 1..]).await?;
        let header = v2::Header::try_from(&header[..])?;
        return Ok(match header.addresses {
            _ if header.command == v2::Command::Local => None,
            v2::Addresses::IPv4(pair) => Some((pair.source_address, pair.source_port).into()),
            v2::Addresses::IPv6(pair) => Some((pair.source_address, pair.source_port).into()),
            _ => None,
        });
    }
    while !header.ends_with(b"\r\n") {
        ensure!(header.starts_with(b"PROXY ") && header.len() < LONGEST_LINE, "a trusted proxy sent no PROXY header");
        header.push(stream.read_u8().await?);
    }
    Ok(match v1::Header::try_from(&header[..])?.addresses {
        v1::Addresses::Tcp4(pair) => Some((pair.source_address, pair.source_port).into()),
        v1::Addresses::Tcp6(pair) => Some((pair.source_address, pair.source_port).into()),
        v1::Addresses::Unknown => None,
    })
}
