//! LOCATE.

use std::cmp::Ordering;

use memchr::memmem;

use super::finder::{Finder, depth};
use super::scan::{Level, split};
use crate::machine::{Call, Done};
use crate::mv::ast::{Expr, Operand, Place};
use crate::mv::math::Digits;
use crate::mv::parse::{Parsed, Parser, Required};
use crate::value::words::eight_digits;
use crate::value::{Cursor, Variant};

/// The order that a list is said to be in.
#[derive(Debug, Clone, Copy)]
pub(super) struct Order {
    is_descending: bool,
    is_right_justified: bool,
}

/// What a LOCATE looks for, and in which list.
struct Search {
    wanted: Expr,
    array: Expr,
    positions: Vec<Expr>,
    start: Option<Expr>,
    order: Option<Expr>,
    result: Place,
}

pub(super) fn statement(parser: &mut Parser<'_>) -> Parsed<()> {
    // The other form may start with a parenthesis too.
    let search = match parser.attempt(in_words) {
        Some(search) => search,
        None if parser.sees("(") => in_parentheses(parser)?,
        None => in_words(parser)?,
    };
    let Search { wanted, array, mut positions, start, order, result } = search;
    if positions.len() > 2 {
        return Err(parser.syntax_error("LOCATE takes an attribute and a value number at most"));
    }
    positions.resize(2, Expr::whole(0));
    let options = [start.unwrap_or(Expr::whole(1)), order.unwrap_or(Expr::Text(Vec::new()))];
    let values = [wanted, array].into_iter().chain(positions).chain(options).map(Operand::Value);
    parser.then_else(Expr::builtin(locate, values.chain([Operand::Target(result)])), Required::Either)
}

/// `( wanted , array [, attribute [, value]] ; result [; order] )`
fn in_parentheses(parser: &mut Parser<'_>) -> Parsed<Search> {
    parser.expect("(")?;
    let wanted = parser.expression()?;
    parser.expect(",")?;
    let mut positions = parser.list(Parser::expression)?;
    let array = positions.remove(0);
    parser.expect(";")?;
    let result = parser.place()?;
    let order = parser.eat(";").then(|| parser.expression()).transpose()?;
    parser.expect(")")?;
    Ok(Search { wanted, array, positions, start: None, order, result })
}

/// `wanted IN array [< attribute [, value] >] [, start] [BY order] SETTING result`
fn in_words(parser: &mut Parser<'_>) -> Parsed<Search> {
    let wanted = parser.expression()?;
    parser.expect("IN")?;
    let (array, positions) = (parser.primary()?, parser.positions()?);
    let start = parser.eat(",").then(|| parser.expression()).transpose()?;
    let order = parser.eat("BY").then(|| parser.expression()).transpose()?;
    parser.expect("SETTING")?;
    Ok(Search { wanted, array, positions, start, order, result: parser.place()? })
}

/// `(wanted, array, attribute, value, start, order, Target position) -> whether it is there`
fn locate(call: &mut Call<'_>) -> Done {
    [0, 1, 5].into_iter().try_for_each(|position| call.check(position))?;
    let (path, start) = ([call.whole(2)?, call.whole(3)?, 0], call.whole(4)?.max(1) as usize);
    let (wanted, array, order) = (call.string(0)?, call.string(1)?, Order::of(&call.string(5)?));
    let mut finder = Finder::new(call.variant(1), &array);
    let list = &array[finder.part(path)];
    let found = search(&wanted, list, Level::NESTED[depth(path)].mark, start, order);
    let (Ok(position) | Err(position)) = found;
    call.spend((finder.scanned + list.len() + wanted.len()) / 16 + if order.is_some() { position } else { 0 });
    call.set(6, Variant::whole(position as i64));
    call.give_truth(found.is_ok())
}

/// The position of an element, or else that at which it belongs. An empty list has no elements.
pub(super) fn search(wanted: &[u8], list: &[u8], mark: u8, start: usize, order: Option<Order>) -> Result<usize, usize> {
    if list.is_empty() {
        return Err(1);
    }
    let level = Level::flat(mark);
    let first = level.seek(list, Cursor::START, start);
    if first.end.is_some() {
        return Err(first.cursor.field + 1);
    }
    let list = &list[first.cursor.offset..];
    if order.is_none() && !wanted.is_empty() && !wanted.contains(&mark) {
        // Most elements need not be looked at: search for the bytes, and count the marks afterwards.
        let position = |end| level.seek(&list[..end], Cursor { field: start, offset: 0 }, usize::MAX).cursor.field;
        let is_edge = |byte: Option<&u8>| byte.is_none_or(|&byte| byte == mark);
        let is_whole = |&at: &usize| is_edge(list[..at].last()) && is_edge(list.get(at + wanted.len()));
        return memmem::find_iter(list, wanted).find(is_whole).map(position).ok_or_else(|| position(list.len()) + 1);
    }
    let (number, mut position) = (Digits::parse(wanted), start);
    let by_value = order.filter(|order| order.is_right_justified).zip(counting_number(wanted));
    for element in split(list, mark) {
        let (is_equal, is_past) = match by_value.zip(by_value.and_then(|_| counting_number(element))) {
            Some(((order, wanted), element)) => (element == wanted, (element < wanted) == order.is_descending),
            None => (element == wanted, order.is_some_and(|order| order.is_past(element, wanted, number))),
        };
        if is_equal {
            return Ok(position);
        } else if is_past {
            break;
        }
        position += 1;
    }
    Err(position)
}

/// The value of a few digits with no zero in front. Two such are equal only if they are spelled alike.
#[inline(always)]
fn counting_number(text: &[u8]) -> Option<i64> {
    if matches!(text, [b'1'..=b'9', ..] if text.len() <= 8) { eight_digits(text) } else { None }
}

impl Order {
    pub(super) fn of(code: &[u8]) -> Option<Self> {
        let first = *code.first().filter(|first| b"AD".contains(first))?;
        Some(Self { is_descending: first == b'D', is_right_justified: code.get(1) == Some(&b'R') })
    }

    /// Whether an element comes after what is wanted, which is `number` if it is numeric.
    #[inline]
    fn is_past(self, element: &[u8], wanted: &[u8], number: Option<Digits<'_>>) -> bool {
        let ordering = if self.is_right_justified {
            let by_value = number.and_then(|number| Some(Digits::parse(element)?.cmp(&number)));
            by_value.unwrap_or_else(|| compare_right_justified(element, wanted))
        } else {
            element.cmp(wanted)
        };
        ordering == if self.is_descending { Ordering::Less } else { Ordering::Greater }
    }
}

/// Compares as if blanks had been put in front of the shorter.
fn compare_right_justified(a: &[u8], b: &[u8]) -> Ordering {
    /// No more of the longer is compared with the padding, so that a search stays linear.
    const MOST_PADDING: usize = 256;
    if a.len() < b.len() {
        return compare_right_justified(b, a).reverse();
    }
    let (head, tail) = a.split_at(a.len() - b.len());
    head.iter().take(MOST_PADDING).find(|&&byte| byte != b' ').map_or_else(|| tail.cmp(b), |byte| byte.cmp(&b' '))
}
