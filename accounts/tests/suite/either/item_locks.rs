//! Locks that are waited for. The futures are polled by hand, so each order of events is exact.

use std::pin::Pin;

use timeshare_accounts::*;

use super::items::of;
use super::BACKEND;
use crate::support::{Site, Wait, eventually, name};

/// A session of the account ANN, with the file F open.
struct User {
    workspace: Workspace,
    file: ItemFile,
}

type Waiting<'a> = Pin<Box<dyn Future<Output = Result<Locking>> + 'a>>;

impl User {
    fn new(site: &Site, port: u32) -> Self {
        let workspace = site.log_on("ANN");
        workspace.set_port(port);
        Self { file: workspace.ensure_items(&ItemPath::data("F")).ok(), workspace }
    }

    fn try_lock(&self, id: &str) -> bool {
        self.workspace.lock_item(&self.file, id.as_bytes(), false).ok() != Locking::Busy
    }

    #[track_caller]
    fn queue(&self, id: &'static str) -> Waiting<'_> {
        let mut waiting: Waiting<'_> = Box::pin(self.workspace.lock_item(&self.file, id.as_bytes(), true));
        let count = || self.listing().concat().len();
        let before = count();
        eventually(|| {
            assert_eq!(waiting.as_mut().at_once(), None);
            count() > before
        });
        waiting
    }

    fn release(&self, id: &str) {
        self.workspace.unlock(&self.file.lock_name(id.as_bytes()));
    }

    /// Each lock's port, and then its waiters'.
    fn listing(&self) -> Vec<Vec<u32>> {
        self.workspace.locks(false).ok().into_iter().map(|lock| [vec![lock.port], lock.waiters].concat()).collect()
    }
}

fn users<const N: usize>(site: &Site) -> [User; N] {
    std::array::from_fn(|port| User::new(site, port as u32))
}

#[test]
fn waiters_are_served_in_order_and_nobody_overtakes() {
    let site = Site::new(BACKEND);
    let [a, b, c, d] = users(&site);
    assert!(a.try_lock("K") && a.try_lock("K") && !b.try_lock("K"));
    let (third, mut first, mut second) = (d.queue("K"), c.queue("K"), b.queue("K"));
    drop(third);
    let mut third = d.queue("K");
    assert_eq!(a.listing(), [[0, 2, 1, 3]]);
    a.release("K");
    assert!(!a.try_lock("K"));
    assert!(second.as_mut().at_once().is_none() && first.as_mut().wait().is_ok());
    c.release("K");
    // It is given up after it has been handed over, but before its session has heard.
    drop(second);
    third.as_mut().ok();
    assert_eq!(a.listing(), [[3]]);
}

#[test]
fn a_lock_is_on_one_item_and_holds_up_writers_but_not_readers() {
    let site = Site::new(BACKEND);
    let [a, b] = users(&site);
    assert!(a.try_lock("K") && b.try_lock("L"));
    let mut write = Box::pin(b.workspace.write_item(&b.file, b"K", b"SECOND"));
    assert_eq!(write.as_mut().at_once(), None);
    a.workspace.write_item(&a.file, b"K", b"FIRST").ok();
    assert_eq!(b.workspace.read_item(&b.file, b"K").ok().unwrap(), b"FIRST");
    drop(a);
    write.ok();
    assert_eq!(b.workspace.read_item(&b.file, b"K").ok().unwrap(), b"SECOND");
    assert_eq!(b.listing(), [[1]]);
}

#[test]
fn whoever_would_close_a_circle_is_refused_at_once() {
    let site = Site::new(BACKEND);
    let [a, b, c] = users(&site);
    assert!(a.try_lock("A") && b.try_lock("B"));
    let Locking::Held(execution) = c.workspace.lock_execution(7, true).ok() else { panic!() };
    let mut second = Box::pin(b.workspace.lock_execution(7, true));
    eventually(|| second.as_mut().at_once().is_none() && a.listing().contains(&vec![2, 1]));
    let mut first = a.queue("B");
    let deadlock = Error::Deadlock { port: 0, logon: name("ANN") };
    assert!(!c.try_lock("A"));
    assert_eq!(c.workspace.lock_item(&c.file, b"A", true).error(), deadlock);
    assert_eq!(c.workspace.write_item(&c.file, b"A", b"").error(), deadlock);
    c.workspace.unlock(&execution);
    assert!(second.as_mut().wait().is_ok() && first.as_mut().at_once().is_none());
    b.release("B");
    first.ok();
}

#[test]
fn a_writer_whose_share_ends_while_it_waits_writes_nothing() {
    let site = Site::new(BACKEND);
    let ([ann], bob) = (users(&site), site.log_on("BOB"));
    ann.workspace.share(Some("F"), None, Access::Update).ok();
    let file = bob.open_items(&of("ANN", ItemPath::data("F"))).ok();
    assert!(ann.try_lock("K"));
    let mut write = Box::pin(bob.write_item(&file, b"K", b"V"));
    eventually(|| write.as_mut().at_once().is_none() && ann.listing() == [[0, 0]]);
    ann.workspace.unshare(Some("F"), None).ok();
    ann.release("K");
    assert_eq!(write.error(), Error::NoSuchFile);
    assert!(ann.try_lock("K") && ann.workspace.read_item(&ann.file, b"K").ok().is_none());
}

#[test]
fn ending_a_share_frees_the_locks_taken_under_it() {
    let site = Site::new(BACKEND);
    let ([ann], bob, cat) = (users(&site), site.log_on("BOB"), site.log_on("CAT"));
    for (guest, account) in [(&bob, "BOB"), (&cat, "CAT")] {
        ann.workspace.share(Some("F"), Some(&name(account)), Access::Update).ok();
        guest.lock_item(&guest.open_items(&of("ANN", ItemPath::data("F"))).ok(), account.as_bytes(), true).ok();
    }
    ann.workspace.share(Some("F"), Some(&name("BOB")), Access::Read).ok();
    assert!(ann.try_lock("BOB") && !ann.try_lock("CAT"));
}

#[test]
fn execution_locks_and_listings_belong_to_an_account() {
    let site = Site::new(BACKEND);
    let ([a, b], bob) = (users(&site), site.log_on("BOB"));
    a.workspace.lock_execution(3, false).ok();
    assert_eq!(b.workspace.lock_execution(3, false).ok(), Locking::Busy);
    assert_eq!(bob.locks(false).ok(), []);
    assert!(matches!(bob.lock_execution(3, false).ok(), Locking::Held(_)) && a.try_lock("K"));
    assert_eq!(bob.locks(true).ok().len(), 3);
    assert_eq!(b.workspace.clear_execution_locks().ok(), 1);
    let item = Locked::Item { account: name("ANN"), file: "F".into(), id: b"K".into() };
    let mut left: Vec<_> = bob.locks(true).ok().into_iter().map(|lock| lock.target).collect();
    left.sort();
    assert_eq!(left, [Locked::Execution(3), item]);
}
