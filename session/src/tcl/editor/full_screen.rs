//! SED: an item in the full-screen editor.

use timeshare_interp::mv::dynamic::AM;

use super::{hold_and_read, no_room, unfiled};
use crate::tcl::files::ItemFile;
use crate::tcl::verbs::{Verb, operands, verb, visible};
use crate::tcl::{Done, Sentence, Tcl, Trouble};
use crate::visual::{Editor, NEEDS_SCREEN, has_screen};
use crate::{Interrupt, Session};

pub(super) const SED: Verb = verb!(
    "SED",
    "SED [DICT] file id",
    "Edits an item on the whole screen. Move with the cursor keys, and type. Ctrl-S saves, Ctrl-X leaves, Ctrl-F \
     finds, Ctrl-K cuts a line and Ctrl-U pastes it.",
    |tcl, session, sentence| edit(tcl, session, sentence).await
);

async fn edit(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
    if !has_screen(session) || tcl.screen.is_capturing() || tcl.screen.is_silent() {
        return Err(Trouble::refused(format!("{NEEDS_SCREEN} ED works without one.")));
    }
    let (named, words) = operands::file(tcl, session, &sentence.words).await?;
    let id = match words {
        [id] if !operands::is_all(words) => id.to_vec(),
        _ => return Err(Trouble::Usage),
    };
    let title = format!("{} {}", visible(&named.name), visible(&id));
    tcl.files.begin_run();
    let done = Box::pin(under_lock(tcl, session, &named.file, &id, title)).await;
    tcl.files.end_run(session);
    done
}

async fn under_lock(tcl: &mut Tcl, session: &mut Session, file: &ItemFile, id: &[u8], title: String) -> Done {
    let item = hold_and_read(tcl, session, file, id).await?;
    let mut editor = Editor::new(session, title, item.unwrap_or_default(), AM).map_err(no_room)?;
    let done = serve(tcl, session, &mut editor, file, id).await;
    if let Some(text) = editor.unsaved().filter(|_| session.terminal().is_hung_up() && done.is_err()) {
        unfiled::keep(tcl, file, id, text);
    }
    done
}

async fn serve(tcl: &mut Tcl, session: &mut Session, editor: &mut Editor, file: &ItemFile, id: &[u8]) -> Done {
    while let Some(item) = editor.next_save(session).await? {
        let result = match tcl.files.write(session, file, id, item).await {
            Ok(()) => Ok("Saved."),
            Err(Trouble::Interrupt(Interrupt::Break)) => Err("BREAK was pressed.".into()),
            Err(Trouble::Interrupt(interrupt)) => return Err(interrupt.into()),
            Err(Trouble::Plain { cause, .. }) => Err(cause.trim_start_matches("That could not be done: ").into()),
            Err(Trouble::Message { id, .. }) => Err(format!("the file refused it, with message {id}.")),
            Err(_) => Err("the file refused it.".into()),
        };
        editor.saved(result);
    }
    Ok(())
}
