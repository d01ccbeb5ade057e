//! The plain path: the full meaning of every instruction, one at a time.

use super::arithmetic::same;
use super::fault::numeric;
use super::memory::reserve;
use super::{Call, Done, Fault, FaultKind, Halt, Machine, State, Stop};
use crate::code::{ArrayId, BuiltinSite, Offset, Op, Program, Reg};

/// The fuel that a call of any kind costs, besides what a built-in charges for the size of its work.
pub(super) const CALL_FUEL: i64 = 20;

impl Machine {
    /// Runs the instruction at `pc`. On a fault `pc` stays there.
    pub(super) fn step(&mut self, program: &Program) -> Result<(), Fault> {
        let rules = program.rules;
        let of = |operator: &'static str| move |fault: Fault| fault.about(operator);
        let by = match self.patched.as_ref().unwrap_or(&program.ops)[self.pc] {
            Op::Move { to, from } => self.set(to, self.get(from)),
            Op::Load { to, bits } => self.set(to, f64::from_bits(u64::from(bits[0]) << 32 | u64::from(bits[1]))),
            Op::Add { to, a, b } => {
                self.set(to, rules.combine(self.get(a), self.get(b), |a, b| a + b).map_err(of("+"))?)
            }
            Op::Subtract { to, a, b } => {
                self.set(to, rules.combine(self.get(a), self.get(b), |a, b| a - b).map_err(of("-"))?)
            }
            Op::Multiply { to, a, b } => {
                self.set(to, rules.combine(self.get(a), self.get(b), |a, b| a * b).map_err(of("*"))?)
            }
            Op::Divide { to, a, b } => self.set(to, rules.divide(self.get(a), self.get(b)).map_err(of("/"))?),
            Op::Power { to, a, b } => self.set(to, rules.power(self.get(a), self.get(b))?),
            Op::Negate { to, a } => self.set(to, -self.number(a)?),
            Op::Abs { to, a } => self.set(to, self.number(a)?.abs()),
            Op::Floor { to, a } => self.set(to, self.number(a)?.floor()),
            Op::Math { to, a, function } => {
                self.set(to, rules.apply(program.tables.maths[usize::from(function)], self.get(a))?)
            }
            Op::Get1 { to, array, i } => self.fetch(program, to, array, &[self.get(i)])?,
            Op::Get2 { to, array, i, j } => self.fetch(program, to, array, &[self.get(i), self.get(j)])?,
            Op::Set1 { from, array, i } => self.store(program, from, array, &[self.get(i)])?,
            Op::Set2 { from, array, i, j } => self.store(program, from, array, &[self.get(i), self.get(j)])?,
            Op::Jump { by } => by,
            Op::JumpEqual { a, b, by } => by * i32::from(same(self.get(a), self.get(b))),
            Op::JumpUnequal { a, b, by } => by * i32::from(!same(self.get(a), self.get(b))),
            Op::JumpLess { a, b, by } => by * i32::from(self.number(a)? < self.number(b)?),
            Op::JumpAtMost { a, b, by } => by * i32::from(self.number(a)? <= self.number(b)?),
            Op::NextUp { counter, limit, step, by } => by * i32::from(self.advance(counter, limit, step, false)?),
            Op::NextDown { counter, limit, step, by } => by * i32::from(self.advance(counter, limit, step, true)?),
            Op::Next { counter, limit, step, by } => {
                by * i32::from(self.advance(counter, limit, step, self.get(step) < 0.0)?)
            }
            Op::Switch { selector, count } => match self.number(selector)? as i32 {
                chosen if (1..=i32::from(count)).contains(&chosen) => chosen - 1,
                _ => i32::from(count),
            },
            Op::Gosub { by } => self.push_return(self.pc as u32 + 1).map(|()| by)?,
            Op::Return if self.returns.len() == self.routines.gosubs && self.depth() > 0 => {
                return self.leave_routine();
            }
            Op::Return => self.pop_return().map(|back| self.distance_to(back))?,
            Op::ReturnTo { by } => self.pop_return().map(|_| by)?,
            Op::Call { site } => self.enter(program, site)?,
            Op::Leave { from } => self.leave(from)?,
            Op::Builtin { site } => self.builtin(program, &program.tables.builtins[site as usize])?,
            Op::End => {
                self.state = State::Ending(None);
                return Ok(());
            }
            Op::Resume => {
                self.end_interjection(Halt::Done);
                return Ok(());
            }
            Op::Breakpoint => {
                (self.patched, self.halt, self.has_just_asked) = (None, Some(Halt::Breakpoint), false);
                return Ok(());
            }
            on_values => self.builtin(program, &(program.routine().plain)(on_values, self.pc))?,
        };
        self.go_on(by);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn go_on(&mut self, by: Offset) {
        self.pc = (self.pc + 1).wrapping_add_signed(by as isize);
        self.fuel += i64::from(by);
    }

    fn push_return(&mut self, back: u32) -> Result<(), Fault> {
        let deepest = self.program.rules.gosub_depth;
        if self.returns.len() >= deepest {
            return Err(Fault::new(
                FaultKind::GosubDepth,
                format!("{deepest} GOSUBs are already waiting for their RETURN"),
            ));
        }
        reserve(&mut self.returns, 1, &mut self.memory.lease)?;
        self.returns.push(back);
        Ok(())
    }

    pub(super) fn pop_return(&mut self) -> Result<u32, Fault> {
        let back = (self.returns.len() > self.routines.gosubs).then(|| self.returns.pop()).flatten();
        back.ok_or_else(|| Fault::new(FaultKind::ReturnWithoutGosub, "no GOSUB is waiting for this RETURN"))
    }

    fn get(&self, register: Reg) -> f64 {
        self.memory.numbers[usize::from(register)]
    }

    fn number(&self, register: Reg) -> Result<f64, Fault> {
        numeric(self.get(register))
    }

    /// Stores a result, and does not jump.
    fn set(&mut self, register: Reg, value: f64) -> Offset {
        self.memory.numbers[usize::from(register)] = value;
        0
    }

    pub(super) fn distance_to(&self, address: u32) -> Offset {
        address as Offset - self.pc as Offset - 1
    }

    fn element(&mut self, program: &Program, array: ArrayId, subscripts: &[f64]) -> Result<&mut f64, Fault> {
        let name = &program.tables.arrays[usize::from(array)].name;
        let array = &mut self.memory.arrays[usize::from(array)];
        Ok(&mut array.cells[array.layout.locate(name, subscripts, program.rules)?])
    }

    fn fetch(&mut self, program: &Program, to: Reg, array: ArrayId, subscripts: &[f64]) -> Result<Offset, Fault> {
        let value = *self.element(program, array, subscripts)?;
        Ok(self.set(to, value))
    }

    fn store(&mut self, program: &Program, from: Reg, array: ArrayId, subscripts: &[f64]) -> Result<Offset, Fault> {
        *self.element(program, array, subscripts)? = self.get(from);
        Ok(0)
    }

    /// Steps a loop's counter, unless that would take it past its limit. Returns whether it did.
    fn advance(&mut self, counter: Reg, limit: Reg, step: Reg, downward: bool) -> Result<bool, Fault> {
        let (value, limit) = (self.number(counter)? + self.number(step)?, self.number(limit)?);
        let within = if downward { value >= limit } else { value <= limit };
        if within {
            self.set(counter, value);
        }
        Ok(within)
    }

    fn builtin(&mut self, program: &Program, site: &BuiltinSite) -> Result<Offset, Fault> {
        let done = self.start_builtin(program, site);
        self.end_builtin(done)
    }

    #[inline(always)]
    pub(super) fn start_builtin(&mut self, program: &Program, site: &BuiltinSite) -> Done {
        self.fuel -= CALL_FUEL;
        (site.run)(&mut Call {
            program,
            site,
            address: self.pc,
            gosubs: self.returns.len(),
            memory: &mut self.memory,
            io: &mut self.io,
            runtime: &mut *self.runtime,
            scratch: &mut self.scratch,
            progress: &mut self.progress,
            fuel: &mut self.fuel,
        })
    }

    /// Does what the built-in at `pc` has asked for in ending.
    pub(super) fn end_builtin(&mut self, done: Done) -> Result<Offset, Fault> {
        self.requester = self.pc;
        if !matches!(done, Err(Stop::Again)) {
            self.progress = 0;
        }
        match done {
            Ok(()) => Ok(0),
            Err(Stop::Again) => Ok(-1),
            Err(Stop::Jump(address)) => {
                self.unwind_to(address);
                Ok(self.distance_to(address))
            }
            Err(Stop::Gosub { to, back }) => self.push_return(back).map(|()| self.distance_to(to)),
            // The subroutine starts at the address that this leaves in `pc`.
            Err(Stop::Enter(callee, call)) => self.enter_routine(callee, Some(call)).map(|()| -1),
            Err(Stop::Common { name, exists }) => self.set_common(&name, exists).map(|()| 0),
            Err(Stop::End) => {
                self.state = State::Ending(None);
                Ok(-1)
            }
            Err(Stop::Fault(fault)) => Err(*fault),
        }
    }
}
