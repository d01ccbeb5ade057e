//! The audit trail: who logged on, who failed to, and what operators did.
//!
//! Each kind of event has a table and a bound of its own, so a flood of one kind never pushes out another.

use std::ops::Bound;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{AUDIT_ACTIONS, AUDIT_FAILURES, AUDIT_SESSIONS, AUDIT_SLOTS, View, decode, encode};
use crate::Result;
use crate::store::{Batch, FileId};

/// The most characters in one field of an event.
const LONGEST_TEXT: usize = 500;
const COUNTER: &str = "audit";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum EventKind {
    /// Something that an operator did, or tried to.
    Action,
    /// A logon, a logoff or a move to another account.
    Session,
    /// A logon that failed, or an operator's action that was refused to someone else.
    Failure,
}

impl EventKind {
    pub const ALL: [Self; 3] = [Self::Action, Self::Session, Self::Failure];

    pub fn name(self) -> &'static str {
        match self {
            Self::Action => "action",
            Self::Session => "session",
            Self::Failure => "failure",
        }
    }

    /// Its table, and how many events that keeps.
    fn ring(self) -> (FileId, u64) {
        match self {
            Self::Action => (AUDIT_ACTIONS, 200_000),
            Self::Session => (AUDIT_SESSIONS, 200_000),
            Self::Failure => (AUDIT_FAILURES, 20_000),
        }
    }
}

/// One line of the trail, as it is stored and as `log --json` prints it. No field has a control character.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Event {
    /// It rises with each event, whatever its kind.
    pub id: u64,
    /// In RFC 3339 form.
    pub time: String,
    pub kind: EventKind,
    /// A logon, or `owner` for the machine's owner. An unknown name is `None`, since it may be a password.
    pub by: Option<String>,
    /// The route and the address.
    pub from: String,
    /// The account that it concerns.
    pub account: Option<String>,
    pub what: String,
    /// Why it did not succeed.
    pub error: Option<String>,
}

impl Event {
    /// An event of this moment. It gets its id when it is recorded.
    pub fn new(kind: EventKind, by: Option<&str>, from: &str, account: Option<&str>, what: &str) -> Self {
        let (time, by, account) = (format!("{:.0}", Timestamp::now()), by.map(plain), account.map(plain));
        Self { id: 0, time, kind, by, from: plain(from), account, what: plain(what), error: None }
    }
}

/// Which events to read.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct AuditQuery {
    /// `None` for every kind.
    pub kind: Option<EventKind>,
    /// Only those by this logon, or about this account.
    pub name: Option<String>,
    /// Only those with a lower id.
    pub before: Option<u64>,
    pub limit: usize,
}

impl View {
    /// Adds an event, and gives it with its id. A store that takes no writes must not keep people out, so a failure
    /// is only logged.
    pub async fn audit(&self, event: Event) -> Option<Event> {
        let capacity = event.kind.ring().1;
        self.append(event, capacity)
            .await
            .inspect_err(|error| tracing::error!(%error, "cannot write the audit trail"))
            .ok()
    }

    /// Adds to a recorded event the reason why it failed.
    pub async fn audit_failed(&self, event: &Event, cause: &str) {
        let (table, key, mut batch) = (event.kind.ring().0, key(event.id), Batch::default());
        let failed = Event { error: Some(plain(cause)), ..event.clone() };
        batch.expect(table, key, Some(&encode(event))).put(table, key, encode(&failed));
        if let Err(error) = self.apply(batch).await {
            tracing::error!(%error, "cannot write the audit trail");
        }
    }

    /// The newest events that the query picks, newest first.
    pub async fn audit_trail(&self, query: &AuditQuery) -> Result<Vec<Event>> {
        let is_named = |event: &Event, name: &String| {
            [&event.by, &event.account].into_iter().flatten().any(|own| own.eq_ignore_ascii_case(name))
        };
        let (mut events, chunk) = (Vec::new(), if query.name.is_some() { 1000 } else { query.limit.min(1000) });
        for kind in EventKind::ALL.into_iter().filter(|kind| query.kind.is_none_or(|wanted| wanted == *kind)) {
            let (enough, mut from) = (events.len().saturating_add(query.limit), key(query.before.unwrap_or(u64::MAX)));
            while events.len() < enough {
                let records = self.scan(kind.ring().0, Bound::Excluded(&from), chunk).await?;
                for (_, value) in &records {
                    let event: Event = decode(value)?;
                    from = key(event.id);
                    if query.name.as_ref().is_none_or(|name| is_named(&event, name)) {
                        events.push(event);
                    }
                }
                if records.len() < chunk {
                    break;
                }
            }
        }
        events.sort_unstable_by_key(|event| key(event.id));
        events.truncate(query.limit);
        Ok(events)
    }

    /// An event takes the next of its kind's slots, and the one that had that slot goes.
    async fn append(&self, mut event: Event, capacity: u64) -> Result<Event> {
        let (table, counter) = (event.kind.ring().0, format!("{COUNTER}-{}", event.kind.name()));
        loop {
            let mut batch = Batch::default();
            event.id = self.next_number(COUNTER, &mut batch).await?;
            let turn = self.next_number(&counter, &mut batch).await?;
            let slot = [table.to_key(), (turn % capacity).to_be_bytes()].concat();
            if turn > capacity
                && let Some(oldest) = self.get(AUDIT_SLOTS, &slot).await?
            {
                batch.delete(table, oldest);
            }
            batch.put(AUDIT_SLOTS, slot, key(event.id)).put(table, key(event.id), encode(&event));
            if self.apply(batch).await? {
                return Ok(event);
            }
        }
    }
}

/// The newest sorts first.
fn key(id: u64) -> [u8; 8] {
    (!id).to_be_bytes()
}

fn plain(text: &str) -> String {
    text.chars().take(LONGEST_TEXT).map(|letter| if crate::is_steering(letter) { '?' } else { letter }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Accounts;

    #[tokio::test]
    async fn a_flood_pushes_out_only_its_own_kind() {
        let folder = tempfile::tempdir().unwrap();
        let view = Accounts::open_throwaway(folder.path()).await.unwrap().view();
        for kind in [EventKind::Action].into_iter().chain([EventKind::Failure; 10]) {
            view.append(Event::new(kind, None, "test", None, "x"), 3).await.unwrap();
        }
        for (before, limit, expected) in [(None, 9, &[11, 10, 9, 1][..]), (None, 2, &[11, 10]), (Some(10), 2, &[9, 1])]
        {
            let events = view.audit_trail(&AuditQuery { before, limit, ..Default::default() }).await.unwrap();
            assert_eq!(events.iter().map(|event| event.id).collect::<Vec<_>>(), expected);
        }
    }
}
