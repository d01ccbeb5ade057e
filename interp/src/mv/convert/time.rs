//! The MT conversion, and the clock's reading in each form.

use super::calendar::Civil;
use super::date::Date;
use super::decimal::{Decimal, pair_value, split_digits, two_digits, value_of};
use crate::machine::Moment;

const SECONDS_IN_DAY: u32 = 86_400;

/// `MT{H}{S}{separator}`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Time {
    twelve_hours: bool,
    seconds: bool,
    separator: u8,
}

impl Time {
    /// Parses what follows the MT.
    pub fn parse(code: &[u8]) -> Option<Self> {
        let mut time = Self { twelve_hours: false, seconds: false, separator: b':' };
        for (index, &byte) in code.iter().enumerate() {
            match byte {
                b'H' | b'h' => time.twelve_hours = true,
                b'S' | b's' => time.seconds = true,
                _ if index + 1 == code.len() && !byte.is_ascii_alphanumeric() => time.separator = byte,
                _ => return None,
            }
        }
        Some(time)
    }

    pub fn output(&self, value: &[u8], out: &mut Vec<u8>) -> Option<()> {
        self.output_seconds(Decimal::parse(value)?.truncated()?, out);
        Some(())
    }

    #[inline]
    pub fn output_seconds(&self, seconds: i64, out: &mut Vec<u8>) {
        self.write(seconds.rem_euclid(SECONDS_IN_DAY.into()) as u32, out);
    }

    fn write(&self, seconds: u32, out: &mut Vec<u8>) {
        let hour = seconds / 3600;
        let [a, b] = two_digits(if self.twelve_hours { (hour + 11) % 12 + 1 } else { hour });
        let [c, d] = two_digits(seconds / 60 % 60);
        out.extend_from_slice(&[a, b, self.separator, c, d]);
        if self.seconds {
            out.push(self.separator);
            out.extend_from_slice(&two_digits(seconds % 60));
        }
        if self.twelve_hours {
            out.extend_from_slice(if hour < 12 { b"AM" } else { b"PM" });
        }
    }
}

/// The seconds since midnight of a time such as `13:30`, `13:30:15` or `1:30PM`.
#[inline]
pub fn seconds_of(text: &[u8]) -> Option<u32> {
    let part = |tens, units, limit| pair_value(tens, units).filter(|&value| value < limit);
    let usual = || match *text {
        [a, b, b':', c, d] => Some(part(a, b, 24)? * 3600 + part(c, d, 60)? * 60),
        [a, b, b':', c, d, b':', e, f] => Some(part(a, b, 24)? * 3600 + part(c, d, 60)? * 60 + part(e, f, 60)?),
        _ => None,
    };
    usual().or_else(|| seconds_of_any(text))
}

pub(super) fn seconds_of_any(text: &[u8]) -> Option<u32> {
    let (mut parts, mut rest) = ([0; 3], text.trim_ascii());
    for (index, part) in parts.iter_mut().enumerate() {
        let (digits, after) = split_digits(rest);
        *part = value_of(digits).filter(|&value| digits.len() <= 2 && value < 60)? as u32;
        rest = after;
        match after {
            [separator, b'0'..=b'9', ..] if index < 2 && !separator.is_ascii_alphabetic() => rest = &after[1..],
            _ => break,
        }
    }
    let [hour, minute, second] = parts;
    let hour = match rest.trim_ascii_start() {
        [] => hour,
        [b'A' | b'a'] | [b'A' | b'a', b'M' | b'm'] if hour <= 12 => hour % 12,
        [b'P' | b'p'] | [b'P' | b'p', b'M' | b'm'] if hour < 24 => hour % 12 + 12,
        _ => return None,
    };
    Some(hour * 3600 + minute * 60 + second).filter(|&seconds| seconds <= SECONDS_IN_DAY)
}

fn civil(now: Moment) -> Civil {
    Civil { year: now.year.max(1) as u32, month: now.month.into(), day: now.day.into() }
}

/// The days since 31 December 1967.
pub fn day_number(now: Moment) -> i64 {
    civil(now).number()
}

/// As `02 NOV 1983`.
pub fn date_text(now: Moment) -> Vec<u8> {
    let mut text = Vec::new();
    Date::PLAIN.write(civil(now), false, &mut text);
    text
}

/// As `13:30:15`.
pub fn time_text(now: Moment) -> Vec<u8> {
    let mut text = Vec::new();
    Time { twelve_hours: false, seconds: true, separator: b':' }.write(now.milliseconds / 1000, &mut text);
    text
}

/// As `13:30:15 02 NOV 1983`.
pub fn time_and_date(now: Moment) -> Vec<u8> {
    [time_text(now), date_text(now)].join(&b' ')
}
