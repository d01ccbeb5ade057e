//! Files in a session's own account: passwords, locks, temporary files and the quota.

use timeshare_accounts::*;

use super::BACKEND;
use crate::support::*;

fn new_file(password: Option<&str>, existing: Existing) -> NewFile {
    NewFile { kind: FileKind::Lines, password: password.map(String::from), existing }
}

#[test]
fn files_are_made_replaced_and_removed() {
    let mut site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    let make = |existing| ann.save_lines("PROG", new_file(None, existing), vec![b"a".into(), b"b".into()]).wait();
    assert_eq!(make(Existing::MustReplace { password: None }), Err(Error::NoSuchFile));
    make(Existing::Refuse).unwrap();
    assert_eq!(make(Existing::Refuse), Err(Error::AlreadyExists));

    let old = ann.open(&path("PROG"), Access::Read).ok();
    assert_eq!(ann.write(&old, b"k", b"v").error(), Error::ReadOnly);
    save(&ann, "PROG", "c");
    assert_eq!(ann.read(&old, b"k").error(), Error::Replaced);
    for bad in ["", "A\nB", &"A".repeat(256)] {
        assert!(matches!(ann.save_lines(bad, replacing(), Vec::new()).error(), Error::BadName { .. }));
    }

    site.restart();
    let ann = site.log_on("ANN");
    assert_eq!(load(&ann, "ANN:PROG").unwrap(), "c");
    let file = ann.open(&path("PROG"), Access::Update).ok();
    assert!(matches!(ann.write(&file, &[0; store::MAX_KEY_BYTES + 1], b"").error(), Error::Limit { .. }));
    ann.remove(&path("PROG")).ok();
    assert_eq!(ann.write(&file, b"k", b"v").error(), Error::NoSuchFile);
    assert_eq!((ann.catalog(None).ok(), site.info("ANN").used), (vec![], 0));
}

#[test]
fn a_password_guards_opening_replacing_and_removing() {
    let site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    let replace = |new, old: Option<&str>| {
        let new = new_file(new, Existing::Replace { password: old.map(String::from) });
        ann.save_lines("PROG", new, vec![b"x".into()]).wait()
    };
    replace(Some("ONE"), None).unwrap();
    assert!(ann.catalog(None).ok()[0].has_password);
    assert_eq!(load(&ann, "PROG"), Err(Error::PasswordNeeded));
    assert_eq!(load(&ann, "PROG,TWO"), Err(Error::WrongPassword));
    assert_eq!(load(&ann, "PROG,ONE").unwrap(), "x");
    assert_eq!(replace(None, None), Err(Error::PasswordNeeded));
    replace(Some("TWO"), Some("ONE")).unwrap();
    assert_eq!(ann.remove(&path("PROG,ONE")).error(), Error::WrongPassword);
    replace(None, Some("TWO")).unwrap();
    assert_eq!(load(&ann, "PROG").unwrap(), "x");
}

#[test]
fn a_writer_keeps_other_sessions_out_until_it_lets_go() {
    let site = Site::new(BACKEND);
    let (first, second) = (site.log_on("ANN"), site.log_on("ANN"));
    let file = first.create("DATA", replacing(), Vec::new()).ok();
    let again = first.open(&path("DATA"), Access::Update).ok();
    drop(file);
    assert_eq!(load(&first, "DATA").unwrap(), "");
    assert_eq!(load(&second, "DATA"), Err(Error::InUse));
    assert_eq!(second.open(&path("DATA"), Access::Update).error(), Error::InUse);
    assert_eq!(second.save_lines("DATA", replacing(), Vec::new()).error(), Error::InUse);
    assert_eq!(second.remove(&path("DATA")).error(), Error::InUse);
    drop(again);

    let outliving = second.open(&path("DATA"), Access::Update).ok();
    drop(second);
    let _file = first.open(&path("DATA"), Access::Update).ok();
    drop(outliving);
    assert_eq!(load(&site.log_on("ANN"), "DATA"), Err(Error::InUse));
}

#[test]
fn temporary_files_go_at_logoff_or_at_the_next_start() {
    let mut site = Site::new(BACKEND);
    let (tidy, crashed) = (site.log_on("ANN"), site.log_on("ANN"));
    for (workspace, name) in [(&tidy, "A"), (&tidy, "B"), (&crashed, "C"), (&crashed, "D")] {
        workspace.mark_temporary(&workspace.create(name, replacing(), Vec::new()).ok()).ok();
    }
    save(&crashed, "B", "kept");
    save(&crashed, "D", "kept");
    tidy.close().ok();
    assert_eq!(catalog(&crashed, "ANN"), ["B", "C", "D"]);
    drop(crashed);
    site.restart();
    assert_eq!(catalog(&site.log_on("ANN"), "ANN"), ["B", "D"]);
}

#[test]
fn a_second_host_on_the_store_spares_the_temporary_files_of_live_sessions() {
    let site = Site::new(BACKEND);
    let ann = site.log_on("ANN");
    ann.mark_temporary(&ann.create("WORK", replacing(), Vec::new()).ok()).ok();
    let store = match BACKEND {
        Backend::Embedded => site.accounts.view().store,
        Backend::Postgres => site.place.open(SyncMode::Never),
    };
    Accounts::on_store(store, StoreOptions::default()).ok();
    assert_eq!(catalog(&ann, "ANN"), ["WORK"]);
}

#[test]
fn the_quota_is_checked_at_the_write_and_never_stops_shrinking() {
    let site = Site::new(BACKEND);
    let set_quota = |quota| site.accounts.set(&name("ANN"), AccountChange { quota, ..Default::default() }).ok();
    let ann = site.log_on("ANN");
    let file = ann.create("DATA", replacing(), Vec::new()).ok();
    save(&ann, "PROG", "old");
    let quota = site.info("ANN").used + store::RECORD_OVERHEAD + 1 + 1000;
    set_quota(Change::Set(quota));

    assert_eq!(ann.write(&file, b"a", &[0; 1001]).error(), Error::Full { quota });
    ann.write(&file, b"a", &[0; 1000]).ok();
    assert_eq!(site.info("ANN").used, quota);
    assert_eq!(ann.save_lines("PROG", replacing(), vec![b"longer".into()]).error(), Error::Full { quota });
    assert_eq!(ann.save_lines("EMPTY", replacing(), Vec::new()).error(), Error::Full { quota });
    assert_eq!(load(&ann, "PROG").unwrap(), "old");

    set_quota(Change::Set(1));
    ann.write(&file, b"a", &[0; 10]).ok();
    ann.delete(&file, b"a").ok();
    assert_eq!(ann.write(&file, b"a", b"").error(), Error::Full { quota: 1 });
    set_quota(Change::Clear);
    ann.write(&file, b"a", &[0; 5000]).ok();
}
