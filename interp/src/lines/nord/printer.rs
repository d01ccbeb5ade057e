//! Laying out lines of print, and the printed form of a number.

use crate::lines::runtime::decimal::{self, Decimal};

/// The margin of a device until MARGIN changes it.
pub(super) const STANDARD_MARGIN: usize = 75;
const ZONE: usize = 15;
const DIGITS: i32 = 6;

/// The print head of one device, and what it has printed that has not yet been taken away.
#[derive(Debug)]
pub(super) struct Printer {
    pub text: Vec<u8>,
    pub column: usize,
    pub margin: usize,
}

impl Printer {
    pub(super) fn new(margin: usize) -> Self {
        Self { text: Vec::new(), column: 0, margin }
    }

    pub(super) fn end_line(&mut self) {
        self.text.push(b'\n');
        self.column = 0;
    }

    pub(super) fn fresh_line(&mut self) {
        if self.column > 0 {
            self.end_line();
        }
    }

    /// Prints text, which goes on in a new line at the margin.
    pub(super) fn text(&mut self, text: &[u8]) {
        for &byte in text {
            // Neither a control character nor the tail of a UTF-8 sequence takes a column.
            if byte >= b' ' && !(0x7F..0xC0).contains(&byte) {
                if self.column >= self.margin {
                    self.end_line();
                }
                self.column += 1;
            } else if byte == b'\n' || byte == b'\r' {
                self.column = 0;
            }
            self.text.push(byte);
        }
    }

    /// Prints text whole, wherever the margin is.
    pub(super) fn unbroken(&mut self, text: &[u8]) {
        let margin = std::mem::replace(&mut self.margin, usize::MAX);
        self.text(text);
        self.margin = margin;
    }

    /// Prints a number between its blanks, in a new line if it does not fit in this one.
    pub(super) fn number(&mut self, number: f64) {
        let text = signed(number);
        if self.column + text.len() > self.margin {
            self.fresh_line();
        }
        self.text(&text);
        if self.column < self.margin {
            self.text(b" ");
        }
    }

    pub(super) fn next_zone(&mut self) {
        match (self.column / ZONE + 1) * ZONE {
            start if start < self.margin => self.tab(start),
            _ => self.end_line(),
        }
    }

    /// Spaces up to a column, unless it has been passed.
    pub(super) fn tab(&mut self, column: usize) {
        self.text.resize(self.text.len() + column.saturating_sub(self.column), b' ');
        self.column = self.column.max(column);
    }
}

/// A number in six digits, with no blanks around it.
pub(super) fn format(number: f64) -> String {
    String::from_utf8_lossy(signed(number).trim_ascii_start()).into()
}

/// A blank or a minus, and the number in six digits.
fn signed(number: f64) -> Vec<u8> {
    let (rounded, mut text) = (Decimal::nearest_even(number, DIGITS), decimal::signed(number));
    let is_plain = rounded.point <= DIGITS && (rounded.point > 0 || rounded.count() - rounded.point < DIGITS);
    let point = if is_plain { rounded.point } else { 1 };
    // With no whole part, this is a zero.
    rounded.write((point - 1).min(0)..point, &mut text);
    if rounded.count() > point {
        text.push(b'.');
        rounded.write(point..rounded.count(), &mut text);
    }
    if !is_plain {
        text.extend(format!("E{:+03}", rounded.exponent()).bytes());
    }
    text
}
