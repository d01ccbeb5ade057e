//! Several stores on one database, and a line to it that breaks.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use timeshare_accounts::*;

use crate::support::*;

fn other_host(site: &Site) -> Accounts {
    Accounts::on_store(site.place.open(SyncMode::Always), StoreOptions::default()).ok()
}

/// A session of ANN, with the file F open.
fn user(host: &Accounts, port: u32) -> (Workspace, ItemFile) {
    let workspace = host.workspace(&host.identity("ANN").ok().unwrap());
    workspace.set_port(port);
    let file = workspace.ensure_items(&ItemPath::data("F")).ok();
    (workspace, file)
}

fn number(item: Option<Vec<u8>>) -> u64 {
    item.map_or(0, |item| String::from_utf8(item).unwrap().parse().unwrap())
}

#[test]
fn a_lock_holds_across_hosts_and_brings_the_latest_item() {
    let site = Site::new(Backend::Postgres);
    let far = other_host(&site);
    let ((a, fa), (b, fb)) = (user(&site.accounts, 1), user(&far, 2));
    a.lock_item(&fa, b"K", true).ok();
    let mut contested = Box::pin(a.contested());
    assert_eq!(contested.as_mut().at_once(), None);
    assert_eq!(b.lock_item(&fb, b"K", false).ok(), Locking::Busy);
    contested.wait();
    let mut waiting = Box::pin(b.lock_item(&fb, b"K", true));
    eventually(|| waiting.as_mut().at_once().is_none() && a.locks(false).ok()[0].waiters == [2]);
    a.write_item(&fa, b"K", b"1").ok();
    a.unlock(&fa.lock_name(b"K"));
    waiting.ok();
    assert_eq!(number(b.read_item(&fb, b"K").ok()), 1);

    site.accounts.release_lock(&site.accounts.claimed_locks().ok()[0]).ok();
    assert_ne!(a.lock_item(&fa, b"K", false).ok(), Locking::Busy);
}

#[test]
fn a_circle_across_hosts_is_broken_by_refusing_one() {
    let site = Site::new(Backend::Postgres);
    let far = other_host(&site);
    let users = [(user(&site.accounts, 1), b"A", b"B"), (user(&far, 2), b"B", b"A")];
    users.iter().for_each(|((workspace, file), own, _)| _ = workspace.lock_item(file, *own, true).ok());
    let waits = users
        .map(|((workspace, file), _, other)| thread::spawn(move || workspace.lock_item(&file, other, true).wait()));
    let results = waits.map(|wait| wait.join().unwrap());
    assert!(matches!(
        &results,
        [Ok(_), Err(Error::Deadlock { port: 1, .. })] | [Err(Error::Deadlock { port: 2, .. }), Ok(_)]
    ));
}

#[test]
fn a_share_that_ends_on_one_host_ends_on_the_other() {
    let site = Site::new(Backend::Postgres);
    let (far, (ann, _)) = (other_host(&site), user(&site.accounts, 1));
    ann.share(Some("F"), None, Access::Update).ok();
    let bob = far.workspace(&far.identity("BOB").ok().unwrap());
    let file = bob.open_items(&ItemPath { account: Some(name("ANN")), ..ItemPath::data("F") }).ok();
    bob.lock_item(&file, b"K", true).ok();
    ann.unshare(Some("F"), None).ok();
    assert_eq!(ann.locks(true).ok(), []);
    assert_eq!(
        [bob.write_item(&file, b"K", b"V").error(), bob.read_item(&file, b"L").error()],
        [Error::NoSuchFile, Error::NoSuchFile]
    );
}

/// Relays to a port, and now and then breaks the line at the start or the end of a round.
fn flaky_line(port: u16, cuts: Arc<AtomicU64>) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (own, commits) = (listener.local_addr().unwrap().port(), Arc::new(AtomicU64::new(0)));
    let relay = move |client: TcpStream| {
        let server = TcpStream::connect(("127.0.0.1", port)).unwrap();
        for (mut from, mut to) in
            [(&client, &server), (&server, &client)].map(|(a, b)| (a.try_clone().unwrap(), b.try_clone().unwrap()))
        {
            let (commits, cuts) = (commits.clone(), cuts.clone());
            to.set_nodelay(true).unwrap();
            thread::spawn(move || {
                let mut buffer = [0; 65536];
                while let Ok(length @ 1..) = from.read(&mut buffer) {
                    // These are the server's reports that a round has begun, and that it is committed.
                    let has = |tag: &[u8]| buffer[..length].windows(tag.len()).any(|window| window == tag);
                    if (has(b"\x0aBEGIN\0") || has(b"\x0bCOMMIT\0"))
                        && commits.fetch_add(1, Ordering::Relaxed) % 37 == 36
                    {
                        // Every other time it is passed on, so that the line breaks under whatever comes next.
                        if cuts.fetch_add(1, Ordering::Relaxed).is_multiple_of(2) {
                            _ = to.write_all(&buffer[..length]);
                        }
                        break;
                    }
                    _ = to.write_all(&buffer[..length]);
                }
                _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
            });
        }
    };
    thread::spawn(move || listener.incoming().flatten().for_each(relay));
    own
}

#[test]
fn a_line_that_breaks_around_commits_loses_nothing_and_does_nothing_twice() {
    const TURNS: u64 = 60;
    let (site, cuts) = (Site::new(Backend::Postgres), Arc::default());
    let Place::Schema(server, url) = &site.place else { panic!() };
    user(&site.accounts, 0);
    let url = url.replace(&format!(":{}/", server.port), &format!(":{}/", flaky_line(server.port, Arc::clone(&cuts))));
    let far = Accounts::join(&url.parse().unwrap(), StoreOptions::default()).ok();
    let work = |host: &Accounts| {
        let (workspace, file) = user(host, 1);
        for _ in 0..TURNS {
            workspace.lock_item(&file, b"N", true).ok();
            let next = number(workspace.read_item(&file, b"N").ok()) + 1;
            workspace.write_item(&file, b"N", next.to_string().as_bytes()).ok();
            workspace.unlock(&file.lock_name(b"N"));
            // A conditional batch that was done, and taken for not done, would conflict with itself and count twice.
            let used = Usage { pages: 1, ..Usage::default() };
            workspace.view().charge(&name("ANN"), jiff::Timestamp::UNIX_EPOCH, used).ok();
        }
        workspace.close().ok();
    };
    thread::scope(|scope| _ = [&far, &far, &site.accounts].map(|host| scope.spawn(move || work(host))));
    let (workspace, file) = user(&site.accounts, 0);
    assert_eq!(number(workspace.read_item(&file, b"N").ok()), 3 * TURNS);
    assert_eq!(
        workspace.view().usage(jiff::Timestamp::UNIX_EPOCH..jiff::Timestamp::MAX).ok()[&name("ANN")].pages,
        3 * TURNS
    );
    assert!(cuts.load(Ordering::Relaxed) >= 8);
}

#[test]
fn a_host_that_has_lost_its_locks_writes_nothing() {
    let site = Site::new(Backend::Postgres);
    let Place::Schema(server, url) = &site.place else { panic!() };
    let (ann, file) = user(&site.accounts, 1);
    ann.lock_item(&file, b"K", true).ok();
    server.sql(&format!("SET search_path = {}; SELECT dismiss(id) FROM hosts", url.rsplit('=').next().unwrap()));
    assert_eq!(ann.write_item(&file, b"K", b"1").error(), Error::Expelled);
    assert_eq!(site.accounts.standing(), Standing::Expelled);
    let (other, file) = user(&other_host(&site), 2);
    assert!(other.lock_item(&file, b"K", false).ok() != Locking::Busy && other.read_item(&file, b"K").ok().is_none());
}

#[test]
fn a_refused_write_is_an_error_and_a_newer_format_is_refused() {
    let site = Site::new(Backend::Postgres);
    let Place::Schema(server, url) = &site.place else { panic!() };
    let sql = |text| server.sql(&format!("SET search_path = {}; {text}", url.rsplit('=').next().unwrap()));
    sql("ALTER TABLE records ADD CONSTRAINT no_room CHECK (value <> 'big')");
    let ann = site.log_on("ANN");
    assert!(ann.save_lines("A", replacing(), vec![b"big".into()]).error().to_string().contains("no_room"));
    save(&ann, "A", "small");
    sql("UPDATE state SET format = format + 1");
    assert!(matches!(
        Accounts::join(&url.parse().unwrap(), StoreOptions::default()).error(),
        Error::NewerFormat { .. }
    ));
}
