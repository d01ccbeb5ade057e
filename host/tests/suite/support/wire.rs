//! A bare socket, for tests that need many clients or the very bytes that were sent.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};

use super::{PASSWORD, PATIENCE};

/// Dropping it drops the line.
pub struct Wire {
    stream: TcpStream,
    unread: String,
}

impl Wire {
    pub fn open(address: SocketAddr) -> Self {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        rustix::net::sockopt::set_socket_linger(&stream, Some(Default::default())).unwrap();
        Self { stream, unread: String::new() }
    }

    /// Sends these bytes. A closed line shows at the next read.
    pub fn press(&mut self, keys: impl AsRef<[u8]>) -> &mut Self {
        _ = self.stream.write_all(keys.as_ref());
        self
    }

    pub fn enter(&mut self, lines: &str) -> &mut Self {
        self.press(format!("{lines}\n"))
    }

    #[track_caller]
    pub fn log_on(&mut self, name: &str) -> &mut Self {
        self.enter(name).enter(PASSWORD).expect("OFF to leave.")
    }

    /// What comes before `text`, or `None` if the line closes or stays silent first.
    pub fn try_until(&mut self, text: &str) -> Option<String> {
        let mut buffer = [0; 16384];
        loop {
            if let Some((before, after)) = self.unread.split_once(text) {
                let before = before.into();
                self.unread = after.into();
                return Some(before);
            }
            let length = self.stream.read(&mut buffer).ok().filter(|&length| length > 0)?;
            self.unread += &String::from_utf8_lossy(&buffer[..length]);
        }
    }

    #[track_caller]
    pub fn until(&mut self, text: &str) -> String {
        let Some(before) = self.try_until(text) else { panic!("{text:?} did not come after:\n{}", self.unread) };
        before
    }

    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        self.until(text);
        self
    }

    /// All that is left when the line has closed.
    pub fn rest(&mut self) -> String {
        self.try_until("\u{10ffff}");
        std::mem::take(&mut self.unread)
    }
}
