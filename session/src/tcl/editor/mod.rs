//! ED, the line editor for items.

mod buffer;
mod changing;
mod command;
mod dialogue;
mod full_screen;
mod moving;
mod search;
pub(super) mod unfiled;

use timeshare_accounts::check_id;
use timeshare_interp::{Lease, OverBudget};

use self::buffer::Buffer;
use self::command::STORED;
use self::search::Search;
use super::files::ItemFile;
use super::verbs::{Verb, operands, verb, visible};
use super::{Done, Sentence, Tcl, Trouble};
use crate::{Interrupt, Session, Status};

const ED: Verb = verb!(
    "ED",
    "ED [DICT] file items",
    "Edits items by the line. I inserts until an empty line, R retypes, R/old/new replaces (RU every match), DEn \
     deletes and MEn/item/ merges. Ln lists, L/text finds and A finds again; a number, T, B, Un and Nn move. Changes \
     go down the item: F numbers the lines afresh and starts again at the top. X undoes. FI files the item, FS files \
     and stays, FD deletes it and EX leaves it as it was; FIK and EXK drop the rest of the items.",
    |tcl, session, sentence| edit(tcl, session, sentence).await
);

pub(super) const VERBS: &[Verb] = &[ED, ED.called("EDIT", "EDIT [DICT] file items"), full_screen::SED];

/// How a system's editor words things.
pub(super) struct Wording {
    new_item: &'static str,
    top: &'static str,
    /// What follows the number of each line that is typed into an empty item.
    first_input: char,
}

pub(super) const PICK: Wording = Wording { new_item: "NEW ITEM", top: "TOP", first_input: ' ' };
pub(super) const ULTIMATE: Wording = Wording { new_item: "New Item", top: "Top", first_input: '+' };

/// Why a command of the editor was not done.
enum Slip {
    Command(&'static str),
    Text(&'static str),
    Columns,
    Sequence,
    Trouble(Trouble),
}

/// What lasts from one item of a list to the next.
struct Habits {
    stored: [Vec<u8>; STORED],
    /// For the stored commands.
    lease: Lease,
    last_search: Option<(Option<usize>, Search)>,
    shows_numbers: bool,
    is_wild: bool,
}

/// One item that is being edited.
struct Editor<'a> {
    tcl: &'a mut Tcl,
    session: &'a mut Session,
    habits: &'a mut Habits,
    file: &'a ItemFile,
    id: &'a [u8],
    buffer: Buffer,
    /// The current line, or 0 at the top.
    at: usize,
    /// Whether a flip has made the buffer's text differ from the file's.
    is_unfiled: bool,
}

/// What follows an item.
#[derive(PartialEq)]
enum Sequel {
    NextItem,
    Stop,
}

impl Habits {
    fn new(session: &Session) -> Self {
        let mut stored: [Vec<u8>; STORED] = Default::default();
        stored[0] = b"L22".to_vec();
        Self { stored, lease: session.budget().lease(), last_search: None, shows_numbers: true, is_wild: true }
    }
}

async fn edit(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
    let (named, words) = operands::file(tcl, session, &sentence.words).await?;
    let ids = operands::items(tcl, session, &named.file, words).await?;
    let mut lease = session.budget().lease();
    lease.grow(ids.iter().map(|id| id.len() + size_of::<Vec<u8>>()).sum()).map_err(no_room)?;
    let (mut habits, names_each) = (Habits::new(session), words.len() != 1 || operands::is_all(words));
    let mut worst = Status::Success;
    for id in &ids {
        if names_each {
            tcl.say(session, visible(id)).await?;
        }
        match visit(tcl, session, &mut habits, &named.file, id).await {
            Ok(Sequel::NextItem) => {}
            Ok(Sequel::Stop) => break,
            Err(trouble) => worst = worst.max(tcl.report(session, Err(trouble)).await?),
        }
    }
    Trouble::of(worst)
}

/// Edits one item, which need not exist yet.
pub(super) async fn edit_item(tcl: &mut Tcl, session: &mut Session, file: &ItemFile, id: &[u8]) -> Done {
    let mut habits = Habits::new(session);
    visit(tcl, session, &mut habits, file, id).await.map(drop)
}

async fn visit(tcl: &mut Tcl, session: &mut Session, habits: &mut Habits, file: &ItemFile, id: &[u8]) -> Done<Sequel> {
    tcl.files.begin_run();
    let done = Box::pin(under_lock(tcl, session, habits, file, id)).await;
    tcl.files.end_run(session);
    if done.is_err() {
        // What was stacked for this item must not be done to the next.
        tcl.screen.stack.clear();
    }
    done
}

async fn under_lock(
    tcl: &mut Tcl,
    session: &mut Session,
    habits: &mut Habits,
    file: &ItemFile,
    id: &[u8],
) -> Done<Sequel> {
    let item = hold_and_read(tcl, session, file, id).await?;
    if item.is_none() {
        tcl.say(session, tcl.flavor.editor.new_item).await?;
    }
    let buffer = Buffer::new(item.unwrap_or_default(), session.budget().lease()).map_err(no_room)?;
    let mut editor = Editor { tcl, session, habits, file, id, buffer, at: 0, is_unfiled: false };
    let done = editor.converse().await;
    if editor.session.terminal().is_hung_up() && done.is_err() {
        editor.flip();
        if editor.is_unfiled {
            unfiled::keep(editor.tcl, file, id, editor.buffer.text());
        }
    }
    done
}

/// Locks an item until the run ends, and reads it if it exists.
async fn hold_and_read(tcl: &mut Tcl, session: &mut Session, file: &ItemFile, id: &[u8]) -> Done<Option<Vec<u8>>> {
    check_id(id)?;
    if !tcl.files.try_hold(session, file, id).await? {
        let notice = format!("Waiting for '{}', which another port has locked.\n", visible(id));
        tcl.screen.show(session, notice.as_bytes()).await?;
        tcl.files.hold(session, file, id).await?;
    }
    tcl.files.read(session, file, id).await
}

fn no_room(error: OverBudget) -> Trouble {
    Trouble::failed(format!("That could not be done: {error}."))
}

impl From<Trouble> for Slip {
    fn from(trouble: Trouble) -> Self {
        Self::Trouble(trouble)
    }
}

impl From<Interrupt> for Slip {
    fn from(interrupt: Interrupt) -> Self {
        Self::Trouble(interrupt.into())
    }
}

impl From<OverBudget> for Slip {
    fn from(error: OverBudget) -> Self {
        Self::Trouble(no_room(error))
    }
}
