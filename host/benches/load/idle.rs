//! What sessions cost while nobody types.

use std::time::Duration;

use anyhow::{Context, Result};
use futures_util::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;

use crate::crowd::by_turns;
use crate::site::Site;
use crate::terminal::{PROMPT, Terminal};
use crate::verdict;

/// The kB for each session, and the percentage of a core for all.
struct Goal(f64, Option<f64>);

const SSH_GOAL: Goal = Goal(100.0, Some(1.0));
const TELNET_GOAL: Goal = Goal(64.0, Some(1.0));
/// Its CPU time is that of its heartbeats, which proxies need.
const BROWSER_GOAL: Goal = Goal(100.0, None);
/// The kernel probes telnet's lines, so the host has no timer of theirs to wait for.
const TELNET_PERIOD: Duration = Duration::from_secs(3);
/// It takes in one heartbeat of each.
const BROWSER_PERIOD: Duration = Duration::from_secs(20);

/// Watches the `users` who have logged on since the host's memory was `empty`.
pub async fn ssh(site: &Site, users: usize, empty: f64, period: Duration) -> Result<bool> {
    watch("SSH", site, users, empty, period, SSH_GOAL).await
}

/// The users are guests, each with an account of its own, since hashing so many passwords would take minutes.
pub async fn telnet(users: usize) -> Result<bool> {
    const DO_ECHO_AND_SUPPRESS_GO_AHEAD: &[u8] = b"\xff\xfd\x01\xff\xfd\x03";
    let site = Site::start(users).await?;
    let (address, empty) = (site.telnet, site.process().memory()?);
    let log_on = |_| async move {
        let mut terminal = Terminal::tcp(address).await?;
        terminal.send(DO_ECHO_AND_SUPPRESS_GO_AHEAD).await?;
        terminal.expect("LOGON PLEASE:").await?;
        terminal.exchange("GUEST\r", PROMPT).await?;
        terminal.exchange("TIME\r", PROMPT).await?;
        Ok(terminal)
    };
    let _crowd = by_turns((0..users).map(log_on)).await?;
    watch("telnet", &site, users, empty, TELNET_PERIOD, TELNET_GOAL).await
}

/// These too are guests.
pub async fn browser(users: usize) -> Result<bool> {
    let site = Site::start(users).await?;
    let (address, empty) = (site.web, site.process().memory()?);
    let log_on = |_| async move {
        let config = Some(WebSocketConfig::default().read_buffer_size(1024));
        let (url, stream) = (format!("ws://{address}/terminal"), TcpStream::connect(address).await?);
        let (mut socket, _) = tokio_tungstenite::client_async_with_config(url, stream, config).await?;
        socket.send(Message::text(r#"{"hello":{"size":{"columns":80,"rows":24}}}"#)).await?;
        socket.send(Message::binary("GUEST\rTIME\r")).await?;
        while !socket.next().await.context("the host hung up")??.to_text()?.contains(">TIME") {}
        Ok(socket)
    };
    let _crowd = by_turns((0..users).map(log_on)).await?;
    // The screens come to rest.
    tokio::time::sleep(Duration::from_secs(3)).await;
    watch("browser", &site, users, empty, BROWSER_PERIOD, BROWSER_GOAL).await
}

async fn watch(way: &str, site: &Site, users: usize, empty: f64, period: Duration, goal: Goal) -> Result<bool> {
    // The store finishes with the logons first.
    tokio::time::sleep(Duration::from_secs(1)).await;
    let load = site.process().load(period).await?;
    let full = site.process().memory()?;
    let each = (full - empty) / users as f64;
    println!("{users} idle {way} sessions, over {period:?}.\n");
    println!("{:32}{:10.1}", "the host without them, MB", empty / 1000.0);
    println!("{:32}{:10.1}", "with them, MB", full / 1000.0);
    println!("{:32}{each:10.1}", "each, kB");
    println!("{:32}{load:10.2}", "CPU in all, % of a core");
    let Goal(most_memory, most_load) = goal;
    let of_load = most_load.map(|most| format!(", and under {most}% of a core")).unwrap_or_default();
    let met = each < most_memory && most_load.is_none_or(|most| load < most);
    Ok(verdict(met, &format!("under {most_memory} kB each{of_load}")))
}
