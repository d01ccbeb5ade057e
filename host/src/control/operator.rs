//! What each request does.

use std::sync::Arc;

use anyhow::{Result, bail};
use serde_json::{Value, to_value};
use timeshare_accounts::tables::Event;
use timeshare_accounts::{AccountChange, AccountInfo, AccountName, Accounts, Change, Error, Identity, LogonName};
use timeshare_session::{Dismissal, Host, HostSettings, remove_account};
use timeshare_spool::batch::Jobs;
use timeshare_spool::print::Spooler;
use tracing::info;

use super::Request;
use super::audit::Actor;
use super::batch::BatchRequest;

/// Does an operator's requests, on a running host or on the store of a stopped one.
#[derive(Clone)]
pub struct Operator {
    accounts: Accounts,
    settings: HostSettings,
    host: Option<Arc<Host>>,
    pub(super) actor: Actor,
    /// The record of the request that it has admitted.
    pub(super) recorded: Option<Event>,
}

impl Operator {
    pub fn of_running(host: Arc<Host>) -> Self {
        Self { host: Some(host.clone()), ..Self::of_stopped(host.accounts().clone(), host.settings().clone()) }
    }

    pub fn of_stopped(accounts: Accounts, settings: HostSettings) -> Self {
        Self { accounts, settings, host: None, actor: Actor::Owner, recorded: None }
    }

    /// The same for a logon, where it is otherwise for the machine's owner. `from` is the logon's route and address.
    pub fn acting_for(self, identity: &Identity, from: &str) -> Self {
        Self { actor: Actor::Logon { warrant: identity.warrant(), from: from.into() }, ..self }
    }

    pub fn accounts(&self) -> &Accounts {
        &self.accounts
    }

    pub fn host(&self) -> Option<&Arc<Host>> {
        self.host.as_ref()
    }

    /// The answer is `null` for a request that only changes something.
    pub async fn perform(&self, request: Request) -> Result<Value> {
        let operator = self.admit(&request).await?;
        let answer = operator.carry_out(request).await;
        if let Err(error) = &answer {
            operator.record_failure(error).await;
        }
        answer
    }

    async fn carry_out(&self, request: Request) -> Result<Value> {
        match request {
            Request::ListAccounts => return Ok(to_value(self.accounts.list().await?)?),
            Request::ShowAccount { account } => return Ok(to_value(self.account(&account).await?)?),
            Request::Spool(request) => return self.spool(request).await,
            Request::Tape(request) => return super::tape::perform(&self.accounts.view(), request).await,
            Request::Who => return Ok(to_value(self.who().await?)?),
            Request::Live(request) => return self.live(request).await,
            Request::Usage(request) => return Ok(to_value(self.usage(request).await?)?),
            Request::Backup(request) => return self.backup(request).await,
            Request::Batch(request) => return self.batch(request).await,
            Request::Job(_) => bail!("a job needs a connection to carry its terminal"),
            Request::Import { .. } | Request::Export { .. } => bail!("a transfer needs a connection to carry it"),
            Request::Log(query) => {
                let view = self.accounts.view();
                let events = view.audit_trail(&query).await?;
                view.settled().await?;
                return Ok(to_value(events)?);
            }
            Request::Host(request) => return self.run_host(request).await,
            Request::ImportAccounts { accounts, quota } => self.accounts.add_class(accounts, quota).await?,
            Request::Disable { account, logon } => self.disable(&account, logon, true).await?,
            Request::Enable { account, logon } => self.disable(&account, logon, false).await?,
            Request::ListShares { account } => return Ok(to_value(self.shares(account).await?)?),
            Request::Share { account, file, with, access } => self.share(&account, file, with, Some(access)).await?,
            Request::Unshare { account, file, with } => self.share(&account, file, with, None).await?,
            Request::AddAccount { account: new, quota } => {
                let account = new.name.clone();
                self.accounts.add(new).await?;
                if let Some(quota) = quota {
                    self.accounts
                        .set(&account, AccountChange { quota: Change::Set(quota), ..Default::default() })
                        .await?;
                }
                info!(%account, "account added");
            }
            Request::SetAccount { account, change } => {
                self.account(&account).await?;
                self.accounts.set(&account, change).await?;
                info!(%account, "account changed");
            }
            Request::RemoveAccount { account } => {
                self.account(&account).await?;
                remove_account(&self.accounts, self.host.as_deref(), &account).await?;
                self.spooler().forget_removed_accounts(&self.accounts.view()).await?;
                info!(%account, "account removed");
            }
            Request::AddLogon { account, logon: new } => {
                let logon = new.name.clone();
                self.accounts.add_logon(&account, new).await?;
                info!(%account, %logon, "logon added");
            }
            Request::SetLogon { account, logon, change } => {
                self.check_logon(&account, &logon).await?;
                self.accounts.set_logon(&logon, change).await?;
                info!(%account, %logon, "logon changed");
            }
            Request::RemoveLogon { account, logon } => {
                self.check_logon(&account, &logon).await?;
                self.accounts.remove_logon(&logon).await?;
                self.log_off(Dismissal::of_logon(logon.clone(), "*** THIS LOGON HAS BEEN REMOVED ***")).await?;
                info!(%account, %logon, "logon removed");
            }
        }
        Ok(Value::Null)
    }

    async fn batch(&self, request: BatchRequest) -> Result<Value> {
        if let Some(host) = &self.host {
            return request.perform(&self.accounts, host.jobs(), host.spooler()).await;
        }
        let jobs = Jobs::new(self.accounts.clone(), self.settings.jobs.clone());
        request.perform(&self.accounts, &jobs, &Spooler::new(self.settings.spool)).await
    }

    pub(super) async fn account(&self, name: &AccountName) -> Result<AccountInfo> {
        if let Some(account) = self.accounts.get(name).await? {
            return Ok(account);
        }
        match self.accounts.identity(name.as_str()).await?.map(|identity| identity.account) {
            Some(account) => bail!("{name} is not an account but a logon: name it as {account} --logon {name}"),
            None => bail!(Error::NoSuchAccount(name.clone())),
        }
    }

    pub(super) async fn check_logon(&self, account: &AccountName, logon: &LogonName) -> Result<()> {
        if !self.account(account).await?.logons.iter().any(|held| held.name == *logon) {
            bail!("the account {account} has no logon {logon}");
        }
        Ok(())
    }

    pub(super) async fn log_off(&self, dismissal: Dismissal) -> Result<()> {
        Ok(dismissal.carry_out(&self.accounts, self.host.as_deref()).await?)
    }
}
