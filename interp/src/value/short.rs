//! Strings that need no allocation.

use std::ops::Deref;

use super::words::word_at;

/// The most bytes that one holds.
pub(super) const MOST: usize = 22;

/// A few bytes, held in place.
#[derive(Debug, Clone, Copy)]
pub struct Short {
    length: u8,
    bytes: [u8; MOST],
}

impl Short {
    pub(super) const EMPTY: Self = Self { length: 0, bytes: [0; MOST] };

    /// The text, if it is short enough. It is moved a word at a time, since a call to copy it would take longer.
    #[inline(always)]
    pub(crate) fn of(text: &[u8]) -> Option<Self> {
        let mut short = Self { length: u8::try_from(text.len()).ok().filter(|_| text.len() <= MOST)?, ..Self::EMPTY };
        short.bytes[..8].copy_from_slice(&word_at(text, 0).to_le_bytes());
        if text.len() > 8 {
            short.bytes[8..16].copy_from_slice(&word_at(text, 8).to_le_bytes());
            short.bytes[16..].copy_from_slice(&word_at(text, 16).to_le_bytes()[..MOST - 16]);
        }
        Some(short)
    }

    /// The first bytes of a word.
    #[inline(always)]
    pub(super) fn of_word(word: u64, length: usize) -> Self {
        let mut short = Self { length: length as u8, ..Self::EMPTY };
        short.bytes[..8].copy_from_slice(&word.to_le_bytes());
        short
    }

    /// Adds to the text, and returns whether there was room to.
    #[inline(always)]
    pub(super) fn append(&mut self, tail: &[u8]) -> bool {
        let start = usize::from(self.length);
        match (self.bytes.get_mut(start..start + tail.len()), tail) {
            (None, _) => return false,
            (_, []) => {}
            (Some([place]), [byte]) => *place = *byte,
            (Some(place), _) => place.copy_from_slice(tail),
        }
        self.length += tail.len() as u8;
        true
    }
}

impl Deref for Short {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length)]
    }
}
