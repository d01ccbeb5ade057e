//! SELECT and READNEXT.
//!
//! A list that a command has made stays with the command level. READNEXT reads it while the routine's default list is
//! unassigned.

use super::{Answer, File, Request, ask, file, text};
use crate::machine::{Call, Done, Stop};
use crate::value::{List, Variant};

/// `(default list, is in the main program)`: gives whether the command level's list takes the place of a SELECT.
pub(super) fn claim(call: &mut Call<'_>) -> Done {
    let even_if_executed = call.language().files.executed_list_wins;
    let is_claimed =
        ask(call, Request::ClaimList { even_if_executed, drops: call.operand(1) != 0 })? == Answer::Claimed(true);
    if is_claimed {
        call.set(0, Variant::Unassigned);
    }
    call.give_truth(is_claimed)
}

/// `(list)`: moves the command level's list to a variable, and gives whether there was one.
pub(super) fn take_active(call: &mut Call<'_>) -> Done {
    let Answer::List(list) = ask(call, Request::TakeList)? else { return call.give_truth(false) };
    keep(call, list)?;
    call.give_truth(true)
}

/// `(list, file)`
pub(super) fn select_file(call: &mut Call<'_>) -> Done {
    if let Answer::List(list) = ask(call, Request::Select { file: file(call, 1)? })? {
        keep(call, list)?;
    }
    Ok(())
}

/// `(list, file or list or dynamic array)`
pub(super) fn select(call: &mut Call<'_>) -> Done {
    let list = match call.variant(1) {
        source if source.as_object::<File>().is_some() => return select_file(call),
        source if source.as_object::<List>().is_some() => List::from_variant(source),
        _ => List::of_first_values(text(call, 1)?),
    };
    call.check(1)?;
    keep(call, list)
}

/// `(list, is the default, id, [value number])`: gives whether there was an entry.
pub(super) fn read_next(call: &mut Call<'_>) -> Done {
    let Some((id, number)) = next_entry(call)? else { return call.give_truth(false) };
    call.set(2, id);
    if call.operand_count() > 3 {
        call.set(3, Variant::whole(number));
    }
    call.give_truth(true)
}

/// `(list, is the default)`
pub(super) fn clear(call: &mut Call<'_>) -> Done {
    if call.operand(1) != 0 {
        ask(call, Request::TakeList)?;
    }
    keep(call, List::of(Variant::EMPTY))
}

fn next_entry(call: &mut Call<'_>) -> Result<Option<(Variant, i64)>, Stop> {
    match call.variant(0).as_object::<List>() {
        None if call.operand(1) != 0 => {
            return Ok(if let Answer::Entry(entry) = ask(call, Request::NextActive)? { entry } else { None });
        }
        Some(list) if list.is_spent() && list.source().is_some() => {
            if let Answer::List(list) = ask(call, Request::MoreIds(list.clone()))? {
                keep(call, list)?;
            }
        }
        _ => {}
    }
    let budget = call.budget().clone();
    let entry = |id: &[u8], number| Variant::text(id, &budget).map(|id| (id, number));
    // A list stops being shared with its copies when it is read.
    if call.variant_mut(0).as_own_object::<List>().is_none()
        && let Some(list) = call.variant(0).as_object::<List>().cloned()
    {
        keep(call, list)?;
    }
    Ok(call.variant_mut(0).as_own_object::<List>().and_then(|list| list.advance(entry)).transpose()?)
}

/// Puts a list in the first operand.
fn keep(call: &mut Call<'_>, list: List) -> Done {
    call.set(0, Variant::charged(list, 0, call.budget())?);
    Ok(())
}
