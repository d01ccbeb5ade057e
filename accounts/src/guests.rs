//! Visitors, who each have an account for one session.
//!
//! A visitor takes the lowest free seat, `GUEST-1` and so on. A seat is a lock, so a killed host frees it.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::records::{ACCOUNTS, AccountRecord};
use crate::store::LockName;
use crate::tables::Lock;
use crate::{AccountName, Accounts, Error, Identity, NewAccount, Result};

/// The name that visitors give.
pub const GUEST: &str = "GUEST";

/// How visitors are received.
#[derive(Debug, Clone, Default)]
pub struct GuestSettings {
    /// The most at once. With 0 there are none.
    pub seats: usize,
    pub dialect: String,
    /// The bytes that each may store.
    pub quota: u64,
    /// The bytes that the programs of each may use.
    pub memory: usize,
}

/// A visitor's hold on an account.
pub struct GuestSeat {
    pub identity: Identity,
    _lock: Lock,
    _claim: Claim,
}

/// Whether this process has a visitor in each seat, so that a newcomer need not try all their locks.
#[derive(Default)]
pub(crate) struct Claims(Arc<Mutex<Vec<bool>>>);

struct Claim {
    claims: Claims,
    number: usize,
}

impl Claims {
    /// Claims the lowest seat above `after` that has no claim.
    fn next(&self, after: usize) -> Claim {
        let mut claimed = self.0.lock();
        let free = claimed.get(after..).and_then(|rest| rest.iter().position(|&is_claimed| !is_claimed));
        let at = free.map_or(claimed.len().max(after), |offset| after + offset);
        if claimed.len() <= at {
            claimed.resize(at + 1, false);
        }
        claimed[at] = true;
        Claim { claims: Self(self.0.clone()), number: at + 1 }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.claims.0.lock()[self.number - 1] = false;
    }
}

impl Accounts {
    /// Stands for a visitor who has no seat yet, if `name` asks for that. A real logon of the name comes first.
    pub async fn visitor(&self, name: &str, settings: &GuestSettings) -> Result<Option<Identity>> {
        if settings.seats == 0 || !name.eq_ignore_ascii_case(GUEST) || self.identity(GUEST).await?.is_some() {
            return Ok(None);
        }
        let account = AccountRecord::new(GUEST.parse()?, ACCOUNTS, settings.dialect.clone());
        let logon = self.logon_record(&account.name, NewAccount::new(account.name.clone(), "").logon()).await?;
        Ok(Some(Identity { guest: true, by_logon: true, ..Identity::new(GUEST.parse()?, account, &logon) }))
    }

    /// Makes an account for a visitor, unless every seat is taken.
    pub async fn seat_guest(&self, settings: &GuestSettings) -> Result<Option<GuestSeat>> {
        let mut number = 0;
        loop {
            let claim = self.0.guests.next(number);
            number = claim.number;
            if number > settings.seats {
                return Ok(None);
            }
            let name: AccountName = format!("{GUEST}-{number}").parse()?;
            let Some(lock) = self.clear_seat(&name).await? else { continue };
            let new = vec![NewAccount::new(name.clone(), &settings.dialect)];
            match self.add_with(new, |account, _| (account.guest, account.quota) = (true, Some(settings.quota))).await {
                Err(Error::AccountExists(_) | Error::LogonExists { .. }) => continue,
                added => added?,
            }
            let identity = self.identity(name.as_str()).await?.ok_or(Error::Removed)?;
            return Ok(Some(GuestSeat {
                identity: Identity { by_logon: true, ..identity },
                _lock: lock,
                _claim: claim,
            }));
        }
    }

    /// Removes the accounts of visitors who have gone without logging off.
    pub async fn remove_abandoned_guests(&self) -> Result<()> {
        for (_, account) in self.view().load_all::<AccountRecord>(ACCOUNTS).await? {
            if account.guest {
                self.clear_seat(&account.name).await?;
            }
        }
        Ok(())
    }

    /// Takes a seat if it is free, and removes what a visitor has left there.
    async fn clear_seat(&self, name: &AccountName) -> Result<Option<Lock>> {
        let seat = LockName { file: ACCOUNTS, key: name.as_ref().into() };
        let Some(lock) = Lock::try_take(&self.0.store, seat).await? else { return Ok(None) };
        if self.view().account(name).await?.is_some_and(|account| account.guest) {
            self.remove(name).await?;
        }
        Ok(Some(lock))
    }
}
