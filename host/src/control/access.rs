//! What an operator does about who may use an account: disabling it, and its shares.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use timeshare_accounts::{Access, AccountName, LogonName, Workspace};
use timeshare_session::Dismissal;

use super::Operator;
use crate::transfer::account::workspace;

/// A share, as `share list --json` prints it.
#[derive(Clone, Serialize, Deserialize)]
pub struct ShareInfo {
    pub account: AccountName,
    /// `None` for every file.
    pub file: Option<String>,
    /// `None` for everyone.
    pub with: Option<AccountName>,
    pub access: Access,
}

impl Operator {
    pub(super) async fn disable(&self, name: &AccountName, logon: Option<LogonName>, disabled: bool) -> Result<()> {
        let account = self.account(name).await?;
        match &logon {
            Some(logon) => {
                self.check_logon(name, logon).await?;
                self.accounts().disable_logon(logon, disabled).await?;
            }
            None => self.accounts().disable(name, disabled).await?,
        }
        match logon {
            _ if !disabled => Ok(()),
            Some(logon) => self.log_off(Dismissal::of_logon(logon, "*** THIS LOGON HAS BEEN DISABLED ***")).await,
            None => self.log_off(Dismissal::of_account(account, "*** THIS ACCOUNT HAS BEEN DISABLED ***")).await,
        }
    }

    pub(super) async fn shares(&self, account: Option<AccountName>) -> Result<Vec<ShareInfo>> {
        let names = match account {
            Some(account) => vec![account],
            None => self.accounts().list().await?.into_iter().map(|account| account.name).collect(),
        };
        let mut list = Vec::new();
        for account in names {
            let workspace = self.workspace(&account).await?;
            for share in workspace.shares().await? {
                list.push(ShareInfo {
                    account: account.clone(),
                    file: share.file,
                    with: share.with,
                    access: share.access,
                });
            }
            workspace.settled().await?;
        }
        Ok(list)
    }

    /// Makes a share, or with no `access` ends it. The file has just this name, or else the name in upper case.
    pub(super) async fn share(
        &self,
        account: &AccountName,
        mut file: Option<String>,
        with: Option<AccountName>,
        access: Option<Access>,
    ) -> Result<()> {
        let workspace = self.workspace(account).await?;
        if let Some(name) = &mut file
            && !workspace.catalog(None).await?.iter().any(|info| info.name == *name)
        {
            name.make_ascii_uppercase();
        }
        match access {
            Some(access) => workspace.share(file.as_deref(), with.as_ref(), access).await?,
            None => workspace.unshare(file.as_deref(), with.as_ref()).await?,
        }
        Ok(workspace.settled().await?)
    }

    async fn workspace(&self, account: &AccountName) -> Result<Workspace> {
        workspace(self.accounts(), account).await
    }
}
