//! What the crates above keep for themselves: tables of JSON records, and long streams of bytes.
//!
//! They are read and changed through a [`View`]. A session's own is [`Workspace::view`](crate::Workspace::view), so its
//! output waits for what it has done there.

mod audit;
mod owner;
mod stream;
mod warrant;

pub use self::audit::{AuditQuery, Event, EventKind};
pub use self::owner::{Allotment, Owner};
pub(crate) use self::stream::CHUNK;
pub use self::stream::{StreamReader, StreamWriter};
pub use self::warrant::Warrant;
use crate::Result;
use crate::store::{Batch, FileId};
pub use crate::view::{Stored, View, decode, encode};
pub use crate::workspace::Lock;

// Tables 1 to 5 are in `records.rs`. A number is never given to another table.

/// A name → the last number given out under it.
pub const COUNTERS: FileId = FileId::fixed(6);
/// An account's catalog and a purpose → the file that owns its streams for that purpose.
pub const ALLOTMENTS: FileId = FileId::fixed(7);
/// A print job's number → the job.
pub const PRINT_JOBS: FileId = FileId::fixed(8);
/// The print jobs by state, by queue and by age, and the accounts that have any.
pub const PRINT_INDEX: FileId = FileId::fixed(9);
/// A form queue's number → its form.
pub const PRINT_QUEUES: FileId = FileId::fixed(10);
/// A printer's number → the printer.
pub const PRINTERS: FileId = FileId::fixed(11);
/// An account's name, `/` and a reel's name → the reel.
pub const REELS: FileId = FileId::fixed(16);
/// A tape drive's number → the session that took it last.
pub const DRIVES: FileId = FileId::fixed(17);
/// An account's name → the reel that the operator has mounted for it.
pub const MOUNTS: FileId = FileId::fixed(18);
/// A batch job's number → the job.
pub const JOBS: FileId = FileId::fixed(24);
/// A batch job's number → its lines.
pub const JOB_SCRIPTS: FileId = FileId::fixed(25);
/// The batch jobs by account, by queue and by time.
pub const JOB_AGENDA: FileId = FileId::fixed(26);
/// An account's catalog → what its batch jobs add up to.
pub const JOB_LEDGERS: FileId = FileId::fixed(27);
/// A job queue's name → its limits.
pub const JOB_QUEUES: FileId = FileId::fixed(28);
/// An event's id, inverted → an operator's action.
pub const AUDIT_ACTIONS: FileId = FileId::fixed(32);
/// The same → a logon or a logoff.
pub const AUDIT_SESSIONS: FileId = FileId::fixed(33);
/// The same → a failure.
pub const AUDIT_FAILURES: FileId = FileId::fixed(34);
/// One of those three tables and a slot's number → the key of the event that has the slot.
pub const AUDIT_SLOTS: FileId = FileId::fixed(35);
/// A notice's name → its text.
pub const NOTICES: FileId = FileId::fixed(36);
/// The start of an hour and an account's name → [`Usage`](crate::Usage).
pub const USAGE: FileId = FileId::fixed(44);
/// A file id → the same. A restore is filling the file, and holds the lock on this record.
pub(crate) const RESTORING: FileId = FileId::fixed(40);

impl View {
    /// Makes a batch conflict with any number that is given out from now on.
    pub async fn expect_number(&self, counter: &str, batch: &mut Batch) -> Result<()> {
        batch.expect(COUNTERS, counter, self.get(COUNTERS, counter.as_bytes()).await?.as_deref());
        Ok(())
    }

    /// Whether this is the first process to ask for the latest occasion of something that all hosts see to.
    pub async fn take_occasion(&self, counter: &str, occasion: u64) -> Result<bool> {
        let last = self.load::<u64>(COUNTERS, counter).await?;
        let mut batch = Batch::default();
        batch.expect(COUNTERS, counter, last.as_ref().map(|last| &last.bytes[..]));
        batch.put(COUNTERS, counter, encode(&occasion));
        Ok(last.is_none_or(|last| last.value != occasion) && self.apply(batch).await?)
    }

    /// Gives out a number, from 1 up, if the batch is applied.
    pub async fn next_number(&self, counter: &str, batch: &mut Batch) -> Result<u64> {
        let last = self.load::<u64>(COUNTERS, counter).await?;
        let next = last.as_ref().map_or(0, |last| last.value) + 1;
        batch.expect(COUNTERS, counter, last.as_ref().map(|last| &last.bytes[..])).put(
            COUNTERS,
            counter,
            encode(&next),
        );
        Ok(next)
    }
}
