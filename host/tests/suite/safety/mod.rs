//! No user harms another, and faults lose nothing.

mod door;
mod drops;
mod faults;
mod isolation;
mod kills;
mod ledger;
mod limits;
mod programs;
mod released;

use crate::support::{TestHost, eventually};

/// Waits until no session is left, nor anything that one held.
#[track_caller]
fn expect_nothing_held(host: &TestHost, after: &str) {
    let is_clear = || ["connections 0\n", "memory_bytes 0\n"].iter().all(|line| host.get("/metrics").contains(line));
    assert!(eventually(|| is_clear().then_some(())).is_some(), "after {after}:\n{}", host.get("/metrics"));
    assert_eq!(host.operate("lock list --json"), "[]\n", "after {after}");
}
