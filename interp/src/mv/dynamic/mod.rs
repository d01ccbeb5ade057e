//! Dynamic arrays: strings that marks cut into attributes, values and subvalues.

mod edit;
mod finder;
mod locate;
mod scan;
#[cfg(test)]
mod tests;
mod whole;
mod words;

use edit::Change;
pub(crate) use edit::Edit;
pub use edit::replace;
pub(crate) use finder::Finder;
pub use finder::{Path, part};
pub use scan::split;
pub(crate) use whole::{converted, spread};
pub(crate) use words::{COMMON, ULTIMATE};

use crate::machine::{Call, Done, Fault};
use crate::value::Variant;

/// The attribute mark.
pub const AM: u8 = 254;
/// The value mark.
pub const VM: u8 = 253;
/// The subvalue mark.
pub const SVM: u8 = 252;

/// How a dialect's dynamic arrays differ.
#[derive(Debug)]
pub struct Traits {
    /// Whether position -1 is the last element if that is empty, and not only if it is the sole one.
    fills_last_null: bool,
}

pub(crate) const PICK_TRAITS: Traits = Traits { fills_last_null: false };
pub(crate) const ULTIMATE_TRAITS: Traits = Traits { fills_last_null: true };

/// The operands from `first` on.
#[inline(always)]
fn path(call: &mut Call<'_>, first: usize) -> Result<Path, Fault> {
    let mut path = [0; 3];
    for (number, position) in path.iter_mut().zip(first..call.operand_count()) {
        *number = call.whole(position)?;
    }
    Ok(path)
}

/// `(array, attribute [, value [, subvalue]]) -> part`
pub(crate) fn extract(call: &mut Call<'_>) -> Done {
    call.check(0)?;
    let path = path(call, 1)?;
    call.give_part(|array, text| {
        let mut finder = Finder::new(array, text);
        (finder.part(path), finder.scanned)
    })
}

/// `(array, new, attribute [, value [, subvalue]])`, without `new` for a deletion.
#[inline]
fn change(call: &mut Call<'_>, change: Change, in_place: bool) -> Done {
    let (new, first) = if change == Change::Delete { (Variant::EMPTY, 1) } else { (call.owned(1)?, 2) };
    let (path, traits) = (path(call, first)?, &call.language().dynamic);
    call.edit(in_place, &new, |finder, new| change.plan(finder, path, new.len(), traits))
}

/// `(Update array, new, attribute [, value [, subvalue]])`
pub(crate) fn replace_in_place(call: &mut Call<'_>) -> Done {
    change(call, Change::Replace, true)
}

fn insert_in_place(call: &mut Call<'_>) -> Done {
    change(call, Change::Insert, true)
}

fn delete_in_place(call: &mut Call<'_>) -> Done {
    change(call, Change::Delete, true)
}

// `A = REPLACE(A, ...)` and its like make no copy either.

fn replaced(call: &mut Call<'_>) -> Done {
    change(call, Change::Replace, call.result_is(0))
}

fn inserted(call: &mut Call<'_>) -> Done {
    change(call, Change::Insert, call.result_is(0))
}

fn deleted(call: &mut Call<'_>) -> Done {
    change(call, Change::Delete, call.result_is(0))
}
