//! Printing and reading. Nothing is shown before all that the session has written or read is committed.

use super::Session;
use crate::terminal::{Entry, Form, KeySet, LINE_LIMIT, Mode, Reply, Size, Stream, TYPE_AHEAD_LIMIT, harmless};
use crate::{Interrupt, Status};

impl Session {
    /// Prints a program's or a command's own output. LF ends a line.
    pub async fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.write(Stream::Data, bytes).await
    }

    /// Prints a banner, a heading or the like, which a single command or program leaves out.
    pub async fn remark(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        if self.mode() == Mode::Command { Ok(()) } else { self.print(bytes).await }
    }

    /// Prints an error on a line of its own, with any control characters made harmless.
    pub async fn complain(&mut self, message: &str) -> Result<(), Interrupt> {
        let stream = if self.mode() == Mode::Command { Stream::Error } else { Stream::Data };
        let mut text = String::from(if stream == Stream::Data && self.column() > 0 { "\n" } else { "" });
        for line in message.lines() {
            text += &harmless(line);
            text.push('\n');
        }
        self.write(stream, text.as_bytes()).await
    }

    /// Says in plain words what a terse error meant. A job's transcript leaves it out.
    pub async fn explain(&mut self, cause: &str) -> Result<(), Interrupt> {
        if self.mode() == Mode::Job { Ok(()) } else { self.complain(cause).await }
    }

    /// Shows `prompt` and waits for a line. One that did not arrive whole is refused, and asked for again.
    pub async fn read_line(&mut self, prompt: &[u8]) -> Result<Vec<u8>, Interrupt> {
        Ok(self.read(prompt, false, None).await?.text)
    }

    /// As [`Self::read_line`], but a stacked line is taken first.
    pub(crate) async fn read_answer(&mut self, prompt: &[u8]) -> Result<Vec<u8>, Interrupt> {
        match self.stacked.pop_front() {
            Some(line) => Ok(line),
            None => self.read_line(prompt).await,
        }
    }

    /// As [`Self::read_line`], but the line is neither shown nor kept for recall.
    pub async fn read_hidden(&mut self, prompt: &[u8]) -> Result<Vec<u8>, Interrupt> {
        Ok(self.read(prompt, true, None).await?.text)
    }

    /// Shows `prompt` and waits until `form` is filled in.
    pub(crate) async fn read_form(&mut self, prompt: &[u8], form: &Form) -> Result<Entry, Interrupt> {
        self.read(prompt, form.is_hidden, Some(form)).await
    }

    async fn read(&mut self, prompt: &[u8], hidden: bool, form: Option<&Form>) -> Result<Entry, Interrupt> {
        self.flush_printouts().await;
        loop {
            self.checkpoint().await?;
            self.settle().await?;
            self.respond();
            let reply = self.unless_idle(self.unless_abandoned(self.seat.terminal.ask(prompt, hidden, form))).await?;
            self.entered = self.seat.terminal.entered();
            let (fault, fatal) = match reply {
                Reply::Line(line) => return Ok(Entry::line(line)),
                Reply::Entry(entry) => return Ok(entry),
                Reply::End => {
                    self.seat.terminal.finish_line();
                    return Err(Interrupt::EndOfInput);
                }
                Reply::Break => {
                    self.break_was_read = true;
                    return Err(Interrupt::Break);
                }
                Reply::TooLong => (format!("That line was ignored: it is longer than {LINE_LIMIT} bytes."), false),
                Reply::Lost => (
                    format!(
                        "Input was lost here: more than {TYPE_AHEAD_LIMIT} bytes came at once, or more than there is memory for."
                    ),
                    true,
                ),
            };
            self.complain(&fault).await?;
            self.record(Status::Failure);
            if self.stops_on_error() || (fatal && !self.is_interactive()) {
                self.seat.terminal.remote().hang_up();
            }
        }
    }

    async fn write(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), Interrupt> {
        self.checkpoint().await?;
        self.settle().await?;
        if let Some((diverted, lease)) = &mut self.diverted {
            if let Err(error) = lease.grow(bytes.len()) {
                self.notify(&format!("The command's output cannot be kept: {error}."));
                return Err(Interrupt::Break);
            }
            diverted.extend_from_slice(bytes);
            return Ok(());
        }
        self.respond();
        self.seat.terminal.write(stream, bytes).await
    }

    fn respond(&mut self) {
        if let Some(entered) = self.entered.take() {
            self.seat.host.ports.responses.record(entered.elapsed());
        }
    }

    /// Gives the editing keys a line to copy from. `is_chosen` says that the user asked to edit it.
    pub fn set_old_line(&self, line: &[u8], is_chosen: bool) {
        self.seat.terminal.set_old_line(line, is_chosen);
    }

    /// Says whether a program is running, for a key set in which Ctrl-C is otherwise an editing key.
    pub fn set_running(&self, is_running: bool) {
        self.seat.terminal.set_running(is_running);
    }

    pub(crate) fn set_keys(&self, keys: KeySet) {
        self.seat.terminal.set_keys(keys);
    }

    /// Turns the keyboard's BREAK off, or on again. A signal to a session without a keyboard always gets through.
    pub(crate) fn ignore_break(&self, ignores: bool) {
        self.seat.terminal.ignore_break(ignores);
    }

    /// The bytes that wait from a keyboard. A file or a pipe is not typed ahead.
    pub(crate) fn typed_ahead(&self) -> usize {
        self.seat.terminal.typed_ahead()
    }

    /// Drops what [`Self::typed_ahead`] counts.
    pub(crate) fn clear_type_ahead(&self) {
        self.seat.terminal.clear_type_ahead();
    }

    /// Whether there is a keyboard and a screen, as there may be for a single command too.
    pub fn is_tty(&self) -> bool {
        self.seat.terminal.is_tty()
    }

    /// What the client calls its terminal, as in `TERM`; empty if unknown.
    pub fn terminal_type(&self) -> String {
        self.seat.terminal.terminal_type()
    }

    /// The characters printed since the last line end.
    pub fn column(&self) -> usize {
        self.seat.terminal.column()
    }

    /// The screen's size, or 80 by 24 where there is none.
    pub fn page_size(&self) -> Size {
        self.seat.terminal.size()
    }
}
