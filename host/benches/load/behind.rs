//! How one account fares behind another's looping programs: the real binary, over telnet on loopback.
//!
//! Each figure is printed beside that of the same work on the idle host.

use std::thread::sleep;
use std::time::Duration;

use anyhow::Result;

use crate::support::{Client, Host, add_account, millis, percentile};

const LOOPS: usize = 100;
const COMMANDS: usize = 1000;
const THINK_TIME: Duration = Duration::from_millis(5);
/// The long run is sized to take about this long alone.
const LONG_RUN: Duration = Duration::from_secs(1);
const RUNS: usize = 3;

const REPLY_GOAL: Duration = Duration::from_millis(20);
const SLOWDOWN_GOAL: f64 = 3.0;

/// Says whether the goals were met.
pub fn run() -> Result<bool> {
    let home = tempfile::tempdir()?;
    for name in ["CROWD", "VISITOR"] {
        add_account(home.path(), name, "easy")?;
    }
    let host = Host::start(home.path())?;
    let log_on = |name| Client::log_on(&host.address, name, "NEW WORK\r", "READY");
    let mut visitor = log_on("VISITOR")?;
    let trial = 200;
    let passes = (f64::from(trial) * LONG_RUN.div_duration_f64(visitor.long_run(trial)?)).ceil() as u32;

    let idle = measure(&mut visitor, passes)?;
    let mut crowd = (0..LOOPS).map(|_| log_on("CROWD")).collect::<Result<Vec<_>>>()?;
    for client in &mut crowd {
        client.exchange("10 PRINT 111*3\r20 X=X+1\r30 GOTO 20\rRUNNH\r", "333")?;
    }
    let loaded = measure(&mut visitor, passes)?;
    // This also proves that every loop was still running.
    let breaks =
        crowd.iter_mut().map(|client| client.exchange("\x03", "RUN INTERRUPTED")).collect::<Result<Vec<_>>>()?;

    let cores = std::thread::available_parallelism()?;
    println!("One account behind {LOOPS} looping programs of another, on {cores} cores. Times are in ms.\n");
    println!("{:24}{:>10}{:>10}{:>8}", "", "idle", "loaded", "ratio");
    let mut met = true;
    for ((name, idle), (_, loaded)) in idle.iter().zip(&loaded) {
        let ratio = loaded.div_duration_f64(*idle);
        println!("{name:24}{:10.2}{:10.2}{ratio:8.2}", millis(*idle), millis(*loaded));
        met &= match name.as_str() {
            "long run" => ratio < SLOWDOWN_GOAL,
            name => !name.ends_with("p99") || *loaded < REPLY_GOAL,
        };
    }
    println!("{:24}{:>10}{:10.2}", "BREAK of a loop, p50", "", millis(percentile(&breaks, 50)));
    let verdict = if met { "met" } else { "MISSED" };
    println!("\nGoals {verdict}: p99 under {REPLY_GOAL:?}, and the long run under {SLOWDOWN_GOAL} times as long.\n");
    Ok(met)
}

fn measure(client: &mut Client, passes: u32) -> Result<Vec<(String, Duration)>> {
    let runs = (0..RUNS).map(|_| client.long_run(passes)).collect::<Result<Vec<_>>>()?;
    client.exchange("NEW SHORT\r", "READY")?;
    client.exchange("10 PRINT 6*7\rSAVE\r", "READY")?;
    let commands = ["LISTNH\r", "RUNNH\r", "CATALOG\r", "REPLACE\r", "OLD SHORT\r"].into_iter().cycle();
    let (mut echoes, mut replies) = (Vec::new(), Vec::new());
    for command in commands.take(COMMANDS) {
        let (key, rest) = command.split_at(1);
        sleep(THINK_TIME);
        echoes.push(client.exchange(key, key)?);
        replies.push(client.exchange(rest, "READY\r\n")?);
    }
    client.exchange("UNSAVE\r", "READY")?;

    let mut figures = Vec::new();
    for (name, times) in [("echo", &echoes), ("command", &replies)] {
        figures.extend([50, 99].map(|rank| (format!("{name}, p{rank}"), percentile(times, rank))));
    }
    figures.push(("long run".into(), percentile(&runs, 50)));
    Ok(figures)
}

impl Client {
    fn long_run(&mut self, passes: u32) -> Result<Duration> {
        self.exchange("NEW LONG\r", "READY")?;
        let program =
            format!("10 FOR I=1 TO {passes}\r20 FOR J=1 TO 50000\r30 S=S+J/I\r40 NEXT J\r50 NEXT I\r60 END\r");
        self.exchange(&format!("{program}RUNNH\r"), "READY")
    }
}
