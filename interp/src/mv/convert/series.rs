//! ICONV and OCONV, which take one code or a series of them.

use super::exits::Exit;
use super::functions::check_room;
use super::{Conversion, Direction, Style, Translation, Unconverted, direct, style};
use crate::machine::{Call, Done, Stop};
use crate::mv::dynamic::VM;
use crate::mv::files;

#[inline]
pub(super) fn convert(call: &mut Call, direction: Direction) -> Done {
    if !call.io.is_answered() {
        if let Some(done) = direct::convert(call, direction) {
            return done;
        }
        (0..2).try_for_each(|position| call.check(position))?;
    }
    convert_in_series(call, direction)
}

pub(super) fn parse_single(code: &[u8]) -> Option<Conversion> {
    series(code).nth(1).map_or_else(|| Conversion::parse(code), |_| None)
}

/// The codes that value marks separate. A mark that is G's delimiter separates nothing.
pub(crate) fn series(codes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(codes);
    std::iter::from_fn(move || {
        let codes = rest.take()?;
        let own = match codes {
            [b'G' | b'g', after @ ..] => 2 + after.iter().take_while(|byte| byte.is_ascii_digit()).count(),
            _ => 0,
        };
        let Some(end) = codes.iter().skip(own).position(|&byte| byte == VM) else { return Some(codes) };
        rest = Some(&codes[own + end + 1..]);
        Some(&codes[..own + end])
    })
}

/// Bad input gives nothing, and a value that has no external form is shown as it is. False if the year is needed.
pub(super) fn apply(
    conversion: &Conversion,
    direction: Direction,
    value: &[u8],
    style: &Style,
    out: &mut Vec<u8>,
) -> bool {
    let converted = match direction {
        Direction::Input => conversion.input(value, style, out),
        Direction::Output => conversion.output(value, style, out),
    };
    if (direction, converted) == (Direction::Output, Err(Unconverted::Invalid)) {
        out.extend_from_slice(value);
    }
    converted != Err(Unconverted::YearNeeded)
}

/// Applies each code in turn. Any of them may ask for something, so the place in the series is kept meanwhile.
#[inline(never)]
fn convert_in_series(call: &mut Call, direction: Direction) -> Done {
    /// The most codes in a series. Further ones are ignored.
    const MAX_CODES: usize = 64;
    let codes = call.string(1)?.to_vec();
    call.spend(codes.len() / 4);
    if codes.is_empty() {
        call.warn("B13", &[]);
    }
    let (first, mut value) = match call.state().convert.series.take() {
        Some(waiting) if call.io.is_answered() => waiting,
        _ => (0, call.string(0)?.to_vec()),
    };
    for (index, code) in series(&codes).enumerate().take(MAX_CODES).skip(first) {
        check_room(call, value.len())?;
        call.spend(value.len() / 4);
        match convert_by(call, code, direction, &value) {
            Ok(converted) => value = converted,
            Err(Stop::Again) => {
                call.state().convert.series = Some((index, value));
                return Err(Stop::Again);
            }
            Err(stop) => return Err(stop),
        }
    }
    call.give_bytes(&value)
}

/// A code that means nothing changes nothing.
fn convert_by(call: &mut Call, code: &[u8], direction: Direction, value: &[u8]) -> Result<Vec<u8>, Stop> {
    if let Some(conversion) = Conversion::parse(code) {
        let (mut style, mut out) = (style(call), Vec::new());
        while !apply(&conversion, direction, value, &style, &mut out) {
            style.this_year = Some(call.io.time()?.year);
        }
        Ok(out)
    } else if let Some(translation) = Translation::parse(code) {
        translate(call, &translation, direction, value)
    } else if let Some(exit) = Exit::parse(code) {
        exit.run(call, direction, value)
    } else {
        Ok(value.to_vec())
    }
}

fn translate(call: &mut Call, translation: &Translation, direction: Direction, id: &[u8]) -> Result<Vec<u8>, Stop> {
    let mut item = None;
    if let Some(file) = translation.file(direction) {
        if id.is_empty() {
            return Ok(Vec::new());
        }
        match files::read_named(call, file, id)? {
            Some(found) => item = found,
            None => call.warn("B79", &[file]),
        }
    }
    let text = item.as_ref().and_then(|item| item.bytes());
    call.spend(text.as_deref().map_or(0, <[u8]>::len) / 16);
    Ok(translation.apply(direction, id, text.as_deref()).unwrap_or_else(|| {
        call.warn("B99", &[id]);
        Vec::new()
    }))
}
