//! Finding and reading what an account holds.

use std::ops::Bound;

use anyhow::{Result, anyhow, bail};
use timeshare_accounts::tables::View;
use timeshare_accounts::{Access, Error, FilePath, Workspace};
use timeshare_interp::Lease;
use timeshare_session::Session;
use timeshare_spool::tape::library::{self, Reel};

use super::node::{self, Node};
use super::{admit, denied, missing};
use crate::transfer::{names, text};

/// What it takes to change the master dictionary or to use tapes, as at TCL.
const PRIVILEGE: u8 = 1;
/// How many records are read at once.
const CHUNK: usize = 64;

/// An account, as one session sees it.
#[derive(Clone, Copy)]
pub struct Tree<'a>(pub &'a Session);

/// A file's text, charged to the session's memory.
pub struct Text {
    pub bytes: Vec<u8>,
    lease: Lease,
}

impl Text {
    pub fn resize(&mut self, length: u64) -> Result<()> {
        let length = usize::try_from(length)?;
        self.lease.shrink(self.bytes.len().saturating_sub(length));
        self.charge(length.saturating_sub(self.bytes.len()))?;
        self.bytes.resize(length, 0);
        Ok(())
    }

    pub fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let end = offset.saturating_add(bytes.len() as u64);
        self.resize(end.max(self.length()))?;
        self.bytes[offset as usize..end as usize].copy_from_slice(bytes);
        Ok(())
    }

    /// Charges for memory that is held for as long as the text.
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.lease.grow(bytes).map_err(|over| anyhow!("open files may hold {} bytes (session_memory)", over.limit))
    }

    pub fn length(&self) -> u64 {
        self.bytes.len() as u64
    }
}

impl<'a> Tree<'a> {
    pub fn workspace(self) -> &'a Workspace {
        self.0.workspace()
    }

    pub fn view(self) -> &'a View {
        self.workspace().view()
    }

    /// Lets other sessions run.
    pub async fn pause(self) -> Result<()> {
        self.0.checkpoint().await.map_err(|_| anyhow!("the session is ending"))
    }

    pub async fn is_privileged(self) -> Result<bool> {
        Ok(admit(self.0).await?.privilege >= PRIVILEGE)
    }

    pub async fn need_privilege(self, deed: &str) -> Result<()> {
        if self.is_privileged().await? {
            Ok(())
        } else {
            Err(denied(format!("{deed} needs privilege level {PRIVILEGE}")))
        }
    }

    /// A name in the root is a line-numbered file's, unless there is such a folder.
    pub async fn find(self, path: &str) -> Result<Node> {
        admit(self.0).await?;
        let node = Node::of(path)?;
        if let Node::Part(part) = &node {
            match self.workspace().open_items(part).await {
                Err(Error::NoSuchFile) if !part.is_master() => {
                    return Ok(Node::Saved(names::saved(node::steps(path).concat().as_bytes())?));
                }
                Err(Error::NoSuchFile) | Ok(_) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(node)
    }

    pub fn blank(self) -> Text {
        Text { bytes: Vec::new(), lease: self.0.budget().lease() }
    }

    /// An item or a line-numbered file, as export writes it.
    pub async fn text(self, node: &Node) -> Result<Text> {
        let (workspace, mut text) = (self.workspace(), self.blank());
        match node {
            Node::Item(part, id) => {
                let item = workspace.read_item(&workspace.open_items(part).await?, id).await?.ok_or_else(missing)?;
                text.write(0, &text::of_item(&item))?;
            }
            Node::Saved(saved) => {
                let file = match workspace.open(&FilePath::own(&saved.name), Access::Read).await {
                    Err(Error::HoldsItems | Error::BadName { .. }) => return Err(missing()),
                    opened => Some(opened?).filter(|file| file.kind() == saved.kind).ok_or_else(missing)?,
                };
                let mut from = Bound::Unbounded;
                while let records = workspace.scan(&file, from.as_ref().map(Vec::as_slice), CHUNK).await?
                    && !records.is_empty()
                {
                    for (key, value) in records {
                        let number = u32::from_be_bytes(key.as_slice().try_into()?);
                        text.write(text.length(), &text::of_record(saved.kind, number, &value))?;
                        from = Bound::Excluded(key);
                    }
                    self.pause().await?;
                }
            }
            _ => bail!("that is neither an item nor a line-numbered file"),
        }
        Ok(text)
    }

    pub async fn reel(self, name: &str) -> Result<Reel> {
        self.need_privilege("using reels").await?;
        Ok(library::find(self.view(), &self.workspace().owner().await?, name).await?.value)
    }
}
