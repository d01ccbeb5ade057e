//! Writes that wait in memory, under their locks, until they are made all at once.

use std::collections::{HashMap, HashSet};

use parking_lot::Mutex;
use timeshare_accounts::store::LockName;
use timeshare_accounts::{self as accounts, Error, ItemChange, Locking, check_item};
use timeshare_interp::Lease;

use super::{Done, Files, ItemFile, Tried, Trouble};
use crate::Session;

/// What keeping a change costs beyond its bytes, with its lock.
const CHANGE_OVERHEAD: usize = 256 + super::locks::LOCK_BYTES;

pub(super) struct Transaction {
    /// That of the program that began it, among those that have run each other by EXECUTE.
    depth: usize,
    pending: Mutex<Pending>,
}

struct Pending {
    changes: HashMap<LockName, (ItemFile, Option<Vec<u8>>)>,
    /// Locks that the program has released, but that stay to the end.
    released: HashSet<LockName>,
    lease: Lease,
}

impl Files {
    pub fn in_transaction(&self) -> bool {
        self.transaction.is_some()
    }

    pub async fn begin_transaction(&mut self, session: &Session) -> Done {
        if self.in_transaction() {
            return Err(Trouble::failed("A transaction is open already."));
        }
        let pending = Pending { changes: HashMap::new(), released: HashSet::new(), lease: session.budget().lease() };
        self.transaction = Some(Box::new(Transaction { depth: self.locks.depth, pending: pending.into() }));
        Ok(())
    }

    /// After a failure nothing has been written, and the transaction is over.
    pub async fn commit_transaction(&mut self, session: &Session) -> Done {
        let pending = self.take_transaction()?;
        let changes = pending.changes.iter().map(|(name, (file, item))| {
            let file = file.0.stored.get().expect("a file is stored before it is changed");
            ItemChange { file, id: &name.key, item: item.as_deref() }
        });
        let committed = session.workspace().change_items(&changes.collect::<Vec<_>>()).await;
        self.free(session, pending);
        committed.map_err(|error| Trouble::failed(format!("Nothing of the transaction was written: {error}.")))
    }

    pub async fn abort_transaction(&mut self, session: &Session) -> Done {
        self.take_transaction().map(|pending| self.free(session, pending))
    }

    /// Aborts a transaction that the program which is ending has begun.
    pub(super) fn abandon_transaction(&mut self, session: &Session) {
        if let Some(transaction) = self.transaction.take_if(|transaction| transaction.depth >= self.locks.depth) {
            self.free(session, transaction.pending.into_inner());
        }
    }

    /// A transaction cannot take back the clearing of a file.
    pub(super) fn refuse_in_transaction(&self) -> Result<(), Error> {
        match self.transaction {
            Some(_) => Err(Error::Invalid("a file cannot be cleared during a transaction".into())),
            None => Ok(()),
        }
    }

    fn take_transaction(&mut self) -> Done<Pending> {
        let transaction = self.transaction.take().ok_or_else(|| Trouble::failed("No transaction is open."))?;
        Ok(transaction.pending.into_inner())
    }

    fn free(&self, session: &Session, Pending { changes, released, .. }: Pending) {
        for name in changes.keys().chain(&released).filter(|name| !self.locks.has(name)) {
            session.workspace().unlock(name);
        }
    }
}

impl Transaction {
    /// Locks an item, and notes that it is to be written or deleted.
    pub async fn change(
        &self,
        session: &Session,
        file: &ItemFile,
        stored: &accounts::ItemFile,
        id: &[u8],
        item: Option<&[u8]>,
    ) -> Tried {
        match item {
            Some(item) => check_item(id, item)?,
            None if check_item(id, b"").is_err() => return Ok(()),
            None => {}
        }
        let locking = session.unless_interrupted(session.workspace().lock_item(stored, id, true)).await??;
        let Locking::Held(name) = locking else { return Err(Error::ReadOnly.into()) };
        let cost = |item: Option<&[u8]>| CHANGE_OVERHEAD + id.len() + item.map_or(0, <[u8]>::len);
        let mut pending = self.pending.lock();
        let old = pending.changes.get(&name).map_or(0, |(_, item)| cost(item.as_deref()));
        if let Err(error) = pending.lease.grow(cost(item).saturating_sub(old)) {
            pending.released.insert(name);
            return Err(error.into());
        }
        pending.changes.insert(name, (file.clone(), item.map(Vec::from)));
        Ok(())
    }

    /// What an item is to become, if it has been changed.
    pub fn item(&self, file: &accounts::ItemFile, id: &[u8]) -> Option<Option<Vec<u8>>> {
        self.pending.lock().changes.get(&file.lock_name(id)).map(|(_, item)| item.clone())
    }

    /// Keeps a lock until the end.
    pub fn keep(&self, name: LockName) {
        self.pending.lock().released.insert(name);
    }
}
