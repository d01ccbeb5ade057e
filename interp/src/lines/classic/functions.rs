//! The table of functions, their calls, and those that belong to no larger group.

use super::expression::{self, number, typed};
use super::line::{ends, notes, notes_mut};
use super::{State, files, input, numbers, print, strings, words};
use crate::code::Math;
use crate::lines::ast::Type::{Number, Text};
use crate::lines::ast::{Expr, Invocation, Name, Operand, Type};
use crate::lines::flaw::Parsed;
use crate::lines::language::{Body, Function, function};
use crate::lines::parse::Parser;
use crate::lines::runtime::{math, text};
use crate::machine::{Builtin, Call, Done, FaultKind, Moment};
use crate::random::Random;

/// The seed of the sequence that a bare RND gives until RANDOMIZE.
const FIXED_SEED: u64 = 1978;

#[rustfmt::skip]
pub(super) const TABLE: &[Function] = &[
    function("ABS", math::ABS, "ABS(x)", "The magnitude of x."),
    function("INT", math::FLOOR, "INT(x)", "The greatest whole number that is not above x."),
    function("FIX", exact(f64::trunc), "FIX(x)", "x without its fraction."),
    function("CINT", exact(numbers::integer), "CINT(x)", "The nearest whole number, from -32768 to 32767."),
    function("CSNG", exact(|x| f64::from(x as f32)), "CSNG(x)", "x rounded to single precision."),
    function("CDBL", exact(|x| x), "CDBL(x)", "x itself."),
    function("SGN", math::SIGN, "SGN(x)", "-1, 0 or 1, as x is negative, zero or positive."),
    function("SQR", math::ROOT, "SQR(x)", "The square root."),
    function("EXP", math::EXP, "EXP(x)", "e to the power x."),
    function("LOG", math::LOG, "LOG(x)", "The natural logarithm."),
    function("LOG10", math::LOG10, "LOG10(x)", "The logarithm to base 10."),
    function("SIN", math::SIN, "SIN(x)", "The sine of x radians."),
    function("COS", math::COS, "COS(x)", "The cosine of x radians."),
    function("TAN", math::TAN, "TAN(x)", "The tangent of x radians."),
    function("ATN", math::ARCTAN, "ATN(x)", "The arctangent, in radians."),
    function("PI", bare(Number, |_| Ok(Expr::Number(std::f64::consts::PI))), "PI", "3.141593, unless the program assigns PI."),
    function("RND", bare(Number, rnd), "RND[(x)]",
        "A random number between 0 and 1. A negative x seeds the sequence. RND(0) repeats the last number if the program also has RND(1)."),
    function("LEN", of(&[Text], Number, text::length), "LEN(s$)", "The number of characters."),
    function("LEFT$", of(&[Text, Number], Text, strings::left), "LEFT$(s$,n)", "The first n characters."),
    function("RIGHT$", of(&[Text, Number], Text, strings::right), "RIGHT$(s$,n)", "The last n characters."),
    function("MID$", special(Text, mid), "MID$(s$,first[,n])", "n characters, or all, from a position on."),
    function("SEG$", of(&[Text, Number, Number], Text, strings::between), "SEG$(s$,first,last)", "The characters between two positions."),
    function("INSTR", special(Number, instr), "INSTR([first,]s$,t$)", "Where t$ first stands in s$, or 0."),
    function("ASC", of(&[Text], Number, strings::code), "ASC(s$)", "The code of the first character."),
    function("CHR$", of(&[Number], Text, strings::character), "CHR$(n)", "The character with the code n."),
    function("STR$", special(Text, str_), "STR$(x)", "x as PRINT shows it, without the blank after it."),
    function("VAL", of(&[Text], Number, strings::value), "VAL(s$)", "The number that s$ starts with, or 0."),
    function("SPACE$", of(&[Number], Text, strings::repeated), "SPACE$(n)", "n blanks."),
    function("STRING$", special(Text, string), "STRING$(n,code | s$)", "One character n times."),
    function("HEX$", of(&[Number], Text, |call| in_radix(call, |bits| format!("{bits:X}"))), "HEX$(n)", "n in hexadecimal."),
    function("OCT$", of(&[Number], Text, |call| in_radix(call, |bits| format!("{bits:o}"))), "OCT$(n)", "n in octal."),
    function("UCASE$", of(&[Text], Text, |call| strings::changed(call, <[u8]>::to_ascii_uppercase)), "UCASE$(s$)", "s$ in capitals."),
    function("LCASE$", of(&[Text], Text, |call| strings::changed(call, <[u8]>::to_ascii_lowercase)), "LCASE$(s$)", "s$ in small letters."),
    function("LTRIM$", of(&[Text], Text, |call| strings::changed(call, |text| text.trim_ascii_start().into())), "LTRIM$(s$)", "s$ without leading blanks."),
    function("RTRIM$", of(&[Text], Text, |call| strings::changed(call, |text| text.trim_ascii_end().into())), "RTRIM$(s$)", "s$ without trailing blanks."),
    function("TAB", of(&[Number], Text, print::tab), "TAB(n)", "In PRINT, moves on until n characters are on the line."),
    function("SPC", of(&[Number], Text, strings::repeated), "SPC(n)", "In PRINT, n blanks."),
    function("SPA", of(&[Number], Text, strings::repeated), "SPA(n)", "The same as SPC."),
    function("LIN", of(&[Number], Text, print::line_feeds), "LIN(n)", "In PRINT, n new lines."),
    function("POS", of(&[Number], Number, print::position), "POS(x)", "How many characters are on the terminal's line."),
    function("EOF", of(&[Number], Number, files::at_end), "EOF(n)", "True if file n has nothing more to read."),
    function("PEEK", of(&[Number], Number, peek), "PEEK(address)", "What POKE has stored at the address, or 0."),
    function("FRE", special(Number, |parser| expression::value(parser).map(|_| Expr::Number(32767.0))), "FRE(x)", "32767, for programs that ask for free memory."),
    function("INKEY$", bare(Text, |_| Ok(Expr::builtin(input::key, Text, []))), "INKEY$", "Waits for a line, and gives its first character."),
    function("TIMER", bare(Number, |_| Ok(Expr::builtin(timer, Number, []))), "TIMER", "The seconds since midnight."),
    function("TIME$", bare(Text, |_| Ok(Expr::builtin(time, Text, []))), "TIME$", "The time, as 15:30:00."),
    function("DATE$", bare(Text, |_| Ok(Expr::builtin(date, Text, []))), "DATE$", "The date, as 12-31-1979."),
];

type Parse = fn(&mut Parser<'_>) -> Parsed<Expr>;

const fn exact(apply: fn(f64) -> f64) -> Body {
    Body::Math(Math { apply, fault: FaultKind::Overflow })
}

const fn of(parameters: &'static [Type], result: Type, run: Builtin) -> Body {
    Body::Builtin { parameters, result, run }
}

const fn special(result: Type, parse: Parse) -> Body {
    Body::Special { result, parse }
}

const fn bare(result: Type, parse: Parse) -> Body {
    Body::Bare { result, parse }
}

/// The function that a text starts with. One that needs no parentheses counts only if `may_be_bare`.
pub(super) fn at(text: &[u8], may_be_bare: bool) -> Option<&'static Function> {
    let table: &'static [Function] = super::LANGUAGE.functions;
    table.iter().find(|function| {
        let name = function.entry.name.as_bytes();
        text.split_at_checked(name.len()).filter(|(start, _)| start.eq_ignore_ascii_case(name)).is_some_and(
            |(_, rest)| {
                let is_apart = || {
                    !rest.first().is_some_and(|&byte| byte.is_ascii_alphanumeric() || b"$%".contains(&byte))
                        || words::starts_with_keyword(&rest.to_ascii_uppercase())
                };
                rest.trim_ascii_start().starts_with(b"(")
                    || (may_be_bare && matches!(function.body, Body::Bare { .. }) && is_apart())
            },
        )
    })
}

/// A call of any function, if one comes next. A name that the program assigns is no function.
pub(super) fn call(parser: &mut Parser<'_>) -> Parsed<Option<Expr>> {
    if notes(parser).assigned.contains(&words::word(&parser.scanner)) {
        return Ok(None);
    }
    let Some(function) = at(parser.scanner.after_blanks(), true) else { return defined_call(parser) };
    parser.eat(function.entry.name);
    if let Body::Bare { parse, .. } = function.body {
        return parse(parser).map(Some);
    }
    parser.expect("(")?;
    let call = match &function.body {
        Body::Instruction(operation) => Expr::Unary(*operation, Box::new(number(parser)?)),
        Body::Math(math) => Expr::Math(math, Box::new(number(parser)?)),
        Body::Special { parse, .. } | Body::Bare { parse, .. } => parse(parser)?,
        Body::Builtin { parameters, result, run } => {
            Expr::builtin(*run, *result, arguments(parser, parameters, parameters.len())?)
        }
    };
    parser.close().map(|()| Some(call))
}

/// Values of these types, of which the first `needed` cannot be left out.
pub(super) fn arguments(parser: &mut Parser<'_>, kinds: &[Type], needed: usize) -> Parsed<Vec<Expr>> {
    let mut values = vec![typed(parser, kinds[0])?];
    while values.len() < needed || (values.len() < kinds.len() && parser.scanner.sees(",")) {
        parser.expect(",")?;
        values.push(typed(parser, kinds[values.len()])?);
    }
    Ok(values)
}

/// `FN name`
pub(super) fn defined_name(parser: &mut Parser<'_>) -> Option<Name> {
    let mut scanner = parser.scanner;
    if !words::word(&scanner).starts_with(b"FN") || !scanner.eat("FN") {
        return None;
    }
    let is_whole = std::mem::replace(&mut notes_mut(parser).takes_whole_words, true);
    let mut ahead = scanner;
    let whole = words::name(parser, &mut ahead).filter(|_| ahead.sees("("));
    notes_mut(parser).takes_whole_words = is_whole;
    let (name, after) =
        whole.map(|name| (name, ahead)).or_else(|| Some((words::name(parser, &mut scanner)?, scanner)))?;
    parser.scanner = after;
    Some(Name { spelling: format!("FN{}", name.spelling), ..name })
}

pub(super) fn defined_call(parser: &mut Parser<'_>) -> Parsed<Option<Expr>> {
    let Some(name) = defined_name(parser) else { return Ok(None) };
    let mut arguments = Vec::new();
    if parser.eat("(") {
        arguments = parser.list(expression::value)?;
        parser.close()?;
    }
    Ok(Some(Expr::Call(name, arguments)))
}

fn mid(parser: &mut Parser<'_>) -> Parsed<Expr> {
    Ok(Expr::builtin(strings::middle, Text, arguments(parser, &[Text, Number, Number], 2)?))
}

fn instr(parser: &mut Parser<'_>) -> Parsed<Expr> {
    let first = expression::value(parser)?;
    parser.expect(",")?;
    let operands = match first.kind() {
        Text => vec![Expr::Number(1.0), first, expression::text(parser)?],
        _ => [vec![first], arguments(parser, &[Text; 2], 2)?].concat(),
    };
    Ok(Expr::builtin(strings::find, Number, operands))
}

fn string(parser: &mut Parser<'_>) -> Parsed<Expr> {
    let length = number(parser)?;
    parser.expect(",")?;
    let model = expression::value(parser)?;
    let code = if model.kind() == Text { Expr::builtin(strings::code, Number, [model]) } else { model };
    Ok(Expr::builtin(strings::repeated, Text, [length, code]))
}

fn str_(parser: &mut Parser<'_>) -> Parsed<Expr> {
    let run: Builtin = |call| call.give_text(&numbers::format(call.value(0), call.operand(1) as u32));
    let value = number(parser)?;
    let precision = Operand::Count(print::precision(&value));
    Ok(Expr::Builtin(Invocation { run, operands: vec![value.into(), precision] }, Text))
}

fn in_radix(call: &mut Call<'_>, write: fn(u32) -> String) -> Done {
    let number = numbers::whole(call, 0)?;
    call.give_text(write(if number < 0 { u32::from(number as u16) } else { number as u32 }).as_bytes())
}

fn rnd(parser: &mut Parser<'_>) -> Parsed<Expr> {
    if !parser.eat("(") {
        return Ok(Expr::builtin(random, Number, []));
    }
    let argument = number(parser)?;
    parser.close()?;
    notes_mut(parser).has_positive_rnd |= argument.constant().is_some_and(|constant| constant > 0.0);
    // DEC's and HP's programs write RND(0) for a new number.
    if argument.constant() == Some(0.0) && notes(parser).has_positive_rnd {
        let last: Builtin = |call| call.give_value(call.runtime.seen_as::<State>().last_random);
        return Ok(Expr::builtin(last, Number, []));
    }
    Ok(Expr::builtin(random, Number, [argument]))
}

/// `([number]) -> number`
fn random(call: &mut Call<'_>) -> Done {
    let (argument, state) = (call.optional_number(0)?, call.runtime.own::<State>());
    let generator = match (&mut state.random, argument) {
        (old, Some(seed)) if seed < 0.0 => old.insert(Random::new(seed.to_bits())),
        (Some(generator), _) => generator,
        (unseeded, Some(_)) => unseeded.insert(Random::new(call.io.seed()?)),
        (unseeded, None) => unseeded.insert(Random::new(FIXED_SEED)),
    };
    let number = generator.next();
    state.last_random = number;
    call.give_value(number)
}

/// `RANDOMIZE [number]`
pub(super) fn randomize(parser: &mut Parser<'_>) -> Parsed<()> {
    let seed = (!ends(parser)).then(|| number(parser)).transpose()?;
    parser.invoke(reseed, seed.map(Operand::Value));
    Ok(())
}

fn reseed(call: &mut Call<'_>) -> Done {
    let seed = call.optional_number(0)?.map_or_else(|| call.io.seed(), |seed| Ok(seed.to_bits()))?;
    call.runtime.own::<State>().random = Some(Random::new(seed));
    Ok(())
}

/// `POKE address, byte`
pub(super) fn poke(parser: &mut Parser<'_>) -> Parsed<()> {
    let store: Builtin = |call| {
        let (address, byte) = (numbers::whole(call, 0)? as u16, strings::byte(call, 1)?);
        if call.runtime.own::<State>().poked.insert(address, byte).is_none() {
            call.memory.lease.grow(8)?;
        }
        Ok(())
    };
    let operands = arguments(parser, &[Number; 2], 2)?;
    parser.invoke(store, operands.into_iter().map(Operand::Value));
    Ok(())
}

fn peek(call: &mut Call<'_>) -> Done {
    let address = numbers::whole(call, 0)? as u16;
    let byte = call.runtime.own::<State>().poked.get(&address).copied();
    call.give_value(byte.unwrap_or(0).into())
}

fn timer(call: &mut Call<'_>) -> Done {
    let moment = call.io.time()?;
    call.give_value(f64::from(moment.milliseconds) / 1000.0)
}

fn time(call: &mut Call<'_>) -> Done {
    let seconds = call.io.time()?.milliseconds / 1000;
    call.give_text(format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60).as_bytes())
}

fn date(call: &mut Call<'_>) -> Done {
    let Moment { year, month, day, .. } = call.io.time()?;
    call.give_text(format!("{month:02}-{day:02}-{year}").as_bytes())
}
