//! The listener's end of a terminal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::Poll;

use parking_lot::Mutex;
use timeshare_spool::code_page::CodePage;

use super::coding::{Coding, Parity};
use super::discipline::Discipline;
use super::{Output, Shared, Size, User};

/// Drops the line when the last [`Line`] goes, so that a listener's failure cannot strand a session.
pub(super) struct Carrier {
    /// It is taken before any discipline.
    pub plug: Mutex<Plug>,
    coding: Mutex<Coding>,
    pub may_return: AtomicBool,
}

/// The terminal that a line leads to, which changes when its user resumes a session.
#[derive(Clone)]
pub(super) struct Plug {
    pub shared: Arc<Shared>,
    /// Which of that terminal's lines it is.
    pub number: u32,
}

impl Plug {
    /// Changes the discipline, unless it has passed to another line.
    fn change<T>(&self, change: impl FnOnce(&mut Discipline) -> T) -> Option<T> {
        self.shared.change(|discipline| (discipline.lines == self.number).then(|| change(discipline)))
    }

    fn disconnect(&self) {
        match self.change(Discipline::detach) {
            Some(true) => self.shared.call_attention(),
            Some(false) => self.shared.hang_up(),
            None => {}
        }
    }
}

impl Drop for Carrier {
    fn drop(&mut self) {
        self.plug.get_mut().disconnect();
    }
}

/// The listener's end of a terminal. Dropping its last clone is as [`Line::disconnect`].
#[derive(Clone)]
pub struct Line(Arc<Carrier>);

impl Line {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        let plug = Mutex::new(Plug { shared: shared.clone(), number: 0 });
        let carrier = Arc::new(Carrier { plug, coding: Mutex::default(), may_return: false.into() });
        *shared.carrier.lock() = Arc::downgrade(&carrier);
        Self(carrier)
    }

    fn plug(&self) -> Plug {
        self.0.plug.lock().clone()
    }

    fn change<T>(&self, change: impl FnOnce(&mut Discipline) -> T) -> Option<T> {
        self.0.plug.lock().change(change)
    }

    /// Translates for a terminal that does not know UTF-8.
    pub fn set_coding(&self, page: CodePage, parity: Option<Parity>) {
        *self.0.coding.lock() = Coding::new(page, parity);
    }

    /// Takes bytes from the user, and never blocks. CR, CR LF, CR NUL and LF are each one line end.
    pub fn feed(&self, bytes: &[u8]) {
        let bytes = &*self.0.coding.lock().receive(bytes);
        let last_break = self.change(|discipline| {
            let at = discipline.last_break(bytes);
            discipline.feed(&bytes[..at.unwrap_or(bytes.len())]);
            at
        });
        if let Some(at) = last_break.flatten() {
            self.interrupt();
            self.change(|discipline| discipline.feed(&bytes[at + 1..]));
        }
    }

    /// Waits until there is room for more type-ahead, or nobody is left to read it.
    pub async fn room(&self) {
        self.wait_for(|shared, discipline| discipline.readiness().input_room || is_hung_up(shared)).await;
    }

    /// Waits until the session first asks for a line: for a source that should be left unread unless it is needed.
    pub async fn wanted(&self) {
        self.wait_for(|shared, discipline| discipline.readiness().asked || is_hung_up(shared)).await;
    }

    /// Waits until somebody has logged on, which may be never.
    pub async fn admitted(&self) {
        self.wait_for(|shared, _| shared.is_admitted.load(Ordering::SeqCst)).await;
    }

    /// Waits until the session has ended, or has passed to another line.
    pub async fn gone(&self) {
        self.wait_for(|_, discipline| discipline.is_closed()).await;
    }

    async fn wait_for(&self, is_ready: impl Fn(&Shared, &Discipline) -> bool) {
        loop {
            let Plug { shared, number } = self.plug();
            let changed = shared.wants_input.notified();
            if Arc::ptr_eq(&shared, &self.plug().shared) {
                let is_over = |discipline: &Discipline| discipline.lines != number || is_ready(&shared, discipline);
                if is_over(&shared.discipline.lock()) {
                    return;
                }
                changed.await;
            }
        }
    }

    /// No more input will come. What was typed is still read, even a last line with no end.
    pub fn end_input(&self) {
        self.change(Discipline::end_input);
    }

    /// BREAK: stops the session's work, and drops the type-ahead and a screen's backlog of output.
    /// A program may have turned it off.
    pub fn interrupt(&self) {
        if self.change(|_| ()).is_some() {
            self.plug().shared.interrupt();
        }
    }

    /// Has the session tidy up and end, even one that a dropped line would leave waiting.
    pub fn hang_up(&self) {
        if self.change(|_| ()).is_some() {
            self.plug().shared.hang_up();
        }
    }

    /// The line has dropped. The session ends, unless it is one that is kept.
    pub fn disconnect(&self) {
        self.0.plug.lock().disconnect();
    }

    /// Says that this line may [come back](Self::reconnect) after a drop, so that any session on it is kept. Unless
    /// that [waits for its logon](Self::waits_for_logon), the listener must hang up when it gives up hope.
    pub fn expect_return(&self) {
        self.0.may_return.store(true, Ordering::SeqCst);
    }

    /// Takes the session up again, with its screen drawn afresh. False if it has ended or passed to another line.
    pub fn reconnect(&self) -> bool {
        let plug = self.plug();
        let is_back = !is_hung_up(&plug.shared) && plug.change(Discipline::attach) == Some(true);
        plug.shared.call_attention();
        is_back
    }

    /// Who is logged on, if the session is one that is kept.
    pub fn user(&self) -> Option<User> {
        self.change(|discipline| Some(discipline.keeping.as_ref()?.user.clone()))?
    }

    /// Whether, after a drop, the session is offered to the next logon of its user.
    pub fn waits_for_logon(&self) -> bool {
        self.change(|discipline| discipline.keeping.as_ref()?.period).flatten().is_some()
    }

    /// Why the host has cut the session off, if it has.
    pub fn cause(&self) -> Option<String> {
        self.plug().shared.cause.get().cloned()
    }

    /// The window has a new size. Zero means unknown.
    pub fn resize(&self, columns: u16, rows: u16) {
        self.change(|discipline| discipline.resize(Size::new(columns, rows)));
    }

    /// The client has named its terminal.
    pub fn set_terminal_type(&self, name: &str) {
        self.change(|discipline| discipline.set_terminal_type(name));
    }

    /// Turns echo off for a client that does its own, or on again.
    pub fn set_echo(&self, echo: bool) {
        self.change(|discipline| discipline.set_echo(echo));
    }

    /// The next bytes to send, or `None` once the session has left the line and all is drained. Safe to cancel.
    pub async fn output(&self) -> Option<Output> {
        loop {
            let shared = self.plug().shared;
            let changed = shared.has_output.notified();
            if let Poll::Ready(output) = self.change(Discipline::take_output).unwrap_or(Poll::Ready(None)) {
                let mut coding = self.0.coding.lock();
                return match output {
                    Some(Output::Data(text)) => Some(Output::Data(coding.send(text))),
                    Some(Output::Error(text)) => Some(Output::Error(coding.send(text))),
                    None => coding.finish().map(Output::Data),
                };
            }
            if Arc::ptr_eq(&shared, &self.plug().shared) {
                changed.await;
            }
        }
    }
}

fn is_hung_up(shared: &Shared) -> bool {
    shared.hung_up.load(Ordering::SeqCst)
}
