//! The real binary with a scratch home folder, running or stopped.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{Finished, Process, Screen, Wire, eventually, finish};

/// The password of every account that [`TestHost::add_account`] makes.
pub const PASSWORD: &str = "plum-tree-41";

const FREE_PORTS: [&str; 6] = ["--ssh", "127.0.0.1:0", "--telnet", "127.0.0.1:0", "--web", "127.0.0.1:0"];

/// A host of one test's own. Dropping it kills the host and removes its folder.
pub struct TestHost {
    server: Option<Process>,
    variables: Vec<(String, String)>,
    home: TempDir,
}

impl TestHost {
    /// A stopped host whose data folder does not exist yet.
    pub fn new() -> Self {
        Self { server: None, variables: Vec::new(), home: tempfile::tempdir().unwrap() }
    }

    /// A stopped host that keeps its accounts in a database.
    pub fn on(url: &str) -> Self {
        let mut host = Self::new();
        host.set("store", url);
        host
    }

    /// Sends the running host a signal that does not end it.
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.server.as_ref().expect("the host is running").0), signal).unwrap();
    }

    /// A running host with these EASY accounts.
    pub fn with_accounts(names: &[&str]) -> Self {
        let mut host = Self::new();
        for name in names {
            host.add_account(name);
        }
        host.start();
        host
    }

    /// Gives a setting to every later command.
    pub fn set(&mut self, key: &str, value: &str) {
        self.variables.push((format!("TIMESHARE_{}", key.to_uppercase()), value.into()));
    }

    /// A path in the scratch folder, which is also the commands' working folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// The data folder.
    pub fn data(&self) -> PathBuf {
        self.path("data")
    }

    /// `timeshare ARGS` on this host's data, untouched by the settings of whoever runs the tests.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_timeshare"));
        command.args(args).current_dir(self.home.path()).env_clear();
        command.env("HOME", self.home.path()).env("TIMESHARE_DATA", self.data()).envs(self.variables.clone());
        command
    }

    /// Runs `timeshare ARGS` to its end.
    pub fn run(&self, args: &[&str], input: impl AsRef<[u8]>) -> Finished {
        finish(&mut self.command(args), input)
    }

    /// Runs a command that must succeed, and whose words have no blanks.
    #[track_caller]
    pub fn operate(&self, words: &str) -> String {
        self.run(&words.split(' ').collect::<Vec<_>>(), "").success()
    }

    /// Imports files, each given by its path in an export and its text.
    pub fn import(&self, account: &str, files: &[(&str, &str)]) {
        let folder = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = folder.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        self.run(&["import", account, folder.path().to_str().unwrap()], "").success();
    }

    /// Types lines in an account, and gives the transcript.
    pub fn job(&self, account: &str, lines: &str) -> String {
        self.run(&["batch", "--account", account, "-"], lines).stdout
    }

    /// The file of the public key that [`Self::ssh`] logs on with.
    pub fn public_key(&self) -> String {
        let key = self.path("key");
        if !key.exists() {
            finish(Command::new("ssh-keygen").args(["-q", "-t", "ed25519", "-N", "", "-f"]).arg(&key), "").success();
        }
        format!("{}.pub", key.display())
    }

    /// Adds an EASY account with [`PASSWORD`] and [`Self::public_key`].
    pub fn add_account(&self, name: &str) {
        self.add_with(name, "easy", &[]);
    }

    /// The same in any dialect, with these files. The programs in BP are compiled.
    pub fn add_with(&self, name: &str, dialect: &str, files: &[(&str, &str)]) {
        let args = ["account", "add", name, "--dialect", dialect, "--password-stdin", "--key", &self.public_key()];
        self.run(&args, format!("{PASSWORD}\n")).success();
        if !files.is_empty() {
            self.import(name, files);
        }
        if files.iter().any(|(path, _)| path.starts_with("BP/")) {
            self.run(&["batch", "--account", name, "-"], "BASIC BP *\n").success();
        }
    }

    /// Starts serving on free ports, and waits until the host is ready.
    pub fn start(&mut self) {
        self.start_by(self.command(&FREE_PORTS));
    }

    /// As [`Self::start`], from a shell that has first done `script`.
    pub fn start_after(&mut self, script: &str) {
        let (plain, mut shell) = (self.command(&FREE_PORTS), Command::new("/bin/sh"));
        shell.args(["-ec", &format!("{script}; exec \"$0\" \"$@\"")]).arg(plain.get_program()).args(FREE_PORTS);
        shell.current_dir(self.home.path()).env_clear();
        shell.envs(plain.get_envs().filter_map(|(name, value)| Some((name, value?))));
        self.start_by(shell);
    }

    fn start_by(&mut self, mut command: Command) {
        let file = |name| File::create(self.path(name)).unwrap();
        let mut server = Process::spawn(command.stdin(Stdio::null()).stdout(file("stdout")).stderr(file("stderr")));
        let ready = eventually(|| {
            assert!(server.0.try_wait().unwrap().is_none(), "the host did not start:\n{}", self.stderr());
            self.stdout().ends_with('\n').then_some(())
        });
        assert!(ready.is_some(), "the host never became ready:\n{}", self.stderr());
        self.server = Some(server);
    }

    /// Sends the running host a signal, and gives its exit status.
    pub fn stop_with(&mut self, signal: Signal) -> i32 {
        let mut server = self.server.take().expect("the host is running");
        kill_process(Pid::from_child(&server.0), signal).unwrap();
        server.wait()
    }

    /// Stops the host with SIGTERM, which must succeed, and starts it again.
    pub fn restart(&mut self) {
        assert_eq!(self.stop_with(Signal::TERM), 0, "{}", self.stderr());
        self.start();
    }

    /// The host's standard output since its last start.
    pub fn stdout(&self) -> String {
        fs::read_to_string(self.path("stdout")).unwrap()
    }

    /// The host's messages and log since its last start.
    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.path("stderr")).unwrap()).into_owned()
    }

    /// Waits until the log holds `text`.
    #[track_caller]
    pub fn expect_log(&self, text: &str) {
        let found = eventually(|| self.stderr().contains(text).then_some(()));
        assert!(found.is_some(), "{text:?} is not in the log:\n{}", self.stderr());
    }

    /// The address of the listener `ssh` or `telnet`.
    pub fn address(&self, listener: &str) -> SocketAddr {
        let line = self.stdout();
        let address = line.split_whitespace().find_map(|word| word.strip_prefix(listener)?.strip_prefix('='));
        address.unwrap_or_else(|| panic!("no {listener} in {line:?}")).parse().unwrap()
    }

    /// Stock `ssh OPTIONS NAME@host`, which offers the key. Further arguments are the command to run.
    pub fn ssh_with(&self, name: &str, options: &[&str]) -> Command {
        let mut command = Command::new("ssh");
        command.args(options).args(["-F", "/dev/null", "-p", &self.address("ssh").port().to_string()]);
        for option in ["StrictHostKeyChecking=accept-new", "HostKeyAlias=test", "IdentitiesOnly=yes", "LogLevel=ERROR"]
        {
            command.args(["-o", option]);
        }
        command.arg(format!("-oUserKnownHostsFile={}", self.path("known_hosts").display()));
        command.args(["-oIdentityAgent=none", "-i"]).arg(self.path("key")).arg(format!("{name}@127.0.0.1"));
        command
    }

    /// Stock `ssh NAME@host`, by key alone.
    pub fn ssh(&self, name: &str) -> Command {
        self.ssh_with(name, &["-oBatchMode=yes"])
    }

    /// A bare socket on the telnet port, logged on.
    #[track_caller]
    pub fn wire(&self, name: &str) -> Wire {
        let mut wire = Wire::open(self.address("telnet"));
        wire.log_on(name);
        wire
    }

    /// The web listener's whole answer to a GET.
    pub fn get(&self, path: &str) -> String {
        self.request(&format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n"))
    }

    /// Its whole answer to any request.
    pub fn request(&self, request: &str) -> String {
        let (mut stream, mut answer) = (TcpStream::connect(self.address("web")).unwrap(), Vec::new());
        stream.write_all(request.as_bytes()).unwrap();
        _ = stream.read_to_end(&mut answer);
        String::from_utf8_lossy(&answer).into()
    }

    /// Whether `timeshare who` lists `name`.
    pub fn is_logged_on(&self, name: &str) -> bool {
        self.run(&["who"], "").success().contains(name)
    }

    /// Waits until `name` has no session left.
    #[track_caller]
    pub fn expect_logoff(&self, name: &str) {
        assert!(eventually(|| (!self.is_logged_on(name)).then_some(())).is_some(), "{name} is still logged on");
    }

    /// A terminal logged on over SSH, with an empty workfile.
    pub fn ssh_terminal(&self, name: &str) -> Screen {
        let mut screen = Screen::open(&self.ssh(name));
        screen.expect("NEW OR OLD--").enter("NEW WORK").expect("READY");
        screen
    }

    /// A terminal running stock `telnet`, at the logon prompt.
    pub fn telnet(&self) -> Screen {
        let port = self.address("telnet").port().to_string();
        let mut screen = Screen::open(Command::new("telnet").args(["127.0.0.1", &port]));
        screen.expect("LOGON PLEASE:");
        screen
    }

    /// Waits until so many sessions are detached.
    #[track_caller]
    pub fn expect_detached(&self, count: usize) {
        let is_so = || self.operate("who").matches("detached").count() == count;
        assert!(eventually(|| is_so().then_some(())).is_some(), "{}", self.operate("who"));
    }

    /// A terminal logged on over telnet, with an empty workfile.
    pub fn telnet_terminal(&self, name: &str) -> Screen {
        let mut screen = self.telnet();
        screen.enter(name).expect("PASSWORD:").enter(PASSWORD).expect("NEW OR OLD--").enter("NEW WORK").expect("READY");
        screen
    }
}
