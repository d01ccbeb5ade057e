//! Assignments and declarations.

use super::expression::{self, number, typed};
use super::line::{ends, notes, notes_mut};
use super::{functions, numbers, strings, words};
use crate::code::Slot;
use crate::lines::ast::{Expr, Name, Operand, Place, Procedure, Stmt, Type};
use crate::lines::flaw::{Flaw, FlawKind, Parsed};
use crate::lines::parse::Parser;
use crate::machine::{Call, Done, Fault, FaultKind, Layout};

/// What a value is given to.
pub(super) struct Target {
    pub place: Place,
    /// The ends of HP's substring.
    ends: Option<Vec<Expr>>,
}

impl Target {
    pub(super) fn parse(parser: &mut Parser<'_>) -> Parsed<Self> {
        let name = words::assigned_name(parser)?;
        let ends = expression::substring(parser, &name)?;
        Ok(Self { place: expression::place(parser, name)?, ends })
    }

    pub(super) fn kind(&self) -> Type {
        self.place.name.kind
    }

    pub(super) fn assign(self, parser: &mut Parser<'_>, value: Expr) {
        let value = match self.ends {
            Some(ends) => Expr::builtin(
                strings::splice,
                Type::Text,
                [Expr::Place(self.place.clone()), value].into_iter().chain(ends),
            ),
            None => fitted(&self.place.name, value),
        };
        parser.emit(Stmt::Assign(self.place, value));
    }
}

/// A value as a variable of this name holds it.
pub(super) fn fitted(name: &Name, value: Expr) -> Expr {
    let is_whole = value.constant().is_some_and(|constant| constant == numbers::integer(constant));
    if name.spelling.ends_with('%') && !is_whole { Expr::Math(&numbers::INTEGER, Box::new(value)) } else { value }
}

/// An assignment after its keyword.
pub(super) fn marked(parser: &mut Parser<'_>) -> Parsed<()> {
    notes_mut(parser).has_let = true;
    let_(parser)
}

pub(super) fn unmarked(parser: &mut Parser<'_>) -> Parsed<()> {
    let_(parser).map(|()| notes_mut(parser).is_free_form = true)
}

/// `[LET] target {, target} = value`. In a program with HP's spellings, `=` may part the targets too.
pub(super) fn let_(parser: &mut Parser<'_>) -> Parsed<()> {
    let word = words::word(&parser.scanner);
    let is_listed = parser.scanner.after_blanks()[word.len()..].starts_with(b",");
    if !words::sees_assignment(parser.scanner) && !is_listed {
        let text = String::from_utf8_lossy(parser.scanner.rest().trim_ascii());
        return Err(parser.flaw(FlawKind::UnknownStatement, format!("\"{text}\" is no statement or assignment")));
    }
    let mut targets = parser.list(Target::parse)?;
    parser.expect("=")?;
    while notes(parser).is_hp && words::sees_assignment(parser.scanner) {
        targets.push(Target::parse(parser)?);
        parser.expect("=")?;
    }
    let mut value = typed(parser, targets[0].kind())?;
    if targets.len() > 1 {
        value = parser.hold(value);
    }
    for target in targets {
        let value = expression::of_kind(value.clone(), target.kind(), target.place.name.at)?;
        target.assign(parser, value);
    }
    Ok(())
}

/// `MID$ ( target , first [, length] ) = text`
pub(super) fn mid(parser: &mut Parser<'_>) -> Parsed<()> {
    parser.expect("(")?;
    let target = Target::parse(parser)?;
    let old = expression::of_kind(Expr::Place(target.place.clone()), Type::Text, target.place.name.at)?;
    parser.expect(",")?;
    let span = functions::arguments(parser, &[Type::Number; 2], 1)?;
    parser.expect(")=")?;
    let new = expression::text(parser)?;
    target.assign(parser, Expr::builtin(strings::overwrite, Type::Text, [old, new].into_iter().chain(span)));
    Ok(())
}

/// `SWAP target , target`
pub(super) fn swap(parser: &mut Parser<'_>) -> Parsed<()> {
    let mut first = Target::parse(parser)?;
    parser.expect(",")?;
    let mut second = Target::parse(parser)?;
    for subscript in first.place.subscripts.iter_mut().chain(&mut second.place.subscripts) {
        *subscript = parser.hold(subscript.clone());
    }
    let other = expression::of_kind(Expr::Place(second.place.clone()), first.kind(), second.place.name.at)?;
    let held = parser.hold(Expr::Place(first.place.clone()));
    first.assign(parser, other);
    second.assign(parser, held);
    Ok(())
}

/// `DIM name [subscripts] {, ...}`. An array's first DIM, if it is of constants, holds from the start of the run.
pub(super) fn dim(parser: &mut Parser<'_>) -> Parsed<()> {
    let declare = |parser: &mut Parser<'_>| {
        let name = words::assigned_name(parser)?;
        let is_string_length = expression::substring(parser, &name)?.is_some();
        let (bounds, is_immediate) = (expression::subscripts(parser)?, parser.line_number == 0);
        if is_string_length || bounds.is_empty() {
            return Ok(());
        }
        let notes = notes_mut(parser);
        let is_same = |known: &Stmt| matches!(known, Stmt::Dim(known, _) if known.spelling == name.spelling);
        let is_first = !notes.dimensioned.contains(&name.spelling) && !notes.declarations.iter().any(is_same);
        if is_first && !is_immediate && bounds.iter().all(|bound| bound.constant().is_some()) {
            notes.declarations.push(Stmt::Dim(name, bounds));
        } else {
            parser.invoke(dimension, [Operand::Array(name)].into_iter().chain(bounds.into_iter().map(Operand::Value)));
        }
        Ok(())
    };
    parser.list(declare).map(drop)
}

/// `(array, highest subscript...)`
fn dimension(call: &mut Call<'_>) -> Done {
    let length = |position| match call.rules().whole_subscript(call.value(position)) {
        bound if bound < 0.0 => Err(Fault::new(FaultKind::DimensionTooSmall, format!("a dimension is {bound}"))),
        bound => Ok((bound as usize).saturating_add(1)),
    };
    let lengths = (1..call.operand_count()).map(length).collect::<Result<Vec<_>, _>>()?;
    Ok(call.renew(0, Layout::new(&lengths, call.rules()))?)
}

/// `ERASE name {, name}`
pub(super) fn erase(parser: &mut Parser<'_>) -> Parsed<()> {
    for name in parser.list(words::assigned_name)? {
        parser.invoke(|call| Ok(call.renew(0, call.layout(0))?), [Operand::Array(name)]);
    }
    Ok(())
}

/// `CLEAR [sizes]`
pub(super) fn clear(parser: &mut Parser<'_>) -> Parsed<()> {
    while !ends(parser) {
        if !parser.eat(",") {
            number(parser)?;
        }
    }
    parser.invoke(clear_variables, []);
    Ok(())
}

fn clear_variables(call: &mut Call<'_>) -> Done {
    let memory = &mut *call.memory;
    for (_, slot) in &call.program.tables.variables {
        match *slot {
            Slot::Number(register) => memory.numbers[usize::from(register)] = 0.0,
            Slot::Text(register) => memory.texts[usize::from(register)].clear(),
        }
    }
    memory.arrays.iter_mut().for_each(|array| array.cells.fill(0.0));
    memory.text_arrays.iter_mut().flat_map(|array| &mut array.cells).for_each(Vec::clear);
    call.spend(call.memory.lease.held() / 8);
    Ok(())
}

/// `OPTION BASE (0 | 1)`
pub(super) fn option_base(parser: &mut Parser<'_>) -> Parsed<()> {
    let base = parser.scanner.take_if(|byte| b"01".contains(byte)).ok_or_else(|| parser.unexpected("0 or 1"))?;
    notes_mut(parser).is_base_one = base == b'1';
    Ok(())
}

/// `letter [- letter] {, ...}`, whose names have this suffix from here on unless they show another.
pub(super) fn default_type(parser: &mut Parser<'_>, suffix: u8) -> Parsed<()> {
    let letter = |parser: &mut Parser<'_>| {
        parser.scanner.take_if(u8::is_ascii_alphabetic).ok_or_else(|| parser.unexpected("a letter"))
    };
    let range = |parser: &mut Parser<'_>| {
        let first = letter(parser)?;
        let last = if parser.eat("-") { letter(parser)? } else { first };
        (first..=last).for_each(|letter| notes_mut(parser).suffixes[usize::from(letter - b'A')] = suffix);
        Ok(())
    };
    parser.list(range).map(drop)
}

/// `DEF FN name [( name {, name} )] = value`
pub(super) fn def(parser: &mut Parser<'_>) -> Parsed<()> {
    let name = functions::defined_name(parser).ok_or_else(|| parser.unexpected("a name such as FNA"))?;
    if parser.line_number == 0 {
        return Err(Flaw::new(FlawKind::Own("?ILLEGAL DIRECT"), name.at, "DEF needs a line number"));
    }
    let mut parameters = Vec::new();
    if parser.eat("(") {
        parameters = parser.list(words::assigned_name)?;
        parser.close()?;
    }
    parser.expect("=")?;
    let value = fitted(&name, typed(parser, name.kind)?);
    let procedure = Procedure { name, parameters, by_reference: false, is_global: false };
    notes_mut(parser).declarations.push(Stmt::Def(procedure, value));
    Ok(())
}
