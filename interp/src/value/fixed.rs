//! Exact decimal numbers that fit a machine word. Each operation gives `None` where its result does not.

use std::cmp::Ordering;

use super::Short;
use super::words::{ZEROS, eight_digits, spread_digits};

/// `units` divided by ten to the power `scale`. The scale is at most [`Fixed::MOST_PLACES`], and is no larger than
/// the operations so far have needed, so that whole numbers stay cheap.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Fixed {
    pub units: i64,
    pub scale: u8,
}

/// What a text is as a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parsed {
    Number(Fixed),
    /// A number, but too long for a [`Fixed`].
    Large,
    /// No number.
    Text,
}

/// No scale, nor a sum of two, is more.
const MOST_SHIFT: usize = 2 * Fixed::MOST_PLACES as usize;
/// The tables are padded to a power of two, so that a mask does for a check of the index.
const PADDED: usize = 32;

const POWERS: [i64; PADDED] = {
    let (mut powers, mut index) = ([1; PADDED], 1);
    while index <= MOST_SHIFT {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

#[inline(always)]
fn power(places: u8) -> i64 {
    POWERS[usize::from(places) % PADDED]
}

/// For each power of ten but the first, what to multiply by and how far to shift the high word, to divide by it.
const RECIPROCALS: [(u64, u32); PADDED] = {
    let (mut reciprocals, mut index) = ([(0, 0); PADDED], 1);
    while index <= MOST_SHIFT {
        let shift = POWERS[index].ilog2();
        reciprocals[index] = ((1_u128 << (64 + shift)).div_ceil(POWERS[index] as u128) as u64, shift);
        index += 1;
    }
    reciprocals
};

/// Divides by a power of ten, toward zero.
#[inline(always)]
fn shifted_down(units: i64, places: u8) -> i64 {
    if places == 0 {
        return units;
    }
    let (factor, shift) = RECIPROCALS[usize::from(places) % PADDED];
    let size = (((u128::from(units.unsigned_abs()) * u128::from(factor)) >> 64) as u64 >> shift) as i64;
    if units < 0 { -size } else { size }
}

impl Fixed {
    pub const MOST_PLACES: u8 = 9;

    #[inline]
    pub const fn whole(units: i64) -> Self {
        Self { units, scale: 0 }
    }

    /// `[sign] digits [. digits]`, with at least one digit, cut to `precision` places. The empty text is 0.
    #[inline]
    pub fn parse(text: &[u8], precision: u8) -> Parsed {
        match text {
            [b'0'..=b'9', ..] if text.len() <= 8 => eight_digits(text)
                .map_or_else(|| Self::parse_any(text, precision), |units| Parsed::Number(Self::whole(units))),
            [b':'..=u8::MAX, ..] => Parsed::Text,
            _ => Self::parse_any(text, precision),
        }
    }

    fn parse_any(text: &[u8], precision: u8) -> Parsed {
        let digits = text.strip_prefix(b"-").or_else(|| text.strip_prefix(b"+")).unwrap_or(text);
        let (mut units, mut scale, mut has_point) = (Some(0_i64), 0, false);
        for &byte in digits {
            match byte {
                b'0'..=b'9' if has_point && scale >= precision => {}
                b'0'..=b'9' => {
                    units = units.and_then(|units| units.checked_mul(10)?.checked_add(i64::from(byte - b'0')));
                    scale += u8::from(has_point);
                }
                b'.' if !has_point => has_point = true,
                _ => return Parsed::Text,
            }
        }
        match units {
            _ if digits.len() == usize::from(has_point) && !text.is_empty() => Parsed::Text,
            Some(units) => {
                Parsed::Number(Self { units: if text.first() == Some(&b'-') { -units } else { units }, scale })
            }
            None => Parsed::Large,
        }
    }

    /// Cut toward zero to so many places.
    #[inline(always)]
    pub fn cut_to(self, places: u8) -> Self {
        if self.scale <= places {
            self
        } else {
            Self { units: shifted_down(self.units, self.scale - places), scale: places }
        }
    }

    #[inline(always)]
    pub fn trunc(self) -> i64 {
        shifted_down(self.units, self.scale)
    }

    /// The units of both at one scale, and that scale.
    #[inline(always)]
    pub(crate) fn aligned(self, other: Self) -> Option<(i64, i64, u8)> {
        let raised = |number: Self, scale: u8| number.units.checked_mul(power(scale - number.scale));
        if self.scale == other.scale {
            Some((self.units, other.units, self.scale))
        } else if self.scale < other.scale {
            Some((raised(self, other.scale)?, other.units, other.scale))
        } else {
            Some((self.units, raised(other, self.scale)?, self.scale))
        }
    }

    #[inline(always)]
    pub fn checked_add(self, other: Self) -> Option<Self> {
        let (a, b, scale) = self.aligned(other)?;
        Some(Self { units: a.checked_add(b)?, scale })
    }

    #[inline(always)]
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        let (a, b, scale) = self.aligned(other)?;
        Some(Self { units: a.checked_sub(b)?, scale })
    }

    /// The product, cut to `precision` places.
    #[inline(always)]
    pub fn checked_mul(self, other: Self, precision: u8) -> Option<Self> {
        Some(Self { units: self.units.checked_mul(other.units)?, scale: self.scale + other.scale }.cut_to(precision))
    }

    /// The quotient, cut to `precision` places. `None` for a divisor of zero too.
    #[inline(always)]
    pub fn checked_div(self, other: Self, precision: u8) -> Option<Self> {
        let (a, b, _) = self.aligned(other)?;
        Some(Self { units: a.checked_mul(power(precision))?.checked_div(b)?, scale: precision })
    }

    /// The remainder, with the dividend's sign. `None` for a divisor of zero too.
    #[inline(always)]
    pub fn checked_rem(self, other: Self) -> Option<Self> {
        let (a, b, scale) = self.aligned(other)?;
        Some(Self { units: a.checked_rem(b)?, scale })
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Ordering {
        if self.scale == other.scale {
            return self.units.cmp(&other.units);
        }
        let wide = |number: Self, other: Self| i128::from(number.units) * i128::from(power(other.scale));
        wide(self, other).cmp(&wide(other, self))
    }

    /// With no padding, no trailing zeros, no needless point, and a 0 before a leading point.
    pub(super) fn spelled(self) -> Short {
        let (mut rest, mut scale) = (self.units.unsigned_abs(), self.scale);
        while scale > 0 && rest % 10 == 0 {
            (rest, scale) = (rest / 10, scale - 1);
        }
        if let (0, Ok(small @ 1..100_000_000)) = (scale, u32::try_from(rest))
            && self.units > 0
        {
            let digits = spread_digits(small);
            let zeros = digits.trailing_zeros() as usize / 8;
            return Short::of_word((digits | ZEROS) >> (8 * zeros), 8 - zeros);
        }
        let (mut bytes, mut start) = ([0; 22], 22);
        let mut put = |byte| {
            start -= 1;
            bytes[start] = byte;
        };
        for place in 0.. {
            if place == scale && scale > 0 {
                put(b'.');
            }
            put(b'0' + (rest % 10) as u8);
            rest /= 10;
            if rest == 0 && place >= scale {
                break;
            }
        }
        if self.units < 0 {
            put(b'-');
        }
        Short::of(&bytes[start..]).expect("a sign, a point and 19 digits are short")
    }

    /// Appends the number's text.
    pub fn write(self, text: &mut Vec<u8>) {
        text.extend_from_slice(&self.spelled());
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::{Fixed, shifted_down};

    fn units() -> impl Strategy<Value = i64> {
        let near_power =
            (0..19_u32, -2..3_i64, 1..10_i64).prop_map(|(places, by, first)| 10_i64.pow(places) * first + by);
        prop_oneof![(any::<i64>(), 0..64).prop_map(|(bits, by)| bits >> by), near_power, Just(i64::MIN), Just(i64::MAX)]
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn multiplying_by_a_reciprocal_divides(units in units(), places in 0..=18_u8) {
            prop_assert_eq!(shifted_down(units, places), units / 10_i64.pow(places.into()));
        }

        #[test]
        fn digits_are_spelled_and_read_by_the_word_as_one_by_one(units in units(), text in "[0-9]{0,9}(?s:.?)[0-9]{0,2}") {
            prop_assert_eq!(Fixed::whole(units).spelled().to_vec(), units.to_string().into_bytes());
            prop_assert_eq!(Fixed::parse(text.as_bytes(), 4), Fixed::parse_any(text.as_bytes(), 4));
        }
    }
}
