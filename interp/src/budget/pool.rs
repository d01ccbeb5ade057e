//! Memory that many budgets share: an account's, within the host's.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicUsize, Ordering::Relaxed};

use super::OverBudget;

/// The last part in so many of a pool is kept for modest budgets, so that runaways leave room for ordinary work.
const RESERVED_SHARE: usize = 8;
/// The most that a modest budget uses.
const MODEST: usize = 4 << 20;

/// Whose memory a limit is on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Session,
    Account,
    Host,
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Session => "this session",
            Self::Account => "this account's sessions together",
            Self::Host => "all sessions of the host together",
        })
    }
}

/// A limit on the sum of some budgets.
#[derive(Debug, Clone)]
pub struct Pool(Arc<Tally>);

#[derive(Debug)]
struct Tally {
    scope: Scope,
    limit: AtomicUsize,
    /// For a moment it may be below zero, if one thread gives back what another has yet to draw.
    used: AtomicI64,
    outer: Option<Pool>,
}

impl Pool {
    /// A pool that may itself be part of an `outer` one.
    pub fn new(scope: Scope, limit: usize, outer: Option<&Self>) -> Self {
        Self(Arc::new(Tally { scope, limit: limit.into(), used: AtomicI64::new(0), outer: outer.cloned() }))
    }

    /// What has been drawn already stays, even if it is now too much.
    pub fn set_limit(&self, limit: usize) {
        self.0.limit.store(limit, Relaxed);
    }

    pub fn used(&self) -> usize {
        self.0.used.load(Relaxed).max(0) as usize
    }

    /// Whether any budget or inner pool has it, or another clone.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// Counts `bytes` more for a budget that then has `own`. They are counted even if refused, until given back.
    pub(super) fn draw(&self, bytes: usize, own: usize) -> Result<(), OverBudget> {
        self.tallies().for_each(|tally| _ = tally.used.fetch_add(bytes as i64, Relaxed));
        self.check(0, own)
    }

    /// Fails unless `bytes` more would fit.
    pub(super) fn check(&self, bytes: usize, own: usize) -> Result<(), OverBudget> {
        self.tallies().try_for_each(|Tally { scope, limit, used, .. }| {
            let (limit, used) = (limit.load(Relaxed), used.load(Relaxed).max(0) as usize);
            let room = limit - if own > MODEST { limit / RESERVED_SHARE } else { 0 };
            if used.saturating_add(bytes) > room { Err(OverBudget { limit, scope: *scope }) } else { Ok(()) }
        })
    }

    pub(super) fn give_back(&self, bytes: usize) {
        self.tallies().for_each(|tally| _ = tally.used.fetch_sub(bytes as i64, Relaxed));
    }

    fn tallies(&self) -> impl Iterator<Item = &Tally> {
        std::iter::successors(Some(self), |pool| pool.0.outer.as_ref()).map(|pool| &*pool.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;

    const MIB: usize = 1 << 20;

    #[test]
    fn each_limit_holds_and_runaways_leave_room_for_the_modest() {
        let host = Pool::new(Scope::Host, 160 * MIB, None);
        let accounts = [(); 2].map(|()| Pool::new(Scope::Account, 80 * MIB, Some(&host)));
        let mut leases = [0, 0, 1, 1].map(|account| Budget::within(&accounts[account], 64 * MIB).lease());
        let mut grow = |lease: usize, size: usize| leases[lease].grow(size * MIB).map_err(|over| over.scope);
        assert_eq!([grow(0, 65), grow(0, 64), grow(1, 7)], [Err(Scope::Session), Ok(()), Err(Scope::Account)]);
        assert_eq!([grow(1, 6), grow(2, 64), grow(3, 6)], [Ok(()); 3]);
        accounts[1].set_limit(usize::MAX);
        assert_eq!(grow(3, 1), Err(Scope::Host));
        Budget::within(&accounts[0], 64 * MIB).lease().grow(MODEST).unwrap();
        drop(leases);
        assert_eq!([host.used(), accounts[0].used(), accounts[1].used()], [0; 3]);
    }
}
