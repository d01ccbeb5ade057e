use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const SIZE: Size = Size { columns: 12, rows: 4 };
const PIECES: [&str; 16] = [
    "text",
    "qx",
    "é",
    "上",
    "\r\n",
    "\x1b[2;3H",
    "\x1b[K",
    "\x1b[5;7m",
    "\x1b[38;5;3m",
    "\x1b[m",
    "\x1b(0",
    "\x1b(B",
    "\x1b[H\x1b[2J",
    "\x1b[?1049h",
    "\x1b[?25l",
    "\x08",
];

#[test]
fn lines_are_drawn_blinking_is_kept_and_a_title_is_dropped() {
    let mut model = Model::new(SIZE, 0, b"\x1b]0;title\x07\x1b(0lqk\x1b(Bq\x1b[5;38;5;3mB");
    assert_eq!(model.screen().contents(), "┌─┐qB");
    let cell = model.screen().cell(0, 4).unwrap();
    assert!(cell.italic() && cell.fgcolor() == vt100::Color::Idx(3));
    assert!(String::from_utf8(model.picture()).unwrap().contains("33;5m"));
}

#[test]
fn a_form_stays_in_place_on_a_taller_screen() {
    let mut model = Model::new(SIZE, 9, b"");
    model.process(b"\n\n\n\n\n\n\x1b[H\x1b[2JTOP");
    model.resize(Size { columns: 20, rows: 9 });
    assert_eq!(model.screen().contents(), "TOP");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1978), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_picture_taken_at_any_byte_goes_on_as_the_screen_would(
        pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 1..30),
        cut in any::<prop::sample::Index>(),
    ) {
        let bytes = pieces.concat().into_bytes();
        let (before, after) = bytes.split_at(cut.index(bytes.len()));
        let mut resumed = Model::new(SIZE, 0, &[&Model::new(SIZE, 0, before).picture(), after].concat());
        let mut whole = Model::new(SIZE, 0, &bytes);
        let seen = |model: &mut Model| {
            let rows: Vec<_> = model.screen().rows(0, SIZE.columns).map(|row| row.trim_end().to_owned()).collect();
            (rows, model.screen().cursor_position(), model.screen().attributes_formatted())
        };
        prop_assert_eq!(seen(&mut resumed), seen(&mut whole));
    }
}
