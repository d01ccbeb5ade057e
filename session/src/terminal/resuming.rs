//! The session's side of a terminal that outlasts its line, and moving a line to such a terminal.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::line::Plug;
use super::recording::Kind;
use super::{Remote, Shared, Terminal, User};

/// A terminal without a line.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Detached {
    pub since: Instant,
    /// How long it waits for its logon, if it does.
    pub period: Option<Duration>,
}

impl Shared {
    /// Has any line that waits on this terminal look again at where it leads.
    fn wake_lines(&self) {
        self.has_output.notify_waiters();
        self.wants_input.notify_waiters();
    }
}

impl Terminal {
    /// From now on a drop of the line ends the session only if there is no `period`, and the line cannot return.
    pub(crate) fn keep(&self, user: User, period: Option<Duration>) {
        let may_return = self.0.carrier.lock().upgrade().is_some_and(|line| line.may_return.load(Ordering::SeqCst));
        if period.is_some() || may_return {
            self.0.discipline.lock().keep(user, period);
        }
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.0.discipline.lock().keeping.is_some()
    }

    /// How long it would wait for its logon.
    pub(crate) fn period(&self) -> Option<Duration> {
        self.0.discipline.lock().keeping.as_ref()?.period
    }

    pub(crate) fn set_identity(&self, identity: &timeshare_accounts::Identity) {
        self.0.discipline.lock().keeping.iter_mut().for_each(|keeping| keeping.user.identity.clone_from(identity));
    }

    /// The user has said what kind of screen it is.
    pub(crate) fn name_kind(&self, terminal: timeshare_interp::mv::screen::Terminal) {
        self.0.discipline.lock().name_kind(Kind::Screen(terminal));
    }

    /// Whether what feeds it is a script, which has sent all that it has.
    pub(crate) fn is_scripted(&self) -> bool {
        self.0.discipline.lock().type_ahead.has_ended()
    }

    /// Whether the line has yet to take some output.
    pub(crate) fn has_backlog(&self) -> bool {
        self.0.discipline.lock().readiness().output
    }

    /// Lets the line go on purpose.
    pub(crate) fn detach(&self) {
        self.0.change(|discipline| discipline.lines += u32::from(discipline.detach()));
        self.0.wake_lines();
    }

    /// Gives this terminal's line to one that is detached, unless another has come first.
    pub(crate) fn hand_over(&self, Remote(heir): &Remote) -> bool {
        let Some(carrier) = self.0.carrier.lock().upgrade() else { return false };
        let mut plug = carrier.plug.lock();
        let number = heir.change(|discipline| {
            let mut own = self.0.discipline.lock();
            let is_free = discipline.is_detached() && !discipline.is_closed() && !heir.hung_up.load(Ordering::SeqCst);
            (is_free && !self.is_hung_up() && !own.type_ahead.has_ended()).then(|| {
                discipline.adopt(&mut own);
                discipline.lines += 1;
                discipline.lines
            })
        });
        let Some(number) = number else { return false };
        *plug = Plug { shared: heir.clone(), number };
        drop(plug);
        (*heir.carrier.lock(), *heir.peer.lock()) = (Arc::downgrade(&carrier), self.peer());
        heir.wake_lines();
        self.0.wake_lines();
        heir.call_attention();
        true
    }
}

impl Remote {
    pub(crate) fn detached(&self) -> Option<Detached> {
        let discipline = self.0.discipline.lock();
        let keeping = discipline.keeping.as_ref().filter(|_| !self.0.hung_up.load(Ordering::SeqCst))?;
        Some(Detached {
            since: keeping.detached?,
            period: keeping.period.map(|period| if keeping.is_given_up { Duration::ZERO } else { period }),
        })
    }

    /// Has a detached session end as soon as it waits for input.
    pub(crate) fn give_up(&self) {
        if let Some(keeping) = &mut self.0.discipline.lock().keeping {
            keeping.is_given_up = keeping.detached.is_some();
        }
        self.0.call_attention();
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.0.discipline.lock().is_closed()
    }

    pub(crate) fn peer(&self) -> String {
        self.0.peer.lock().clone()
    }
}
