//! Telling names from keywords, which need no blanks around them.

use super::line::{notes, notes_mut};
use super::{LANGUAGE, functions};
use crate::lines::ast::{Name, Type};
use crate::lines::flaw::Parsed;
use crate::lines::parse::Parser;
use crate::lines::scan::Scanner;

/// The keywords that end a name which they touch.
const JOINED: [&str; 11] = ["THEN", "TO", "STEP", "AND", "OR", "NOT", "MOD", "ELSE", "GOTO", "GOSUB", "OF"];

/// The keywords that count only as words of their own.
const APART: [&str; 5] = ["XOR", "EQV", "IMP", "MIN", "MAX"];

/// The letters and digits that come next, in capitals, with any `$` after them.
pub(super) fn word(scanner: &Scanner<'_>) -> Vec<u8> {
    let rest = scanner.after_blanks();
    let length = rest.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    rest[..length + usize::from(length > 0 && rest.get(length) == Some(&b'$'))].to_ascii_uppercase()
}

pub(super) fn is_statement(word: &[u8]) -> bool {
    LANGUAGE.statements().any(|entry| entry.name.as_bytes() == word)
}

/// Whether this keyword comes next, rather than a name that starts like it.
pub(super) fn sees(parser: &Parser<'_>, keyword: &str) -> bool {
    if parser.scanner.peek() != keyword.bytes().next() {
        return false;
    }
    let word = word(&parser.scanner);
    word == keyword.as_bytes()
        || (word.starts_with(keyword.as_bytes())
            && !APART.contains(&keyword)
            && !notes(parser).assigned.contains(&word))
}

pub(super) fn eat(parser: &mut Parser<'_>, keyword: &str) -> bool {
    sees(parser, keyword) && parser.eat(keyword)
}

pub(super) fn starts_with_keyword(text: &[u8]) -> bool {
    JOINED.iter().any(|keyword| text.starts_with(keyword.as_bytes()))
}

/// Whether a word comes next, then perhaps subscripts, and then `=`.
pub(super) fn sees_assignment(mut scanner: Scanner<'_>) -> bool {
    let word = word(&scanner);
    if !word.first().is_some_and(u8::is_ascii_alphabetic) {
        return false;
    }
    scanner.take_raw(scanner.position() - scanner.taken() + word.len());
    scanner.take_if(|byte| b"%#!".contains(byte));
    let mut depth = 0;
    while let Some(byte) = scanner.take_if(|byte| depth > 0 || b"([".contains(byte)) {
        depth += i32::from(b"([".contains(&byte)) - i32::from(b")]".contains(&byte));
    }
    scanner.sees("=")
}

/// The name of what is given a value. It is the whole word, whatever keywords are in it.
pub(super) fn assigned_name(parser: &mut Parser<'_>) -> Parsed<Name> {
    let word = word(&parser.scanner);
    if !is_statement(&word) && !JOINED.iter().any(|keyword| keyword.as_bytes() == word) {
        notes_mut(parser).assigned.insert(word);
    }
    parser.name().ok_or_else(|| parser.unexpected("a variable"))
}

/// How much of the word that comes next is a name.
fn name_length(parser: &Parser<'_>, scanner: &Scanner<'_>) -> Option<usize> {
    let (word, notes) = (word(scanner), notes(parser));
    word.first().filter(|first| first.is_ascii_alphabetic())?;
    let length = word.len() - usize::from(word.ends_with(b"$"));
    if notes.assigned.contains(&word) {
        return Some(length);
    } else if is_statement(&word) || JOINED.iter().any(|keyword| keyword.as_bytes() == word) {
        return None;
    } else if notes.takes_whole_words {
        return Some(length);
    }
    let rest = scanner.after_blanks();
    let mut cuts =
        (0..length).filter(|&cut| starts_with_keyword(&word[cut..]) || functions::at(&rest[cut..], false).is_some());
    let known = cuts.clone().rfind(|&cut| cut > 0 && notes.assigned.contains(&word[..cut]));
    Some(known.or_else(|| cuts.next()).unwrap_or(length)).filter(|&length| length > 0)
}

/// `name = letter {letter | digit} [$ | % | ! | #]`. The spelling of a `#` is `&`, which the compiler does not hide.
pub(super) fn name(parser: &Parser<'_>, scanner: &mut Scanner<'_>) -> Option<Name> {
    let (at, length) = (scanner.position(), name_length(parser, scanner)?);
    scanner.take_raw(at - scanner.taken());
    let mut spelling = String::from_utf8_lossy(scanner.take_raw(length)).to_ascii_uppercase();
    let suffix = suffix(parser, scanner).unwrap_or(notes(parser).suffixes[usize::from(spelling.as_bytes()[0] - b'A')]);
    match suffix {
        b'$' | b'%' => spelling.push(char::from(suffix)),
        b'#' => spelling.push('&'),
        _ => {}
    }
    Some(Name { spelling, kind: if suffix == b'$' { Type::Text } else { Type::Number }, at })
}

/// Takes the mark of a type, unless it is `#` for "not equal" or `!` before a remark.
pub(super) fn suffix(parser: &Parser<'_>, scanner: &mut Scanner<'_>) -> Option<u8> {
    let (&mark, after) = scanner.rest().split_first()?;
    let after = after.trim_ascii_start().to_ascii_uppercase();
    let is_word = after.first().is_some_and(u8::is_ascii_alphanumeric) && !starts_with_keyword(&after);
    let is_suffix = match (mark, after.first()) {
        (b'$' | b'%', _) => true,
        (b'#', Some(b'-' | b'(' | b'.')) => !notes(parser).is_in_condition,
        (b'#' | b'!', _) => !is_word,
        _ => false,
    };
    is_suffix.then(|| scanner.take_raw(1)[0])
}
