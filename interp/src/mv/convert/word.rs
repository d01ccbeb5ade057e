//! Numbers that fit a machine word. These give what [`Decimal`](super::Decimal) gives, without its strings of digits.

use crate::value::Fixed;

/// The number that a short numeric string spells, with as many places as it is written with.
#[inline]
pub(super) fn parse(text: &[u8]) -> Option<Fixed> {
    const MOST_DIGITS: usize = 18;
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1, digits),
        digits => (1, digits),
    };
    if digits.len() > MOST_DIGITS {
        return None;
    }
    let (mut size, mut places) = (0, None);
    for (index, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => size = size * 10 + i64::from(byte - b'0'),
            b'.' if places.is_none() => places = Some((digits.len() - index - 1) as u8),
            _ => return None,
        }
    }
    let scale = places.unwrap_or(0);
    (digits.len() > usize::from(places.is_some()) && scale <= Fixed::MOST_PLACES)
        .then_some(Fixed { units: sign * size, scale })
}

/// The number with the places that BASIC prints.
#[inline]
pub(super) fn trimmed(mut number: Fixed) -> Fixed {
    while number.scale > 0 && number.units % 10 == 0 {
        number = Fixed { units: number.units / 10, scale: number.scale - 1 };
    }
    number
}

/// The size of the number times 10^`power`, rounded half up, if it fits.
#[inline]
pub(super) fn rounded(number: Fixed, power: isize) -> Option<u64> {
    let size = number.units.unsigned_abs();
    match power - isize::from(number.scale) {
        shift @ 0.. => (0..shift).try_fold(size, |size, _| size.checked_mul(10)),
        shift => Some(((1..-shift).fold(size, |size, _| size / 10) + 5) / 10),
    }
}

/// A text that is written from its end. It has room for any word with its commas, places and signs.
pub(super) struct Backwards {
    bytes: [u8; 64],
    start: usize,
}

impl Backwards {
    pub const EMPTY: Self = Self { bytes: [0; _], start: 64 };

    #[inline]
    pub fn put(&mut self, byte: u8) {
        self.start -= 1;
        self.bytes[self.start % 64] = byte;
    }

    /// Moves the last digit of `size` to the front of the text.
    #[inline]
    pub fn put_digit(&mut self, size: &mut u64) {
        self.put(b'0' + (*size % 10) as u8);
        *size /= 10;
    }

    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}
