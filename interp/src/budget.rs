//! The memory allowance of one session. Whatever a program can grow is charged here before it is allocated.

mod pool;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

pub use pool::{Pool, Scope};

/// A budget draws on its pool in whole steps, so that a short string costs no write to what other threads share.
pub const POOL_STEP: usize = 32 << 10;

/// A limit on bytes, shared by everything that one session holds.
#[derive(Debug, Clone)]
pub struct Budget(Arc<Counter>);

#[derive(Debug)]
struct Counter {
    limit: usize,
    used: AtomicUsize,
    pool: Option<Pool>,
}

/// A charge was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{scope} may use {limit} bytes of memory, and needs more")]
pub struct OverBudget {
    /// The budget's size in bytes.
    pub limit: usize,
    /// Whose limit it is.
    pub scope: Scope,
}

impl Budget {
    /// A budget of `limit` bytes, none of them used.
    pub fn new(limit: usize) -> Self {
        Self(Arc::new(Counter { limit, used: AtomicUsize::new(0), pool: None }))
    }

    /// The same, but what it uses also counts against `pool`.
    pub fn within(pool: &Pool, limit: usize) -> Self {
        Self(Arc::new(Counter { limit, used: AtomicUsize::new(0), pool: Some(pool.clone()) }))
    }

    /// The most bytes that may be in use.
    pub fn limit(&self) -> usize {
        self.0.limit
    }

    /// The bytes that leases hold now.
    pub fn used(&self) -> usize {
        self.0.used.load(Ordering::Relaxed)
    }

    /// An empty lease on this budget.
    pub fn lease(&self) -> Lease {
        Lease { budget: self.clone(), held: 0 }
    }
}

/// One owner's part of a [`Budget`], given back when it is dropped.
#[derive(Debug)]
pub struct Lease {
    budget: Budget,
    held: usize,
}

impl Lease {
    /// Takes `bytes` more, or nothing if the budget has no room for them.
    pub fn grow(&mut self, bytes: usize) -> Result<(), OverBudget> {
        let Counter { limit, used, pool } = &*self.budget.0;
        // A large request that cannot fit must not make others fail while it is counted.
        if let (POOL_STEP.., Some(pool)) = (bytes, pool)
            && let Some(own) = self.budget.used().checked_add(bytes).filter(|own| own <= limit)
        {
            pool.check(bytes / POOL_STEP * POOL_STEP, own)?;
        }
        let before = used
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |used| {
                used.checked_add(bytes).filter(|sum| sum <= limit)
            })
            .map_err(|_| OverBudget { limit: *limit, scope: Scope::Session })?;
        self.held += bytes;
        match steps(before, bytes) {
            0 => Ok(()),
            drawn => self.draw(drawn, before + bytes).inspect_err(|_| self.shrink(bytes)),
        }
    }

    #[cold]
    fn draw(&self, bytes: usize, used: usize) -> Result<(), OverBudget> {
        self.budget.0.pool.as_ref().map_or(Ok(()), |pool| pool.draw(bytes, used))
    }

    /// Gives back `bytes`, or all that it holds if that is less.
    pub fn shrink(&mut self, bytes: usize) {
        let bytes = bytes.min(self.held);
        self.held -= bytes;
        let after = self.budget.0.used.fetch_sub(bytes, Ordering::Relaxed) - bytes;
        if let (freed @ 1.., Some(pool)) = (steps(after, bytes), &self.budget.0.pool) {
            pool.give_back(freed);
        }
    }

    /// Grows or shrinks to exactly `bytes`.
    pub fn resize(&mut self, bytes: usize) -> Result<(), OverBudget> {
        self.shrink(self.held.saturating_sub(bytes));
        self.grow(bytes - self.held)
    }

    /// An empty lease on the same budget.
    pub fn sibling(&self) -> Self {
        self.budget.lease()
    }

    /// The budget that it draws on.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The bytes that it holds.
    pub fn held(&self) -> usize {
        self.held
    }
}

/// The bytes in the whole steps that are completed by `more` on top of `used`.
#[inline]
fn steps(used: usize, more: usize) -> usize {
    ((used + more) / POOL_STEP - used / POOL_STEP) * POOL_STEP
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.shrink(self.held);
    }
}
