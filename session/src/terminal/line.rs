//! The listener's end of a terminal.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::task::Poll;

use parking_lot::Mutex;
use timeshare_spool::code_page::CodePage;

use super::coding::{Coding, Parity};
use super::discipline::{Discipline, Readiness};
use super::{Output, Shared, Size};

/// Hangs up when the last [`Line`] goes, so that a listener's failure cannot strand a session.
struct Carrier {
    shared: Arc<Shared>,
    coding: Mutex<Coding>,
}

impl Drop for Carrier {
    fn drop(&mut self) {
        self.shared.hang_up();
    }
}

/// The listener's end of a terminal. Dropping its last clone hangs up.
#[derive(Clone)]
pub struct Line(Arc<Carrier>);

impl Line {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self(Arc::new(Carrier { shared, coding: Mutex::default() }))
    }

    fn shared(&self) -> &Shared {
        &self.0.shared
    }

    /// Translates for a terminal that does not know UTF-8.
    pub fn set_coding(&self, page: CodePage, parity: Option<Parity>) {
        *self.0.coding.lock() = Coding::new(page, parity);
    }

    /// Takes bytes from the user, and never blocks. CR, CR LF, CR NUL and LF are each one line end.
    pub fn feed(&self, bytes: &[u8]) {
        let bytes = &*self.0.coding.lock().receive(bytes);
        let last_break = self.shared().change(|discipline| {
            let at = discipline.last_break(bytes);
            discipline.feed(&bytes[..at.unwrap_or(bytes.len())]);
            at
        });
        if let Some(at) = last_break {
            self.interrupt();
            self.shared().change(|discipline| discipline.feed(&bytes[at + 1..]));
        }
    }

    /// Waits until there is room for more type-ahead, or nobody is left to read it.
    pub async fn room(&self) {
        self.wait_for(|readiness| readiness.input_room).await;
    }

    /// Waits until the session first asks for a line: for a source that should be left unread unless it is needed.
    pub async fn wanted(&self) {
        self.wait_for(|readiness| readiness.asked).await;
    }

    /// Waits until somebody has logged on, which may be never.
    pub async fn admitted(&self) {
        let is_admitted = || self.shared().is_admitted.load(Ordering::SeqCst);
        self.wait_for(|_| is_admitted()).await;
        if !is_admitted() {
            std::future::pending::<()>().await;
        }
    }

    async fn wait_for(&self, ready: impl Fn(Readiness) -> bool) {
        let shared = self.shared();
        loop {
            let changed = shared.wants_input.notified();
            if ready(shared.discipline.lock().readiness()) || shared.hung_up.load(Ordering::SeqCst) {
                return;
            }
            changed.await;
        }
    }

    /// No more input will come. What was typed is still read, even a last line with no end.
    pub fn end_input(&self) {
        self.shared().change(Discipline::end_input);
    }

    /// BREAK: stops the session's work, and drops the type-ahead and a screen's backlog of output.
    /// A program may have turned it off.
    pub fn interrupt(&self) {
        self.shared().interrupt();
    }

    /// The line has dropped: the session tidies up and ends.
    pub fn hang_up(&self) {
        self.shared().hang_up();
    }

    /// Why the host has cut the session off, if it has.
    pub fn cause(&self) -> Option<String> {
        self.shared().cause.get().cloned()
    }

    /// The window has a new size. Zero means unknown.
    pub fn resize(&self, columns: u16, rows: u16) {
        self.shared().change(|discipline| discipline.resize(Size::new(columns, rows)));
    }

    /// The client has named its terminal.
    pub fn set_terminal_type(&self, name: &str) {
        self.shared().change(|discipline| discipline.set_terminal_type(name));
    }

    /// Turns echo off for a client that does its own, or on again.
    pub fn set_echo(&self, echo: bool) {
        self.shared().change(|discipline| discipline.set_echo(echo));
    }

    /// The next bytes to send, or `None` once the session has ended and all is drained. Safe to cancel.
    pub async fn output(&self) -> Option<Output> {
        let shared = self.shared();
        loop {
            let changed = shared.has_output.notified();
            if let Poll::Ready(output) = shared.change(Discipline::take_output) {
                let mut coding = self.0.coding.lock();
                return match output {
                    Some(Output::Data(text)) => Some(Output::Data(coding.send(text))),
                    Some(Output::Error(text)) => Some(Output::Error(coding.send(text))),
                    None => coding.finish().map(Output::Data),
                };
            }
            changed.await;
        }
    }
}
