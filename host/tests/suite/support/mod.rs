//! What the tests share: a host in a scratch folder, and terminals on it.

mod host;
mod screen;
mod wire;

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

pub use host::{PASSWORD, TestHost};
pub use screen::Screen;
pub use wire::Wire;

/// How long anything may take, on however loaded a machine, before a test gives up on it.
pub const PATIENCE: Duration = Duration::from_secs(30);

/// Waits until `poll` gives a value, or gives `None` when patience runs out.
pub fn eventually<T>(mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + PATIENCE;
    loop {
        let value = poll();
        if value.is_some() || Instant::now() > deadline {
            return value;
        }
        thread::sleep(Duration::from_millis(10));
    }
}

/// What a finished command left.
#[derive(Debug)]
pub struct Finished {
    /// The exit status, or -1 if a signal ended it.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// The standard output of a command that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, 0, "{self:?}");
        self.stdout
    }
}

/// A child process that does not outlive its test.
pub struct Process(pub Child);

impl Process {
    /// Starts a command, failing the test if the program is not installed.
    pub fn spawn(command: &mut Command) -> Self {
        let started = command.spawn();
        Self(started.unwrap_or_else(|error| panic!("the tests need {:?}: {error}", command.get_program())))
    }

    /// Waits for the exit status, which is -1 if a signal ended the process.
    pub fn wait(&mut self) -> i32 {
        eventually(|| self.0.try_wait().unwrap()).expect("the process did not end").code().unwrap_or(-1)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs a command to its end, with `input` on its standard input.
pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    fn collect(mut pipe: impl Read + Send + 'static) -> thread::JoinHandle<String> {
        thread::spawn(move || {
            let mut bytes = Vec::new();
            pipe.read_to_end(&mut bytes).unwrap();
            String::from_utf8_lossy(&bytes).into_owned()
        })
    }
    let mut process = Process::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()));
    let (mut stdin, input) = (process.0.stdin.take().unwrap(), input.as_ref().to_vec());
    // A command may end without reading all of its input.
    thread::spawn(move || stdin.write_all(&input));
    let (stdout, stderr) = (collect(process.0.stdout.take().unwrap()), collect(process.0.stderr.take().unwrap()));
    Finished { status: process.wait(), stdout: stdout.join().unwrap(), stderr: stderr.join().unwrap() }
}
