//! Moving a session to another account, as LOGTO does.

use std::sync::OnceLock;

use timeshare_accounts::tables::EventKind;
use timeshare_accounts::{Error, Identity};

use super::Session;
use crate::{Dialect, Interrupt, Status};

impl Session {
    /// Who logged on, whichever account the session has moved to since.
    pub fn person(&self) -> &Identity {
        self.person.as_deref().unwrap_or(&self.identity)
    }

    /// Notes that nothing more stands in the way of the logon.
    pub(crate) fn admit(&mut self) {
        (self.is_admitted, self.identity.must_change_password) = (true, false);
    }

    /// Refuses a guest what reaches beyond the session.
    pub(crate) fn not_for_guests(&self, deed: &str) -> Result<(), Error> {
        if self.identity.guest { Err(Error::Invalid(format!("a guest may not {deed}"))) } else { Ok(()) }
    }

    /// Whether the user is kept to logon commands, and away from the command level and the debugger.
    pub(crate) fn is_tied(&self) -> bool {
        self.identity.tied
    }

    /// Leaves this account's files and locks, and goes on as `identity`. The terminal and the port stay.
    pub(crate) async fn move_to(&mut self, mut identity: Identity, dialect: &'static Dialect) -> Result<(), Interrupt> {
        let place = (identity.account != self.identity.account).then(|| self.seat.host.place(&identity));
        let place = match place.transpose() {
            Ok(place) => place,
            Err(cause) => {
                self.record(Status::Failure);
                return self.complain(&format!("The move is refused: {cause}.")).await;
            }
        };
        self.end_printing(true).await;
        self.settle().await?;
        let (logon, port) = (self.person().logon.clone(), self.port());
        self.tape = Default::default();
        self.stop_meter().await;
        if let Err(error) = self.workspace.close().await {
            tracing::warn!(%error, %logon, "cannot tidy up after a session");
        }
        tracing::info!(%logon, account = %identity.account, to = %identity.logon, port, "changed account");
        let what = format!("moved to {}, port {port}", identity.logon);
        self.workspace = self.seat.host.accounts().workspace(&identity);
        self.audit(EventKind::Session, Some(identity.account.as_str()), &what).await;
        self.seat.ticket.move_to(self.seat.host.share(Some(&identity), self.mode()));
        // Or a LOGTO in a tied account's menu would lead to another account's prompt.
        identity.tied |= self.is_tied();
        let before = std::mem::replace(&mut self.identity, identity);
        self.person.get_or_insert_with(|| Box::new(before));
        (self.zone, self.has_arrived) = (OnceLock::new(), true);
        place.into_iter().for_each(|place| self.take_place(place));
        self.seat.terminal.set_identity(&self.identity);
        self.start_meter();
        self.set_dialect(dialect);
        Ok(())
    }

    /// Keeps the lines typed so far from being recalled.
    pub(crate) fn forget_history(&self) {
        self.seat.terminal.forget_history();
    }
}
