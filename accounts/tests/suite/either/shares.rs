//! What one account can see of another, and the public library.

use timeshare_accounts::*;

use super::BACKEND;
use crate::support::*;

#[test]
fn a_file_is_private_until_it_is_shared() {
    let site = Site::new(BACKEND);
    let operator = LogonChange { operator: Some(true), ..Default::default() };
    site.accounts.set_logon(&name("CAT"), operator).ok();
    let [ann, bob, cat] = ["ANN", "BOB", "CAT"].map(|logon| site.log_on(logon));
    save(&ann, "NOTE", "one");
    let _busy = ann.create("DIARY", NewFile { password: Some("KEY".into()), ..replacing() }, Vec::new()).ok();
    for hidden in ["ANN:NOTE", "ANN:DIARY", "ANN:DIARY,KEY", "ANN:NONE", "NOBODY:NOTE"] {
        assert_eq!(load(&bob, hidden), Err(Error::NoSuchFile));
        assert_eq!(bob.remove(&path(hidden)).error(), Error::NoSuchFile);
    }

    ann.share(Some("NOTE"), Some(&name("BOB")), Access::Read).ok();
    save(&ann, "NOTE", "two");
    assert_eq!(load(&bob, "ANN:NOTE").unwrap(), "two");
    assert_eq!(bob.open(&path("ANN:NOTE"), Access::Update).error(), Error::ReadOnly);
    assert_eq!(catalog(&bob, "ANN"), ["NOTE"]);
    assert_eq!(load(&cat, "ANN:NOTE"), Err(Error::NoSuchFile));
    assert!(catalog(&cat, "ANN").is_empty() && catalog(&cat, "NOBODY").is_empty());

    ann.remove(&path("NOTE")).ok();
    save(&ann, "NOTE", "three");
    assert_eq!(load(&bob, "ANN:NOTE"), Err(Error::NoSuchFile));

    ann.share(None, None, Access::Read).ok();
    assert_eq!(load(&cat, "ANN:NOTE").unwrap(), "three");
    assert_eq!(load(&cat, "ANN:DIARY"), Err(Error::PasswordNeeded));
    assert_eq!(ann.shares().ok(), [Share { file: None, with: None, access: Access::Read }]);
    assert_eq!(ann.unshare(Some("NOTE"), None).error(), Error::NotShared);
    assert_eq!(ann.share(None, Some(&name("DAN")), Access::Read).error(), Error::NoSuchAccount(name("DAN")));
}

#[test]
fn a_share_that_is_narrowed_or_ended_acts_on_open_files() {
    let site = Site::new(BACKEND);
    let (ann, bob, with) = (site.log_on("ANN"), site.log_on("BOB"), name("BOB"));
    save(&ann, "DATA", "");
    ann.share(Some("DATA"), Some(&with), Access::Update).ok();
    let file = bob.open(&path("ANN:DATA"), Access::Update).ok();
    let before = site.info("ANN").used;
    bob.write(&file, b"k", b"v").ok();
    assert!(site.info("ANN").used > before && site.info("BOB").used == 0);
    assert_eq!(bob.remove(&path("ANN:DATA")).error(), Error::ReadOnly);
    assert_eq!(bob.mark_temporary(&file).error(), Error::ReadOnly);
    assert_eq!(load(&ann, "DATA"), Err(Error::InUse));

    ann.share(Some("DATA"), Some(&with), Access::Read).ok();
    assert_eq!(bob.write(&file, b"k", b"w").error(), Error::ReadOnly);
    assert_eq!(bob.read(&file, b"k").ok().unwrap(), b"v");
    assert_eq!(load(&ann, "DATA").unwrap(), "v");

    ann.unshare(Some("DATA"), Some(&with)).ok();
    assert_eq!(bob.read(&file, b"k").error(), Error::NoSuchFile);
}

#[test]
fn the_library_is_read_by_all_and_changed_only_by_installing() {
    let site = Site::new(BACKEND);
    let (accounts, ann) = (&site.accounts, site.log_on("ANN"));
    accounts.install_library(&[("GAME", "10 A\r\n20 B\r\n"), ("MAZE", "10 C")]).ok();
    let game = ann.open(&path("PUBLIC:GAME"), Access::Read).ok();
    accounts.install_library(&[("GAME", "10 A\n20 B\n"), ("MAZE", "10 D")]).ok();
    assert_eq!(ann.read(&game, &2u32.to_be_bytes()).ok().unwrap(), b"20 B");
    assert_eq!(load(&ann, "PUBLIC:MAZE").unwrap(), "10 D");
    assert_eq!(catalog(&ann, "PUBLIC"), ["GAME", "MAZE"]);
    assert_eq!(ann.open(&path("PUBLIC:GAME"), Access::Update).error(), Error::ReadOnly);

    assert_eq!(accounts.identity("PUBLIC").ok(), None);
    assert!(matches!(accounts.add(NewAccount::new(name("public"), "easy")).error(), Error::Invalid(_)));
    assert_eq!(accounts.remove(&AccountName::public()).error(), Error::NoSuchAccount(AccountName::public()));
    assert_eq!(accounts.list().ok().len(), 3);
}
