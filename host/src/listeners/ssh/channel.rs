//! One channel, and the session on it.

use std::sync::{Arc, OnceLock};

use russh::server::Msg;
use russh::{Channel, ChannelMsg, ChannelReadHalf, ChannelWriteHalf, Sig};
use timeshare_accounts::Identity;
use timeshare_session::terminal::{self, Line, Mode, Output, Size, TerminalSetup};
use timeshare_session::{Host, Start, Status, Task};
use timeshare_spool::code_page::CodePage;
use tokio::sync::mpsc;
use tracing::warn;

use super::sftp::{self, Pipes};
use super::spool::{Overflow, Spool};

/// SSH's number for standard error.
const STANDARD_ERROR: u32 = 1;

/// Serves a channel until it is closed.
pub async fn serve(
    channel: Channel<Msg>,
    host: Arc<Host>,
    identity: Identity,
    peer: String,
    spool: Spool,
    code_page: CodePage,
) {
    let (requests, client) = channel.split();
    let overflow = OnceLock::new();
    let mut input = Input { requests, spool, overflow: &overflow };
    let Some((setup, task, pipes)) = input.opening(&peer).await else { return };
    let (packets, replies) = pipes.map(|Pipes { input, replies }| (input, replies)).unzip();
    let (tty, logon) = (setup.tty, identity.logon.clone());
    let (terminal, line) = terminal::open(setup);
    if tty {
        line.set_coding(code_page, None);
    }
    if overflow.get().is_some() {
        line.hang_up();
    }
    let session = host.start(terminal, Start { identity: Some(identity), task, stop_on_error: false });

    let deliver = async {
        let answer = async {
            let Some(mut replies) = replies else { return Ok(()) };
            while let Some(reply) = replies.recv().await {
                client.data_bytes(reply).await?;
            }
            Ok(())
        };
        tokio::try_join!(transmit(&line, &client), answer)?;
        let mut status = session.await;
        if let Some(Overflow { limit }) = overflow.get() {
            warn!(%logon, peer, limit, "session ended: input_spool is full");
            let text = format!("timeshare: stopped, because over {limit} bytes of input were waiting (input_spool)\n");
            client.extended_data_bytes(STANDARD_ERROR, text).await?;
            status = status.max(Status::Failure);
        }
        client.exit_status(status.code().into()).await?;
        client.eof().await?;
        client.close().await
    };
    let listen = async {
        match packets {
            Some(packets) => input.pass(&line, packets).await,
            None => input.relay(&line, tty).await,
        }
    };
    tokio::select! {
        _ = deliver => {}
        () = listen => {}
    }
    line.disconnect();
}

/// Sends the session's output as fast as the client takes it.
async fn transmit(line: &Line, client: &ChannelWriteHalf<Msg>) -> Result<(), russh::Error> {
    while let Some(output) = line.output().await {
        match output {
            Output::Data(bytes) => client.data_bytes(bytes).await?,
            Output::Error(bytes) => client.extended_data_bytes(STANDARD_ERROR, bytes).await?,
        }
    }
    Ok(())
}

struct Input<'a> {
    requests: ChannelReadHalf,
    spool: Spool,
    /// Set once input has been lost, after which none is taken.
    overflow: &'a OnceLock<Overflow>,
}

impl Input<'_> {
    /// Reads requests up to the one that starts a session.
    async fn opening(&mut self, peer: &str) -> Option<(TerminalSetup, Task, Option<Pipes>)> {
        let mut pty: Option<TerminalSetup> = None;
        let (mode, task) = loop {
            match self.requests.wait().await? {
                ChannelMsg::RequestPty { term, col_width, row_height, .. } => {
                    let size = Size::new(cells(col_width), cells(row_height));
                    pty = Some(TerminalSetup {
                        size,
                        terminal_type: term,
                        ..TerminalSetup::new(Mode::Interactive, peer)
                    });
                }
                ChannelMsg::WindowChange { col_width, row_height, .. } => {
                    pty.iter_mut().for_each(|pty| pty.size = Size::new(cells(col_width), cells(row_height)));
                }
                ChannelMsg::RequestShell { .. } => break (Mode::Job, Task::Converse),
                ChannelMsg::Exec { command, .. } => {
                    break (Mode::Command, sftp::old_scp(&command).unwrap_or(Task::Command(command)));
                }
                ChannelMsg::RequestSubsystem { name, .. } if name == sftp::NAME => {
                    let (task, pipes) = sftp::open();
                    let setup = TerminalSetup::new(Mode::Command, peer.replacen("ssh", sftp::NAME, 1));
                    return Some((setup, task, Some(pipes)));
                }
                ChannelMsg::Data { data } => self.keep(&data),
                ChannelMsg::Eof => self.spool.end(),
                _ => {}
            }
        };
        let setup = match pty {
            Some(pty) if mode == Mode::Command => TerminalSetup { mode, ..pty },
            Some(pty) => pty,
            None => TerminalSetup::new(mode, peer),
        };
        Some((setup, task, None))
    }

    /// Passes input to the terminal until the channel closes. It never waits for anything but the next request.
    async fn relay(&mut self, line: &Line, tty: bool) {
        loop {
            // Keys are never held back, since one of them may be Ctrl-C. The terminal has its own limit for them.
            while tty && self.spool.is_waiting() {
                self.spool.feed(line);
            }
            let request = tokio::select! {
                biased;
                () = line.room(), if self.spool.is_waiting() => {
                    self.spool.feed(line);
                    continue;
                }
                request = self.requests.wait() => request,
            };
            match request {
                Some(ChannelMsg::Data { data }) => self.keep_or_hang_up(&data, line),
                Some(ChannelMsg::Eof) => self.spool.end(),
                Some(ChannelMsg::WindowChange { col_width, row_height, .. }) => {
                    line.resize(cells(col_width), cells(row_height));
                }
                Some(ChannelMsg::Signal { signal: Sig::INT }) => {
                    line.interrupt();
                    // BREAK drops waiting input, and a job must not carry on from the far side of a gap.
                    if !tty {
                        self.spool.discard();
                        line.end_input();
                    }
                }
                Some(ChannelMsg::Signal { signal: Sig::HUP | Sig::TERM | Sig::QUIT | Sig::KILL }) => line.hang_up(),
                Some(ChannelMsg::Close) | None => return,
                Some(_) => {}
            }
        }
    }

    /// As [`Self::relay`], for a subsystem, whose input is not a terminal's.
    async fn pass(&mut self, line: &Line, packets: mpsc::Sender<Vec<u8>>) {
        let mut packets = Some(packets);
        loop {
            let room = async { packets.clone()?.reserve_owned().await.ok() };
            let request = tokio::select! {
                biased;
                Some(room) = room, if self.spool.is_waiting() => {
                    match self.spool.take() {
                        Some(piece) => _ = room.send(piece),
                        None => packets = None,
                    }
                    continue;
                }
                request = self.requests.wait() => request,
            };
            match request {
                Some(ChannelMsg::Data { data }) => self.keep_or_hang_up(&data, line),
                Some(ChannelMsg::Eof) => self.spool.end(),
                Some(ChannelMsg::Close) | None => return,
                Some(_) => {}
            }
        }
    }

    fn keep_or_hang_up(&mut self, data: &[u8], line: &Line) {
        self.keep(data);
        if self.overflow.get().is_some() {
            line.hang_up();
        }
    }

    fn keep(&mut self, data: &[u8]) {
        if self.overflow.get().is_none()
            && let Err(overflow) = self.spool.push(data)
        {
            self.spool.discard();
            let _ = self.overflow.set(overflow);
        }
    }
}

fn cells(count: u32) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}
