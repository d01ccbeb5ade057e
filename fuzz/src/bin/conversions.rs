//! Conversion codes, format strings and input masks: a precision, a code, a line end and a value.

#![no_main]

use timeshare_interp::mv::convert::{Conversion, Direction, Format, Style, Translation};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (&precision, rest) = timeshare_fuzz::choose(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9], bytes);
    let mut parts = rest.splitn(2, |&byte| byte == b'\n');
    let (code, value) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let style = Style { precision, this_year: Some(1990), day_first: precision % 2 == 1, ..Style::default() };
    for conversion in [Conversion::parse(code), Conversion::parse_right_justified(code)].iter().flatten() {
        for convert in [Conversion::input, Conversion::output] {
            let mut out = b"KEPT".to_vec();
            let has_failed = convert(conversion, value, &style, &mut out).is_err();
            assert!(out.starts_with(b"KEPT") && (!has_failed || out == b"KEPT"));
        }
    }
    if let Some(format) = Format::parse(code) {
        format.output(value, &style, &mut Vec::new());
        _ = format.check(value, &style);
    }
    if let Some(translation) = Translation::parse(code) {
        for direction in [Direction::Input, Direction::Output] {
            translation.apply(direction, value, Some(value));
        }
    }
});
