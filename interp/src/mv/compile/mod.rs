//! From a parsed unit to instructions.

mod expression;
mod places;

use std::collections::HashMap;

use super::ast::{LabelId, Stmt, Unit};
use super::operators;
use crate::code::{
    BuiltinSite, LineStart, Offset, Op, Passing, Program, Reg, Reshaping, Routine, Rules, Slot, Symbol, Tables,
};
use crate::machine::{Builtin, Code, FaultKind};
use crate::value::Variant;

/// The program has more variables and distinct constants than there are registers: 65,536.
#[derive(Debug)]
pub(super) struct TooBig;

/// Enough for nearly every program. One that needs more is compiled again.
const USUAL_TEMPORARIES: usize = 8;

/// A fault's message is the id of an ERRMSG item. The rules for reals and their arrays play no part.
static RULES: Rules = Rules {
    gosub_depth: 100_000,
    message: |fault, _| {
        String::from(match fault.kind {
            FaultKind::Own(id) => id,
            FaultKind::OutOfMemory => "B28",
            FaultKind::GosubDepth | FaultKind::CallDepth => "B31",
            FaultKind::ReturnWithoutGosub => "B27",
            FaultKind::InputEnded => "B90",
            _ => "B15",
        })
    },
    largest: f64::MAX,
    smallest: f64::MIN_POSITIVE,
    first_subscript: 1,
    subscript_slack: 0.0,
    reshaping: Reshaping::InPlace,
    longest_text: usize::MAX,
};

struct Compiler<'u> {
    unit: &'u Unit,
    ops: Vec<Op>,
    tables: Tables,
    /// How many temporaries there is room for, how many are in use, and the most that have been.
    temporaries: usize,
    live: usize,
    most_live: usize,
    constants: Vec<Variant>,
    /// The register of each constant, by whether it is a numeral and by its spelling.
    known: HashMap<(bool, &'u [u8]), Reg>,
    held: HashMap<usize, Reg>,
    calls: Vec<Vec<Passing>>,
    /// The address of each label. The compiler's own follow the unit's.
    labels: Vec<usize>,
    jumps: Vec<(usize, LabelId)>,
    /// Each built-in's operand that is a label: the site, and the position.
    label_operands: Vec<(usize, usize)>,
}

pub(super) fn compile(unit: &Unit) -> Result<Program, TooBig> {
    let mut compiler = Compiler::run(unit, USUAL_TEMPORARIES);
    if compiler.most_live > compiler.temporaries {
        compiler = Compiler::run(unit, compiler.most_live);
    }
    compiler.finish()
}

impl<'u> Compiler<'u> {
    fn run(unit: &'u Unit, temporaries: usize) -> Self {
        let (ops, tables, constants, known, held, calls, jumps, label_operands) = Default::default();
        let (labels, live, most_live) = (vec![usize::MAX; unit.labels], 0, 0);
        let mut compiler = Self {
            unit,
            ops,
            tables,
            temporaries,
            live,
            most_live,
            constants,
            known,
            held,
            calls,
            labels,
            jumps,
            label_operands,
        };
        for statement in &unit.statements {
            compiler.statement(statement);
            compiler.live = 0;
        }
        compiler.ops.push(Op::End);
        compiler
    }

    fn finish(mut self) -> Result<Program, TooBig> {
        let Unit { name, precision, variables, parameters, has_symbols, .. } = self.unit;
        if variables.len() + self.temporaries + self.constants.len() > usize::from(Reg::MAX) + 1 {
            return Err(TooBig);
        }
        // A label that was never placed leads to the end.
        let end = self.ops.len() - 1;
        for &(op, LabelId(label)) in &self.jumps {
            *self.ops[op].offset_mut().expect("it is a jump") =
                self.labels[label].min(end) as Offset - op as Offset - 1;
        }
        for &(site, position) in &self.label_operands {
            let operand = &mut self.tables.builtins[site].operands[position];
            *operand = self.labels[*operand as usize].min(end) as u32;
        }
        let mut commons: Vec<(String, Vec<Reg>)> = Vec::new();
        for (variable, register) in variables.iter().zip(0..) {
            let Some(block) = &variable.common else { continue };
            match commons.iter_mut().find(|(name, _)| name == block) {
                Some((_, members)) => members.push(register),
                None => commons.push((block.clone(), vec![register])),
            }
        }
        let symbols = variables.iter().map(|variable| Symbol {
            name: variable.name.clone(),
            dimensions: variable.dimensions,
            is_common: variable.common.is_some(),
        });
        self.tables.routine = Some(Routine {
            name: name.clone(),
            precision: *precision,
            symbols: symbols.collect(),
            temporaries: self.temporaries,
            constants: self.constants,
            parameters: parameters.as_ref().map(|all| all.iter().map(|parameter| parameter.0 as Reg).collect()),
            commons,
            calls: self.calls,
            has_symbols: *has_symbols,
            plain: operators::plain,
        });
        Ok(Program {
            ops: Code::on_values(&self.ops),
            tables: self.tables,
            rules: &RULES,
            symbols: Box::new(()),
            warnings: Vec::new(),
        })
    }

    fn statement(&mut self, statement: &'u Stmt) {
        match statement {
            Stmt::Line(number) => {
                let (address, lines) = (self.ops.len() as u32, &mut self.tables.lines);
                lines.blame.pop_if(|(start, _)| *start == address);
                lines.blame.push((address, *number));
                lines.starts.push(LineStart { address, part: 0, number: *number });
            }
            Stmt::Label(label) => {
                self.tables.lines.note_label(self.ops.len() as u32);
                self.place_label(*label);
            }
            Stmt::Jump(label) => self.jump(Op::Jump { by: 0 }, *label),
            Stmt::Gosub(label) => self.jump(Op::Gosub { by: 0 }, *label),
            Stmt::ReturnTo(label) => self.jump(Op::ReturnTo { by: 0 }, *label),
            Stmt::Branch { condition, when, to } => self.branch(condition, *when, *to),
            Stmt::Switch { selector, labels, is_gosub } => {
                let first = [self.value(selector).into(), u32::from(*is_gosub)];
                let site = self.tables.builtins.len();
                self.label_operands.extend((first.len()..).take(labels.len()).map(|position| (site, position)));
                self.builtin(
                    operators::switch,
                    first.into_iter().chain(labels.iter().map(|label| label.0 as u32)),
                    None,
                );
            }
            Stmt::Return => self.ops.push(Op::Return),
            Stmt::End => self.ops.push(Op::End),
            Stmt::Assign(place, value) => self.assign(place, value),
            Stmt::Hold(number, value) => {
                let register = self.held_register(*number);
                self.value_into(value, register);
            }
            Stmt::Do(invocation) => self.invoke(invocation, None),
            Stmt::Call { name, arguments } => self.call(name, arguments, None),
        }
    }

    fn held_register(&mut self, number: usize) -> Reg {
        if !self.held.contains_key(&number) {
            let register = self.add_constant(Variant::Unassigned);
            self.held.insert(number, register);
        }
        self.held[&number]
    }

    fn add_constant(&mut self, value: Variant) -> Reg {
        self.constants.push(value);
        (self.unit.variables.len() + self.temporaries + self.constants.len() - 1) as Reg
    }

    /// A register that is free until `live` is set back.
    fn temporary(&mut self) -> Reg {
        self.live += 1;
        self.most_live = self.most_live.max(self.live);
        (self.unit.variables.len() + self.live - 1) as Reg
    }

    fn new_label(&mut self) -> LabelId {
        self.labels.push(usize::MAX);
        LabelId(self.labels.len() - 1)
    }

    fn place_label(&mut self, LabelId(label): LabelId) {
        self.labels[label] = self.ops.len();
    }

    fn jump(&mut self, op: Op, to: LabelId) {
        self.jumps.push((self.ops.len(), to));
        self.ops.push(op);
    }

    fn builtin(&mut self, run: Builtin, operands: impl IntoIterator<Item = u32>, result: Option<Reg>) {
        self.ops.push(Op::Builtin { site: self.tables.builtins.len() as u32 });
        self.tables.builtins.push(BuiltinSite {
            run,
            operands: operands.into_iter().collect(),
            result: result.map(Slot::Number),
        });
    }
}
