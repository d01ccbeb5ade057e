//! Substrings and delimited fields: taking them, counting them and storing into them.

use super::search::occurrences;
use crate::machine::{Call, Done, Fault};
use crate::mv::dynamic::{Edit, Finder};
use crate::value::{Cursor, Variant, words};

/// A position or a count, which is 1 if it is less or is left out.
#[inline(always)]
fn at_least_one(call: &mut Call<'_>, position: usize) -> Result<usize, Fault> {
    Ok(if position < call.operand_count() { call.whole(position)?.max(1) as usize } else { 1 })
}

/// The first character of an operand.
#[inline(always)]
fn delimiter(call: &mut Call<'_>, position: usize) -> Result<Option<u8>, Fault> {
    call.check(position)?;
    Ok(call.text_in(position, &mut None)?.first().copied())
}

/// `(string, start [, length]) -> substring`
pub(crate) fn substring(call: &mut Call<'_>) -> Done {
    call.check(0)?;
    let start = at_least_one(call, 1)? - 1;
    let length = if call.operand_count() > 2 { call.whole(2)?.max(0) as usize } else { 1 };
    call.give_part(|_, text| (start.min(text.len())..start.saturating_add(length).min(text.len()), 0))
}

/// `(Update string, new, start, length)`. The string's length never changes.
pub(crate) fn overlay(call: &mut Call<'_>) -> Done {
    let (new, start, length) = (call.owned(1)?, at_least_one(call, 2)? - 1, call.whole(3)?.max(0) as usize);
    call.edit(true, &new, |finder, new| {
        let length = length.min(finder.text.len().checked_sub(start)?);
        let taken = new.len().min(length);
        Some(Edit { range: start..start + length, taken, after: (b' ', length - taken), ..Edit::default() })
    })
}

/// `(Update string, new, start, length)` or `(Update string, new, length at the end)`. All of `new` goes in.
pub(crate) fn splice(call: &mut Call<'_>) -> Done {
    let (new, last) = (call.owned(1)?, call.operand_count() - 1);
    let start = if last == 3 { Some(at_least_one(call, 2)? - 1) } else { None };
    let length = call.whole(last)?.max(0) as usize;
    call.edit(true, &new, |finder, new| {
        let end = finder.text.len();
        let start = start.unwrap_or(end.saturating_sub(length));
        let mut edit =
            Edit { range: start.min(end)..start.saturating_add(length).min(end), taken: new.len(), ..Edit::default() };
        edit.before[0] = (b' ', start.saturating_sub(end));
        Some(edit)
    })
}

/// `(Update string, new, delimiter, first, count)`. A positive count takes as many fields of `new` as it replaces;
/// any other removes that many, and puts in all of `new`.
pub(crate) fn replace_fields(call: &mut Call<'_>) -> Done {
    with_fields(call, true)
}

pub(super) fn with_fields(call: &mut Call<'_>, in_place: bool) -> Done {
    let (new, mark, first, count) = (call.owned(1)?, delimiter(call, 2)?, at_least_one(call, 3)?, call.whole(4)?);
    let fields = count.unsigned_abs() as usize;
    call.edit(in_place, &new, |finder, new| {
        let mark = mark?;
        let mut edit = Edit { taken: new.len(), ..Edit::default() };
        if count > 0 {
            let mut source = Finder::new(&Variant::EMPTY, new);
            edit.taken = source.end_of_fields(mark, Cursor::START, fields);
            edit.after = (mark, (fields - 1).saturating_sub(source.count(mark)));
            finder.scanned += source.scanned;
        }
        let reached = finder.field(mark, first);
        let start = reached.cursor.offset;
        match reached.end {
            Some(end) => (edit.range, edit.before[0]) = (end..end, (mark, first - reached.cursor.field)),
            None if count == 0 => (edit.range, edit.after) = (start..start, (mark, (!finder.text.is_empty()).into())),
            None => edit.range = start..finder.end_of_fields(mark, reached.cursor, fields),
        }
        Some(edit)
    })
}

/// `(string, delimiter, first [, count]) -> fields`
pub(crate) fn field(call: &mut Call<'_>) -> Done {
    call.check(0)?;
    let (mark, first, count) = (delimiter(call, 1)?, at_least_one(call, 2)?, at_least_one(call, 3)?);
    let mut columns = [0, 0];
    call.give_part(|value, text| {
        let mut finder = Finder::new(value, text);
        let range = match mark {
            Some(mark) => {
                let reached = finder.field(mark, first);
                reached.end.is_none().then(|| reached.cursor.offset..finder.end_of_fields(mark, reached.cursor, count))
            }
            None => (first == 1).then_some(0..text.len()),
        };
        columns = range.as_ref().map_or([0, 0], |range| [range.start, range.end + 1]);
        (range.unwrap_or_default(), finder.scanned)
    })?;
    call.state().math.columns = Some(columns);
    Ok(())
}

/// `() -> position`: COL1 or COL2.
pub(super) fn column<const SIDE: usize>(call: &mut Call<'_>) -> Done {
    let columns = call.state().math.columns;
    if columns.is_none() {
        call.warn("B20", &[]);
    }
    call.give_whole(columns.map_or(0, |columns| columns[SIDE] as i64))
}

/// `(string, wanted, occurrence) -> position`
pub(super) fn index(call: &mut Call<'_>) -> Done {
    call.check(0)?;
    call.check(1)?;
    let occurrence = call.whole(2)?.max(0) as usize;
    let [mut spare, mut other_spare] = [None; 2];
    let (text, wanted) = (call.text_in(0, &mut spare)?, call.text_in(1, &mut other_spare)?);
    let found = match (occurrence, wanted) {
        (0, _) => None,
        (1, &[byte]) => words::find(byte, text),
        _ => nth_occurrence(text, wanted, occurrence - 1),
    };
    let scanned = found.unwrap_or(text.len());
    call.spend((scanned + wanted.len()) / 16 + occurrence.min(scanned));
    call.give_whole(found.map_or(0, |at| at as i64 + 1))
}

#[inline(never)]
fn nth_occurrence(text: &[u8], wanted: &[u8], passed: usize) -> Option<usize> {
    occurrences(text, wanted).nth(passed)
}

fn occurrence_count(call: &mut Call<'_>) -> Result<i64, Fault> {
    call.check(0)?;
    call.check(1)?;
    let (text, wanted) = (call.string(0)?, call.string(1)?);
    let (count, fuel) = match *wanted {
        [] => (text.len(), 0),
        [byte] => {
            let mut finder = Finder::new(call.variant(0), &text);
            (finder.count(byte), finder.scanned / 16)
        }
        _ => {
            let count = occurrences(&text, &wanted).count();
            (count, count + (text.len() + wanted.len()) / 16)
        }
    };
    call.spend(fuel);
    Ok(count as i64)
}

/// `(string, wanted) -> count`
pub(super) fn count(call: &mut Call<'_>) -> Done {
    let count = occurrence_count(call)?;
    call.give_whole(count)
}

/// `(string, delimiter) -> count`
pub(super) fn count_fields(call: &mut Call<'_>) -> Done {
    let count = occurrence_count(call)?;
    let is_delimited = !call.string(1)?.is_empty() || call.language().strings.null_delimits;
    call.give_whole(if is_delimited && !call.string(0)?.is_empty() { count + 1 } else { 0 })
}
