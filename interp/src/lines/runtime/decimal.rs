//! A number as decimal digits, for printing.

use std::io::Write;

/// The most digits that a double needs.
const MOST_DIGITS: usize = 17;

/// A magnitude as `0.digits` times ten to the power `point`. Zero has no digits.
///
/// The digits are the fewest that identify the double, and rounding works on them, so 2.675 rounds up as it is
/// written, although the nearest double is just below it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Decimal {
    /// In ASCII: `count` digits with no zero at either end, and then zeros.
    digits: [u8; MOST_DIGITS],
    count: usize,
    /// How many digits come before the point. Negative when zeros follow the point.
    pub point: i32,
}

/// A blank or a minus, with room for the rest of a printed number.
pub(crate) fn signed(number: f64) -> Vec<u8> {
    let mut text = Vec::with_capacity(32);
    text.push(if number < 0.0 { b'-' } else { b' ' });
    text
}

impl Decimal {
    const ZERO: Self = Self { digits: [b'0'; _], count: 0, point: 0 };

    pub(crate) fn new(number: f64) -> Self {
        Self::of_few_places(number.abs()).unwrap_or_else(|| Self::of_any(number.abs()))
    }

    /// The double itself rounded to so many digits, at most 14, with ties to even.
    pub(crate) fn nearest_even(number: f64, count: i32) -> Self {
        let shortest = Self::new(number);
        // Unless these digits are half way, the double lies on their side.
        if shortest.count() == count + 1 && shortest.digit(count) == b'5' {
            Self::of_scientific(format_args!("{:.*e}", count as usize - 1, number.abs()))
        } else {
            shortest.with_digits(count)
        }
    }

    /// No two decimals of up to 15 digits have the same double, so one that gives this double back is its shortest.
    fn of_few_places(size: f64) -> Option<Self> {
        const PLACES: i32 = 4;
        const SCALE: f64 = 1e4;
        let mut units =
            (size < 1e11).then_some((size * SCALE + 0.5) as i64).filter(|&units| units as f64 / SCALE == size)?;
        let count = units.checked_ilog10().map_or(0, |power| power as usize + 1);
        let mut decimal = Self { count, point: count as i32 - PLACES, ..Self::ZERO };
        for digit in decimal.digits[..count].iter_mut().rev() {
            *digit += (units % 10) as u8;
            units /= 10;
        }
        Some(decimal.trimmed())
    }

    fn of_any(size: f64) -> Self {
        Self::of_scientific(format_args!("{size:e}"))
    }

    fn of_scientific(spelling: std::fmt::Arguments<'_>) -> Self {
        let (mut text, mut decimal) = ([b' '; 32], Self::ZERO);
        (&mut text[..]).write_fmt(spelling).expect("a double is spelled in fewer bytes");
        let mut parts = text.trim_ascii_end().split(|&byte| byte == b'e');
        for &digit in parts.next().unwrap_or_default().iter().filter(|byte| byte.is_ascii_digit()) {
            decimal.digits[decimal.count] = digit;
            decimal.count += 1;
        }
        decimal.point = parts.next().and_then(|exponent| str::from_utf8(exponent).ok()?.parse().ok()).unwrap_or(0) + 1;
        decimal.trimmed()
    }

    fn trimmed(mut self) -> Self {
        self.count = self.digits[..self.count].iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1);
        if self.is_zero() { Self::ZERO } else { self }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.count == 0
    }

    /// How many significant digits it has.
    pub(crate) fn count(&self) -> i32 {
        self.count as i32
    }

    /// Rounded, halves away from zero, to so many significant digits.
    pub(crate) fn with_digits(mut self, count: i32) -> Self {
        let Ok(mut kept) = usize::try_from(count) else { return Self::ZERO };
        if kept >= self.count {
            return self;
        }
        if self.digits[kept] >= b'5' {
            match self.digits[..kept].iter().rposition(|&digit| digit != b'9') {
                Some(last) => (self.digits[last], kept) = (self.digits[last] + 1, last + 1),
                None => (self.digits[0], kept, self.point) = (b'1', 1, self.point + 1),
            }
        }
        self.digits[kept..].fill(b'0');
        Self { count: kept, ..self }.trimmed()
    }

    /// Rounded, halves away from zero, to so many places after the point.
    pub(crate) fn with_places(self, places: i32) -> Self {
        let count = self.point + places;
        self.with_digits(count)
    }

    /// The significant digit at `index`, from 0. There are zeros on both sides without end.
    fn digit(&self, index: i32) -> u8 {
        usize::try_from(index).ok().and_then(|index| self.digits.get(index)).copied().unwrap_or(b'0')
    }

    /// Appends the digits at these indexes.
    pub(crate) fn write(&self, indexes: std::ops::Range<i32>, text: &mut Vec<u8>) {
        text.extend(indexes.map(|index| self.digit(index)));
    }

    /// The power of ten when one digit stands before the point.
    pub(crate) fn exponent(&self) -> i32 {
        if self.is_zero() { 0 } else { self.point - 1 }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::Decimal;

    proptest! {
        #![proptest_config(Config { cases: 5000, rng_seed: RngSeed::Fixed(754), failure_persistence: None, ..Config::default() })]

        #[test]
        fn few_places_give_the_shortest_digits(units: u64, shift in 0..64, places in 0..7) {
            let size = (units >> shift) as f64 / 10_f64.powi(places);
            for size in [size, size.next_up(), f64::from_bits(units >> 1)] {
                prop_assert_eq!(Decimal::new(size), Decimal::of_any(size));
            }
        }

        #[test]
        fn ties_go_as_the_standard_formatter_has_them(digits in "[0459]{1,9}", places in -5..12) {
            let size = digits.parse::<f64>().unwrap() / 10_f64.powi(places);
            for size in [size, size.next_up()].into_iter().filter(|size| size.is_normal()) {
                prop_assert_eq!(Decimal::nearest_even(size, 6), Decimal::of_scientific(format_args!("{size:.5e}")));
            }
        }

        #[test]
        fn rounding_agrees_with_whole_arithmetic(digits in "[0459]{1,8}", dropped in 0..10_u32) {
            let (whole, unit): (u64, _) = (digits.parse().unwrap(), 10_u64.pow(dropped));
            let rounded = Decimal::new(((whole + unit / 2) / unit * unit) as f64);
            prop_assert_eq!(Decimal::new(whole as f64).with_places(-(dropped as i32)), rounded);
        }
    }
}
