//! Ending other people's sessions, on all hosts.

use serde::{Deserialize, Serialize};
use timeshare_accounts::{AccountInfo, AccountName, Accounts, Error, LogonName};

use super::PortInfo;
use crate::Host;

pub(super) const TOPIC: &str = "log off";

/// Who is to be logged off, and what they are told.
#[derive(Serialize, Deserialize)]
pub struct Dismissal {
    /// All who are in this account.
    pub account: Option<AccountName>,
    /// All who came as one of these, or act as one now.
    pub logons: Vec<LogonName>,
    pub reason: String,
}

impl Dismissal {
    /// Of all who are in an account or came from it.
    pub fn of_account(account: AccountInfo, reason: &str) -> Self {
        let logons = account.logons.into_iter().map(|logon| logon.name).collect();
        Self { account: Some(account.name), logons, reason: reason.into() }
    }

    /// Of one logon's sessions.
    pub fn of_logon(logon: LogonName, reason: &str) -> Self {
        Self { account: None, logons: vec![logon], reason: reason.into() }
    }

    /// Hangs them up, on this process's `host` and on the others.
    pub async fn carry_out(&self, accounts: &Accounts, host: Option<&Host>) -> Result<(), Error> {
        let told = accounts.ask_peers::<()>(TOPIC, self).await;
        host.inspect(|host| host.dismiss(self));
        told.map(drop)
    }

    fn is_for(&self, port: &PortInfo) -> bool {
        self.account.as_ref() == Some(&port.account) || self.logons.iter().any(|logon| port.is_of(logon))
    }
}

/// Removes an account with its reels, and logs off all who are in it or came from it.
pub async fn remove_account(accounts: &Accounts, host: Option<&Host>, name: &AccountName) -> Result<(), Error> {
    let account = accounts.get(name).await?.ok_or_else(|| Error::NoSuchAccount(name.clone()))?;
    accounts.remove(name).await?;
    Dismissal::of_account(account, "*** THIS ACCOUNT HAS BEEN REMOVED ***").carry_out(accounts, host).await?;
    if let Err(error) = timeshare_spool::tape::library::sweep(&accounts.view()).await {
        tracing::warn!(%error, account = %name, "cannot remove the reels of a removed account");
    }
    Ok(())
}

impl Host {
    pub(super) fn dismiss(&self, dismissal: &Dismissal) {
        let entries =
            self.ports.entries.iter().filter(|entry| entry.info.as_ref().is_some_and(|it| dismissal.is_for(it)));
        let terminals: Vec<_> = entries.map(|entry| entry.terminal.clone()).collect();
        for terminal in terminals {
            terminal.notify(&dismissal.reason);
            terminal.hang_up();
        }
    }
}
