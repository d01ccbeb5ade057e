//! Reading and writing numbers, and the operations on whole ones.

use super::messages;
use crate::code::Math;
use crate::lines::runtime::decimal::{self, Decimal};
use crate::lines::scan::Scanner;
use crate::machine::{Call, Done, Fault, FaultKind};

/// The significant digits that are shown of a number, and of one that comes from a `#` variable.
pub(super) const SINGLE: u32 = 7;
pub(super) const DOUBLE: u32 = 16;

pub(super) static INTEGER: Math = Math { apply: integer, fault: FaultKind::Own(messages::OVERFLOW) };

/// The nearest 16-bit integer, or no number at all.
pub(super) fn integer(number: f64) -> f64 {
    Some(number.round()).filter(|whole| (-32768.0..=32767.0).contains(whole)).unwrap_or(f64::NAN)
}

/// An unsigned numeral, or `&H` or `&O` and digits, if one comes next. A point alone is zero.
pub(super) fn scan(scanner: &mut Scanner<'_>) -> Option<f64> {
    if let Some((_, radix)) = [("&H", 16), ("&O", 8)].into_iter().find(|(prefix, _)| scanner.eat(prefix)) {
        let count = scanner.rest().iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count();
        let bits = u16::from_str_radix(&String::from_utf8_lossy(scanner.take_raw(count)), radix).ok()?;
        return Some(f64::from(bits as i16));
    }
    scanner.numeral().map(|(value, _)| value).or_else(|| scanner.eat(".").then_some(0.0))
}

/// The number that a text starts with, or 0, and whether that is all of the text.
pub(super) fn leading(text: &[u8]) -> (f64, bool) {
    let mut scanner = Scanner::new(text);
    let is_negative = scanner.take_if(|byte| b"+-".contains(byte)) == Some(b'-');
    let value = scan(&mut scanner).unwrap_or(0.0);
    (if is_negative { -value } else { value }, scanner.at_end())
}

/// A blank or a minus, and the digits. There is an exponent only if the number would need more digits without.
pub(super) fn format(number: f64, precision: u32) -> Vec<u8> {
    let precision = precision as i32;
    let decimal = Decimal::new(number).with_digits(precision);
    let count = decimal.count();
    let is_plain = decimal.point <= precision && count - decimal.point <= precision;
    let point = if is_plain && count > 0 { decimal.point } else { 1 };
    let mut text = decimal::signed(number);
    decimal.write(0..point, &mut text);
    if count > point {
        text.push(b'.');
        decimal.write(point..count, &mut text);
    }
    if !is_plain {
        text.extend(format!("E{:+03}", decimal.exponent()).bytes());
    }
    text
}

/// An operand, rounded to 32 bits.
pub(super) fn whole(call: &Call<'_>, position: usize) -> Result<i32, Fault> {
    let number = call.value(position).round();
    i32::try_from(number as i64)
        .map_err(|_| Fault::own(messages::OVERFLOW, format!("{number} is too large for an integer")))
}

/// `(number, number) -> number`
pub(super) fn bitwise(call: &mut Call<'_>, operation: fn(i32, i32) -> i32) -> Done {
    call.give_value(operation(whole(call, 0)?, whole(call, 1)?).into())
}

/// `(number) -> number`
pub(super) fn complement(call: &mut Call<'_>) -> Done {
    call.give_value((!whole(call, 0)?).into())
}

/// `(number, number) -> number`
pub(super) fn quotient(call: &mut Call<'_>) -> Done {
    call.give_value(call.rules().divide(call.value(0).round(), call.value(1).round())?.trunc())
}

/// `(number, number) -> number`
pub(super) fn remainder(call: &mut Call<'_>) -> Done {
    let (a, b) = (call.value(0).round(), call.value(1).round());
    call.rules().divide(a, b)?;
    call.give_value(a % b)
}
