//! Open files and folders. What is written takes effect when it is closed.

use anyhow::{Result, anyhow, bail, ensure};
use russh_sftp::protocol::{OpenFlags, StatusCode};
use timeshare_accounts::Error;
use timeshare_spool::tape::image::Source;
use timeshare_spool::tape::library::{self, Image, Reel, Upload, Viewed};

use super::listing::Listing;
use super::node::Node;
use super::printout::Printout;
use super::reading::{Text, Tree};
use super::{denied, status_of};

pub enum Open {
    Folder(Listing),
    Text(Text),
    Printout(Box<Printout>),
    Reel(Box<(Reel, Image)>),
    Draft {
        text: Text,
        appends: bool,
        is_changed: bool,
    },
    /// A reel arrives under a name of its own, and takes its real one when it is whole.
    NewReel {
        upload: Box<Upload>,
        interim: String,
        length: u64,
    },
    /// A write has failed, so there is a gap in the upload.
    Spoilt(String),
}

/// `None` in the place of "no such file".
pub fn if_present<T>(found: Result<T>) -> Result<Option<T>> {
    match found {
        Err(error) if status_of(&error) == StatusCode::NoSuchFile => Ok(None),
        found => found.map(Some),
    }
}

impl Open {
    pub async fn file(tree: Tree<'_>, node: &Node, flags: OpenFlags) -> Result<Self> {
        let view = tree.view();
        if !flags.intersects(OpenFlags::WRITE | OpenFlags::APPEND) {
            return Ok(match node {
                Node::Printout { number, is_pdf } => {
                    Self::Printout(Box::new(Printout::open(tree, tree.job(*number).await?, *is_pdf).await?))
                }
                Node::Reel(name) => {
                    let reel = tree.reel(name).await?;
                    let image = reel.open(view).await?;
                    Self::Reel(Box::new((reel, image)))
                }
                _ => Self::Text(tree.text(node).await?),
            });
        }
        let check = |exists| match exists {
            true if flags.contains(OpenFlags::EXCLUDE) => Err(Error::AlreadyExists),
            false if !flags.contains(OpenFlags::CREATE) => Err(Error::NoSuchFile),
            _ => Ok(()),
        };
        if let Node::Reel(name) = node {
            let old = if_present(tree.reel(name).await)?;
            check(old.is_some())?;
            if old.is_some_and(|old| old.is_protected) {
                return Err(denied(format!("the reel {name} is write-protected")));
            }
            let interim = format!("UPLOAD-{:016X}", getrandom::u64().map_err(|error| anyhow!("{error}"))?);
            let (owner, quota) = (tree.workspace().owner().await?, tree.0.host().settings().tape.quota);
            let upload = Box::new(Upload::start(view, &owner, &interim, quota).await?);
            return Ok(Self::NewReel { upload, interim, length: 0 });
        }
        tree.check_writable(node).await?;
        let old = if_present(tree.text(node).await)?;
        check(old.is_some())?;
        let kept = old.filter(|_| !flags.contains(OpenFlags::TRUNCATE));
        let (appends, is_changed) = (flags.contains(OpenFlags::APPEND), kept.is_none());
        Ok(Self::Draft { text: kept.unwrap_or_else(|| tree.blank()), appends, is_changed })
    }

    pub fn is_upload(&self) -> bool {
        matches!(self, Self::Draft { .. } | Self::NewReel { .. })
    }

    /// The length, where it may differ from that of what is stored.
    pub fn length(&self) -> Option<u64> {
        match self {
            Self::Text(text) | Self::Draft { text, .. } => Some(text.length()),
            Self::NewReel { length, .. } => Some(*length),
            _ => None,
        }
    }

    pub async fn read(&mut self, tree: Tree<'_>, offset: u64, count: usize) -> Result<Vec<u8>> {
        match self {
            Self::Text(text) | Self::Draft { text, .. } => {
                let rest = &text.bytes[offset.min(text.length()) as usize..];
                Ok(rest[..count.min(rest.len())].into())
            }
            Self::Printout(printout) => printout.read(tree, offset, count).await,
            Self::Reel(open) => {
                let bytes = Viewed(&mut open.1, tree.view()).read(offset, count).await;
                open.0.check_unchanged(tree.view()).await?;
                Ok(bytes?)
            }
            _ => bail!("that is not open for reading"),
        }
    }

    pub async fn write(&mut self, tree: Tree<'_>, offset: u64, bytes: &[u8]) -> Result<()> {
        let written = match self {
            Self::Draft { text, appends, is_changed } => {
                *is_changed = true;
                text.write(if *appends { text.length() } else { offset }, bytes)
            }
            Self::NewReel { upload, length, .. } if offset == *length => {
                *length += bytes.len() as u64;
                upload.write(tree.view(), bytes).await.map_err(Into::into)
            }
            Self::NewReel { .. } => Err(anyhow!("a reel must be written in order, from its start")),
            Self::Spoilt(cause) => bail!("{cause}"),
            _ => bail!("that is not open for writing"),
        };
        written.inspect_err(|error| *self = Self::Spoilt(error.to_string()))
    }

    pub fn resize(&mut self, wanted: u64) -> Result<()> {
        let resized = match self {
            Self::Draft { text, is_changed, .. } => {
                *is_changed = true;
                text.resize(wanted)
            }
            Self::NewReel { length, .. } if *length == wanted => Ok(()),
            Self::NewReel { .. } => Err(anyhow!("a reel's length cannot be set")),
            Self::Spoilt(cause) => bail!("{cause}"),
            _ => bail!("that is not open for writing"),
        };
        resized.inspect_err(|error| *self = Self::Spoilt(error.to_string()))
    }

    /// Stores a draft as it stands, and leaves it open.
    pub async fn flush(&mut self, tree: Tree<'_>, node: &Node) -> Result<()> {
        ensure!(!matches!(self, Self::NewReel { .. }), "the reel is still being written");
        if let Self::Draft { text, is_changed: is_changed @ true, .. } = self {
            let mut copy = tree.blank();
            copy.write(0, &text.bytes)?;
            tree.store(node, copy).await?;
            *is_changed = false;
        }
        Ok(())
    }

    pub async fn close(self, tree: Tree<'_>, node: &Node) -> Result<()> {
        match (self, node) {
            (Self::Draft { text, is_changed: true, .. }, _) => tree.store(node, text).await,
            (Self::NewReel { upload, interim, .. }, Node::Reel(name)) => {
                let view = tree.view();
                if let Err(error) = upload.finish(view, false, false).await {
                    library::sweep(view).await?;
                    return Err(error.into());
                }
                let reel = library::find(view, &tree.workspace().owner().await?, &interim).await?.value;
                let renamed = reel.rename(view, name).await;
                if renamed.is_err() {
                    reel.remove(view).await?;
                }
                Ok(renamed?)
            }
            (Self::Spoilt(cause), _) => {
                if let Node::Reel(_) = node {
                    library::sweep(tree.view()).await?;
                }
                bail!("{cause}")
            }
            _ => Ok(()),
        }
    }
}
