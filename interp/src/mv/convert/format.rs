//! Format strings, as in `X "R2,"` and in masked INPUT.

use super::amount::read_amount;
use super::mask::{Mask, PLACES, Use};
use super::picture::{Misfit, unwrapped};
use super::{Conversion, Style};
use crate::mv::Language;
use crate::value::Fixed;

/// A format string, parsed once to be applied many times.
#[derive(Debug, Clone)]
pub struct Format(Kind);

#[derive(Debug, Clone)]
enum Kind {
    /// `pattern` is the text of the picture. If `exact`, an entry must fill all its places.
    Mask {
        mask: Mask,
        pattern: Box<[u8]>,
        exact: bool,
    },
    Converted(Conversion),
}

/// Why an entry does not suit its format.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Complaint {
    NotANumber,
    NotADate,
    TooLong,
    Negative,
    /// It does not match this picture.
    Pattern(Vec<u8>),
}

impl Format {
    /// Parses a format for output. `None` means that it is not one.
    pub fn parse(text: &[u8]) -> Option<Self> {
        Self::with_places(text, PLACES)
    }

    /// How a dialect parses a format for output.
    #[inline]
    pub(super) fn parser(language: &Language) -> fn(&[u8]) -> Option<Self> {
        if language.syntax.is_modern { Self::parse_modern } else { Self::parse }
    }

    /// As `parse`, but it also takes a width and a filler in front, as in `10L` or `8'0'R2`.
    fn parse_modern(text: &[u8]) -> Option<Self> {
        let (width, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let (place, rest) = match rest {
            [b'\'' | b'"', b'0', b'\'' | b'"', rest @ ..] => (b'%', rest),
            [b'\'' | b'"', b'*', b'\'' | b'"', rest @ ..] | [b'*', rest @ ..] => (b'*', rest),
            [b'\'' | b'"', b' ', b'\'' | b'"', rest @ ..] | rest => (b'#', rest),
        };
        match rest {
            [b'L' | b'R', ..] if !width.is_empty() => Self::parse(&[rest, &[b'(', place], width, b")"].concat()),
            _ => Self::parse(text),
        }
    }

    pub(super) fn with_places(text: &[u8], symbols: &[u8]) -> Option<Self> {
        let first = text.first().map(u8::to_ascii_uppercase);
        if let Some(b'D' | b'M') = first
            && let Some(conversion) = Conversion::parse(text)
        {
            return Some(Self(Kind::Converted(conversion)));
        }
        let body = if let Some(b'L' | b'R' | b'V') = first { &text[1..] } else { text };
        let (mask, picture) = Mask::parse(body, first == Some(b'R'), Use::Format, symbols)?;
        Some(Self(Kind::Mask { mask, pattern: unwrapped(picture).into(), exact: first == Some(b'V') }))
    }

    /// Appends the formatted value to `out`.
    pub fn output(&self, value: &[u8], style: &Style, out: &mut Vec<u8>) {
        match &self.0 {
            Kind::Mask { mask, .. } => mask.output(value, style, out),
            Kind::Converted(conversion) => {
                if conversion.output(value, style, out).is_err() {
                    out.extend_from_slice(value);
                }
            }
        }
    }

    /// As [`Conversion::output_number`].
    #[inline]
    pub(super) fn output_number(&self, number: Fixed, style: &Style, out: &mut Vec<u8>) -> Option<()> {
        match &self.0 {
            Kind::Mask { mask, .. } => mask.output_number(number, style, out),
            Kind::Converted(conversion) => conversion.output_number(number, style, out),
        }
    }

    /// The internal form of a typed entry. Only one thing is checked: a date, else a number, else the picture.
    pub fn check(&self, entry: &[u8], style: &Style) -> Result<Vec<u8>, Complaint> {
        let mut value = Vec::new();
        match &self.0 {
            Kind::Converted(conversion) => match conversion.input(entry, style, &mut value) {
                Ok(()) => Ok(value),
                Err(_) if conversion.is_date() => Err(Complaint::NotADate),
                Err(_) => Err(Complaint::NotANumber),
            },
            Kind::Mask { mask: Mask { amount: Some(amount), .. }, .. } => {
                let power = amount.power(style);
                read_amount(entry, |number| {
                    number.write_scaled(power, number.places().saturating_add_signed(-power), &mut value);
                })
                .ok_or(Complaint::NotANumber)?;
                if amount.unsigned && value.starts_with(b"-") { Err(Complaint::Negative) } else { Ok(value) }
            }
            Kind::Mask { mask, .. } if mask.picture.is_absent() => Ok(entry.to_vec()),
            Kind::Mask { mask, pattern, exact } => match mask.picture.read(entry) {
                Ok(value) if !exact || value.len() == mask.picture.places => Ok(value),
                Err(Misfit::TooLong) => Err(Complaint::TooLong),
                Err(Misfit::NotDigits) => Err(Complaint::NotANumber),
                Ok(_) | Err(Misfit::WrongClass) => Err(Complaint::Pattern(pattern.to_vec())),
            },
        }
    }

    /// Whether it formats a date.
    pub fn is_date(&self) -> bool {
        matches!(&self.0, Kind::Converted(conversion) if conversion.is_date())
    }

    /// The columns of its field, if it has one.
    pub fn width(&self) -> Option<usize> {
        match &self.0 {
            Kind::Mask { mask, .. } if !mask.picture.is_absent() => Some(mask.picture.width),
            _ => None,
        }
    }

    /// Whether it says nothing but a justification.
    pub(super) fn is_empty(&self) -> bool {
        matches!(&self.0, Kind::Mask { mask, .. } if mask.amount.is_none() && mask.picture.width == 0)
    }
}
