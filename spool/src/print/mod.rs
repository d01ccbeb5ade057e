//! Print jobs, the form queues that they wait on, and what is known of each printer.
//!
//! All of it is in the store, and is reached through the caller's [`View`](timeshare_accounts::tables::View). Nothing
//! here needs a runtime or touches a printer.

mod actions;
mod job;
mod overprint;
mod pages;
mod pdf;
mod rendition;
mod setup;
mod table;
mod tidy;
mod writer;

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

pub use self::actions::{Action, Start};
pub use self::job::{Assignment, Job, MOST_COPIES, NORMAL_PRIORITY, NewJob, State, TOP_PRIORITY};
pub use self::pages::{PageReader, plain_text};
pub use self::rendition::{Rendition, Style};
pub use self::setup::{Form, Format, LAST_QUEUE, Paper, Printer};
pub use self::table::Listing;
pub use self::writer::JobWriter;

/// The limits of a spooler.
#[derive(Debug, Clone, Copy)]
pub struct SpoolSettings {
    /// The bytes of one account's jobs. Its oldest finished ones make way for new ones.
    pub quota: u64,
    /// How long a finished job is kept.
    pub keep: Duration,
}

impl Default for SpoolSettings {
    fn default() -> Self {
        Self { quota: 4 << 30, keep: Duration::from_secs(7 * 24 * 3600) }
    }
}

/// The way to the print jobs. It is cheap to make and to clone.
#[derive(Debug, Clone)]
pub struct Spooler {
    settings: SpoolSettings,
    changes: Arc<watch::Sender<()>>,
    /// When it was made, by the steady clock and by the other.
    started: (std::time::Instant, i64),
}

impl Spooler {
    pub fn new(settings: SpoolSettings) -> Self {
        Self { settings, changes: Arc::new(watch::Sender::new(())), started: (std::time::Instant::now(), now()) }
    }

    /// Tells of each change that this process makes to a job or a printer. Those of another host must be polled for.
    pub fn changes(&self) -> watch::Receiver<()> {
        self.changes.subscribe()
    }

    fn announce(&self) {
        self.changes.send_replace(());
    }
}

/// In seconds since 1970.
pub(crate) fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}
