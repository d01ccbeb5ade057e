//! PROC, and the commands that it gives: a dialect's digit, and then the lines after PQ.

#![no_main]

use timeshare_accounts::ItemPath;
use timeshare_fuzz::{choose, session};
use timeshare_session::terminal::Mode;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (dialect, text) = choose(&["pick", "ultimate"], bytes);
    let proc = [b"PQ\n", text].concat().iter().map(|&byte| if byte == b'\n' { 254 } else { byte }).collect();
    let items = [(ItemPath::master(), "TRY", proc), (ItemPath::data("F"), "1", b"ONE\xfeTWO".into())];
    session(dialect, Mode::Job, &items, |line| line.feed(b"TRY F 1;2 'THREE'\nYES\n42\n"));
});
