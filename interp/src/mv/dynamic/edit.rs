//! Changing a string where it lies. Each change is planned first, so that it is paid for before it is made.

use std::ops::Range;

use super::finder::{Finder, Path, Site, depth};
use super::{AM, SVM, Traits, VM};
use crate::machine::{Call, Done, Fault};
use crate::value::Variant;
use crate::{Budget, OverBudget};

/// A byte, and how often it is repeated.
type Run = (u8, usize);

/// A range that is to give way to new text, with padding on either side.
#[derive(Debug, Default)]
pub(crate) struct Edit {
    pub range: Range<usize>,
    pub before: [Run; 3],
    /// How much of the new text is used.
    pub taken: usize,
    pub after: Run,
}

/// What is done to a part of a dynamic array.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    Replace,
    Insert,
    Delete,
}

impl Change {
    #[inline]
    pub(super) fn plan(self, finder: &mut Finder<'_>, path: Path, taken: usize, traits: &Traits) -> Option<Edit> {
        // Attribute 0 is the place in front of the first.
        let change = match (self, depth(path)) {
            (Self::Delete, 0) => return None,
            (_, 0) => Self::Insert,
            _ => self,
        };
        let (level, start) = match finder.site(path, traits.fills_last_null) {
            Site::Present { level, start } => (level, start),
            Site::Absent { .. } if change == Self::Delete => return None,
            Site::Absent { offset, marks } => {
                let before = [(AM, marks[0]), (VM, marks[1]), (SVM, marks[2])];
                return Some(Edit { range: offset..offset, before, taken, ..Edit::default() });
            }
        };
        let text = finder.text;
        let end = level.end_of_field(text, start);
        let (has_previous, has_next) = (text[..start].ends_with(&[level.mark]), text[end..].starts_with(&[level.mark]));
        let (range, marks) = match change {
            Self::Insert => (start..start, usize::from(has_previous || has_next || end > start)),
            Self::Delete if has_next => (start..end + 1, 0),
            Self::Delete if has_previous => (start - 1..end, 0),
            Self::Delete | Self::Replace => (start..end, 0),
        };
        finder.scanned += end - start;
        Some(Edit { range, taken, after: (level.mark, marks), ..Edit::default() })
    }
}

impl Edit {
    /// Gives the number of bytes that were written or moved.
    #[inline]
    pub(super) fn apply(self, target: &mut Variant, new: &[u8], budget: &Budget) -> Result<usize, OverBudget> {
        let length = self.before.iter().chain([&self.after]).fold(self.taken, |sum, run| sum.saturating_add(run.1));
        let copied = if target.is_shared() { target.long_length() } else { 0 };
        let buffer = target.edit(budget)?;
        let moved = if length == self.range.len() { 0 } else { buffer.len() - self.range.end };
        let mut gap = buffer.open_gap(self.range, length)?;
        for (byte, count) in self.before.into_iter().filter(|run| run.1 > 0) {
            let (padding, rest) = gap.split_at_mut(count);
            padding.fill(byte);
            gap = rest;
        }
        gap[..self.taken].copy_from_slice(&new[..self.taken]);
        gap[self.taken..].fill(self.after.0);
        Ok(copied + moved + length)
    }
}

/// Replaces a part of a string or a number, as WRITEV does: attribute 0 is a new first one, and -1 a new last one.
pub fn replace(value: &mut Variant, path: Path, new: &[u8], budget: &Budget) -> Result<(), OverBudget> {
    let text = value.bytes();
    let mut finder = Finder::new(value, text.as_deref().unwrap_or_default());
    let edit = Change::Replace.plan(&mut finder, path, new.len(), &Traits { fills_last_null: false });
    edit.map_or(Ok(0), |edit| edit.apply(value, new, budget)).map(drop)
}

impl Call<'_> {
    /// Charges for bytes that were searched or copied.
    #[inline]
    pub(crate) fn spend_on_bytes(&mut self, bytes: usize) {
        self.spend(bytes / 16);
    }

    /// A checked operand as a string or a number, which outlasts changes to the operands.
    #[inline]
    pub(crate) fn owned(&mut self, position: usize) -> Result<Variant, Fault> {
        self.check(position)?;
        match self.variant(position) {
            value @ (Variant::Number(_) | Variant::Short(_) | Variant::Long(_)) => Ok(value.clone()),
            _ => Ok(Variant::text(&self.string(position)?, self.budget())?),
        }
    }

    /// Changes the first operand, or else gives a changed copy of it. `plan` sees it and the new text.
    #[inline]
    pub(crate) fn edit(
        &mut self,
        in_place: bool,
        new: &Variant,
        plan: impl FnOnce(&mut Finder<'_>, &[u8]) -> Option<Edit>,
    ) -> Done {
        let is_direct = in_place && matches!(self.variant(0), Variant::Short(_) | Variant::Long(_));
        let mut copy = if is_direct { None } else { Some(self.owned(0)?) };
        let (register, memory, new) = (self.operand(0), &mut *self.memory, new.bytes());
        let (target, new) = (copy.as_mut().unwrap_or(&mut memory.values[register]), new.as_deref().unwrap_or_default());
        let text = target.bytes();
        let mut finder = Finder::new(target, text.as_deref().unwrap_or_default());
        let (edit, scanned) = (plan(&mut finder, new), finder.scanned);
        let written = edit.map_or(Ok(0), |edit| edit.apply(target, new, memory.lease.budget()))?;
        self.spend_on_bytes(scanned + written);
        match copy {
            Some(copy) if in_place => self.set(0, copy),
            Some(copy) => self.give(copy)?,
            None => {}
        }
        Ok(())
    }
}
