//! SED, the full-screen editor, over any lines of text. Its caller does the saving.

mod keys;
mod text;
mod view;

use timeshare_interp::OverBudget;

use self::keys::{Decoder, Key};
use self::text::Text;
use self::view::{Footer, View};
use crate::terminal::{Form, glyphs, knows_ansi};
use crate::{Interrupt, Session};

/// The most bytes in a text to look for.
const FIND_LIMIT: usize = 200;
const OPEN_SCREEN: &[u8] = b"\x1b[?1049h\x1b[m\x1b[2J";
const CLOSE_SCREEN: &[u8] = b"\x1b[H\x1b[2J\x1b[?1049l\n";

/// Why the editor does not start where [`has_screen`] is false.
pub(crate) const NEEDS_SCREEN: &str = "SED needs an ANSI terminal with a keyboard and a screen.";

/// Whether the editor can work in this session.
pub(crate) fn has_screen(session: &Session) -> bool {
    session.is_tty() && session.diverted.is_none() && knows_ansi(&session.terminal_type())
}

/// One text that is being edited.
pub(crate) struct Editor {
    title: String,
    text: Text,
    view: View,
    decoder: Decoder,
    state: State,
    /// Shown until the next key.
    notice: Option<String>,
    last_found: Vec<u8>,
    last_key: Option<Key>,
    /// The column that a run of moves up and down keeps to.
    goal: Option<usize>,
}

#[derive(PartialEq)]
enum State {
    Unopened,
    Editing,
    Finding(Vec<u8>),
    Confirming,
    Saving { then_leaves: bool },
    Leaving,
}

impl Editor {
    /// `separator` stands between the lines of `bytes`.
    pub fn new(session: &Session, title: String, bytes: Vec<u8>, separator: u8) -> Result<Self, OverBudget> {
        Ok(Self {
            title,
            text: Text::new(bytes, separator, session.budget())?,
            view: View::default(),
            decoder: Decoder::default(),
            state: State::Unopened,
            notice: None,
            last_found: Vec::new(),
            last_key: None,
            goal: None,
        })
    }

    /// Edits until there is a text to save, which [`Self::saved`] must answer, or until the user has left.
    pub async fn next_save(&mut self, session: &mut Session) -> Result<Option<&[u8]>, Interrupt> {
        loop {
            let step = match self.state {
                State::Saving { .. } => return Ok(Some(self.text.bytes())),
                State::Leaving => return session.print(CLOSE_SCREEN).await.map(|()| None),
                _ => self.step(session).await,
            };
            match step {
                Err(Interrupt::Break) => {
                    self.decoder = Decoder::default();
                    self.view.forget();
                    self.press(Key::Cancel);
                }
                Err(Interrupt::EndOfInput) => return session.print(CLOSE_SCREEN).await.and(Err(Interrupt::EndOfInput)),
                step => step?,
            }
        }
    }

    /// Hears how a save went, in words to show. After a refusal, editing goes on with all of the text.
    pub fn saved(&mut self, result: Result<&str, String>) {
        let leaves = result.is_ok() && self.state == State::Saving { then_leaves: true };
        self.state = if leaves { State::Leaving } else { State::Editing };
        self.text.is_changed &= result.is_err();
        self.notice = Some(result.map_or_else(|cause| format!("NOT SAVED: {cause}"), String::from));
    }

    /// The text, if it has changed since it was last saved.
    pub fn unsaved(&self) -> Option<&[u8]> {
        self.text.is_changed.then(|| self.text.bytes())
    }

    async fn step(&mut self, session: &mut Session) -> Result<(), Interrupt> {
        if self.state == State::Unopened {
            session.print(OPEN_SCREEN).await?;
            self.state = State::Editing;
        }
        self.view.fit(session.page_size());
        // A burst of keys is drawn once, but no notice is passed over.
        if session.typed_ahead() == 0 || self.notice.is_some() {
            let codes = self.view.draw(&self.text, &self.footer());
            session.print(codes.as_bytes()).await?;
        }
        let entry = session.read_form(b"", &Form { is_single_key: true, ..Form::default() }).await?;
        if let Some(key) = self.decoder.decode(entry.ended_by) {
            self.press(key);
        }
        Ok(())
    }

    fn footer(&self) -> Footer {
        let question = |status, keys| Footer { status, keys, is_asking: true, is_urgent: true };
        match &self.state {
            State::Confirming => question(b"Save the changes? ".to_vec(), "Y Save  N Discard  ^C Go back"),
            State::Finding(typed) => {
                let last: &[&[u8]] = if self.last_found.is_empty() { &[] } else { &[b" [", &self.last_found, b"]"] };
                question([b"Find", &last.concat()[..], b": ", typed].concat(), "Return Find  ^C Go back")
            }
            _ => {
                let status = self.notice.clone().unwrap_or_else(|| {
                    let changed = if self.text.is_changed { " (changed)" } else { "" };
                    format!("{}{changed}  line {}, column {}", self.title, self.text.row() + 1, self.text.column() + 1)
                });
                let keys = "^X Leave ^S Save ^F Find ^K Cut line ^U Paste   (^ is Ctrl)";
                Footer { status: status.into(), keys, is_asking: false, is_urgent: self.notice.is_some() }
            }
        }
    }

    fn press(&mut self, key: Key) {
        self.notice = None;
        match (&mut self.state, key) {
            (_, Key::Redraw) => self.view.forget(),
            (State::Confirming | State::Finding(_), Key::Cancel) => self.state = State::Editing,
            (State::Confirming, Key::Byte(b'Y' | b'y')) => self.state = State::Saving { then_leaves: true },
            (State::Confirming, Key::Byte(b'N' | b'n')) => self.state = State::Leaving,
            (State::Finding(typed), Key::Byte(byte)) if typed.len() < FIND_LIMIT => typed.push(byte),
            (State::Finding(typed), Key::Backspace) => {
                let last = glyphs(typed).last().map_or(0, |glyph| glyph.start);
                typed.truncate(last);
            }
            (State::Finding(typed), Key::Return | Key::Find) => {
                if !typed.is_empty() {
                    self.last_found = std::mem::take(typed);
                }
                if !self.last_found.is_empty() && !self.text.find(&self.last_found) {
                    self.notice = Some("Not found.".into());
                }
                self.state = State::Editing;
            }
            (State::Confirming | State::Finding(_), _) => {}
            _ => self.notice = self.edit(key).err().map(|error| format!("Not done: {error}.")),
        }
        self.last_key = Some(key);
    }

    fn edit(&mut self, key: Key) -> Result<(), OverBudget> {
        let (goal, page) = (self.goal.take(), self.view.depth() as isize);
        match key {
            Key::Byte(byte) => self.text.insert(byte)?,
            Key::Return => self.text.split_line()?,
            Key::Backspace => self.text.erase(Text::left),
            Key::Delete => self.text.erase(Text::right),
            Key::Left => self.text.left(),
            Key::Right => self.text.right(),
            Key::Home => self.text.home(),
            Key::End => self.text.end(),
            Key::Up => self.travel(-1, goal),
            Key::Down => self.travel(1, goal),
            Key::PageUp | Key::PageDown => {
                let before = self.text.row() as isize;
                self.travel(if key == Key::PageUp { -page } else { page }, goal);
                self.view.scroll(self.text.row() as isize - before);
            }
            Key::Cut => self.text.cut(self.last_key == Some(Key::Cut))?,
            Key::Paste => self.text.paste()?,
            Key::Find => self.state = State::Finding(Vec::new()),
            Key::Save => self.state = State::Saving { then_leaves: false },
            Key::Leave | Key::Cancel => {
                self.state = if self.text.is_changed { State::Confirming } else { State::Leaving };
            }
            Key::Redraw => self.view.forget(),
        }
        Ok(())
    }

    fn travel(&mut self, lines: isize, goal: Option<usize>) {
        let column = goal.unwrap_or_else(|| self.text.column());
        self.text.travel(lines, column);
        self.goal = Some(column);
    }
}
