//! A real client in a pseudo-terminal, and a model of what its user sees.

use std::io::{Read, Write};
use std::num::NonZero;
use std::process::Command;
use std::sync::{Arc, mpsc};
use std::thread;

use parking_lot::Mutex;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use super::eventually;

/// Tall, so that a test's whole dialogue stays in view.
const SIZE: PtySize = PtySize { rows: 200, cols: 80, pixel_width: 0, pixel_height: 0 };

/// A terminal with a program running in it. Dropping it kills the program.
pub struct Screen {
    model: Arc<Mutex<vt100::Parser>>,
    keyboard: mpsc::Sender<Vec<u8>>,
    pty: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    /// How much of the screen's text earlier expectations have used up.
    seen: usize,
}

impl Screen {
    /// Runs a command's program, with its arguments and variables, in a new terminal.
    pub fn open(command: &Command) -> Self {
        let pair = native_pty_system().openpty(SIZE).unwrap();
        let mut builder = CommandBuilder::new(command.get_program());
        builder.args(command.get_args());
        builder.env("TERM", "xterm");
        for (name, value) in command.get_envs() {
            builder.env(name, value.unwrap_or_default());
        }
        let child = pair.slave.spawn_command(builder);
        let child = child.unwrap_or_else(|error| panic!("the tests need {:?}: {error}", command.get_program()));

        let model = Arc::new(Mutex::new(vt100::Parser::new(cells(SIZE.rows), cells(SIZE.cols), 0)));
        let (mut display, shown) = (pair.master.try_clone_reader().unwrap(), model.clone());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = display.read(&mut buffer) {
                shown.lock().process(&buffer[..length]);
            }
        });
        // Typing has its own thread, so that a stuck client fails the test instead of hanging it.
        let (keyboard, typed) = mpsc::channel::<Vec<u8>>();
        let mut keys = pair.master.take_writer().unwrap();
        thread::spawn(move || typed.iter().try_for_each(|bytes| keys.write_all(&bytes)));
        Self { model, keyboard, pty: pair.master, child, seen: 0 }
    }

    /// Types these keys.
    pub fn press(&mut self, keys: impl AsRef<[u8]>) -> &mut Self {
        self.keyboard.send(keys.as_ref().to_vec()).expect("the client has ended");
        self
    }

    /// Types a line and Return.
    pub fn enter(&mut self, line: &str) -> &mut Self {
        self.press(format!("{line}\r"))
    }

    /// What is on the screen, a line for each row, without blanks at the ends of lines.
    pub fn text(&self) -> String {
        self.model.lock().screen().contents().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
    }

    /// Every cell with its attributes, and the cursor.
    pub fn picture(&self) -> String {
        self.model.lock().screen().contents_formatted()
    }

    /// The top row alone, whether or not it once wrapped.
    pub fn top_row(&self) -> String {
        self.model.lock().screen().rows(0, u16::MAX).next().unwrap_or_default().trim_end().into()
    }

    /// Waits until `text` is on the screen, after whatever was last expected.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        let end = eventually(|| Some(self.seen + self.text().get(self.seen..)?.find(text)? + text.len()));
        let Some(end) = end else { panic!("{text:?} did not appear after byte {} of:\n{}", self.seen, self.text()) };
        self.seen = end;
        self
    }

    /// Waits until `text` is anywhere on a screen that may have scrolled.
    #[track_caller]
    pub fn expect_after_scrolling(&mut self, text: &str) -> &mut Self {
        self.seen = 0;
        self.expect(text)
    }

    /// Empties the screen.
    pub fn clear(&mut self) -> &mut Self {
        self.model.lock().process(b"\x1b[2J\x1b[H");
        self.seen = 0;
        self
    }

    /// Changes the window's size, as dragging its corner would.
    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Self {
        self.model.lock().screen_mut().set_size(cells(rows), cells(columns));
        self.pty.resize(PtySize { rows, cols: columns, ..SIZE }).unwrap();
        self
    }

    /// Waits for the program to end, and gives its exit status.
    #[track_caller]
    pub fn wait(&mut self) -> u32 {
        let status = eventually(|| self.child.try_wait().unwrap());
        let Some(status) = status else { panic!("the client did not end:\n{}", self.text()) };
        status.exit_code()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

fn cells(count: u16) -> NonZero<u16> {
    NonZero::new(count).expect("a screen is not empty")
}
