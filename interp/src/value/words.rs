//! Looking at eight bytes of a text at once. Most fields are so short that this beats a call of the vector code.

const ONES: u64 = u64::from_le_bytes([1; 8]);
/// The top bit of each byte.
const TOPS: u64 = ONES << 7;

/// The bytes from `offset` on, the first lowest, with zeros for those beyond the text.
#[inline(always)]
pub(crate) fn word_at(text: &[u8], offset: usize) -> u64 {
    let rest = text.get(offset..).unwrap_or_default();
    let length = rest.len();
    if let Some(word) = rest.first_chunk() {
        u64::from_le_bytes(*word)
    } else if let (Some(low), Some(high)) = (rest.first_chunk(), rest.last_chunk()) {
        u64::from(u32::from_le_bytes(*low)) | u64::from(u32::from_le_bytes(*high)) << (8 * (length - 4))
    } else if length > 0 {
        let placed = |index: usize| u64::from(rest[index]) << (8 * index);
        placed(0) | placed(length / 2) | placed(length - 1)
    } else {
        0
    }
}

/// Some of the places in a word, each marked by the top bit of its byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Places(u64);

impl Places {
    pub(crate) const NONE: Self = Self(0);

    /// Those that hold `byte`.
    #[inline(always)]
    pub(crate) fn of(byte: u8, word: u64) -> Self {
        let differences = word ^ (ONES * u64::from(byte));
        Self(!(((differences & !TOPS) + !TOPS) | differences) & TOPS)
    }

    /// Those from `index` on.
    #[inline(always)]
    pub(crate) fn from(index: usize) -> Self {
        Self(if index < 8 { TOPS << (8 * index) } else { 0 })
    }

    #[inline(always)]
    pub(crate) fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Those that come before all of `others`.
    #[inline(always)]
    pub(crate) fn before(self, others: Self) -> Self {
        Self(self.0 & others.0.wrapping_sub(1) & !others.0)
    }

    #[inline(always)]
    pub(crate) fn first(self) -> Option<usize> {
        (self.0 != 0).then(|| self.0.trailing_zeros() as usize / 8)
    }

    #[inline(always)]
    pub(crate) fn count(self) -> usize {
        ((self.0 >> 7).wrapping_mul(ONES) >> 56) as usize
    }

    /// All but the first `count`.
    #[inline(always)]
    pub(crate) fn skip(self, count: usize) -> Self {
        Self((0..count).fold(self.0, |places, _| places & places.wrapping_sub(1)))
    }
}

/// Where the byte first is.
#[inline]
pub(crate) fn find(byte: u8, text: &[u8]) -> Option<usize> {
    match Places::of(byte, word_at(text, 0)).first() {
        Some(index) => (index < text.len()).then_some(index),
        None if text.len() <= 8 => None,
        None => memchr::memchr(byte, text),
    }
}

/// Eight of the character 0.
pub(super) const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The value of one to eight characters, if all are digits. Neighbours are combined in twos, then fours, then eights.
#[inline(always)]
pub(crate) fn eight_digits(text: &[u8]) -> Option<i64> {
    let digits = (word_at(text, 0) ^ ZEROS) << (64 - 8 * text.len());
    if (digits | digits.wrapping_add(0x0606_0606_0606_0606)) & 0xF0F0_F0F0_F0F0_F0F0 != 0 {
        return None;
    }
    let twos = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours as u32 * 10_000 + (fours >> 32) as u32).into())
}

/// The eight digits of a number, one to a byte, the first lowest. It is halved into fours, then twos, then ones.
#[inline(always)]
pub(super) fn spread_digits(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | (twos - tens * 10) << 8
}
