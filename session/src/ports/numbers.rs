//! Giving out port numbers that no session of any host has.
//!
//! A host takes runs of numbers for itself as it needs them, and keeps them until it stops.

use std::collections::BTreeSet;
use std::ops::Range;

use parking_lot::Mutex;
use timeshare_accounts::tables::Lock;
use timeshare_accounts::{Accounts, Result};

const RUN: u32 = 100;

#[derive(Default)]
pub(super) struct Numbers {
    /// Those of this host's runs that no session has.
    free: Mutex<BTreeSet<u32>>,
    /// Each run that has been tried, with its lock unless another host had it.
    runs: tokio::sync::Mutex<Vec<Option<Lock>>>,
}

/// A session's number, which goes back by [`Numbers::give_back`].
pub(super) struct Number {
    pub value: u32,
    /// A logon's fixed number may lie in any host's run, so it has a lock of its own.
    fixed: Option<Box<Lock>>,
    is_of_a_run: bool,
}

impl Numbers {
    /// The logon's `own` number if that is free, or else the lowest of this host's that is neither in use nor fixed.
    pub async fn take(&self, accounts: &Accounts, own: Option<u32>) -> Result<Number> {
        // A store that cannot be read will say so at the session's first command.
        let fixed = accounts.fixed_ports().await.unwrap_or_default();
        if let Some(value) = own
            && let Some(lock) = accounts.hold_ports(&(value..value + 1)).await?
        {
            let runs = self.runs.lock().await;
            // It may have been given out before it was fixed.
            let is_of_a_run = value > 0 && runs.get((value / RUN) as usize).is_some_and(Option::is_some);
            if !is_of_a_run || self.free.lock().remove(&value) {
                return Ok(Number { value, fixed: Some(lock.into()), is_of_a_run });
            }
        }
        loop {
            if let Some(value) = self.free.lock().extract_if(.., |number| !fixed.contains(number)).next() {
                return Ok(Number { value, fixed: None, is_of_a_run: true });
            }
            let mut runs = self.runs.lock().await;
            if self.free.lock().is_subset(&fixed) {
                let run: Range<u32> = runs.len() as u32 * RUN..(runs.len() as u32 + 1) * RUN;
                let lock = accounts.hold_ports(&run).await?;
                self.free.lock().extend(run.filter(|&number| number > 0 && lock.is_some()));
                runs.push(lock);
            }
        }
    }

    pub fn give_back(&self, Number { value, fixed, is_of_a_run }: Number) {
        self.free.lock().extend(is_of_a_run.then_some(value));
        drop(fixed);
    }
}
