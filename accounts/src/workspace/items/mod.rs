//! Files of items, for the MultiValue systems: a dictionary with data sections, which many sessions update at once.
//!
//! One catalog entry holds a dictionary and all its sections, so one share covers them. The account's master
//! dictionary is such an entry with no sections. Pointers are ordinary items that describe the catalog, and nothing
//! here reads one to decide what may be opened.

mod contents;
mod index;
mod index_keys;
mod locks;
mod pointers;
mod scan;
mod structure;

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

pub use self::contents::{ItemChange, MAX_ID_BYTES, MAX_ITEM_BYTES, check_id, check_item};
pub use self::index::{Index, IndexBuild, IndexInfo, IndexPage};
pub use self::index_keys::{IndexKey, Indexer, KeyMaker, MAX_INDEX_KEY_BYTES};
pub(crate) use self::index_keys::{OpenIndex, STAMP};
pub use self::locks::{EXECUTION_LOCKS, LockInfo, Locked, Locking};
pub(crate) use self::pointers::is_pointer;
pub use self::pointers::{Size, is_default_pointer};
pub use self::structure::{ItemFileInfo, NewItemFile};
use super::{Access, FileKind, Found, Workspace};
use crate::records::{IndexRecord, Part};
use crate::store::{Claim, FileId};
use crate::{AccountName, Error, Result};

/// What users call the master dictionary.
const MASTER: &str = "MD";
/// Its name in the catalog, which no line-numbered system can give to a program.
pub(crate) const MASTER_ENTRY: &str = "M/DICT";

/// Names a dictionary or a data section. Case counts.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ItemPath {
    /// `None` for the session's own account.
    pub account: Option<AccountName>,
    pub file: String,
    pub level: Level,
}

/// One part of a file.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Level {
    Dictionary,
    /// The data section of this name.
    Data(String),
}

impl ItemPath {
    /// The master dictionary.
    pub fn master() -> Self {
        Self::dictionary(MASTER)
    }

    /// A file's dictionary.
    pub fn dictionary(file: &str) -> Self {
        Self { account: None, file: file.into(), level: Level::Dictionary }
    }

    /// The data section that has its file's name.
    pub fn data(file: &str) -> Self {
        Self::section(file, file)
    }

    /// Any data section.
    pub fn section(file: &str, section: &str) -> Self {
        Self { account: None, file: file.into(), level: Level::Data(section.into()) }
    }

    /// Whether it names the master dictionary, which is its own data section.
    pub fn is_master(&self) -> bool {
        is_master(&self.file) && !matches!(&self.level, Level::Data(section) if *section != self.file)
    }

    fn entry_name(&self) -> &str {
        if is_master(&self.file) { MASTER_ENTRY } else { &self.file }
    }
}

/// As TCL spells it, without the account.
impl fmt::Display for ItemPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.level {
            _ if self.is_master() => f.write_str(MASTER),
            Level::Dictionary => write!(f, "DICT {}", self.file),
            Level::Data(section) if *section == self.file => f.write_str(section),
            Level::Data(section) => write!(f, "{},{section}", self.file),
        }
    }
}

pub(crate) fn is_master(file: &str) -> bool {
    file == MASTER || file == MASTER_ENTRY
}

/// An open dictionary or data section. It gives no right of itself: each use is checked against the catalog.
#[derive(Debug)]
pub struct ItemFile {
    account: AccountName,
    path: ItemPath,
    identity: FileId,
    permit: Mutex<Arc<Permit>>,
}

/// The last finding on a file, which stands for one session until the store gives notice of a change.
#[derive(Debug)]
struct Permit {
    notices: u64,
    /// Where the items are now.
    file: FileId,
    catalog: FileId,
    quota: u64,
    access: Access,
    claim: Arc<Claim>,
    indexes: Vec<OpenIndex>,
}

impl ItemFile {
    /// The account that owns it.
    pub fn account(&self) -> &AccountName {
        &self.account
    }

    /// Its path, with the account filled in.
    pub fn path(&self) -> &ItemPath {
        &self.path
    }

    /// The same for every opening of this dictionary or section, and for nothing else.
    pub fn identity(&self) -> FileId {
        self.identity
    }
}

impl Workspace {
    /// Opens a dictionary or a section, for as much as its owner allows.
    pub async fn open_items(&self, path: &ItemPath) -> Result<ItemFile> {
        let (identity, permit) = self.find_items(path).await?;
        let account = permit.claim.owner.clone();
        let path = if path.is_master() { ItemPath::master() } else { path.clone() };
        let path = ItemPath { account: Some(account.clone()), ..path };
        Ok(ItemFile { account, path, identity, permit: Mutex::new(permit) })
    }

    async fn find_items(&self, path: &ItemPath) -> Result<(FileId, Arc<Permit>)> {
        let notices = self.view.store.notices();
        let Found { owner, entry, access, visitor, .. } =
            match self.find(path.account.as_ref(), path.entry_name(), Access::Read).await {
                Ok(found) if found.entry.kind == FileKind::Items => found,
                Ok(_) | Err(Error::BadName { .. }) => return Err(Error::NoSuchFile),
                Err(error) => return Err(error),
            };
        let Part { file, identity } = match &path.level {
            Level::Data(section) if !path.is_master() => *entry.sections.get(section).ok_or(Error::NoSuchFile)?,
            _ => entry.dictionary(),
        };
        // A dictionary's pointers are also written with the catalog, under no lock.
        let guards = (file != entry.file).then_some(file);
        let claim = Arc::new(Claim { file: Some(path.clone()), guards, ..self.claim(visitor, owner.name.clone()) });
        let quota = self.accounts.quota(&owner);
        let is_on_it = |index: &IndexRecord| matches!(&path.level, Level::Data(section) if *section == index.section);
        let indexes = entry.indexes.into_iter().filter(is_on_it).map(OpenIndex::new).collect();
        Ok((identity, Arc::new(Permit { notices, file, catalog: owner.catalog, quota, access, claim, indexes })))
    }

    /// Checks that the session may still use the file. Unless there has been notice of a change, that costs no read.
    async fn item_permit(&self, file: &ItemFile) -> Result<Arc<Permit>> {
        let permit = file.permit.lock().clone();
        if permit.notices == self.view.store.notices() && permit.claim.holder == self.holder {
            return Ok(permit);
        }
        Box::pin(self.renew_item_permit(file)).await
    }

    async fn renew_item_permit(&self, file: &ItemFile) -> Result<Arc<Permit>> {
        let (identity, permit) = self.find_items(&file.path).await?;
        if identity != file.identity {
            return Err(Error::Replaced);
        }
        *file.permit.lock() = permit.clone();
        Ok(permit)
    }
}
