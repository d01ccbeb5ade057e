//! SFTP. Its requests are answered by a session, so they take turns, memory and a port as any user's work does.
//!
//! russh-sftp gives only the packets: its own server would run on an I/O thread, and reads on after a broken frame.

mod requests;

use std::pin::Pin;
use std::sync::Arc;

use anyhow::{Result, ensure};
use bytes::{Buf, Bytes, BytesMut};
use russh_sftp::protocol::{Packet, StatusCode};
use timeshare_session::{Interrupt, Service, Session, Status, Task};
use timeshare_spool::tape;
use tokio::sync::{Mutex, mpsc};

use self::requests::Server;
use crate::tree::{admit, status_of};

/// The name of the subsystem.
pub const NAME: &str = "sftp";
/// The longest packet, as in OpenSSH.
const MAX_PACKET: usize = 256 << 10;
/// The pieces of input, and the replies, that may be on their way between the channel and the session.
const QUEUE: usize = 8;

type Work<'a> = Pin<Box<dyn Future<Output = Result<Status, Interrupt>> + Send + 'a>>;

/// The channel's ends of an SFTP session.
pub struct Pipes {
    pub input: mpsc::Sender<Vec<u8>>,
    pub replies: mpsc::Receiver<Bytes>,
}

/// The task of an SFTP session, and the way to it.
pub fn open() -> (Task, Pipes) {
    let ((input, pieces), (answers, replies)) = (mpsc::channel(QUEUE), mpsc::channel(QUEUE));
    (Task::Service(Arc::new(Sftp { pieces: Mutex::new(pieces), answers })), Pipes { input, replies })
}

/// The task that answers `scp -O`, if that is what sent this command.
pub fn old_scp(command: &[u8]) -> Option<Task> {
    let mut words = command.split(|&byte| byte == b' ');
    let is_scp = words.next() == Some(b"scp") && words.any(|word| word == b"-t" || word == b"-f");
    is_scp.then(|| Task::Service(Arc::new(OldScp)))
}

#[derive(Debug)]
struct OldScp;

impl Service for OldScp {
    fn run<'a>(&'a self, session: &'a mut Session) -> Work<'a> {
        const ADVICE: &str = "This host does not speak the old scp protocol. Use sftp, or scp without -O (before \
                              OpenSSH 9, scp -s).";
        Box::pin(async { session.complain(ADVICE).await.map(|()| Status::Refused) })
    }
}

#[derive(Debug)]
struct Sftp {
    pieces: Mutex<mpsc::Receiver<Vec<u8>>>,
    answers: mpsc::Sender<Bytes>,
}

impl Service for Sftp {
    fn run<'a>(&'a self, session: &'a mut Session) -> Work<'a> {
        Box::pin(async {
            let mut server = Server::new();
            let ended = self.converse(session, &mut server).await;
            if server.end()
                && let Err(error) = tape::library::sweep(session.workspace().view()).await
            {
                tracing::warn!(%error, "cannot remove a reel that did not arrive whole");
            }
            ended
        })
    }
}

impl Sftp {
    async fn converse(&self, session: &mut Session, server: &mut Server) -> Result<Status, Interrupt> {
        if let Err(error) = admit(session).await {
            return session.complain(&error.to_string()).await.map(|()| Status::Refused);
        }
        let mut input = BytesMut::new();
        loop {
            let mut frame = match session.unless_interrupted(self.frame(&mut input)).await? {
                Ok(Some(frame)) => frame,
                Ok(None) => return Ok(Status::Success),
                Err(error) => return session.complain(&error.to_string()).await.map(|()| Status::Failure),
            };
            session.checkpoint().await?;
            let id = frame.get(1..5).map_or(0, |mut id| id.get_u32());
            let answer = match Packet::try_from(&mut frame) {
                Ok(request) => server.answer(session, id, request).await,
                Err(_) => Ok(Packet::error(id, StatusCode::BadMessage)),
            };
            let reply = match answer {
                Ok(reply) => reply,
                Err(error) => {
                    let (code, cause) = (status_of(&error), format!("{error:#}"));
                    // OpenSSH shows only the status, but passes on the error stream.
                    if code != StatusCode::NoSuchFile && server.is_news(&cause) {
                        session.complain(&format!("timeshare: {cause}")).await?;
                    }
                    Packet::status(id, code, &cause, "en")
                }
            };
            session.settle().await?;
            let reply = Bytes::try_from(reply).map_err(|_| Interrupt::Hangup)?;
            session.unless_interrupted(self.answers.send(reply)).await?.map_err(|_| Interrupt::Hangup)?;
        }
    }

    /// The next packet, without its length, or `None` at the end of the input.
    async fn frame(&self, input: &mut BytesMut) -> Result<Option<Bytes>> {
        loop {
            if let Some(length) = input.get(..4).map(|mut length| length.get_u32() as usize) {
                ensure!((1..=MAX_PACKET).contains(&length), "An SFTP packet must have 1 to {MAX_PACKET} bytes.");
                if input.len() >= 4 + length {
                    input.advance(4);
                    return Ok(Some(input.split_to(length).freeze()));
                }
            }
            let Some(piece) = self.pieces.lock().await.recv().await else { return Ok(None) };
            input.extend_from_slice(&piece);
        }
    }
}
