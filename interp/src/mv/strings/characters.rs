//! The functions that make, test or translate a string character by character.

use crate::ebcdic;
use crate::machine::{Call, Done};
use crate::mv::math::Digits;
use crate::value::Variant;

/// Gives a number that is read off the first operand.
#[inline]
fn measure(call: &mut Call<'_>, measure: impl FnOnce(&[u8]) -> usize) -> Done {
    call.check(0)?;
    let number = measure(call.text_in(0, &mut None)?);
    call.give_whole(number as i64)
}

/// As `measure`, for a test that may look at every byte.
fn test(call: &mut Call<'_>, holds: impl FnOnce(&[u8]) -> bool) -> Done {
    call.spend(call.string(0)?.len() / 8);
    measure(call, |text| holds(text).into())
}

/// Gives a text that is made from the first operand, and is no longer.
pub(super) fn rewrite(call: &mut Call<'_>, rewrite: impl FnOnce(&[u8], &mut Vec<u8>)) -> Done {
    call.spend(call.string(0)?.len() / 4);
    call.build(|call, result| {
        let text = call.string(0)?;
        call.room(text.len())?;
        result.reserve_exact(text.len());
        rewrite(&text, result);
        Ok(())
    })
}

pub(super) fn length(call: &mut Call<'_>) -> Done {
    measure(call, <[u8]>::len)
}

pub(super) fn code(call: &mut Call<'_>) -> Done {
    measure(call, |text| text.first().map_or(0, |&byte| byte.into()))
}

pub(super) fn character(call: &mut Call<'_>) -> Done {
    let code = call.whole(0)?;
    call.give_bytes(&[code as u8])
}

pub(super) fn is_numeric(call: &mut Call<'_>) -> Done {
    test(call, |text| text.is_empty() || Digits::parse(text).is_some())
}

pub(super) fn is_alphabetic(call: &mut Call<'_>) -> Done {
    test(call, |text| !text.is_empty() && text.iter().all(u8::is_ascii_alphabetic))
}

fn give_repeated(call: &mut Call<'_>, text: &[u8], count: i64) -> Done {
    let count = count.max(0) as usize;
    let length = text.len().saturating_mul(count);
    call.room(length)?;
    call.spend_on_bytes(length);
    call.give(Variant::from_vec(if length == 0 { Vec::new() } else { text.repeat(count) }, call.budget())?)
}

/// `(count) -> blanks`
pub(super) fn space(call: &mut Call<'_>) -> Done {
    let count = call.whole(0)?;
    give_repeated(call, b" ", count)
}

/// `(string, count) -> string`
pub(super) fn repeat(call: &mut Call<'_>) -> Done {
    let (text, count) = (call.owned(0)?, call.whole(1)?);
    give_repeated(call, text.bytes().as_deref().unwrap_or_default(), count)
}

pub(super) fn trim(call: &mut Call<'_>) -> Done {
    rewrite(call, |text, trimmed| {
        for word in text.split(|&byte| byte == b' ').filter(|word| !word.is_empty()) {
            if !trimmed.is_empty() {
                trimmed.push(b' ');
            }
            trimmed.extend_from_slice(word);
        }
    })
}

pub(super) fn trim_front(call: &mut Call<'_>) -> Done {
    rewrite(call, |text, trimmed| trimmed.extend(&text[text.iter().take_while(|&&byte| byte == b' ').count()..]))
}

pub(super) fn trim_back(call: &mut Call<'_>) -> Done {
    rewrite(call, |text, trimmed| {
        trimmed.extend(&text[..text.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1)]);
    })
}

pub(super) fn to_ascii(call: &mut Call<'_>) -> Done {
    rewrite(call, |text, translated| translated.extend(text.iter().copied().map(ebcdic::byte_of)))
}

pub(super) fn to_ebcdic(call: &mut Call<'_>) -> Done {
    rewrite(call, |text, translated| translated.extend(text.iter().copied().map(ebcdic::code_of)))
}

pub(super) fn soundex(call: &mut Call<'_>) -> Done {
    /// The digit of each letter. Those with 0 have none.
    const SOUNDS: &[u8; 26] = b"01230120022455012623010202";
    let sound = |byte: u8| SOUNDS.get(usize::from(byte.to_ascii_uppercase().wrapping_sub(b'A'))).map_or(b'0', |&s| s);
    rewrite(call, |text, code| {
        let Some(first) = text.iter().position(u8::is_ascii_alphabetic) else { return };
        code.push(text[first].to_ascii_uppercase());
        let pairs = text[first..].windows(2).map(|pair| (sound(pair[0]), sound(pair[1])));
        code.extend(pairs.filter(|&(last, next)| next != last && next != b'0').map(|(_, next)| next).take(3));
    })
}
