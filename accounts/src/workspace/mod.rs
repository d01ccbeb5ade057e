//! One session's view of the files: finding, making and removing them.

mod contents;
mod file;
pub(crate) mod items;
mod operator;
mod shares;
mod temporary;

use std::sync::atomic::AtomicU32;

use parking_lot::Mutex;

use self::file::Permit;
pub(crate) use self::file::writer_lock;
pub use self::file::{Access, Existing, File, FileInfo, FileKind, FilePath, Lock, NewFile};
pub use self::shares::Share;
use self::temporary::Temporaries;
pub(crate) use self::temporary::remove_abandoned_files;
use crate::names::check_file_name;
use crate::records::{AccountRecord, Entry};
use crate::store::{Holder, Record};
use crate::tables::Owner;
use crate::view::{Stored, View, encode};
use crate::{AccountName, Accounts, Error, Identity, LogonName, Result};

/// One session's view of the files. Dropping it frees all its locks.
///
/// Changes can be read by all at once, but are safe only after [`settled`](Self::settled).
pub struct Workspace {
    accounts: Accounts,
    view: View,
    logon: LogonName,
    serial: u64,
    holder: Holder,
    port: AtomicU32,
    temporaries: Mutex<Temporaries>,
}

/// A file that the session may see.
struct Found {
    owner: Stored<AccountRecord>,
    entry: Entry,
    is_own: bool,
    access: Access,
    /// The session's own account.
    visitor: AccountName,
}

impl Workspace {
    pub(crate) fn new(accounts: Accounts, identity: &Identity) -> Self {
        Self {
            view: accounts.view(),
            accounts,
            logon: identity.logon.clone(),
            serial: identity.serial,
            holder: Holder::random(),
            port: AtomicU32::new(0),
            temporaries: Mutex::default(),
        }
    }

    /// Waits until everything that this session has written or read would survive a kill. An error is final.
    pub async fn settled(&self) -> Result<()> {
        self.view.settled().await
    }

    /// The session's view of the store, for the tables of the crates above.
    pub fn view(&self) -> &View {
        &self.view
    }

    /// What the session's locks are held as. They are all freed when it ends, however it does.
    pub fn holder(&self) -> Holder {
        self.holder
    }

    /// The session's account.
    pub async fn owner(&self) -> Result<Owner> {
        let AccountRecord { name, catalog, .. } = self.own_account().await?.value;
        Ok(Owner { name, catalog })
    }

    /// The files of the session's account, or those that another shares with it, in order of name.
    pub async fn catalog(&self, account: Option<&AccountName>) -> Result<Vec<FileInfo>> {
        let mut files = Vec::new();
        for (name, entry) in self.visible_entries(account).await? {
            let bytes = self.bytes_of(&entry).await?;
            files.push(FileInfo { name, kind: entry.kind, has_password: entry.password.is_some(), bytes });
        }
        Ok(files)
    }

    /// The first name in the session's own catalog that starts with `prefix`.
    pub async fn first_named(&self, prefix: &str) -> Result<Option<String>> {
        let (catalog, from) = (self.own_account().await?.catalog, std::ops::Bound::Included(prefix.as_bytes()));
        let name = self.view.keys(catalog, from, 1).await?.pop().and_then(|name| String::from_utf8(name).ok());
        Ok(name.filter(|name| name.starts_with(prefix)))
    }

    /// Waits until another session waits for one of this one's locks, or is refused one.
    pub async fn contested(&self) {
        self.view.store.contested(self.holder).await;
    }

    async fn visible_entries(&self, account: Option<&AccountName>) -> Result<Vec<(String, Entry)>> {
        let own = self.own_account().await?;
        let Some(owner) = self.view.account(account.unwrap_or(&own.name)).await? else { return Ok(Vec::new()) };
        let mut entries = self.view.load_all::<Entry>(owner.catalog).await?;
        entries.retain(|(name, entry)| name != items::MASTER_ENTRY && owner.access(entry, &own).is_some());
        Ok(entries)
    }

    async fn bytes_of(&self, entry: &Entry) -> Result<u64> {
        let mut bytes = 0;
        for file in entry.files().collect::<Vec<_>>() {
            bytes += self.view.size(file).await?;
        }
        Ok(bytes)
    }

    /// Opens a file. `Update` takes its writer lock, and either way is refused while another session holds that.
    pub async fn open(&self, path: &FilePath, access: Access) -> Result<File> {
        let store = &self.view.store;
        let notices = store.notices();
        let Found { owner, entry, .. } = self.find(path.account.as_ref(), &path.name, access).await?;
        refuse_items(&entry)?;
        self.check_password(&entry, path.password.as_deref()).await?;
        let name = writer_lock(&owner, &path.name);
        let lock = match access {
            Access::Update => Some(Lock::take(store, name, self.holder).await?),
            Access::Read if store.holder(&name).await?.is_some_and(|holder| holder != self.holder) => {
                // Asking for the lock lets its holder know that it is in the way.
                Lock::take(store, name, self.holder).await.map(|_| None)?
            }
            Access::Read => None,
        };
        Ok(self.opened(&owner, &path.name, &entry, lock, notices))
    }

    /// Makes a file in the session's account and opens it for update. A kill leaves the old file or the whole of the
    /// new one, and the new one is shared as the old one was.
    pub async fn create(&self, name: &str, new: NewFile, records: Vec<Record>) -> Result<File> {
        check_file_name(name)?;
        let store = &self.view.store;
        let password = self.accounts.0.file_hasher.hash(new.password.as_deref()).await?;
        let mut entry = Entry { password, ..Entry::new(store.new_file_id().await?, new.kind) };
        refuse_items(&entry)?;
        let mut unlocked = None;
        loop {
            let notices = store.notices();
            let mut account = self.own_account().await?;
            let old = self.view.entry(&account, name).await?;
            match (&old, &new.existing) {
                (Some(_), Existing::Refuse) => return Err(Error::AlreadyExists),
                (Some(old), _) if old.kind == FileKind::Items => return Err(Error::HoldsItems),
                (None, Existing::MustReplace { .. }) => return Err(Error::NoSuchFile),
                // Checking is slow, so it is done once: a busy account would change under every attempt.
                (Some(old), Existing::Replace { password } | Existing::MustReplace { password })
                    if unlocked != Some(old.file) =>
                {
                    self.check_password(old, password.as_deref()).await?;
                    unlocked = Some(old.file);
                }
                _ => {}
            }
            let lock = Lock::take(store, writer_lock(&account, name), self.holder).await?;
            let mut batch = account.revise();
            if let Some(old) = &old {
                old.discard(&mut batch);
            }
            if new.existing == Existing::Overrule {
                entry.password = old.as_ref().and_then(|old| old.password.clone());
            }
            entry.grants = old.map(|old| old.grants).unwrap_or_default();
            batch.create(entry.file, Some(account.catalog)).put(account.catalog, name, encode(&entry));
            for (key, value) in &records {
                batch.put(entry.file, key, value);
            }
            batch.ceiling(account.catalog, self.accounts.quota(&account));
            if self.view.apply(batch).await? {
                return Ok(self.opened(&account, name, &entry, Some(lock), notices));
            }
        }
    }

    /// As [`create`](Self::create), for a program or a text, which is not left open.
    pub async fn save_lines(&self, name: &str, new: NewFile, lines: Vec<Vec<u8>>) -> Result<()> {
        self.create(name, new, numbered(lines)).await.map(drop)
    }

    /// Removes a file of the session's own account, with its shares.
    pub async fn remove(&self, path: &FilePath) -> Result<()> {
        let mut unlocked = None;
        loop {
            let Found { mut owner, entry, is_own, .. } =
                self.find(path.account.as_ref(), &path.name, Access::Read).await?;
            if !is_own {
                return Err(Error::ReadOnly);
            }
            refuse_items(&entry)?;
            if unlocked.replace(entry.file) != Some(entry.file) {
                self.check_password(&entry, path.password.as_deref()).await?;
            }
            if try_remove(&self.view, self.holder, &mut owner, &path.name, &entry).await? {
                return Ok(());
            }
        }
    }

    /// Logs off: removes the temporary files, frees the locks, and waits until all is settled.
    pub async fn close(&self) -> Result<()> {
        let removed = self.remove_temporaries().await;
        self.view.store.unlock_all(self.holder);
        removed.and(self.settled().await)
    }

    async fn own_account(&self) -> Result<Stored<AccountRecord>> {
        let logon = self.view.logon(&self.logon).await?.filter(|logon| logon.serial == self.serial);
        let account = self.view.account(&logon.ok_or(Error::Removed)?.account).await?;
        account.filter(|account| account.logons.contains(&self.logon)).ok_or(Error::Removed)
    }

    /// The one place that decides who may use a file.
    async fn find(&self, account: Option<&AccountName>, name: &str, wanted: Access) -> Result<Found> {
        check_file_name(name)?;
        let own = self.own_account().await?;
        let other = match account.filter(|account| **account != own.name) {
            Some(account) => Some(self.view.account(account).await?.ok_or(Error::NoSuchFile)?),
            None => None,
        };
        let owner = other.as_ref().unwrap_or(&own);
        let entry = self.view.entry(owner, name).await?.ok_or(Error::NoSuchFile)?;
        let access = owner.access(&entry, &own).ok_or(Error::NoSuchFile)?;
        if access < wanted {
            return Err(Error::ReadOnly);
        }
        Ok(Found { is_own: other.is_none(), visitor: own.name.clone(), owner: other.unwrap_or(own), entry, access })
    }

    async fn check_password(&self, entry: &Entry, given: Option<&str>) -> Result<()> {
        let Some(hash) = &entry.password else { return Ok(()) };
        let given = given.ok_or(Error::PasswordNeeded)?;
        match self.accounts.0.file_hasher.verify(given.as_bytes(), Some(hash)).await? {
            true => Ok(()),
            false => Err(Error::WrongPassword),
        }
    }

    fn opened(&self, owner: &AccountRecord, name: &str, entry: &Entry, lock: Option<Lock>, notices: u64) -> File {
        File {
            account: owner.name.clone(),
            catalog: owner.catalog,
            name: name.into(),
            id: entry.file,
            kind: entry.kind,
            has_password: entry.password.is_some(),
            access: if lock.is_some() { Access::Update } else { Access::Read },
            opener: self.holder,
            permit: Mutex::new(Permit { notices, quota: self.accounts.quota(owner) }),
            lock: Mutex::new(lock),
        }
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        self.view.store.unlock_all(self.holder);
    }
}

/// A SAVE or an UNSAVE in another system must not destroy a file of items.
fn refuse_items(entry: &Entry) -> Result<()> {
    if entry.kind == FileKind::Items { Err(Error::HoldsItems) } else { Ok(()) }
}

/// Removes a file, unless its account has changed since it was read.
async fn try_remove(
    view: &View,
    holder: Holder,
    owner: &mut Stored<AccountRecord>,
    name: &str,
    entry: &Entry,
) -> Result<bool> {
    let _lock = Lock::take(&view.store, writer_lock(owner, name), holder).await?;
    let mut batch = owner.revise();
    entry.discard(batch.delete(owner.catalog, name));
    view.apply(batch).await
}

/// Lines as the records of a [`FileKind::Lines`] file.
pub(crate) fn numbered(lines: impl IntoIterator<Item = Vec<u8>>) -> Vec<Record> {
    (1u32..).map(|number| number.to_be_bytes().to_vec()).zip(lines).collect()
}
