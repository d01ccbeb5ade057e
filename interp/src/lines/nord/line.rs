//! A line: its statements, which kind each one is, and where each may stand.

use super::scope::{self, Stage};
use super::{assign, flaws, syntax, types};
use crate::lines::flaw::{Flaw, FlawKind, Parsed};
use crate::lines::language::Statement;
use crate::lines::parse::Parser;
use crate::lines::scan::{Scanner, is_blank};

pub(super) const HEADINGS: [&str; 3] = ["PROGRAM", "SUBROUTINE", "FUNCTION"];
const DECLARATIONS: [&str; 4] = ["INTEGER", "DOUBLE", "REAL", "COMMON"];
/// These leave a unit at the stage at which they find it.
const NEUTRAL: [&str; 2] = ["REM", "EOF"];
/// These may stand among the declarations, and after them.
const PASSIVE: [&str; 2] = ["EXTERNAL", "DATA"];
const ALONE: [&str; 2] = ["END", "EOF"];
const NOT_AFTER_THEN: [&str; 10] = ["DATA", "DIM", "DIM #", "EXTERNAL", "DEF", "FNEND", "FOR", "NEXT", "END", "EOF"];
const NOT_IMMEDIATE: [&str; 10] =
    ["DEF", "FNEND", "DATA", "READ", "MAT READ", "FOR", "NEXT", "ON ERROR", "RETURN", "END"];

/// `line = statements`
pub(super) fn line(parser: &mut Parser<'_>) -> Parsed<()> {
    let (text, is_immediate) = (parser.scanner.rest(), parser.line_number == 0);
    let scope = scope::of_mut(parser);
    if is_immediate {
        for (name, symbol) in std::mem::take(&mut scope.immediate_symbols) {
            scope.symbols.entry(name).or_insert(symbol);
        }
    }
    scope.begin_line();
    let mark = scope.mark();
    statements(parser).map_err(|flaw| {
        let scope = scope::of_mut(parser);
        scope.undo(mark);
        described(flaw, text, scope.line.first_name.take())
    })
}

/// `flaw` with the item that its message quotes.
fn described(flaw: Flaw, text: &[u8], first_name: Option<String>) -> Flaw {
    let template = flaws::template(flaw.kind).0;
    if template == flaws::template(flaws::SYNTAX).0 && !syntax::is_balanced(text) {
        return Flaw::new(FlawKind::Parentheses, flaw.at, "the line has not as many \"(\" as \")\"");
    }
    let found = || syntax::item(text.get(flaw.at..).unwrap_or_default());
    let item = first_name.filter(|_| template.contains(flaws::FIRST_NAME)).unwrap_or_else(found);
    if flaw.subject.is_empty() { flaw.about(item) } else { flaw }
}

/// `statements = [statement] {: [statement]} [' remark]`, to the end of the line.
pub(super) fn statements(parser: &mut Parser<'_>) -> Parsed<()> {
    loop {
        if !syntax::at_end(parser) {
            statement(parser)?;
        }
        if !parser.eat(":") {
            parser.scanner.take_rest();
            return Ok(());
        }
    }
}

/// The statement whose keyword comes next.
pub(super) fn keyword(scanner: Scanner<'_>) -> Option<&'static Statement> {
    let fits = |statement: &&Statement| match statement.entry.name {
        "IF END" => scanner.sees("IF END #"),
        "ON ERROR" => scanner.sees("ON ERROR GOTO"),
        name => scanner.sees(name),
    };
    super::statements::TABLE.iter().filter(fits).max_by_key(|statement| statement.entry.name.len())
}

fn statement(parser: &mut Parser<'_>) -> Parsed<()> {
    let state = &mut scope::of_mut(parser).line;
    (state.first_name, state.statements) = (None, state.statements + 1);
    let Some(statement) = keyword(parser.scanner) else { return whole(parser, "LET", assign::unmarked) };
    let name = statement.entry.name;
    let marked = |parser: &mut Parser<'_>| {
        whole(parser, name, |parser| {
            parser.eat(name);
            (statement.parse)(parser)
        })
    };
    if !may_be_assignment(parser, name) {
        return marked(parser);
    }
    // FORCE=MOTOR reads both ways. It is an assignment if it brings in no name but its target, or if nothing else fits.
    let target = parser.peek_name().map(|name| name.spelling);
    let is_likely = !["LET", "DEF"].contains(&name) || is_known(parser) || parser.scanner.sees("LETTER");
    let familiar = |parser: &mut Parser<'_>| {
        let (mark, is_known) = (scope::of(parser).mark(), is_known(parser));
        whole(parser, "LET", assign::unmarked)?;
        let is_familiar = is_known || scope::of(parser).new_names(mark).all(|name| Some(name) == target.as_deref());
        if is_familiar && is_likely { Ok(()) } else { Err(parser.unexpected("a known name")) }
    };
    tentatively(parser, familiar)
        .or_else(|_| tentatively(parser, marked))
        .or_else(|flaw| tentatively(parser, |parser| whole(parser, "LET", assign::unmarked)).map_err(|_| flaw))
}

fn is_known(parser: &Parser<'_>) -> bool {
    parser.peek_name().is_some_and(|name| scope::of(parser).role(&name).is_some())
}

/// Whether what looks like a keyword may instead be the start of a name that is assigned to.
fn may_be_assignment(parser: &Parser<'_>, keyword: &str) -> bool {
    let typed = parser.scanner.after_blanks();
    let target = typed.split(|byte| b"=(".contains(byte)).next().unwrap_or_default().trim_ascii_end();
    !["REM", "@"].contains(&keyword) && !target.iter().copied().any(is_blank) && syntax::sees_assignment(parser)
}

/// Runs `parse`, and if it fails puts back the scope as well as the parser.
fn tentatively<T>(parser: &mut Parser<'_>, parse: impl FnOnce(&mut Parser<'_>) -> Parsed<T>) -> Parsed<T> {
    let scope = scope::of(parser);
    let (mark, stage, is_after_then) = (scope.mark(), scope.stage, scope.line.is_after_then);
    parser.attempt(|parser| parse(parser)).inspect_err(|_| {
        let scope = scope::of_mut(parser);
        scope.undo(mark);
        (scope.stage, scope.line.is_after_then) = (stage, is_after_then);
    })
}

/// Parses a statement of the kind that `keyword` names, up to its end.
fn whole(parser: &mut Parser<'_>, keyword: &str, parse: impl FnOnce(&mut Parser<'_>) -> Parsed<()>) -> Parsed<()> {
    check_place(parser, keyword)?;
    parse(parser)?;
    if !syntax::at_end(parser) {
        let is_relation =
            parser.scanner.peek().is_some_and(|next| b"<=>".contains(&next)) || types::sees_connective(parser.scanner);
        return Err(match is_relation {
            true => parser.flaw(flaws::LOGICAL, "a comparison may stand only in IF"),
            false => parser.unexpected("the end of the statement"),
        });
    } else if is_alone(keyword) && parser.scanner.sees(":") {
        return Err(parser.flaw(flaws::SYNTAX, format!("{keyword} must have a line to itself")));
    }
    if parser.line_number != 0 && !NEUTRAL.contains(&keyword) {
        let stage = &mut scope::of_mut(parser).stage;
        *stage = match keyword {
            "END" => Stage::Ended,
            _ if *stage > Stage::Declarations => Stage::Statements,
            _ if [&HEADINGS[..], &DECLARATIONS, &PASSIVE].iter().any(|kinds| kinds.contains(&keyword)) => {
                Stage::Declarations
            }
            _ => Stage::Statements,
        };
    }
    Ok(())
}

fn is_alone(keyword: &str) -> bool {
    HEADINGS.contains(&keyword) || ALONE.contains(&keyword)
}

fn check_place(parser: &Parser<'_>, keyword: &str) -> Parsed<()> {
    let (scope, is_heading) = (scope::of(parser), HEADINGS.contains(&keyword));
    let (kind, cause) = if parser.line_number == 0 && (is_heading || NOT_IMMEDIATE.contains(&keyword)) {
        (flaws::IMMEDIATE, "needs a line number")
    } else if scope.line.is_after_then && keyword.starts_with("IF") {
        (flaws::NESTED_IF, "cannot follow another IF on one line: join the conditions with .AND.")
    } else if scope.line.is_after_then && (is_heading || NOT_AFTER_THEN.contains(&keyword)) {
        (flaws::AFTER_THEN, "cannot depend on an IF")
    } else if is_alone(keyword) && scope.line.statements > 1 {
        (flaws::SYNTAX, "must have a line to itself")
    } else if is_heading && scope.stage > Stage::Empty {
        (flaws::MISPLACED, "must be the first statement that is entered")
    } else if DECLARATIONS.contains(&keyword) && scope.stage > Stage::Declarations {
        (flaws::MISPLACED, "must be entered before any executable statement")
    } else {
        return Ok(());
    };
    Err(parser.flaw(kind, format!("{keyword} {cause}")))
}
