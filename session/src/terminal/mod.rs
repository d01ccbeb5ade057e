//! The one line discipline, between a listener and a session.
//!
//! Keys wait as raw bytes until the session asks for a line, and only then are they edited and echoed. So type-ahead
//! shows after its own prompt, and a password typed early never shows at all. While a line is being asked for, all
//! the work is done in [`Line::feed`], on the listener's thread.

mod coding;
mod discipline;
mod editor;
mod form;
mod function_keys;
mod input;
mod keys;
mod line;
mod model;
mod old_line;
mod output;
mod recording;
mod remote;
mod resuming;
mod setup;
mod tail;
#[cfg(test)]
mod tests;
mod text;
mod view;
mod whole_screen;

use std::future::poll_fn;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, Weak};
use std::task::{Poll, Waker};
use std::time::Instant;

use parking_lot::Mutex;
use tokio::sync::Notify;

pub use coding::Parity;
use discipline::Discipline;
pub use discipline::User;
pub(crate) use discipline::{Reply, knows_ansi};
pub use editor::LINE_LIMIT;
pub(crate) use form::{Entry, Form};
pub(crate) use function_keys::Keyboard;
pub use input::TYPE_AHEAD_LIMIT;
pub use keys::KeySet;
pub use line::Line;
pub use model::Model;
pub(crate) use output::{Carriage, Stream};
pub use output::{OUTPUT_LIMIT, Output};
pub(crate) use remote::Remote;
pub use setup::{Mode, Size, TerminalSetup};
pub use tail::Footage;
pub use text::harmless;
pub(crate) use text::{first_characters, glyphs, width};
pub use whole_screen::WholeScreen;

/// Why work at a terminal must stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interrupt {
    /// Ctrl-C or BREAK. Each is reported once.
    Break,
    /// The input has ended, or Ctrl-D was typed on an empty line.
    EndOfInput,
    /// The line dropped, the host is stopping, or a commit failed. It is reported from then on.
    Hangup,
}

/// Makes a terminal: the session's end and the listener's end.
pub fn open(setup: TerminalSetup) -> (Terminal, Line) {
    let shared = Arc::new(Shared {
        mode: setup.mode,
        discipline: Mutex::new(Discipline::new(&setup)),
        peer: Mutex::new(setup.peer),
        carrier: Mutex::default(),
        waiting: Mutex::default(),
        broken: AtomicBool::new(false),
        hung_up: AtomicBool::new(false),
        is_admitted: AtomicBool::new(false),
        cause: OnceLock::new(),
        has_output: Notify::new(),
        wants_input: Notify::new(),
    });
    (Terminal(shared.clone()), Line::new(shared))
}

struct Shared {
    mode: Mode,
    peer: Mutex<String>,
    carrier: Mutex<Weak<line::Carrier>>,
    discipline: Mutex<Discipline>,
    waiting: Mutex<Waiting>,
    broken: AtomicBool,
    hung_up: AtomicBool,
    /// Somebody has logged on at it.
    is_admitted: AtomicBool,
    /// Why the host has cut the session off.
    cause: OnceLock<String>,
    has_output: Notify,
    wants_input: Notify,
}

#[derive(Default)]
struct Waiting {
    /// The session, parked on this terminal.
    session: Option<Waker>,
    /// Told when the user has done something that deserves a prompt answer.
    attention: Option<Waker>,
}

impl Shared {
    /// Changes the discipline, then wakes whoever the change lets go on.
    fn change<T>(&self, change: impl FnOnce(&mut Discipline) -> T) -> T {
        let mut discipline = self.discipline.lock();
        let before = discipline.readiness();
        let result = change(&mut discipline);
        discipline.record_backlog();
        discipline.advance();
        let after = discipline.readiness();
        drop(discipline);
        if after.output && !before.output {
            self.has_output.notify_waiters();
        }
        if (after.input_room && !before.input_room) || (after.asked && !before.asked) {
            self.wants_input.notify_waiters();
        }
        if after.reply && !before.reply {
            self.call_attention();
        } else if after.output_room && !before.output_room {
            self.wake_session();
        }
        result
    }

    fn wake_session(&self) {
        let session = self.waiting.lock().session.take();
        session.into_iter().for_each(Waker::wake);
    }

    fn call_attention(&self) {
        let attention = self.waiting.lock().attention.clone();
        attention.into_iter().for_each(Waker::wake);
        self.wake_session();
    }

    /// BREAK, unless a program has turned it off.
    fn interrupt(&self) -> bool {
        let is_heard = self.change(|discipline| {
            let is_heard = !discipline.ignores_break();
            if is_heard {
                discipline.interrupt();
                self.broken.store(true, Ordering::SeqCst);
            }
            is_heard
        });
        self.call_attention();
        is_heard
    }

    fn hang_up(&self) {
        self.hung_up.store(true, Ordering::SeqCst);
        self.wants_input.notify_waiters();
        self.call_attention();
    }
}

/// The session's end of a terminal. Dropping it ends the output.
pub struct Terminal(Arc<Shared>);

impl Terminal {
    pub(crate) fn mode(&self) -> Mode {
        self.0.mode
    }

    pub(crate) fn peer(&self) -> String {
        self.0.peer.lock().clone()
    }

    pub(crate) fn size(&self) -> Size {
        self.0.discipline.lock().size()
    }

    pub(crate) fn column(&self) -> usize {
        self.0.discipline.lock().column()
    }

    /// Whether the input is over for good, as it is not after Ctrl-D.
    pub(crate) fn input_ended(&self) -> bool {
        self.0.discipline.lock().input_ended()
    }

    pub(crate) fn is_hung_up(&self) -> bool {
        self.0.hung_up.load(Ordering::SeqCst)
    }

    pub(crate) fn is_tty(&self) -> bool {
        self.0.discipline.lock().is_tty()
    }

    /// What the client calls its terminal.
    pub(crate) fn terminal_type(&self) -> String {
        self.0.discipline.lock().terminal_type().into()
    }

    /// When a keyboard finished the latest entry.
    pub(crate) fn entered(&self) -> Option<Instant> {
        self.0.discipline.lock().entered.take()
    }

    pub(crate) fn typed_ahead(&self) -> usize {
        self.0.discipline.lock().typed_ahead()
    }

    pub(crate) fn clear_type_ahead(&self) {
        self.0.change(Discipline::clear_type_ahead);
    }

    pub(crate) fn ignore_break(&self, ignores: bool) {
        self.0.discipline.lock().ignore_break(ignores);
    }

    /// Drops the lines kept for recall.
    pub(crate) fn forget_history(&self) {
        self.0.discipline.lock().forget_history();
    }

    pub(crate) fn set_keys(&self, keys: KeySet) {
        self.0.discipline.lock().set_keys(keys);
    }

    pub(crate) fn set_old_line(&self, line: &[u8], is_chosen: bool) {
        self.0.discipline.lock().set_old_line(line, is_chosen);
    }

    pub(crate) fn set_running(&self, is_running: bool) {
        self.0.change(|discipline| self.0.broken.fetch_or(discipline.set_running(is_running), Ordering::SeqCst));
    }

    /// Ends the line if anything is on it. A program's output is left as the program made it.
    pub(crate) fn finish_line(&self) {
        self.0.change(|discipline| {
            if self.0.mode != Mode::Command || discipline.is_tty() {
                discipline.finish_line();
            }
        });
    }

    /// Counts type-ahead against the memory of an account, or of those who have not logged on.
    pub(crate) fn charge_input_to(&self, host: &crate::Host, identity: Option<&timeshare_accounts::Identity>) {
        let lease = host.budget(identity, TYPE_AHEAD_LIMIT).lease();
        self.0.discipline.lock().type_ahead.charge_to(lease);
    }

    pub(crate) fn admit(&self) {
        self.0.is_admitted.store(true, Ordering::SeqCst);
        self.0.wants_input.notify_waiters();
    }

    pub(crate) fn remote(&self) -> Remote {
        Remote(self.0.clone())
    }

    /// Names the waker to call for a finished line, a BREAK or a hang-up.
    pub(crate) fn on_attention(&self, waker: Waker) {
        self.0.waiting.lock().attention = Some(waker);
    }

    /// Reports a hang-up, or a BREAK that has not been reported yet.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Interrupt> {
        if self.0.hung_up.load(Ordering::SeqCst) {
            return Err(Interrupt::Hangup);
        }
        if self.0.broken.load(Ordering::SeqCst) {
            self.0.broken.store(false, Ordering::SeqCst);
            return Err(Interrupt::Break);
        }
        Ok(())
    }

    /// Parks until `attempt` gives something, or there is an interrupt.
    async fn wait<T>(&self, mut attempt: impl FnMut(&mut Discipline) -> Option<T>) -> Result<T, Interrupt> {
        let mut attempt = || self.0.change(|discipline| self.check().map(|()| attempt(discipline))).transpose();
        poll_fn(|context| {
            let result = attempt().or_else(|| {
                self.0.waiting.lock().session = Some(context.waker().clone());
                attempt()
            });
            result.map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }

    /// Parks until there is an interrupt.
    pub(crate) async fn interrupted(&self) -> Interrupt {
        let Err(interrupt) = self.wait(|_| None::<std::convert::Infallible>).await;
        interrupt
    }

    /// Queues `bytes`, parking while the buffer is full.
    pub(crate) async fn write(&self, stream: Stream, bytes: &[u8]) -> Result<(), Interrupt> {
        for piece in bytes.chunks(output::PIECE) {
            self.wait(|discipline| discipline.write(stream, piece).then_some(())).await?;
        }
        Ok(())
    }

    /// Shows `prompt` and waits for a line.
    pub(crate) async fn read(&self, prompt: &[u8], hidden: bool) -> Result<Reply, Interrupt> {
        self.ask(prompt, hidden, None).await
    }

    /// Shows `prompt` and waits for a line or, given a form, for an entry.
    pub(crate) async fn ask(&self, prompt: &[u8], hidden: bool, form: Option<&Form>) -> Result<Reply, Interrupt> {
        self.write(Stream::Data, prompt).await?;
        let _asking = Asking(&self.0);
        self.wait(|discipline| discipline.ask(hidden, form)).await
    }
}

/// Withdraws the question if the read is given up, so that later keys are type-ahead again.
struct Asking<'a>(&'a Shared);

impl Drop for Asking<'_> {
    fn drop(&mut self) {
        self.0.change(Discipline::stop_asking);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.0.change(Discipline::close);
        self.0.wants_input.notify_waiters();
        *self.0.waiting.lock() = Waiting::default();
    }
}
