//! The answer to each request of SFTP version 3.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use russh_sftp::protocol::{Attrs, Data, File, FileAttributes, Handle, Name, OpenFlags, Packet, StatusCode, Version};
use timeshare_accounts::Error;
use timeshare_session::Session;

use super::MAX_PACKET;
use crate::tree::{Listing, Node, Open, Printout, Tree, admit, if_present, node};

const MAX_HANDLES: usize = 64;
/// The most lengths of printouts that are remembered.
const MAX_LENGTHS: usize = 4096;
const POSIX_RENAME: &str = "posix-rename@openssh.com";
const FOLDER: u32 = 0o040_755;
const WRITABLE: u32 = 0o100_644;
const READ_ONLY: u32 = 0o100_444;
const CLOSED: u32 = 0o100_000;

/// What one client has open.
pub struct Server {
    handles: HashMap<String, (Node, Open)>,
    opened: u64,
    lengths: HashMap<(u64, bool), u64>,
    /// The store keeps no time for a file, so each has this one: an editor must not see it change.
    began: u32,
    last_cause: String,
}

impl Server {
    pub fn new() -> Self {
        let began = jiff::Timestamp::now().as_second() as u32;
        Self { handles: HashMap::new(), opened: 0, lengths: HashMap::new(), began, last_cause: String::new() }
    }

    /// Drops what is still open, and says whether a reel was among it.
    pub fn end(self) -> bool {
        self.handles.values().any(|(node, _)| matches!(node, Node::Reel(_)))
    }

    /// Whether a failure differs from the one before. Each write that was on its way fails alike.
    pub fn is_news(&mut self, cause: &str) -> bool {
        std::mem::replace(&mut self.last_cause, cause.into()) != cause
    }

    pub async fn answer(&mut self, session: &Session, id: u32, request: Packet) -> Result<Packet> {
        let tree = Tree(session);
        match request {
            Packet::Init(_) => {
                return Ok(Version { version: 3, extensions: [(POSIX_RENAME.into(), "1".into())].into() }.into());
            }
            Packet::RealPath(request) => {
                let path = format!("/{}", node::steps(&request.path).join("/"));
                return Ok(Name { id, files: vec![File::dummy(path)] }.into());
            }
            Packet::Stat(request) => return self.stat(tree, id, &request.path).await,
            Packet::Lstat(request) => return self.stat(tree, id, &request.path).await,
            Packet::Fstat(request) => {
                let (node, open) = self.handle(&request.handle)?;
                let (node, length) = (node.clone(), open.length());
                return Ok(Attrs { id, attrs: self.attributes(tree, &node, length).await? }.into());
            }
            Packet::Open(request) => {
                let node = tree.find(&request.filename).await?;
                let open = Open::file(tree, &node, request.pflags).await?;
                return self.keep(id, node, open);
            }
            Packet::OpenDir(request) => {
                let node = tree.find(&request.path).await?;
                let listing = Listing::open(tree, node.clone()).await?;
                return self.keep(id, node, Open::Folder(listing));
            }
            Packet::ReadDir(request) => return self.list(tree, id, &request.handle).await,
            Packet::Read(request) => {
                let count = (request.len as usize).min(MAX_PACKET - 1024);
                let data = self.handle(&request.handle)?.1.read(tree, request.offset, count).await?;
                return Ok(if data.is_empty() { Packet::error(id, StatusCode::Eof) } else { Data { id, data }.into() });
            }
            Packet::Write(request) => {
                self.handle(&request.handle)?.1.write(tree, request.offset, &request.data).await?
            }
            Packet::Close(request) => {
                let (node, open) = self.handles.remove(&request.handle).context("that handle is not open")?;
                if open.is_upload() {
                    admit(session).await?;
                }
                open.close(tree, &node).await?;
            }
            Packet::FSetStat(request) => {
                let (_, open) = self.handle(&request.handle)?;
                request.attrs.size.map_or(Ok(()), |size| open.resize(size))?;
            }
            Packet::SetStat(request) => self.set_size(tree, &request.path, request.attrs.size).await?,
            Packet::Remove(request) => {
                let node = tree.find(&request.filename).await?;
                let draft = self.upload(&node).map(|open| *open = Open::Text(tree.blank()));
                if_present(tree.remove(&node).await)?.or(draft).ok_or(Error::NoSuchFile)?;
            }
            Packet::MkDir(request) => tree.make_folder(&request.path).await?,
            Packet::RmDir(request) => tree.remove_folder(&tree.find(&request.path).await?).await?,
            Packet::Rename(request) => self.rename(tree, &request.oldpath, &request.newpath).await?,
            Packet::Extended(request) if request.request == POSIX_RENAME => {
                let (from, to): (String, String) = russh_sftp::de::from_bytes(&mut Bytes::from(request.data))?;
                self.rename(tree, &from, &to).await?;
            }
            _ => return Ok(Packet::error(id, StatusCode::OpUnsupported)),
        }
        Ok(Packet::error(id, StatusCode::Ok))
    }

    fn keep(&mut self, id: u32, node: Node, open: Open) -> Result<Packet> {
        ensure!(self.handles.len() < MAX_HANDLES, "no more than {MAX_HANDLES} files and folders may be open");
        self.opened += 1;
        self.handles.insert(self.opened.to_string(), (node, open));
        Ok(Handle { id, handle: self.opened.to_string() }.into())
    }

    fn handle(&mut self, handle: &str) -> Result<&mut (Node, Open)> {
        self.handles.get_mut(handle).context("that handle is not open")
    }

    /// A client that mounts the account expects a path to lead to what it is still writing there.
    fn upload(&mut self, node: &Node) -> Option<&mut Open> {
        self.handles.values_mut().find(|(place, open)| place == node && open.is_upload()).map(|(_, open)| open)
    }

    async fn stat(&mut self, tree: Tree<'_>, id: u32, path: &str) -> Result<Packet> {
        let node = tree.find(path).await?;
        let length = self.upload(&node).and_then(|open| open.length());
        Ok(Attrs { id, attrs: self.attributes(tree, &node, length).await? }.into())
    }

    /// Modes, owners and times are accepted, and not kept.
    async fn set_size(&mut self, tree: Tree<'_>, path: &str, size: Option<u64>) -> Result<()> {
        let node = tree.find(path).await?;
        match (self.upload(&node), size) {
            (Some(open), size) => size.map_or(Ok(()), |size| open.resize(size)),
            (None, None) => self.attributes(tree, &node, None).await.map(drop),
            (None, Some(size)) => {
                ensure!(!matches!(node, Node::Reel(_)), "a reel's length cannot be set");
                let mut open = Open::file(tree, &node, OpenFlags::WRITE).await?;
                open.resize(size)?;
                open.close(tree, &node).await
            }
        }
    }

    async fn rename(&mut self, tree: Tree<'_>, from: &str, to: &str) -> Result<()> {
        let (from, to) = (tree.find(from).await?, tree.find(to).await?);
        if let Some(open) = self.upload(&from) {
            open.flush(tree, &from).await?;
        }
        tree.rename(&from, &to).await?;
        self.handles.values_mut().filter(|(node, _)| *node == from).for_each(|(node, _)| node.clone_from(&to));
        Ok(())
    }

    async fn list(&mut self, tree: Tree<'_>, id: u32, handle: &str) -> Result<Packet> {
        let mut files = Vec::new();
        while files.is_empty() {
            let (_, Open::Folder(listing)) = self.handle(handle)? else { anyhow::bail!("that is not a folder") };
            let Some(entries) = listing.next(tree).await? else { return Ok(Packet::error(id, StatusCode::Eof)) };
            for (name, node) in entries {
                if let Some(attributes) = if_present(self.attributes(tree, &node, None).await)? {
                    files.push(File::new(String::from_utf8_lossy(&name), attributes));
                }
                tree.pause().await?;
            }
        }
        Ok(Name { id, files }.into())
    }

    async fn attributes(&mut self, tree: Tree<'_>, node: &Node, length: Option<u64>) -> Result<FileAttributes> {
        let (mode, size) = match (node, length) {
            (_, Some(length)) => (WRITABLE, length),
            _ if node.is_folder() => (FOLDER, 0),
            (Node::Reel(name), _) => {
                let reel = tree.reel(name).await?;
                (if reel.is_protected { READ_ONLY } else { WRITABLE }, reel.bytes)
            }
            (&Node::Printout { number, is_pdf }, _) => {
                let job = tree.job(number).await?;
                let length = match self.lengths.get(&(number, is_pdf)) {
                    Some(length) => *length,
                    None => Printout::open(tree, job, is_pdf).await?.length(tree).await?,
                };
                if self.lengths.len() >= MAX_LENGTHS {
                    self.lengths.clear();
                }
                self.lengths.insert((number, is_pdf), length);
                (READ_ONLY, length)
            }
            _ => match tree.text(node).await {
                Err(error) if matches!(error.downcast_ref(), Some(Error::PasswordNeeded | Error::InUse)) => (CLOSED, 0),
                text => (WRITABLE, text?.length()),
            },
        };
        let (name, time) = (Some(tree.0.identity().account.to_string()), Some(self.began));
        let (size, permissions) = (Some(size), Some(mode));
        Ok(FileAttributes {
            size,
            permissions,
            user: name.clone(),
            group: name,
            atime: time,
            mtime: time,
            uid: None,
            gid: None,
        })
    }
}
