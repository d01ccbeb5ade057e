//! The host's model of a tab's screen, and the changes to it that the page is sent. The page parses no codes.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};

use serde::Serialize;
use timeshare_session::terminal::{Model, Size};
use vt100::{Cell, Color, Screen};

/// Output is taken in such pieces, and the model keeps as many of the rows that each scrolls away.
const PIECE: usize = 512;

/// Text, its attributes (1 bold, 2 dim, 4 blinking, 8 underlined, 16 reversed), its two colours, and its cells if it is
/// one character that the page's font may make wider or narrower.
#[derive(Serialize, Hash)]
pub struct Run(String, u8, Option<u32>, Option<u32>, u8);

type Row = Vec<Run>;

/// What has changed.
#[derive(Serialize)]
pub struct Frame {
    /// The rows that have scrolled off the top.
    pub history: Vec<Row>,
    rows: BTreeMap<u16, Row>,
    size: Size,
    /// Its row and column, unless it is hidden.
    cursor: Option<(u16, u16)>,
    bell: bool,
}

pub struct Display {
    size: Size,
    /// `None` while the screen is at rest, and `picture` has it.
    model: Option<Box<Model>>,
    picture: Vec<u8>,
    hasher: RandomState,
    /// The hash of each row that the page has.
    sent: Vec<u64>,
}

impl Display {
    pub fn new(size: Size) -> Self {
        Self { size, model: None, picture: Vec::new(), hasher: RandomState::new(), sent: Vec::new() }
    }

    pub fn is_at_rest(&self) -> bool {
        self.model.is_none()
    }

    /// Gives up the model's memory until it is next needed.
    pub fn rest(&mut self) {
        if let Some(mut model) = self.model.take() {
            self.picture = model.picture();
        }
    }

    fn model(&mut self) -> &mut Model {
        self.model.get_or_insert_with(|| Box::new(Model::new(self.size, PIECE, &std::mem::take(&mut self.picture))))
    }

    pub fn resize(&mut self, size: Size) -> Frame {
        self.model().resize(size);
        self.size = size;
        self.show(b"")
    }

    pub fn show(&mut self, bytes: &[u8]) -> Frame {
        let (size, mut history) = (self.size, Vec::new());
        let model = self.model();
        for piece in [&[][..]].into_iter().chain(bytes.chunks(PIECE)) {
            model.process(piece);
            let screen = model.screen();
            for back in (1..=screen.scrollback_len()).rev() {
                screen.set_scrollback(back);
                history.push(row(screen, 0));
            }
            screen.set_scrollback(0);
            screen.clear_scrollback();
        }
        let (bell, screen) = (model.has_rung(), model.screen());
        let cursor = (!screen.hide_cursor()).then(|| screen.cursor_position());
        let mut rows: BTreeMap<_, _> = (0..size.rows).map(|number| (number, row(screen, number))).collect();
        self.sent.resize(size.rows.into(), 0);
        rows.retain(|&number, row| {
            let hash = self.hasher.hash_one(row);
            std::mem::replace(&mut self.sent[usize::from(number)], hash) != hash
        });
        Frame { history, rows, size, cursor, bell }
    }
}

fn row(screen: &Screen, number: u16) -> Row {
    let mut runs: Row = Vec::new();
    for cell in (0..).map_while(|column| screen.cell(number, column)).filter(|cell| !cell.is_wide_continuation()) {
        let text = if cell.has_contents() { cell.contents() } else { " " };
        let cells = if text.is_ascii() { 0 } else { 1 + u8::from(cell.is_wide()) };
        let look = (attributes(cell), colour(cell.fgcolor()), colour(cell.bgcolor()));
        match runs.last_mut() {
            Some(Run(before, flags, ink, paper, 0)) if cells == 0 && (*flags, *ink, *paper) == look => *before += text,
            _ => runs.push(Run(text.into(), look.0, look.1, look.2, cells)),
        }
    }
    if let Some(Run(text, 0, _, None, 0)) = runs.last_mut() {
        text.truncate(text.trim_end().len());
    }
    runs
}

fn attributes(cell: &Cell) -> u8 {
    [cell.inverse(), cell.underline(), cell.italic(), cell.dim(), cell.bold()]
        .into_iter()
        .fold(0, |flags, is_set| flags << 1 | u8::from(is_set))
}

/// One of the 256 numbered colours, or 256 more than an RGB value.
fn colour(colour: Color) -> Option<u32> {
    match colour {
        Color::Default => None,
        Color::Idx(number) => Some(number.into()),
        Color::Rgb(red, green, blue) => Some(256 + u32::from_be_bytes([0, red, green, blue])),
    }
}
