//! Headings, footings and the turning of pages, for print file 0.

use timeshare_interp::mv::convert::{date_text, time_and_date};
use timeshare_interp::mv::screen::{Control, Particulars, Title};

use super::{Screen, Sink};
use crate::{Interrupt, Session};

/// At the end of a page this key gives up the report, as BREAK would.
const CTRL_X: u8 = 0x18;

#[derive(Default)]
pub(super) struct Pages {
    heading: Option<Title>,
    footing: Option<Title>,
    /// The terminal's, then the printer's.
    sheets: [Sheet; 2],
}

/// How far a device has come.
#[derive(Default, Clone, Copy)]
struct Sheet {
    page: i64,
    /// The lines on this page so far.
    line: usize,
    stage: Stage,
}

#[derive(Default, Clone, Copy, PartialEq)]
enum Stage {
    #[default]
    NotBegun,
    Open,
    /// The footing is out. The next page waits until there is something to put on it.
    Full,
}

impl Pages {
    fn place(&self, sink: Sink) -> Sheet {
        self.sheets[usize::from(sink != Sink::Terminal)]
    }

    pub fn start_printout(&mut self) {
        self.sheets[1] = Sheet::default();
    }

    fn sheet(&mut self, sink: Sink) -> &mut Sheet {
        &mut self.sheets[usize::from(sink != Sink::Terminal)]
    }

    fn titles(&self) -> impl Iterator<Item = &Title> {
        self.heading.iter().chain(&self.footing)
    }
}

impl Screen {
    /// Gives the pages of a report their titles, from the next page on.
    pub fn set_titles(&mut self, heading: Title, footing: Option<Title>) {
        self.set_heading(heading);
        self.level.pages.footing = footing;
    }

    /// Sends whatever is printed next to a new page, which is page 1 if the count `restarts`.
    pub async fn end_page(&mut self, session: &mut Session, restarts: bool) -> Result<(), Interrupt> {
        let sink = self.sink(0);
        self.finish_page(session, sink).await?;
        if restarts {
            self.level.pages.sheet(sink).page = 0;
        }
        Ok(())
    }

    pub(super) fn set_heading(&mut self, heading: Title) {
        self.begin_paging();
        self.level.pages.heading = Some(heading);
    }

    pub(super) fn set_footing(&mut self, footing: Title) {
        self.begin_paging();
        self.level.pages.footing = Some(footing);
    }

    pub(super) fn stop_paging(&mut self) {
        self.level.pages = Pages::default();
    }

    /// The page that the next line will go on, and the lines above it there.
    pub(super) fn next_place(&self, sink: Sink) -> (i64, usize) {
        let (pages, sheet) = (&self.level.pages, self.level.pages.place(sink));
        if self.is_paging() && sheet.stage != Stage::Open {
            (sheet.page.saturating_add(1), pages.heading.as_ref().map_or(0, Title::height))
        } else {
            (sheet.page, sheet.line)
        }
    }

    /// The first title starts the count of pages afresh.
    fn begin_paging(&mut self) {
        if !self.is_paging() {
            self.level.pages.sheets = Default::default();
        }
    }

    fn is_paging(&self) -> bool {
        self.level.pages.heading.is_some() || self.footing().is_some()
    }

    fn footing(&self) -> Option<&Title> {
        let Pages { heading, footing, .. } = &self.level.pages;
        footing.as_ref().filter(|_| heading.is_some() || !self.traits.footing_needs_heading)
    }

    pub(super) async fn print_to(&mut self, session: &mut Session, sink: Sink, bytes: &[u8]) -> Result<(), Interrupt> {
        if matches!(sink, Sink::PrintFile(1..)) || self.is_lent() {
            return self.write(session, sink, bytes).await;
        }
        if self.is_paging() {
            return Box::pin(self.print_in_pages(session, sink, bytes)).await;
        }
        let [_, depth] = self.term.page_size(session, sink);
        let sheet = self.level.pages.sheet(sink);
        sheet.line = (sheet.line + memchr::memchr_iter(b'\n', bytes).count()) % depth;
        self.write(session, sink, bytes).await
    }

    async fn print_in_pages(&mut self, session: &mut Session, sink: Sink, bytes: &[u8]) -> Result<(), Interrupt> {
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            // A footing that came late may have left no room.
            if self.level.pages.sheet(sink).line > self.body_depth(session, sink) && self.column(session, sink) == 0 {
                self.finish_page(session, sink).await?;
            }
            if self.level.pages.sheet(sink).stage != Stage::Open {
                self.open_page(session, sink).await?;
            }
            self.write_lines(session, sink, line).await?;
            if line.ends_with(b"\n") && self.level.pages.sheet(sink).line >= self.body_depth(session, sink) {
                self.finish_page(session, sink).await?;
            }
        }
        Ok(())
    }

    /// The PAGE statement.
    pub(super) async fn turn_page(&mut self, session: &mut Session, number: Option<i64>) -> Result<(), Interrupt> {
        let sink = self.sink(0);
        let sheet = self.level.pages.sheet(sink);
        sheet.page = number.map_or(sheet.page, |number| number.saturating_sub(1));
        if sheet.stage == Stage::NotBegun {
            let has_lines = sheet.line > 0;
            let footing = self.render(session, sink, self.footing());
            if has_lines || !footing.is_empty() {
                self.level.pages.sheet(sink).stage = Stage::Full;
                self.write(session, sink, &footing).await?;
            }
        }
        self.finish_page(session, sink).await?;
        self.open_page(session, sink).await
    }

    /// Puts the footing at the bottom of the page, if one is open.
    pub(super) async fn finish_page(&mut self, session: &mut Session, sink: Sink) -> Result<(), Interrupt> {
        let sheet = self.level.pages.sheet(sink);
        if sheet.stage != Stage::Open {
            return Ok(());
        }
        sheet.stage = Stage::Full;
        let line = sheet.line;
        let footing = self.render(session, sink, self.footing());
        if footing.is_empty() {
            return Ok(());
        }
        let is_mid_line = self.column(session, sink) > 0;
        let blank_lines = self.body_depth(session, sink).saturating_sub(line).max(is_mid_line.into());
        self.write_lines(session, sink, &[vec![b'\n'; blank_lines], footing].concat()).await
    }

    async fn open_page(&mut self, session: &mut Session, sink: Sink) -> Result<(), Interrupt> {
        let is_first = self.level.pages.sheet(sink).stage == Stage::NotBegun;
        let mut start = Vec::new();
        if self.is_on_screen(session, sink) {
            // Without a line, a posting that reports as it goes must not stop at the foot of a page.
            if !is_first
                && self.waits()
                && !session.is_detached()
                && self.read_key(session).await? == CTRL_X
                && !self.is_break_off()
            {
                return Err(Interrupt::Break);
            }
            self.owes_line_end = false;
            start = self.term.codes(session, Control::CLEAR);
        } else {
            start.extend((self.column(session, sink) > 0).then_some(b'\n'));
            start.extend(
                (sink != Sink::Terminal && (!is_first || session.printing.kept(0).is_some())).then_some(b'\x0c'),
            );
        }
        let sheet = self.level.pages.sheet(sink);
        *sheet = Sheet { page: sheet.page.saturating_add(1), line: 0, stage: Stage::Open };
        self.write(session, sink, &start).await?;
        let heading = self.render(session, sink, self.level.pages.heading.as_ref());
        self.write_lines(session, sink, &heading).await
    }

    /// Writes and counts lines.
    async fn write_lines(&mut self, session: &mut Session, sink: Sink, text: &[u8]) -> Result<(), Interrupt> {
        let [_, depth] = self.term.page_size(session, sink);
        let sheet = self.level.pages.sheet(sink);
        sheet.line += memchr::memchr_iter(b'\n', text).count();
        let fills_screen = sheet.line >= depth && self.is_on_screen(session, sink);
        let held = text.strip_suffix(b"\n").filter(|_| fills_screen);
        self.write(session, sink, held.unwrap_or(text)).await?;
        self.owes_line_end |= held.is_some();
        Ok(())
    }

    /// The lines above the footing.
    pub(super) fn body_depth(&self, session: &Session, sink: Sink) -> usize {
        self.term.page_size(session, sink)[1].saturating_sub(self.footing().map_or(0, Title::height))
    }

    fn is_on_screen(&self, session: &Session, sink: Sink) -> bool {
        sink == Sink::Terminal && !self.is_capturing() && !self.is_silent() && session.is_tty()
    }

    fn waits(&self) -> bool {
        self.is_paging() && !self.level.options.no_wait && !self.level.pages.titles().any(|title| title.never_waits)
    }

    fn render(&self, session: &Session, sink: Sink, title: Option<&Title>) -> Vec<u8> {
        let Some(title) = title else { return Vec::new() };
        let now = session.moment();
        title.render(&Particulars {
            page: self.level.pages.place(sink).page,
            width: self.term.page_size(session, sink)[0],
            date: &date_text(now),
            time_and_date: &time_and_date(now),
        })
    }
}
