//! A PostgreSQL server in a temporary folder, for tests and benchmarks. Whatever goes wrong is a panic.

use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::os::unix::fs::chown;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;
/// The owner of the database, who is no superuser.
pub const USER: &str = "shop";
pub const PASSWORD: &str = "oak-table-7";

/// A server on loopback. It stops when this is dropped, or when the process ends in any way.
pub struct Postgres {
    pub port: u16,
    dir: PathBuf,
    janitor: Child,
}

/// The URL of a new schema, in a server that lasts as long as the process.
pub fn shared_schema() -> (&'static Postgres, String) {
    static SERVER: LazyLock<Postgres> = LazyLock::new(|| Postgres::start("fsync = off"));
    static SCHEMAS: AtomicU32 = AtomicU32::new(0);
    (&SERVER, format!("{}?schema=test_{}", SERVER.url(), SCHEMAS.fetch_add(1, Ordering::Relaxed)))
}

impl Postgres {
    /// Starts a server with these further lines in its settings.
    pub fn start(settings: &str) -> Self {
        let dir = tempfile::Builder::new().prefix("postgres-").tempdir().unwrap().keep();
        hand_over(&dir);
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut janitor = as_owner(Command::new("/bin/sh"), &dir);
        janitor.args(["-c", r#"cat; "$0" -D data -m immediate stop; rm -rf "$1""#]).arg(program("pg_ctl")).arg(&dir);
        janitor.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0);
        let server = Self { port, janitor: janitor.spawn().unwrap(), dir };
        let flags = "-D data -U postgres -E UTF8 --locale=C --no-sync --auth-local=trust --auth-host=scram-sha-256";
        server.run("initdb", &Vec::from_iter(flags.split(' ')));
        let folder = server.dir.display();
        server
            .configure(&format!("port = {port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = '{folder}'"));
        server.configure(&format!("max_connections = 300\n{settings}"));
        server.resume();
        server.sql_in("postgres", &format!("CREATE ROLE {USER} LOGIN PASSWORD '{PASSWORD}'"));
        server.sql_in("postgres", &format!("CREATE DATABASE {USER} OWNER {USER}"));
        server
    }

    /// The URL of its database.
    pub fn url(&self) -> String {
        format!("postgres://{USER}:{PASSWORD}@127.0.0.1:{}/{USER}", self.port)
    }

    /// Adds to its settings, for the next start.
    pub fn configure(&self, lines: &str) {
        writeln!(fs::File::options().append(true).open(self.dir.join("data/postgresql.conf")).unwrap(), "{lines}")
            .unwrap();
    }

    /// Copies a file to where the server alone can read it, by its name.
    pub fn install(&self, file: &Path) {
        let copy = self.dir.join("data").join(file.file_name().unwrap());
        fs::copy(file, &copy).unwrap();
        hand_over(&copy);
    }

    /// Stops it in one of the modes of `pg_ctl`. `immediate` is a crash.
    pub fn stop(&self, mode: &str) {
        self.run("pg_ctl", &["-D", "data", "-w", "-m", mode, "stop"]);
    }

    /// Starts it again.
    pub fn resume(&self) {
        self.run("pg_ctl", &["-D", "data", "-w", "-l", "log", "start"]);
    }

    /// The rows of a superuser's statements, with `|` between the columns.
    #[track_caller]
    pub fn sql(&self, text: &str) -> String {
        self.sql_in(USER, text)
    }

    #[track_caller]
    fn sql_in(&self, database: &str, text: &str) -> String {
        let (folder, port) = (self.dir.to_str().unwrap(), self.port.to_string());
        self.run("psql", &["-XqAt", "-h", folder, "-p", &port, "-U", "postgres", "-d", database, "-c", text])
    }

    /// The output of one of PostgreSQL's programs.
    #[track_caller]
    pub fn run(&self, name: &str, args: &[&str]) -> String {
        let output = as_owner(Command::new(program(name)), &self.dir).args(args).output().unwrap();
        let log = || fs::read_to_string(self.dir.join("log")).unwrap_or_default();
        assert!(output.status.success(), "{name} failed: {}{}", String::from_utf8_lossy(&output.stderr), log());
        String::from_utf8_lossy(&output.stdout).trim_end().into()
    }

    /// A path in its folder, where its programs run.
    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.join(name)
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // That closes its input.
        _ = self.janitor.wait();
    }
}

/// Debian keeps the server's programs off the path.
fn program(name: &str) -> PathBuf {
    let versions =
        fs::read_dir("/usr/lib/postgresql").into_iter().flatten().map(|version| version.unwrap().path().join("bin"));
    let folders =
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).chain(versions).collect::<Vec<_>>();
    let initdb = folders.iter().find_map(|folder| folder.join("initdb").canonicalize().ok());
    initdb.expect("PostgreSQL is needed: etc/test installs it").with_file_name(name)
}

fn as_owner(mut command: Command, dir: &Path) -> Command {
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command.current_dir(dir).env_clear().env("PATH", "/usr/bin:/bin").env("PGCLIENTENCODING", "UTF8");
    command
}

fn hand_over(path: &Path) {
    if rustix::process::geteuid().is_root() {
        chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
    }
}
