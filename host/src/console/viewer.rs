//! What takes a page's place for a while: a user's screen, a printout, a transcript or a row in full.

use anyhow::Result;
use timeshare_session::terminal::{Footage, Model, harmless};
use timeshare_spool::batch::Excerpt;

use super::Link;
use super::keys::Key;
use crate::control::Request;
use crate::control::batch::BatchRequest;
use crate::control::live::{Action, LiveRequest};
use crate::control::spool::SpoolRequest;

/// The most lines of a transcript that are kept.
const LINES: usize = 10_000;
/// The most excerpts that one refresh reads.
const EXCERPTS: usize = 16;

/// A model of a user's screen. Only its characters are passed on, never its codes.
#[derive(Default)]
pub struct Mirror {
    model: Option<Model>,
    offset: u64,
}

impl Mirror {
    pub fn take(&mut self, Footage { size, bytes, end }: Footage) {
        let model = self.model.get_or_insert_with(|| Model::new(size, 0, b""));
        model.resize(size);
        model.process(&bytes);
        self.offset = end;
    }

    /// The screen, without its blank last rows.
    pub fn rows(&mut self) -> Vec<String> {
        let rows = self.model.iter_mut().flat_map(|model| model.screen().rows(0, u16::MAX));
        let mut rows: Vec<_> = rows.map(|row| harmless(row.trim_end())).collect();
        while rows.pop_if(|row| row.is_empty()).is_some() {}
        rows
    }
}

pub enum Source {
    Screen { id: u32, serial: Option<u64>, mirror: Box<Mirror> },
    Printout { id: u64, page: u64 },
    Transcript { id: u64, offset: u64 },
    Text,
}

pub struct Viewer {
    pub title: String,
    pub source: Source,
    pub lines: Vec<String>,
    /// The first line in view. With `None` the view keeps to the end.
    pub top: Option<usize>,
    /// The most that `top` can be, as last drawn.
    pub last_top: usize,
    /// The columns that are off to the left.
    pub left: u16,
}

impl Viewer {
    pub fn new(title: String, source: Source) -> Self {
        let top = matches!(source, Source::Printout { .. } | Source::Text).then_some(0);
        Self { title, source, lines: Vec::new(), top, last_top: 0, left: 0 }
    }

    pub fn open(&self, link: &Link) -> Result<()> {
        self.tell(link, Action::Watch)
    }

    pub fn close(&self, link: &Link) {
        // The user may have gone, and a watch lapses by itself.
        _ = self.tell(link, Action::Unwatch);
    }

    fn tell(&self, link: &Link, action: Action) -> Result<()> {
        let Source::Screen { id, serial, .. } = self.source else { return Ok(()) };
        link.ask(Request::Live(LiveRequest::Act { id, serial, action }))
    }

    pub fn refresh(&mut self, link: &Link) -> Result<()> {
        match &mut self.source {
            Source::Screen { id, serial, mirror } => {
                let (id, serial, offset) = (*id, *serial, mirror.offset);
                mirror.take(link.ask(Request::Live(LiveRequest::Screen { id, serial, offset }))?);
                self.lines = mirror.rows();
            }
            Source::Printout { id, page } => {
                let text: Option<String> = link.ask(Request::Spool(SpoolRequest::Preview { id: *id, page: *page }))?;
                self.title = format!("Print job {id}, page {page}");
                let text = text.unwrap_or_else(|| "(no such page)".into());
                self.lines = text.trim_end().lines().map(String::from).collect();
            }
            Source::Transcript { id, offset } => {
                for _ in 0..EXCERPTS {
                    let Excerpt { job, bytes } =
                        link.ask(Request::Batch(BatchRequest::Follow { id: *id, offset: *offset }))?;
                    self.title = format!("Job {id}: {}", job.state);
                    if bytes.is_empty() {
                        break;
                    }
                    *offset += bytes.len() as u64;
                    self.lines.extend(String::from_utf8_lossy(&bytes).lines().map(String::from));
                    self.lines.drain(..self.lines.len().saturating_sub(LINES));
                }
            }
            Source::Text => {}
        }
        Ok(())
    }

    pub fn press(&mut self, key: Key) {
        match (key, &mut self.source) {
            (Key::Move(rows), _) => {
                let top = self.top.unwrap_or(self.last_top).saturating_add_signed(rows);
                self.top = (top <= self.last_top).then_some(top);
            }
            (Key::Next, _) => self.left = (self.left + 20).min(1000),
            (Key::Previous, _) => self.left = self.left.saturating_sub(20),
            (Key::Char('n'), Source::Printout { page, .. }) => (*page, self.top) = (*page + 1, Some(0)),
            (Key::Char('p'), Source::Printout { page, .. }) => (*page, self.top) = ((*page - 1).max(1), Some(0)),
            _ => {}
        }
    }
}
