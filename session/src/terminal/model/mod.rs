//! What is on an ANSI screen: `vt100`'s model of it, and the few bytes from which that can be made again.

mod sieve;
#[cfg(test)]
mod tests;

use std::num::NonZero;

use self::sieve::Sieve;
use super::Size;

/// A larger screen is modelled as this, which takes 4 MB.
const LARGEST: Size = Size { columns: 500, rows: 250 };

/// A screen. Its italic attribute stands for blinking, which `vt100` lacks.
pub struct Model {
    parser: vt100::Parser<Bell>,
    sieve: Sieve,
}

#[derive(Default)]
struct Bell(bool);

impl vt100::Callbacks for Bell {
    fn audible_bell(&mut self, _: &mut vt100::Screen) {
        self.0 = true;
    }
}

fn rows_and_columns(size: Size) -> [NonZero<u16>; 2] {
    [size.rows.min(LARGEST.rows), size.columns.min(LARGEST.columns)]
        .map(|count| NonZero::new(count.max(2)).expect("it is at least two"))
}

impl Model {
    /// A screen that has been sent `bytes`, and keeps so many of the rows that scroll off it later.
    pub fn new(size: Size, scrollback: usize, bytes: &[u8]) -> Self {
        let [rows, columns] = rows_and_columns(size);
        let parser = vt100::Parser::new_with_callbacks(rows, columns, scrollback, Bell::default());
        let mut model = Self { parser, sieve: Sieve::default() };
        model.process(bytes);
        model.screen().clear_scrollback();
        model
    }

    pub fn process(&mut self, bytes: &[u8]) {
        self.parser.process(&self.sieve.pass(bytes));
    }

    /// A screen that grows does so at the bottom, so that a form stays where its program drew it.
    pub fn resize(&mut self, size: Size) {
        let [rows, columns] = rows_and_columns(size);
        if self.screen().size() != (rows, columns) {
            let (capacity, (old_rows, old_columns)) = (self.screen().scrollback_capacity(), self.screen().size());
            *self = Self::new(Size { columns: old_columns.get(), rows: old_rows.get() }, capacity, &self.picture());
            self.parser.set_size(rows, columns);
        }
    }

    pub fn screen(&mut self) -> &mut vt100::Screen {
        self.parser.screen_mut()
    }

    /// Whether the bell has rung since this was last asked.
    pub fn has_rung(&mut self) -> bool {
        std::mem::take(&mut self.parser.callbacks_mut().0)
    }

    /// The codes that make any screen of its size like this one.
    pub fn picture(&mut self) -> Vec<u8> {
        let mut codes = String::new();
        if self.screen().alternate_screen() {
            self.parser.process(b"\x1b[?47l");
            codes = self.screen().contents_formatted() + "\x1b[?1049h";
            self.parser.process(b"\x1b[?47h");
        }
        codes += &self.screen().contents_formatted();
        // The sieve's exchange of attributes undoes itself.
        [Sieve::default().pass(codes.as_bytes()), self.sieve.state()].concat()
    }
}
