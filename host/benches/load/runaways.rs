//! An ordinary user beside programs that run away, on a host with default settings and 2 GB of address space.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::programs::{ENDLESS, RUNAWAYS, Runaway, after_break, preparation};
use crate::support::{Client, Host, add_account, millis, percentile};
use crate::verdict;

const CAP: u64 = 2_000_000_000;
const WATCH: Duration = Duration::from_secs(2);
const THINK_TIME: Duration = Duration::from_millis(3);
const GOAL: Duration = Duration::from_millis(20);

pub fn run() -> Result<bool> {
    let (home, dialects) = (tempfile::tempdir()?, ["pick", "ubasic"]);
    add_account(home.path(), "CALM", "easy")?;
    dialects.iter().try_for_each(|dialect| add_account(home.path(), dialect, dialect))?;
    let host = Host::start_with(home.path(), |command| _ = command.env("TIMESHARE_SPOOL_QUOTA", "200MB"), Some(CAP))?;
    let mut calm = Client::log_on(&host.address, "CALM", "NEW SHORT\r10 PRINT 6*7\rSAVE\rRUNNH\r", " 42")?;
    let idle = percentile(&watch(&mut calm)?, 99);
    println!("An ordinary user's commands, beside two copies of a runaway that are started again and again.\n");
    println!("{:20}{:>10}{:>8}{:>8}\n{:20}{:10.2}", "", "p99, ms", "ratio", "runs", "an idle host", millis(idle));
    let mut met = true;
    for dialect in dialects {
        Client::log_on(&host.address, dialect, &format!("{}DIALECT\r", preparation(dialect)), "Xerox")?;
        for runaway in RUNAWAYS.iter().filter(|runaway| runaway.dialects.contains(&dialect)) {
            let is_over = AtomicBool::new(false);
            let (times, runs) = thread::scope(|scope| {
                let copies = [(); 2].map(|()| scope.spawn(|| repeat(&host, dialect, runaway, &is_over)));
                let times = watch(&mut calm);
                is_over.store(true, Ordering::Relaxed);
                (times, copies.into_iter().map(|copy| copy.join().expect("a client has panicked")).sum::<Result<u32>>())
            });
            let (late, name) = (percentile(&times?, 99), format!("{} in {dialect}", runaway.name));
            println!("{name:20}{:10.2}{:8.1}{:8}", millis(late), late.div_duration_f64(idle), runs?);
            met &= late < GOAL;
        }
    }
    Ok(verdict(met, &format!("p99 under {GOAL:?} beside each")))
}

fn watch(calm: &mut Client) -> Result<Vec<Duration>> {
    let (began, mut times) = (Instant::now(), Vec::new());
    calm.exchange("DIALECT\r", "MV")?;
    for command in ["LISTNH\r", "RUNNH\r", "CATALOG\r", "OLD SHORT\r"].iter().cycle() {
        thread::sleep(THINK_TIME);
        times.push(calm.exchange(command, "READY\r\n")?);
        if began.elapsed() > WATCH {
            break;
        }
    }
    Ok(times)
}

/// Gives the number of runs, each of which has ended as it should.
fn repeat(host: &Host, dialect: &str, runaway: &Runaway, is_over: &AtomicBool) -> Result<u32> {
    let (mut client, mut runs) = (Client::log_on(&host.address, dialect, "", "to leave.")?, 0);
    while !is_over.load(Ordering::Relaxed) {
        client.exchange(&runaway.keys(), "")?;
        if runaway.ending == ENDLESS {
            thread::sleep(WATCH);
            client.exchange(&format!("\x03{}", after_break(dialect)), "")?;
        }
        let said = client.ask("DIALECT\r", "Xerox")?;
        ensure!(said.to_lowercase().contains(runaway.ending), "{} ended with {said}", runaway.name);
        runs += 1;
    }
    Ok(runs)
}
