//! The readers of tape images, labels, dumps and saves.

#![no_main]

use timeshare_spool::tape::image::{Format, Object};
use timeshare_spool::tape::{Label, dump, save};

/// An id and a body.
type Item = (Vec<u8>, Vec<u8>);

async fn read_image(format: Format, mut image: &[u8]) {
    let mut offset = 0;
    while let Ok((object, next)) = format.next(&mut image, offset).await
        && object != Object::End
    {
        assert!(next > offset, "the tape moves");
        _ = format.previous(&mut image, next).await;
        offset = next;
    }
}

/// What the two readers make of a stream that comes in pieces of this size.
fn read_stream(bytes: &[u8], size: usize) -> (Vec<save::Segment>, Vec<Item>) {
    let (mut save, mut dump) = (save::Reader::default(), dump::Reader::default());
    for piece in bytes.chunks(size) {
        save.feed(piece);
        dump.feed(piece);
    }
    (std::iter::from_fn(|| save.take()).collect(), std::iter::from_fn(|| dump.take()).collect())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    timeshare_fuzz::block_on(async {
        _ = Format::of(&mut { bytes }).await;
        for format in [Format::Tap, Format::Diskette, Format::Stream] {
            read_image(format, bytes).await;
        }
    });
    Label::parse(bytes);
    assert_eq!(read_stream(bytes, 3), read_stream(bytes, 4000));
});
