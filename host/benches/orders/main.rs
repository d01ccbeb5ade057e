//! Users who enter orders with no think time, on the real binary over telnet: on the embedded store beside one thread
//! straight on SQLite, and on PostgreSQL with one and two hosts beside `pgbench`.
//!
//! Each side reads the customer, lowers the stock of three parts, takes a number from one counter and writes the order.
//! An order counts only when it is committed, and each peer syncs as often as the host beside it.

mod pgbench;
mod sqlite;
#[path = "../support/mod.rs"]
mod support;
mod terminals;

use std::fs;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Result;
use timeshare_scratch_postgres::Postgres;

use self::pgbench::Pgbench;
use self::sqlite::Sqlite;
use self::support::{millis, percentile};
use self::terminals::Terminals;

const USERS: u64 = 200;
const CUSTOMERS: u64 = 5000;
const PARTS: u64 = 10_000;
const STOCK: i64 = 1_000_000;
const ROUNDS: usize = 3;
const ROUND: Duration = Duration::from_secs(2);
const EMBEDDED_GOAL: f64 = 0.7;
const POSTGRES_GOAL: f64 = 0.5;
/// `pgbench` is slowest with a connection for each user, so it gets its best of these.
const CLIENTS: [u64; 4] = [2, 4, 8, USERS];

const FILES: [&str; 4] = ["CUSTOMERS", "PARTS", "COUNTERS", "ORDERS"];
const ADDRESS: &str = "12 MILL LANE, NORTH QUAY, EASTHAVEN";

fn main() -> Result<ExitCode> {
    let met = [embedded()?, postgres()?];
    Ok(if met == [true; 2] { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn embedded() -> Result<bool> {
    let home = tempfile::tempdir()?;
    let (mut ours, mut peer) = (Terminals::open(home.path(), None, 1)?, Sqlite::open(home.path())?);
    println!("Orders a second.\n\n{:>10}{:>10}{:>8}{:>16}", "embedded", "SQLite", "ratio", "reply p99, ms");
    let mut ratios = Vec::new();
    for _ in 0..ROUNDS {
        let ((rate, replies), (peers, _)) = (measure(|| ours.trade())?, measure(|| peer.trade())?);
        println!("{rate:10.0}{peers:10.0}{:8.2}{:16.2}", rate / peers, millis(percentile(&replies, 99)));
        ratios.push(rate / peers);
    }
    ours.audit()?;
    Ok(verdict(ratios, "SQLite", EMBEDDED_GOAL))
}

fn postgres() -> Result<bool> {
    let server = Postgres::start("");
    let (peer, mut met) = (Pgbench::open(&server)?, true);
    for hosts in [1, 2] {
        let (home, url) = (tempfile::tempdir()?, format!("{}?schema=hosts_{hosts}", server.url()));
        let mut ours = Terminals::open(home.path(), Some(&url), hosts)?;
        println!("\nPostgreSQL and {hosts} host(s), beside pgbench with {CLIENTS:?} clients.\n");
        println!(
            "{:>10}{:>28}{:>8}{:>16}{:>30}",
            "timeshare", "pgbench", "ratio", "reply p99, ms", "CPU ms: hosts, database"
        );
        let mut ratios = Vec::new();
        for _ in 0..ROUNDS {
            let before = [ours.cpu_time(), peer.server_cpu_time()?];
            let (rate, replies) = measure(|| ours.trade())?;
            let used = [ours.cpu_time() - before[0], peer.server_cpu_time()?.saturating_sub(before[1])];
            let [hosts, database] = used.map(|time| millis(time) / replies.len() as f64);
            let peers = CLIENTS.into_iter().map(|clients| peer.trade(clients)).collect::<Result<Vec<_>>>()?;
            let (ratio, p99) = (rate / peers.iter().copied().fold(0.0, f64::max), millis(percentile(&replies, 99)));
            println!("{rate:10.0}{:>28}{ratio:8.2}{p99:16.2}{hosts:23.2},{database:6.2}", format!("{peers:.0?}"));
            ratios.push(ratio);
        }
        let [writes, reads] = ours.audit()?;
        println!("\nOne session alone writes {writes:.0} items a second, and reads {reads:.0}.");
        met &= verdict(ratios, "pgbench", POSTGRES_GOAL);
    }
    Ok(met)
}

fn verdict(mut ratios: Vec<f64>, peer: &str, goal: f64) -> bool {
    ratios.sort_by(f64::total_cmp);
    let ratio = ratios[ROUNDS / 2];
    let word = if ratio >= goal { "met" } else { "MISSED" };
    println!(
        "\nGoal {word}: {USERS} users reach {ratio:.2} of the rate of {peer} in the median round, against {goal}."
    );
    ratio >= goal
}

/// The rate of one round, and the time from each order to its answer.
fn measure(trade: impl FnOnce() -> Result<Vec<Duration>>) -> Result<(f64, Vec<Duration>)> {
    let began = Instant::now();
    let replies = trade()?;
    Ok((replies.len() as f64 / began.elapsed().as_secs_f64(), replies))
}

/// The user and system time of a process that is still there.
fn cpu_time(process: u32) -> Duration {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    let fields = stat.rsplit(") ").next().unwrap_or_default().split(' ');
    Duration::from_millis(10) * fields.skip(11).take(2).filter_map(|ticks| ticks.parse::<u32>().ok()).sum()
}

/// A seeded stream of orders: a customer and three parts.
struct Orders(u64);

impl Orders {
    /// Hands orders to `enter`, one after another, and times each.
    fn until(&mut self, end: Instant, mut enter: impl FnMut([String; 4]) -> Result<()>) -> Result<Vec<Duration>> {
        let mut times = Vec::new();
        while let Some(began) = Some(Instant::now()).filter(|&now| now < end) {
            enter([CUSTOMERS, PARTS, PARTS, PARTS].map(|count| {
                self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                ((self.0 >> 33) % count + 1).to_string()
            }))?;
            times.push(began.elapsed());
        }
        Ok(times)
    }
}
