//! A session on this process's own standard streams, for `run` and `batch`.

pub mod program;
pub mod source;
mod throwaway;
pub mod tty;
mod wire;

use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, bail};
use serde::{Deserialize, Serialize};
use timeshare_session::terminal::{Mode, Output, Size, TerminalSetup};
use timeshare_session::{Moment, Repeatable, Status};
use tokio::runtime::{self, Handle};
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::oneshot;

use crate::cli::WrongUsage;
pub use throwaway::Throwaway;
pub use tty::is_available as has_tty;
pub use wire::{Event, Wire};

/// After a signal, how long the session and its last output may take: the reader may never take it.
const LAST_WORDS: Duration = Duration::from_secs(3);

// The flags that make a run repeatable.
#[derive(clap::Args, Clone, Default, Serialize, Deserialize)]
pub struct RepeatArgs {
    /// Stop the clock at this time, such as 1972-08-24T14:21:00
    #[arg(long, value_name = "TIME")]
    now: Option<String>,
    /// Make the random numbers the same on every run
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl RepeatArgs {
    /// What the flags hold fixed.
    pub fn repeatable(&self) -> Result<Repeatable, WrongUsage> {
        let now = self.now.as_deref().map(str::parse::<Moment>).transpose();
        Ok(Repeatable {
            now: now.map_err(|error| WrongUsage(format!("bad value for --now: {error}")))?,
            seed: self.seed,
        })
    }
}

/// Runs `work` on this thread, with the signals caught from the start so that it always gets to tidy up.
pub fn block_on(work: impl AsyncFnOnce(&mut Signals) -> anyhow::Result<Status>) -> anyhow::Result<ExitCode> {
    let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
    let status = runtime.block_on(async { work(&mut Signals::catch()?).await })?;
    Ok(status.code().into())
}

/// The signals that a session hears of.
pub struct Signals {
    interrupt: Signal,
    terminate: Signal,
    hang_up: Signal,
    resize: Signal,
    has_stopped: bool,
}

impl Signals {
    fn catch() -> io::Result<Self> {
        Ok(Self {
            interrupt: signal(SignalKind::interrupt())?,
            terminate: signal(SignalKind::terminate())?,
            hang_up: signal(SignalKind::hangup())?,
            resize: signal(SignalKind::window_change())?,
            has_stopped: false,
        })
    }

    /// The next signal.
    pub async fn next(&mut self) -> Event {
        let event = tokio::select! {
            _ = self.interrupt.recv() => Event::Break,
            _ = self.terminate.recv() => Event::HangUp,
            _ = self.hang_up.recv() => Event::HangUp,
            _ = self.resize.recv() => {
                let Size { columns, rows } = tty::size();
                Event::Resize { columns, rows }
            }
        };
        self.has_stopped |= !matches!(event, Event::Resize { .. });
        event
    }

    /// Whether a signal has asked this process to stop.
    pub fn has_stopped(&self) -> bool {
        self.has_stopped
    }

    /// Waits for `work`, unless a signal asks this process to stop first.
    pub async fn unless_stopped<T>(&mut self, work: impl Future<Output = T>) -> anyhow::Result<T> {
        let stopped = async { while matches!(self.next().await, Event::Resize { .. }) {} };
        tokio::select! {
            done = work => Ok(done),
            () = stopped => bail!("interrupted"),
        }
    }
}

/// The set-up of a terminal on the standard streams. With `tty`, they are this process's keyboard and screen.
pub fn setup(mode: Mode, tty: bool, echo: bool) -> TerminalSetup {
    let mut setup = TerminalSetup { tty, echo: echo || tty, ..TerminalSetup::new(mode, "local") };
    if tty {
        setup.size = tty::size();
        setup.terminal_type = std::env::var("TERM").unwrap_or_default();
    }
    setup
}

/// Joins `input` and the standard output to a session's terminal, until the session has `ended`.
pub async fn attend(
    signals: &mut Signals,
    wire: impl Wire,
    tty: bool,
    input: impl Read + Send + 'static,
    ended: impl Future<Output = Status>,
) -> anyhow::Result<Status> {
    let _raw = tty.then(tty::Raw::enter).transpose().context("cannot set up the terminal")?;
    let (mut read, written) = (oneshot::channel(), oneshot::channel());
    in_thread(&wire, move |wire| copy_input(wire, input, tty, read.0))?;
    in_thread(&wire, move |wire| _ = written.0.send(copy_output(wire, tty)))?;

    let finished = async { (ended.await, written.1.await) };
    tokio::pin!(finished);
    let mut stopping = false;
    let (status, written) = loop {
        tokio::select! {
            finished = &mut finished => break finished,
            event = signals.next() => {
                // At a keyboard, BREAK leads back to the command level.
                stopping |= matches!(event, Event::HangUp) || (matches!(event, Event::Break) && !tty);
                wire.send(event);
            }
            () = tokio::time::sleep(LAST_WORDS), if stopping => return Ok(Status::Failure),
        }
    };
    if let Ok(error) = read.1.try_recv() {
        return Err(error).context("cannot read the input");
    }
    match written? {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("cannot write the output"),
        _ => Ok(status),
    }
}

/// The standard streams can block for good, so each has a thread that is never joined.
fn in_thread<W: Wire>(wire: &W, copy: impl FnOnce(&W) + Send + 'static) -> io::Result<()> {
    let (wire, runtime) = (wire.clone(), Handle::current());
    let body = move || {
        let _runtime = runtime.enter();
        copy(&wire);
    };
    std::thread::Builder::new().spawn(body).map(drop)
}

fn copy_input(wire: &impl Wire, mut input: impl Read, tty: bool, failure: oneshot::Sender<io::Error>) {
    let runtime = Handle::current();
    // A program that asks for nothing leaves a script's input to the next command. Ctrl-C must always be heard.
    if !tty {
        runtime.block_on(wire.wanted());
    }
    let mut buffer = [0; 16 * 1024];
    loop {
        match input.read(&mut buffer) {
            Ok(0) => return wire.send(Event::EndOfInput),
            Ok(length) => {
                wire.send(Event::Input(buffer[..length].into()));
                runtime.block_on(wire.room());
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                _ = failure.send(error);
                return wire.send(Event::HangUp);
            }
        }
    }
}

/// After a failure it hangs up, and takes the rest of the output without showing it.
fn copy_output(wire: &impl Wire, tty: bool) -> io::Result<()> {
    let runtime = Handle::current();
    let (mut stdout, mut result) = (io::stdout(), Ok(()));
    while let Some(output) = runtime.block_on(wire.output()) {
        match output {
            _ if result.is_err() => {}
            Output::Data(bytes) => {
                result = stdout.write_all(&bytes).and_then(|()| stdout.flush());
                if result.is_err() {
                    wire.send(Event::HangUp);
                }
            }
            Output::Error(mut bytes) => {
                if tty && !io::stderr().is_terminal() {
                    bytes.retain(|&byte| byte != b'\r');
                }
                // There is nowhere to report that errors cannot be reported.
                _ = io::stderr().write_all(&bytes);
            }
        }
    }
    result
}
