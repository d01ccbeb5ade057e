//! The register machine. A running program is plain data, so it can stop anywhere and go on later, on any thread.

pub(crate) mod aconst;
mod arithmetic;
mod array;
mod call;
mod commons;
pub(crate) mod elements;
mod fast;
mod fast_values;
mod fault;
mod frames;
mod halts;
mod memory;
mod mixed;
mod pairs;
mod plain;
pub(crate) mod reference;
mod request;
mod routines;
mod sprint;
mod stepping;

use std::sync::Arc;

pub(crate) use array::{Extent, Layout, Shape};
pub(crate) use call::{Builtin, Call, Done, Stop, raise};
pub use call::{Recovery, Runtime};
pub use commons::Commons;
pub(crate) use commons::Released;
pub(crate) use fault::numeric;
pub use fault::{Failure, Fault, FaultKind};
use frames::Frame;
pub use halts::Halt;
use halts::Interjection;
use memory::Inheritance;
pub(crate) use memory::Memory;
pub(crate) use mixed::order_of;
pub(crate) use pairs::Code;
pub use request::{Answer, Channel, Device, FileForm, FileName, Keep, Moment, OpenMode, Request};
pub(crate) use request::{Io, mismatched};
use routines::Routines;
use stepping::Stepping;

use crate::Budget;
use crate::code::{Op, Program, Slot};
use crate::value::Variant;

/// One run of a program.
#[derive(Debug)]
pub struct Machine {
    program: Arc<Program>,
    state: State,
    /// The address of the next instruction.
    pc: usize,
    fuel: i64,
    memory: Memory,
    inherited: Inheritance,
    /// Where each open GOSUB goes back to.
    returns: Vec<u32>,
    frames: Vec<Frame>,
    /// The MultiValue routines that wait for this one, and their COMMON.
    routines: Routines,
    stepping: Stepping,
    /// The program's code with a breakpoint in it.
    patched: Option<Code>,
    /// Where the program stands while an immediate statement runs.
    interjection: Option<Interjection>,
    /// A halt that `run` has yet to report.
    halt: Option<Halt>,
    /// Whether the last thing that ran was a built-in that finished with a request.
    has_just_asked: bool,
    runtime: Box<dyn Runtime>,
    io: Io,
    /// The address of the built-in that made the pending requests.
    requester: usize,
    /// How many steps the built-in at `pc` has done.
    progress: usize,
    scratch: Vec<u8>,
    /// False if the program's memory did not fit.
    is_laid_out: bool,
    uses_fast_loop: bool,
}

/// Why [`Machine::run`] returned. After each, there may be output to take.
#[derive(Debug, Clone, PartialEq)]
pub enum Pause {
    /// The fuel is spent. Run it again.
    OutOfFuel,
    /// Give it an [`Answer`], and run it again.
    Request(Request),
    /// The program stands still, with its files open. Running it again goes on from there.
    Halted(Halt),
    /// The program has ended, or was told to stop, and has closed its files.
    Finished,
    /// The program has failed, and has closed its files.
    Failed(Failure),
}

#[derive(Debug)]
enum State {
    Running,
    /// The run is over, perhaps with a failure, and the runtime has yet to finish.
    Ending(Option<Failure>),
    Over(Option<Failure>),
}

impl Machine {
    /// A machine at the start of `program`, with its variables zero and empty.
    pub fn new(program: Arc<Program>, runtime: Box<dyn Runtime>, budget: &Budget) -> Self {
        let mut machine = Self {
            program,
            state: State::Running,
            pc: 0,
            fuel: 0,
            memory: Memory::empty(budget),
            inherited: Inheritance::default(),
            returns: Vec::new(),
            frames: Vec::new(),
            routines: Routines::default(),
            stepping: Stepping::Off,
            patched: None,
            interjection: None,
            halt: None,
            has_just_asked: false,
            runtime,
            io: Io::default(),
            requester: 0,
            progress: 0,
            scratch: Vec::new(),
            is_laid_out: false,
            uses_fast_loop: true,
        };
        machine.load(Vec::new());
        machine
    }

    /// Runs about `fuel` simple instructions, or their worth of other work.
    pub fn run(&mut self, fuel: u32) -> Pause {
        let mut program = Arc::clone(&self.program);
        self.fuel = i64::from(fuel);
        while self.io.requests.is_empty() && self.halt.is_none() && matches!(self.state, State::Running) {
            if !Arc::ptr_eq(&program, &self.program) {
                program = Arc::clone(&self.program);
            }
            self.has_just_asked = false;
            if self.stepping != Stepping::Off && self.halts_before_line() {
                break;
            }
            let is_fast = self.stepping == Stepping::Off && self.uses_fast_loop && self.fuel >= 0;
            let stepped = match is_fast.then(|| self.sprint(&program)).flatten() {
                Some(done) => self.end_builtin(done).map(|by| self.go_on(by)),
                None if self.fuel < 0 => return Pause::OutOfFuel,
                None => self.step(&program),
            };
            self.note_step();
            match stepped {
                Ok(()) => self.has_just_asked |= !self.io.requests.is_empty() && self.pc == self.requester + 1,
                Err(fault) => self.recover(self.pc, &fault),
            }
        }
        if let State::Ending(failure) = &mut self.state {
            (self.state, self.interjection) = (State::Over(failure.take()), None);
            self.runtime.finish(&mut self.io);
        }
        if let Some(request) = self.io.requests.pop_front() {
            return Pause::Request(request);
        }
        match (self.halt.take(), &self.state) {
            (Some(halt), _) => Pause::Halted(halt),
            (None, State::Over(Some(failure))) => Pause::Failed(failure.clone()),
            (None, _) => Pause::Finished,
        }
    }

    /// Answers the request that `run` has just returned.
    pub fn answer(&mut self, answer: Answer) {
        if self.io.waiting && self.io.requests.is_empty() {
            self.io.waiting = false;
            self.io.answer = Some(answer);
        } else if let Answer::Refused(fault) = answer {
            self.abandon_question();
            self.recover(self.requester, &fault);
        }
    }

    /// Starts `program` in place of the present one, with the same runtime. This answers any request.
    pub fn chain(&mut self, program: Arc<Program>, keep: Keep) {
        let overlay = self.end_routines(keep);
        self.memory.bequeath(&self.program, keep, &mut self.inherited);
        (self.program, self.pc, self.progress, self.io.waiting) = (program, 0, 0, false);
        (self.returns, self.frames, self.patched, self.interjection) = Default::default();
        self.state = State::Running;
        self.halt = None;
        self.runtime.chained();
        self.load(overlay);
    }

    /// Ends the run where it is. `run` must still be called until it has finished, for the files to be closed.
    pub fn stop(&mut self) {
        self.abandon_question();
        // An immediate statement may have opened files after the run was over.
        if matches!(self.state, State::Running | State::Over(None)) {
            (self.state, self.halt) = (State::Ending(None), None);
        }
    }

    /// Makes `run` return this again, because it could not be dealt with now.
    pub fn put_back(&mut self, pause: Pause) {
        match pause {
            Pause::Request(request) => self.io.requests.push_front(request),
            Pause::Halted(halt) => self.halt = Some(halt),
            Pause::OutOfFuel | Pause::Finished | Pause::Failed(_) => {}
        }
    }

    /// Takes back the request that `run` has just returned, if it needs an answer, so that it is made again later.
    pub fn withdraw(&mut self) {
        self.io.waiting &= !self.io.requests.is_empty();
    }

    /// The number of the line that is running, or at which the run ended.
    pub fn line(&self) -> u32 {
        self.stepped_line().unwrap_or_else(|| self.program.line_at(self.pc))
    }

    /// What the program has printed and the caller has not yet taken out.
    pub fn output(&mut self) -> &mut Vec<u8> {
        &mut self.io.output
    }

    /// The dialect's own state.
    pub fn runtime(&mut self) -> &mut dyn Runtime {
        &mut *self.runtime
    }

    /// Runs every instruction by its plain definition, for checking that the fast loop agrees with it.
    pub fn avoid_fast_loop(&mut self) {
        self.uses_fast_loop = false;
    }

    /// Lays out the program's memory. A MultiValue program's variables start with the cells of `overlay`.
    fn load(&mut self, overlay: Vec<Variant>) {
        self.is_laid_out = true;
        let loaded = self.memory.load(&self.program, &mut self.inherited);
        if let Err((line, fault)) =
            loaded.and_then(|()| self.start_routine(overlay).map_err(|fault| (self.line(), fault)))
        {
            self.fail(line, &fault);
            self.is_laid_out = false;
        }
    }

    /// Withdraws the request that a built-in waits on. Those before it are writes, which must still happen.
    fn abandon_question(&mut self) {
        if std::mem::take(&mut self.io.waiting) {
            self.io.requests.pop_back();
        }
    }

    /// Does what the dialect does about a fault of the instruction at `address`.
    fn recover(&mut self, address: usize, fault: &Fault) {
        let line = self.program.line_at(address);
        let is_running = matches!(self.state, State::Running);
        match if is_running { self.runtime.recover(&mut self.io, fault, line) } else { Recovery::Fail } {
            Recovery::Fail if is_running && self.is_in_immediate() => {
                self.end_interjection(Halt::Failed(self.failure(line, fault)))
            }
            Recovery::Halt => self.halt = Some(Halt::Failed(self.failure(line, fault))),
            Recovery::Fail => self.fail(line, fault),
            Recovery::Jump(target) => {
                self.unwind_to(target);
                self.fuel -= (self.pc as i64 - i64::from(target)).abs() + plain::CALL_FUEL;
                (self.pc, self.progress) = (target as usize, 0);
            }
            // A write that was refused after its statement had gone on has no result.
            Recovery::Substitute(_) if address != self.pc => {}
            Recovery::Substitute(value) => {
                let destination = match self.program.ops[address] {
                    Op::Builtin { site } => self.program.tables.builtins[site as usize].result,
                    op => op.destination().map(Slot::Number),
                };
                if let Some(Slot::Number(register)) = destination {
                    self.memory.numbers[usize::from(register)] = value;
                }
                self.pc += 1;
                self.fuel -= plain::CALL_FUEL;
            }
        }
    }

    fn failure(&self, line: u32, fault: &Fault) -> Failure {
        Failure {
            line,
            message: (self.program.rules.message)(fault, line),
            subject: fault.subject.clone(),
            cause: fault.cause.clone(),
        }
    }

    /// Ends the run with a fault. The first one is the one to report.
    fn fail(&mut self, line: u32, fault: &Fault) {
        if !matches!(self.state, State::Ending(Some(_)) | State::Over(Some(_))) {
            self.state = State::Ending(Some(self.failure(line, fault)));
        }
    }
}
