//! The first pass: which procedures there are, and how each uses its parameters.

use super::{Compiler, Defined, Holds, Local};
use crate::lines::ast::{Expr, Name, Place, Procedure, Stmt, Type};
use crate::lines::flaw::{Flaw, FlawKind, Parsed};
use crate::lines::walk::Node;

/// The most operators and operands in a function that is compiled in place.
const INLINE_SIZE: usize = 40;

impl<'p> Compiler<'p> {
    /// The first pass over a statement: notes procedures, and how they use their parameters. `open` is for this to keep.
    pub(in crate::lines::compile) fn declare_procedures(
        &mut self,
        statement: &'p Stmt,
        open: &mut Vec<usize>,
    ) -> Parsed<()> {
        let mut declared = Ok(());
        if let Stmt::Def(header, _) | Stmt::Begin(header) = statement {
            declared = self.declare_procedure(header, statement, open.last().copied());
            open.push(self.procedures.all.len() - 1);
        }
        for &index in open.iter() {
            let procedure = &mut self.procedures.all[index];
            procedure.end = self.at;
            statement.walk(&mut |node| procedure.note_use(node));
        }
        if matches!(statement, Stmt::Def(..) | Stmt::Finish) {
            open.pop();
        }
        declared
    }

    fn declare_procedure(&mut self, header: &'p Procedure, statement: &'p Stmt, outer: Option<usize>) -> Parsed<()> {
        let (mut size, mut is_pure) = (0, true);
        statement.walk(&mut |node| {
            size += 1;
            is_pure &= !matches!(node, Node::Expr(Expr::Call(..) | Expr::After(..)));
        });
        let inline = if let Stmt::Def(_, value) = statement {
            Some(value).filter(|_| is_pure && size <= INLINE_SIZE)
        } else {
            None
        };
        let (arrays, name, at) = (vec![None; header.parameters.len()], &header.name, self.at);
        let index = self.procedures.all.len();
        let (passes, locals, more_slots, body) = Default::default();
        self.procedures.all.push(Defined {
            header,
            at,
            end: at,
            outer,
            inline,
            arrays,
            passes,
            locals,
            more_slots,
            body,
        });
        let key = if header.is_global { name.spelling.clone() } else { self.own_name(name, at.part) };
        let first = *self.procedures.by_name.entry(key).or_insert(index);
        if first != index {
            let cause = format!(
                "{} is already defined on line {}",
                name.spelling,
                self.parsed(self.procedures.all[first].at).source.number
            );
            return Err(Flaw::new(FlawKind::FunctionTwice, name.at, cause).about(&name.spelling));
        }
        Ok(())
    }

    fn own_name(&self, name: &Name, part: usize) -> String {
        format!("{}:{}", self.parts[part].name, name.spelling)
    }

    /// The procedure that a name means in a part: the part's own, else a global one, else any that it shares.
    pub(super) fn procedure_named(&self, name: &Name, part: usize) -> Option<usize> {
        let shared = (0..self.parts.len()).filter(|_| self.language.shares_variables);
        let keys = [self.own_name(name, part), name.spelling.clone()]
            .into_iter()
            .chain(shared.map(|part| self.own_name(name, part)));
        keys.into_iter().find_map(|key| self.procedures.by_name.get(&key).copied())
    }

    /// After the first pass: finds the parameters that are arrays only by being passed on, and gives all their registers.
    pub(in crate::lines::compile) fn settle_parameters(&mut self) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for index in 0..self.procedures.all.len() {
                for (own, callee, position) in self.procedures.all[index].passes.clone() {
                    let callee = self.procedure_named(callee, self.procedures.all[index].at.part);
                    let usage = callee.and_then(|callee| *self.procedures.all[callee].arrays.get(position)?);
                    let known = &mut self.procedures.all[index].arrays[own];
                    has_changed |= known.is_none() && usage.is_some();
                    *known = known.or(usage);
                }
            }
        }
        for index in 0..self.procedures.all.len() {
            match self.locals_of(index) {
                Ok(locals) => self.procedures.all[index].locals = locals,
                Err(flaw) => self
                    .diagnostics
                    .push(self.language.diagnose(&self.parsed(self.procedures.all[index].at).source, flaw)),
            }
        }
    }

    fn locals_of(&mut self, index: usize) -> Parsed<Vec<Local<'p>>> {
        let Defined { header, at, ref arrays, .. } = self.procedures.all[index];
        let plain = if header.by_reference { Holds::Reference } else { Holds::Value };
        let holds: Vec<_> =
            arrays.iter().map(|usage| usage.map_or(plain, Holds::Array)).chain([Holds::Value]).collect();
        let prefix = self.own_name(&header.name, at.part);
        let local = |(name, holds): (&'p Name, Holds)| {
            let kind = if holds == Holds::Value { name.kind } else { Type::Number };
            // The key changes with the use, so that a changed program never takes a value for a reference.
            let usage = ["value", "reference", "array"]
                [usize::from(holds != Holds::Value) + usize::from(matches!(holds, Holds::Array(_)))];
            let slot = self.registers.named(format!("{prefix}#{} {usage}", name.spelling), kind)?;
            Ok(Local { spelling: &name.spelling, slot, holds })
        };
        header.parameters.iter().chain([&header.name]).zip(holds).map(local).collect()
    }
}

impl<'p> Defined<'p> {
    fn note_use(&mut self, node: Node<'p>) {
        let position =
            |name: &Name| self.header.parameters.iter().position(|parameter| parameter.spelling == name.spelling);
        match node {
            Node::Place(Place { name, subscripts }) if !subscripts.is_empty() => {
                if let Some(own) = position(name) {
                    self.arrays[own] = Some(Some(subscripts.len()));
                }
            }
            Node::Array(name) => {
                if let Some(own) = position(name) {
                    self.arrays[own].get_or_insert(None);
                }
            }
            Node::Expr(Expr::Call(callee, arguments)) => {
                for (given, argument) in arguments.iter().enumerate() {
                    if let Expr::Place(Place { name, subscripts }) = argument
                        && let Some(own) = position(name).filter(|_| subscripts.is_empty())
                    {
                        self.passes.push((own, callee, given));
                    }
                }
            }
            _ => {}
        }
    }
}
