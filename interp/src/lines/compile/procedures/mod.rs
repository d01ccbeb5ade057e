//! Functions and subroutines that the program defines.

mod calls;
mod declare;

use std::collections::HashMap;
use std::ops::Range;

use super::{At, Compiler};
use crate::code::{CallSite, Op, Slot};
use crate::lines::ast::{Expr, Name, Procedure};
use crate::lines::flaw::{Flaw, FlawKind, Parsed};
use crate::lines::runtime::text;

/// A name that means something else inside a procedure.
#[derive(Clone, Copy)]
pub(super) struct Local<'p> {
    pub spelling: &'p str,
    pub slot: Slot,
    pub holds: Holds,
}

/// What is in a local's register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Value,
    Reference,
    /// The index of an array, which the procedure uses with so many subscripts.
    Array(Option<usize>),
}

#[derive(Default)]
pub(super) struct Procedures<'p> {
    /// In the order of their lines.
    all: Vec<Defined<'p>>,
    by_name: HashMap<String, usize>,
    /// Those that have been begun and not finished, innermost last.
    open: Vec<Open>,
    /// Each call, with the procedure that it calls.
    sites: Vec<(CallSite, usize)>,
}

struct Defined<'p> {
    header: &'p Procedure,
    at: At,
    /// The last line of its body.
    end: At,
    /// The procedure in whose body it stands.
    outer: Option<usize>,
    /// The expression of a function that is compiled in place.
    inline: Option<&'p Expr>,
    /// For each parameter, whether it is an array and with how many subscripts.
    arrays: Vec<Option<Option<usize>>>,
    /// Each parameter that it passes on by its bare name: the parameter's position, the callee, the argument's position.
    passes: Vec<(usize, &'p Name, usize)>,
    /// Its parameters, and then its result.
    locals: Vec<Local<'p>>,
    /// The registers of its loops.
    more_slots: Vec<Slot>,
    body: Range<u32>,
}

struct Open {
    index: usize,
    /// The jump over its body.
    skip: usize,
    outer_locals: usize,
    outer_loops: usize,
}

impl Procedures<'_> {
    /// The procedures whose bodies hold a line, outermost first. A procedure's own first line is outside it.
    pub(super) fn around(&self, at: At) -> Vec<usize> {
        let latest = self.all.partition_point(|procedure| procedure.at < at).checked_sub(1);
        let nest = std::iter::successors(latest, |&index| self.all[index].outer);
        let mut around: Vec<_> = nest.filter(|&index| at <= self.all[index].end).collect();
        around.reverse();
        around
    }

    /// Has calls of the procedure being compiled save this register too.
    pub(super) fn add_local(&mut self, slot: Slot) {
        if let Some(open) = self.open.last() {
            self.all[open.index].more_slots.push(slot);
        }
    }

    /// How many of the open loops lie outside the procedure being compiled.
    pub(super) fn outer_loops(&self) -> usize {
        self.open.last().map_or(0, |open| open.outer_loops)
    }

    pub(super) fn finish(&mut self) -> impl Iterator<Item = CallSite> {
        self.sites.drain(..).map(|(mut site, index)| {
            let callee = &self.all[index];
            site.body = callee.body.clone();
            site.saved.extend(callee.locals.iter().map(|local| local.slot).chain(callee.more_slots.iter().copied()));
            site
        })
    }
}

impl<'p> Compiler<'p> {
    /// Makes the locals of the procedures around a line visible, for an immediate statement.
    pub(super) fn enter_scope_of(&mut self, part: usize, number: u32) {
        let line = self.parts[part].lines.binary_search_by_key(&number, |line| line.source.number).unwrap_or(0);
        self.at = At { part, line };
        let around = self.procedures.around(self.at);
        self.locals = around.into_iter().flat_map(|index| self.procedures.all[index].locals.clone()).collect();
    }

    pub(super) fn def(&mut self, header: &'p Procedure, value: &'p Expr) -> Parsed<()> {
        self.begin(header)?;
        let result = self.locals.last().map_or(0, |result| result.slot.register());
        if let Err(flaw) = self.value_into(value, result) {
            self.fault_here(flaw);
        }
        self.finish_procedure()
    }

    pub(super) fn begin(&mut self, header: &'p Procedure) -> Parsed<()> {
        let all = &self.procedures.all;
        let first = all.partition_point(|procedure| procedure.at < self.at);
        let index = (first..all.len()).find(|&index| std::ptr::eq(all[index].header, header));
        let index =
            index.ok_or_else(|| Flaw::new(FlawKind::Form, header.name.at, "a function cannot be defined here"))?;
        let skip = self.push(Op::Jump { by: 0 });
        self.procedures.open.push(Open { index, skip, outer_locals: self.locals.len(), outer_loops: self.loops.len() });
        self.locals.extend_from_slice(&self.procedures.all[index].locals);
        match self.procedures.all[index].locals.last().map(|result| result.slot) {
            Some(Slot::Number(result)) => self.value_into(&Expr::Number(0.0), result)?,
            result => self.builtin(text::join, Vec::new(), result),
        }
        Ok(())
    }

    pub(super) fn finish_procedure(&mut self) -> Parsed<()> {
        let unopened = || Flaw::new(FlawKind::ProcedureEdges, 0, "no function has been begun for this to end");
        let Open { index, skip, outer_locals, outer_loops } = self.procedures.open.pop().ok_or_else(unopened)?;
        self.report_open_loops(outer_loops);
        self.locals.truncate(outer_locals);
        let procedure = &mut self.procedures.all[index];
        self.ops.push(Op::Leave { from: procedure.locals.last().map_or(0, |result| result.slot.register()) });
        procedure.body = skip as u32 + 1..self.ops.len() as u32;
        self.land([skip]);
        Ok(())
    }

    pub(super) fn close_open_procedures(&mut self) {
        while let Some(open) = self.procedures.open.last() {
            let Defined { header: Procedure { name, .. }, at, .. } = self.procedures.all[open.index];
            self.report(
                at,
                Flaw::new(FlawKind::ProcedureEdges, name.at, format!("{} has no end", name.spelling))
                    .about(&name.spelling),
            );
            self.finish_procedure().ok();
        }
    }

    pub(super) fn local(&self, name: &Name) -> Option<Local<'p>> {
        self.locals.iter().rev().find(|local| local.spelling == name.spelling).copied()
    }
}
