//! The bytes of a long string, charged to a budget.

use std::ops::{Deref, Range};
use std::sync::atomic::{AtomicU64, Ordering};

use super::Landmarks;
use crate::{Budget, Lease, OverBudget};

/// What a buffer costs besides its bytes.
const OVERHEAD: usize = 128;
/// The room of the smallest buffer.
const LEAST_ROOM: usize = 64;

#[derive(Debug)]
pub struct Buffer {
    bytes: Vec<u8>,
    /// None for a constant, which is copied before it is changed.
    lease: Option<Lease>,
    /// A packed [`Cursor`]. It is only a hint, so those who share the string may move it.
    cursor: AtomicU64,
    pub landmarks: Landmarks,
}

/// Where an attribute starts. Remembering the last one found makes a loop over them linear.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cursor {
    /// Counted from 1.
    pub field: usize,
    pub offset: usize,
}

impl Cursor {
    pub const START: Self = Self { field: 1, offset: 0 };
}

impl Buffer {
    pub(super) fn joined(head: &[u8], tail: &[u8], budget: &Budget) -> Result<Self, OverBudget> {
        let (mut lease, room) = (budget.lease(), (head.len() + tail.len()).max(LEAST_ROOM));
        lease.grow(OVERHEAD + room)?;
        let mut bytes = Vec::with_capacity(room);
        bytes.extend_from_slice(head);
        bytes.extend_from_slice(tail);
        Ok(Self { bytes, lease: Some(lease), cursor: AtomicU64::new(0), landmarks: Landmarks::default() })
    }

    /// Puts two texts in place of the old one, unless they need more room or would waste it. Returns whether it did.
    pub(super) fn refill(&mut self, head: &[u8], tail: &[u8]) -> bool {
        let length = head.len() + tail.len();
        let suits = (length..=2 * (length + LEAST_ROOM)).contains(&self.bytes.capacity());
        if suits {
            self.bytes.clear();
            self.bytes.extend_from_slice(head);
            self.bytes.extend_from_slice(tail);
            (self.cursor, self.landmarks) = Default::default();
        }
        suits
    }

    pub(super) fn adopt(bytes: Vec<u8>, budget: &Budget) -> Result<Self, OverBudget> {
        let mut lease = budget.lease();
        lease.grow(OVERHEAD + bytes.capacity())?;
        Ok(Self { bytes, lease: Some(lease), cursor: AtomicU64::new(0), landmarks: Landmarks::default() })
    }

    pub(super) fn uncharged(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec(), lease: None, cursor: AtomicU64::new(0), landmarks: Landmarks::default() }
    }

    #[inline]
    pub(super) fn is_charged(&self) -> bool {
        self.lease.is_some()
    }

    /// Makes room for `more` bytes, paying first. It takes half as much again while the budget allows.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), OverBudget> {
        if more <= self.bytes.capacity() - self.bytes.len() { Ok(()) } else { self.grow(more) }
    }

    fn grow(&mut self, more: usize) -> Result<(), OverBudget> {
        let (length, capacity) = (self.bytes.len(), self.bytes.capacity());
        let needed = length.saturating_add(more);
        let mut room = needed.max(capacity + capacity / 2).max(2 * LEAST_ROOM);
        if let Some(lease) = &mut self.lease
            && lease.grow(room - capacity).is_err()
        {
            room = needed;
            lease.grow(room - capacity)?;
        }
        self.bytes.reserve_exact(room - length);
        Ok(())
    }

    #[inline]
    pub fn extend(&mut self, tail: &[u8]) -> Result<(), OverBudget> {
        self.reserve(tail.len())?;
        match *tail {
            [byte] => self.bytes.push(byte),
            _ => self.bytes.extend_from_slice(tail),
        }
        Ok(())
    }

    /// Replaces a range. The cursor stays if the range starts at or after it.
    pub fn splice(&mut self, range: Range<usize>, new: &[u8]) -> Result<(), OverBudget> {
        self.open_gap(range, new.len()).map(|gap| gap.copy_from_slice(new))
    }

    /// Replaces a range by `length` bytes, which the caller is to fill. The cursor stays as for `splice`.
    pub fn open_gap(&mut self, range: Range<usize>, length: usize) -> Result<&mut [u8], OverBudget> {
        self.reserve(length.saturating_sub(range.len()))?;
        self.landmarks.forget_after(range.start);
        if range.start < self.cursor().offset {
            self.set_cursor(Cursor::START);
        }
        let (old, end) = (self.bytes.len(), range.start + length);
        if length != range.len() {
            self.bytes.resize(old.max(old - range.len() + length), 0);
            self.bytes.copy_within(range.end..old, end);
            self.bytes.truncate(old - range.len() + length);
        }
        Ok(&mut self.bytes[range.start..end])
    }

    #[inline]
    pub fn cursor(&self) -> Cursor {
        let packed = self.cursor.load(Ordering::Relaxed);
        Cursor { field: (packed >> 32) as usize + 1, offset: packed as u32 as usize }
    }

    #[inline]
    pub fn set_cursor(&self, Cursor { field, offset }: Cursor) {
        let packed = u32::try_from(offset).map_or(0, |offset| (field as u64 - 1) << 32 | u64::from(offset));
        self.cursor.store(packed, Ordering::Relaxed);
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}
