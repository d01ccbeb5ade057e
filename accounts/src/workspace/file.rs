//! An open file, and the types that name and describe files.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::records::AccountRecord;
use crate::store::{FileId, Holder, LockName, Store};
use crate::{AccountName, Error, Result};

/// An open file. Dropping it frees its lock.
pub struct File {
    pub(super) account: AccountName,
    pub(super) catalog: FileId,
    pub(super) name: String,
    pub(super) id: FileId,
    pub(super) kind: FileKind,
    pub(super) has_password: bool,
    pub(super) access: Access,
    pub(super) opener: Holder,
    pub(super) permit: Mutex<Permit>,
    pub(super) lock: Mutex<Option<Lock>>,
}

/// The last finding that a file may be used, which stands until the store gives notice of a change.
#[derive(Clone, Copy)]
pub(super) struct Permit {
    pub notices: u64,
    pub quota: u64,
}

impl File {
    /// The account that owns the file.
    pub fn account(&self) -> &AccountName {
        &self.account
    }

    /// The file's name in its account.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the file holds.
    pub fn kind(&self) -> FileKind {
        self.kind
    }

    /// Whether opening it takes a password.
    pub fn has_password(&self) -> bool {
        self.has_password
    }
}

impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "File({}:{}, {:?})", self.account, self.name, self.access)
    }
}

/// How a file is opened or shared. `Update` includes `Read`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Access {
    Read,
    Update,
}

/// What a file holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FileKind {
    /// A saved program or text. The keys count the lines from 1, in four bytes, big-endian.
    Lines,
    /// Lines of text under keys that a program chose.
    KeyedLines,
    /// Binary values under keys that a program chose.
    Values,
    /// A dictionary and its data sections, which [`Workspace::open_items`](super::Workspace::open_items) opens.
    Items,
}

/// Names a file. The case of `name` counts.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FilePath {
    /// `None` for the session's own account.
    pub account: Option<AccountName>,
    pub name: String,
    /// Ignored if the file has none.
    pub password: Option<String>,
}

impl FilePath {
    /// A file of the session's own account, with no password.
    pub fn own(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

/// How to make a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NewFile {
    pub kind: FileKind,
    /// The password that the new file is to have.
    pub password: Option<String>,
    pub existing: Existing,
}

/// What to do about a file that has the name already. `password` is that file's.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Replace {
        password: Option<String>,
    },
    /// For the operator: it is replaced without its password, which the new file keeps.
    Overrule,
    /// As `Replace`, but there must be one.
    MustReplace {
        password: Option<String>,
    },
}

/// A line of a catalog.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileInfo {
    pub name: String,
    pub kind: FileKind,
    pub has_password: bool,
    /// What the file counts against its account's quota.
    pub bytes: u64,
}

/// A lock, held until this is dropped.
pub struct Lock {
    store: Arc<dyn Store>,
    name: LockName,
    holder: Holder,
}

impl Lock {
    /// It is [`Error::InUse`] if another holder has it.
    pub async fn take(store: &Arc<dyn Store>, name: LockName, holder: Holder) -> Result<Self> {
        match store.try_lock(&name, holder).await? {
            true => Ok(Self { store: store.clone(), name, holder }),
            false => Err(Error::InUse),
        }
    }

    /// Takes a lock for a holder of its own, unless someone has it.
    pub async fn try_take(store: &Arc<dyn Store>, name: LockName) -> Result<Option<Self>> {
        let holder = Holder::random();
        Ok(store.try_lock(&name, holder).await?.then(|| Self { store: store.clone(), name, holder }))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.store.unlock(&self.name, self.holder);
    }
}

/// A file's writer lock is on its name, so it lasts through a replacement.
pub(crate) fn writer_lock(account: &AccountRecord, name: &str) -> LockName {
    LockName { file: account.catalog, key: name.as_bytes().into() }
}
