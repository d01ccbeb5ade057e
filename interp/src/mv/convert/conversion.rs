//! Conversion codes that need nothing but the value.

use super::characters::Characters;
use super::date::Date;
use super::decimal::{value_of, write_whole};
use super::mask::{Mask, PLACES, Use};
use super::selection::Selection;
use super::time::{Time, seconds_of};
use crate::value::Fixed;

/// A conversion code, parsed once to be applied many times.
#[derive(Debug, Clone)]
pub struct Conversion(Kind);

#[derive(Debug, Clone)]
enum Kind {
    Date(Date),
    Time(Time),
    Mask(Mask),
    Characters(Characters),
    Selection(Selection),
}

/// Which way a value is converted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From what people type to what is stored, as by ICONV.
    Input,
    /// The reverse, as by OCONV.
    Output,
}

/// What conversions and formats depend on, beside their codes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Style {
    /// Numeric dates have the day before the month.
    pub day_first: bool,
    /// The year of a date that is typed without one.
    pub this_year: Option<i16>,
    /// The program's PRECISION, from which a format's scaling digit counts.
    pub precision: u8,
    /// Under E, a blank stands for the opening bracket as well as for the closing one.
    pub blank_for_bracket: bool,
}

/// Why a value was not converted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unconverted {
    /// It is not of the kind that the code takes.
    Invalid,
    /// It is a date with no year, and [`Style::this_year`] is not given.
    YearNeeded,
}

impl Conversion {
    /// Parses one code. `None` means that it is none of these.
    pub fn parse(code: &[u8]) -> Option<Self> {
        let (letter, rest) = code.split_first()?;
        let mask = |from_right| Mask::parse(&rest[1..], from_right, Use::Conversion, PLACES).map(|(mask, _)| mask);
        Some(Self(match (letter.to_ascii_uppercase(), rest.first().map(u8::to_ascii_uppercase)) {
            (b'D', _) => Kind::Date(Date::parse(rest)?),
            (b'M', Some(b'T')) => Kind::Time(Time::parse(&rest[1..])?),
            (b'M', Some(b'R' | b'D')) => Kind::Mask(mask(true)?),
            (b'M', Some(b'L')) => Kind::Mask(mask(false)?),
            (b'M', _) => Kind::Characters(Characters::parse(rest)?),
            (letter, _) => Kind::Selection(Selection::parse(letter, rest)?),
        }))
    }

    /// Parses a code of an attribute that is justified to the right, where `Tn` takes the last n characters.
    pub fn parse_right_justified(code: &[u8]) -> Option<Self> {
        if let [b'T' | b't', digits @ ..] = code
            && let Some(length) = value_of(digits)
        {
            return Some(Self(Kind::Selection(Selection::Tail { length })));
        }
        Self::parse(code)
    }

    /// Whether it is a D code.
    pub fn is_date(&self) -> bool {
        matches!(self.0, Kind::Date(_))
    }

    /// Whether its output can depend on [`Style::this_year`].
    pub fn needs_year(&self) -> bool {
        matches!(self.0, Kind::Date(date) if date.is_reversed())
    }

    /// The decimals that are stored, if it is a code for amounts.
    pub fn places(&self) -> Option<usize> {
        let Kind::Mask(mask) = &self.0 else { return None };
        mask.amount?.power(&Style::default()).try_into().ok()
    }

    /// Appends the external form of `value` to `out`. After an error, `out` is as it was.
    pub fn output(&self, value: &[u8], style: &Style, out: &mut Vec<u8>) -> Result<(), Unconverted> {
        match &self.0 {
            Kind::Date(date) => return date.output(value, style, out),
            Kind::Time(time) => return time.output(value, out).ok_or(Unconverted::Invalid),
            Kind::Characters(characters) => return or_nothing(out, |out| characters.apply(value, out)),
            Kind::Mask(mask) => mask.output(value, style, out),
            Kind::Selection(selection) => selection.apply(value, out),
        }
        Ok(())
    }

    /// Appends what `output` does for the number's text. `None`, with nothing written, leaves the work to that.
    #[inline]
    pub(super) fn output_number(&self, number: Fixed, style: &Style, out: &mut Vec<u8>) -> Option<()> {
        match &self.0 {
            Kind::Date(date) => date.output_day(number.trunc(), style, out),
            Kind::Time(time) => (number.units > i64::MIN).then(|| time.output_seconds(number.trunc(), out)),
            Kind::Mask(mask) => mask.output_number(number, style, out),
            Kind::Characters(_) | Kind::Selection(_) => None,
        }
    }

    /// The whole number that `input` would spell. `None` leaves the work to that.
    #[inline]
    pub(super) fn input_whole(&self, text: &[u8], style: &Style) -> Option<i64> {
        match &self.0 {
            Kind::Date(date) => date.day_of(text, style).ok(),
            Kind::Time(_) => seconds_of(text).map(i64::from),
            Kind::Mask(mask) => mask.input_whole(text, style),
            Kind::Characters(_) | Kind::Selection(_) => None,
        }
    }

    /// Appends the internal form of `text` to `out`. After an error, `out` is as it was.
    pub fn input(&self, text: &[u8], style: &Style, out: &mut Vec<u8>) -> Result<(), Unconverted> {
        match &self.0 {
            Kind::Date(date) => return date.input(text, style, out),
            Kind::Mask(mask) => return mask.input(text, style, out).ok_or(Unconverted::Invalid),
            Kind::Characters(characters) => return or_nothing(out, |out| characters.reversed().apply(text, out)),
            Kind::Time(_) => write_whole(seconds_of(text).ok_or(Unconverted::Invalid)?.into(), out),
            Kind::Selection(selection) => selection.apply(text, out),
        }
        Ok(())
    }
}

fn or_nothing(out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>) -> Option<()>) -> Result<(), Unconverted> {
    let start = out.len();
    write(out).ok_or_else(|| {
        out.truncate(start);
        Unconverted::Invalid
    })
}
