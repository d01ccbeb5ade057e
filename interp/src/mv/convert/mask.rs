//! Masks: the body of a format string, and of the MR, ML and MD conversions.

use super::amount::{Amount, read_amount, with_tail};
use super::decimal::Decimal;
use super::picture::Picture;
use super::{Style, word};
use crate::value::Fixed;

/// The characters that stand for places in output.
pub(super) const PLACES: &[u8] = b"#*%";

/// `{n{m}}{Z}{,}{sign}{$}{(picture)}`, with the options in any order.
#[derive(Debug, Clone)]
pub(super) struct Mask {
    from_right: bool,
    /// `None` if the mask does nothing to numbers as such.
    pub amount: Option<Amount>,
    pub picture: Picture,
}

/// What a mask is part of, which decides what its second digit means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Format,
    Conversion,
}

impl Mask {
    /// Parses what follows the justification, and gives the picture's text too.
    pub fn parse<'a>(code: &'a [u8], from_right: bool, used: Use, symbols: &[u8]) -> Option<(Self, &'a [u8])> {
        let (amount, code) = Amount::parse(code, used);
        let amount = Some(amount).filter(|amount| *amount != Amount::default());
        Some((Self { from_right, amount, picture: Picture::parse(code, symbols)? }, code))
    }

    /// Text that is not a number is only laid out.
    #[inline]
    pub fn output(&self, value: &[u8], style: &Style, out: &mut Vec<u8>) {
        match &self.amount {
            None => self.lay_out(value, out),
            Some(amount) => word::parse(value)
                .and_then(|number| self.output_word(amount, number, style, out))
                .unwrap_or_else(|| self.output_by_digits(value, style, out)),
        }
    }

    /// As [`Conversion::output_number`](super::Conversion::output_number).
    #[inline]
    pub fn output_number(&self, number: Fixed, style: &Style, out: &mut Vec<u8>) -> Option<()> {
        self.output_word(self.amount.as_ref()?, word::trimmed(number), style, out)
    }

    fn output_word(&self, amount: &Amount, number: Fixed, style: &Style, out: &mut Vec<u8>) -> Option<()> {
        let mut spelled = word::Backwards::EMPTY;
        amount.spell(number, style, &mut spelled)?;
        self.lay_out(spelled.text(), out);
        Some(())
    }

    #[inline]
    fn lay_out(&self, text: &[u8], out: &mut Vec<u8>) {
        if self.picture.is_absent() {
            out.extend_from_slice(text)
        } else {
            self.picture.fill(text, self.from_right, out)
        }
    }

    /// As `output`, for a number of any length.
    pub fn output_by_digits(&self, value: &[u8], style: &Style, out: &mut Vec<u8>) {
        let number = self.amount.as_ref().and_then(|amount| Some((amount, Decimal::parse(value)?)));
        match number {
            None => self.lay_out(value, out),
            Some((amount, number)) => {
                let start = out.len();
                amount.write(number, style, out);
                if !self.picture.is_absent() {
                    with_tail(out, start, |text, out| self.picture.fill(text, self.from_right, out));
                }
            }
        }
    }

    /// As [`Conversion::input_whole`](super::Conversion::input_whole).
    #[inline]
    pub fn input_whole(&self, text: &[u8], style: &Style) -> Option<i64> {
        let number = word::parse(text).filter(|_| self.picture.is_absent())?;
        let size = i64::try_from(word::rounded(number, self.amount.unwrap_or_default().power(style))?).ok()?;
        Some(size * number.units.signum())
    }

    /// An amount becomes a whole number, scaled up. Other text loses the picture's literals.
    pub fn input(&self, text: &[u8], style: &Style, out: &mut Vec<u8>) -> Option<()> {
        let is_laid_out = !self.picture.is_absent();
        let unfilled = is_laid_out.then(|| self.picture.unfill(text, self.from_right)).flatten();
        if is_laid_out && self.amount.is_none() {
            out.extend(unfilled.or_else(|| self.picture.read(text).ok())?);
            return Some(());
        }
        let power = self.amount.unwrap_or_default().power(style);
        read_amount(unfilled.as_deref().unwrap_or(text), |number| number.write_scaled(power, 0, out))
    }
}
