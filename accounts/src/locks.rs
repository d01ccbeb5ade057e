//! The operator's hold on everyone's locks.

use crate::store::ClaimedLock;
use crate::{Accounts, Result};

impl Accounts {
    /// Every item lock and execution lock.
    pub async fn claimed_locks(&self) -> Result<Vec<ClaimedLock>> {
        self.view().store.claimed().await
    }

    /// Takes a lock from its holder, if that still has it. The first waiter gets it.
    pub async fn release_lock(&self, lock: &ClaimedLock) -> Result<()> {
        self.0.store.take_away(&lock.name, lock.claim.holder).await
    }
}
