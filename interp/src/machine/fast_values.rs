//! The fast loop of MultiValue programs. It does what needs no call, so that its state stays in the processor's
//! registers: arithmetic on what are numbers already, and jumps. It leaves the rest to `mixed.rs`.

use std::cmp::Ordering;

use super::Machine;
use super::pairs::{Detour, Flow, decline, go_back, gosub, jump_if, needed, paired_loop};
use crate::code::{Op, Program, Reg};
use crate::value::{Fixed, Variant};

/// Runs until the fuel is spent or an instruction needs more.
#[inline(always)]
pub(super) fn run(machine: &mut Machine, program: &Program, precision: u8) {
    let Machine { memory, returns, routines, pc, fuel, .. } = machine;
    let mut run = Run { program, values: &mut memory.values, precision, returns, outer_gosubs: &routines.gosubs };
    (*pc, *fuel) = run.run(&program.ops, *pc, *fuel);
}

struct Run<'m> {
    program: &'m Program,
    values: &'m mut [Variant],
    precision: u8,
    returns: &'m mut Vec<u32>,
    /// How many of `returns` are those of the routines that called this one.
    outer_gosubs: &'m usize,
}

paired_loop! {
    run: Run, address {
        assign: Op::Assign { to, from } => run.give(to, held(run.get(from))?),
        sum: Op::Sum { to, a, b } => run.calculate([to, a, b], |a, b, _| a.checked_add(b)),
        difference: Op::Difference { to, a, b } => run.calculate([to, a, b], |a, b, _| a.checked_sub(b)),
        product: Op::Product { to, a, b } => run.calculate([to, a, b], Fixed::checked_mul),
        quotient: Op::Quotient { to, a, b } => run.calculate([to, a, b], Fixed::checked_div),
        remainder: Op::Remainder { to, a, b } => run.calculate([to, a, b], |a, b, _| a.checked_rem(b)),
        whole: Op::Whole { to, a } => run.give(to, Fixed::whole(run.number(a)?.trunc())),
        test: Op::Test { orders, a, b, by } => jump_if(orders.has(run.order(a, b)?), by),
        test_truth: Op::TestTruth { when, a, by } => jump_if((run.number(a)?.units != 0) == when, by),
        fetch: Op::Element { to, array, i, j, .. } => {
            let number = held(run.element(array, i, j)?)?;
            run.give(to, number)
        },
        store: Op::SetElement { from, array, i, j, .. } => {
            let number = held(run.get(from))?;
            needed(run.element(array, i, j)?.set_number_in_place(number))
        },
        jump: Op::Jump { by } => Err(Detour::Jump(by)),
        gosub: Op::Gosub { by } => gosub(address, by, run.returns, run.program.rules.gosub_depth),
        go_back: Op::Return => go_back(address, run.returns, *run.outer_gosubs),
    }
    firsts: [assign sum difference product quotient remainder whole test fetch store]
    seconds: [assign sum difference product quotient remainder whole test jump]
    choose: |_, next| Method::of(next)
}

/// The number that a value is held as.
#[inline(always)]
fn held(value: &Variant) -> Result<Fixed, Detour> {
    if let Variant::Number(number) = value { Ok(*number) } else { decline() }
}

impl Run<'_> {
    #[inline(always)]
    fn get(&self, register: Reg) -> &Variant {
        &self.values[usize::from(register)]
    }

    #[inline(always)]
    fn give(&mut self, to: Reg, number: Fixed) -> Flow {
        needed(self.values[usize::from(to)].set_number_in_place(number))
    }

    #[inline(always)]
    fn within_precision(&self, number: Fixed) -> Result<Fixed, Detour> {
        if number.scale <= self.precision { Ok(number) } else { decline() }
    }

    #[inline(always)]
    fn number(&self, register: Reg) -> Result<Fixed, Detour> {
        self.within_precision(held(self.get(register))?)
    }

    #[inline(always)]
    fn calculate(&mut self, [to, a, b]: [Reg; 3], operation: impl Fn(Fixed, Fixed, u8) -> Option<Fixed>) -> Flow {
        let (a, b) = (held(self.get(a))?, held(self.get(b))?);
        // Compiled apart for whole numbers, each operation is hardly more than the processor's own.
        let result = match a.scale | b.scale {
            0 => operation(Fixed::whole(a.units), Fixed::whole(b.units), self.precision),
            _ => operation(self.within_precision(a)?, self.within_precision(b)?, self.precision),
        };
        self.give(to, needed(result)?)
    }

    #[inline(always)]
    fn order(&self, a: Reg, b: Reg) -> Result<Ordering, Detour> {
        let (a, b) = (held(self.get(a))?, held(self.get(b))?);
        let (a, b) = match a.scale | b.scale {
            0 => (a.units, b.units),
            _ => needed(self.within_precision(a)?.aligned(self.within_precision(b)?)).map(|(a, b, _)| (a, b))?,
        };
        Ok(a.cmp(&b))
    }

    #[inline(always)]
    fn element(&mut self, array: Reg, i: Reg, j: Reg) -> Result<&mut Variant, Detour> {
        let (row, column) = (self.number(i)?.trunc(), self.number(j)?.trunc());
        needed(self.values[usize::from(array)].element(row, column))
    }
}
