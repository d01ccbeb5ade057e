//! How a MultiValue built-in reads its operands and gives its result.

use std::ops::Range;

use super::{Language, State};
use crate::machine::{Call, Done, Fault, FaultKind, Memory, Released, Request};
use crate::value::{Bytes, Fixed, Matrix, Parsed, Short, Variant};
use crate::{Budget, OverBudget};

/// A fault that ends the program, with the id of its message. `Fault::about` gives the message its parameter.
pub(crate) fn fatal(id: &'static str, cause: impl Into<String>) -> Fault {
    Fault::new(FaultKind::Own(id), cause)
}

impl Call<'_> {
    pub(crate) fn state(&mut self) -> &mut State {
        self.runtime.own()
    }

    pub(crate) fn language(&self) -> &'static Language {
        self.runtime.seen_as::<State>().language
    }

    pub(crate) fn budget(&self) -> &Budget {
        self.memory.lease.budget()
    }

    #[inline]
    pub(crate) fn precision(&self) -> u8 {
        self.program.routine().precision
    }

    /// Posts a warning, by the id of its message.
    pub(crate) fn warn(&mut self, id: &'static str, parameters: &[&[u8]]) {
        let parameters = parameters.iter().map(|parameter| parameter.to_vec()).collect();
        self.io.post(Request::Notice { id, parameters, line: self.line() });
    }

    #[inline(always)]
    pub(crate) fn variant(&self, position: usize) -> &Variant {
        &self.memory.values[self.operand(position)]
    }

    /// A `Target` or an `Update` operand.
    #[inline]
    pub(crate) fn variant_mut(&mut self, position: usize) -> &mut Variant {
        let register = self.operand(position);
        &mut self.memory.values[register]
    }

    pub(crate) fn set(&mut self, position: usize, value: Variant) {
        self.variant_mut(position).set(value);
    }

    /// Warns if the operand is unassigned, and fails if it has no text. A built-in that asks does this after asking.
    #[inline(always)]
    pub(crate) fn check(&mut self, position: usize) -> Result<(), Fault> {
        match self.variant(position) {
            Variant::Number(_) | Variant::Short(_) | Variant::Long(_) => Ok(()),
            _ => self.check_other(position).map_err(|fault| *fault),
        }
    }

    // The cold halves box their faults, so that the warm ones keep their results in registers.
    #[cold]
    #[inline(never)]
    fn check_other(&mut self, position: usize) -> Result<(), Box<Fault>> {
        match self.variant(position) {
            Variant::Unassigned => self.warn("B10", &[]),
            _ => drop(self.string(position)?),
        }
        Ok(())
    }

    /// The operand's text, which is `0` if it is unassigned.
    #[inline(always)]
    pub(crate) fn string(&self, position: usize) -> Result<Bytes<'_>, Fault> {
        let value = self.variant(position);
        match value.bytes() {
            Some(text) => Ok(text),
            None => self.text_of_other(value).map(Bytes::Borrowed).map_err(|fault| *fault),
        }
    }

    /// As `string`, but quicker where the operand is a string. Any other's text is kept in `spare`.
    #[inline(always)]
    pub(crate) fn text_in<'t>(&'t self, position: usize, spare: &'t mut Option<Bytes<'t>>) -> Result<&'t [u8], Fault> {
        match self.variant(position).as_string() {
            Some(text) => Ok(text),
            None => Ok(spare.insert(self.string(position)?)),
        }
    }

    #[cold]
    #[inline(never)]
    fn text_of_other(&self, value: &Variant) -> Result<&'static [u8], Box<Fault>> {
        if let Some(released) = value.as_object::<Released>() {
            return Err(released.fault().into());
        }
        match value {
            Variant::Unassigned => Ok(b"0"),
            Variant::Object(_) if self.language().linkage.objects_have_text => Ok(b"1"),
            _ => Err(fatal("B34", "a file or a list is used as a string or a number").into()),
        }
    }

    /// The operand as a number, which is 0, with a warning, if it is none. One that is too long counts as the largest.
    #[inline]
    pub(crate) fn fixed(&mut self, position: usize) -> Result<Fixed, Fault> {
        match self.variant(position).to_fixed(self.precision()) {
            Parsed::Number(number) => Ok(number),
            _ => self.fixed_of_other(position),
        }
    }

    #[cold]
    fn fixed_of_other(&mut self, position: usize) -> Result<Fixed, Fault> {
        self.check(position)?;
        let text = self.string(position)?;
        let (parsed, sign, length) = (Fixed::parse(&text, 0), if text.starts_with(b"-") { -1 } else { 1 }, text.len());
        self.spend(length / 4);
        Ok(match parsed {
            Parsed::Number(number) => number,
            Parsed::Large => Fixed::whole(sign * i64::MAX),
            Parsed::Text => {
                self.warn("B16", &[]);
                Fixed::whole(0)
            }
        })
    }

    /// The operand as a number, truncated.
    #[inline(always)]
    pub(crate) fn whole(&mut self, position: usize) -> Result<i64, Fault> {
        match *self.variant(position) {
            Variant::Number(Fixed { units, scale: 0 }) => Ok(units),
            _ => self.whole_of_other(position).map_err(|fault| *fault),
        }
    }

    #[inline(never)]
    fn whole_of_other(&mut self, position: usize) -> Result<i64, Box<Fault>> {
        Ok(self.fixed(position)?.trunc())
    }

    pub(crate) fn truth(&mut self, position: usize) -> Result<bool, Fault> {
        self.fixed(position).map(|number| number.units != 0)
    }

    /// An `Array` operand.
    pub(crate) fn matrix(&mut self, position: usize) -> Result<&mut Matrix, Fault> {
        match self.variant_mut(position) {
            Variant::Array(matrix) => Ok(matrix),
            other => Err(other
                .as_object()
                .map_or_else(|| fatal("B37", "the array's DIM statement has not yet run"), Released::fault)),
        }
    }

    /// Whether the result goes to the very register of this operand, which may then be changed in place.
    pub(crate) fn result_is(&self, position: usize) -> bool {
        self.site.result.is_some_and(|result| usize::from(result.register()) == self.operand(position))
    }

    /// Gives the built-in's value, if it is used for one.
    #[inline(always)]
    pub(crate) fn give(&mut self, value: Variant) -> Done {
        if let Some(result) = self.result_mut() {
            result.set(value);
        }
        Ok(())
    }

    #[inline(always)]
    fn result_mut(&mut self) -> Option<&mut Variant> {
        self.site.result.map(|result| &mut self.memory.values[usize::from(result.register())])
    }

    /// Gives the part of the first operand's text that `find` picks. That also says how many bytes it has looked at.
    #[inline(always)]
    pub(crate) fn give_part(&mut self, find: impl FnOnce(&Variant, &[u8]) -> (Range<usize>, usize)) -> Done {
        let mut spare = None;
        let text = self.text_in(0, &mut spare)?;
        let (range, scanned) = find(self.variant(0), text);
        let length = range.len();
        match Short::of(&text[range.clone()]) {
            Some(short) => {
                if let Some(result) = self.result_mut() {
                    result.set_short(short);
                }
            }
            None => self.give_long_part(range)?,
        }
        self.spend_on_bytes(scanned + length);
        Ok(())
    }

    fn give_long_part(&mut self, range: Range<usize>) -> Done {
        let (Some(result), whole) = (self.site.result, self.operand(0)) else { return Ok(()) };
        let Memory { values, lease, .. } = &mut *self.memory;
        if let Ok([part, whole]) = values.get_disjoint_mut([result.register().into(), whole])
            && let Some(text) = whole.as_string()
        {
            return Ok(part.set_joined(&text[range], &[], lease.budget())?);
        }
        self.give(Variant::text(&self.string(0)?[range], self.budget())?)
    }

    #[inline(always)]
    pub(crate) fn give_whole(&mut self, number: i64) -> Done {
        if let Some(result) = self.result_mut() {
            result.set_number(Fixed::whole(number));
        }
        Ok(())
    }

    pub(crate) fn give_truth(&mut self, holds: bool) -> Done {
        self.give_whole(holds.into())
    }

    pub(crate) fn give_bytes(&mut self, text: &[u8]) -> Done {
        self.spend(text.len() / 16);
        let (Some(result), Memory { values, lease, .. }) = (self.site.result, &mut *self.memory) else { return Ok(()) };
        Ok(values[usize::from(result.register())].set_joined(text, &[], lease.budget())?)
    }

    /// Fails unless the budget has room for so many bytes more.
    pub(crate) fn room(&self, bytes: usize) -> Result<(), OverBudget> {
        self.budget().lease().grow(bytes)
    }

    /// Checks every operand, all of which must be values, and gives a text that is made from them.
    pub(crate) fn build(&mut self, build: impl FnOnce(&Self, &mut Vec<u8>) -> Done) -> Done {
        /// A longer text is handed over rather than copied, so that the scratch space stays small.
        const KEPT: usize = 4096;
        (0..self.operand_count()).try_for_each(|position| self.check(position))?;
        let mut text = std::mem::take(self.scratch);
        text.clear();
        build(self, &mut text)?;
        if text.capacity() > KEPT {
            self.spend(text.len() / 16);
            return self.give(Variant::from_vec(text, self.budget())?);
        }
        let done = self.give_bytes(&text);
        *self.scratch = text;
        done
    }
}
