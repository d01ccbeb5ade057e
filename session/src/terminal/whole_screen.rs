//! A terminal lent to an application that draws all of it.

use std::time::Duration;

use super::{Form, Mode, Reply};
use crate::session::first_of;
use crate::{Interrupt, Session};

/// The most bytes of keys that are taken at once.
const BURST: usize = 4096;

/// While this lives there is no BREAK, and keys come only from the keyboard: never from a PROC or a program.
pub struct WholeScreen<'a> {
    session: &'a Session,
    closing: &'static [u8],
}

impl Session {
    /// Takes the screen, if a person has an ANSI one whose output is not being captured. `closing` puts it back.
    pub fn whole_screen(&self, closing: &'static [u8]) -> Option<WholeScreen<'_>> {
        (crate::visual::has_screen(self) && self.mode() != Mode::Job).then(|| {
            self.terminal().0.change(|discipline| discipline.take_over());
            WholeScreen { session: self, closing }
        })
    }
}

impl WholeScreen<'_> {
    /// Sends codes that depend on none of the session's own reads or writes.
    pub async fn draw(&self, codes: &[u8]) -> Result<(), Interrupt> {
        self.session.terminal().write(super::Stream::Data, codes).await
    }

    /// The keys that have come together, or none after `patience`. No key is lost if this is dropped.
    pub async fn keys(&self, patience: Duration) -> Result<Vec<u8>, Interrupt> {
        self.session.checkpoint().await?;
        let form = Form { is_single_key: true, ..Form::default() };
        let keys = self.session.terminal().wait(|discipline| {
            let mut keys = Vec::new();
            while keys.len() < BURST {
                match discipline.ask(true, Some(&form)) {
                    Some(Reply::Entry(entry)) => keys.push(entry.ended_by),
                    Some(Reply::End) => return Some(Err(Interrupt::EndOfInput)),
                    _ => break,
                }
            }
            (!keys.is_empty()).then_some(Ok(keys))
        });
        let keys = self.session.unless_abandoned(keys);
        first_of(keys, self.session.host().scheduler.sleep(patience)).await.unwrap_or(Ok(Ok(Vec::new())))?
    }

    /// The latest message for this user, once.
    pub fn news(&self) -> Option<String> {
        self.session.terminal().0.discipline.lock().news()
    }
}

impl Drop for WholeScreen<'_> {
    fn drop(&mut self) {
        self.session.terminal().0.change(|discipline| discipline.hand_back(self.closing));
    }
}
