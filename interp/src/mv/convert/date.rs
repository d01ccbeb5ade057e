//! The D conversion.

use super::calendar::Civil;
use super::decimal::{Decimal, pair_value, split_digits, two_digits, value_of, write_whole};
use super::{Style, Unconverted};

const MONTHS: [&str; 12] = [
    "JANUARY",
    "FEBRUARY",
    "MARCH",
    "APRIL",
    "MAY",
    "JUNE",
    "JULY",
    "AUGUST",
    "SEPTEMBER",
    "OCTOBER",
    "NOVEMBER",
    "DECEMBER",
];
const WEEKDAYS: [&str; 7] = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];
/// A year of two digits is in the hundred years that start here.
const FIRST_SHORT_YEAR: u32 = 1930;

/// `D{n}{xm}{s}`, or `D{n}` and the letters of one part.
#[derive(Debug, Clone, Copy)]
pub(super) struct Date {
    year_digits: usize,
    /// A delimiter, and how many fields come before the date.
    skip: Option<(u8, usize)>,
    form: Form,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Named,
    Numeric { separator: u8 },
    Day,
    DayOfYear,
    Month,
    MonthName,
    Quarter,
    Weekday,
    WeekdayName,
    Year,
    Internal,
}

impl Date {
    /// Plain `D`.
    pub const PLAIN: Self = Self { year_digits: 4, skip: None, form: Form::Named };

    /// Parses what follows the D.
    pub fn parse(mut code: &[u8]) -> Option<Self> {
        let mut date = Self::PLAIN;
        if let [digit @ b'0'..=b'4', rest @ ..] = code {
            (date.year_digits, code) = (usize::from(digit - b'0'), rest);
        }
        if let [delimiter, count @ b'0'..=b'9', rest @ ..] = code
            && !delimiter.is_ascii_alphanumeric()
        {
            (date.skip, code) = (Some((*delimiter, usize::from(count - b'0'))), rest);
        }
        date.form = match *code {
            [] => Form::Named,
            [only] => match only.to_ascii_uppercase() {
                b'D' => Form::Day,
                b'J' => Form::DayOfYear,
                b'M' => Form::Month,
                b'Q' => Form::Quarter,
                b'W' => Form::Weekday,
                b'Y' => Form::Year,
                b'I' => Form::Internal,
                b'0'..=b'9' => return None,
                _ => Form::Numeric { separator: only },
            },
            [b'M' | b'm', b'A' | b'a'] => Form::MonthName,
            [b'W' | b'w', b'A' | b'a'] => Form::WeekdayName,
            [b'Y' | b'y', digit @ b'1'..=b'4'] => {
                date.year_digits = usize::from(digit - b'0');
                Form::Year
            }
            _ => return None,
        };
        Some(date)
    }

    /// Whether it is DI, which reads a typed date even on output.
    pub fn is_reversed(&self) -> bool {
        self.form == Form::Internal
    }

    pub fn output(&self, value: &[u8], style: &Style, out: &mut Vec<u8>) -> Result<(), Unconverted> {
        if self.is_reversed() {
            return self.input(value, style, out);
        }
        let number = Decimal::parse(self.field(value)).and_then(|number| number.truncated());
        self.write(number.and_then(Civil::of).ok_or(Unconverted::Invalid)?, style.day_first, out);
        Ok(())
    }

    /// As `output`, for a value that is a day number.
    #[inline]
    pub fn output_day(&self, number: i64, style: &Style, out: &mut Vec<u8>) -> Option<()> {
        let date = Civil::of(number).filter(|_| self.skip.is_none() && !self.is_reversed())?;
        self.write(date, style.day_first, out);
        Some(())
    }

    pub fn input(&self, text: &[u8], style: &Style, out: &mut Vec<u8>) -> Result<(), Unconverted> {
        self.day_of(text, style).map(|number| write_whole(number, out))
    }

    /// The day number of a typed date.
    pub fn day_of(&self, text: &[u8], style: &Style) -> Result<i64, Unconverted> {
        let text = self.field(text);
        let parts = usual_parts(text, style.day_first).or_else(|| any_parts(text, style.day_first));
        let (year, month, day) = parts.ok_or(Unconverted::Invalid)?;
        let year = year.or(style.this_year.map(|year| year.max(0) as u32)).ok_or(Unconverted::YearNeeded)?;
        Ok(Civil::new(year, month, day).ok_or(Unconverted::Invalid)?.number())
    }

    #[inline]
    fn field<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let Some((delimiter, count)) = self.skip else { return text };
        text.splitn(count + 1, |&byte| byte == delimiter).nth(count).unwrap_or_default()
    }

    pub fn write(&self, date: Civil, day_first: bool, out: &mut Vec<u8>) {
        let month_name = MONTHS[date.month as usize - 1].as_bytes();
        match self.form {
            Form::Named => {
                let [tens, units] = two_digits(date.day);
                out.extend_from_slice(&[tens, units, b' ', month_name[0], month_name[1], month_name[2]]);
                self.write_year(date, Some(b' '), out);
            }
            Form::Numeric { separator } => {
                let [[a, b], [c, d]] =
                    if day_first { [date.day, date.month] } else { [date.month, date.day] }.map(two_digits);
                out.extend_from_slice(&[a, b, separator, c, d]);
                self.write_year(date, Some(separator), out);
            }
            Form::Day => write_whole(date.day.into(), out),
            Form::DayOfYear => write_whole(date.day_of_year(), out),
            Form::Month => write_whole(date.month.into(), out),
            Form::MonthName => out.extend_from_slice(month_name),
            Form::Quarter => write_whole(date.month.div_ceil(3).into(), out),
            Form::Weekday => write_whole(date.weekday(), out),
            Form::WeekdayName => out.extend_from_slice(WEEKDAYS[date.weekday() as usize - 1].as_bytes()),
            Form::Year => self.write_year(date, None, out),
            Form::Internal => write_whole(date.number(), out),
        }
    }

    #[inline]
    fn write_year(&self, date: Civil, separator: Option<u8>, out: &mut Vec<u8>) {
        if self.year_digits > 0 {
            let [[a, b], [c, d]] = [two_digits(date.year / 100), two_digits(date.year)];
            out.extend(separator);
            // A copy of a fixed length is much the cheaper.
            let dropped = 4 - self.year_digits;
            out.extend_from_slice(&(u32::from_le_bytes([a, b, c, d]) >> (8 * dropped)).to_le_bytes());
            out.truncate(out.len() - dropped);
        }
    }
}

/// The year, if it is given, the month and the day.
type Parts = (Option<u32>, u32, u32);

/// As `any_parts`, for the forms that output has and for `1983-11-02`, which are known by their columns.
#[inline]
pub(super) fn usual_parts(text: &[u8], day_first: bool) -> Option<Parts> {
    let year = |digits: &[u8]| match *digits {
        [a, b] => pair_value(a, b).map(full_year),
        [a, b, c, d] => Some(pair_value(a, b)? * 100 + pair_value(c, d)?),
        _ => None,
    };
    match *text {
        [a, b, b' ' | b'-', c, d, e, b' ' | b'-', ref rest @ ..] => {
            Some((Some(year(rest)?), month_starting([c, d, e])?, pair_value(a, b)?))
        }
        [a, b, b'-'..=b'/', c, d, b'-'..=b'/', ref rest @ ..] => {
            let (first, second, year) = (pair_value(a, b)?, pair_value(c, d)?, Some(year(rest)?));
            Some(if day_first { (year, second, first) } else { (year, first, second) })
        }
        [_, _, _, _, b'-'..=b'/', a, b, b'-'..=b'/', c, d] => {
            Some((Some(year(&text[..4])?), pair_value(a, b)?, pair_value(c, d)?))
        }
        _ => None,
    }
}

/// The parts of a date as it was typed.
pub(super) fn any_parts(text: &[u8], day_first: bool) -> Option<Parts> {
    let (words, count) = words(text.trim_ascii())?;
    let is_name = |word: &[u8]| word[0].is_ascii_alphabetic();
    let ordered = |first, second, year| if day_first { (year, second, first) } else { (year, first, second) };
    let last = (count == 3).then_some(words[2]);
    let (year, month, day) = match words[..count] {
        [all] if all.len() == 6 || all.len() == 8 => {
            let (year, month, day) = ordered(&all[..2], &all[2..4], Some(&all[4..]));
            // Where the month or the century would make no sense, as in 19831102, the year comes first.
            let starts_with_year = all.len() == 8 && (value_of(month)? > 12 || value_of(&all[4..6])? <= 12);
            if starts_with_year { (Some(&all[..4]), &all[4..6], &all[6..]) } else { (year, month, day) }
        }
        [year, month, day] if year.len() == 4 && !is_name(year) => (Some(year), month, day),
        [month, day, ..] if is_name(month) => (last, month, day),
        [day, month, ..] if is_name(month) => (last, month, day),
        [first, second, ..] => ordered(first, second, last),
        _ => return None,
    };
    let year = match year {
        Some(digits) => Some(year_of(digits)?),
        None => None,
    };
    Some((year, if is_name(month) { month_of(month)? } else { short(month)? }, short(day)?))
}

/// Up to three runs of letters or of digits, with only punctuation and blanks between them.
fn words(mut text: &[u8]) -> Option<([&[u8]; 3], usize)> {
    let mut words = [&text[..0]; 3];
    for count in 0..3 {
        (words[count], text) = match text.first()? {
            b'0'..=b'9' => split_digits(text),
            _ => text.split_at(text.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()),
        };
        if words[count].is_empty() {
            return None;
        }
        if text.is_empty() {
            return Some((words, count + 1));
        }
        text = &text[text.iter().take_while(|byte| byte.is_ascii_punctuation() || **byte == b' ').count()..];
    }
    None
}

fn short(digits: &[u8]) -> Option<u32> {
    value_of(digits).filter(|_| digits.len() <= 2).map(|value| value as u32)
}

fn year_of(digits: &[u8]) -> Option<u32> {
    match digits.len() {
        4 => value_of(digits).map(|year| year as u32),
        _ => short(digits).map(full_year),
    }
}

fn full_year(short: u32) -> u32 {
    FIRST_SHORT_YEAR + (short + 100 - FIRST_SHORT_YEAR % 100) % 100
}

/// The month whose name starts with these three letters or more.
fn month_of(word: &[u8]) -> Option<u32> {
    let month = month_starting(*word.first_chunk()?)?;
    MONTHS[month as usize - 1].as_bytes().get(..word.len())?.eq_ignore_ascii_case(word).then_some(month)
}

#[inline]
fn month_starting(letters: [u8; 3]) -> Option<u32> {
    /// The sum of the second letter and the third is different for each month, in either case.
    const fn slot(letters: &[u8]) -> usize {
        (letters[1] as usize + letters[2] as usize) % 32
    }
    const BY_SLOT: [u8; 32] = {
        let (mut table, mut index) = ([0; 32], 0);
        while index < MONTHS.len() {
            table[slot(MONTHS[index].as_bytes())] = index as u8;
            index += 1;
        }
        table
    };
    let index = BY_SLOT[slot(&letters)];
    let name = MONTHS[usize::from(index)].as_bytes();
    (0..3).all(|at| letters[at] & !b' ' == name[at]).then_some(u32::from(index) + 1)
}
