//! Numbers as PRINT shows them.

use crate::lines::runtime::decimal::{self, Decimal};

/// Whole numbers below this show all their digits and no point.
const PLAIN_BELOW: f64 = 1e9;

/// `number` to so many significant digits, after a blank or a minus.
pub(super) fn format(number: f64, digits: i32) -> Vec<u8> {
    let mut text = decimal::signed(number);
    if number.fract() == 0.0 && number.abs() < PLAIN_BELOW {
        text.extend((number.abs() as u32).to_string().bytes());
        return text;
    }
    let decimal = Decimal::new(number).with_digits(digits);
    if (0..=digits).contains(&decimal.point) {
        decimal.write(0..decimal.point, &mut text);
        text.push(b'.');
        decimal.write(decimal.point..digits, &mut text);
    } else {
        write_scientific(&decimal, digits, &mut text);
    }
    text
}

/// Appends a form such as `3.33333E-02`.
pub(super) fn write_scientific(decimal: &Decimal, digits: i32, text: &mut Vec<u8>) {
    decimal.write(0..1, text);
    text.push(b'.');
    decimal.write(1..digits, text);
    text.extend(format!("E{:+03}", decimal.exponent()).bytes());
}
