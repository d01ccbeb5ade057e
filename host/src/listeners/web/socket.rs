//! A terminal on a WebSocket. Keys come as binary messages; all else, in both directions, is JSON.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use axum::Extension;
use axum::extract::WebSocketUpgrade;
use axum::extract::ws::{Message, WebSocket};
use axum::response::Response;
use serde::{Deserialize, Serialize};
use timeshare_session::terminal::{self, Line, Mode, Output, Size, TerminalSetup};
use timeshare_session::{Start, Task};
use tokio::time::{Instant, sleep, sleep_until, timeout};

use super::display::{Display, Frame};
use super::guard::Client;
use super::tabs::Tab;
use super::{DEADLINE, News, Site, Visit};
use crate::listeners::Place;

const LARGEST_MESSAGE: usize = 64 << 10;
const LARGEST_SCREEN: Size = Size { columns: 250, rows: 100 };
/// The page is sent something this often, so that it and any proxy can tell that the line is alive.
const HEARTBEAT: Duration = Duration::from_secs(20);
/// A screen that has not changed for this long gives up its model.
const REST: Duration = Duration::from_secs(2);
/// The pause for each byte of output and for each row that scrolls away, so that a flood stalls neither end.
const BYTE_TIME: Duration = Duration::from_micros(2);
const ROW_TIME: Duration = Duration::from_micros(300);
const RESIZE_TIME: Duration = Duration::from_millis(20);

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Heard {
    /// The first message. A token asks for the terminal that the tab had.
    Hello {
        token: Option<String>,
        size: Size,
    },
    Resize(Size),
    Break,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Said {
    Welcome {
        token: String,
    },
    Frame(Frame),
    /// The account that the session is in, whenever that changes.
    Account(Option<String>),
    /// The line is over, and the page is not to come back by itself.
    End(String),
    Heartbeat(()),
}

pub async fn open(
    Extension(visit): Extension<Visit>,
    Extension(client): Extension<Client>,
    upgrade: WebSocketUpgrade,
) -> Response {
    let upgrade = upgrade.read_buffer_size(512).write_buffer_size(0);
    let upgrade = upgrade.max_message_size(LARGEST_MESSAGE).max_frame_size(LARGEST_MESSAGE);
    upgrade.on_upgrade(async move |socket| _ = visit.news.send(News::Socket(Box::new(socket), client.0)))
}

async fn say(socket: &mut WebSocket, said: Said) -> Result<()> {
    Ok(socket.send(Message::text(serde_json::to_string(&said)?)).await?)
}

fn bounded(Size { columns, rows }: Size) -> Size {
    Size { columns: columns.clamp(2, LARGEST_SCREEN.columns), rows: rows.clamp(2, LARGEST_SCREEN.rows) }
}

/// `place` is that of `peer`, which is a proxy if it is not the `client`.
pub async fn serve(
    site: &Site,
    mut socket: WebSocket,
    peer: SocketAddr,
    client: SocketAddr,
    place: &Place,
) -> Result<()> {
    let own = match client == peer {
        true => None,
        false => match site.door.enter(client.ip()).await {
            Ok(own) => Some(own).inspect(|_| place.log_on()),
            Err(refusal) => return say(&mut socket, Said::End(refusal.to_string())).await,
        },
    };
    let place = own.as_ref().unwrap_or(place);
    let hello = timeout(DEADLINE, socket.recv()).await?.context("it said nothing")??;
    let Ok(Heard::Hello { token, size }) = serde_json::from_slice(&hello.into_data()) else {
        bail!("it said no hello")
    };
    let size = bounded(size);
    let mut known = token.and_then(|token| site.tabs.by_token(&token));
    loop {
        let is_back = known.is_some();
        let tab = known.take().unwrap_or_else(|| start(site, size, client));
        tab.arrivals.send_replace(());
        let (mut arrivals, turn) = (tab.arrivals.subscribe(), tab.turn.lock().await);
        tab.line.resize(size.columns, size.rows);
        if is_back && !tab.line.reconnect() {
            tab.line.hang_up();
            continue;
        }
        let logon = async {
            tokio::select! {
                () = tab.line.admitted() => place.log_on(),
                () = place.evicted() => return,
            }
            std::future::pending().await
        };
        // The line is dropped even if this future is, as when the connection must give way.
        let leaving = Leaving { tab: tab.clone(), grace: site.grace, arrivals: arrivals.clone() };
        let why = tokio::select! {
            result = converse(&mut socket, &tab, size) => result.map(|()| "The session has left this terminal.")?,
            _ = arrivals.changed() => "The session has moved to another tab.",
            () = logon => "Too many are waiting to log on.",
        };
        drop((leaving, turn));
        say(&mut socket, Said::End(why.into())).await?;
        return Ok(socket.send(Message::Close(None)).await?);
    }
}

struct Leaving {
    tab: Arc<Tab>,
    grace: Duration,
    arrivals: tokio::sync::watch::Receiver<()>,
}

impl Drop for Leaving {
    fn drop(&mut self) {
        if !self.arrivals.has_changed().unwrap_or_default() {
            self.tab.clone().leave(self.arrivals.clone(), self.grace);
        }
    }
}

fn start(site: &Site, size: Size, client: SocketAddr) -> Arc<Tab> {
    let setup = TerminalSetup::new(Mode::Interactive, format!("web {client}"));
    let (terminal, line) = terminal::open(TerminalSetup { size, terminal_type: "xterm".into(), ..setup });
    line.expect_return();
    // The session may outlast the connection.
    drop(site.host.start(terminal, Start { identity: None, task: Task::Converse, stop_on_error: false }));
    site.tabs.add(line)
}

/// Carries the terminal until the session has left it. An error is the line's.
async fn converse(socket: &mut WebSocket, tab: &Tab, size: Size) -> Result<()> {
    let (line, mut display, mut account) = (&tab.line, Display::new(size), None);
    say(socket, Said::Welcome { token: tab.token() }).await?;
    say(socket, Said::Frame(display.show(b""))).await?;
    let mut ready_at = Instant::now();
    loop {
        let output = async {
            if ready_at > Instant::now() + Duration::from_millis(1) {
                sleep_until(ready_at).await;
            }
            line.output().await
        };
        let message = async {
            line.room().await;
            socket.recv().await
        };
        let said = tokio::select! {
            message = message => match hear(line, message.context("it has closed")??)? {
                Some(size) => {
                    // A client that resizes without end gets no more of this thread than one that types.
                    sleep(RESIZE_TIME).await;
                    Said::Frame(display.resize(size))
                }
                None => continue,
            },
            output = output => {
                let Some(Output::Data(bytes) | Output::Error(bytes)) = output else { return Ok(()) };
                let frame = display.show(&bytes);
                ready_at = Instant::now() + BYTE_TIME * bytes.len() as u32 + ROW_TIME * frame.history.len() as u32;
                Said::Frame(frame)
            }
            () = sleep(if display.is_at_rest() { HEARTBEAT } else { REST }) => {
                display.rest();
                Said::Heartbeat(())
            }
        };
        say(socket, said).await?;
        let now = line.user().map(|user| user.identity.account.to_string());
        if now != account {
            account.clone_from(&now);
            say(socket, Said::Account(now)).await?;
        }
    }
}

/// Gives the screen's size, if that is what has changed.
fn hear(line: &Line, message: Message) -> Result<Option<Size>> {
    match message {
        Message::Binary(keys) => line.feed(&keys),
        Message::Text(text) => match serde_json::from_str(&text).ok().context("it was not understood")? {
            Heard::Resize(size) => {
                let size = bounded(size);
                line.resize(size.columns, size.rows);
                return Ok(Some(size));
            }
            Heard::Break => line.interrupt(),
            Heard::Hello { .. } => {}
        },
        Message::Close(_) => bail!("it has closed"),
        Message::Ping(_) | Message::Pong(_) => {}
    }
    Ok(None)
}
