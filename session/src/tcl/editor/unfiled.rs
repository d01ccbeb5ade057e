//! Text that was in an editor when the line dropped. It comes back as an item of its own, since a colleague may have
//! changed the original meanwhile.

use timeshare_interp::mv::dynamic::AM;

use crate::tcl::files::ItemFile;
use crate::tcl::verbs::saved_lists::POINTER_FILE;
use crate::tcl::verbs::visible;
use crate::tcl::{Done, Tcl};
use crate::{Session, Unsaved};

pub(super) fn keep(tcl: &mut Tcl, file: &ItemFile, id: &[u8], text: &[u8]) {
    let name = format!("{} {}", visible(file.name().as_bytes()), visible(id));
    tcl.unfiled = Some(Box::new(Unsaved { name, lines: text.split(|&byte| byte == AM).map(Vec::from).collect() }));
}

/// Files the text under an id that is free, and gives the words that say which.
pub(in crate::tcl) async fn take_back(tcl: &Tcl, session: &Session, work: &Unsaved) -> Done<String> {
    let file = tcl.files.open(session, POINTER_FILE.file.as_bytes()).await?;
    let mut number = 1;
    let id = loop {
        let id = format!("UNFILED.{}.{number}", session.person().logon);
        if tcl.files.read(session, &file, id.as_bytes()).await?.is_none() {
            break id;
        }
        number += 1;
        session.checkpoint().await?;
    };
    tcl.files.write(session, &file, id.as_bytes(), &work.lines.join(&AM)).await?;
    Ok(format!("{} was not filed when your line dropped. Your text is in {} {id}.", work.name, POINTER_FILE.file))
}
