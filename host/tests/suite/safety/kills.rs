//! `kill -9` at random moments. `KILLS=200` makes the long form.

use std::thread;
use std::time::Duration;

use rustix::process::Signal;

use super::ledger;
use crate::support::{TestHost, finish};

/// Saves a program again and again, with a higher number each time, and shows it after each.
fn saving(from: u64) -> String {
    (from..from + 300).map(|n| format!("10 PRINT \"<{n}>\"\n20 REM <{n}>\nREPLACE\nRUNNH\n")).collect()
}

#[test]
fn kills_under_a_mixed_load_lose_nothing_that_was_acknowledged() {
    let kills: u64 = std::env::var("KILLS").map_or(6, |count| count.parse().unwrap());
    let mut host = TestHost::new();
    ledger::open(&host);
    host.add_with("PUPIL", "easy", &[("WORK", "10 PRINT \"<0>\"\n20 REM <0>\n")]);
    host.start();
    let mut total = 0;
    for kill in 1..=kills {
        host.run(&["job", "submit", "--account", "BANK", "-"], "T-ATT\nT-REW\nACCOUNT-SAVE\nSORT NOTES N LPTR\n")
            .success();
        let mut users = Vec::from_iter((0..4).map(|number| ledger::clerk(&host, number)));
        users.push(host.wire("PUPIL"));
        users[4].enter("OLD WORK").press(saving(kill * 1000));
        let readers = Vec::from_iter(users.into_iter().map(|mut user| thread::spawn(move || user.rest())));
        thread::sleep(Duration::from_micros(kill.wrapping_mul(0x9e37_79b9_7f4a_7c15) % 400_000));
        host.stop_with(Signal::KILL);
        let shown = Vec::from_iter(readers.into_iter().map(|reader| ledger::acknowledged(&reader.join().unwrap())));

        host.operate("verify");
        host.start();
        ledger::audit(&host, &shown[..4]);
        let saved = finish(host.ssh("PUPIL").arg("LISTNH WORK"), "").success();
        let numbers = Vec::from_iter(saved.lines().map(ledger::acknowledged));
        assert!(numbers[0] == numbers[1] && numbers[0] >= shown[4], "kill {kill}: {saved} after {}", shown[4]);
        total = total.max(shown[..4].iter().sum());
    }
    println!("{kills} kills, over {total} acknowledged transactions");
    assert!(total > 0);
}
