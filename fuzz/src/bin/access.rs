//! ACCESS: a dialect's digit, a sentence, and on the next line the conversion and the correlative of the attribute X.

#![no_main]

use timeshare_accounts::ItemPath;
use timeshare_fuzz::{choose, item, session};
use timeshare_session::terminal::Mode;

const ITEMS: [(&str, &str); 3] = [("1", "ANN LEE\n1250]-3]7\\8\n7000\n2"), ("2", "\n]\nX\n1]9"), ("A*B", "BOB\n99")];
const ATTRIBUTES: [(&str, &str); 4] = [
    ("NAME", "A\n1\nName\n\n\n\n\n\nT\n8"),
    ("SUM", "A\n2\n\nC;4\n\n\nMR2\n\nR\n9"),
    ("DAY", "S\n3\n\n\n\n\nD2/\n\nR\n8"),
    ("LINK", "A\n4\n\nD;2\n\n\n\nTF;C;;1\nL\n5"),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (dialect, text) = choose(&["pick", "ultimate"], bytes);
    let mut parts = text.splitn(2, |&byte| byte == b'\n');
    let (sentence, codes) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let mut items = vec![(ItemPath::dictionary("F"), "X", item(&[b"A\n2\n\n\n\n\n", codes].concat()))];
    items.extend(ITEMS.map(|(id, text)| (ItemPath::data("F"), id, item(text.as_bytes()))));
    items.extend(ATTRIBUTES.map(|(id, text)| (ItemPath::dictionary("F"), id, item(text.as_bytes()))));
    session(dialect, Mode::Job, &items, |line| line.feed(&[sentence, b"\n"].concat()));
});
