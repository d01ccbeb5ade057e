//! Logons: the people who use an account, and how they prove who they are.

use serde::{Deserialize, Serialize};

use crate::credentials::{random, same_key, tidy_key};
use crate::error::within;
use crate::records::{AccountRecord, LOGONS, LogonRecord};
use crate::store::Batch;
use crate::view::{View, encode};
use crate::{AccountName, Accounts, Change, Error, FULL_PRIVILEGE, Limits, LogonName, Result, ports};

const MAX_LOGONS: usize = 10_000;
const MAX_KEYS: usize = 1000;

/// Who has logged on, and their settings at that moment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Identity {
    pub account: AccountName,
    pub logon: LogonName,
    pub operator: bool,
    pub dialect: String,
    /// An IANA name; `None` for the host's zone.
    pub time_zone: Option<String>,
    /// The account's level at TCL, from 0 to [`FULL_PRIVILEGE`].
    pub privilege: u8,
    /// Whether the account's users are kept to its logon command.
    pub tied: bool,
    /// Whether the account has SFTP even while it is tied.
    pub tied_sftp: bool,
    /// The port number that is fixed for the logon.
    pub port: Option<u32>,
    /// Whether the logon or its account is disabled.
    pub disabled: bool,
    /// Until it has, it may do nothing else.
    pub must_change_password: bool,
    /// Whether it is a visitor's, with a workspace that lasts for one session.
    pub guest: bool,
    pub limits: Limits,
    /// Whether it was got by logging on, and not on the word of the machine's owner or an operator.
    pub by_logon: bool,
    /// Keeps a session out of a later account or logon that is given the same name.
    pub(crate) serial: u64,
}

impl Identity {
    pub(crate) fn new(name: LogonName, account: AccountRecord, logon: &LogonRecord) -> Self {
        Self {
            account: account.name,
            logon: name,
            operator: logon.operator,
            dialect: account.dialect,
            time_zone: account.time_zone,
            privilege: account.privilege.unwrap_or(FULL_PRIVILEGE),
            tied: account.tied,
            tied_sftp: account.tied_sftp,
            port: logon.port,
            disabled: account.disabled || logon.disabled,
            must_change_password: logon.must_change_password,
            guest: account.guest,
            limits: account.limits,
            by_logon: false,
            serial: logon.serial,
        }
    }
}

/// A further logon for an account.
#[derive(Clone, Serialize, Deserialize)]
pub struct NewLogon {
    pub name: LogonName,
    pub password: Option<String>,
    /// Each is `ALGORITHM BASE64`, perhaps with a comment after it.
    pub keys: Vec<String>,
    pub operator: bool,
}

/// What to change in a logon. The default changes nothing.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LogonChange {
    pub password: Change<String>,
    pub operator: Option<bool>,
    #[serde(default)]
    pub must_change_password: Option<bool>,
    /// The port number that is fixed for the logon.
    #[serde(default)]
    pub port: Change<u32>,
    /// Removes every key, before any is added.
    pub clear_keys: bool,
    pub remove_keys: Vec<String>,
    pub add_keys: Vec<String>,
}

/// A logon as an operator sees it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct LogonInfo {
    pub name: LogonName,
    pub operator: bool,
    pub port: Option<u32>,
    pub has_password: bool,
    #[serde(default)]
    pub must_change_password: bool,
    #[serde(default)]
    pub disabled: bool,
    pub keys: Vec<String>,
}

impl LogonInfo {
    pub(crate) fn new(name: LogonName, record: LogonRecord) -> Self {
        Self {
            name,
            operator: record.operator,
            port: record.port,
            has_password: record.password.is_some(),
            must_change_password: record.must_change_password,
            disabled: record.disabled,
            keys: record.keys,
        }
    }
}

/// A change whose password is hashed and whose keys are checked.
pub(crate) struct PreparedChange(LogonChange);

impl PreparedChange {
    pub async fn add_to(&self, batch: &mut Batch, view: &View, name: &LogonName) -> Result<()> {
        let mut logon = view.logon(name).await?.ok_or_else(|| Error::NoSuchLogon(name.clone()))?;
        let old_port = logon.port;
        self.apply(&mut logon.value)?;
        ports::reserve(batch, view, name, old_port, logon.port).await?;
        batch.expect(LOGONS, name, Some(&logon.bytes)).put(LOGONS, name, encode(&logon.value));
        Ok(())
    }

    fn apply(&self, logon: &mut LogonRecord) -> Result<()> {
        let change = &self.0;
        change.password.apply(&mut logon.password);
        change.port.apply(&mut logon.port);
        logon.operator = change.operator.unwrap_or(logon.operator);
        logon.must_change_password = change.must_change_password.unwrap_or(logon.must_change_password);
        // Whoever revokes a key must not be left thinking that it is gone when they named the wrong one.
        if !change.remove_keys.iter().all(|key| logon.keys.iter().any(|held| same_key(held, key))) {
            return Err(Error::Invalid("the logon does not have the key that is to be removed".into()));
        }
        logon.keys.retain(|held| !change.clear_keys && !change.remove_keys.iter().any(|key| same_key(held, key)));
        for key in &change.add_keys {
            logon.keys.retain(|held| !same_key(held, key));
            logon.keys.push(key.clone());
            within(logon.keys.len(), MAX_KEYS, "the keys of a logon")?;
        }
        Ok(())
    }
}

impl Accounts {
    /// Who `name` is, if the password is theirs. An unknown name takes as long to refuse as a wrong password.
    pub async fn check_password(&self, name: &str, password: &[u8]) -> Result<Option<Identity>> {
        let found = self.find(name).await?;
        let hash = found.as_ref().and_then(|(_, logon)| logon.password.as_deref());
        let matches = self.0.logon_hasher.verify(password, hash).await?;
        Ok(found.filter(|_| matches).and_then(logged_on))
    }

    /// Who `name` is, if `key`, as `ALGORITHM BASE64`, is one of theirs. The caller has checked the signature.
    pub async fn check_key(&self, name: &str, key: &str) -> Result<Option<Identity>> {
        let found = self.find(name).await?;
        Ok(found.filter(|(_, logon)| logon.keys.iter().any(|held| same_key(held, key))).and_then(logged_on))
    }

    /// Who `name` is, for a caller that needs no proof.
    pub async fn identity(&self, name: &str) -> Result<Option<Identity>> {
        Ok(self.find(name).await?.map(|(identity, _)| identity))
    }

    /// Adds a logon to an account.
    pub async fn add_logon(&self, account: &AccountName, new: NewLogon) -> Result<()> {
        let name = new.name.clone();
        let logon = self.logon_record(account, new).await?;
        let view = self.view();
        loop {
            let mut account = view.managed_account(account).await?;
            check_free(&view, &name).await?;
            account.value.logons.push(name.clone());
            within(account.logons.len(), MAX_LOGONS, "the logons of an account")?;
            let mut batch = account.revise();
            batch.expect(LOGONS, &name, None).put(LOGONS, &name, encode(&logon));
            if view.apply(batch).await? {
                return view.settled().await;
            }
        }
    }

    /// Makes all of the changes, or none.
    pub async fn set_logon(&self, name: &LogonName, change: LogonChange) -> Result<()> {
        let change = self.prepare(change).await?;
        let view = self.view();
        loop {
            let mut batch = Batch::default();
            change.add_to(&mut batch, &view, name).await?;
            if view.apply(batch).await? {
                return view.settled().await;
            }
        }
    }

    /// Gives a logon a new password.
    pub async fn set_password(&self, name: &LogonName, password: &str) -> Result<()> {
        self.set_logon(name, LogonChange { password: Change::Set(password.into()), ..LogonChange::default() }).await
    }

    /// Removes a logon other than an account's own. Its sessions get [`Error::Removed`] from then on.
    pub async fn remove_logon(&self, name: &LogonName) -> Result<()> {
        let view = self.view();
        loop {
            let logon = view.logon(name).await?.ok_or_else(|| Error::NoSuchLogon(name.clone()))?;
            if logon.account.as_str() == name.as_str() {
                return Err(Error::Invalid(format!(
                    "{name} is its account's own logon, and goes only with the account"
                )));
            }
            let mut account = view.managed_account(&logon.account).await?;
            account.value.logons.retain(|other| other != name);
            let mut batch = account.revise();
            batch.expect(LOGONS, name, Some(&logon.bytes)).delete(LOGONS, name).announce();
            ports::release(&mut batch, logon.port);
            if view.apply(batch).await? {
                return view.settled().await;
            }
        }
    }

    pub(crate) async fn logon_record(&self, account: &AccountName, new: NewLogon) -> Result<LogonRecord> {
        let (account, operator) = (account.clone(), new.operator);
        let mut logon = LogonRecord {
            account,
            serial: random(),
            operator,
            port: None,
            password: None,
            keys: Vec::new(),
            disabled: false,
            must_change_password: false,
        };
        let password = new.password.map_or(Change::Keep, Change::Set);
        self.prepare(LogonChange { password, add_keys: new.keys, ..LogonChange::default() })
            .await?
            .apply(&mut logon)?;
        Ok(logon)
    }

    pub(crate) async fn prepare(&self, mut change: LogonChange) -> Result<PreparedChange> {
        for key in &mut change.add_keys {
            *key = tidy_key(key)?;
        }
        if let Change::Set(password) = &change.password {
            change.password = self.0.logon_hasher.hash(Some(password)).await?.map_or(Change::Keep, Change::Set);
        }
        Ok(PreparedChange(change))
    }

    async fn find(&self, name: &str) -> Result<Option<(Identity, LogonRecord)>> {
        let Ok(name) = name.parse::<LogonName>() else { return Ok(None) };
        let view = self.view();
        let Some(logon) = view.logon(&name).await? else { return Ok(None) };
        let Some(account) = view.account(&logon.account).await? else { return Ok(None) };
        view.settled().await?;
        let identity = Identity::new(name, account.value, &logon);
        Ok(Some((identity, logon.value)))
    }
}

/// The right password or key does not open a logon that is disabled.
fn logged_on((identity, _): (Identity, LogonRecord)) -> Option<Identity> {
    (!identity.disabled).then_some(Identity { by_logon: true, ..identity })
}

/// Refuses a name that an account or a logon has already.
pub(crate) async fn check_free(view: &View, name: &LogonName) -> Result<()> {
    if *name == AccountName::public().into() {
        return Err(Error::Invalid(format!("the name {name} is kept for the public library")));
    }
    let Some(logon) = view.logon(name).await? else { return Ok(()) };
    view.settled().await?;
    Err(match logon.value.account {
        account if account.as_str() == name.as_str() => Error::AccountExists(account),
        account => Error::LogonExists { logon: name.clone(), account },
    })
}
