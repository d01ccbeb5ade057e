//! A terminal's state: it joins type-ahead, editor, view and output. It never waits and wakes nobody.

mod drawing;
mod field;
mod keeping;
mod sintran;
mod takeover;

use std::task::Poll;
use std::time::Instant;

use super::editor::{Editor, History};
use super::form::{Entry, Form};
use super::input::{Next, TypeAhead};
use super::keys::{Decoder, Key, KeySet, Keymap};
use super::old_line::Revision;
use super::output::{Carriage, OUTPUT_LIMIT, Output, Queue, Stream};
use super::tail::Tail;
use super::view::View;
use super::{Mode, Size, TerminalSetup};
use crate::encoding::{Transcoder, UTF8_MARK, unpadded};
use field::Field;
pub use keeping::User;

const CTRL_C: u8 = 0x03;
/// Notices are refused once this much output waits. It is above the session's limit, so that a busy screen gets them.
const NOTICE_LIMIT: usize = 2 * OUTPUT_LIMIT;
/// Terminal types that cannot move their cursor up.
const PLAIN_TERMINALS: [&str; 6] = ["dumb", "tty33", "tty35", "tty37", "tty43", "glasstty"];

/// How a question was answered.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Reply {
    Line(Vec<u8>),
    /// The answer to a [`Form`].
    Entry(Entry),
    TooLong,
    /// The type-ahead overflowed here.
    Lost,
    /// A job has the BREAK key here.
    Break,
    End,
}

/// Who could go on now.
#[derive(Clone, Copy)]
pub(super) struct Readiness {
    pub output: bool,
    pub output_room: bool,
    pub input_room: bool,
    pub asked: bool,
    pub reply: bool,
}

enum Question {
    None,
    Open(Box<Typing>),
    Answered(Reply),
}

struct Typing {
    editor: Editor,
    view: View,
    hidden: bool,
    revision: Revision,
    /// Whether the line is being made from the old one. Not known before its first key.
    is_revising: Option<bool>,
    /// Set if a program asks, with a form, and not a command level.
    field: Option<Field>,
}

pub(super) struct Discipline {
    tty: bool,
    echo: bool,
    ansi: bool,
    terminal_type: Box<str>,
    ignores_break: bool,
    size: Size,
    closed: bool,
    /// The session has asked for a line at least once.
    asked: bool,
    first_line: bool,
    /// The input is a file of commands: neither keys nor data.
    is_job: bool,
    /// For piped input. It comes first, since UTF-16 has the bytes of line ends inside characters.
    transcoder: Transcoder,
    pub type_ahead: TypeAhead,
    decoder: Decoder,
    keys: KeySet,
    is_running: bool,
    old_line: Vec<u8>,
    /// The user asked to edit the old line.
    old_line_is_chosen: bool,
    history: History,
    question: Question,
    carriage: Carriage,
    queue: Queue,
    pub tail: Tail,
    /// When a keyboard finished the latest entry.
    pub entered: Option<Instant>,
    takeover: Option<Box<takeover::Takeover>>,
    pub keeping: Option<Box<keeping::Keeping>>,
    /// Counts the lines that it has had. Any but the latest is cut off from it.
    pub lines: u32,
}

impl Discipline {
    pub fn new(setup: &TerminalSetup) -> Self {
        let keymap = match setup.mode {
            _ if setup.tty => Keymap::Keyboard,
            Mode::Command => Keymap::Literal,
            Mode::Interactive | Mode::Job => Keymap::Teletype,
        };
        Self {
            tty: setup.tty,
            echo: setup.echo,
            ansi: knows_ansi(&setup.terminal_type),
            terminal_type: setup.terminal_type.as_str().into(),
            ignores_break: false,
            size: Size::new(setup.size.columns, setup.size.rows),
            closed: false,
            asked: false,
            first_line: true,
            is_job: keymap == Keymap::Teletype,
            transcoder: if keymap == Keymap::Teletype { Transcoder::for_text() } else { Transcoder::default() },
            type_ahead: TypeAhead::default(),
            decoder: Decoder::new(keymap),
            keys: KeySet::Host,
            is_running: false,
            old_line: Vec::new(),
            old_line_is_chosen: false,
            history: History::default(),
            question: Question::None,
            carriage: Carriage::default(),
            queue: Queue::new(setup.tty),
            tail: Tail::default(),
            entered: None,
            takeover: None,
            keeping: None,
            lines: 0,
        }
    }

    pub fn readiness(&self) -> Readiness {
        Readiness {
            output: self.queue.len() > 0 || self.closed || self.has_replay(),
            output_room: self.has_output_room(),
            input_room: self.type_ahead.has_room(),
            asked: self.asked,
            reply: matches!(self.question, Question::Answered(_)),
        }
    }

    pub fn awaited(&self) -> Option<&'static str> {
        match self.question {
            _ if !self.has_output_room() => Some("output"),
            Question::Open(_) => Some("input"),
            _ => None,
        }
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn is_tty(&self) -> bool {
        self.tty
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn column(&self) -> usize {
        self.carriage.column()
    }

    pub fn input_ended(&self) -> bool {
        self.type_ahead.is_exhausted()
    }

    /// Where the last BREAK key is in `bytes`.
    pub fn last_break(&self, bytes: &[u8]) -> Option<usize> {
        match self.keys {
            _ if !self.tty || self.ignores_break => None,
            KeySet::Host => memchr::memrchr(CTRL_C, bytes),
            KeySet::Sintran => self.last_sintran_break(bytes),
        }
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        self.type_ahead.push(&if self.tty { bytes.into() } else { self.transcoder.push(bytes) });
    }

    pub fn end_input(&mut self) {
        self.type_ahead.push(&self.transcoder.finish());
        self.type_ahead.end();
    }

    pub fn interrupt(&mut self) {
        self.type_ahead.discard();
        self.decoder.reset();
        let question = std::mem::replace(&mut self.question, Question::None);
        if !self.tty || self.closed {
            return;
        }
        match question {
            // At a prompt the session has nothing more to say, and what is queued is its last words and the echo.
            Question::Open(mut typing) if self.has_output_room() => self.leave(&mut typing),
            _ => {
                self.queue.clear();
                self.queue.push(Stream::Data, if self.keys == KeySet::Host { b"^C\n" } else { b"\n" });
            }
        }
        self.carriage.new_line();
    }

    pub fn resize(&mut self, size: Size) {
        let old = std::mem::replace(&mut self.size, size);
        if size != old {
            self.record_size();
        }
        if size.columns == old.columns {
            return;
        }
        let narrower = usize::from(size.columns.min(old.columns));
        let has_room = self.has_output_room();
        self.with_typing(|this, typing| {
            // Some terminals reflow wrapped rows and some do not, so such a line starts afresh.
            if has_room && typing.view.wraps_at(narrower) {
                this.reprint(typing);
            } else {
                typing.view = this.new_view();
                let (text, cursor) = this.visible(typing);
                let text = text.to_vec();
                typing.view.show(&text, cursor, &mut Vec::new());
            }
        });
    }

    pub fn set_terminal_type(&mut self, name: &str) {
        self.ansi = knows_ansi(name);
        self.terminal_type = name.into();
    }

    pub fn set_echo(&mut self, echo: bool) {
        self.echo = echo;
    }

    pub fn take_output(&mut self) -> Poll<Option<Output>> {
        if self.has_replay() {
            return Poll::Ready(Some(Output::Data(self.take_replay())));
        }
        match self.queue.pop() {
            None if !self.closed => Poll::Pending,
            output => {
                if let Some(Output::Data(bytes) | Output::Error(bytes)) = output.as_ref().filter(|_| self.tty) {
                    self.record(bytes);
                }
                Poll::Ready(output)
            }
        }
    }

    /// Queues the session's output, if there is room.
    pub fn write(&mut self, stream: Stream, bytes: &[u8]) -> bool {
        if !self.has_output_room() {
            return false;
        }
        if stream == Stream::Data {
            self.carriage.follow(bytes);
        } else if self.tty {
            // Both streams meet on one screen.
            self.finish_line();
        }
        self.queue.push(stream, bytes);
        true
    }

    /// Shows `text` on a line of its own, then puts back the prompt and whatever was being typed.
    pub fn notify(&mut self, stream: Stream, text: &str) -> bool {
        if self.closed || self.queue.len() >= NOTICE_LIMIT {
            return false;
        }
        if let Some(takeover) = &mut self.takeover {
            takeover.keep(text);
            return true;
        }
        let line = format!("{text}\n");
        if !self.tty {
            self.queue.push(stream, line.as_bytes());
            return true;
        }
        let held = self.carriage.held().to_vec();
        let mut typed = false;
        self.with_typing(|this, typing| {
            typed = !this.visible(typing).0.is_empty();
            if typed {
                this.leave(typing);
            }
        });
        if !typed {
            self.finish_line();
        }
        self.queue.push(stream, line.as_bytes());
        self.restore(&held);
        self.with_typing(Self::redraw);
        true
    }

    /// Asks for a line if that has not been done, and takes the reply if there is one.
    pub fn ask(&mut self, hidden: bool, form: Option<&Form>) -> Option<Reply> {
        self.asked = true;
        if matches!(self.question, Question::None) {
            let (editor, revision, view) = (Editor::default(), Revision::default(), self.new_view());
            let typing = Typing { editor, view, hidden, revision, is_revising: None, field: form.map(Field::new) };
            self.question = Question::Open(Box::new(typing));
            self.advance();
        }
        match std::mem::replace(&mut self.question, Question::None) {
            Question::Answered(reply) => Some(reply),
            question => {
                self.question = question;
                None
            }
        }
    }

    pub fn stop_asking(&mut self) {
        self.question = Question::None;
    }

    pub fn close(&mut self) {
        self.closed = true;
        self.type_ahead.discard();
        self.type_ahead.end();
    }

    /// Edits with the keys that have come, up to the end of the line asked for. Echo waits for room as output does.
    pub fn advance(&mut self) {
        if !self.has_output_room() {
            return;
        }
        let mut reply = None;
        self.with_typing(|this, typing| {
            reply = match typing.field.take() {
                Some(mut field) => {
                    let reply = this.fill(&mut field, typing);
                    typing.field = Some(field);
                    reply
                }
                None => this.edit(typing),
            };
        });
        if let Some(reply) = reply {
            self.question = Question::Answered(reply);
            self.entered = self.tty.then(Instant::now);
        }
    }

    fn edit(&mut self, typing: &mut Typing) -> Option<Reply> {
        let mut changed = false;
        // A password has the same keys in every system.
        let keys = if typing.hidden { KeySet::Host } else { self.keys };
        while self.has_output_room() {
            let empty = typing.editor.text().is_empty();
            let key = match self.type_ahead.next() {
                Next::Byte(byte) => self.decoder.decode(byte, keys).map(|key| self.meant(key, typing)),
                Next::Gap => {
                    self.enter(typing);
                    return Some(Reply::Lost);
                }
                Next::End if empty => return Some(Reply::End),
                // A file may lack its last line end, but a person who did not press Enter did not mean the line.
                Next::End if self.tty => return Some(Reply::End),
                Next::End if self.is_job && unpadded(typing.editor.text()).is_empty() => return Some(Reply::End),
                Next::End => Some(Key::Enter),
                Next::Nothing => break,
            };
            match key {
                Some(Key::DeleteOrEnd | Key::EnterOrEnd) if empty => return Some(Reply::End),
                Some(Key::Enter | Key::EnterOrEnd) => return Some(self.enter(typing)),
                Some(Key::Break) => {
                    self.enter(typing);
                    return Some(Reply::Break);
                }
                Some(Key::Old(key)) => {
                    if let Some(reply) = self.revise(key, typing) {
                        return Some(reply);
                    }
                }
                Some(Key::Reprint) if self.echo => self.reprint(typing),
                Some(key) if typing.hidden => typing.editor.press(key, &History::default()),
                Some(key) => {
                    typing.revision.follow(key, &self.old_line);
                    typing.editor.press(key, &self.history);
                }
                None => {}
            }
            changed = true;
        }
        if changed {
            self.refresh(typing);
        }
        None
    }

    fn enter(&mut self, typing: &mut Typing) -> Reply {
        if self.tty && self.echo {
            self.refresh(typing);
            self.leave(typing);
        }
        let mut line = std::mem::take(&mut typing.editor).finish();
        if let Some(line) = &mut line {
            self.tidy(line);
            if self.tty && !typing.hidden {
                self.history.remember(line);
            }
            if self.keys == KeySet::Sintran && !typing.hidden && !line.is_empty() {
                self.set_old_line(line, false);
            }
        }
        if !self.tty && self.echo {
            self.queue.push(Stream::Data, line.as_deref().filter(|_| !typing.hidden).unwrap_or_default());
            self.queue.push(Stream::Data, b"\n");
        }
        self.carriage.new_line();
        line.map_or(Reply::TooLong, Reply::Line)
    }

    /// Drops what belongs to the file and not to the line.
    fn tidy(&mut self, line: &mut Vec<u8>) {
        if self.is_job {
            *line = unpadded(line).into();
        }
        if (std::mem::take(&mut self.first_line) || self.is_job) && line.starts_with(UTF8_MARK) {
            line.drain(..UTF8_MARK.len());
        }
    }

    /// Drops the lines kept for recall.
    pub fn forget_history(&mut self) {
        self.history = History::default();
    }

    fn has_output_room(&self) -> bool {
        self.queue.len() < OUTPUT_LIMIT
    }

    fn with_typing(&mut self, change: impl FnOnce(&mut Self, &mut Typing)) {
        let mut question = std::mem::replace(&mut self.question, Question::None);
        if let Question::Open(typing) = &mut question {
            change(self, typing);
        }
        self.question = question;
    }
}

pub(crate) fn knows_ansi(terminal_type: &str) -> bool {
    !PLAIN_TERMINALS.iter().any(|plain| plain.eq_ignore_ascii_case(terminal_type))
}
