//! Reading a statement's characters. Outside literals, blanks mean nothing and letters have no case, so there are no
//! tokens: the parser asks for what it expects next.

#[derive(Debug, Clone, Copy)]
pub(super) struct Scanner<'t> {
    text: &'t [u8],
    /// Just past the last character taken.
    at: usize,
}

pub(super) fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t [u8]) -> Self {
        Self { text, at: 0 }
    }

    /// The offset just past the last character taken.
    pub(super) fn taken(&self) -> usize {
        self.at
    }

    /// The offset of the next character that is not a blank.
    pub(super) fn position(&self) -> usize {
        self.at + self.rest().iter().take_while(|&&byte| is_blank(byte)).count()
    }

    /// What has not been taken, as it was typed.
    pub(super) fn rest(&self) -> &'t [u8] {
        &self.text[self.at..]
    }

    /// The same from the next character that is not a blank.
    pub(super) fn after_blanks(&self) -> &'t [u8] {
        &self.text[self.position()..]
    }

    /// Takes the next `length` bytes as they were typed.
    pub(super) fn take_raw(&mut self, length: usize) -> &'t [u8] {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    pub(super) fn take_rest(&mut self) -> &'t [u8] {
        self.take_raw(self.rest().len())
    }

    pub(super) fn at_end(&self) -> bool {
        self.peek().is_none()
    }

    /// The next character, as a capital.
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.get(self.position()).map(u8::to_ascii_uppercase)
    }

    /// Takes the next character if it passes `test`.
    pub(super) fn take_if(&mut self, test: impl FnOnce(&u8) -> bool) -> Option<u8> {
        let byte = self.peek().filter(test)?;
        self.at = self.position() + 1;
        Some(byte)
    }

    /// Takes `word`, whole or not at all.
    pub(super) fn eat(&mut self, word: &str) -> bool {
        self.attempt(|scanner| {
            word.bytes()
                .filter(|&byte| byte != b' ')
                .try_for_each(|wanted| scanner.take_if(|&byte| byte == wanted).map(drop))
        })
        .is_some()
    }

    /// Whether `word` comes next.
    pub(super) fn sees(&self, word: &str) -> bool {
        { *self }.eat(word)
    }

    /// Takes as many digits as there are.
    pub(super) fn digits(&mut self) -> String {
        std::iter::from_fn(|| self.take_if(u8::is_ascii_digit)).map(char::from).collect()
    }

    /// Runs `scan`, and takes back whatever it took if it finds nothing.
    pub(super) fn attempt<T>(&mut self, scan: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut trial = *self;
        let found = scan(&mut trial)?;
        *self = trial;
        Some(found)
    }

    /// `numeral = (digits [. [digits]] | . digits) [E [sign] digits]`. Gives its value and the length of its exponent.
    pub(super) fn numeral(&mut self) -> Option<(f64, usize)> {
        self.attempt(Self::short_numeral).map(|value| (value, 0)).or_else(|| self.any_numeral())
    }

    /// A numeral of up to 15 digits and no exponent is the quotient of two exact doubles, so one division rounds it.
    fn short_numeral(&mut self) -> Option<f64> {
        let (mut units, mut divisor, mut count) = (0.0, 1.0, 0);
        for scale in [1.0, 10.0] {
            while let Some(digit) = self.take_if(u8::is_ascii_digit) {
                (units, divisor, count) = (units * 10.0 + f64::from(digit - b'0'), divisor * scale, count + 1);
            }
            if scale > 1.0 || !self.eat(".") {
                break;
            }
        }
        ((1..=15).contains(&count) && !self.sees("E")).then(|| units / divisor)
    }

    fn any_numeral(&mut self) -> Option<(f64, usize)> {
        self.attempt(|scanner| {
            let whole = scanner.digits();
            let fraction = if scanner.eat(".") { scanner.digits() } else { String::new() };
            let (sign, exponent) = scanner.attempt(Self::exponent).unwrap_or((b'+', String::new()));
            let value: f64 = format!("{whole}.{fraction}e{}0{exponent}", char::from(sign)).parse().ok()?;
            // What is too small for a double must still be seen to be out of a dialect's range.
            let vanished = value == 0.0 && whole.bytes().chain(fraction.bytes()).any(|digit| digit != b'0');
            Some((if vanished { f64::MIN_POSITIVE } else { value }, exponent.len()))
        })
    }

    fn exponent(&mut self) -> Option<(u8, String)> {
        self.take_if(|&byte| byte == b'E')?;
        let sign = self.take_if(|byte| b"+-".contains(byte)).unwrap_or(b'+');
        Some((sign, self.digits())).filter(|(_, digits)| !digits.is_empty())
    }
}

/// The value of a text that is one numeral with an optional sign, and nothing else.
pub(super) fn signed_numeral(text: &[u8]) -> Option<f64> {
    let mut scanner = Scanner::new(text);
    let negative = scanner.take_if(|byte| b"+-".contains(byte)) == Some(b'-');
    let (value, _) = scanner.numeral()?;
    scanner.at_end().then_some(if negative { -value } else { value })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::Scanner;

    proptest! {
        #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_short_numeral_is_read_as_any_other(text in "[0-9 ]{0,10}\\.?[0-9 ]{0,10}[-.Ee1]{0,3}") {
            let [mut short, mut any] = [Scanner::new(text.as_bytes()); 2];
            prop_assert_eq!((short.numeral(), short.taken()), (any.any_numeral(), any.taken()));
        }
    }
}
