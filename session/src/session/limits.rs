//! Holding a session to the limits of its account.

use std::time::Duration;

use jiff::SignedDuration;
use timeshare_interp::Budget;

use super::{Session, first_of};
use crate::allowance::Place;
use crate::{Interrupt, terminal::Reply};

impl Session {
    /// Starts to count against the account that it has come to.
    pub(crate) fn take_place(&mut self, place: Place) {
        let (host, identity) = (&self.seat.host, &self.identity);
        self.seat.terminal.charge_input_to(host, Some(identity));
        self.place = Some(place);
        // A batch job has a limit of its own.
        if let limit @ 1.. = host.limits(identity).cpu_ms
            && !self.is_queued
        {
            self.limit_cpu(Duration::from_millis(limit));
        }
    }

    /// The disk that its account's sorts may use.
    pub(crate) fn sort_space(&self) -> Budget {
        self.place.as_ref().map_or_else(|| Budget::new(0), |place| place.allowance.sort_space.clone())
    }

    /// Waits for the user's `reply`, and hangs up on one who is idle for too long.
    pub(super) async fn unless_idle(
        &self,
        reply: impl Future<Output = Result<Reply, Interrupt>>,
    ) -> Result<Reply, Interrupt> {
        let limit = Duration::from_millis(self.seat.host.limits(&self.identity).idle_ms);
        let expiry = async {
            if limit.is_zero() {
                std::future::pending::<()>().await;
            }
            self.seat.ticket.sleep(limit).await;
        };
        first_of(reply, expiry).await.unwrap_or_else(|()| {
            let shown = SignedDuration::try_from(limit).unwrap_or(SignedDuration::MAX);
            self.seat.terminal.remote().cut_off(format!("the idle limit of {shown:#} was reached"));
            Err(Interrupt::Hangup)
        })
    }
}
