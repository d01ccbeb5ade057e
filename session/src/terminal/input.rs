//! Type-ahead: bytes that have come and that nobody has asked for yet.

use std::collections::VecDeque;

use timeshare_interp::Lease;

/// The most type-ahead kept from a source that cannot be paused. The user is told of anything lost beyond it.
pub const TYPE_AHEAD_LIMIT: usize = 8 << 20;
/// A source that can be paused waits at this much. It is large because a paused source cannot send BREAK.
const PAUSE_AT: usize = 1 << 20;
/// The most room that an empty queue keeps.
const IDLE_CAPACITY: usize = 256;

#[derive(Default)]
pub(super) struct TypeAhead {
    /// Every line end here is one byte: the CR or LF that it began with.
    bytes: VecDeque<u8>,
    after_return: bool,
    /// The latest byte taken was the line-feed key, and not Return.
    took_line_feed: bool,
    /// A line end is passed over if it comes next.
    skips_line_end: bool,
    /// Input was lost after `bytes`. Nothing more is taken until that has been reported.
    gap: bool,
    /// The start of the line that is now arriving was lost.
    mid_lost_line: bool,
    ended: bool,
    lease: Option<Lease>,
}

/// What comes next in the input.
pub(super) enum Next {
    Byte(u8),
    Gap,
    End,
    Nothing,
}

impl TypeAhead {
    pub fn push(&mut self, bytes: &[u8]) {
        if self.ended {
            return;
        }
        let needed = (self.bytes.len() + bytes.len()).min(TYPE_AHEAD_LIMIT);
        self.gap |= self.lease.as_mut().is_some_and(|lease| lease.grow(needed.saturating_sub(lease.held())).is_err());
        for &byte in bytes {
            if std::mem::replace(&mut self.after_return, byte == b'\r') && matches!(byte, b'\n' | 0) {
                continue;
            }
            self.gap |= self.bytes.len() >= TYPE_AHEAD_LIMIT;
            if self.gap || self.mid_lost_line {
                self.mid_lost_line = !matches!(byte, b'\n' | b'\r');
            } else {
                self.bytes.push_back(byte);
            }
        }
    }

    /// Takes a byte. Every line end is LF.
    pub fn next(&mut self) -> Next {
        match self.bytes.pop_front() {
            Some(byte) => {
                if self.bytes.is_empty() {
                    self.empty();
                }
                self.took_line_feed = byte == b'\n';
                let byte = if byte == b'\r' { b'\n' } else { byte };
                if std::mem::take(&mut self.skips_line_end) && byte == b'\n' { self.next() } else { Next::Byte(byte) }
            }
            None if std::mem::take(&mut self.gap) => Next::Gap,
            None if self.ended => Next::End,
            None => Next::Nothing,
        }
    }

    /// Goes on from the line end that another has come to.
    pub fn follow(&mut self, other: &Self) {
        self.after_return = other.after_return;
    }

    pub fn took_line_feed(&self) -> bool {
        self.took_line_feed
    }

    pub fn skip_line_end(&mut self) {
        self.skips_line_end = true;
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// The bytes that wait, left where they are.
    pub fn waiting(&self) -> impl Iterator<Item = u8> {
        self.bytes.iter().copied()
    }

    /// What follows the last `byte`, if one is waiting.
    pub fn after_last(&mut self, byte: u8) -> Option<Vec<u8>> {
        let bytes = self.bytes.make_contiguous();
        memchr::memrchr(byte, bytes).map(|at| bytes[at + 1..].to_vec())
    }

    pub fn discard(&mut self) {
        self.clear();
        self.after_return = false;
    }

    /// As `discard`, but the LF of a CR LF that was cut in two is still no line of its own.
    pub fn clear(&mut self) {
        self.empty();
        *self =
            Self { ended: self.ended, after_return: self.after_return, lease: self.lease.take(), ..Self::default() };
    }

    /// Has `lease` pay for what waits. That which has come already is kept, even if it cannot.
    pub fn charge_to(&mut self, mut lease: Lease) {
        _ = lease.grow(self.bytes.len());
        self.lease = Some(lease);
    }

    fn empty(&mut self) {
        self.bytes.clear();
        self.bytes.shrink_to(IDLE_CAPACITY);
        self.lease.iter_mut().for_each(|lease| lease.shrink(usize::MAX));
    }

    pub fn end(&mut self) {
        self.ended = true;
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    pub fn is_exhausted(&self) -> bool {
        self.ended && self.bytes.is_empty()
    }

    pub fn has_room(&self) -> bool {
        self.bytes.len() < PAUSE_AT
    }
}
