//! SED: the workfile in the full-screen editor.

use timeshare_interp::lines::Language;

use super::command::{Done, Trouble};
use super::workfile::{WorkLine, Workfile};
use crate::visual::{Editor, NEEDS_SCREEN, has_screen};
use crate::{Interrupt, Session};

pub(super) async fn edit(workfile: &mut Workfile, language: &Language, session: &mut Session) -> Done {
    if !has_screen(session) {
        return Err(Trouble::refused("NO SCREEN", NEEDS_SCREEN));
    }
    let has_data = workfile.lines().iter().any(|line| line.statement().len() == line.stored().len());
    let text = workfile.lines().iter().flat_map(|line| [line.stored(), b"\n"]).collect::<Vec<_>>().concat();
    let mut editor =
        Editor::new(session, "Workfile".into(), text, b'\n').map_err(|error| Trouble::failed("NO ROOM", error))?;
    let mut save = |text: &[u8], has_data, session: &Session| {
        workfile.set(parse(text, language, has_data, session)?).map_err(|error| format!("{error}."))
    };
    loop {
        match editor.next_save(session).await {
            Ok(Some(text)) => {
                let result = save(text, has_data, session);
                editor.saved(result.map(|()| "In the workfile. SAVE or REPLACE puts that on file."));
            }
            Ok(None) => return Ok(()),
            Err(interrupt) => {
                // The workfile may be kept for the next logon. What is not yet a program goes in as data.
                if let Some(text) = editor.unsaved().filter(|_| interrupt == Interrupt::Hangup) {
                    _ = save(text, has_data, session).or_else(|_| save(text, true, session));
                }
                return Err(interrupt.into());
            }
        }
    }
}

/// A program is put in order. Data keeps its order, and needs no numbers.
fn parse(text: &[u8], language: &Language, has_data: bool, session: &Session) -> Result<Vec<WorkLine>, String> {
    let (mut lines, mut highest, mut lease) = (Vec::new(), 0, session.budget().lease());
    for (text, position) in text.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        let text = text.strip_suffix(b"\n").unwrap_or(text);
        lease.grow(size_of::<WorkLine>() + text.len()).map_err(|error| format!("{error}."))?;
        let line = match WorkLine::numbered(text, language) {
            Some(line) => line,
            None if has_data && highest < language.highest_line => WorkLine::supplied(highest + 1, text.to_vec()),
            None if text.trim_ascii().is_empty() => continue,
            None => return Err(format!("line {position} needs a number from 1 to {}.", language.highest_line)),
        };
        if line.statement().trim_ascii_start().len() > language.longest_line {
            return Err(format!("line {position} is longer than {} characters.", language.longest_line));
        }
        highest = highest.max(line.number);
        if has_data || !line.is_empty() {
            lines.push(line);
        }
    }
    if !has_data {
        lines.sort_by_key(|line| line.number);
        if let Some(pair) = lines.windows(2).find(|pair| pair[0].number == pair[1].number) {
            return Err(format!("two lines have the number {}.", pair[0].number));
        }
    }
    Ok(lines)
}
