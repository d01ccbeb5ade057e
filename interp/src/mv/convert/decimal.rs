//! Decimal numbers as their digits, so that scaling and rounding are exact at any size.

use std::cmp::Ordering;

/// A numeric string, taken apart.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Decimal<'a> {
    pub negative: bool,
    whole: &'a [u8],
    fraction: &'a [u8],
}

impl<'a> Decimal<'a> {
    /// An optional sign, then digits with at most one point.
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        let negative = text.first() == Some(&b'-');
        let text = if negative { &text[1..] } else { text.strip_prefix(b"+").unwrap_or(text) };
        let (whole, rest) = split_digits(text);
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix(b".")? };
        let valid = fraction.iter().all(u8::is_ascii_digit) && whole.len() + fraction.len() > 0;
        valid.then_some(Self { negative, whole, fraction })
    }

    /// The digits after the point, as they were written.
    pub fn places(&self) -> usize {
        self.fraction.len()
    }

    /// The whole part, if it fits.
    pub fn truncated(&self) -> Option<i64> {
        let size = if self.whole.is_empty() { 0 } else { i64::try_from(value_of(self.whole)?).ok()? };
        Some(if self.negative { -size } else { size })
    }

    /// Writes the size of the number times 10^`power`, rounded half up, with no leading zeros: zero writes nothing.
    pub fn write_rounded(&self, power: isize, out: &mut Vec<u8>) {
        let start = out.len();
        let Some(kept) = self.whole.len().checked_add_signed(power) else { return };
        let mut digits = self.whole.iter().chain(self.fraction).copied().chain(std::iter::repeat(b'0'));
        out.extend(digits.by_ref().take(kept).skip_while(|&digit| digit == b'0'));
        if digits.next() >= Some(b'5') {
            let raised = out[start..].iter().rposition(|&digit| digit != b'9').map(|index| start + index);
            out[raised.map_or(start, |index| index + 1)..].fill(b'0');
            match raised {
                Some(index) => out[index] += 1,
                None => out.insert(start, b'1'),
            }
        }
    }

    /// Writes the number times 10^`power` as BASIC prints it, rounded to at most `places` decimals.
    pub fn write_scaled(&self, power: isize, places: usize, out: &mut Vec<u8>) {
        let start = out.len();
        self.write_rounded(power + places as isize, out);
        let length = out.len() - start;
        if length == 0 {
            return out.push(b'0');
        }
        if places > 0 {
            out.splice(start..start, std::iter::repeat_n(b'0', (places + 1).saturating_sub(length)));
            let point = out.len() - places;
            if let Some(last) = out[point..].iter().rposition(|&digit| digit != b'0') {
                out.truncate(point + last + 1);
                out.insert(point, b'.');
            } else {
                out.truncate(point);
            }
        }
        if self.negative {
            out.insert(start, b'-');
        }
    }

    /// Compares by value.
    pub fn compare(&self, other: &Self) -> Ordering {
        let (own, others) = (self.size(), other.size());
        match (self.negative, other.negative) {
            _ if self.is_zero() && other.is_zero() => Ordering::Equal,
            (false, false) => own.cmp(&others),
            (true, true) => others.cmp(&own),
            (own, others) => others.cmp(&own),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.whole.iter().chain(self.fraction).all(|&digit| digit == b'0')
    }

    /// A key that sorts by size: the count of whole digits, those digits, and the fraction, with no idle zeros.
    pub fn size(&self) -> (usize, &[u8], &[u8]) {
        let whole = &self.whole[self.whole.iter().take_while(|&&digit| digit == b'0').count()..];
        let places = self.fraction.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1);
        (whole.len(), whole, &self.fraction[..places])
    }
}

/// The digits that `text` starts with, and the rest.
pub(crate) fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// The value of one or more digits and nothing else, if it fits.
pub(crate) fn value_of(digits: &[u8]) -> Option<usize> {
    let add = |sum: usize, digit: &u8| sum.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)? as usize);
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

/// The value of two digits.
#[inline]
pub(super) fn pair_value(tens: u8, units: u8) -> Option<u32> {
    Some(char::from(tens).to_digit(10)? * 10 + char::from(units).to_digit(10)?)
}

/// Writes a whole number.
pub(crate) fn write_whole(number: i64, out: &mut Vec<u8>) {
    if number < 0 {
        out.push(b'-');
    }
    let (mut digits, mut first, mut rest) = ([0; 20], 20, number.unsigned_abs());
    loop {
        first -= 1;
        digits[first] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            return out.extend_from_slice(&digits[first..]);
        }
    }
}

/// The last two digits of a number.
#[inline]
pub(super) fn two_digits(number: u32) -> [u8; 2] {
    const PAIRS: [[u8; 2]; 100] = {
        let (mut pairs, mut number) = ([[0; 2]; 100], 0);
        while number < 100 {
            pairs[number as usize] = [b'0' + number / 10, b'0' + number % 10];
            number += 1;
        }
        pairs
    };
    PAIRS[number as usize % 100]
}
