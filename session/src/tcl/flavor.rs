//! The MultiValue systems, and how they differ at TCL.

use timeshare_interp::mv::{self, Entry, Language};

use super::check::check;
use super::files::Stock;
use super::verbs::{self, Verb};
use super::{Tcl, access, debugger, editor, format, run, screen, topics};
use crate::{Dialect, Topic};

pub(crate) static PICK: Dialect = Dialect {
    name: "pick",
    title: "PICK BASIC",
    library_hint: "LIBRARY",
    start: |session| Box::new(Tcl::new(&PICK_FLAVOR, session)),
    check: |source, find| check(&mv::PICK, source, find),
    help: || PICK_FLAVOR.topics(),
};

pub(crate) static ULTIMATE: Dialect = Dialect {
    name: "ultimate",
    title: "Ultimate BASIC",
    library_hint: "LIBRARY",
    start: |session| Box::new(Tcl::new(&ULTIMATE_FLAVOR, session)),
    check: |source, find| check(&mv::ULTIMATE, source, find),
    help: || ULTIMATE_FLAVOR.topics(),
};

pub(crate) static MV: Dialect = Dialect {
    name: "mv",
    title: "MultiValue BASIC",
    library_hint: "LIBRARY",
    start: |session| Box::new(Tcl::new(&MV_FLAVOR, session)),
    check: |source, find| check(&mv::MV, source, find),
    help: || MV_FLAVOR.topics(),
};

/// What differs between the systems at TCL. Each area adds the fields that it needs.
pub(super) struct Flavor {
    /// The dialect's name.
    pub name: &'static str,
    pub prompt: &'static str,
    pub language: &'static Language,
    pub screen: &'static mv::screen::Traits,
    pub compiler: verbs::Compiler,
    pub debugger: &'static debugger::Manual,
    pub editor: editor::Wording,
    /// What HELP explains besides the verbs, statements and functions.
    pub topics: &'static [&'static [Topic]],
    /// Whether a cataloged program's item has its id beside its file, and says if it is to run at logon.
    pub catalog_names_item: bool,
    /// Whether an item of the master dictionary that starts with PROGRAM is compiled and run.
    pub runs_source: bool,
    /// Whether LOGTO does anything under EXECUTE.
    pub executes_logto: bool,
    /// How many EXECUTEs may be open at once, until :TASKINIT says otherwise.
    pub execute_limit: usize,
    /// Its own, which come before those that all have. The first row of a name counts.
    pub verbs: &'static [&'static [Verb]],
}

const VERB_ITEMS: Stock = Stock { file: "MD", item: verbs::standard_item, ids: verbs::standard_ids };
/// The files that every account has.
pub(super) const STOCK: &[Stock] = &[VERB_ITEMS, access::WORD_ITEMS, run::ERRMSG, verbs::saved_lists::POINTER_FILE];

/// The verbs of every flavor, a table for each subject.
const VERBS: &[&[Verb]] = &[
    verbs::COMMON,
    access::VERBS,
    super::tape::VERBS,
    access::INDEX_VERBS,
    verbs::saved_lists::VERBS,
    run::VERBS,
    screen::VERBS,
    editor::VERBS,
];

pub(super) static PICK_FLAVOR: Flavor = Flavor {
    name: "pick",
    prompt: ">",
    language: &mv::PICK,
    screen: &mv::screen::PICK_TRAITS,
    compiler: verbs::PICK_COMPILER,
    debugger: &debugger::PICK,
    editor: editor::PICK,
    topics: &[topics::COMMON],
    catalog_names_item: false,
    runs_source: false,
    executes_logto: true,
    execute_limit: 5,
    verbs: &[verbs::PICK, format::VERBS],
};

pub(super) static ULTIMATE_FLAVOR: Flavor = ULTIMATE_TCL;

const ULTIMATE_TCL: Flavor = Flavor {
    name: "ultimate",
    prompt: ":",
    language: &mv::ULTIMATE,
    screen: &mv::screen::ULTIMATE_TRAITS,
    compiler: verbs::ULTIMATE_COMPILER,
    debugger: &debugger::ULTIMATE,
    editor: editor::ULTIMATE,
    topics: &[topics::COMMON, topics::ULTIMATE],
    catalog_names_item: true,
    runs_source: true,
    executes_logto: false,
    execute_limit: 15,
    verbs: &[verbs::ULTIMATE],
};

static MV_FLAVOR: Flavor = Flavor {
    name: "mv",
    language: &mv::MV,
    screen: &mv::screen::PICK_TRAITS,
    topics: &[topics::COMMON, topics::MV],
    ..ULTIMATE_TCL
};

impl Flavor {
    /// The flavor of the dialect with this name.
    pub fn named(name: &[u8]) -> Option<&'static Self> {
        [&PICK_FLAVOR, &ULTIMATE_FLAVOR, &MV_FLAVOR].into_iter().find(|flavor| flavor.name.as_bytes() == name)
    }

    /// The built-in verb with this name.
    pub fn verb(&self, name: &[u8]) -> Option<&'static Verb> {
        self.verbs().find(|verb| verb.name.as_bytes() == name)
    }

    /// Every built-in verb.
    pub fn verbs(&self) -> impl Iterator<Item = &'static Verb> + use<> {
        self.verbs.iter().chain(VERBS).copied().flatten()
    }

    fn topics(&self) -> Vec<Topic> {
        let topic = |group| move |Entry { name, usage, summary }| Topic { group, name, usage, summary };
        let mut topics: Vec<_> = self.verbs().map(Verb::topic).collect();
        topics.sort_by_key(|topic| topic.name);
        topics.extend(self.language.statements().map(topic("Statements")));
        topics.extend(self.language.functions().map(topic("Functions")));
        topics.extend(self.topics.iter().copied().flatten());
        topics
    }
}
