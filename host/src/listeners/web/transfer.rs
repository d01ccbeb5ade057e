//! The work of a session that lists, reads or writes one of a browser user's files.

use std::pin::Pin;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use bytes::Bytes;
use russh_sftp::protocol::OpenFlags;
use serde_json::json;
use timeshare_session::terminal::User;
use timeshare_session::{Interrupt, Service, Session, Status};
use timeshare_spool::print::Job;
use tokio::sync::{Mutex, mpsc};

use super::tabs::Tab;
use crate::tree::{Listing, Node, Open, Tree, admit};

const PIECE: usize = 32 << 10;
/// A folder's listing ends once it has so many names.
const MOST_NAMES: usize = 2000;

pub struct Transfer {
    pub user: User,
    pub errand: Errand,
}

pub enum Errand {
    List {
        path: String,
        tab: Arc<Tab>,
    },
    Read {
        path: String,
    },
    /// `None` is the end of the file. Without it nothing is stored.
    Write {
        path: String,
        pieces: Mutex<mpsc::Receiver<Option<Bytes>>>,
    },
}

impl std::fmt::Debug for Transfer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Transfer")
    }
}

/// In a tied account, whose files are out of their reach, people see only the print jobs that they have made.
pub fn may_see(user: &User, job: &Job) -> bool {
    !user.identity.tied || user.identity.tied_sftp || job.logon == user.person.as_str()
}

fn ended(_: Interrupt) -> anyhow::Error {
    anyhow!("the transfer was interrupted")
}

impl Service for Transfer {
    fn run<'a>(
        &'a self,
        session: &'a mut Session,
    ) -> Pin<Box<dyn Future<Output = Result<Status, Interrupt>> + Send + 'a>> {
        Box::pin(async {
            let done = match &self.errand {
                Errand::List { path, tab } => self.list(session, path, tab).await,
                Errand::Read { path } => self.read(session, path).await,
                Errand::Write { path, pieces } => self.write(session, path, &mut *pieces.lock().await).await,
            };
            match done {
                Ok(()) => Ok(Status::Success),
                Err(error) => session.complain(&format!("{error:#}")).await.map(|()| Status::Failure),
            }
        })
    }
}

impl Transfer {
    /// A tie that has come with LOGTO holds too.
    async fn find(&self, session: &Session, path: &str) -> Result<Node> {
        let identity = &self.user.identity;
        ensure!(!identity.guest, "A guest has no file transfer.");
        ensure!(!identity.tied || identity.tied_sftp, "A tied account has no file transfer.");
        Tree(session).find(path).await
    }

    async fn list(&self, session: &mut Session, path: &str, tab: &Tab) -> Result<()> {
        let mut listing = Listing::open(Tree(session), self.find(session, path).await?).await?;
        let mut names = Vec::new();
        while names.len() < MOST_NAMES
            && let Some(entries) = listing.next(Tree(session)).await?
        {
            names.extend(entries.into_iter().filter(|(_, node)| *node != Node::Spool).map(|(name, node)| {
                let name = String::from_utf8_lossy(&name);
                let path = if path.is_empty() { name.to_string() } else { format!("{path}/{name}") };
                json!({ "name": name, "link": (!node.is_folder()).then(|| tab.link(&self.user, &path)), "path": path })
            }));
            Tree(session).pause().await?;
        }
        let answer = json!({ "cut": names.len() >= MOST_NAMES, "names": names });
        session.print(answer.to_string().as_bytes()).await.map_err(ended)
    }

    async fn read(&self, session: &mut Session, path: &str) -> Result<()> {
        let node = match Node::of(path) {
            Ok(node @ Node::Printout { number, .. }) if may_see(&self.user, &Tree(session).job(number).await?) => node,
            _ => self.find(session, path).await?,
        };
        let (mut open, mut offset) = (Open::file(Tree(session), &node, OpenFlags::READ).await?, 0);
        while let piece @ [_, ..] = &open.read(Tree(session), offset, PIECE).await?[..] {
            offset += piece.len() as u64;
            session.print(piece).await.map_err(ended)?;
        }
        Ok(())
    }

    async fn write(&self, session: &Session, path: &str, pieces: &mut mpsc::Receiver<Option<Bytes>>) -> Result<()> {
        let (tree, mut offset) = (Tree(session), 0);
        let written = async {
            let node = self.find(session, path).await?;
            let mut open = Open::file(tree, &node, OpenFlags::WRITE | OpenFlags::CREATE | OpenFlags::TRUNCATE).await?;
            while let Some(piece) =
                session.unless_interrupted(pieces.recv()).await.map_err(ended)?.context("it was cut short")?
            {
                open.write(tree, offset, &piece).await?;
                offset += piece.len() as u64;
                tree.pause().await?;
            }
            admit(session).await?;
            open.close(tree, &node).await
        };
        let written = written.await;
        pieces.close();
        if written.is_err() {
            timeshare_spool::tape::library::sweep(tree.view()).await?;
        }
        written
    }
}
