//! What the sessions of one account share: its memory, its room for sorting, and its number of sessions.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use timeshare_accounts::{AccountName, GUEST, Identity, Limits};
use timeshare_interp::{Budget, Lease, POOL_STEP, Pool, Scope};

use crate::Host;

/// What an account's sorts may have on disk at once.
pub(crate) const SORT_SPACE: usize = 4 << 30;
/// The memory of all who have not logged on.
const STRANGERS_MEMORY: usize = 64 << 20;

pub(crate) struct Allowances {
    host: Pool,
    strangers: Pool,
    accounts: Mutex<HashMap<AccountName, Arc<Allowance>>>,
}

/// The table has one reference to it, and each session another.
pub(crate) struct Allowance {
    pub memory: Pool,
    pub sort_space: Budget,
}

/// A session's place among those of its account.
pub(crate) struct Place {
    pub allowance: Arc<Allowance>,
    /// For the session itself, apart from its programs.
    _lease: Lease,
}

impl Allowances {
    pub fn new(memory: usize) -> Self {
        let host = Pool::new(Scope::Host, memory, None);
        let strangers = Pool::new(Scope::Account, STRANGERS_MEMORY, Some(&host));
        Self { host, strangers, accounts: Mutex::default() }
    }
}

impl Host {
    /// An account's own limits, and the host's where it has none.
    pub fn limits(&self, identity: &Identity) -> Limits<u64> {
        identity.limits.or(self.settings().limits)
    }

    /// A budget that counts against the memory of an account, or of those who have not logged on.
    pub fn budget(&self, identity: Option<&Identity>, limit: usize) -> Budget {
        match identity {
            Some(identity) => Budget::within(&self.allowance(identity).memory, limit),
            None => Budget::within(&self.allowances.strangers, limit),
        }
    }

    /// The bytes that are charged to all sessions.
    pub fn memory_used(&self) -> usize {
        self.allowances.host.used()
    }

    /// Counts a session into its account, or says why there is no room for it.
    pub(crate) fn place(&self, identity: &Identity) -> Result<Place, String> {
        let (allowance, most) = (self.allowance(identity), self.limits(identity).sessions);
        if most > 0 && !identity.guest && Arc::strong_count(&allowance) as u64 > most.saturating_add(1) {
            return Err(format!("{} may have {most} sessions at once", identity.account));
        }
        let mut lease = Budget::within(&allowance.memory, POOL_STEP).lease();
        lease.grow(POOL_STEP).map_err(|error| error.to_string())?;
        Ok(Place { allowance, _lease: lease })
    }

    /// All guests have one between them.
    fn allowance(&self, identity: &Identity) -> Arc<Allowance> {
        let name = GUEST.parse().ok().filter(|_| identity.guest).unwrap_or_else(|| identity.account.clone());
        let limit = usize::try_from(self.limits(identity).memory).ok().filter(|&bytes| bytes > 0).unwrap_or(usize::MAX);
        let mut accounts = self.allowances.accounts.lock();
        if accounts.len() == accounts.capacity() {
            accounts.retain(|_, allowance| Arc::strong_count(allowance) > 1 || allowance.memory.is_shared());
        }
        let allowance = accounts.entry(name).or_insert_with(|| {
            let memory = Pool::new(Scope::Account, limit, Some(&self.allowances.host));
            Arc::new(Allowance { memory, sort_space: Budget::new(SORT_SPACE) })
        });
        allowance.memory.set_limit(limit);
        allowance.clone()
    }
}
