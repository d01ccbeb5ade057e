//! Day numbers: day 0 is 31 December 1967, and the calendar is Gregorian throughout.

use std::ops::RangeInclusive;

/// From 1 January of the year 1 to 31 December 9999.
const DAYS: RangeInclusive<i64> = -718_430..=2_933_628;
/// Counting from 1 March of the year 0, which puts each leap day at the end of its year.
const DAY_ZERO: i64 = 718_736;
const DAYS_IN_400_YEARS: u32 = 146_097;
const DAYS_IN_4_YEARS: u32 = 1461;

/// A date of the years 1 to 9999.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Civil {
    pub year: u32,
    pub month: u32,
    pub day: u32,
}

impl Civil {
    /// The date, if there is such a day.
    pub fn new(year: u32, month: u32, day: u32) -> Option<Self> {
        const LENGTHS: [u8; 13] = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        let is_leap = || year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length = if (month, day) == (2, 29) && is_leap() { 29 } else { (*LENGTHS.get(month as usize)?).into() };
        ((1..=9999).contains(&year) && (1..=length).contains(&day)).then_some(Self { year, month, day })
    }

    /// The date of a day number, if it is in range.
    pub fn of(number: i64) -> Option<Self> {
        let days = DAYS.contains(&number).then(|| (number + DAY_ZERO) as u32)?;
        // In quarters of a day, centuries and years each have one length.
        let (centuries, of_century) = ((4 * days + 3) / DAYS_IN_400_YEARS, (4 * days + 3) % DAYS_IN_400_YEARS);
        let (years, of_year) = ((of_century | 3) / DAYS_IN_4_YEARS, (of_century | 3) % DAYS_IN_4_YEARS / 4);
        let months = (5 * of_year + 2) / 153;
        let is_next_year = u32::from(months >= 10);
        let (year, month) = (centuries * 100 + years + is_next_year, months + 3 - 12 * is_next_year);
        Some(Self { year, month, day: of_year - days_before(months) + 1 })
    }

    pub fn number(self) -> i64 {
        let years = self.year - u32::from(self.month <= 2);
        let leap_days = years / 4 - years / 100 + years / 400;
        i64::from(365 * years + leap_days + days_before((self.month + 9) % 12) + self.day - 1) - DAY_ZERO
    }

    /// 1 January is 1.
    pub fn day_of_year(self) -> i64 {
        self.number() - Self { month: 1, day: 1, ..self }.number() + 1
    }

    /// Monday is 1.
    pub fn weekday(self) -> i64 {
        (self.number() - 1).rem_euclid(7) + 1
    }
}

/// The days in so many months, starting with March.
fn days_before(months: u32) -> u32 {
    (153 * months + 2) / 5
}
