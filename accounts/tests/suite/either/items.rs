//! Files of items: their structure, their pointers and who may use them.

use timeshare_accounts::*;

use super::BACKEND;
use crate::support::{Site, Wait, name, path, replacing};

pub fn of(account: &str, path: ItemPath) -> ItemPath {
    ItemPath { account: Some(name(account)), ..path }
}

fn ids(workspace: &Workspace, file: &ItemFile) -> String {
    String::from_utf8(workspace.item_ids(file, None, usize::MAX).ok().join(&b' ')).unwrap()
}

fn read(workspace: &Workspace, file: &ItemFile, id: &str) -> Result<Option<String>> {
    let item = workspace.read_item(file, id.as_bytes()).wait()?;
    Ok(item.map(|item| item.iter().map(|&byte| if byte == 254 { '^' } else { char::from(byte) }).collect()))
}

fn both(section: &str) -> NewItemFile {
    let size = Size { modulo: 7, separation: 2 };
    NewItemFile { dictionary: Some(Size::default()), data: Some((section.into(), size)), is_for_programs: false }
}

#[test]
fn a_file_is_made_with_its_pointers_and_lasts() {
    let mut site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    ann.create_items("F", both("F")).ok();
    ann.create_items("F", both("OLD")).ok();
    assert_eq!(ann.create_items("F", both("F")).error(), Error::AlreadyExists);
    assert_eq!(ann.create_items("G", NewItemFile { dictionary: None, ..both("G") }).error(), Error::NoSuchFile);
    assert!(matches!(ann.create_items("A,B", both("A")).error(), Error::BadName { .. }));
    ann.write_item(&ann.open_items(&ItemPath::section("F", "OLD")).ok(), b"K", b"KEPT").ok();
    ann.close().ok();
    site.restart();

    let ann = site.log_on("ANN");
    let [master, dictionary, data, old] =
        [ItemPath::master(), ItemPath::dictionary("F"), ItemPath::data("F"), ItemPath::section("F", "OLD")]
            .map(|path| ann.open_items(&path).ok());
    assert_eq!([&master, &dictionary, &data, &old].map(|file| ids(&ann, file)), ["F", "F OLD", "", "K"]);
    assert!(read(&ann, &dictionary, "OLD").unwrap().unwrap().ends_with("^7^2^^^^^L^10"));
    assert!(is_default_pointer(&ann.read_item(&master, b"F").ok().unwrap()));
    let listed = ann.item_files(None).ok();
    assert_eq!((listed.len(), listed[0].sections.join(" ")), (1, "F OLD".into()));
}

#[test]
fn a_refused_creation_leaves_nothing_behind() {
    let site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    let master = ann.ensure_items(&ItemPath::master()).ok();
    ann.write_item(&master, b"MENU", b"PQ").ok();
    let used = site.info("ANN").used;
    assert_eq!(ann.create_items("MENU", both("MENU")).error(), Error::AlreadyExists);
    assert!(matches!(ann.create_items("F", both("A B")).error(), Error::BadName { .. }));
    assert_eq!((site.info("ANN").used, ids(&ann, &master)), (used, "MENU".into()));
}

#[test]
fn a_pointer_can_be_edited_but_not_destroyed_and_opens_nothing() {
    let site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    ann.create_items("F", both("F")).ok();
    for home in [ItemPath::master(), ItemPath::dictionary("F")] {
        let home = ann.open_items(&home).ok();
        assert!(matches!(ann.delete_item(&home, b"F").error(), Error::Invalid(_)));
        assert!(matches!(ann.write_item(&home, b"F", b"DATA").error(), Error::Invalid(_)));
        let pointer = ann.read_item(&home, b"F").ok().unwrap();
        ann.write_item(&home, b"FORGED", &pointer).ok();
        ann.write_item(&home, b"F", b"DX\xfe1").ok();
    }
    ann.open_items(&ItemPath::data("F")).ok();
    for forged in [ItemPath::dictionary("FORGED"), ItemPath::section("F", "FORGED")] {
        assert_eq!(ann.open_items(&forged).error(), Error::NoSuchFile);
    }
}

#[test]
fn clearing_keeps_a_file_open_locked_and_shared() {
    let site = Site::new(BACKEND);
    let (ann, bob) = (site.log_on("ANN"), site.log_on("BOB"));
    let own = ann.ensure_items(&ItemPath::data("F")).ok();
    ann.share(Some("F"), Some(&name("BOB")), Access::Update).ok();
    let (shared, empty) = (bob.open_items(&of("ANN", ItemPath::data("F"))).ok(), site.info("ANN").used);
    bob.write_item(&shared, b"A", b"1").ok();
    bob.lock_item(&shared, b"A", true).ok();
    ann.clear_items(&own).ok();
    assert_eq!(site.info("ANN").used, empty);
    assert_eq!(ann.lock_item(&own, b"A", false).ok(), Locking::Busy);
    bob.write_item(&shared, b"B", b"2").ok();
    assert_eq!((read(&bob, &shared, "A"), ids(&ann, &own)), (Ok(None), "B".into()));

    let dictionary = ann.open_items(&ItemPath::dictionary("F")).ok();
    ann.write_item(&dictionary, b"NAME", b"A").ok();
    ann.clear_items(&dictionary).ok();
    assert_eq!((ids(&ann, &dictionary), ids(&bob, &shared)), ("F".into(), "B".into()));
    assert!(matches!(ann.clear_items(&ann.open_items(&ItemPath::master()).ok()).error(), Error::Invalid(_)));
}

#[test]
fn a_deleted_file_is_never_mistaken_for_an_empty_or_a_new_one() {
    let site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    ann.ensure_items(&ItemPath::master()).ok();
    let empty = site.info("ANN").used;
    let (data, old) =
        (ann.ensure_items(&ItemPath::data("F")).ok(), ann.ensure_items(&ItemPath::section("F", "S")).ok());
    ann.write_item(&data, b"K", b"V").ok();
    ann.delete_items(&ItemPath::section("F", "S")).ok();
    assert_eq!((read(&ann, &old, "K"), read(&ann, &data, "K")), (Err(Error::NoSuchFile), Ok(Some("V".into()))));
    ann.delete_items(&ItemPath::dictionary("F")).ok();
    assert_eq!(site.info("ANN").used, empty);
    ann.ensure_items(&ItemPath::data("F")).ok();
    assert_eq!(ann.write_item(&data, b"K", b"V").error(), Error::Replaced);
    assert_eq!(ann.clear_items(&data).error(), Error::Replaced);
    site.accounts.remove(&name("ANN")).ok();
    assert_eq!(read(&ann, &data, "K"), Err(Error::Removed));
}

#[test]
fn a_share_covers_the_dictionary_and_every_section_and_nothing_else() {
    let site = Site::new(BACKEND);
    let (ann, bob, cat) = (site.log_on("ANN"), site.log_on("BOB"), site.log_on("CAT"));
    let own = ann.ensure_items(&ItemPath::data("F")).ok();
    ann.ensure_items(&ItemPath::data("SECRET")).ok();
    ann.share(Some("F"), Some(&name("BOB")), Access::Read).ok();
    ann.ensure_items(&ItemPath::section("F", "LATER")).ok();
    for part in [ItemPath::dictionary("F"), ItemPath::data("F"), ItemPath::section("F", "LATER")] {
        let part = of("ANN", part);
        let file = bob.open_items(&part).ok();
        assert_eq!(bob.write_item(&file, b"K", b"V").error(), Error::ReadOnly);
        assert_eq!(bob.delete_item(&file, b"K").error(), Error::ReadOnly);
        assert_eq!(bob.clear_items(&file).error(), Error::ReadOnly);
        assert_eq!(bob.lock_item(&file, b"K", true).ok(), Locking::Needless);
        assert_eq!(cat.open_items(&part).error(), Error::NoSuchFile);
    }
    for hidden in [ItemPath::master(), ItemPath::data("SECRET")] {
        assert_eq!(bob.open_items(&of("ANN", hidden)).error(), Error::NoSuchFile);
    }
    assert_eq!(read(&cat, &own, "K"), Err(Error::NoSuchFile), "a handle is no right");

    ann.share(Some("F"), Some(&name("BOB")), Access::Update).ok();
    let file = bob.open_items(&of("ANN", ItemPath::data("F"))).ok();
    bob.write_item(&file, b"K", b"V").ok();
    assert_eq!(bob.delete_items(file.path()).error(), Error::ReadOnly);
    ann.unshare(Some("F"), Some(&name("BOB"))).ok();
    assert_eq!(read(&bob, &file, "K"), Err(Error::NoSuchFile));

    ann.share(Some("MD"), Some(&name("CAT")), Access::Read).ok();
    assert_eq!(ids(&cat, &cat.open_items(&of("ANN", ItemPath::master())).ok()), "F SECRET");
}

#[test]
fn the_line_numbered_systems_cannot_harm_a_file_of_items() {
    let site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    ann.ensure_items(&ItemPath::data("F")).ok();
    for file in ["F", "M/DICT"] {
        assert_eq!(ann.save_lines(file, replacing(), Vec::new()).error(), Error::HoldsItems);
        assert_eq!(ann.open(&path(file), Access::Update).error(), Error::HoldsItems);
        assert_eq!(ann.remove(&path(file)).error(), Error::HoldsItems);
    }
    ann.save_lines("MD", replacing(), Vec::new()).ok();
    assert_eq!(ids(&ann, &ann.open_items(&ItemPath::master()).ok()), "F");
}

#[test]
fn bad_ids_and_a_full_quota_change_nothing() {
    let site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    let file = ann.ensure_items(&ItemPath::data("F")).ok();
    ann.write_item(&file, &[b'K'; MAX_ID_BYTES], b"").ok();
    ann.delete_item(&file, &[b'K'; MAX_ID_BYTES]).ok();
    for id in [&b""[..], b"A\xfeB", b"\xfb", &[b'K'; MAX_ID_BYTES + 1]] {
        assert!(matches!(ann.write_item(&file, id, b"V").error(), Error::Invalid(_) | Error::Limit { .. }));
        assert_eq!(ann.read_item(&file, id).ok(), None);
    }
    let quota = site.info("ANN").used + 100;
    site.accounts.set(&name("ANN"), AccountChange { quota: Change::Set(quota), ..AccountChange::default() }).ok();
    assert_eq!(ann.write_item(&file, b"K", &[0; 100]).error(), Error::Full { quota });
    assert_eq!((ids(&ann, &file), ann.locks(true).ok()), (String::new(), Vec::new()));
}

#[test]
fn changes_in_two_accounts_are_made_together_or_not_at_all() {
    let site = Site::new(BACKEND);
    let (ann, bob) = (site.log_on("ANN"), site.log_on("BOB"));
    let own = ann.ensure_items(&ItemPath::data("F")).ok();
    bob.ensure_items(&ItemPath::data("G")).ok();
    bob.share(None, Some(&name("ANN")), Access::Update).ok();
    site.accounts.set(&name("BOB"), AccountChange { quota: Change::Set(5000), ..Default::default() }).ok();
    let shared = ann.open_items(&of("BOB", ItemPath::data("G"))).ok();
    let change = |item: &[u8]| {
        ann.change_items(&[&shared, &own].map(|file| ItemChange { file, id: b"X", item: Some(item) })).wait()
    };
    ann.lock_item(&shared, b"X", true).ok();
    assert!(matches!(change(b"1"), Err(Error::Invalid(cause)) if cause.contains("the lock on X in F")));
    ann.lock_item(&own, b"X", true).ok();
    assert_eq!(change(&[b'1'; 6000]), Err(Error::Full { quota: 5000 }));
    assert_eq!([&own, &shared].map(|file| ids(&ann, file)), ["", ""]);
    assert_eq!(change(b"2"), Ok(()));
    assert_eq!([&own, &shared].map(|file| read(&ann, file, "X")), [Ok(Some("2".into())), Ok(Some("2".into()))]);
}
