//! Bytes as the characters that a screen shows.

use unicode_width::UnicodeWidthChar;

/// `text` with everything that could steer a terminal, or reorder what it shows, made visible.
pub fn harmless(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => safe.push(' '),
            '\0'..='\x1f' | '\x7f' => safe.extend(['^', char::from(character as u8 ^ 0x40)]),
            _ if timeshare_accounts::is_steering(character) => safe.push('?'),
            _ => safe.push(character),
        }
    }
    safe
}

/// The cells that `text` takes on a screen.
pub(crate) fn width(text: &[u8]) -> usize {
    glyphs(text).map(|glyph| glyph.width).sum()
}

/// The first `count` characters of `text`.
pub(crate) fn first_characters(text: &[u8], count: usize) -> &[u8] {
    &text[..glyphs(text).nth(count).map_or(text.len(), |glyph| glyph.start)]
}

/// What one erase removes: a character with its accents, or a byte that is not UTF-8.
pub(crate) struct Glyph<'a> {
    /// Its place in the text.
    pub start: usize,
    /// What to send to show it.
    pub shown: &'a [u8],
    /// The cells that it takes: 1 or 2.
    pub width: usize,
}

/// The glyphs of `text`, in order.
pub(crate) fn glyphs(text: &[u8]) -> impl Iterator<Item = Glyph<'_>> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next;
        let (length, width) = first_character(text.get(start..).filter(|rest| !rest.is_empty())?);
        next += length;
        let Some(width @ 1..) = width else {
            return Some(Glyph { start, shown: if text[start] == b'\t' { b" " } else { b"?" }, width: 1 });
        };
        while next < text.len()
            && let (length, Some(0)) = first_character(&text[next..])
        {
            next += length;
        }
        Some(Glyph { start, shown: &text[start..next], width: width.min(2) })
    })
}

/// The length of the character that starts `text`, and its width if it can be shown.
pub(super) fn first_character(text: &[u8]) -> (usize, Option<usize>) {
    if (b' '..=b'~').contains(&text[0]) {
        return (1, Some(1));
    }
    let character = text[..text.len().min(4)].utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    character.map_or((1, None), |character| (character.len_utf8(), character.width()))
}

/// `text` without a last character of which only the first bytes have come.
pub(super) fn whole_characters(text: &[u8]) -> &[u8] {
    let unfinished = |tail: &[u8]| str::from_utf8(tail).is_err_and(|e| e.valid_up_to() == 0 && e.error_len().is_none());
    let cut = (text.len().saturating_sub(3)..text.len()).find(|&start| unfinished(&text[start..]));
    &text[..cut.unwrap_or(text.len())]
}
