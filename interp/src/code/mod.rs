//! A compiled program: what a front end makes and the machine runs. It is a cache, never a stored format.

mod lines;
mod op;
mod routine;

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use lines::{LineStart, LineTable};
pub(crate) use op::{ArrayId, Offset, Op, Orders, Reg};
pub use routine::{Dimensions, Symbol};
pub(crate) use routine::{Passing, Routine};

use crate::Diagnostic;
use crate::machine::{Builtin, Code, Fault, FaultKind, Layout};

/// A compiled program. It never changes, so any number of machines may share it.
#[derive(Debug)]
pub struct Program {
    pub(crate) ops: Code,
    pub(crate) tables: Tables,
    pub(crate) rules: &'static Rules,
    /// What the front end needs to compile a changed program that keeps this one's registers.
    pub(crate) symbols: Box<dyn Any + Send + Sync>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// Everything that instructions refer to by index.
#[derive(Debug, Default)]
pub(crate) struct Tables {
    /// The number registers as a run finds them: constants, and zeros.
    pub numbers: Vec<f64>,
    /// The text registers, likewise.
    pub texts: Vec<Vec<u8>>,
    pub arrays: Vec<ArraySpec>,
    pub text_arrays: Vec<ArraySpec>,
    /// The simple variables, by name. Those of a part with variables of its own are called `PART:NAME`.
    pub variables: Vec<(String, Slot)>,
    pub temporaries: Vec<Slot>,
    pub maths: Vec<&'static Math>,
    pub builtins: Vec<BuiltinSite>,
    pub calls: Vec<Arc<CallSite>>,
    /// Errors that the compiler has left to be raised if control ever gets to them.
    pub faults: Vec<Fault>,
    pub data: Vec<Datum>,
    pub lines: LineTable,
    /// In place of the dialect's usual length of strings.
    pub longest_text: Option<usize>,
    /// In a MultiValue program.
    pub routine: Option<Routine>,
}

/// What a dialect asks of the machine.
#[derive(Debug)]
pub(crate) struct Rules {
    /// A result of greater magnitude overflows.
    pub largest: f64,
    /// A result of smaller magnitude is zero.
    pub smallest: f64,
    /// The subscript of an array's first element.
    pub first_subscript: usize,
    /// Added to a subscript before it is truncated.
    pub subscript_slack: f64,
    pub reshaping: Reshaping,
    /// How many GOSUBs may be open.
    pub gosub_depth: usize,
    /// Longer text is cut to this many bytes.
    pub longest_text: usize,
    /// A fault's message, given the line number. That is 0 in an immediate statement.
    pub message: fn(&Fault, u32) -> String,
}

/// How arrays are stored, and what a MAT statement does to one whose shape it changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reshaping {
    /// Elements keep their row and column, and subscripts still reach all that the DIM gave.
    InPlace,
    /// The same storage is cut into new rows. The new shape may not need more of it.
    ByRows,
    /// The array is made anew, by columns, of any size and rank. Only the combined subscript is checked.
    Afresh,
}

/// A register of either kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slot {
    Number(Reg),
    Text(Reg),
}

impl Slot {
    pub(crate) fn register(self) -> Reg {
        let (Slot::Number(register) | Slot::Text(register)) = self;
        register
    }
}

/// An array as it is when a run starts.
#[derive(Debug, Clone)]
pub(crate) struct ArraySpec {
    pub name: String,
    pub layout: Layout,
    /// The line that declares it, or first uses it.
    pub line: u32,
}

/// A function of one number. A result that is out of range, or not a number, raises `fault`.
#[derive(Debug)]
pub(crate) struct Math {
    pub apply: fn(f64) -> f64,
    pub fault: FaultKind,
}

/// One use of a built-in.
#[derive(Debug)]
pub(crate) struct BuiltinSite {
    pub run: Builtin,
    /// Registers, arrays, addresses or plain counts: the built-in knows which is which.
    pub operands: Box<[u32]>,
    /// Where its value goes, if it has one.
    pub result: Option<Slot>,
}

/// Marks an operand that is an array of texts. The low 16 bits are its index.
pub(crate) const TEXT_ARRAY: u32 = 1 << 16;
/// Marks an array operand whose low 16 bits are a register, which holds the array's index.
pub(crate) const PASSED_ARRAY: u32 = 1 << 17;

/// One call of a procedure that the program defines.
#[derive(Debug, Clone)]
pub(crate) struct CallSite {
    /// The procedure's addresses.
    pub body: Range<u32>,
    pub bindings: Vec<Binding>,
    /// What the call may overwrite and the caller still needs. Saving these is what makes procedures recursive.
    pub saved: Vec<Slot>,
    pub result: Slot,
}

/// How a parameter gets its argument.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Binding {
    /// A value, or a reference that the caller has made.
    Copy { to: Slot, from: Slot },
    /// A reference to a copy that lasts as long as the call.
    Boxed { to: Reg, from: Slot },
}

/// An item of a DATA statement.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Datum {
    pub value: Value,
    /// Whether it is the first of its statement.
    pub opens_line: bool,
    /// The index of the part that it stands in.
    pub part: u32,
}

/// A number or a text, where either may turn up.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Number(f64),
    Text(Vec<u8>),
}

impl Program {
    pub(crate) fn routine(&self) -> &Routine {
        self.tables.routine.as_ref().expect("the program is a MultiValue one")
    }

    /// A MultiValue program's name.
    pub fn name(&self) -> &str {
        &self.routine().name
    }

    /// The decimal places that a MultiValue program keeps.
    pub fn precision(&self) -> u8 {
        self.routine().precision
    }

    /// How many arguments a MultiValue subroutine takes. `None` for a main program.
    pub fn parameter_count(&self) -> Option<usize> {
        self.routine().parameters.as_ref().map(Vec::len)
    }

    /// A MultiValue program's variables, each at the index that `Machine::variable` takes, unless it was compiled without them.
    pub fn symbols(&self) -> Option<&[Symbol]> {
        Some(&self.routine().symbols[..]).filter(|_| self.routine().has_symbols)
    }

    /// Each member of the unnamed COMMON: its index among the symbols, and the cells of the block that it takes.
    pub fn unnamed_common(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let Routine { commons, symbols, .. } = self.routine();
        let members = commons.iter().filter(|(name, _)| name.is_empty()).flat_map(|(_, members)| members);
        members.scan(0, |end: &mut usize, &member| {
            let start = std::mem::replace(end, end.saturating_add(symbols[usize::from(member)].dimensions.cells()));
            Some((usize::from(member), start..*end))
        })
    }

    /// How many instructions it has.
    pub fn length(&self) -> usize {
        self.ops.len()
    }

    /// Each instruction in words, with the number of its line.
    pub fn listing(&self) -> impl Iterator<Item = (u32, String)> {
        self.ops.iter().enumerate().map(|(address, op)| (self.line_at(address), format!("{op:?}")))
    }

    /// What the compiler had to say about a program that runs all the same.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The number of the line that the instruction at `address` came from.
    pub(crate) fn line_at(&self, address: usize) -> u32 {
        self.tables.lines.number_at(address as u32)
    }

    /// Roughly the bytes that the program takes.
    pub fn weight(&self) -> usize {
        let Tables { numbers, texts, builtins, calls, data, lines, .. } = &self.tables;
        self.ops.weight()
            + size_of_val(&numbers[..])
            + 2 * size_of_val(&lines.starts[..])
            + texts.iter().map(|text| size_of_val(text) + text.len()).sum::<usize>()
            + 2 * (size_of_val(&builtins[..]) + size_of_val(&calls[..]) + size_of_val(&data[..]))
    }
}

/// Programs are equal only if they are one.
impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
