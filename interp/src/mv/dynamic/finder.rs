//! Finding a part of a string, starting from wherever earlier searches have left a hint.

use std::ops::Range;

use super::scan::{Level, Reached};
use crate::value::{Buffer, Cursor, Variant};

/// The numbers of an attribute, a value and a subvalue. Zeros at the end mean the whole of the level above, another
/// zero is 1, and a negative number is the place after the last.
pub type Path = [i64; 3];

/// Stands for the field after the last.
const BEYOND: usize = usize::MAX;

/// A shorter search is not worth a landmark.
const FAR: usize = 256;

/// The first keys of the landmarks: of the last field and of any field, by delimiter, and of a value, by attribute.
const LAST_KEYS: usize = 0;
const FIELD_KEYS: usize = 256;
const VALUE_KEYS: usize = 512;

/// A string that is being searched.
pub(crate) struct Finder<'t> {
    pub text: &'t [u8],
    hints: Option<&'t Buffer>,
    /// The bytes that have been passed over, for which fuel is due.
    pub scanned: usize,
}

/// Where a path leads.
pub(super) enum Site {
    /// To the part of this level that starts here.
    Present { level: Level, start: usize },
    /// To no part. It would go here, after so many marks of each level.
    Absent { offset: usize, marks: [usize; 3] },
}

/// The number of levels that a path goes down.
pub(super) fn depth(path: Path) -> usize {
    path.iter().rposition(|&number| number != 0).map_or(0, |last| last + 1)
}

impl<'t> Finder<'t> {
    /// `text` is that of `value`.
    #[inline]
    pub(crate) fn new(value: &'t Variant, text: &'t [u8]) -> Self {
        Self { text, hints: value.buffer(), scanned: 0 }
    }

    #[inline(always)]
    fn seek(&mut self, level: Level, from: Cursor, wanted: usize) -> Reached {
        let reached = level.seek(self.text, from, wanted);
        self.scanned += reached.end.unwrap_or(reached.cursor.offset).abs_diff(from.offset);
        reached
    }

    #[inline]
    fn landmark(&self, key: usize, wanted: usize) -> Option<Cursor> {
        self.hints?.landmarks.get(key).filter(|&from| Level::helps(from, wanted))
    }

    #[inline]
    fn set_landmark(&self, key: usize, cursor: Cursor) {
        if let Some(buffer) = self.hints {
            buffer.landmarks.set(key, cursor);
        }
    }

    fn flat(&mut self, key: usize, delimiter: u8, wanted: usize) -> Reached {
        let reached = self.seek(Level::flat(delimiter), self.landmark(key, wanted).unwrap_or(Cursor::START), wanted);
        if reached.cursor.offset >= FAR {
            self.set_landmark(key, reached.cursor);
        }
        reached
    }

    /// Looks for a field, counted from 1.
    pub(crate) fn field(&mut self, delimiter: u8, wanted: usize) -> Reached {
        self.flat(FIELD_KEYS + usize::from(delimiter), delimiter, wanted)
    }

    /// Where `count` fields end, of which `first` is the first.
    pub(crate) fn end_of_fields(&mut self, delimiter: u8, first: Cursor, count: usize) -> usize {
        let after = self.seek(Level::flat(delimiter), first, first.field.saturating_add(count));
        after.end.unwrap_or_else(|| after.cursor.offset - 1)
    }

    /// How often the byte occurs.
    pub(crate) fn count(&mut self, delimiter: u8) -> usize {
        self.flat(LAST_KEYS + usize::from(delimiter), delimiter, BEYOND).cursor.field - 1
    }

    #[inline(always)]
    fn attribute(&mut self, wanted: usize) -> Reached {
        if wanted == BEYOND {
            // Appending needs no count.
            return Reached { cursor: Cursor::START, end: Some(self.text.len()) };
        }
        let from = self.hints.map(Buffer::cursor).filter(|&from| Level::helps(from, wanted));
        let reached = self.seek(Level::NESTED[0], from.unwrap_or(Cursor::START), wanted);
        if let Some(buffer) = self.hints {
            buffer.set_cursor(reached.cursor);
        }
        reached
    }

    /// Follows a path as far as it goes. Gives the last level that was searched.
    #[inline]
    fn descend(&mut self, wanted: [usize; 3], depth: usize) -> (usize, Reached) {
        let key = VALUE_KEYS.saturating_add(wanted[0]);
        let landmark = if depth > 1 { self.landmark(key, wanted[1]) } else { None };
        let from = match landmark {
            Some(landmark) => landmark,
            None => match self.attribute(wanted[0]) {
                Reached { cursor, end: None } if depth > 1 => Cursor { field: 1, offset: cursor.offset },
                reached => return (0, reached),
            },
        };
        let value = self.seek(Level::NESTED[1], from, wanted[1]);
        if landmark.is_some() || value.cursor.offset >= from.offset + FAR {
            self.set_landmark(key, value.cursor);
        }
        if depth == 2 || value.end.is_some() {
            return (1, value);
        }
        (2, self.seek(Level::NESTED[2], Cursor { field: 1, offset: value.cursor.offset }, wanted[2]))
    }

    /// Where a path leads. One of all zeros leads to the first attribute.
    #[inline]
    pub(super) fn site(&mut self, path: Path, fills_last_null: bool) -> Site {
        let wanted = path.map(|number| usize::try_from(number).map_or(BEYOND, |number| number.max(1)));
        let (index, reached) = self.descend(wanted, depth(path).max(1));
        let level = Level::NESTED[index];
        let Some(offset) = reached.end else { return Site::Present { level, start: reached.cursor.offset } };
        let mut marks = wanted.map(|number| if number == BEYOND { 0 } else { number - 1 });
        marks[..index].fill(0);
        marks[index] = match (wanted[index], self.text[..offset].last()) {
            (BEYOND, None) => 0,
            (BEYOND, Some(&last)) => usize::from(!(level.is_outer(last) || fills_last_null && last == level.mark)),
            (number, _) => number - reached.cursor.field,
        };
        Site::Absent { offset, marks }
    }

    /// The bytes of a part, which are none if it is absent.
    #[inline(always)]
    pub(super) fn part(&mut self, path: Path) -> Range<usize> {
        match path {
            [0, 0, 0] => 0..self.text.len(),
            [number @ (1..), 0, 0] => match self.attribute(number as usize) {
                Reached { cursor, end: None } => cursor.offset..Level::NESTED[0].end_of_field(self.text, cursor.offset),
                _ => 0..0,
            },
            _ => self.inner_part(path),
        }
    }

    fn inner_part(&mut self, path: Path) -> Range<usize> {
        match self.site(path, false) {
            Site::Present { level, start } => start..level.end_of_field(self.text, start),
            Site::Absent { .. } => 0..0,
        }
    }
}

/// An attribute, a value or a subvalue of a text, or nothing if it has no such part.
pub fn part(text: &[u8], path: Path) -> &[u8] {
    &text[Finder { text, hints: None, scanned: 0 }.part(path)]
}
