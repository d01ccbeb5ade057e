//! The operator's alert command. Like the log, it belongs to the process.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use parking_lot::{Condvar, Mutex};
use rustix::process::{Pid, Signal, kill_process_group};
use tracing::error;

use crate::settings::{Setting, Settings};

/// The failures that one run is told of. Further ones are only counted.
const MOST_LINES: usize = 20;
const LONGEST_LINE: usize = 500;
const POLL: Duration = Duration::from_millis(20);

/// What has failed. Each kind has its own turns, so that one cannot crowd out another.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Backup,
    Job,
    Printer,
}

/// A program and its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Words(Vec<String>);

impl Setting for Words {
    fn parse(text: &str) -> Result<Self> {
        let words = shell_words::split(text)?;
        ensure!(!words.is_empty(), "expected a program and its arguments");
        Ok(Self(words))
    }
}

#[derive(Default)]
struct Failures {
    lines: Vec<String>,
    count: usize,
}

impl Failures {
    fn add(&mut self, text: &str) {
        self.count += 1;
        if self.lines.len() < MOST_LINES {
            self.lines.push(text.replace(timeshare_accounts::is_steering, " ").chars().take(LONGEST_LINE).collect());
        }
    }
}

static WAITING: OnceLock<[(Mutex<Failures>, Condvar); 3]> = OnceLock::new();

/// From now on, [`raise`] runs the command.
pub fn start(settings: &Settings) -> Result<()> {
    if settings.alert_command.is_none() {
        return Ok(());
    }
    for kind in [Kind::Backup, Kind::Job, Kind::Printer] {
        let ((waiting, bell), settings) = (&WAITING.get_or_init(Default::default)[kind as usize], settings.clone());
        thread::Builder::new().name("alert".into()).spawn(move || {
            loop {
                let mut guard = waiting.lock();
                bell.wait_while(&mut guard, |failures| failures.count == 0);
                let failures = std::mem::take(&mut *guard);
                drop(guard);
                if let Err(error) = run(&settings, kind, &failures) {
                    error!("the alert command failed: {error:#}");
                }
                thread::sleep(settings.alert_interval.0);
            }
        })?;
    }
    Ok(())
}

/// Has the operator told of a failure, without waiting.
pub fn raise(kind: Kind, text: &str) {
    if let Some((waiting, bell)) = WAITING.get().map(|kinds| &kinds[kind as usize]) {
        waiting.lock().add(text);
        bell.notify_one();
    }
}

/// The same for a command that is about to end, which must wait.
pub fn raise_now(settings: &Settings, kind: Kind, text: &str) -> Result<()> {
    let mut failures = Failures::default();
    failures.add(text);
    run(settings, kind, &failures)
}

fn run(settings: &Settings, kind: Kind, failures: &Failures) -> Result<()> {
    let Some(Words(words)) = &settings.alert_command else { return Ok(()) };
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).env("ALERT_KIND", format!("{kind:?}").to_lowercase());
    command.env("ALERT_TEXT", &failures.lines[0]).env("ALERT_COUNT", failures.count.to_string());
    let started = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0).spawn();
    let mut child = started.with_context(|| format!("cannot run {}", words[0]))?;
    if let Some(mut input) = child.stdin.take() {
        // It fits in a pipe, and the command need not read it.
        _ = writeln!(input, "{}", failures.lines.join("\n"));
    }
    let deadline = Instant::now() + settings.alert_timeout.0;
    while Instant::now() < deadline {
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "it ended with {status}");
            return Ok(());
        }
        thread::sleep(POLL);
    }
    kill_process_group(Pid::from_child(&child), Signal::KILL)?;
    child.wait()?;
    bail!("it ran for longer than alert_timeout, and was killed")
}
