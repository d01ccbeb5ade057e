//! Numbers as UBASIC prints and reads them.

use crate::lines::runtime::decimal::{self, Decimal};
use crate::lines::scan::signed_numeral;

/// The significant digits of a number.
pub(super) const DIGITS: i32 = 8;

/// A number that is whole to this many digits is whole. What lies beyond is the noise of a double's rounding.
const TRUSTED_DIGITS: i32 = 14;

/// The powers of ten that are printed with no exponent.
const PLAIN_EXPONENTS: std::ops::Range<i32> = -5..DIGITS;

/// A number as PRINT shows it: a blank or a minus and its digits, without the blank that follows.
pub(super) fn format(number: f64) -> Vec<u8> {
    let number = if number.is_normal() { number } else { 0.0 };
    let exact = Decimal::new(number).with_digits(TRUSTED_DIGITS);
    let is_whole = exact.count() <= exact.point;
    let rounded = exact.with_digits(DIGITS);
    let mut text = decimal::signed(number);
    let exponent = rounded.exponent();
    if !PLAIN_EXPONENTS.contains(&exponent) {
        rounded.write(0..1, &mut text);
        text.push(b'.');
        rounded.write(1..2, &mut text);
        write_tail(&rounded, 2, &mut text);
        text.extend(format!("E{exponent:+}").bytes());
    } else if is_whole {
        rounded.write(0..rounded.point.max(1), &mut text);
    } else {
        rounded.write(0..rounded.point, &mut text);
        text.push(b'.');
        write_tail(&rounded, rounded.point, &mut text);
    }
    text
}

/// Appends the digits from index `from` to the last that is not zero.
fn write_tail(number: &Decimal, from: i32, text: &mut Vec<u8>) {
    number.write(from..number.count(), text);
}

/// The value of a text that is one signed constant and nothing else. `%` may stand for the exponent `E-2`.
pub(super) fn parse(text: &[u8]) -> Option<f64> {
    match text.trim_ascii_end().strip_suffix(b"%") {
        Some(percentage) => signed_numeral(&[percentage, b"E-2"].concat()),
        None => signed_numeral(text),
    }
}

/// DIG: the decimal mantissa, from 1 to below 10 in size.
pub(super) fn mantissa(number: f64) -> f64 {
    let rounded = Decimal::new(number).with_digits(DIGITS);
    let mut text = Vec::new();
    rounded.write(0..DIGITS, &mut text);
    let whole = text.iter().fold(0.0, |whole, digit| whole * 10.0 + f64::from(digit - b'0'));
    (whole / 10f64.powi(DIGITS - 1)).copysign(number)
}

/// XPT: the power of ten that goes with the mantissa.
pub(super) fn exponent(number: f64) -> f64 {
    f64::from(Decimal::new(number).with_digits(DIGITS).exponent())
}
