//! A terminal as other sessions and the operator reach it.

use std::sync::Arc;

use super::{Mode, Shared, Stream, harmless};

/// What the rest of the host may do to a session's terminal.
#[derive(Clone)]
pub(crate) struct Remote(pub(super) Arc<Shared>);

impl Remote {
    /// Shows `text` on a line of its own, made harmless. False if the client is too far behind to take it.
    pub(crate) fn notify(&self, text: &str) -> bool {
        let stream = if self.0.mode == Mode::Interactive { Stream::Data } else { Stream::Error };
        self.0.change(|discipline| discipline.notify(stream, &harmless(text)))
    }

    /// What of the terminal's the session is waiting for, if anything.
    pub(crate) fn awaited(&self) -> Option<&'static str> {
        self.0.discipline.lock().awaited()
    }

    pub(crate) fn interrupt(&self) -> bool {
        self.0.interrupt()
    }

    pub(crate) fn hang_up(&self) {
        self.0.hang_up();
    }

    /// Hangs up, and tells both the user and the listener why.
    pub(crate) fn cut_off(&self, cause: String) {
        self.notify(&format!("*** {} ***", self.0.cause.get_or_init(|| cause).to_uppercase()));
        self.hang_up();
    }
}
