//! The MultiValue front end: a dialect's digit, and then a program.

#![no_main]

use timeshare_interp::mv::{Includes, MV, Options, PICK, State, ULTIMATE, compile_source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let dialects = [&MV, &PICK, &ULTIMATE];
    let (&language, source) = timeshare_fuzz::choose(&dialects, bytes);
    let includes = Includes::default();
    let compiled = compile_source(language, "FUZZ", source, &includes, Options::default());
    match compiled.program {
        Some(program) if program.parameter_count().is_none() => {
            timeshare_fuzz::run(program, Box::new(State::new(language)), source);
        }
        Some(_) => {}
        None => assert!(!compiled.messages.is_empty()),
    }
});
