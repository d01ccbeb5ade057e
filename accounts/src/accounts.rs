//! The host's handle on everything that lasts, and the management of accounts.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::credentials::Hasher;
use crate::error::within;
use crate::logons::check_free;
use crate::records::{ACCOUNTS, AccountRecord, Entry, LOGONS, LogonRecord, SECRETS};
use crate::store::{Batch, Database, PostgresStore, SqliteStore, Store, SyncMode};
use crate::view::{View, encode};
use crate::workspace::remove_abandoned_files;
use crate::{
    AccountName, Error, Identity, Indexer, Limits, LogonChange, LogonInfo, LogonName, NewLogon, Result, Workspace,
    ports,
};

/// The bytes that an account may store, unless the host or the account has another figure.
pub const DEFAULT_QUOTA: u64 = 4 << 30;

/// The highest level of privilege at TCL, which a new account has.
pub const FULL_PRIVILEGE: u8 = 2;

/// A cheap handle on the accounts of one store. Whatever its methods answer would survive a kill.
#[derive(Clone)]
pub struct Accounts(pub(crate) Arc<Inner>);

pub(crate) struct Inner {
    pub store: Arc<dyn Store>,
    pub logon_hasher: Hasher,
    pub file_hasher: Hasher,
    pub indexer: Option<Indexer>,
    pub guests: crate::guests::Claims,
    default_quota: u64,
}

/// The host's settings that concern storage.
#[derive(Debug, Clone, Copy)]
pub struct StoreOptions {
    pub sync: SyncMode,
    /// The bytes that an account may store, unless it has a quota of its own.
    pub quota: u64,
    /// The bytes that the store may take, for all accounts together.
    pub host_quota: Option<u64>,
    /// Without one, a file that has an index cannot be changed.
    pub indexer: Option<Indexer>,
}

impl Default for StoreOptions {
    fn default() -> Self {
        Self { sync: SyncMode::default(), quota: DEFAULT_QUOTA, host_quota: None, indexer: None }
    }
}

/// An account to add, with the credentials of its first logon.
#[derive(Clone, Serialize, Deserialize)]
pub struct NewAccount {
    pub name: AccountName,
    pub dialect: String,
    pub password: Option<String>,
    /// Each is `ALGORITHM BASE64`, perhaps with a comment after it.
    pub keys: Vec<String>,
    pub operator: bool,
    /// An IANA name; `None` for the host's zone.
    pub time_zone: Option<String>,
}

impl NewAccount {
    /// An ordinary account with no password and no keys.
    pub fn new(name: AccountName, dialect: impl Into<String>) -> Self {
        Self { name, dialect: dialect.into(), password: None, keys: Vec::new(), operator: false, time_zone: None }
    }

    pub(crate) fn logon(&self) -> NewLogon {
        let Self { name, password, keys, operator, .. } = self.clone();
        NewLogon { name: name.into(), password, keys, operator }
    }
}

/// What to change in an account. The default changes nothing.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct AccountChange {
    pub dialect: Option<String>,
    pub time_zone: Change<String>,
    /// In bytes.
    pub quota: Change<u64>,
    /// The level at TCL, from 0 to [`FULL_PRIVILEGE`].
    pub privilege: Option<u8>,
    /// Whether its users are kept to its logon command.
    pub tied: Option<bool>,
    pub tied_sftp: Option<bool>,
    #[serde(default)]
    pub limits: Limits<Change<u64>>,
    /// Changes to the logon that has the account's name.
    pub logon: LogonChange,
}

impl AccountChange {
    /// Has the account's sessions kept for ten minutes after their lines drop.
    pub fn resuming() -> Self {
        Self { limits: Limits { resume_ms: Change::Set(600_000), ..Limits::default() }, ..Self::default() }
    }
}

/// What to do with something optional.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Change<T> {
    #[default]
    Keep,
    Clear,
    Set(T),
}

impl<T: Clone> Change<T> {
    pub(crate) fn apply(&self, value: &mut Option<T>) {
        match self {
            Self::Keep => {}
            Self::Clear => *value = None,
            Self::Set(new) => *value = Some(new.clone()),
        }
    }
}

/// An account as an operator sees it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountInfo {
    pub name: AccountName,
    pub dialect: String,
    pub time_zone: Option<String>,
    pub privilege: u8,
    /// Whether its users are kept to its logon command.
    #[serde(default)]
    pub tied: bool,
    #[serde(default)]
    pub tied_sftp: bool,
    #[serde(default)]
    pub disabled: bool,
    #[serde(default)]
    pub limits: Limits,
    pub files: usize,
    /// The bytes stored.
    pub used: u64,
    /// The bytes that may be stored.
    pub quota: u64,
    /// The account's own logon comes first.
    pub logons: Vec<LogonInfo>,
}

impl Accounts {
    /// Opens the embedded store in `data_dir`, making both if need be. While it is open, another process that tries
    /// gets [`Error::FolderInUse`].
    pub async fn open(data_dir: impl AsRef<Path>, options: StoreOptions) -> Result<Self> {
        let store = SqliteStore::open(data_dir.as_ref(), options.sync)?.limited_to(options.host_quota);
        Self::on_store(Arc::new(store), options).await
    }

    /// Joins the hosts that keep their accounts in a PostgreSQL database, making its tables if need be.
    pub async fn join(database: &Database, options: StoreOptions) -> Result<Self> {
        let store = PostgresStore::open(database, options.sync, options.host_quota).await?;
        Self::on_store(Arc::new(store), options).await
    }

    /// Opens a store that never syncs, for a folder that will be thrown away.
    pub async fn open_throwaway(dir: impl AsRef<Path>) -> Result<Self> {
        Self::open(dir, StoreOptions { sync: SyncMode::Never, ..StoreOptions::default() }).await
    }

    /// The accounts in any store. Temporary files that no session wants any more are removed.
    pub async fn on_store(store: Arc<dyn Store>, options: StoreOptions) -> Result<Self> {
        let StoreOptions { quota: default_quota, indexer, .. } = options;
        let (logon_hasher, file_hasher) = (Hasher::for_logons(), Hasher::for_files());
        let accounts = Self(Arc::new(Inner {
            store,
            logon_hasher,
            file_hasher,
            indexer,
            guests: Default::default(),
            default_quota,
        }));
        remove_abandoned_files(&accounts.view()).await?;
        crate::backup::remove_abandoned_copies(&accounts.view()).await?;
        Ok(accounts)
    }

    /// Saves what is pending and frees the folder. It fails if any commit has.
    pub async fn close(&self) -> Result<()> {
        self.0.store.close().await
    }

    /// One session's view of the files.
    pub fn workspace(&self, identity: &Identity) -> Workspace {
        Workspace::new(self.clone(), identity)
    }

    /// Adds an account and its first logon.
    pub async fn add(&self, new: NewAccount) -> Result<()> {
        self.add_with(vec![new], |_, _| {}).await
    }

    /// Adds all of these accounts or none. Each must change its password at its first logon.
    pub async fn add_class(&self, class: Vec<NewAccount>, quota: Option<u64>) -> Result<()> {
        self.add_with(class, |account, logon| (account.quota, logon.must_change_password) = (quota, true)).await
    }

    pub(crate) async fn add_with(
        &self,
        all: Vec<NewAccount>,
        adjust: impl Fn(&mut AccountRecord, &mut LogonRecord),
    ) -> Result<()> {
        let mut records = BTreeMap::new();
        for new in all {
            let name = LogonName::from(new.name.clone());
            let time_zone = new.time_zone.as_deref().map(checked_time_zone).transpose()?;
            let mut logon = self.logon_record(&new.name, new.logon()).await?;
            let mut account = AccountRecord::new(new.name, self.0.store.new_file_id().await?, new.dialect);
            (account.time_zone, account.logons) = (time_zone, vec![name.clone()]);
            adjust(&mut account, &mut logon);
            if let Some((twin, _)) = records.insert(name, (account, logon)) {
                return Err(Error::AccountExists(twin.name));
            }
        }
        let view = self.view();
        loop {
            let mut batch = Batch::default();
            for (name, (account, logon)) in &records {
                check_free(&view, name).await?;
                account.create(&mut batch).expect(LOGONS, name, None).put(LOGONS, name, encode(logon));
            }
            if view.apply(batch).await? {
                return view.settled().await;
            }
        }
    }

    /// Every account but the public library, in order of name.
    pub async fn list(&self) -> Result<Vec<AccountInfo>> {
        let view = self.view();
        let mut list = Vec::new();
        for (_, account) in view.load_all::<AccountRecord>(ACCOUNTS).await? {
            if account.name != AccountName::public() {
                list.push(self.describe(&view, account).await?);
            }
        }
        view.settled().await?;
        Ok(list)
    }

    /// One account, if it exists.
    pub async fn get(&self, name: &AccountName) -> Result<Option<AccountInfo>> {
        let view = self.view();
        let info = match view.managed_account(name).await {
            Ok(account) => Some(self.describe(&view, account.value).await?),
            Err(Error::NoSuchAccount(_)) => None,
            Err(error) => return Err(error),
        };
        view.settled().await?;
        Ok(info)
    }

    /// Makes all of the changes, or none.
    pub async fn set(&self, name: &AccountName, mut change: AccountChange) -> Result<()> {
        if let Change::Set(zone) = &mut change.time_zone {
            *zone = checked_time_zone(zone)?;
        }
        within(change.privilege.unwrap_or(0).into(), FULL_PRIVILEGE.into(), "a level of privilege")?;
        let logon_change = self.prepare(change.logon).await?;
        let view = self.view();
        loop {
            let mut account = view.managed_account(name).await?;
            if let Some(dialect) = &change.dialect {
                account.value.dialect.clone_from(dialect);
            }
            change.time_zone.apply(&mut account.value.time_zone);
            change.quota.apply(&mut account.value.quota);
            change.limits.apply(&mut account.value.limits);
            account.value.privilege = change.privilege.or(account.privilege);
            account.value.tied = change.tied.unwrap_or(account.tied);
            account.value.tied_sftp = change.tied_sftp.unwrap_or(account.tied_sftp);
            let mut batch = account.revise();
            logon_change.add_to(&mut batch, &view, &name.clone().into()).await?;
            batch.announce();
            if view.apply(batch).await? {
                return view.settled().await;
            }
        }
    }

    /// Removes an account with its logons, files and shares. Its sessions get [`Error::Removed`] from then on.
    pub async fn remove(&self, name: &AccountName) -> Result<()> {
        let view = self.view();
        loop {
            let mut account = view.managed_account(name).await?;
            let mut batch = account.revise();
            for (_, entry) in view.load_all::<Entry>(account.catalog).await? {
                entry.discard(&mut batch);
            }
            for name in &account.logons {
                let Some(logon) = view.logon(name).await? else { continue };
                batch.expect(LOGONS, name, Some(&logon.bytes)).delete(LOGONS, name);
                ports::release(&mut batch, logon.port);
            }
            batch.remove(account.catalog).delete(ACCOUNTS, name).announce();
            if view.apply(batch).await? {
                return view.settled().await;
            }
        }
    }

    /// A secret of the host's, such as a host key.
    pub async fn secret(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let view = self.view();
        let secret = view.get(SECRETS, name.as_bytes()).await?;
        view.settled().await?;
        Ok(secret)
    }

    /// Stores a secret unless there is one of that name, and returns whichever now stands.
    pub async fn put_secret_if_absent(&self, name: &str, secret: impl AsRef<[u8]>) -> Result<Vec<u8>> {
        loop {
            if let Some(secret) = self.secret(name).await? {
                return Ok(secret);
            }
            let mut batch = Batch::default();
            batch.expect(SECRETS, name, None).put(SECRETS, name, secret.as_ref());
            self.view().apply(batch).await?;
        }
    }

    /// A view of the store for work that is no session's.
    pub fn view(&self) -> View {
        View::new(self.0.store.clone())
    }

    pub(crate) fn quota(&self, account: &AccountRecord) -> u64 {
        account.quota.unwrap_or(self.0.default_quota)
    }

    async fn describe(&self, view: &View, account: AccountRecord) -> Result<AccountInfo> {
        let mut logons = Vec::new();
        for name in &account.logons {
            logons.extend(view.logon(name).await?.map(|logon| LogonInfo::new(name.clone(), logon.value)));
        }
        Ok(AccountInfo {
            files: view.scan_all(account.catalog).await?.len(),
            used: view.size(account.catalog).await?,
            quota: self.quota(&account),
            privilege: account.privilege.unwrap_or(FULL_PRIVILEGE),
            tied: account.tied,
            tied_sftp: account.tied_sftp,
            disabled: account.disabled,
            limits: account.limits,
            name: account.name,
            dialect: account.dialect,
            time_zone: account.time_zone,
            logons,
        })
    }
}

/// The zone's name as the time zone database spells it.
fn checked_time_zone(name: &str) -> Result<String> {
    let zone = jiff::tz::TimeZone::get(name).ok();
    let known = zone.as_ref().and_then(|zone| zone.iana_name()).map(String::from);
    known.ok_or_else(|| Error::Invalid(format!("{name:?} is not a known time zone: use a name such as Europe/Oslo")))
}
