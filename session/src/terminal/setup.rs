//! What kind of terminal a session has.

use serde::{Deserialize, Serialize};

/// What a session shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    /// A person's dialogue, with each error explained in place.
    Interactive,
    /// A transcript: prompts, typed lines and messages.
    Job,
    /// Output alone. Diagnostics go to the error stream.
    Command,
}

/// A screen's size in characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub columns: u16,
    pub rows: u16,
}

impl Size {
    /// The size that a client reported. Zero means that it does not know.
    pub fn new(columns: u16, rows: u16) -> Self {
        Self { columns: if columns < 2 { 80 } else { columns }, rows: if rows == 0 { 24 } else { rows } }
    }
}

impl Default for Size {
    fn default() -> Self {
        Self::new(0, 0)
    }
}

/// What a listener knows of the far end.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TerminalSetup {
    pub mode: Mode,
    /// There is a keyboard and a screen: keys are edited, Ctrl-C is BREAK, and lines end with CR LF.
    pub tty: bool,
    pub size: Size,
    /// As in `TERM`; empty if unknown.
    pub terminal_type: String,
    /// Typed lines are sent back.
    pub echo: bool,
    /// Where the user is, for WHO and the log: `ssh 127.0.0.1:50312`.
    pub peer: String,
}

impl TerminalSetup {
    /// The usual set-up for `mode`. Only an interactive terminal is a tty, and only a command has no echo.
    pub fn new(mode: Mode, peer: impl Into<String>) -> Self {
        Self {
            mode,
            tty: mode == Mode::Interactive,
            size: Size::default(),
            terminal_type: String::new(),
            echo: mode != Mode::Command,
            peer: peer.into(),
        }
    }
}
