//! From parsed lines to instructions: declarations first, then each line in order, then any immediate statement.

mod arrays;
mod declare;
mod expression;
mod flow;
mod loops;
mod procedures;
mod registers;

use std::collections::HashMap;
use std::sync::Arc;

use arrays::Arrays;
use loops::OpenLoop;
use procedures::{Local, Procedures};
use registers::Registers;

use super::Language;
use super::ast::{LineRef, Stmt};
use super::flaw::{Flaw, FlawKind, Parsed};
use super::program::{Amendment, ParsedLine, ParsedPart};
use crate::code::{LineStart, Offset, Op, Reg, Tables};
use crate::machine::{self, Fault, FaultKind};
use crate::{Diagnostic, Program};

/// A line, by the indexes of its part and of itself in that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct At {
    part: usize,
    line: usize,
}

pub(super) struct Compiler<'p> {
    language: &'static Language,
    parts: &'p [ParsedPart<'p>],
    amendment: &'p Amendment<'p>,
    /// The line being compiled. For an immediate statement, the one whose variables it sees.
    at: At,
    immediate: Option<&'p ParsedLine<'p>>,
    diagnostics: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    ops: Vec<Op>,
    tables: Tables,
    registers: Registers,
    arrays: Arrays,
    procedures: Procedures<'p>,
    /// The parameters and results that names stand for here. Later ones hide earlier ones.
    locals: Vec<Local<'p>>,
    /// The registers of the current line's holds.
    held: HashMap<usize, Reg>,
    loops: Vec<OpenLoop<'p>>,
    /// For each DATA line, the index of its first item.
    data_starts: HashMap<At, u32>,
    /// The address of each line compiled so far, by part.
    addresses: Vec<Vec<u32>>,
    /// Places that are to get the address of a line.
    fixups: Vec<(Fixup, At)>,
    /// The address of each label, and the instructions that go to labels.
    labels: HashMap<u64, usize>,
    label_jumps: Vec<(usize, u64)>,
}

enum Fixup {
    Jump { op: usize },
    Operand { site: usize, position: usize },
}

impl<'p> Compiler<'p> {
    pub(super) fn new(language: &'static Language, parts: &'p [ParsedPart<'p>], amendment: &'p Amendment<'p>) -> Self {
        let (mut tables, mut registers) = (Tables::default(), Registers::default());
        if let Some(previous) = amendment.previous {
            registers.clone_from(previous.symbols.downcast_ref().expect("a program of this family"));
            tables.arrays.clone_from(&previous.tables.arrays);
            tables.text_arrays.clone_from(&previous.tables.text_arrays);
        }
        tables.lines.parts = parts.iter().map(|part| part.name.clone()).collect();
        Self {
            language,
            parts,
            amendment,
            at: At::default(),
            immediate: None,
            diagnostics: Vec::new(),
            warnings: Vec::new(),
            ops: Vec::new(),
            tables,
            registers,
            arrays: Arrays::default(),
            procedures: Procedures::default(),
            locals: Vec::new(),
            held: HashMap::new(),
            loops: Vec::new(),
            data_starts: HashMap::new(),
            addresses: Vec::new(),
            fixups: Vec::new(),
            labels: HashMap::new(),
            label_jumps: Vec::new(),
        }
    }

    pub(super) fn program(mut self, immediate: Option<&'p ParsedLine<'p>>) -> Result<Program, Vec<Diagnostic>> {
        self.declare_all();
        for (part, ParsedPart { lines, .. }) in self.parts.iter().enumerate() {
            self.addresses.push(Vec::new());
            self.at = At { part, line: 0 };
            for (line, parsed) in lines.iter().enumerate() {
                self.at = At { part, line };
                self.start_line(parsed.source.number);
                self.line(parsed);
            }
            self.close_open_procedures();
            self.report_open_loops(0);
            self.start_line(u32::MAX);
            self.ops.push(Op::End);
        }
        self.tables.lines.immediate = self.ops.len() as u32;
        if let Some((parsed, wanted)) = immediate.zip(self.amendment.immediate.as_ref()) {
            self.immediate = Some(parsed);
            self.enter_scope_of(wanted.part, wanted.line);
            // Something to run, even if the statement has no code.
            self.ops.push(Op::Jump { by: 0 });
            self.line(parsed);
            self.report_open_loops(0);
        }
        self.ops.push(Op::Resume);
        self.finish()
    }

    fn finish(mut self) -> Result<Program, Vec<Diagnostic>> {
        if !self.diagnostics.is_empty() {
            self.diagnostics.sort_by_key(|diagnostic| (diagnostic.line, diagnostic.column));
            self.diagnostics.dedup();
            return Err(self.diagnostics);
        }
        for (fixup, At { part, line }) in std::mem::take(&mut self.fixups) {
            let address = self.addresses[part][line];
            match fixup {
                Fixup::Jump { op } => self.aim(op, address as usize),
                Fixup::Operand { site, position } => self.tables.builtins[site].operands[position] = address,
            }
        }
        for (op, label) in std::mem::take(&mut self.label_jumps) {
            self.aim(op, self.labels.get(&label).copied().unwrap_or(op + 1));
        }
        self.tables.calls = self.procedures.finish().map(Arc::new).collect();
        self.registers.describe(&mut self.tables);
        Ok(Program {
            ops: machine::Code::on_numbers(&self.ops),
            tables: self.tables,
            rules: &self.language.rules,
            symbols: Box::new(self.registers),
            warnings: self.warnings,
        })
    }

    fn parsed(&self, At { part, line }: At) -> &'p ParsedLine<'p> {
        &self.parts[part].lines[line]
    }

    /// The number of the line being compiled.
    fn number(&self) -> u32 {
        self.immediate.unwrap_or_else(|| self.parsed(self.at)).source.number
    }

    /// A name as it is known in the whole program.
    fn scoped(&self, spelling: &str) -> String {
        if self.language.shares_variables || spelling.starts_with('/') {
            spelling.to_owned()
        } else {
            format!("{}:{spelling}", self.parts[self.at.part].name)
        }
    }

    fn report(&mut self, at: At, flaw: Flaw) {
        let is_warning = flaw.is_warning;
        let diagnostic = self.language.diagnose(&self.immediate.unwrap_or_else(|| self.parsed(at)).source, flaw);
        if is_warning {
            self.warnings.push(diagnostic);
        } else if self.immediate.is_some() || !self.amendment.is_lenient {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports a flaw in the code being compiled, or leaves it to be raised if control gets there.
    fn fault_here(&mut self, flaw: Flaw) {
        let fault = match (self.language.deferred)(flaw.kind) {
            Some(kind) => Fault::new(kind, flaw.cause).about(flaw.subject),
            None => {
                self.report(self.at, flaw.clone());
                Fault::new(FaultKind::FaultyLine, &flaw.cause).about((self.language.message)(&flaw, self.number()))
            }
        };
        self.tables.faults.push(fault);
        self.builtin(machine::raise, vec![self.tables.faults.len() as u32 - 1], None);
    }

    fn start_line(&mut self, number: u32) {
        let address = self.ops.len() as u32;
        self.addresses[self.at.part].push(address);
        self.tables.lines.starts.push(LineStart { address, part: self.at.part as u32, number });
    }

    fn line(&mut self, line: &'p ParsedLine<'p>) {
        self.held.clear();
        self.blame(line.source.number);
        for flaw in line.flaws.iter().cloned() {
            if flaw.is_warning || !line.statements.is_empty() {
                self.report(self.at, flaw)
            } else {
                self.fault_here(flaw)
            }
        }
        self.block(&line.statements);
    }

    /// Faults in the code that follows are reported against the line with this number.
    fn blame(&mut self, number: u32) {
        let (address, blame) = (self.ops.len() as u32, &mut self.tables.lines.blame);
        blame.pop_if(|(start, _)| *start == address);
        blame.push((address, number));
    }

    /// Compiles statements, whose holds last to their end.
    fn block(&mut self, statements: &'p [Stmt]) {
        let mark = self.registers.mark();
        self.statements(statements);
        self.registers.release(mark);
    }

    fn statements(&mut self, statements: &'p [Stmt]) {
        for statement in statements {
            let mark = self.registers.mark();
            if let Err(flaw) = self.statement(statement) {
                self.fault_here(flaw);
            }
            if !matches!(statement, Stmt::Hold(..)) {
                self.registers.release(mark);
            }
        }
    }

    fn statement(&mut self, statement: &'p Stmt) -> Parsed<()> {
        match statement {
            Stmt::Hold(index, value) => {
                let register = self.registers.temporary(value.kind())?;
                self.held.insert(*index, register);
                self.value_into(value, register)?;
            }
            Stmt::Assign(place, value) => self.assign(place, value)?,
            Stmt::Do(invocation) => self.invoke(invocation, None)?,
            Stmt::Goto(line) => self.jump_to(Op::Jump { by: 0 }, self.jump_target(line, false)?),
            Stmt::Gosub(line) => self.jump_to(Op::Gosub { by: 0 }, self.jump_target(line, true)?),
            Stmt::GosubPart(part, line) => self.gosub_part(part, *line)?,
            Stmt::If { condition, then, otherwise } => self.if_(condition, then, otherwise)?,
            Stmt::Switch { selector, cases, otherwise } => self.switch(selector, cases, otherwise)?,
            Stmt::For(header) => self.open_for(header)?,
            Stmt::While { name, condition, advance } => self.open_while(name, condition, advance)?,
            Stmt::Next(counter) => self.close_loop(counter)?,
            Stmt::Label(label) => drop(self.labels.insert(*label, self.ops.len())),
            Stmt::Jump(label) => self.jump_to_label(Op::Jump { by: 0 }, *label),
            Stmt::Repeat(label, parts) => {
                let (counter, limit, step) = (self.value(&parts[0])?, self.value(&parts[1])?, self.value(&parts[2])?);
                self.jump_to_label(Op::Next { counter, limit, step, by: 0 }, *label);
            }
            Stmt::Return => self.ops.push(Op::Return),
            Stmt::End => self.ops.push(Op::End),
            Stmt::Def(procedure, value) => self.def(procedure, value)?,
            Stmt::Begin(procedure) => self.begin(procedure)?,
            Stmt::Finish => self.finish_procedure()?,
            Stmt::LongestText(length) => self.tables.longest_text = Some(*length),
            Stmt::Dim(..) | Stmt::DefaultDim(..) | Stmt::Data(_) | Stmt::Image(_) => {}
        }
        Ok(())
    }

    /// The line referred to. If there is none, that is an error of this kind.
    fn find_line(&self, line: &LineRef, kind: FlawKind) -> Parsed<At> {
        let lines = &self.parts[self.at.part].lines;
        let found = match line.relative {
            Some(distance) => self.at.line.checked_add_signed(distance as isize).filter(|&index| index < lines.len()),
            None => lines.binary_search_by_key(&line.number, |line| line.source.number).ok(),
        };
        found.map(|line| At { line, ..self.at }).ok_or_else(|| {
            let cause = match line.relative {
                Some(distance) => format!("there is no line {distance:+} from here"),
                None => format!("there is no line {}", line.number),
            };
            Flaw::new(kind, line.span.start, cause).about(line.number)
        })
    }

    /// Adds an instruction, and gives its address.
    fn push(&mut self, op: Op) -> usize {
        self.ops.push(op);
        self.ops.len() - 1
    }

    /// Makes the instruction at `op` jump to `target`.
    fn aim(&mut self, op: usize, target: usize) {
        *self.ops[op].offset_mut().expect("only jumps are aimed") = target as Offset - op as Offset - 1;
    }

    /// Makes these instructions jump to the next one that is added.
    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        for jump in jumps {
            self.aim(jump, self.ops.len());
        }
    }
}
