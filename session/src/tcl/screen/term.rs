//! The TERM verb. What it has not set follows the client.

use timeshare_interp::mv::screen::{Control, Terminal};

use super::Sink;
use crate::Session;
use crate::tcl::verbs::{Verb, verb};
use crate::tcl::{Done, Tcl, Trouble};

pub(in crate::tcl) const VERBS: &[Verb] = &[TERM];

pub(in crate::tcl) const TERM: Verb = verb!(
    "TERM",
    "TERM [width,depth,skip,lf,ff,backspace,printer-width,printer-depth,type]",
    "Shows or sets the page sizes and the terminal type: ANSI, WYSE50 or VIEWPOINT. An empty field stays as it is, \
     and the type may stand alone. A width or depth of 0 follows your window again.",
    |tcl, session, sentence| term(tcl, session, &String::from_utf8_lossy(sentence.rest())).await
);

/// The largest value of any field.
const LARGEST: u16 = 32_767;
/// The printer's width and depth, until they are set.
const PAPER: [u16; 2] = [132, 60];
/// The fields between the two page sizes. They are kept for programs that read them back, and do nothing.
const UNUSED: [(&str, u16); 4] = [("LINE SKIP :", 0), ("LF DELAY  :", 0), ("FF DELAY  :", 0), ("BACKSPACE :", 8)];

/// What TERM has set.
#[derive(Clone, Copy, Default)]
pub(super) struct Settings {
    /// In the order of the verb. Zero means not set.
    numbers: [u16; 8],
    terminal: Option<Terminal>,
}

impl Settings {
    pub fn terminal(&self, session: &Session) -> Terminal {
        self.terminal.or_else(|| Terminal::named(&session.terminal_type())).unwrap_or(Terminal::Ansi)
    }

    pub fn codes(&self, session: &Session, control: Control) -> Vec<u8> {
        let mut codes = Vec::new();
        self.terminal(session).control(control, 0, &mut codes);
        codes
    }

    /// The width and the depth.
    pub fn page_size(&self, session: &Session, sink: Sink) -> [usize; 2] {
        let (set, usual) = match sink {
            Sink::Terminal => {
                let window = session.page_size();
                (&self.numbers[..2], [window.columns, window.rows])
            }
            Sink::PrintFile(_) => (&self.numbers[6..], PAPER),
        };
        [0, 1].map(|side| if set[side] == 0 { usual[side] } else { set[side] }.into())
    }

    pub fn last_row(&self, session: &Session) -> usize {
        self.page_size(session, Sink::Terminal)[1] - 1
    }

    fn changed(mut self, fields: &str) -> Result<Self, String> {
        for (position, field) in fields.split(',').map(str::trim).enumerate().filter(|(_, field)| !field.is_empty()) {
            if field.starts_with(char::is_alphabetic) {
                let known = || Terminal::all().map(Terminal::name).collect::<Vec<_>>().join(", ");
                let unknown = || format!("There is no terminal type {field}. This host has: {}.", known());
                self.terminal = Some(Terminal::named(field).ok_or_else(unknown)?);
            } else {
                let slot = self.numbers.get_mut(position).ok_or("TERM takes at most eight numbers and a type.")?;
                let number = field.parse().ok().filter(|&number| number <= LARGEST);
                *slot = number.ok_or_else(|| format!("{field} is not a number from 0 to {LARGEST}."))?;
            }
        }
        Ok(self)
    }

    fn describe(&self, session: &Session) -> String {
        let [terminal, printer] = [Sink::Terminal, Sink::PrintFile(0)].map(|sink| self.page_size(session, sink));
        let mut lines = vec![format!("{:>22}{:>9}", "TERMINAL", "PRINTER")];
        for (side, label) in ["PAGE WIDTH:", "PAGE DEPTH:"].iter().enumerate() {
            lines.push(format!("{label}{:>11}{:>9}", terminal[side], printer[side]));
        }
        for ((label, usual), set) in UNUSED.into_iter().zip(&self.numbers[2..]) {
            lines.push(format!("{label}{:>11}", if *set == 0 { usual } else { *set }));
        }
        lines.push(format!("TERM TYPE :{:>11}", self.terminal(session).name()));
        lines.join("\n")
    }
}

async fn term(tcl: &mut Tcl, session: &mut Session, fields: &str) -> Done {
    if fields.trim().is_empty() {
        let description = tcl.screen.term.describe(session);
        return tcl.say(session, description).await;
    }
    tcl.screen.term = tcl.screen.term.changed(fields).map_err(Trouble::refused)?;
    tcl.screen.term.terminal.into_iter().for_each(|terminal| session.terminal().name_kind(terminal));
    Ok(())
}
