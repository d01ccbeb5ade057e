//! Each short way gives what the plain way does.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::mask::{Mask, PLACES, Use};
use super::picture::Picture;
use super::recent::Recent;
use super::{Conversion, Format, Style, date, time};
use crate::value::Fixed;

const MASK: &str = "[0-9]{0,2}[Z,$NCDME]{0,4}(\\(([#*%][0-9]?|[-$ ]){1,5}\\))?";
const NUMERIC: &str = "[-+]?[0-9]{0,12}(\\.[04599]{0,11})?|-?9{0,20}\\.?9{0,3}|[-.0-9A]{0,4}";

fn style() -> impl Strategy<Value = Style> {
    (any::<[bool; 2]>(), 0..=9_u8).prop_map(|([day_first, blank_for_bracket], precision)| Style {
        day_first,
        this_year: None,
        precision,
        blank_for_bracket,
    })
}

fn number() -> impl Strategy<Value = Fixed> {
    let units = prop_oneof![
        (any::<i64>(), 0..64).prop_map(|(units, shift)| units >> shift),
        (-200..200_i64).prop_map(|units| units * 50),
        Just(i64::MIN),
    ];
    (units, prop_oneof![Just(0), 0..=Fixed::MOST_PLACES]).prop_map(|(units, scale)| Fixed { units, scale })
}

fn written<T>(write: impl FnOnce(&mut Vec<u8>) -> T) -> (T, String) {
    let mut out = b"KEPT".to_vec();
    (write(&mut out), String::from_utf8_lossy(&out).into())
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1967), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_mask_writes_a_word_as_it_writes_digits(code in MASK, value in NUMERIC, style in style(), from_right: bool) {
        for used in [Use::Format, Use::Conversion] {
            let (mask, _) = Mask::parse(code.as_bytes(), from_right, used, PLACES).unwrap();
            let plain = written(|out| mask.output_by_digits(value.as_bytes(), &style, out));
            prop_assert_eq!(written(|out| mask.output(value.as_bytes(), &style, out)), plain);
        }
    }

    #[test]
    fn a_number_is_written_as_its_text_is(
        start in "M[RL]|[RL]", mask in MASK, other in "D[0-4]?([-/DJMQWYI]|MA|WA|\\*1)?|MTH?S?", number in number(), style in style(),
    ) {
        let mut text = Vec::new();
        number.write(&mut text);
        for code in [start + &mask, other] {
            let format = Format::parse(code.as_bytes()).unwrap();
            let (done, direct) = written(|out| format.output_number(number, &style, out));
            let plain = if done.is_some() { written(|out| format.output(&text, &style, out)).1 } else { "KEPT".into() };
            prop_assert_eq!(direct, plain);
        }
    }

    #[test]
    fn a_whole_number_is_read_as_its_text_is(
        mask in MASK, amount in NUMERIC, date in "[01][0-9]/[0-3][0-9]/[0-9]{2}", time in "[012]?[0-9]:[0-6][0-9]", style in style(),
    ) {
        for (code, text) in [(format!("MR{mask}"), amount), ("D".into(), date), ("MT".into(), time)] {
            let conversion = Conversion::parse(code.as_bytes()).unwrap();
            if let Some(number) = conversion.input_whole(text.as_bytes(), &style) {
                prop_assert_eq!(written(|out| conversion.input(text.as_bytes(), &style, out)), (Ok(()), format!("KEPT{number}")));
            }
        }
    }

    #[test]
    fn the_usual_forms_are_read_as_any_other(
        date in "[0-3][0-9A][ -/](JAN|FEB|mar|APR|MAY|Jun|JUL|AUG|SEP|OCT|NOV|DEC|[A-Z]{3}|[01][0-9])[ -/A][0-9]{2,4}|[0-9]{4}[-/0][01][0-9]-[0-3][0-9]",
        time in "[012][0-9][:.A][0-6][0-9](:[0-6][0-9P])?",
        day_first: bool,
    ) {
        if let Some(usual) = date::usual_parts(date.as_bytes(), day_first) {
            prop_assert_eq!(Some(usual), date::any_parts(date.as_bytes(), day_first));
        }
        prop_assert_eq!(time::seconds_of(time.as_bytes()), time::seconds_of_any(time.as_bytes()));
    }

    #[test]
    fn a_stencil_is_filled_as_its_runs_are(code in "([#*%][12]?[0-9]?|[-$ ]){1,5}", text in "[A-Z]{0,40}", from_right: bool) {
        let picture = Picture::parse(code.as_bytes(), PLACES).unwrap();
        let plain = written(|out| picture.fill_runs(text.as_bytes(), from_right, out));
        prop_assert_eq!(written(|out| picture.fill(text.as_bytes(), from_right, out)), plain);
    }
}

#[test]
fn codes_that_differ_in_one_byte_or_in_length_are_told_apart() {
    let mut recent = Recent::default();
    for length in 0..24 {
        for odd in (0..=length).chain(0..=length) {
            let code: Vec<u8> = (0..length).map(|index| u8::from(index == odd)).collect();
            assert_eq!(recent.get(&code, |code| Some(code.to_vec())), Some(&code));
        }
    }
}
