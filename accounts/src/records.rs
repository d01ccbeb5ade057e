//! The host's own tables, as they are stored. Values are JSON, so that a later release can add a field.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::store::{Batch, FileId};
use crate::view::{Stored, View, encode};
use crate::{Access, AccountName, Error, FileKind, Limits, LogonName, Result};

/// Account name → [`AccountRecord`].
pub(crate) const ACCOUNTS: FileId = FileId::fixed(1);
/// Logon name → [`LogonRecord`].
pub(crate) const LOGONS: FileId = FileId::fixed(2);
/// Name → bytes.
pub(crate) const SECRETS: FileId = FileId::fixed(3);
/// File id → [`Temporary`]. The session that wants the file holds the lock on this record.
pub(crate) const TEMPORARIES: FileId = FileId::fixed(4);
/// Port number → the name of the logon that it is fixed for.
pub(crate) const PORTS: FileId = FileId::fixed(5);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct AccountRecord {
    pub name: AccountName,
    /// File name → [`Entry`]. It owns the account's files, so its size is the account's. It also tells this
    /// account from an earlier one of the same name.
    pub catalog: FileId,
    /// Counts changes to the account and to its catalog, so that expecting this record guards them all.
    pub revision: u64,
    pub dialect: String,
    pub time_zone: Option<String>,
    /// In bytes; `None` for the host's default.
    pub quota: Option<u64>,
    /// `None` is the highest level.
    pub privilege: Option<u8>,
    /// Whether its users are kept to its logon command.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tied: bool,
    /// Whether it has SFTP even while it is tied.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tied_sftp: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub disabled: bool,
    /// A visitor's, which lasts for one session.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub guest: bool,
    #[serde(default, skip_serializing_if = "Limits::is_empty")]
    pub limits: Limits,
    pub logons: Vec<LogonName>,
    /// Shares of the whole account.
    pub grants: Vec<Grant>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LogonRecord {
    pub account: AccountName,
    /// A random number that tells this logon from an earlier one of the same name.
    pub serial: u64,
    pub operator: bool,
    pub port: Option<u32>,
    /// An Argon2id hash, as a PHC string.
    pub password: Option<String>,
    /// Each is `ALGORITHM BASE64`, perhaps with a comment after it.
    pub keys: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub disabled: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub must_change_password: bool,
}

/// A file's line in its account's catalog.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub file: FileId,
    pub kind: FileKind,
    /// An Argon2id hash, as a PHC string.
    pub password: Option<String>,
    pub grants: Vec<Grant>,
    /// The data sections of a file of items, whose dictionary is `file`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sections: BTreeMap<String, Part>,
    /// The [`Part::identity`] of a dictionary that has been cleared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub identity: Option<FileId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub indexes: Vec<IndexRecord>,
}

/// An index on a data section.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct IndexRecord {
    pub section: String,
    pub name: String,
    /// What the [`Indexer`](crate::Indexer) makes keys by.
    pub definition: Vec<u8>,
    pub file: FileId,
    /// Until then writers keep it up, but it lacks some of the older items.
    pub is_complete: bool,
}

/// A dictionary or a data section. Clearing it puts an empty file in its place.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Part {
    pub file: FileId,
    /// The file that it had at first, by which it is opened and locked.
    pub identity: FileId,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Grant {
    /// An account and its catalog, or `None` for everyone.
    pub to: Option<(AccountName, FileId)>,
    pub access: Access,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Temporary {
    pub account: AccountName,
    pub name: String,
    pub file: FileId,
}

impl AccountRecord {
    pub fn new(name: AccountName, catalog: FileId, dialect: String) -> Self {
        let (logons, grants) = (Vec::new(), Vec::new());
        Self {
            name,
            catalog,
            revision: 0,
            dialect,
            time_zone: None,
            quota: None,
            privilege: None,
            tied: false,
            tied_sftp: false,
            disabled: false,
            guest: false,
            limits: Limits::default(),
            logons,
            grants,
        }
    }

    /// Has a batch make this account, unless there is one of its name.
    pub fn create<'a>(&self, batch: &'a mut Batch) -> &'a mut Batch {
        batch.expect(ACCOUNTS, &self.name, None).create(self.catalog, None).put(ACCOUNTS, &self.name, encode(self))
    }

    /// What `visitor` may do with a file of this account, if anything.
    pub fn access(&self, entry: &Entry, visitor: &AccountRecord) -> Option<Access> {
        if self.catalog == visitor.catalog {
            return Some(Access::Update);
        }
        // Everyone means those who have an account of their own, except for the library.
        let is_everyone = !visitor.guest || self.name == AccountName::public();
        let applies =
            |grant: &&Grant| grant.to.as_ref().map_or(is_everyone, |(_, catalog)| *catalog == visitor.catalog);
        self.grants.iter().chain(&entry.grants).filter(applies).map(|grant| grant.access).max()
    }
}

impl Stored<AccountRecord> {
    /// A batch that stores `value` as it now stands, provided that neither the account nor its catalog has changed
    /// since it was read. Every change to either starts with this.
    pub(crate) fn revise(&mut self) -> Batch {
        self.value.revision += 1;
        let mut batch = Batch::default();
        batch.expect(ACCOUNTS, &self.name, Some(&self.bytes)).put(ACCOUNTS, &self.name, encode(&self.value));
        batch
    }
}

impl Entry {
    pub fn new(file: FileId, kind: FileKind) -> Self {
        let (grants, sections, indexes) = Default::default();
        Self { file, kind, password: None, grants, sections, identity: None, indexes }
    }

    pub fn dictionary(&self) -> Part {
        Part { file: self.file, identity: self.identity.unwrap_or(self.file) }
    }

    /// Adds the removal of this entry's file to a batch. The entry itself is left to the caller.
    pub fn discard(&self, batch: &mut Batch) {
        for file in self.files() {
            batch.remove(file);
        }
        batch.delete(TEMPORARIES, self.file.to_key()).announce();
    }

    /// Every file of the store that it stands for.
    pub fn files(&self) -> impl Iterator<Item = FileId> {
        let sections = self.sections.values().map(|section| section.file);
        sections.chain(self.indexes.iter().map(|index| index.file)).chain([self.file])
    }

    /// Adds the removal of some indexes to a batch, and says how many they are.
    pub fn discard_indexes(&mut self, batch: &mut Batch, is_meant: impl Fn(&IndexRecord) -> bool) -> usize {
        self.indexes.extract_if(.., |index| is_meant(index)).map(|index| _ = batch.remove(index.file)).count()
    }
}

impl View {
    pub(crate) async fn account(&self, name: &AccountName) -> Result<Option<Stored<AccountRecord>>> {
        self.load(ACCOUNTS, name).await
    }

    /// An account that an operator may manage: any but the library.
    pub(crate) async fn managed_account(&self, name: &AccountName) -> Result<Stored<AccountRecord>> {
        let account = self.account(name).await?.filter(|_| *name != AccountName::public());
        account.ok_or_else(|| Error::NoSuchAccount(name.clone()))
    }

    pub(crate) async fn logon(&self, name: &LogonName) -> Result<Option<Stored<LogonRecord>>> {
        self.load(LOGONS, name).await
    }

    pub(crate) async fn entry(&self, account: &AccountRecord, name: &str) -> Result<Option<Entry>> {
        Ok(self.load(account.catalog, name).await?.map(|entry| entry.value))
    }
}
