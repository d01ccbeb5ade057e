//! The instructions of MultiValue programs on strings, and on numbers that are held as strings. What needs a warning,
//! a fault or a long decimal is left to the plain path, with nothing changed.

use std::cmp::Ordering;

use super::Machine;
use crate::Budget;
use crate::code::{Offset, Op, Reg, Routine};
use crate::value::{Fixed, Parsed, Variant};

/// Runs one instruction, and gives its jump.
#[inline(never)]
pub(super) fn step(machine: &mut Machine, routine: &Routine, op: &Op) -> Option<Offset> {
    let (values, budget) = (&mut machine.memory.values[..], machine.memory.lease.budget());
    let mut registers = Registers { values, precision: routine.precision };
    match *op {
        Op::Join { to, a, b } => machine.fuel -= 2 + join(registers.values, [to, a, b], budget)? as i64 / 16,
        Op::Assign { to, from } => registers.set(to, scalar(registers.get(from))?),
        Op::Sum { to, a, b } => registers.calculate([to, a, b], |a, b, _| a.checked_add(b))?,
        Op::Difference { to, a, b } => registers.calculate([to, a, b], |a, b, _| a.checked_sub(b))?,
        Op::Product { to, a, b } => registers.calculate([to, a, b], Fixed::checked_mul)?,
        Op::Quotient { to, a, b } => registers.calculate([to, a, b], Fixed::checked_div)?,
        Op::Remainder { to, a, b } => registers.calculate([to, a, b], |a, b, _| a.checked_rem(b))?,
        Op::Whole { to, a } => registers.set(to, Variant::whole(registers.number(a)?.trunc())),
        Op::Test { orders, a, b, by } => {
            let (a, b) = (registers.get(a), registers.get(b));
            machine.fuel -= (a.long_length() + b.long_length()) as i64 / 32;
            return Some(if orders.has(order_of(a, b, routine.precision)?) { by } else { 0 });
        }
        Op::TestTruth { when, a, by } => return Some(if (registers.number(a)?.units != 0) == when { by } else { 0 }),
        Op::Element { to, array, i, j, .. } => {
            let value = scalar(registers.element(array, i, j)?)?;
            registers.set(to, value);
        }
        Op::TakeElement { to, array, i, j } => {
            let taken = std::mem::take(registers.element(array, i, j)?);
            if taken.is_shared() {
                registers.values[usize::from(to)..routine.symbols.len() + routine.temporaries]
                    .fill(Variant::Unassigned);
            }
            registers.set(to, taken);
        }
        Op::SetElement { is_moved, from, array, i, j } => {
            let value = scalar(registers.get(from))?;
            registers.element(array, i, j)?.set(value);
            if is_moved {
                registers.set(from, Variant::Unassigned);
            }
        }
        _ => return None,
    }
    Some(0)
}

struct Registers<'m> {
    values: &'m mut [Variant],
    precision: u8,
}

impl Registers<'_> {
    #[inline(always)]
    fn get(&self, register: Reg) -> &Variant {
        &self.values[usize::from(register)]
    }

    #[inline(always)]
    fn set(&mut self, register: Reg, value: Variant) {
        self.values[usize::from(register)].set(value);
    }

    /// A long string is left to the plain path, which charges for reading it.
    #[inline(always)]
    fn number(&self, register: Reg) -> Option<Fixed> {
        let value = self.get(register);
        match (value.long_length() < 64).then(|| value.to_fixed(self.precision))? {
            Parsed::Number(number) => Some(number),
            Parsed::Large | Parsed::Text => None,
        }
    }

    #[inline(always)]
    fn calculate(&mut self, [to, a, b]: [Reg; 3], operation: impl Fn(Fixed, Fixed, u8) -> Option<Fixed>) -> Option<()> {
        let result = operation(self.number(a)?, self.number(b)?, self.precision)?;
        self.values[usize::from(to)].set_number(result);
        Some(())
    }

    #[inline(always)]
    fn element(&mut self, array: Reg, i: Reg, j: Reg) -> Option<&mut Variant> {
        let (row, column) = (self.number(i)?.trunc(), self.number(j)?.trunc());
        self.values[usize::from(array)].element(row, column)
    }
}

/// A copy of an assigned value that is no array.
#[inline(always)]
fn scalar(value: &Variant) -> Option<Variant> {
    match value {
        Variant::Short(short) => Some(Variant::Short(*short)),
        Variant::Unassigned | Variant::Array(_) => None,
        shared => Some(shared.clone()),
    }
}

/// Gives the number of bytes that it has copied.
#[inline(always)]
fn join(values: &mut [Variant], registers: [Reg; 3], budget: &Budget) -> Option<usize> {
    let [to, a, b] = registers.map(usize::from);
    if to == a
        && let Ok([head @ (Variant::Short(_) | Variant::Long(_)), tail]) = values.get_disjoint_mut([a, b])
    {
        let (copied, tail) = (if head.is_shared() { head.long_length() } else { 0 }, tail.bytes()?);
        return head.append(&tail, budget).ok().map(|()| copied + tail.len());
    }
    if let Ok([joined, head, tail]) = values.get_disjoint_mut([to, a, b]) {
        let (head, tail) = (head.bytes()?, tail.bytes()?);
        return joined.set_joined(&head, &tail, budget).ok().map(|()| head.len() + tail.len());
    }
    let (head, tail) = (values[a].bytes()?, values[b].bytes()?);
    let length = head.len() + tail.len();
    values[to] = Variant::joined(&head, &tail, budget).ok()?;
    Some(length)
}

/// How two strings or numbers compare: as numbers if both look like one, else by their bytes. The empty string is no
/// number here. `None` if one has no text, or both are numbers and one is too long for a [`Fixed`].
#[inline(never)]
pub(crate) fn order_of(a: &Variant, b: &Variant, precision: u8) -> Option<Ordering> {
    let parsed = |value: &Variant| match value {
        Variant::Short(text) if text.is_empty() => Parsed::Text,
        Variant::Long(text) if text.is_empty() => Parsed::Text,
        value => value.to_fixed(precision),
    };
    let first = parsed(a);
    match (first, if first == Parsed::Text { first } else { parsed(b) }) {
        (Parsed::Number(a), Parsed::Number(b)) => Some(a.compare(b)),
        (_, Parsed::Text) => Some((*a.bytes()?).cmp(&*b.bytes()?)),
        _ => None,
    }
}
