//! Many users at once: the real binary, with SSH and telnet clients in this process, on loopback.
//!
//! Each figure is printed beside that of the same load on a quiet host, a bare echo server or OpenSSH.

mod behind;
mod crowd;
mod echo;
mod idle;
mod logons;
mod loops;
mod plot;
mod process;
#[path = "../../tests/suite/safety/programs.rs"]
mod programs;
mod runaways;
mod site;
mod sleep;
mod soak;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod typing;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use site::Site;

/// The shares of `--users` at which typing is measured, in hundredths.
const STEPS: [usize; 4] = [10, 25, 50, 100];

#[derive(Parser)]
struct Args {
    /// What to measure [default: everything]
    scenarios: Vec<Scenario>,
    /// The number of sessions. There is a looping program for every ten
    #[arg(long, default_value_t = 10_000, value_parser = clap::value_parser!(u16).range(100..))]
    users: u16,
    /// How long idle SSH sessions are watched. The default takes in one keepalive probe of each
    #[arg(long, value_name = "SECONDS", default_value_t = 120, value_parser = clap::value_parser!(u64).range(1..))]
    idle: u64,
    /// How long the soak lasts
    #[arg(long, value_name = "MINUTES", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..10_000))]
    soak: u64,
    /// Measure typing with all the users only, and not with fewer first
    #[arg(long, conflicts_with = "plot")]
    no_steps: bool,
    /// Draw the latency of typing against users in this SVG file [default: docs/latency.svg]
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true, default_missing_value = plot::FILE)]
    plot: Option<PathBuf>,
    /// Be the bare echo server.
    #[arg(long, hide = true)]
    echo_server: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Scenario {
    Idle,
    Typing,
    Sleep,
    Loops,
    Logons,
    Behind,
    Runaways,
    Soak,
}

impl Args {
    fn wants(&self, scenario: Scenario) -> bool {
        self.scenarios.is_empty() || self.scenarios.contains(&scenario)
    }
}

fn main() -> Result<ExitCode> {
    let args = Args::parse();
    let users = usize::from(args.users);
    let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum })?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    if args.echo_server {
        return runtime.block_on(echo::serve());
    }
    let needed = (users + users / 10 + 100) as u64;
    ensure!(maximum.is_none_or(|limit| limit >= needed), "{users} users need a limit of {needed} open files");

    let mut met = runtime.block_on(async {
        let mut met = true;
        if [Scenario::Idle, Scenario::Typing, Scenario::Sleep].into_iter().any(|scenario| args.wants(scenario)) {
            met &= one_crowd(&args).await?;
        }
        if args.wants(Scenario::Idle) {
            met &= idle::telnet(users).await? & idle::browser(users).await?;
        }
        if args.wants(Scenario::Loops) {
            met &= loops::run(users / 10).await?;
        }
        if args.wants(Scenario::Logons) {
            met &= logons::run(users / 10).await?;
        }
        if args.wants(Scenario::Soak) {
            met &= soak::run(Duration::from_secs(args.soak * 60)).await?;
        }
        anyhow::Ok(met)
    })?;
    if args.wants(Scenario::Behind) {
        met &= behind::run()?;
    }
    if args.wants(Scenario::Runaways) {
        met &= runaways::run()?;
    }
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The scenarios that share one crowd of SSH sessions, which grows by steps.
async fn one_crowd(args: &Args) -> Result<bool> {
    let users = usize::from(args.users);
    let has_steps = args.wants(Scenario::Typing) && !args.no_steps;
    let sizes: Vec<_> = if has_steps { STEPS.iter().map(|step| users * step / 100).collect() } else { vec![users] };

    // The bare server goes first, so that this process never needs descriptors for two crowds.
    let (mut bare_typing, mut bare_sleep) = (Vec::new(), None);
    {
        let (server, mut crowd) = (echo::Server::start()?, Vec::new());
        if args.wants(Scenario::Typing) {
            for &size in &sizes {
                server.fill(&mut crowd, size).await?;
                bare_typing.push(typing::briefly(&mut crowd).await?);
            }
        }
        if args.wants(Scenario::Sleep) {
            server.fill(&mut crowd, users).await?;
            bare_sleep = Some(sleep::lateness(&mut crowd).await?);
        }
    }

    let site = Site::start_with(0, "10m").await?;
    let mut loopers = site.log_on((0..if bare_typing.is_empty() { 0 } else { users / 10 }).collect()).await?;
    let empty = site.process().memory()?;
    let (mut crowd, mut rows, mut met) = (Vec::new(), Vec::new(), true);
    let mut bare_typing = bare_typing.into_iter();
    for size in sizes {
        let before = site.process().cpu_time()?;
        let newcomers = site.log_on((crowd.len()..size).collect()).await?;
        let logon = (site.process().cpu_time()? - before).div_f64(newcomers.len() as f64);
        crowd.extend(newcomers);
        if let Some(bare) = bare_typing.next() {
            rows.push(typing::Row::measure(&site, &mut crowd, &mut loopers, bare, empty, logon).await?);
        }
    }
    if !rows.is_empty() {
        met &= typing::report(&rows, loopers.len());
        args.plot.iter().try_for_each(|file| plot::draw(file, &rows, loopers.len()))?;
    }
    if args.wants(Scenario::Idle) {
        met &= idle::ssh(&site, users, empty, Duration::from_secs(args.idle)).await?;
    }
    if let Some(bare) = bare_sleep {
        met &= sleep::run(&mut crowd, &bare).await?;
    }
    Ok(met)
}

/// Prints whether a goal was met, and passes that on.
fn verdict(met: bool, goal: &str) -> bool {
    println!("\nGoal {}: {goal}.\n", if met { "met" } else { "MISSED" });
    met
}
