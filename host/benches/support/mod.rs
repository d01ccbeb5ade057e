//! What the benchmarks share: the real binary in a scratch folder, and telnet clients on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

const PATIENCE: Duration = Duration::from_secs(600);
const PASSWORD: &str = "load-benchmark";

pub fn percentile(times: &[Duration], rank: usize) -> Duration {
    let mut times = times.to_owned();
    times.sort_unstable();
    times[(times.len() * rank).div_ceil(100) - 1]
}

pub fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

/// The binary, on a data folder in `home` and with default settings.
pub fn timeshare(home: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_timeshare"));
    command.env_clear().env("HOME", home).env("TIMESHARE_DATA", home.join("data"));
    command
}

pub fn add_account(home: &Path, name: &str, dialect: &str) -> Result<()> {
    let args = ["account", "add", name, "--dialect", dialect, "--password-stdin"];
    let mut child = timeshare(home).args(args).stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
    writeln!(child.stdin.take().context("no input")?, "{PASSWORD}")?;
    ensure!(child.wait()?.success(), "cannot add the account {name}");
    Ok(())
}

pub struct Host {
    pub process: Child,
    pub address: String,
}

impl Host {
    pub fn start(home: &Path) -> Result<Self> {
        Self::start_with(home, |_| {}, None)
    }

    /// With other settings, and perhaps with only so many bytes of address space.
    pub fn start_with(home: &Path, set: impl FnOnce(&mut Command), cap: Option<u64>) -> Result<Self> {
        let (mut command, limit) = (timeshare(home), getrlimit(Resource::As));
        set(command.args(["--ssh", "off", "--web", "off", "--telnet", "127.0.0.1:0"]));
        // The child inherits the limit.
        setrlimit(Resource::As, Rlimit { current: cap.or(limit.current), ..limit })?;
        let process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        setrlimit(Resource::As, limit)?;
        let process = process?;
        let (mut host, mut line) = (Self { process, address: String::new() }, String::new());
        BufReader::new(host.process.stdout.as_mut().context("no output")?).read_line(&mut line)?;
        let address = line.split_whitespace().find_map(|word| word.strip_prefix("telnet="));
        host.address = address.context("the host did not start")?.into();
        Ok(host)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub struct Client(TcpStream);

impl Client {
    /// Logs on, types `keys` and waits for `answer`.
    pub fn log_on(address: &str, name: &str, keys: &str, answer: &str) -> Result<Self> {
        const DO_ECHO_AND_SUPPRESS_GO_AHEAD: &[u8] = b"\xff\xfd\x01\xff\xfd\x03";
        let mut client = Self(TcpStream::connect(address)?);
        client.0.set_nodelay(true)?;
        client.0.set_read_timeout(Some(PATIENCE))?;
        client.0.write_all(DO_ECHO_AND_SUPPRESS_GO_AHEAD)?;
        client.exchange("", "LOGON PLEASE:")?;
        client.exchange(&format!("{name}\r{PASSWORD}\r{keys}"), answer)?;
        Ok(client)
    }

    /// Types `keys`, and gives the time until `answer` has come.
    pub fn exchange(&mut self, keys: &str, answer: &str) -> Result<Duration> {
        let began = Instant::now();
        self.ask(keys, answer).map(|_| began.elapsed())
    }

    /// Types `keys`, and gives what has come by the time that `answer` has.
    pub fn ask(&mut self, keys: &str, answer: &str) -> Result<String> {
        let (mut heard, mut buffer) = (String::new(), [0; 4096]);
        self.0.write_all(keys.as_bytes())?;
        while !heard.contains(answer) {
            let length = self.0.read(&mut buffer).ok().filter(|&length| length > 0);
            let length = length.with_context(|| format!("{keys:?} got {heard:?}, without {answer:?}"))?;
            heard += &String::from_utf8_lossy(&buffer[..length]);
        }
        Ok(heard)
    }
}
