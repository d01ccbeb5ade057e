//! Two hosts on one PostgreSQL database.

mod common;
mod counting;
mod moving;

use timeshare_scratch_postgres::{Postgres, shared_schema};

use crate::support::{TestHost, eventually, finish};

/// Two running hosts, with the account SHOP in `mv`.
fn pair(url: &str, files: &[(&str, &str)]) -> [TestHost; 2] {
    let mut hosts = [(); 2].map(|()| TestHost::on(url));
    hosts[0].add_with("SHOP", "mv", files);
    hosts.iter_mut().for_each(TestHost::start);
    hosts
}

#[track_caller]
fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "{wanted:?} is not in:\n{text}");
}
