//! A command's end: finding the host, or standing in for it while it is stopped.

use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::Once;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde::de::DeserializeOwned;
use serde_json::Value;
use timeshare_accounts::{Accounts, Error};
use tokio::net::UnixStream;

use super::socket::{self, Address, Answer, Connection, Greeting};
use super::{Operator, Request};
use crate::settings::Settings;

/// How long to wait for another command that has the store open, or for a host that is starting or stopping.
const PATIENCE: Duration = Duration::from_secs(60);
const RETRY_PAUSE: Duration = Duration::from_millis(15);
/// The Debian package puts this file there.
const SERVICE_SETTINGS: &str = "/etc/timeshare/timeshare.toml";

/// Who has the data folder.
pub(super) enum Reached {
    Host(Connection),
    Store(Accounts),
}

/// Has a request done, whether the host is running or stopped. `T` is the type of that request's answer.
pub fn ask<T: DeserializeOwned>(settings: &Settings, request: Request) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let answer = runtime.block_on(perform(settings, request))?;
    serde_json::from_value(answer).context("the host's answer was not understood: is it of another version?")
}

/// Opens the store for a host that is starting. On the embedded one it waits for a command, but not for another host.
pub async fn open_for_serving(settings: &Settings) -> Result<Accounts> {
    match reach(settings).await? {
        Reached::Store(accounts) => Ok(accounts),
        Reached::Host(_) => bail!(Error::FolderInUse(settings.data_folder()?)),
    }
}

/// Words for someone who probably means the machine's service, but has named no store and serves none of their own.
fn service_note(data: &Path, is_named: bool, service: &Path) -> Option<String> {
    let advice = "For this machine's service, use `sudo -u timeshare timeshare ...`.";
    let is_astray = !is_named && service.exists() && !socket::path(data).exists();
    is_astray.then(|| format!("Working on {}. {advice}", data.display()))
}

fn mention_service(settings: &Settings) {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let is_named = settings.data.is_some() || settings.store.is_some();
        if let Ok(data) = settings.data_folder()
            && let Some(note) = service_note(&data, is_named, Path::new(SERVICE_SETTINGS))
        {
            _ = writeln!(std::io::stderr(), "{note}");
        }
    });
}

/// Fails if the store is in a folder that does not exist.
pub(super) fn check_folder(settings: &Settings) -> Result<()> {
    mention_service(settings);
    if settings.store.is_none() {
        let data = settings.data_folder()?;
        ensure!(!matches!(data.try_exists(), Ok(false)), "the data folder {} does not exist", data.display());
    }
    Ok(())
}

async fn perform(settings: &Settings, request: Request) -> Result<Value> {
    // Only adding an account makes a data folder, so that a mistyped --data leaves nothing behind.
    if !matches!(request, Request::AddAccount { .. } | Request::ImportAccounts { .. })
        && let Err(missing) = check_folder(settings)
    {
        let empty = tempfile::tempdir().context("cannot make a temporary folder")?;
        return perform_on(Accounts::open_throwaway(empty.path()).await?, settings, request).await.context(missing);
    }
    match reach(settings).await? {
        Reached::Store(accounts) => perform_on(accounts, settings, request).await,
        Reached::Host(mut connection) => {
            connection.send(&request).await.context("cannot send the request to the host")?;
            let answer = connection.receive::<Answer>().await;
            answer
                .context("the host did not answer, so the command may or may not have taken effect")?
                .map_err(anyhow::Error::msg)
        }
    }
}

async fn perform_on(accounts: Accounts, settings: &Settings, request: Request) -> Result<Value> {
    let answer = Operator::of_stopped(accounts.clone(), settings.host_settings()).perform(request).await;
    let closed = accounts.close().await;
    let answer = answer?;
    closed?;
    Ok(answer)
}

/// A database is open to any number of processes, so a command joins it, and asks the hosts through it.
pub(super) async fn reach(settings: &Settings) -> Result<Reached> {
    mention_service(settings);
    let options = settings.store_options();
    if let Some(database) = &settings.store {
        return Ok(Reached::Store(Accounts::join(database, options).await?));
    }
    let (data, deadline) = (&settings.data_folder()?, Instant::now() + PATIENCE);
    loop {
        match Accounts::open(data, options).await {
            Err(Error::FolderInUse(_)) if Instant::now() < deadline => {}
            opened => return Ok(Reached::Store(opened?)),
        }
        if let Some(connection) = connect(data).await? {
            return Ok(Reached::Host(connection));
        }
        tokio::time::sleep(RETRY_PAUSE).await;
    }
}

/// A connection to the host that is serving `data`, if one is.
async fn connect(data: &Path) -> Result<Option<Connection>> {
    let stream = match Address::new(data) {
        Ok(address) => UnixStream::connect(&address.path).await,
        Err(error) => Err(error),
    };
    let mut connection = match stream {
        Ok(stream) => Connection::new(stream),
        Err(error)
            if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::ConnectionRefused | ErrorKind::WouldBlock) =>
        {
            return Ok(None);
        }
        Err(error) => bail!("cannot open the control socket {}: {error}", socket::path(data).display()),
    };
    let Ok(greeting) = tokio::time::timeout(PATIENCE, connection.receive::<Greeting>()).await else {
        bail!("the host that is serving {} does not answer", data.display());
    };
    Ok(greeting.ok().map(|_| connection))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_service_is_mentioned_only_if_it_is_installed_and_no_store_is_named() {
        let (folder, own) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let note = |is_named, service: &Path| service_note(own.path(), is_named, service);
        assert!(note(false, folder.path()).unwrap().contains("sudo -u timeshare"));
        assert_eq!(note(false, &folder.path().join("none")), None);
        assert_eq!(note(true, folder.path()), None);
        std::fs::create_dir_all(socket::path(own.path())).unwrap();
        assert_eq!(note(false, folder.path()), None);
    }
}
