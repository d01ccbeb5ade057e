//! Counting delimiters, as fast as the bytes can be read.

use memchr::{memchr, memchr2, memchr3, memrchr, memrchr_iter};

use super::{AM, SVM, VM};
use crate::value::Cursor;
use crate::value::words::{Places, find, word_at};

/// A way of cutting a string into fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Level {
    pub mark: u8,
    /// How many of the bytes just above `mark` end the whole run of fields.
    outer: u8,
}

/// Where a search for a field stopped.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reached {
    /// The field that was wanted, or else the last one.
    pub cursor: Cursor,
    /// Where the run of fields ends, if it does so before the one that was wanted.
    pub end: Option<usize>,
}

impl Level {
    /// Attributes, values and subvalues.
    pub(crate) const NESTED: [Self; 3] = [Self::flat(AM), Self { mark: VM, outer: 1 }, Self { mark: SVM, outer: 2 }];

    /// Fields that run to the end of the string.
    pub(crate) const fn flat(mark: u8) -> Self {
        Self { mark, outer: 0 }
    }

    /// Whether the byte is the mark of an enclosing level.
    #[inline]
    pub(crate) fn is_outer(self, byte: u8) -> bool {
        byte.wrapping_sub(self.mark).wrapping_sub(1) < self.outer
    }

    /// Of the eight places from `offset` on: those with this level's mark, and those at which the run of fields ends.
    #[inline(always)]
    fn marks_and_ends(self, text: &[u8], offset: usize) -> (Places, Places) {
        let word = word_at(text, offset);
        let outer = match self.outer {
            0 => Places::NONE,
            1 => Places::of(AM, word),
            _ => Places::of(AM, word).or(Places::of(VM, word)),
        };
        let ends = outer.or(Places::from(text.len() - offset));
        (Places::of(self.mark, word).before(ends), ends)
    }

    /// Where the field that starts at `start` ends.
    #[inline(always)]
    pub(crate) fn end_of_field(self, text: &[u8], start: usize) -> usize {
        let (marks, ends) = self.marks_and_ends(text, start);
        start + marks.or(ends).first().unwrap_or_else(|| 8 + self.length_of_field(&text[start + 8..]))
    }

    #[inline(never)]
    fn length_of_field(self, text: &[u8]) -> usize {
        let length = match self.outer {
            0 => memchr(self.mark, text),
            1 => memchr2(VM, AM, text),
            _ => memchr3(SVM, VM, AM, text),
        };
        length.unwrap_or(text.len())
    }

    /// Whether the cursor is a better place than the first field from which to look for `wanted`.
    #[inline]
    pub(crate) fn helps(from: Cursor, wanted: usize) -> bool {
        /// Going back finds marks one by one, which is about this much slower than counting them in blocks.
        const SLOWER: usize = 8;
        from.field <= wanted || (from.field - wanted).saturating_mul(SLOWER) < wanted
    }

    /// Looks for a field from a cursor that `helps`.
    #[inline(always)]
    pub(crate) fn seek(self, text: &[u8], from: Cursor, wanted: usize) -> Reached {
        if wanted == from.field {
            return Reached { cursor: from, end: None };
        }
        if wanted - 1 != from.field {
            return self.seek_far(text, from, wanted);
        }
        let end = self.end_of_field(text, from.offset);
        match text.get(end) == Some(&self.mark) {
            true => Reached { cursor: Cursor { field: wanted, offset: end + 1 }, end: None },
            false => Reached { cursor: from, end: Some(end) },
        }
    }

    fn seek_far(self, text: &[u8], from: Cursor, wanted: usize) -> Reached {
        let found = |offset| Reached { cursor: Cursor { field: wanted, offset }, end: None };
        if wanted < from.field {
            let mark = memrchr_iter(self.mark, &text[..from.offset]).nth(from.field - wanted);
            return found(mark.expect("a field after the first has a mark before it") + 1);
        }
        let (offset, missing) = self.pass(text, from.offset, wanted - from.field);
        if missing == 0 {
            return found(offset);
        }
        let last = memrchr(self.mark, &text[from.offset..offset]).map_or(0, |mark| mark + 1);
        Reached { cursor: Cursor { field: wanted - missing, offset: from.offset + last }, end: Some(offset) }
    }

    /// Goes past `count` marks, or to the end of the run. Gives the offset, and how many marks were not there.
    #[inline(always)]
    fn pass(self, text: &[u8], mut offset: usize, mut count: usize) -> (usize, usize) {
        self.pass_blocks(text, &mut offset, &mut count);
        loop {
            let (marks, ends) = self.marks_and_ends(text, offset);
            if marks.count() >= count {
                return (offset + marks.skip(count - 1).first().expect("it has been counted") + 1, 0);
            }
            count -= marks.count();
            if let Some(end) = ends.first() {
                return (offset + end, count);
            }
            offset += 8;
        }
    }

    /// Skips the blocks that hold neither the last of the marks nor the end. The loop's body becomes vector code.
    #[inline]
    fn pass_blocks(self, text: &[u8], offset: &mut usize, count: &mut usize) {
        const SIZE: usize = 128;
        for block in text[*offset..].as_chunks::<SIZE>().0 {
            let (mut marks, mut ends) = (0_u8, 0_u8);
            for &byte in block {
                marks += u8::from(byte == self.mark);
                ends |= u8::from(self.is_outer(byte));
            }
            if ends != 0 || usize::from(marks) >= *count {
                break;
            }
            (*offset, *count) = (*offset + SIZE, *count - usize::from(marks));
        }
    }
}

/// The fields of a text. The empty text has one, which is empty.
pub fn split(text: &[u8], mark: u8) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = find(mark, text);
        rest = end.map(|end| &text[end + 1..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}
