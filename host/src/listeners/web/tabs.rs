//! The browser tabs that have a terminal. A tab proves itself by its token, `ID.SECRET`, and a link by a signature.

use std::sync::Arc;
use std::time::Duration;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use aws_lc_rs::hmac;
use dashmap::DashMap;
use timeshare_session::terminal::{Line, User};
use tokio::sync::{Mutex, watch};

#[derive(Default, Clone)]
pub struct Tabs(Arc<DashMap<String, Arc<Tab>>>);

pub struct Tab {
    pub line: Line,
    id: String,
    secret: String,
    /// Changes when a socket comes, which the one before must make way for.
    pub arrivals: watch::Sender<()>,
    /// The socket that uses the line has this.
    pub turn: Mutex<()>,
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn random() -> String {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the system has random numbers");
    hex(&bytes)
}

fn is_same(one: &str, other: &str) -> bool {
    verify_slices_are_equal(one.as_bytes(), other.as_bytes()).is_ok()
}

impl Tabs {
    /// The tab lasts until its session has ended or has passed to another line.
    pub fn add(&self, line: Line) -> Arc<Tab> {
        let tab =
            Arc::new(Tab { line, id: random(), secret: random(), arrivals: watch::Sender::new(()), turn: ().into() });
        self.0.insert(tab.id.clone(), tab.clone());
        let (tabs, own) = (self.clone(), tab.clone());
        tokio::spawn(async move {
            own.line.gone().await;
            tabs.0.remove(&own.id);
        });
        tab
    }

    pub fn by_token(&self, token: &str) -> Option<Arc<Tab>> {
        let (id, secret) = token.split_once('.')?;
        self.0.get(id).map(|tab| tab.clone()).filter(|tab| is_same(&tab.secret, secret))
    }

    /// Whose link this is, as long as they are still at that tab and in that account.
    pub fn by_link(&self, link: &str, path: &str) -> Option<User> {
        let tab = self.0.get(link.split_once('.')?.0)?.clone();
        tab.line.user().filter(|user| is_same(&tab.link(user, path), link))
    }
}

impl Tab {
    pub fn token(&self) -> String {
        format!("{}.{}", self.id, self.secret)
    }

    /// What lets one path be read. It gives away no more if it is seen in a history or a log.
    pub fn link(&self, user: &User, path: &str) -> String {
        let key = hmac::Key::new(hmac::HMAC_SHA256, self.secret.as_bytes());
        let signature = hmac::sign(&key, format!("{} {} {path}", user.person, user.identity.logon).as_bytes());
        format!("{}.{}", self.id, hex(&signature.as_ref()[..16]))
    }

    /// Drops the line. A session that waits for nothing but this tab is hung up unless the tab comes back in time.
    pub fn leave(self: Arc<Self>, mut arrivals: watch::Receiver<()>, grace: Duration) {
        self.line.disconnect();
        if !self.line.waits_for_logon() {
            tokio::spawn(async move {
                tokio::select! {
                    _ = arrivals.changed() => {}
                    () = self.line.gone() => {}
                    () = tokio::time::sleep(grace) => self.line.hang_up(),
                }
            });
        }
    }
}
