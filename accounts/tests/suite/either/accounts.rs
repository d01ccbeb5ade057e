//! Accounts, logons and their credentials.

use std::thread;

use timeshare_accounts::*;

use super::BACKEND;
use crate::support::*;

const KEY: &str = "ssh-ed25519 AAAAone";
const OTHER_KEY: &str = "ssh-ed25519 AAAAtwo";

fn clerk(logon: &str) -> NewLogon {
    NewLogon { name: name(logon), password: None, keys: vec![KEY.into()], operator: false }
}

#[test]
fn names_are_checked_and_ignore_case() {
    assert_eq!(name::<AccountName>("acct-9.b_").as_str(), "ACCT-9.B_");
    for bad in ["", "-a", "a b", "a:b", "é", "a\x1b", &"a".repeat(33)] {
        assert!(matches!(bad.parse::<LogonName>(), Err(Error::BadName { .. })), "{bad:?}");
    }
}

#[test]
fn only_the_right_password_or_key_logs_on() {
    let mut site = Site::new(BACKEND);
    let (password, keys) = (Some("open sesame".into()), vec![format!("{KEY}\tdesk\x1b[2J")]);
    let time_zone = Some("europe/oslo".into());
    site.accounts
        .add(NewAccount { password, keys, operator: true, time_zone, ..NewAccount::new(name("dan"), "nord") })
        .ok();
    site.restart();
    let accounts = &site.accounts;

    let dan = accounts.check_password("Dan", b"open sesame").ok().unwrap();
    assert_eq!((dan.account.as_str(), dan.logon.as_str(), dan.operator), ("DAN", "DAN", true));
    assert_eq!((dan.dialect.as_str(), dan.time_zone.as_deref()), ("nord", Some("Europe/Oslo")));
    assert_eq!(accounts.check_key("dan", KEY).ok(), Some(dan));
    assert_eq!(site.info("DAN").logons[0].keys, [format!("{KEY} desk [2J")]);
    for (logon, password) in [("DAN", "OPEN SESAME"), ("DAN", ""), ("ANN", ""), ("EVE", "open sesame"), ("a b", "x")] {
        assert_eq!(accounts.check_password(logon, password.as_bytes()).ok(), None);
    }
    for (logon, key) in [("DAN", OTHER_KEY), ("DAN", "ssh-ed25519"), ("DAN", ""), ("ANN", KEY)] {
        assert_eq!(accounts.check_key(logon, key).ok(), None);
    }
    let stored = String::from_utf8_lossy(&site.place.values().concat()).into_owned();
    assert!(stored.contains("$argon2id$") && !stored.contains("sesame"));
}

#[test]
fn a_change_is_made_whole_or_not_at_all() {
    let site = Site::new(BACKEND);
    let set = |change| site.accounts.set(&name("ANN"), change).wait();
    let before = site.info("ANN");
    let good = AccountChange { dialect: Some("nord".into()), quota: Change::Set(5), ..Default::default() };
    let with = |logon| AccountChange { logon, ..good.clone() };
    for bad in [
        AccountChange { time_zone: Change::Set("Moon/Base".into()), ..good.clone() },
        with(LogonChange { password: Change::Set(String::new()), ..Default::default() }),
        with(LogonChange { add_keys: vec!["hello there".into()], ..Default::default() }),
        with(LogonChange { remove_keys: vec![KEY.into()], ..Default::default() }),
    ] {
        assert!(matches!(set(bad), Err(Error::Invalid(_))));
        assert_eq!(site.info("ANN"), before);
    }
    set(with(LogonChange { add_keys: [KEY, OTHER_KEY, KEY].map(String::from).into(), ..Default::default() })).unwrap();
    set(with(LogonChange { remove_keys: vec![format!("{OTHER_KEY} old")], ..Default::default() })).unwrap();
    let after = site.info("ANN");
    assert_eq!((after.dialect.as_str(), after.quota, &after.logons[0].keys), ("nord", 5, &vec![KEY.to_owned()]));
}

#[test]
fn logons_share_an_account_and_their_names_are_unique_over_the_host() {
    let site = Site::new(BACKEND);
    let accounts = &site.accounts;
    accounts.add_logon(&name("ANN"), clerk("CLERK")).ok();
    assert_eq!(accounts.check_key("clerk", KEY).ok().unwrap().account, name("ANN"));
    accounts.set_password(&name("CLERK"), "mine").ok();
    assert!(accounts.check_password("CLERK", b"mine").ok().is_some());
    assert!(accounts.check_password("ANN", b"mine").ok().is_none());
    let session = site.log_on("CLERK");
    save(&session, "BOOK", "1");

    let taken = Error::LogonExists { logon: name("CLERK"), account: name("ANN") };
    assert_eq!(accounts.add_logon(&name("BOB"), clerk("CLERK")).error(), taken);
    assert_eq!(accounts.add(NewAccount::new(name("CLERK"), "easy")).error(), taken);
    assert_eq!(accounts.add_logon(&name("ANN"), clerk("BOB")).error(), Error::AccountExists(name("BOB")));
    assert!(matches!(accounts.remove_logon(&name("ANN")).error(), Error::Invalid(_)));

    accounts.remove_logon(&name("CLERK")).ok();
    accounts.add_logon(&name("ANN"), clerk("CLERK")).ok();
    assert_eq!(load(&session, "BOOK"), Err(Error::Removed));
    assert_eq!(load(&site.log_on("ANN"), "BOOK").unwrap(), "1");
}

#[test]
fn a_removed_account_leaves_nothing_to_its_sessions_or_to_its_successor() {
    let site = Site::new(BACKEND);
    site.accounts.add_logon(&name("ANN"), clerk("CLERK")).ok();
    let (ann, bob) = (site.log_on("ANN"), site.log_on("BOB"));
    let file = ann.create("DATA", replacing(), vec![(b"k".into(), b"secret".into())]).ok();
    save(&bob, "NOTE", "for the first Ann");
    bob.share(Some("NOTE"), Some(&name("ANN")), Access::Read).ok();

    site.accounts.remove(&name("ANN")).ok();
    assert_eq!(site.accounts.identity("CLERK").ok(), None);
    assert_eq!(site.accounts.remove(&name("ANN")).error(), Error::NoSuchAccount(name("ANN")));
    site.add("ANN");
    assert_eq!(ann.read(&file, b"k").error(), Error::Removed);
    assert_eq!(ann.write(&file, b"k", b"v").error(), Error::Removed);
    assert_eq!(ann.save_lines("NEW", replacing(), Vec::new()).error(), Error::Removed);
    ann.close().ok();

    assert_eq!((site.info("ANN").files, site.info("ANN").used), (0, 0));
    assert_eq!(load(&site.log_on("ANN"), "BOB:NOTE"), Err(Error::NoSuchFile));
    assert_eq!(bob.shares().ok(), []);
    eventually(|| !site.place.values().contains(&b"secret".into()));
}

#[test]
fn of_several_that_race_for_a_name_one_wins() {
    let site = Site::new(BACKEND);
    let race = |number: u8| {
        let added = site.accounts.add(NewAccount::new(name("DAN"), "easy")).wait().is_ok();
        save(&site.log_on("DAN"), &format!("F{number}"), "x");
        (added, site.accounts.put_secret_if_absent("key", [number]).ok())
    };
    let results = thread::scope(|scope| [0, 1, 2, 3].map(|n| scope.spawn(move || race(n))).map(|t| t.join().unwrap()));
    assert_eq!(results.iter().filter(|(added, _)| *added).count(), 1);
    assert!(results.iter().all(|(_, secret)| site.accounts.secret("key").ok().as_ref() == Some(secret)));
    assert_eq!(site.info("DAN").files, 4);
}
