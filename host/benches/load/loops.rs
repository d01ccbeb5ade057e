//! Many looping programs: how much work they do together, and how it is shared between accounts.

use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, bail};

use crate::crowd::together;
use crate::site::{ACCOUNTS, Site};
use crate::terminal::{PROMPT, Terminal};
use crate::verdict;

/// Work is counted for so many seconds, which begin once every program has had time to start.
const SECONDS: u64 = 2;
const ROUNDS: usize = 6;
/// The seconds allowed for that, at each try.
const LEADS: [u64; 3] = [2, 10, 30];
const DAY_SECONDS: u64 = 24 * 3600;

const WORK_GOAL: f64 = 0.9;
const SHARE_GOAL: f64 = 0.1;

pub async fn run(programs: usize) -> Result<bool> {
    let (site, cores) = (Site::start(0).await?, std::thread::available_parallelism()?.get());
    // The first account has one program, the second two, and so on.
    let unequal = (0..).flat_map(|account| std::iter::repeat_n(account % ACCOUNTS, account + 1));
    let cases: [(&str, Vec<usize>); 3] = [
        ("one for each core", (0..cores).map(|user| user % ACCOUNTS).collect()),
        ("spread evenly", (0..programs).map(|user| user % ACCOUNTS).collect()),
        ("spread unevenly", unequal.take(programs).collect()),
    ];
    let (mut crowds, mut work) = (Vec::new(), [(); 3].map(|()| vec![0.0; ACCOUNTS]));
    for (_, accounts) in &cases {
        crowds.push(site.log_on(accounts.clone()).await?);
    }
    // The cases take turns, since a shared machine's speed drifts.
    for _ in 0..ROUNDS {
        for (((_, accounts), crowd), shares) in cases.iter().zip(&mut crowds).zip(&mut work) {
            for (&account, passes) in accounts.iter().zip(count_passes(crowd).await?) {
                shares[account] += passes;
            }
        }
    }
    println!(
        "Looping programs on {cores} cores, {ROUNDS} times for {SECONDS} s. Shares are over the accounts' mean.\n"
    );
    println!("{:20}{:>10}{:>10}{:>12}{:>8}{:>8}{:>8}", "", "programs", "accounts", "passes", "ratio", "least", "most");
    let (mut base, mut met) = (None, true);
    for ((name, accounts), mut shares) in cases.into_iter().zip(work) {
        shares.truncate(accounts.iter().max().map_or(0, |last| last + 1));
        let total: f64 = shares.iter().sum();
        let (mean, ratio) = (total / shares.len() as f64, total / *base.get_or_insert(total));
        shares.sort_by(f64::total_cmp);
        let (least, most) = (shares[0] / mean, shares[shares.len() - 1] / mean);
        println!("{name:20}{:10}{:10}{total:12}{ratio:8.2}{least:8.2}{most:8.2}", accounts.len(), shares.len());
        met &= accounts.len() == cores || ratio >= WORK_GOAL && (1.0 - least).max(most - 1.0) <= SHARE_GOAL;
    }
    Ok(verdict(met, &format!("at least {WORK_GOAL} of the work, and shares within {SHARE_GOAL} of the mean")))
}

fn clock() -> Result<Duration> {
    Ok(SystemTime::UNIX_EPOCH.elapsed()?)
}

/// Starts a program at each terminal that counts for `length` seconds from the second `from`.
async fn spin(crowd: &mut Vec<Terminal>, from: u64, length: u64) -> Result<()> {
    let act = |_, mut terminal: Terminal| async move {
        terminal.exchange(&format!("RUN BP SPIN\r{}\r{length}\r", from % DAY_SECONDS), "SPINNING").await?;
        Ok((terminal, ()))
    };
    together(crowd, act).await.map(drop)
}

async fn count_passes(crowd: &mut Vec<Terminal>) -> Result<Vec<f64>> {
    let act = |_, mut terminal: Terminal| async move {
        let heard = terminal.exchange("\r", PROMPT).await?;
        let passes = heard.split_whitespace().find_map(|word| word.parse().ok());
        Ok((terminal, passes.with_context(|| format!("no count in {heard:?}"))?))
    };
    for lead in LEADS {
        let from = clock()?.as_secs() + lead;
        spin(crowd, from, SECONDS).await?;
        let all_began = clock()?.as_secs() < from;
        let passes = together(crowd, act).await?;
        if all_began {
            return Ok(passes);
        }
    }
    bail!("some programs started too late to be counted")
}

/// Starts a program at each terminal that loops until [`stop`].
pub async fn start(crowd: &mut Vec<Terminal>) -> Result<()> {
    spin(crowd, clock()?.as_secs(), 3600).await
}

/// The debugger's prompt proves that each program was still running.
pub async fn stop(crowd: &mut Vec<Terminal>) -> Result<()> {
    let act = |_, mut terminal: Terminal| async move {
        terminal.exchange("\x03", "*").await?;
        terminal.exchange("END\r", PROMPT).await?;
        Ok((terminal, ()))
    };
    together(crowd, act).await.map(drop)
}
