use std::ops::Bound;
use std::path::Path;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use timeshare_accounts::store::{PostgresStore, SqliteStore, Store};
use timeshare_accounts::*;
use timeshare_scratch_postgres::{Postgres, shared_schema};

/// How long anything may take, on however loaded a machine.
const PATIENCE: Duration = Duration::from_secs(90);

/// Runs a future on the test's own thread.
pub trait Wait: Future + Sized {
    #[track_caller]
    fn wait(self) -> Self::Output {
        struct Unpark(Thread);
        impl Wake for Unpark {
            fn wake(self: Arc<Self>) {
                self.0.unpark();
            }
        }
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        let mut future = pin!(self);
        loop {
            if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
                return output;
            }
            let parked = Instant::now();
            thread::park_timeout(PATIENCE);
            assert!(parked.elapsed() < PATIENCE, "the future was never woken");
        }
    }

    /// Runs a future that must succeed.
    #[track_caller]
    fn ok<T>(self) -> T
    where
        Self: Future<Output = Result<T>>,
    {
        self.wait().unwrap()
    }

    /// Runs a future that must fail.
    #[track_caller]
    fn error<T>(self) -> Error
    where
        Self: Future<Output = Result<T>>,
    {
        self.wait().err().expect("it succeeded")
    }

    /// Polls once, and then drops the future.
    fn at_once(self) -> Option<Self::Output> {
        match pin!(self).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(output) => Some(output),
            Poll::Pending => None,
        }
    }
}

impl<F: Future> Wait for F {}

#[track_caller]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !condition() {
        assert!(Instant::now() < deadline, "it never came true");
        thread::sleep(Duration::from_millis(5));
    }
}

/// The database in `dir`, as an outside tool would open it.
pub fn database(dir: &Path) -> rusqlite::Connection {
    let connection = rusqlite::Connection::open(dir.join("timeshare.db")).unwrap();
    connection.busy_timeout(PATIENCE).unwrap();
    connection
}

#[derive(Clone, Copy)]
pub enum Backend {
    Embedded,
    Postgres,
}

/// Where a scratch store is kept.
pub enum Place {
    Folder(TempDir),
    Schema(&'static Postgres, String),
}

impl Place {
    pub fn new(backend: Backend) -> Self {
        match backend {
            Backend::Embedded => Self::Folder(tempfile::tempdir().unwrap()),
            Backend::Postgres => {
                let (server, url) = shared_schema();
                Self::Schema(server, url)
            }
        }
    }

    pub fn open(&self, sync: SyncMode) -> Arc<dyn Store> {
        match self {
            Self::Folder(dir) => Arc::new(SqliteStore::open(dir.path(), sync).unwrap()),
            Self::Schema(_, url) => Arc::new(PostgresStore::open(&url.parse().unwrap(), sync, None).ok()),
        }
    }

    pub fn path(&self) -> &Path {
        let Self::Folder(dir) = self else { panic!("it is no folder") };
        dir.path()
    }

    /// The values that take room there, as an outside tool finds them, apart from the embedded store's own.
    pub fn values(&self) -> Vec<Vec<u8>> {
        match self {
            Self::Folder(dir) => {
                let query = "SELECT value FROM records WHERE file >= 0 AND typeof(value) = 'blob' UNION ALL SELECT value FROM large";
                database(dir.path())
                    .prepare(query)
                    .unwrap()
                    .query_map([], |row| row.get(0))
                    .unwrap()
                    .flatten()
                    .collect()
            }
            Self::Schema(server, url) => {
                let rows = server.sql(&format!("SELECT value FROM {}.records", url.rsplit('=').next().unwrap()));
                let byte = |pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap();
                rows.lines().map(|row| row.as_bytes()[2..].chunks(2).map(byte).collect()).collect()
            }
        }
    }
}

/// A scratch store.
pub struct Site {
    pub accounts: Accounts,
    pub place: Place,
}

impl Site {
    /// With the accounts ANN, BOB and CAT.
    pub fn new(backend: Backend) -> Self {
        let site = Self::at(Place::new(backend), SyncMode::Never);
        for account in ["ANN", "BOB", "CAT"] {
            site.add(account);
        }
        site
    }

    pub fn at(place: Place, sync: SyncMode) -> Self {
        Self { accounts: Accounts::on_store(place.open(sync), StoreOptions::default()).ok(), place }
    }

    pub fn add(&self, account: &str) {
        self.accounts.add(NewAccount::new(name(account), "easy")).ok();
    }

    pub fn log_on(&self, logon: &str) -> Workspace {
        self.accounts.workspace(&self.accounts.identity(logon).ok().unwrap())
    }

    pub fn info(&self, account: &str) -> AccountInfo {
        self.accounts.get(&name(account)).ok().unwrap()
    }

    pub fn restart(&mut self) {
        self.accounts.close().ok();
        self.accounts = Accounts::on_store(self.place.open(SyncMode::Never), StoreOptions::default()).ok();
    }
}

pub fn name<T: std::str::FromStr<Err = Error>>(text: &str) -> T {
    text.parse().unwrap()
}

/// Reads `[ACCOUNT:]NAME[,PASSWORD]`.
pub fn path(text: &str) -> FilePath {
    let (account, rest) = text.split_once(':').map_or((None, text), |(account, rest)| (Some(name(account)), rest));
    let (name, password) = rest.split_once(',').map_or((rest, None), |(name, password)| (name, Some(password.into())));
    FilePath { account, name: name.into(), password }
}

pub fn replacing() -> NewFile {
    NewFile { kind: FileKind::Lines, password: None, existing: Existing::Replace { password: None } }
}

pub fn save(workspace: &Workspace, name: &str, text: &str) {
    workspace.save_lines(name, replacing(), text.lines().map(Vec::from).collect()).ok();
}

pub fn load(workspace: &Workspace, file: &str) -> Result<String> {
    let file = workspace.open(&path(file), Access::Read).wait()?;
    let records = workspace.scan(&file, Bound::Unbounded, usize::MAX).wait()?;
    Ok(records.into_iter().map(|(_, line)| String::from_utf8(line).unwrap()).collect::<Vec<_>>().join("\n"))
}

pub fn catalog(workspace: &Workspace, account: &str) -> Vec<String> {
    workspace.catalog(Some(&name(account))).ok().into_iter().map(|file| file.name).collect()
}
