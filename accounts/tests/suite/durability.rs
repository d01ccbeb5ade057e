//! The promise: what has been settled lasts, and what cannot last is never settled.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use timeshare_accounts::*;

use crate::support::*;

fn open(dir: &Path) -> Result<Accounts> {
    Accounts::open(dir, StoreOptions::default()).wait()
}

#[test]
fn what_is_settled_is_in_the_files_that_a_kill_would_leave() {
    for sync in [SyncMode::Periodic, SyncMode::Always] {
        let (site, copy) = (Site::at(Place::new(Backend::Embedded), sync), Place::new(Backend::Embedded));
        site.add("ANN");
        let ann = site.log_on("ANN");
        save(&ann, "PROG", "10 END");
        ann.settled().ok();
        for file in ["timeshare.db", "timeshare.db-wal"] {
            fs::copy(site.place.path().join(file), copy.path().join(file)).unwrap();
        }
        let after = Site::at(copy, sync);
        assert_eq!(load(&after.log_on("ANN"), "PROG").unwrap(), "10 END");
    }
}

#[test]
fn a_write_that_nobody_waits_for_is_committed_too() {
    let site = Site::new(Backend::Embedded);
    save(&site.log_on("ANN"), "PROG", "10 END");
    let outside = database(site.place.path());
    eventually(|| outside.prepare("SELECT 1 FROM records WHERE value = ?1").unwrap().exists([b"10 END"]).unwrap());
}

#[test]
fn those_who_wrote_or_read_wait_for_the_commit_and_others_do_not() {
    let site = Site::new(Backend::Embedded);
    let [writer, reader, lister, other] = ["ANN", "ANN", "ANN", "BOB"].map(|logon| site.log_on(logon));
    let outside = database(site.place.path());
    outside.execute_batch("BEGIN IMMEDIATE").unwrap();

    save(&writer, "PROG", "10 END");
    assert_eq!(load(&reader, "PROG").unwrap(), "10 END");
    assert_eq!(catalog(&lister, "ANN"), ["PROG"]);
    assert_eq!(load(&other, "PROG"), Err(Error::NoSuchFile));
    assert_eq!([&writer, &reader, &lister].map(|workspace| workspace.settled().at_once()), [None, None, None]);
    assert_eq!(other.settled().at_once(), Some(Ok(())));

    outside.execute_batch("ROLLBACK").unwrap();
    reader.settled().ok();
    assert_eq!(writer.settled().at_once(), Some(Ok(())));
}

#[test]
fn writers_wait_while_commits_are_held_up() {
    writers_wait_before(SyncMode::Periodic, 10_000_000);
    writers_wait_before(SyncMode::Never, 100_000_000);
}

fn writers_wait_before(sync: SyncMode, bytes: usize) {
    let site = Site::at(Place::new(Backend::Embedded), sync);
    site.add("ANN");
    let ann = site.log_on("ANN");
    let file = ann.create("DATA", replacing(), Vec::new()).ok();
    ann.settled().ok();
    let outside = database(site.place.path());
    outside.execute_batch("BEGIN IMMEDIATE").unwrap();

    let value = vec![7; bytes / 100];
    let refused = (0..100u8).find(|key| ann.write(&file, &[*key], &value).at_once().is_none()).expect("no bound");
    assert_eq!(ann.read(&file, &[refused]).ok(), None);
    outside.execute_batch("ROLLBACK").unwrap();
    ann.write(&file, &[refused], &value).ok();
    ann.settled().ok();
    assert_eq!(ann.read(&file, &[0]).ok(), Some(value));
}

#[test]
fn a_failed_commit_is_reported_to_all_who_depend_on_it() {
    let mut site = Site::new(Backend::Embedded);
    let [writer, reader, other] = ["ANN", "ANN", "BOB"].map(|logon| site.log_on(logon));
    save(&writer, "PROG", "old");
    writer.settled().ok();
    let outside = database(site.place.path());
    let fault = "CREATE TRIGGER fault BEFORE INSERT ON records BEGIN SELECT RAISE(FAIL, 'no space'); END";
    outside.execute_batch(&format!("BEGIN IMMEDIATE; {fault}")).unwrap();
    save(&writer, "PROG", "new");
    assert_eq!(load(&reader, "PROG").unwrap(), "new");
    outside.execute_batch("COMMIT").unwrap();

    let failure = writer.settled().error();
    assert!(matches!(&failure, Error::CommitFailed(cause) if cause.contains("no space")), "{failure}");
    outside.execute_batch("DROP TRIGGER fault").unwrap();
    assert_eq!([writer.settled().error(), reader.settled().error()], [failure.clone(), failure.clone()]);
    assert_eq!(other.save_lines("MORE", replacing(), Vec::new()).error(), failure);
    other.settled().ok();
    let newcomer = site.log_on("ANN");
    assert_eq!(load(&newcomer, "PROG").unwrap(), "old");
    newcomer.settled().ok();

    assert_eq!(site.accounts.close().error(), failure);
    site.accounts = open(site.place.path()).unwrap();
    assert_eq!(load(&site.log_on("ANN"), "PROG").unwrap(), "old");
}

#[test]
fn the_folder_is_private_and_has_one_user_at_a_time() {
    let scratch = tempfile::tempdir().unwrap();
    let dir = scratch.path().join("a/b");
    let first = open(&dir).unwrap();
    for path in fs::read_dir(&dir).unwrap().map(|entry| entry.unwrap().path()).chain([dir.clone()]) {
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0, "{path:?}");
    }
    assert_eq!(open(&dir).err(), Some(Error::FolderInUse(dir.clone())));
    first.close().ok();
    assert_eq!(first.list().error(), Error::Closed);
    open(&dir).unwrap();
}

#[test]
fn a_newer_format_is_refused() {
    let site = Site::new(Backend::Embedded);
    site.accounts.close().ok();
    database(site.place.path()).pragma_update(None, "user_version", store::FORMAT + 1).unwrap();
    assert!(matches!(open(site.place.path()), Err(Error::NewerFormat { found, .. }) if found == store::FORMAT + 1));
}

#[test]
fn a_damaged_file_is_refused_and_left_alone() {
    let site = Site::new(Backend::Embedded);
    save(&site.log_on("ANN"), "PROG", &"10 PRINT\n".repeat(3000));
    site.accounts.close().ok();
    let sound = fs::read(site.place.path().join("timeshare.db")).unwrap();
    let mut overwritten = sound.clone();
    overwritten[sound.len() - 8192..].fill(0xAA);
    let mut foreign = sound.clone();
    foreign[68..72].fill(0);

    for damaged in [Vec::new(), b"not a database".repeat(99), sound[..sound.len() / 2].into(), overwritten, foreign] {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("timeshare.db");
        fs::write(&path, &damaged).unwrap();
        let error = open(dir.path()).err().unwrap();
        assert!(matches!(&error, Error::Damaged(how) if how.contains("timeshare.db")), "{error}");
        assert!(fs::read(&path).unwrap() == damaged);
    }
}

#[test]
fn a_session_may_have_only_so_many_locks() {
    let site = Site::new(Backend::Embedded);
    let ann = site.log_on("ANN");
    let file = ann.ensure_items(&ItemPath::data("F")).ok();
    let lock = |number: usize| ann.lock_item(&file, number.to_string().as_bytes(), false).wait();
    assert!((0..store::MAX_LOCKS).chain([0]).all(|number| matches!(lock(number), Ok(Locking::Held(_)))));
    assert!(matches!(lock(store::MAX_LOCKS), Err(Error::Limit { .. })));
}
