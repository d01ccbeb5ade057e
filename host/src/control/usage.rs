//! What the accounts have used in a period.

use anyhow::{Result, ensure};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use timeshare_accounts::{AccountName, Error, Usage};

use super::Operator;
use super::hosts::Errand;

/// Gives [`AccountUsage`]s, by name.
#[derive(Serialize, Deserialize)]
pub struct UsageRequest {
    pub from: Timestamp,
    /// The first moment after the period.
    pub to: Timestamp,
    pub account: Option<AccountName>,
}

/// A line of `usage --json`.
#[derive(Serialize, Deserialize)]
pub struct AccountUsage {
    pub account: AccountName,
    pub sessions: u64,
    pub connect_seconds: f64,
    pub cpu_seconds: f64,
    pub storage_bytes: u64,
    pub pages: u64,
}

impl Operator {
    pub(super) async fn usage(&self, UsageRequest { from, to, account }: UsageRequest) -> Result<Vec<AccountUsage>> {
        let (view, now) = (self.accounts().view(), Timestamp::now());
        self.on_hosts::<()>(Errand::ReadMeters).await?;
        let mut sums = view.usage(from..to).await?;
        for (name, storage) in view.storage().await? {
            let storage = if (from..to).contains(&now) { storage } else { 0 };
            *sums.entry(name).or_default() += Usage { storage, ..Usage::default() };
        }
        if let Some(account) = account {
            sums.retain(|name, _| *name == account);
            ensure!(!sums.is_empty(), Error::NoSuchAccount(account));
        }
        view.settled().await?;
        let line = |(account, usage): (_, Usage)| AccountUsage {
            account,
            sessions: usage.sessions,
            connect_seconds: usage.connect_ms as f64 / 1e3,
            cpu_seconds: usage.cpu_us as f64 / 1e6,
            storage_bytes: usage.storage,
            pages: usage.pages,
        };
        Ok(sums.into_iter().map(line).collect())
    }
}
