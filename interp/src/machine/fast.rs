//! The fast loop: the common case of each simple instruction, and nothing else.
//!
//! At anything unusual it stops in front of the instruction, having changed nothing, and `plain.rs` runs that one
//! instruction in full. So this loop never raises a fault, and a program means the same without it.

use super::Machine;
use super::arithmetic::raise;
use super::array::{Array, FIXED_POINT, FRACTION_BITS};
use super::pairs::{Detour, Flow, decline, go_back, gosub, jump_if, needed, paired_loop};
use crate::code::{ArrayId, Offset, Op, Program, Reg};

/// Runs until the fuel is spent or an instruction needs the plain path.
#[inline(always)]
pub(super) fn run(machine: &mut Machine, program: &Program) {
    let Machine { memory, returns, patched, pc, fuel, .. } = machine;
    let mut run = Run {
        program,
        numbers: &mut memory.numbers,
        arrays: &mut memory.arrays,
        returns,
        largest: magnitude(program.rules.largest),
        below_smallest: magnitude(program.rules.smallest) - 1,
        bias: program.rules.subscript_bias(),
        last: (0, 0.0),
    };
    (*pc, *fuel) = run.run(patched.as_ref().unwrap_or(&program.ops), *pc, *fuel);
}

struct Run<'m> {
    program: &'m Program,
    numbers: &'m mut [f64],
    arrays: &'m mut [Array<f64>],
    returns: &'m mut Vec<u32>,
    /// The magnitudes that bound the dialect's numbers.
    largest: u64,
    below_smallest: u64,
    bias: f64,
    /// The result of the first of a pair, which the second need not wait to read back from this register.
    last: (Reg, f64),
}

paired_loop! {
    run: Run, address {
        copy: Op::Move { to, from } => run.give(to, run.get(from)),
        add: Op::Add { to, a, b } => run.give_checked(to, run.get(a) + run.get(b)),
        subtract: Op::Subtract { to, a, b } => run.give_checked(to, run.get(a) - run.get(b)),
        multiply: Op::Multiply { to, a, b } => run.give_checked(to, run.get(a) * run.get(b)),
        divide: Op::Divide { to, a, b } => run.give_checked(to, run.get(a) / run.get(b)),
        add_to_last: Op::Add { to, a, b } => run.give_checked(to, run.last.1 + run.besides_last(a, b)),
        subtract_from_last: Op::Subtract { to, b, .. } => run.give_checked(to, run.last.1 - run.get(b)),
        multiply_last: Op::Multiply { to, a, b } => run.give_checked(to, run.last.1 * run.besides_last(a, b)),
        divide_last: Op::Divide { to, b, .. } => run.give_checked(to, run.last.1 / run.get(b)),
        negate: Op::Negate { to, a } => run.give_checked(to, -run.get(a)),
        abs: Op::Abs { to, a } => run.give_checked(to, run.get(a).abs()),
        floor: Op::Floor { to, a } => run.give(to, needed(floor(run.get(a)))?),
        power: Op::Power { to, a, b } => match (run.get(a), run.get(b)) {
            (base, exponent) if base.is_nan() || exponent.is_nan() => decline(),
            (base, exponent) => run.give_checked(to, raise(base, exponent)),
        },
        math: Op::Math { to, a, function } => {
            run.give_checked(to, (run.program.tables.maths[usize::from(function)].apply)(run.get(a)))
        },
        get1: Op::Get1 { to, array, i } => {
            let value = *needed(run.nth(array, i))?;
            run.give(to, value)
        },
        get2: Op::Get2 { to, array, i, j } => {
            let value = *needed(run.element(array, i, j))?;
            run.give(to, value)
        },
        set1: Op::Set1 { from, array, i } => {
            *needed(run.nth(array, i))? = run.get(from);
            Ok(())
        },
        set2: Op::Set2 { from, array, i, j } => {
            *needed(run.element(array, i, j))? = run.get(from);
            Ok(())
        },
        jump: Op::Jump { by } => Err(Detour::Jump(by)),
        if_equal: Op::JumpEqual { a, b, by } => run.branch(a, b, by, |a, b| a == b),
        if_unequal: Op::JumpUnequal { a, b, by } => run.branch(a, b, by, |a, b| a != b),
        if_less: Op::JumpLess { a, b, by } => run.branch(a, b, by, |a, b| a < b),
        if_at_most: Op::JumpAtMost { a, b, by } => run.branch(a, b, by, |a, b| a <= b),
        next_up: Op::NextUp { counter, limit, step, by } => run.count([counter, limit, step], by, false),
        next_down: Op::NextDown { counter, limit, step, by } => run.count([counter, limit, step], by, true),
        next: Op::Next { counter, limit, step, by } => match run.get(step) < 0.0 {
            true => run.count([counter, limit, step], by, true),
            false => run.count([counter, limit, step], by, false),
        },
        switch: Op::Switch { selector, count } => match run.get(selector) {
            selector if selector >= 1.0 && selector < f64::from(count) + 1.0 => Err(Detour::Jump(selector as i32 - 1)),
            _ => decline(),
        },
        gosub: Op::Gosub { by } => gosub(address, by, run.returns, run.program.rules.gosub_depth),
        go_back: Op::Return => go_back(address, run.returns, 0),
    }
    firsts: [copy add subtract multiply divide get1 get2 set1 set2 if_equal if_unequal if_less if_at_most]
    seconds: [
        copy add subtract multiply add_to_last subtract_from_last multiply_last divide_last floor get1 get2 set1 set2
        if_equal if_unequal if_less if_at_most jump next_up next
    ]
    choose: second_method
}

/// The method for the instruction that follows `op`.
fn second_method(op: Op, next: Op) -> Method {
    let is_last = |register| op.destination() == Some(register);
    match next {
        Op::Add { a, b, .. } if is_last(a) || is_last(b) => Method::add_to_last,
        Op::Subtract { a, .. } if is_last(a) => Method::subtract_from_last,
        Op::Multiply { a, b, .. } if is_last(a) || is_last(b) => Method::multiply_last,
        Op::Divide { a, .. } if is_last(a) => Method::divide_last,
        other => Method::of(other),
    }
}

impl Run<'_> {
    #[inline(always)]
    fn get(&self, register: Reg) -> f64 {
        self.numbers[usize::from(register)]
    }

    /// Of two operands, the one that is not the last result.
    #[inline(always)]
    fn besides_last(&self, a: Reg, b: Reg) -> f64 {
        self.get(a ^ b ^ self.last.0)
    }

    #[inline(always)]
    fn give(&mut self, to: Reg, result: f64) -> Flow {
        (self.numbers[usize::from(to)], self.last) = (result, (to, result));
        Ok(())
    }

    #[inline(always)]
    fn give_checked(&mut self, to: Reg, result: f64) -> Flow {
        let size = magnitude(result);
        // Taking one away wraps zero to the top, so that it passes without a branch of its own.
        if size > self.largest || size.wrapping_sub(1) < self.below_smallest {
            return decline();
        }
        self.give(to, result)
    }

    #[inline(always)]
    fn branch(&mut self, a: Reg, b: Reg, by: Offset, holds: impl FnOnce(f64, f64) -> bool) -> Flow {
        let (a, b) = (self.get(a), self.get(b));
        // An aconst is a NaN.
        if a.is_nan() | b.is_nan() { decline() } else { jump_if(holds(a, b), by) }
    }

    #[inline(always)]
    fn count(&mut self, [counter, limit, step]: [Reg; 3], by: Offset, is_downward: bool) -> Flow {
        let (value, limit) = (self.get(counter) + self.get(step), self.get(limit));
        let (low, high) = if is_downward { (limit, value) } else { (value, limit) };
        if low <= high {
            self.numbers[usize::from(counter)] = value;
            return Err(Detour::Jump(by));
        }
        if low > high { Ok(()) } else { decline() }
    }

    /// A subscript's distance from the first element, or something vast if it is negative, huge or an aconst.
    #[inline(always)]
    fn index(&self, subscript: Reg) -> usize {
        ((self.get(subscript) + self.bias).to_bits().wrapping_sub(FIXED_POINT.to_bits()) >> FRACTION_BITS) as usize
    }

    #[inline(always)]
    fn nth(&mut self, array: ArrayId, i: Reg) -> Option<&mut f64> {
        let (index, array) = (self.index(i), &mut self.arrays[usize::from(array)]);
        if index < array.layout.length { array.cells.get_mut(index) } else { None }
    }

    #[inline(always)]
    fn element(&mut self, array: ArrayId, i: Reg, j: Reg) -> Option<&mut f64> {
        let (row, column, array) = (self.index(i), self.index(j), &mut self.arrays[usize::from(array)]);
        let ([rows, columns], [down, across]) = (array.layout.bounds, array.layout.strides);
        if row < rows && column < columns { array.cells.get_mut(row * down + column * across) } else { None }
    }
}

/// A number's bits without its sign. These order as magnitudes do, with infinities and NaNs above all others.
#[inline(always)]
fn magnitude(number: f64) -> u64 {
    number.to_bits() << 1
}

/// The floor of a number below 2^51. Baseline x86-64 has no instruction for it, and the library call is slow.
#[inline(always)]
fn floor(number: f64) -> Option<f64> {
    const NO_FRACTION: f64 = (3u64 << 51) as f64;
    let nearest = (number + NO_FRACTION) - NO_FRACTION;
    (number.abs() < (1u64 << 51) as f64).then(|| nearest - f64::from(u8::from(nearest > number)))
}
