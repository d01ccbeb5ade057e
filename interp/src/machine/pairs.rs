//! What both fast loops share: they take instructions two at a time, since choosing the next costs more than most do.
//!
//! Each address has the number of the pair that starts there, so a jump may land anywhere, and either half of a pair
//! may be left to the plain path.
//!
//! Every address, register and subscript is checked. Walking the code by a raw pointer measures no faster.

use std::ops::Index;

use crate::code::{Offset, Op};

/// A program's instructions, ready for its fast loop. They never change.
#[derive(Debug)]
pub(crate) struct Code {
    steps: Box<[Step]>,
}

#[derive(Debug)]
#[repr(align(16))]
struct Step {
    op: Op,
    pair: u16,
}

/// The number of an instruction that its loop has no method for.
const NO_PAIR: u16 = 0;

impl Code {
    /// Of a line-numbered program.
    pub(crate) fn on_numbers(ops: &[Op]) -> Self {
        Self::new(ops, super::fast::pair_of)
    }

    /// Of a MultiValue program.
    pub(crate) fn on_values(ops: &[Op]) -> Self {
        Self::new(ops, super::fast_values::pair_of)
    }

    fn new(ops: &[Op], pair_of: fn(Op, Op) -> u16) -> Self {
        let step = |(at, &op): (usize, &Op)| Step { op, pair: pair_of(op, *ops.get(at + 1).unwrap_or(&Op::End)) };
        Self { steps: ops.iter().enumerate().map(step).collect() }
    }

    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Op> {
        self.steps.iter().map(|step| step.op)
    }

    /// Whether the fast loop has a method for the instruction at this address.
    #[inline(always)]
    pub(super) fn has_method(&self, address: usize) -> bool {
        self.steps[address].pair != NO_PAIR
    }

    /// The bytes that it takes.
    pub(crate) fn weight(&self) -> usize {
        size_of_val(&self.steps[..])
    }
}

impl Index<usize> for Code {
    type Output = Op;

    #[inline(always)]
    fn index(&self, address: usize) -> &Op {
        &self.steps[address].op
    }
}

/// How an instruction ends, other than by going on to the next.
pub(super) enum Detour {
    Jump(Offset),
    /// It has changed nothing, and the loop is to stop in front of it.
    Decline,
}

/// How an instruction ends.
pub(super) type Flow = Result<(), Detour>;

#[inline(always)]
pub(super) fn decline<T>() -> Result<T, Detour> {
    std::hint::cold_path();
    Err(Detour::Decline)
}

/// What an instruction needs in order to go on.
#[inline(always)]
pub(super) fn needed<T>(value: Option<T>) -> Result<T, Detour> {
    match value {
        Some(value) => Ok(value),
        None => decline(),
    }
}

#[inline(always)]
pub(super) fn jump_if(holds: bool, by: Offset) -> Flow {
    if holds { Err(Detour::Jump(by)) } else { Ok(()) }
}

/// The GOSUB at `address`, unless `returns` has `room` entries already.
#[inline(always)]
pub(super) fn gosub(address: usize, by: Offset, returns: &mut Vec<u32>, room: usize) -> Flow {
    needed((returns.len() < room.min(returns.capacity())).then(|| returns.push(address as u32 + 1)))?;
    Err(Detour::Jump(by))
}

/// The RETURN at `address`, unless `returns` has no more than `kept` entries.
#[inline(always)]
pub(super) fn go_back(address: usize, returns: &mut Vec<u32>, kept: usize) -> Flow {
    let back = needed((returns.len() > kept).then(|| returns.pop()).flatten())?;
    Err(Detour::Jump(back as Offset - address as Offset - 1))
}

/// Where a fast loop is, and how far it may go.
pub(super) struct Place<'m> {
    steps: &'m [Step],
    address: usize,
    fuel: i64,
}

impl<'m> Place<'m> {
    #[inline(always)]
    pub(super) fn new(code: &'m Code, address: usize, fuel: i64) -> Self {
        Self { steps: &code.steps, address, fuel }
    }

    #[inline(always)]
    pub(super) fn address(&self) -> usize {
        self.address
    }

    #[inline(always)]
    pub(super) fn fuel(&self) -> i64 {
        self.fuel
    }

    /// The instruction, and the number of its pair.
    #[inline(always)]
    pub(super) fn read(&self) -> (&'m Op, u16) {
        let step = &self.steps[self.address];
        (&step.op, step.pair)
    }

    #[inline(always)]
    pub(super) fn go_on(&mut self) {
        self.address += 1;
    }

    /// Returns whether there is fuel to go on from there.
    #[inline(always)]
    pub(super) fn jump(&mut self, by: Offset) -> bool {
        (self.address, self.fuel) = (self.address.wrapping_add_signed(by as isize + 1), self.fuel + i64::from(by));
        self.fuel >= 0
    }
}

/// More than the number of any loop's methods.
pub(super) const MOST_METHODS: u16 = 40;

/// The number of a pair of methods, as a constant that a `match` can test for.
pub(super) struct Pair<const FIRST: u16, const SECOND: u16>;

impl<const FIRST: u16, const SECOND: u16> Pair<FIRST, SECOND> {
    pub(super) const NUMBER: u16 = {
        assert!(SECOND < MOST_METHODS);
        FIRST * MOST_METHODS + SECOND
    };
}

/// Writes a family's fast loop, from rows of a name, an instruction and what it does. A row may use its `address`.
///
/// `Method` gets a variant for each row, and `Method::of` finds an instruction's first. `pair_of` numbers a pair, which
/// is of the first alone unless that is among `firsts`, and `choose` gives one of `seconds` for the next. `run` goes on
/// from an address until an instruction declines or the fuel is spent, and gives the address and the fuel then.
macro_rules! paired_loop {
    (
        $run:ident: $Run:ident, $address:ident { $($name:ident: $op:pat => $body:expr,)* }
        firsts: [$($first:ident)*]
        seconds: $seconds:tt
        choose: $choose:expr
    ) => {
        #[derive(Clone, Copy)]
        #[expect(non_camel_case_types, reason = "each is named as its method is")]
        enum Method {
            none,
            $($name,)*
        }

        #[allow(unused_variables, unreachable_patterns, reason = "the patterns are those of the methods")]
        impl Method {
            fn of(op: Op) -> Self {
                match op {
                    $($op => Self::$name,)*
                    _ => Self::none,
                }
            }
        }

        #[allow(unused_variables, reason = "few rows need their address")]
        impl $Run<'_> {
            $(
                // Unoptimised, a copy in each pair would only make a vast stack frame.
                #[cfg_attr(not(debug_assertions), inline(always))]
                fn $name(&mut self, op: &Op, $address: usize) -> $crate::machine::pairs::Flow {
                    let $run = self;
                    let $op = *op else { return decline() };
                    $body
                }
            )*
        }

        paired_loop!(@pairs $Run ($choose) [$($name)*] $seconds $($first $seconds)*);
    };
    (@pairs $Run:ident ($choose:expr) [$($name:ident)*] [$($any_second:ident)*]
        $($first:ident [$($second:ident)*])*) => {
        /// The number of the pair that starts with `op`.
        pub(super) fn pair_of(op: Op, following: Op) -> u16 {
            let (first, second): (Method, Method) = (Method::of(op), $choose(op, following));
            let is_pair = matches!(first, $(Method::$first)|*) && matches!(second, $(Method::$any_second)|*);
            let second = if is_pair { second } else { Method::none };
            first as u16 * $crate::machine::pairs::MOST_METHODS + second as u16
        }

        impl $Run<'_> {
            #[inline(always)]
            fn run(&mut self, code: &$crate::machine::Code, address: usize, fuel: i64) -> (usize, i64) {
                use $crate::machine::pairs::{Detour, Pair, Place};
                let mut place = Place::new(code, address, fuel);
                macro_rules! half {
                    ($method:ident) => {
                        match self.$method(place.read().0, place.address()) {
                            Ok(()) => place.go_on(),
                            Err(Detour::Jump(by)) if place.jump(by) => continue,
                            Err(_) => break,
                        }
                    };
                }
                loop {
                    match place.read().1 {
                        $(Pair::<{ Method::$name as u16 }, 0>::NUMBER => half!($name),)*
                        $($(Pair::<{ Method::$first as u16 }, { Method::$second as u16 }>::NUMBER => {
                            half!($first);
                            half!($second);
                        })*)*
                        _ => break,
                    }
                }
                (place.address(), place.fuel())
            }
        }
    };
}

pub(super) use paired_loop;
