//! Amounts: how a mask spells a number, and how such a spelling is read.

use super::Style;
use super::decimal::Decimal;
use super::mask::Use;
use super::word::{self, Backwards};
use crate::value::Fixed;

/// How a number is spelled.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Amount {
    /// `None` keeps the decimals that the value has.
    decimals: Option<u8>,
    scale: Scale,
    drops_zeros: bool,
    commas: bool,
    dollar: bool,
    pub unsigned: bool,
    sign: Sign,
}

/// The power of ten that divides a value on output.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Scale {
    #[default]
    None,
    Plain(u8),
    LessPrecision(u8),
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Sign {
    #[default]
    MinusBefore,
    MinusAfter,
    Credit,
    Debit,
    Brackets,
}

impl Amount {
    /// Parses the digits and options that `code` starts with, and gives the rest too.
    pub fn parse(mut code: &[u8], used: Use) -> (Self, &[u8]) {
        let mut digit = || {
            let [digit @ b'0'..=b'9', rest @ ..] = code else { return None };
            code = rest;
            Some(digit - b'0')
        };
        let (decimals, scale) = (digit(), digit());
        let scale = match used {
            Use::Format => scale.map(Scale::LessPrecision),
            Use::Conversion => scale.or(decimals).map(Scale::Plain),
        };
        let mut amount = Self { decimals, scale: scale.unwrap_or_default(), ..Self::default() };
        while let [option, rest @ ..] = code {
            match option.to_ascii_uppercase() {
                b'Z' => amount.drops_zeros = true,
                b',' => amount.commas = true,
                b'$' => amount.dollar = true,
                b'N' => amount.unsigned = true,
                b'C' => amount.sign = Sign::Credit,
                b'D' => amount.sign = Sign::Debit,
                b'M' => amount.sign = Sign::MinusAfter,
                b'E' => amount.sign = Sign::Brackets,
                _ => break,
            }
            code = rest;
        }
        (amount, code)
    }

    /// The power of ten that divides a value on output.
    pub fn power(&self, style: &Style) -> isize {
        match self.scale {
            Scale::None => 0,
            Scale::Plain(power) => power.into(),
            Scale::LessPrecision(power) => isize::from(power) - isize::from(style.precision),
        }
    }

    /// What stands before the digits, and after them.
    #[inline]
    fn signs(&self, negative: bool, is_zero: bool) -> (&'static [u8], &'static [u8]) {
        match (self.sign, negative && !is_zero) {
            (Sign::MinusBefore, true) if !self.unsigned => (b"-", b""),
            (Sign::MinusBefore, _) => (b"", b""),
            (Sign::MinusAfter, true) if !self.unsigned => (b"", b"-"),
            (Sign::Brackets, true) => (b"<", b">"),
            (Sign::Brackets | Sign::MinusAfter, _) => (b"", b" "),
            (Sign::Credit, true) => (b"", b"CR"),
            (Sign::Debit, false) if !is_zero => (b"", b"DB"),
            (Sign::Credit | Sign::Debit, _) => (b"", b"  "),
        }
    }

    /// Whether a blank stands for an opening bracket.
    fn has_blank(&self, before: &[u8], style: &Style) -> bool {
        self.sign == Sign::Brackets && before.is_empty() && style.blank_for_bracket
    }

    /// As `write`, if the scaled number fits a word.
    #[inline]
    pub fn spell(&self, number: Fixed, style: &Style, out: &mut Backwards) -> Option<()> {
        let decimals = self.decimals.unwrap_or(number.scale);
        let mut size = word::rounded(number, isize::from(decimals) - self.power(style))?;
        if size == 0 && self.drops_zeros {
            return Some(());
        }
        let (before, after) = self.signs(number.units < 0, size == 0);
        after.iter().rev().for_each(|&byte| out.put(byte));
        if decimals > 0 {
            (0..decimals).for_each(|_| out.put_digit(&mut size));
            out.put(b'.');
        }
        if size == 0 && !self.drops_zeros {
            out.put(b'0');
        }
        while size >= 1000 {
            let mut group = size % 1000;
            size /= 1000;
            (0..3).for_each(|_| out.put_digit(&mut group));
            if self.commas {
                out.put(b',');
            }
        }
        while size > 0 {
            out.put_digit(&mut size);
        }
        before.iter().for_each(|&byte| out.put(byte));
        if self.dollar {
            out.put(b'$');
        }
        if self.has_blank(before, style) {
            out.put(b' ');
        }
        Some(())
    }

    pub fn write(&self, number: Decimal, style: &Style, out: &mut Vec<u8>) {
        let decimals = self.decimals.map_or(number.places(), usize::from);
        let start = out.len();
        number.write_rounded(decimals as isize - self.power(style), out);
        let is_zero = out.len() == start;
        if is_zero && self.drops_zeros {
            return;
        }
        let (before, after) = self.signs(number.negative, is_zero);
        with_tail(out, start, |digits, out| {
            out.extend(self.has_blank(before, style).then_some(b' '));
            out.extend(self.dollar.then_some(b'$'));
            out.extend_from_slice(before);
            self.write_digits(digits, decimals, out);
            out.extend_from_slice(after);
        });
    }

    fn write_digits(&self, digits: &[u8], decimals: usize, out: &mut Vec<u8>) {
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
        if whole.is_empty() && !self.drops_zeros {
            out.push(b'0');
        }
        for (index, &digit) in whole.iter().enumerate() {
            if self.commas && index > 0 && (whole.len() - index).is_multiple_of(3) {
                out.push(b',');
            }
            out.push(digit);
        }
        if decimals > 0 {
            out.push(b'.');
            out.resize(out.len() + decimals - fraction.len(), b'0');
            out.extend_from_slice(fraction);
        }
    }
}

/// Takes what follows `start` off `out`, for `rewrite` to write again. A short tail costs no allocation.
pub(super) fn with_tail(out: &mut Vec<u8>, start: usize, rewrite: impl FnOnce(&[u8], &mut Vec<u8>)) {
    let mut short = [0; 40];
    if let Some(tail) = short.get_mut(..out.len() - start) {
        tail.copy_from_slice(&out[start..]);
        out.truncate(start);
        rewrite(tail, out);
    } else {
        rewrite(&out.split_off(start), out);
    }
}

/// Reads an amount as masks write it or people type it: `12.5`, `$1,234.50CR`, `<12.50>`, `**$5.00-`.
pub(super) fn read_amount<T>(text: &[u8], with: impl FnOnce(Decimal) -> T) -> Option<T> {
    if let Some(number) = Decimal::parse(text) {
        return Some(with(number));
    }
    let text = text.trim_ascii();
    let first = text.iter().position(|byte| matches!(byte, b'1'..=b'9' | b'.'));
    // Zeros that fill a field come before its sign, so they are not yet the number.
    let first = first.or_else(|| text.iter().rposition(|&byte| byte == b'0'))?;
    let (before, rest) = text.split_at(first);
    let (body, after) = rest.split_at(rest.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')).count());
    let padding = before.iter().take_while(|byte| matches!(byte, b'0' | b'*' | b' ')).count();
    let zeros = before[padding..].iter().rev().take_while(|&&byte| byte == b'0').count();
    let marks = &before[padding..before.len() - zeros];
    let marks = marks.strip_prefix(b"$").or(marks.strip_suffix(b"$")).unwrap_or(marks);
    let negative = match (marks.trim_ascii(), after.trim_ascii()) {
        (b"" | b"+", b"") | (b"", b"+" | b"DB" | b"db") => false,
        (b"-", b"") | (b"", b"-" | b"CR" | b"cr") | (b"<", b">") | (b"(", b")") => true,
        _ => return None,
    };
    let point = body.iter().position(|&byte| byte == b'.').unwrap_or(body.len());
    // A comma that does not set off thousands may be meant as a point, and must not be guessed at.
    if body[point..].contains(&b',') || body[..point].split(|&byte| byte == b',').skip(1).any(|group| group.len() != 3)
    {
        return None;
    }
    let digits: Vec<u8> = body.iter().copied().filter(|&byte| byte != b',').collect();
    let mut number = Decimal::parse(&digits)?;
    number.negative = negative;
    Some(with(number))
}
