//! Locks on items, and an account's execution locks.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{ItemFile, MAX_ID_BYTES};
use crate::store::{Claim, Claimed, ClaimedLock, FileId, LockName};
use crate::{Access, AccountName, Error, LogonName, Result, Workspace};

/// How many execution locks an account has.
pub const EXECUTION_LOCKS: u8 = 48;

/// What came of asking for a lock.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Locking {
    /// The session has it, until [`Workspace::unlock`]. Asking twice takes it once.
    Held(LockName),
    /// The session could not write the item, so it may not keep others from it.
    Needless,
    /// Another session has it.
    Busy,
}

/// A lock that is held.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct LockInfo {
    pub port: u32,
    pub logon: LogonName,
    /// The account that the holder is in.
    pub account: AccountName,
    pub target: Locked,
    /// The ports that are waiting, in the order in which they will be served.
    pub waiters: Vec<u32>,
}

/// What a lock is on.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Locked {
    Execution(u8),
    Item { account: AccountName, file: String, id: Vec<u8> },
}

impl ItemFile {
    /// The lock of an item, which need not exist.
    pub fn lock_name(&self, id: &[u8]) -> LockName {
        LockName { file: self.identity, key: id.into() }
    }
}

impl Workspace {
    /// Gives the number by which others will know this session's locks.
    pub fn set_port(&self, port: u32) {
        self.port.store(port, Ordering::Relaxed);
    }

    /// Locks an item. Waiters are served in order, and one that would close a circle gets [`Error::Deadlock`].
    pub async fn lock_item(&self, file: &ItemFile, id: &[u8], wait: bool) -> Result<Locking> {
        let permit = self.item_permit(file).await?;
        if permit.access != Access::Update || id.len() > MAX_ID_BYTES {
            return Ok(Locking::Needless);
        }
        self.lock(file.lock_name(id), &permit.claim, wait).await
    }

    /// Takes one of the account's execution locks, as [`Self::lock_item`] does an item's.
    pub async fn lock_execution(&self, number: u8, wait: bool) -> Result<Locking> {
        let account = self.own_account().await?.value;
        let claim = Arc::new(self.claim(account.name.clone(), account.name));
        self.lock(execution_lock(account.catalog, number), &claim, wait).await
    }

    /// Frees a lock, if this session has it.
    pub fn unlock(&self, name: &LockName) {
        self.view.store.unlock(name, self.holder);
    }

    /// The locks held in the session's account or on its files, or else all of them, in order of port.
    pub async fn locks(&self, of_all_accounts: bool) -> Result<Vec<LockInfo>> {
        let own = self.own_account().await?.value.name;
        let mut locks = Vec::new();
        for ClaimedLock { name, claim, waiters } in self.view.store.claimed().await? {
            let Claim { logon, port, account, owner, file, .. } = Arc::unwrap_or_clone(claim);
            if of_all_accounts || account == own || owner == own {
                let target = match file {
                    Some(file) => Locked::Item { account: owner, file: file.to_string(), id: name.key.to_vec() },
                    None => Locked::Execution(name.key.last().copied().unwrap_or_default()),
                };
                let waiters = waiters.iter().map(|waiter| waiter.port).collect();
                locks.push(LockInfo { port, logon, account, target, waiters });
            }
        }
        locks.sort();
        Ok(locks)
    }

    /// Takes the account's execution locks from whoever holds them, and says how many there were.
    pub async fn clear_execution_locks(&self) -> Result<usize> {
        let (store, catalog) = (&self.view.store, self.own_account().await?.catalog);
        let mut cleared = 0;
        for name in (0..EXECUTION_LOCKS).map(|number| execution_lock(catalog, number)) {
            if let Some(holder) = store.holder(&name).await? {
                store.take_away(&name, holder).await?;
                cleared += 1;
            }
        }
        Ok(cleared)
    }

    /// Frees the locks that other accounts have on this one's items and may no longer write.
    pub(crate) async fn free_unshared_locks(&self) -> Result<()> {
        let (store, own) = (&self.view.store, self.own_account().await?.value);
        for ClaimedLock { name, claim, .. } in store.claimed().await? {
            let Some(file) = claim.file.as_ref().filter(|_| claim.owner == own.name && claim.account != own.name)
            else {
                continue;
            };
            let (entry, visitor) =
                (self.view.entry(&own, file.entry_name()).await?, self.view.account(&claim.account).await?);
            if entry.zip(visitor).and_then(|(entry, visitor)| own.access(&entry, &visitor)) != Some(Access::Update) {
                store.take_away(&name, claim.holder).await?;
            }
        }
        Ok(())
    }

    async fn lock(&self, name: LockName, claim: &Arc<Claim>, wait: bool) -> Result<Locking> {
        Ok(match self.take_lock(&name, claim, wait).await? {
            Claimed::Busy => Locking::Busy,
            _ => Locking::Held(name),
        })
    }

    pub(super) async fn take_lock(&self, name: &LockName, claim: &Arc<Claim>, wait: bool) -> Result<Claimed> {
        match self.view.store.claim(name, claim, wait).await? {
            Claimed::Deadlock(Some(other)) => Err(Error::Deadlock { port: other.port, logon: other.logon.clone() }),
            Claimed::Deadlock(None) => Err(Error::InUse),
            claimed => Ok(claimed),
        }
    }

    pub(super) fn claim(&self, account: AccountName, owner: AccountName) -> Claim {
        let port = self.port.load(Ordering::Relaxed);
        Claim { holder: self.holder, logon: self.logon.clone(), port, account, owner, file: None, guards: None }
    }
}

/// No file's name starts with a NUL, so this is no file's writer lock.
fn execution_lock(catalog: FileId, number: u8) -> LockName {
    LockName { file: catalog, key: [0, number].into() }
}
