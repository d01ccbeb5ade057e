//! What a session adds to the audit trail.

use timeshare_accounts::tables::{Event, EventKind};

use super::Session;

impl Session {
    /// Records something that the user did. The session's next output waits for the record.
    pub async fn audit(&self, kind: EventKind, account: Option<&str>, what: &str) {
        let event = Event::new(kind, Some(self.person().logon.as_str()), &self.peer(), account, what);
        self.workspace.view().audit(event).await;
    }

    /// Whether the user may do what takes an operator. The deed is recorded either way, so it must hold no password.
    pub async fn may_operate(&self, deed: &str) -> bool {
        match self.identity.operator {
            true => self.audit(EventKind::Action, None, deed).await,
            false => self.audit(EventKind::Failure, None, &format!("refused: {deed}")).await,
        }
        self.identity.operator
    }

    /// Records a deed if it concerns another account, as only an operator's can.
    pub(crate) async fn audit_if_foreign(&self, account: &timeshare_accounts::AccountName, deed: &str) {
        if *account != self.identity.account {
            self.audit(EventKind::Action, Some(account.as_str()), deed).await;
        }
    }
}
