//! The common case of ICONV, OCONV and formatting: a small value, and one code that needs no answer.
//!
//! Operands are read where they lie, a number is not spelled only to be read again, and nothing is allocated.
//! Each function gives `None`, having changed nothing, where the general way must be taken.

use super::recent::MAX_CODE_BYTES;
use super::series::{apply, parse_single};
use super::{Direction, Format, Style};
use crate::machine::{Call, Done, Memory};
use crate::mv::State;
use crate::value::Variant;

/// A longer value must first be known to fit the budget.
pub(super) const SMALL: usize = 1024;

/// ICONV or OCONV.
#[inline]
pub(super) fn convert(call: &mut Call, direction: Direction) -> Option<Done> {
    let (value, code) = (&call.memory.values[call.operand(0)], call.memory.values[call.operand(1)].bytes()?);
    let code = Some(&*code).filter(|code| code.len() <= MAX_CODE_BYTES)?;
    let precision = call.precision();
    let (state, out) = (call.runtime.own::<State>(), &mut *call.scratch);
    let style = Style::of(state, precision);
    let conversion = state.convert.conversions.get(code, parse_single)?;
    out.clear();
    if let (Direction::Output, Variant::Number(number)) = (direction, value)
        && conversion.output_number(*number, &style, out).is_some()
    {
        return Some(give_scratch(call, 0));
    }
    let text = value.bytes()?;
    let text = Some(&*text).filter(|text| text.len() <= SMALL)?;
    if direction == Direction::Input
        && let Some(number) = conversion.input_whole(text, &style)
    {
        return Some(call.give_whole(number));
    }
    let read = text.len();
    apply(conversion, direction, text, &style, out).then(|| give_scratch(call, read))
}

/// `value format`
#[inline]
pub(super) fn format(call: &mut Call) -> Option<Done> {
    let (value, code) = (&call.memory.values[call.operand(0)], call.memory.values[call.operand(1)].bytes()?);
    let code = Some(&*code).filter(|code| code.len() <= MAX_CODE_BYTES)?;
    let precision = call.precision();
    let (state, out) = (call.runtime.own::<State>(), &mut *call.scratch);
    let style = Style::of(state, precision);
    let format = state.convert.formats.get(code, Format::parser(state.language))?;
    out.clear();
    if let Variant::Number(number) = value
        && format.output_number(*number, &style, out).is_some()
    {
        return Some(give_scratch(call, 0));
    }
    let text = value.bytes()?;
    let text = Some(&*text).filter(|text| text.len() <= SMALL)?;
    format.output(text, &style, out);
    let read = text.len();
    Some(give_scratch(call, read))
}

/// Gives the text in the scratch space, which was made from so many bytes.
#[inline]
fn give_scratch(call: &mut Call, read: usize) -> Done {
    call.spend((read + call.scratch.len()) / 4);
    // A wide field is handed over, so that the scratch space stays small.
    if call.scratch.len() > SMALL {
        let text = Variant::from_vec(std::mem::take(call.scratch), call.budget())?;
        return call.give(text);
    }
    let (Some(result), Memory { values, lease, .. }) = (call.site.result, &mut *call.memory) else { return Ok(()) };
    Ok(values[usize::from(result.register())].set_joined(call.scratch, &[], lease.budget())?)
}
