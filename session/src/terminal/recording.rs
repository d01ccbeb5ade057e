//! What a screen has been sent, in few enough bytes to keep for every session that may be resumed.

use timeshare_interp::mv::screen::{Control, Terminal};

use super::{Model, Size, knows_ansi};

/// An ANSI recording may grow by this, or by a byte for each cell, before it is replaced by a picture of the screen.
const GROWTH: usize = 4096;
/// The most that is kept for any other terminal.
const PLAIN_LIMIT: usize = 16 << 10;

/// The codes that a terminal obeys.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Paper,
    Screen(Terminal),
}

impl Kind {
    const ANSI: Self = Self::Screen(Terminal::Ansi);

    pub fn of(terminal_type: &str) -> Self {
        match knows_ansi(terminal_type) {
            true => Self::Screen(Terminal::named(terminal_type).unwrap_or(Terminal::Ansi)),
            false => Self::Paper,
        }
    }

    fn clearing(self) -> Vec<u8> {
        let mut codes = Vec::new();
        if let Self::Screen(terminal) = self { terminal } else { Terminal::Ansi }.control(
            Control::CLEAR,
            0,
            &mut codes,
        );
        codes
    }
}

pub(super) struct Recording {
    kind: Kind,
    size: Size,
    bytes: Vec<u8>,
    /// How many of them are a picture.
    settled: usize,
}

impl Recording {
    pub fn new(kind: Kind, size: Size) -> Self {
        Self { kind, size, bytes: Vec::new(), settled: 0 }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        if self.kind == Kind::ANSI {
            self.bytes.extend_from_slice(bytes);
            if self.bytes.len() - self.settled
                > GROWTH.max(usize::from(self.size.columns) * usize::from(self.size.rows)).min(64 * GROWTH)
            {
                self.resize(self.size);
            }
            return;
        }
        let clearing = self.kind.clearing();
        let from = self.bytes.len().saturating_sub(clearing.len());
        self.bytes.extend_from_slice(bytes);
        let cleared = memchr::memmem::rfind(&self.bytes[from..], &clearing).map_or(0, |at| from + at);
        self.bytes.drain(..cleared);
        if let Some(excess) = self.bytes.len().checked_sub(PLAIN_LIMIT) {
            let cut = excess + PLAIN_LIMIT / 4;
            self.bytes.drain(..memchr::memchr(b'\n', &self.bytes[cut..]).map_or(cut, |end| cut + end + 1));
        }
    }

    pub fn resize(&mut self, size: Size) {
        if self.kind == Kind::ANSI {
            let mut model = Model::new(self.size, 0, &self.bytes);
            model.resize(size);
            self.bytes = model.picture();
            self.settled = self.bytes.len();
        }
        self.size = size;
    }

    /// What is sent from now on is for another kind of terminal.
    pub fn change_kind(&mut self, kind: Kind) {
        if self.kind == Kind::ANSI && kind != Kind::ANSI {
            let text = Model::new(self.size, 0, &self.bytes).screen().contents();
            self.bytes = text.replace('\n', "\r\n").into();
        }
        (self.kind, self.settled) = (kind, 0);
    }

    /// What shows it on a new terminal.
    pub fn replay(&mut self, kind: Kind, size: Size) -> Vec<u8> {
        self.change_kind(kind);
        self.resize(size);
        self.bytes.clone()
    }
}
