//! Running a stretch of a program in which nothing unusual happens: the fast loop, and the built-ins in between.

use super::{Done, Machine, fast, fast_values, mixed};
use crate::code::{Op, Program, Routine};

impl Machine {
    /// Runs until the fuel is spent or an instruction needs the plain path. A built-in that has done more than go on
    /// stops it too, and then this gives how that has ended.
    pub(super) fn sprint(&mut self, program: &Program) -> Option<Done> {
        match &program.tables.routine {
            Some(routine) => self.sprint_on_values(program, routine),
            None => self.sprint_on_numbers(program),
        }
    }

    #[inline(never)]
    fn sprint_on_numbers(&mut self, program: &Program) -> Option<Done> {
        loop {
            if self.patched.as_ref().unwrap_or(&program.ops).has_method(self.pc) {
                fast::run(self, program);
            }
            match self.patched.as_ref().unwrap_or(&program.ops)[self.pc] {
                Op::Builtin { site } if self.fuel >= 0 => {
                    if let Some(done) = self.pass_builtin(program, site) {
                        return Some(done);
                    }
                }
                _ => return None,
            }
        }
    }

    #[inline(never)]
    fn sprint_on_values(&mut self, program: &Program, routine: &Routine) -> Option<Done> {
        loop {
            if program.ops.has_method(self.pc) {
                fast_values::run(self, program, routine.precision);
            }
            match &program.ops[self.pc] {
                _ if self.fuel < 0 => return None,
                &Op::Builtin { site } => {
                    if let Some(done) = self.pass_builtin(program, site) {
                        return Some(done);
                    }
                }
                op => mixed::step(self, routine, op).map(|by| self.go_on(by))?,
            }
        }
    }

    /// Runs a built-in. If it does more than go on, this gives how it has ended.
    #[inline(always)]
    fn pass_builtin(&mut self, program: &Program, site: u32) -> Option<Done> {
        match self.start_builtin(program, &program.tables.builtins[site as usize]) {
            Ok(()) if self.io.requests.is_empty() => (self.pc, self.progress) = (self.pc + 1, 0),
            done => return Some(done),
        }
        None
    }
}
