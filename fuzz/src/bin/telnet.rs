//! Telnet, the line discipline and every command level: a dialect's digit, and then what a client sends.

#![no_main]

use timeshare_session::DIALECTS;
use timeshare_session::terminal::Mode;

use crate::telnet::protocol::{Event, MAX_REPLIES, Protocol};

#[path = "../../../host/src/listeners/telnet"]
#[expect(dead_code, reason = "the listener uses the rest")]
mod telnet {
    mod options;
    mod parser;
    pub mod protocol;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (dialect, sent) = timeshare_fuzz::choose(DIALECTS, bytes);
    let mut protocol = Protocol::new().with_parity(sent.len() % 8 == 0);
    timeshare_fuzz::session(dialect.name, Mode::Interactive, &[], |line| {
        for event in sent.chunks(61).flat_map(|piece| protocol.receive(piece)) {
            match event {
                Event::Keys(keys) => line.feed(&keys),
                Event::Break => line.interrupt(),
                Event::Echo(is_on) => line.set_echo(is_on),
                Event::Resize { columns, rows } => line.resize(columns, rows),
                Event::TerminalType(name) => line.set_terminal_type(&name),
            }
        }
    });
    assert!(protocol.take_replies().len() <= MAX_REPLIES);
});
