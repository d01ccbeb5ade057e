//! A session without a line: when it is ended, and leaving on purpose.

use std::future::{pending, poll_fn};
use std::task::Poll;
use std::time::Duration;

use super::{Session, first_of};
use crate::Interrupt;
use crate::terminal::User;

/// Before it lets go of the line, DETACH waits so many of these pauses for its last words to leave.
const PAUSES: u32 = 200;
const PAUSE: Duration = Duration::from_millis(10);

impl Session {
    /// Has the session outlast its line, if that is a person's and the account or the line asks for it.
    pub(crate) fn keep(&self) {
        if self.is_interactive() && self.identity.by_logon {
            let period = Duration::from_millis(self.seat.host.limits(&self.identity).resume_ms);
            let user = User { identity: self.identity.clone(), person: self.identity.logon.clone() };
            let period = Some(period).filter(|period| !period.is_zero() && !self.identity.guest);
            if period.is_some() {
                self.seat.port.note_resumable(&user.person);
            }
            self.terminal().keep(user, period);
        }
    }

    /// Whether nobody is there to see the screen.
    pub(crate) fn is_detached(&self) -> bool {
        self.terminal().remote().detached().is_some()
    }

    /// Lets the line go, once it has taken the output.
    pub(crate) async fn detach(&mut self) -> Result<(), Interrupt> {
        for _ in 0..PAUSES {
            if self.terminal().has_backlog() {
                self.sleep(PAUSE).await?;
            }
        }
        self.terminal().detach();
        Ok(())
    }

    /// Waits for `input`. Without a line it hangs up when its time is over, or when it stands in another's way.
    pub(crate) async fn unless_abandoned<T>(
        &self,
        input: impl Future<Output = Result<T, Interrupt>>,
    ) -> Result<T, Interrupt> {
        let abandoned =
            async { if self.terminal().is_kept() { Box::pin(self.abandoned()).await } else { pending().await } };
        first_of(input, abandoned).await.unwrap_or_else(|cause| {
            tracing::info!(logon = %self.person().logon, port = self.port(), cause, "a detached session is ended");
            self.terminal().remote().hang_up();
            Err(Interrupt::Hangup)
        })
    }

    async fn abandoned(&self) -> &'static str {
        let remote = self.terminal().remote();
        loop {
            let state = remote.detached();
            // Each such change calls for the session's attention.
            let changed = poll_fn(|_| if remote.detached() == state { Poll::Pending } else { Poll::Ready(()) });
            let ending = async {
                let Some(detached) = state else { return pending().await };
                let left = detached.period.unwrap_or(Duration::MAX).saturating_sub(detached.since.elapsed());
                match first_of(self.seat.ticket.sleep(left), self.workspace.contested()).await {
                    Ok(()) => "it was not resumed",
                    Err(()) => "another session wants one of its locks",
                }
            };
            if let Err(cause) = first_of(changed, ending).await {
                return cause;
            }
        }
    }
}
