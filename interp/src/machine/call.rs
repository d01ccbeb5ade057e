//! What a built-in function or statement sees of the machine.

use std::any::Any;
use std::fmt::Debug;

use super::fault::numeric;
use super::memory::{Memory, store_text};
use super::request::Io;
use super::{Fault, FaultKind};
use crate::code::{BuiltinSite, Program, Rules};

/// A built-in function or statement.
pub(crate) type Builtin = fn(&mut Call<'_>) -> Done;

/// How a built-in ends.
pub(crate) type Done = Result<(), Stop>;

/// Why a built-in did not simply go on to the next instruction.
#[derive(Debug)]
pub(crate) enum Stop {
    Fault(Box<Fault>),
    /// It waits for an answer or for fuel, and is to be run again.
    Again,
    /// Control goes to this address.
    Jump(u32),
    /// Control goes to `to` as by a GOSUB, whose RETURN comes back to `back`.
    Gosub {
        to: u32,
        back: u32,
    },
    /// Control enters a MultiValue subroutine, with the arguments of the CALL that has this index.
    Enter(std::sync::Arc<Program>, u32),
    /// The named COMMON block is to exist from now on, or is to be released.
    Common {
        name: Box<str>,
        exists: bool,
    },
    /// The run ends, as at END.
    End,
}

impl<E: Into<Fault>> From<E> for Stop {
    fn from(fault: E) -> Self {
        Self::Fault(Box::new(fault.into()))
    }
}

/// A dialect's own state in a run: its print position, open files and the like.
pub trait Runtime: Any + Debug + Send + Sync {
    /// A chained program is about to start, so addresses in the old one mean nothing any more.
    fn chained(&mut self);

    /// The run is over, however it ended: sends out whatever is held back, and closes the files.
    fn finish(&mut self, io: &mut Io);

    /// Decides what comes of a fault in the line with this number.
    fn recover(&mut self, _io: &mut Io, _fault: &Fault, _line: u32) -> Recovery {
        Recovery::Fail
    }

    /// The program has been changed. `moved` gives the new address of a line that started at an old one, if it has any.
    fn readdress(&mut self, _moved: &dyn Fn(u32) -> Option<u32>) {}
}

/// What follows a fault.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Recovery {
    Fail,
    /// The program stands still in front of what failed.
    Halt,
    /// The run goes on, with this as the result of what failed, if that has a numeric one.
    Substitute(f64),
    /// The run goes on at this address.
    Jump(u32),
}

impl dyn Runtime {
    /// As `own`, for looking.
    pub fn seen_as<T: Runtime>(&self) -> &T {
        (self as &dyn Any).downcast_ref().expect("a program runs with the runtime of its own dialect")
    }

    /// The state, as the type that its dialect knows it to be.
    pub fn own<T: Runtime>(&mut self) -> &mut T {
        (self as &mut dyn Any).downcast_mut().expect("a program runs with the runtime of its own dialect")
    }
}

/// One execution of a built-in. Operands are named by their position.
pub(crate) struct Call<'m> {
    pub program: &'m Program,
    pub memory: &'m mut Memory,
    pub io: &'m mut Io,
    pub runtime: &'m mut dyn Runtime,
    pub site: &'m BuiltinSite,
    pub(super) address: usize,
    /// How many GOSUBs are open.
    pub gosubs: usize,
    pub scratch: &'m mut Vec<u8>,
    pub(super) progress: &'m mut usize,
    pub(super) fuel: &'m mut i64,
}

impl Call<'_> {
    pub(crate) fn rules(&self) -> &'static Rules {
        self.program.rules
    }

    /// Longer text is cut to this many bytes.
    pub(crate) fn longest_text(&self) -> usize {
        self.program.tables.longest_text.unwrap_or(self.rules().longest_text)
    }

    /// The address of the instruction after this one.
    pub(crate) fn next_address(&self) -> u32 {
        self.address as u32 + 1
    }

    /// The number of the line that is running, or 0 in an immediate statement.
    pub(crate) fn line(&self) -> u32 {
        self.program.line_at(self.address)
    }

    fn result_register(&self) -> usize {
        usize::from(self.site.result.expect("the built-in is used for a value").register())
    }

    #[inline]
    pub(crate) fn operand_count(&self) -> usize {
        self.site.operands.len()
    }

    /// An operand that is an address or a plain count.
    #[inline]
    pub(crate) fn operand(&self, position: usize) -> usize {
        self.site.operands[position] as usize
    }

    /// A number register's content, which may be an aconst.
    pub(crate) fn value(&self, position: usize) -> f64 {
        self.memory.numbers[self.operand(position)]
    }

    pub(crate) fn number(&self, position: usize) -> Result<f64, Fault> {
        numeric(self.value(position))
    }

    /// A number that the program may have left out.
    pub(crate) fn optional_number(&self, position: usize) -> Result<Option<f64>, Fault> {
        (position < self.operand_count()).then(|| self.number(position)).transpose()
    }

    pub(crate) fn text(&self, position: usize) -> &[u8] {
        &self.memory.texts[self.operand(position)]
    }

    /// What the built-in has given so far. Work in steps keeps its running total there.
    pub(crate) fn result(&self) -> f64 {
        self.memory.numbers[self.result_register()]
    }

    /// Gives a value that is known to be in range, or is an aconst.
    pub(crate) fn give_value(&mut self, value: f64) -> Done {
        let register = self.result_register();
        self.memory.numbers[register] = value;
        Ok(())
    }

    pub(crate) fn give_number(&mut self, number: f64) -> Done {
        self.give_value(self.rules().in_range(number, FaultKind::Overflow)?)
    }

    pub(crate) fn give_text(&mut self, text: &[u8]) -> Done {
        let text = &text[..text.len().min(self.longest_text())];
        self.spend(text.len() / 8);
        let (register, Memory { texts, lease, .. }) = (self.result_register(), &mut *self.memory);
        Ok(store_text(&mut texts[register], text, lease)?)
    }

    /// Gives a text that is made from the operands. The result's register may be one of them.
    pub(crate) fn build_text(&mut self, build: impl FnOnce(&Self, &mut Vec<u8>) -> Done) -> Done {
        let mut text = std::mem::take(self.scratch);
        text.clear();
        let done = build(self, &mut text).and_then(|()| self.give_text(&text));
        *self.scratch = text;
        done
    }

    /// Charges for work, at about one unit for each simple instruction that it is worth.
    #[inline]
    pub(crate) fn spend(&mut self, fuel: usize) {
        *self.fuel -= fuel as i64;
    }

    /// Whether this is the built-in's first entry, rather than a return to work that `in_steps` left unfinished.
    pub(crate) fn is_starting(&self) -> bool {
        *self.progress == 0
    }

    /// Does `count` steps of `cost` fuel each. When the fuel runs out or a step must wait, the built-in stops, and
    /// on its next entry this goes on where it was. A built-in may use it once.
    pub(crate) fn in_steps(
        &mut self,
        count: usize,
        cost: usize,
        mut step: impl FnMut(&mut Self, usize) -> Done,
    ) -> Done {
        while *self.progress < count {
            step(self, *self.progress)?;
            *self.progress += 1;
            self.spend(cost);
            if *self.fuel < 0 && *self.progress < count {
                return Err(Stop::Again);
            }
        }
        Ok(())
    }
}

/// `(index of a fault)`: raises an error that the compiler left for run time.
pub(crate) fn raise(call: &mut Call<'_>) -> Done {
    Err(call.program.tables.faults[call.operand(0)].clone().into())
}
