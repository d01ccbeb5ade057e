//! Fifty sessions on two hosts add to one record under READU, through each kind of failure.

use std::cell::Cell;
use std::sync::RwLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use rustix::process::Signal;

use super::*;

const SESSIONS: usize = 50;
const TURNS: u64 = 16;

/// Each step also counts the session's own, in the same transaction or after it.
const ADD: &str = "OPEN 'SUMS' TO F ELSE STOP\nINPUT ME\nINPUT TOGETHER
LOOP
INPUT GO
IF TOGETHER THEN TRANSACTION START ELSE STOP
READU N FROM F,'ALL' ELSE N = 0
READU OWN FROM F,ME ELSE OWN = 0
WRITE N + 1 ON F,'ALL'
WRITE OWN + 1 ON F,ME
IF TOGETHER THEN TRANSACTION COMMIT ELSE STOP
PRINT '<':N + 1:'>'
WHILE 1 DO REPEAT
END";
const TELL: &str = "OPEN 'SUMS' TO F ELSE STOP\nREAD N FROM F,'ALL' ELSE STOP\nPRINT N
FOR ME = 0 TO 49\nREAD N FROM F,ME ELSE N = 0\nPRINT N\nNEXT ME\nEND";

struct Count {
    total: u64,
    /// What each session has stored, and how many of its steps were answered. The odd ones are on the second host.
    sessions: Vec<(u64, u64)>,
    /// All that the first session was shown.
    screen: String,
}

/// Has `fault` happen when a quarter of the work is done. It is given a way to wait until the first host has finished.
/// No session takes its last step before `fault` ends or waits, so however fast the machine, each lives through it.
fn count(url: &str, together: bool, fault: impl FnOnce(&mut [TestHost; 2], &dyn Fn())) -> ([TestHost; 2], Count) {
    let mut hosts = pair(url, &[("BP/ADD", ADD), ("BP/TELL", TELL), ("SUMS/ALL", "0")]);
    let wires = Vec::from_iter((0..SESSIONS).map(|me| hosts[me % 2].wire("SHOP")));
    let steps = [(); 2].map(|()| AtomicU64::new(0));
    let last_step = RwLock::new(());
    let work = |me: usize, mut wire: crate::support::Wire| {
        wire.enter(&format!("RUN BP ADD (N)\n{me}\n{}", u8::from(together)));
        let (mut numbers, mut screen) = (Vec::new(), String::new());
        while (numbers.len() as u64) < TURNS
            && let Some(before) = wire.enter("").try_until("<")
            && let Some(number) = wire.try_until(">")
        {
            screen += &before;
            numbers.push(number.parse::<u64>().unwrap());
            steps[me % 2].fetch_add(1, Ordering::Relaxed);
            if numbers.len() as u64 == TURNS - 1 {
                drop(last_step.read());
            }
        }
        (numbers, screen)
    };
    let wait_for =
        |count| eventually(|| (steps[0].load(Ordering::Relaxed) >= count).then_some(())).expect("it is stuck");
    let (shown, mut screens): (Vec<Vec<u64>>, Vec<String>) = thread::scope(|scope| {
        let barred = Cell::new(Some(last_step.write()));
        let sessions =
            Vec::from_iter(wires.into_iter().enumerate().map(|(me, wire)| scope.spawn(move || work(me, wire))));
        wait_for(SESSIONS as u64 * TURNS / 8);
        fault(&mut hosts, &|| {
            barred.set(None);
            wait_for(SESSIONS as u64 * TURNS / 2);
        });
        drop(barred);
        sessions.into_iter().map(|session| session.join().unwrap()).unzip()
    });
    let mut numbers = shown.concat();
    numbers.sort_unstable();
    assert!(numbers.is_sorted_by(|a, b| a < b), "a number was given twice");
    let report = finish(hosts[0].ssh("SHOP").arg("RUN BP TELL"), "").success();
    let mut stored = report.lines().map(|line| line.parse::<u64>().unwrap());
    let total = stored.next().unwrap();
    let sessions = stored.zip(shown.iter().map(|numbers| numbers.len() as u64)).collect();
    assert_has(&hosts[0].operate("verify"), "No faults");
    (hosts, Count { total, sessions, screen: screens.swap_remove(0) })
}

impl Count {
    #[track_caller]
    fn assert_whole(&self) {
        assert_eq!((self.total, &self.sessions[..]), (SESSIONS as u64 * TURNS, &[(TURNS, TURNS); SESSIONS][..]));
    }

    /// A session that was cut off may have stored one step that it was never shown.
    #[track_caller]
    fn assert_exact_without_the_second_host(&self) {
        assert_eq!(self.total, self.sessions.iter().map(|(stored, _)| stored).sum::<u64>());
        assert!(self.sessions.iter().step_by(2).all(|&session| session == (TURNS, TURNS)), "{:?}", self.sessions);
        assert!(
            self.sessions.iter().all(|&(stored, shown)| (shown..=shown + 1).contains(&stored)),
            "{:?}",
            self.sessions
        );
        assert!(self.total < SESSIONS as u64 * TURNS, "the fault came too late");
    }
}

#[test]
fn the_total_is_exact() {
    count(&shared_schema().1, false, |_, _| {}).1.assert_whole();
}

#[test]
fn it_is_exact_when_a_host_is_killed() {
    count(&shared_schema().1, true, |[_, host], _| _ = host.stop_with(Signal::KILL))
        .1
        .assert_exact_without_the_second_host();
}

#[test]
fn it_is_exact_when_a_host_is_frozen_for_a_moment() {
    let freeze = |[_, host]: &mut [TestHost; 2], _: &dyn Fn()| {
        host.signal(Signal::STOP);
        thread::sleep(std::time::Duration::from_millis(2200));
        host.signal(Signal::CONT);
    };
    count(&shared_schema().1, false, freeze).1.assert_whole();
}

#[test]
fn it_is_exact_when_a_host_is_frozen_until_it_is_expelled_and_that_host_serves_again() {
    let (server, url) = shared_schema();
    let expelled = format!("SELECT count(expelled) FROM {}.hosts", url.rsplit('=').next().unwrap());
    let freeze = |[_, host]: &mut [TestHost; 2], others_finish: &dyn Fn()| {
        host.signal(Signal::STOP);
        others_finish();
        eventually(|| (server.sql(&expelled) == "1").then_some(())).unwrap();
        host.signal(Signal::CONT);
    };
    let (hosts, count) = count(&url, true, freeze);
    count.assert_exact_without_the_second_host();
    hosts[1].expect_log("has lost its locks");
    hosts[1].wire("SHOP").enter("RUN BP TELL").expect(&count.total.to_string());
}

#[test]
fn it_is_exact_when_the_database_restarts_or_crashes_and_sessions_say_that_they_wait() {
    let server = Postgres::start("");
    for mode in ["fast", "immediate"] {
        let restart = |hosts: &mut [TestHost; 2], _: &dyn Fn()| {
            server.stop(mode);
            // Each host notices by its own heartbeat.
            for host in hosts {
                host.expect_log("the database is away");
                assert_has(&host.get("/health"), "503");
                crate::support::Wire::open(host.address("telnet")).expect("THE DATABASE IS AWAY");
            }
            server.resume();
        };
        let (_, count) = count(&format!("{}?schema={mode}", server.url()), false, restart);
        count.assert_whole();
        assert_has(&count.screen, "THE DATABASE IS AWAY");
    }
}
