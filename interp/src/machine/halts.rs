//! What can be done to a program that stands still: a breakpoint, a change of its lines, an immediate statement.

use std::sync::Arc;

use super::{Code, Failure, Fault, FaultKind, Machine, State};
use crate::code::{Op, Program, Slot, Value};

/// Why a program stands still.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Halt {
    /// It is in front of the line that `break_at` named.
    Breakpoint,
    /// An immediate statement has ended, and the program is where it was.
    Done,
    /// An immediate statement has failed, and the program is where it was.
    Failed(Failure),
}

/// Where a program stood when an immediate statement began.
#[derive(Debug)]
pub(super) struct Interjection {
    pc: usize,
    progress: usize,
    has_just_asked: bool,
    was_over: bool,
    frames: usize,
    gosubs: usize,
    /// It may have stopped in the middle of an expression.
    temporaries: Vec<(Slot, Value)>,
}

impl Machine {
    /// The program, for compiling a changed one against.
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The name of the part in which the program stands.
    pub fn part(&self) -> Option<&str> {
        self.program.tables.lines.part_at(self.pc as u32)
    }

    /// Whether the run has ended, so that there is nothing to go on with.
    pub fn is_over(&self) -> bool {
        !matches!(self.state, State::Running)
    }

    /// Makes the run halt once, in front of this line of a part. Returns false if there is no such line.
    /// It replaces any earlier breakpoint, and does not outlast `adopt`.
    pub fn break_at(&mut self, part: &str, number: u32) -> bool {
        self.patched = self.address_of(part, number).map(|address| {
            let mut ops: Vec<Op> = self.program.ops.iter().collect();
            ops[address] = Op::Breakpoint;
            Code::on_numbers(&ops)
        });
        self.patched.is_some()
    }

    /// Makes a program that has not begun start at this line of a part. Returns false if there is no such line.
    pub fn start_at(&mut self, part: &str, number: u32) -> bool {
        self.address_of(part, number).map(|address| self.pc = address).is_some()
    }

    fn address_of(&self, part: &str, number: u32) -> Option<usize> {
        let lines = &self.program.tables.lines;
        let start = lines.starts[lines.find(part, number)?];
        (start.number == number).then_some(start.address as usize)
    }

    /// Goes over to a program that was compiled against the present one. Variables keep their values, and the run its
    /// place, open calls and GOSUBs, as far as the changed lines allow. If `changed` has an immediate statement, that
    /// runs next, and ends in a [`Halt`] unless it jumps into the program.
    ///
    /// # Errors
    /// If the new program's memory does not fit. Nothing has changed then.
    pub fn adopt(&mut self, changed: Arc<Program>) -> Result<(), Failure> {
        if !self.is_laid_out {
            return Err(self.failure(0, &Fault::new(FaultKind::OutOfMemory, "the program's arrays did not fit")));
        }
        self.memory.extend(&self.program, &changed).map_err(|(line, fault)| self.failure(line, &fault))?;
        self.abandon_question();
        self.io.answer = None;
        if self.is_in_immediate() {
            self.end_interjection(Halt::Done);
        }
        (self.interjection, self.halt, self.patched) = (None, None, None);
        let previous = std::mem::replace(&mut self.program, changed);
        self.readdress(&previous);
        if self.program.ops[self.program.tables.lines.immediate as usize] != Op::Resume {
            self.interject();
        }
        Ok(())
    }

    fn readdress(&mut self, previous: &Program) {
        let (old, new) = (&previous.tables.lines, &self.program.tables.lines);
        // What has no place any more goes to the last instruction, a `Resume` with nothing to go back to.
        let nowhere = self.program.ops.len() as u32 - 1;
        let after = |address: u32| old.after_in(new, address).unwrap_or(nowhere);
        let (pc, op) = (self.pc as u32, previous.ops[self.pc]);
        self.pc = if self.has_just_asked { after(pc) } else { old.same_in(new, pc).unwrap_or(nowhere) } as usize;
        if std::mem::discriminant(&op) != std::mem::discriminant(&self.program.ops[self.pc]) {
            self.progress = 0;
        }
        for back in &mut self.returns {
            *back = after(*back);
        }
        for frame in &mut self.frames {
            (frame.back, frame.body) = (after(frame.back), after(frame.body.start)..after(frame.body.end));
        }
        self.runtime.readdress(&|address| old.start_in(new, address));
    }

    fn interject(&mut self) {
        let program = Arc::clone(&self.program);
        let copy = |&slot: &Slot| Some((slot, self.memory.copy_of(slot).ok()?));
        let temporaries = program.tables.temporaries.iter().filter_map(copy).collect();
        self.interjection = Some(Interjection {
            pc: std::mem::replace(&mut self.pc, program.tables.lines.immediate as usize),
            progress: std::mem::take(&mut self.progress),
            has_just_asked: self.has_just_asked,
            was_over: !matches!(std::mem::replace(&mut self.state, State::Running), State::Running),
            frames: self.frames.len(),
            gosubs: self.returns.len(),
            temporaries,
        });
    }

    /// Whether an immediate statement is running, or a function that it has called.
    pub(super) fn is_in_immediate(&self) -> bool {
        let immediate = self.program.tables.lines.immediate;
        self.interjection.as_ref().is_some_and(|interjection| {
            self.pc as u32 >= immediate
                || self.frames.get(interjection.frames).is_some_and(|frame| frame.back >= immediate)
        })
    }

    /// Puts the program back where the immediate statement found it.
    pub(super) fn end_interjection(&mut self, halt: Halt) {
        let Some(before) = self.interjection.take() else {
            self.state = State::Ending(None);
            return;
        };
        while self.frames.len() > before.frames {
            self.pop_frame();
        }
        self.returns.truncate(before.gosubs);
        for (slot, value) in before.temporaries {
            self.memory.put(slot, value);
        }
        (self.pc, self.progress, self.has_just_asked) = (before.pc, before.progress, before.has_just_asked);
        self.state = if before.was_over { State::Over(None) } else { State::Running };
        self.halt = Some(halt);
    }
}
