//! The last bytes that a screen was sent, from which a watcher rebuilds it. What was never shown is not among them.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Remote, Size};

/// The bytes kept while nobody watches: about a screenful.
const IDLE_BYTES: usize = 2048;
const WATCHED_BYTES: usize = 32 * 1024;
/// A watch ends when nobody has looked for this long.
const LAPSE: Duration = Duration::from_secs(30);

/// What a screen was sent.
#[derive(Debug, Serialize, Deserialize)]
pub struct Footage {
    pub size: Size,
    pub bytes: Vec<u8>,
    /// The offset after them.
    pub end: u64,
}

#[derive(Default)]
pub(super) struct Tail {
    bytes: VecDeque<u8>,
    end: u64,
    looked_at: Option<Instant>,
}

impl Tail {
    pub fn push(&mut self, bytes: &[u8]) {
        self.end += bytes.len() as u64;
        let limit = if self.is_watched() { WATCHED_BYTES } else { IDLE_BYTES };
        let bytes = &bytes[bytes.len().saturating_sub(limit)..];
        self.bytes.drain(..(self.bytes.len() + bytes.len()).saturating_sub(limit));
        self.bytes.extend(bytes);
        self.bytes.shrink_to(limit);
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.bytes.iter().copied().collect()
    }

    fn is_watched(&self) -> bool {
        self.looked_at.is_some_and(|at| at.elapsed() < LAPSE)
    }
}

impl Remote {
    pub(crate) fn watch(&self, notice: &str) -> bool {
        let is_told = self.notify(notice);
        if is_told {
            self.0.discipline.lock().tail.looked_at = Some(Instant::now());
        }
        is_told
    }

    /// Says whether it was watched.
    pub(crate) fn unwatch(&self) -> bool {
        let tail = &mut self.0.discipline.lock().tail;
        let was_watched = tail.looked_at.take().is_some();
        tail.push(&[]);
        was_watched
    }

    /// The next user of this terminal is not watched, and inherits nothing to be seen or resumed.
    pub(crate) fn forget_screen(&self) {
        let mut discipline = self.0.discipline.lock();
        let was_detached = discipline.is_detached();
        (discipline.tail, discipline.keeping) = (Tail::default(), None);
        drop(discipline);
        if was_detached {
            self.hang_up();
        }
    }

    pub(crate) fn footage(&self, offset: u64) -> Option<Footage> {
        let mut discipline = self.0.discipline.lock();
        let (size, tail) = (discipline.size(), &mut discipline.tail);
        tail.looked_at = Some(tail.is_watched().then(Instant::now)?);
        let skipped = (tail.bytes.len() as u64).saturating_sub(tail.end.saturating_sub(offset));
        Some(Footage { size, bytes: tail.bytes.range(skipped as usize..).copied().collect(), end: tail.end })
    }
}
