//! Changing an account, with the rights and under the locks of its user.

use std::collections::BTreeMap;
use std::io::Cursor;

use anyhow::{Result, anyhow, bail, ensure};
use timeshare_accounts::{
    Error, Existing, FileKind, FilePath, ItemFile, ItemPath, Level, Locking, NewFile, check_file_name, check_id,
    is_default_pointer,
};
use timeshare_spool::print::Action;

use super::node::{self, Node};
use super::reading::{Text, Tree};
use super::{denied, missing};
use crate::transfer::text::Lines;

/// The memory that a record takes on its way to the store, beyond its value.
const RECORD_OVERHEAD: usize = 128;

/// An item that no other session can change until this is dropped.
pub struct Claim<'a> {
    tree: Tree<'a>,
    file: ItemFile,
    id: &'a [u8],
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.tree.workspace().unlock(&self.file.lock_name(self.id));
    }
}

impl<'a> Tree<'a> {
    /// It does not wait, since every other request of the client would wait too.
    pub async fn claim(self, part: &ItemPath, id: &'a [u8]) -> Result<Claim<'a>> {
        check_id(id)?;
        let file = if part.is_master() {
            self.need_privilege("changing the master dictionary").await?;
            self.workspace().ensure_items(part).await?
        } else {
            self.workspace().open_items(part).await?
        };
        let locking = self.workspace().lock_item(&file, id, false).await?;
        ensure!(locking != Locking::Busy, "the item '{}' of {part} is locked by another session", id.escape_ascii());
        Ok(Claim { tree: self, file, id })
    }

    /// Refuses at once what [`Self::store`] would only refuse after the upload.
    pub async fn check_writable(self, node: &Node) -> Result<()> {
        match node {
            Node::Item(part, id) => self.claim(part, id).await.map(drop),
            Node::Saved(saved) => Ok(check_file_name(&saved.name)?),
            _ => Err(denied("only an item, a line-numbered file or a reel can be written")),
        }
    }

    /// Replaces an item or a line-numbered file, whole or not at all.
    pub async fn store(self, node: &Node, mut text: Text) -> Result<()> {
        let bytes = Cursor::new(std::mem::take(&mut text.bytes));
        let mut lines = self.0.offload(|| Lines::new(bytes)).await?;
        match node {
            Node::Item(part, id) => {
                let item = self.0.offload(|| lines.item()).await?;
                let claim = self.claim(part, id).await?;
                self.workspace().write_item(&claim.file, id, &item).await?;
            }
            Node::Saved(saved) => {
                let mut records = BTreeMap::new();
                while let Some((key, value)) = lines.record(saved.kind)? {
                    text.charge(RECORD_OVERHEAD)?;
                    ensure!(records.insert(key, value).is_none(), "{} has the key {key} twice", saved.name);
                    self.pause().await?;
                }
                let records = records.into_iter().map(|(key, value)| (key.to_be_bytes().into(), value)).collect();
                let new = NewFile { kind: saved.kind, password: None, existing: Existing::Replace { password: None } };
                self.workspace().create(&saved.name, new, records).await?;
            }
            _ => self.check_writable(node).await?,
        }
        Ok(())
    }

    pub async fn remove(self, node: &Node) -> Result<()> {
        let workspace = self.workspace();
        match node {
            Node::Item(part, id) => {
                let claim = self.claim(part, id).await?;
                workspace.read_item(&claim.file, id).await?.ok_or_else(missing)?;
                workspace.delete_item(&claim.file, id).await?;
            }
            Node::Saved(saved) => {
                let files = workspace.catalog(None).await?;
                let is_it = |name: &str, kind: FileKind| name == saved.name && kind == saved.kind;
                files.iter().find(|file| is_it(&file.name, file.kind)).ok_or_else(missing)?;
                workspace.remove(&FilePath::own(&saved.name)).await?;
            }
            Node::Reel(name) => self.reel(name).await?.remove(self.view()).await?,
            Node::Printout { number, .. } => {
                self.job(*number).await?;
                self.0.host().spooler().act(self.view(), *number, Action::Delete).await?;
            }
            _ => bail!("that is a folder"),
        }
        Ok(())
    }

    /// Whatever has the new name is replaced whole, and only then does the old name go.
    pub async fn rename(self, from: &Node, to: &Node) -> Result<()> {
        match (from, to) {
            (Node::Reel(from), Node::Reel(to)) => Ok(self.reel(from).await?.rename(self.view(), to).await?),
            (Node::Item(..) | Node::Saved(_), Node::Item(..) | Node::Saved(_)) => {
                let _claim = match from {
                    Node::Item(part, id) => Some(self.claim(part, id).await?),
                    _ => None,
                };
                self.store(to, self.text(from).await?).await?;
                let is_same = match (from, to) {
                    (Node::Saved(from), Node::Saved(to)) => from.name == to.name,
                    (Node::Item(one, from), Node::Item(other, to)) if one.is_master() && other.is_master() => {
                        from == to
                    }
                    _ => from == to,
                };
                if is_same { Ok(()) } else { self.remove(from).await }
            }
            _ => Err(denied("only an item or a line-numbered file can be renamed, or a reel as another reel")),
        }
    }

    pub async fn make_folder(self, path: &str) -> Result<()> {
        let part = match (self.find(path).await?, Node::of(path)?) {
            // An empty dictionary is not listed, so a client may well ask for it.
            (Node::Part(part), _) if part.level == Level::Dictionary && self.is_empty(&part).await? => return Ok(()),
            (found, _) if found.is_folder() => return Err(Error::AlreadyExists.into()),
            (_, Node::Part(part)) if !node::steps(path).concat().starts_with('.') => part,
            _ => return Err(denied("a folder must be at the top, and its name may not start with a dot")),
        };
        self.need_privilege("making a file").await?;
        Ok(self.workspace().ensure_items(&part).await.map(drop)?)
    }

    /// A file goes with the last of its parts that holds anything.
    pub async fn remove_folder(self, node: &Node) -> Result<()> {
        let Node::Part(part) = node else {
            return Err(if node.is_folder() { denied("that folder cannot be removed") } else { missing() });
        };
        self.need_privilege("deleting a file").await?;
        ensure!(self.is_empty(part).await?, "{part} is not empty");
        if part.level != Level::Dictionary {
            self.workspace().delete_empty_items(part).await?;
        }
        match self.workspace().delete_empty_items(&ItemPath::dictionary(&part.file)).await {
            Err(Error::NotEmpty) => Ok(()),
            deleted => Ok(deleted?),
        }
    }

    /// The files or sections that a part has pointers to.
    pub async fn children(self, part: &ItemPath) -> Result<Vec<String>> {
        if part.level != Level::Dictionary && !part.is_master() {
            return Ok(Vec::new());
        }
        let mut files = self.workspace().item_files(None).await?.into_iter();
        if part.is_master() {
            return Ok(files.map(|file| file.name).collect());
        }
        files.find(|file| file.name == part.file).map(|file| file.sections).ok_or_else(|| anyhow!(Error::NoSuchFile))
    }

    async fn is_empty(self, part: &ItemPath) -> Result<bool> {
        self.holds_only(part, &self.children(part).await?).await
    }

    /// Whether a part has nothing but the pointers that its `children` would be given anyway.
    pub async fn holds_only(self, part: &ItemPath, children: &[String]) -> Result<bool> {
        let file = self.workspace().open_items(part).await?;
        for id in self.workspace().item_ids(&file, None, children.len() + 1).await? {
            if !self.is_implied(&file, &id, children).await? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether an item is such a pointer.
    pub async fn is_implied(self, file: &ItemFile, id: &[u8], children: &[String]) -> Result<bool> {
        Ok(children.binary_search_by(|child| child.as_bytes().cmp(id)).is_ok()
            && self.workspace().read_item(file, id).await?.is_some_and(|item| is_default_pointer(&item)))
    }
}
