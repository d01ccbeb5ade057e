//! The part of a mask that lays text out: places to fill, and literal characters between them.

use super::decimal::{split_digits, value_of};

/// The most columns that a picture may describe.
const MAX_WIDTH: usize = 32_767;
const STENCIL_WIDTH: usize = 32;

/// Such as `###-##-####` or `$*10`.
#[derive(Debug, Clone, Default)]
pub(super) struct Picture {
    runs: Vec<Run>,
    /// The columns that take the value's characters.
    pub places: usize,
    /// All the columns.
    pub width: usize,
    has_field: bool,
    stencil: Option<Box<Stencil>>,
}

/// A narrow picture, worked out column by column.
#[derive(Debug, Clone)]
struct Stencil {
    /// What it writes for an empty value.
    blank: [u8; STENCIL_WIDTH],
    /// The column of each place.
    columns: [u8; STENCIL_WIDTH],
}

#[derive(Debug, Clone, Copy)]
enum Run {
    Literal(u8),
    Places { symbol: u8, count: usize },
}

/// Why typed text does not fit a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Misfit {
    TooLong,
    NotDigits,
    WrongClass,
}

impl Picture {
    /// Parses a picture, with or without its parentheses. `symbols` are the characters that stand for places.
    pub fn parse(text: &[u8], symbols: &[u8]) -> Option<Self> {
        let mut rest = unwrapped(text);
        let mut picture = Self::default();
        while let [symbol, after @ ..] = rest {
            rest = after;
            if symbols.contains(symbol) {
                let (digits, after) = split_digits(rest);
                let count = if digits.is_empty() { 1 } else { value_of(digits).filter(|&count| count <= MAX_WIDTH)? };
                match picture.runs.last_mut() {
                    Some(Run::Places { symbol: last, count: sum }) if last == symbol => *sum += count,
                    _ => picture.runs.push(Run::Places { symbol: *symbol, count }),
                }
                (picture.places, picture.width, rest) = (picture.places + count, picture.width + count, after);
            } else {
                picture.runs.push(Run::Literal(*symbol));
                picture.width += 1;
            }
            if picture.width > MAX_WIDTH {
                return None;
            }
        }
        picture.has_field = picture.runs.iter().any(|run| matches!(run, Run::Places { .. }));
        picture.stencil = (picture.has_field && picture.width <= STENCIL_WIDTH).then(|| picture.cut_stencil().into());
        Some(picture)
    }

    fn cut_stencil(&self) -> Stencil {
        let (mut stencil, mut column, mut place) = (Stencil { blank: [0; _], columns: [0; _] }, 0, 0);
        for &run in &self.runs {
            let (byte, count, step) = match run {
                Run::Literal(byte) => (byte, 1, 0),
                Run::Places { symbol, count } => (filler(symbol), count, 1),
            };
            for _ in 0..count {
                (stencil.blank[column], stencil.columns[place]) = (byte, column as u8);
                (column, place) = (column + 1, place + step);
            }
        }
        stencil
    }

    /// Whether it has nowhere to put a value, and so is ignored. `#0` is a field that holds nothing.
    pub fn is_absent(&self) -> bool {
        !self.has_field
    }

    /// Writes `text` in the places, from the right end or the left. What does not fit is cut.
    pub fn fill(&self, text: &[u8], from_right: bool, out: &mut Vec<u8>) {
        let Some(stencil) = &self.stencil else { return self.fill_runs(text, from_right, out) };
        let (start, used) = (out.len(), text.len().min(self.places));
        let (first, text) =
            if from_right { (self.places - used, &text[text.len() - used..]) } else { (0, &text[..used]) };
        out.extend_from_slice(&stencil.blank);
        let field = &mut out[start..][..STENCIL_WIDTH];
        for (&column, &byte) in stencil.columns[first..].iter().zip(text) {
            field[usize::from(column) % STENCIL_WIDTH] = byte;
        }
        out.truncate(start + self.width);
    }

    /// As `fill`, at any width.
    pub fn fill_runs(&self, text: &[u8], from_right: bool, out: &mut Vec<u8>) {
        let (mut before, mut text) = match from_right {
            true => (self.places.saturating_sub(text.len()), &text[text.len().saturating_sub(self.places)..]),
            false => (0, text),
        };
        for &run in &self.runs {
            match run {
                Run::Literal(byte) => out.push(byte),
                Run::Places { symbol, count } => {
                    let (start, skipped) = (out.len(), before.min(count));
                    let (taken, rest) = text.split_at(text.len().min(count - skipped));
                    out.resize(start + count, filler(symbol));
                    out[start + skipped..][..taken.len()].copy_from_slice(taken);
                    (before, text) = (before - skipped, rest);
                }
            }
        }
    }

    /// The characters of `text` that stand in places. The picture's literals may be typed or left out.
    pub fn read(&self, mut text: &[u8]) -> Result<Vec<u8>, Misfit> {
        let (mut kept, mut classes_fit) = (Vec::new(), true);
        for &run in &self.runs {
            match run {
                Run::Literal(byte) => text = text.strip_prefix(&[byte]).unwrap_or(text),
                Run::Places { symbol, count } => {
                    let (taken, rest) = text.split_at(text.len().min(count));
                    classes_fit &= match symbol {
                        b'%' => taken.iter().all(u8::is_ascii_digit),
                        b'&' => taken.iter().all(u8::is_ascii_alphabetic),
                        _ => true,
                    };
                    kept.extend_from_slice(taken);
                    text = rest;
                }
            }
        }
        let only_digits =
            || self.runs.iter().all(|run| matches!(run, Run::Literal(_) | Run::Places { symbol: b'%', .. }));
        match classes_fit {
            false if only_digits() => Err(Misfit::NotDigits),
            _ if !text.is_empty() => Err(Misfit::TooLong),
            false => Err(Misfit::WrongClass),
            true => Ok(kept),
        }
    }

    /// Undoes [`fill`](Self::fill), if `text` is what it could have written. Zeros that it added stay.
    pub fn unfill(&self, mut text: &[u8], from_right: bool) -> Option<Vec<u8>> {
        let mut places = Vec::new();
        for &run in &self.runs {
            match run {
                Run::Literal(byte) => text = text.strip_prefix(&[byte])?,
                Run::Places { symbol, count } => {
                    let (taken, rest) = text.split_at_checked(count)?;
                    places.extend(taken.iter().map(|&byte| (byte, symbol != b'%' && byte == filler(symbol))));
                    text = rest;
                }
            }
        }
        let kept = match from_right {
            true => &places[places.iter().take_while(|(_, is_filler)| *is_filler).count()..],
            false => &places[..places.iter().rposition(|(_, is_filler)| !is_filler).map_or(0, |last| last + 1)],
        };
        text.is_empty().then(|| kept.iter().map(|(byte, _)| *byte).collect())
    }
}

/// A picture without the parentheses that enclose it.
pub(super) fn unwrapped(text: &[u8]) -> &[u8] {
    match text {
        [b'(', inner @ .., b')'] => inner,
        [b'(', inner @ ..] if !inner.contains(&b')') => inner,
        _ => text,
    }
}

fn filler(symbol: u8) -> u8 {
    match symbol {
        b'%' => b'0',
        b'*' => b'*',
        _ => b' ',
    }
}
