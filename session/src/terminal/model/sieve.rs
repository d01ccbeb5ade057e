//! What output goes through on its way to `vt100`. It passes only whole characters and sequences, turns DEC's line
//! drawing into Unicode, exchanges blinking and italics, and drops strings such as a window's title.

use crate::terminal::text::whole_characters;

const ESCAPE: u8 = 0x1b;
/// A longer sequence is dropped.
const LONGEST: usize = 128;
/// The characters from a grave accent to a tilde, in DEC's special graphics.
const GRAPHICS: &str = "◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·";

#[derive(Default)]
pub(super) struct Sieve {
    /// A sequence or a character that has yet to end.
    held: Vec<u8>,
    is_drawing: bool,
    is_in_string: bool,
}

impl Sieve {
    pub fn pass(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(bytes.len() + self.held.len());
        if self.held.first() != Some(&ESCAPE) {
            out.append(&mut self.held);
        }
        for &byte in bytes {
            match byte {
                ESCAPE => (self.held, self.is_in_string) = (vec![ESCAPE], false),
                _ if self.is_in_string => self.is_in_string = byte >= b' ',
                b' '..=b'~' if !self.held.is_empty() => self.continue_sequence(byte, &mut out),
                b'`'..=b'~' if self.is_drawing => {
                    out.extend(GRAPHICS.chars().nth((byte - b'`').into()).into_iter().collect::<String>().bytes());
                }
                _ => {
                    self.held.clear();
                    out.push(byte);
                }
            }
        }
        if self.held.is_empty() {
            self.held = out.split_off(whole_characters(&out).len());
        }
        out
    }

    /// The bytes that put a terminal, or a new sieve, in the same state.
    pub fn state(&self) -> Vec<u8> {
        [if self.is_drawing { &b"\x1b(0"[..] } else { b"" }, &self.held].concat()
    }

    fn continue_sequence(&mut self, byte: u8, out: &mut Vec<u8>) {
        self.held.push(byte);
        match &self.held[1..] {
            [b'['] | [b'[', .., b' '..=b'?'] | [.., b' '..=b'/'] if self.held.len() < LONGEST => return,
            [b'(', set] => self.is_drawing = *set == b'0',
            [b']' | b'P' | b'X' | b'^' | b'_'] => self.is_in_string = true,
            [b'[', parameters @ .., b'm'] => out.extend([b"\x1b[", &exchanged(parameters)[..], b"m"].concat()),
            _ if self.held.len() < LONGEST => out.extend(&self.held),
            _ => {}
        }
        self.held.clear();
    }
}

fn exchanged(parameters: &[u8]) -> Vec<u8> {
    let mut parameters: Vec<&[u8]> = parameters.split(|&byte| byte == b';').collect();
    let mut at = 0;
    while let Some(&parameter) = parameters.get(at) {
        match parameter {
            // The numbers that follow are a colour's.
            b"38" | b"48" => at += if parameters.get(at + 1) == Some(&&b"2"[..]) { 4 } else { 2 },
            b"3" => parameters[at] = b"5",
            b"5" => parameters[at] = b"3",
            b"23" => parameters[at] = b"25",
            b"25" => parameters[at] = b"23",
            _ => {}
        }
        at += 1;
    }
    parameters.join(&b';')
}
