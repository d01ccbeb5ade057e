//! The line-numbered front end: a dialect's digit, and then a program.

#![no_main]

use timeshare_interp::Runtime;
use timeshare_interp::lines::{Language, classic, easy, nord, ubasic};

type Dialect = (&'static Language, fn() -> Box<dyn Runtime>);

const DIALECTS: [Dialect; 4] = [
    (&classic::LANGUAGE, || Box::new(classic::State::default())),
    (&easy::LANGUAGE, || Box::new(easy::State::new(Default::default()))),
    (&nord::LANGUAGE, || Box::new(nord::State::new(Default::default()))),
    (&ubasic::LANGUAGE, || Box::new(ubasic::State::new(Default::default()))),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let ((language, runtime), source) = timeshare_fuzz::choose(&DIALECTS, bytes);
    match language.compile_text(source) {
        Ok(program) => timeshare_fuzz::run(program, runtime(), source),
        Err(errors) => assert!(!errors.is_empty()),
    }
    language.renumber(source, |number| Some(number / 2));
});
