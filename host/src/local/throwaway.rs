//! An account that lasts for one run, in a temporary folder or a temporary schema.

use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::Arc;

use anyhow::Context;
use tempfile::TempDir;
use timeshare_accounts::store::SqliteStore;
use timeshare_accounts::{Accounts, DEFAULT_QUOTA, Database, Identity, NewAccount, StoreOptions, SyncMode};
use timeshare_session::{Dialect, Host};

use super::Signals;
use crate::cli::WrongUsage;
use crate::jobs::Runner;
use crate::library::LIBRARY;
use crate::settings::Settings;
use crate::transfer::Folder;
use crate::transfer::account::Importer;

const ACCOUNT: &str = "USER";

/// A host with one account. Dropping it removes its folder.
pub struct Throwaway {
    pub host: Arc<Host>,
    pub identity: Identity,
    runner: Runner,
    _folder: TempDir,
}

impl Throwaway {
    /// Makes the account, and imports the folder `load`.
    pub async fn new(
        settings: &Settings,
        database: Option<&Database>,
        dialect: &Dialect,
        load: Option<&Path>,
    ) -> anyhow::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("timeshare-")
            .permissions(Permissions::from_mode(0o700))
            .tempdir()
            .context("cannot make a temporary folder")?;
        let options =
            StoreOptions { quota: DEFAULT_QUOTA, sync: SyncMode::Never, host_quota: None, ..settings.store_options() };
        let accounts = match database {
            Some(database) => Accounts::join(&database.scratch(), options).await?,
            None => Accounts::on_store(Arc::new(SqliteStore::scratch(folder.path())?), options).await?,
        };
        accounts.install_library(LIBRARY).await?;
        accounts.add(NewAccount::new(ACCOUNT.parse()?, dialect.name)).await?;
        let identity = accounts.identity(ACCOUNT).await?.context("the new account is missing")?;
        if let Some(load) = load {
            let folder = Folder::survey(load, None).map_err(WrongUsage::from)?;
            folder.pour(&mut Importer::new(accounts.workspace(&identity))).await.map_err(WrongUsage::from)?;
        }
        let host = Host::new(accounts, settings.stand_in_settings());
        Ok(Self { runner: Runner::start(host.clone()), host, identity, _folder: folder })
    }

    /// Waits for the batch jobs that the session has queued, since nothing could run them later.
    pub async fn finish(self, signals: &mut Signals) {
        self.runner.finish(signals).await;
        // Closing drops a schema. A folder is removed as it is, which spares a short run its commit.
        if self.host.accounts().follow_standing().is_some() {
            _ = self.host.accounts().close().await;
        }
    }
}
