//! Users who each type a command every ten seconds, a key at a time.
//!
//! Every key has its time fixed beforehand, and latency counts from then. So a server that holds one key up is
//! charged for the keys that wait behind it too.

use std::time::Duration;

use anyhow::{Result, ensure};
use tokio::time::{Instant, sleep_until};

use crate::crowd::{scatter, together};
use crate::site::Site;
use crate::support::{millis, percentile};
use crate::terminal::{PROMPT, Terminal};
use crate::{loops, verdict};

const PERIOD: Duration = Duration::from_secs(10);
/// The runs that are there for comparison stop after this part of a period.
const BRIEF: Duration = Duration::from_secs(4);
const BETWEEN_KEYS: Duration = Duration::from_millis(150);
/// Time for every user's task to start.
const LEAD: Duration = Duration::from_millis(300);
/// Each with something that its answer has.
const COMMANDS: [(&str, &str); 4] =
    [("TIME", ":"), ("RUN BP SUM", "5050"), ("COUNT BP", "3 ITEMS"), ("LIST BP", "SPIN")];

const ECHO_GOAL: Duration = Duration::from_millis(10);
const REPLY_GOAL: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct Latencies {
    pub echoes: Vec<Duration>,
    pub replies: Vec<Duration>,
}

/// The figures for one number of users.
pub struct Row {
    pub users: usize,
    pub bare: Latencies,
    pub quiet: Latencies,
    pub loaded: Latencies,
    /// In kB, for each session.
    memory: f64,
    /// The host's CPU time for one logon, and for one command with its keys.
    logon: Duration,
    command: Duration,
}

impl Row {
    /// `empty` is the host's memory without the crowd.
    pub async fn measure(
        site: &Site,
        crowd: &mut Vec<Terminal>,
        loopers: &mut Vec<Terminal>,
        bare: Latencies,
        empty: f64,
        logon: Duration,
    ) -> Result<Self> {
        let before = site.process().cpu_time()?;
        let quiet = type_for(crowd, BRIEF, true).await?;
        let command = (site.process().cpu_time()? - before).div_f64(quiet.replies.len() as f64);
        loops::start(loopers).await?;
        let loaded = type_for(crowd, PERIOD, true).await?;
        loops::stop(loopers).await?;
        let memory = (site.process().memory()? - empty) / crowd.len() as f64;
        Ok(Self { users: crowd.len(), bare, quiet, loaded, memory, logon, command })
    }
}

/// Types at the bare server.
pub async fn briefly(crowd: &mut Vec<Terminal>) -> Result<Latencies> {
    type_for(crowd, BRIEF, false).await
}

/// Has those users type whose turn comes within `length`.
async fn type_for(crowd: &mut Vec<Terminal>, length: Duration, checks_answers: bool) -> Result<Latencies> {
    let start = Instant::now() + LEAD;
    let act = |user: usize, mut terminal: Terminal| async move {
        let (turn, mut times) = (PERIOD.mul_f64(scatter(user)), Latencies::default());
        if turn >= length {
            return Ok((terminal, times));
        }
        let (command, answer) = COMMANDS[(scatter(!user) * COMMANDS.len() as f64) as usize % COMMANDS.len()];
        let mut due = start + turn;
        for key in command.split_inclusive(|_| true) {
            sleep_until(due).await;
            terminal.exchange(key, key).await?;
            times.echoes.push(due.elapsed());
            due += BETWEEN_KEYS;
        }
        sleep_until(due).await;
        let heard = terminal.exchange("\r", PROMPT).await?;
        times.replies.push(due.elapsed());
        ensure!(!checks_answers || heard.contains(answer), "{command} got {heard:?}, without {answer:?}");
        Ok((terminal, times))
    };
    let mut all = Latencies::default();
    for times in together(crowd, act).await? {
        all.echoes.extend(times.echoes);
        all.replies.extend(times.replies);
    }
    Ok(all)
}

pub fn report(rows: &[Row], loops: usize) -> bool {
    println!("SSH users who each type a command every {PERIOD:?}. Times are in ms.\n");
    let line = |name: &str, decimals: usize, figure: &dyn Fn(&Row) -> f64| {
        let cells: String = rows.iter().map(|row| format!("{:10.decimals$}", figure(row))).collect();
        println!("{name:40}{cells}");
    };
    line("users", 0, &|row| row.users as f64);
    for (place, name) in ["bare echo server", "quiet host", &format!("with {loops} loops")].into_iter().enumerate() {
        for rank in [50, 99] {
            let at = |times: [&Vec<Duration>; 3]| millis(percentile(times[place], rank));
            line(&format!("{name}: echo, p{rank}"), 2, &|row| at(row.runs().map(|run| &run.echoes)));
            line(&format!("{name}: reply, p{rank}"), 2, &|row| at(row.runs().map(|run| &run.replies)));
        }
    }
    line("memory for each session, kB", 1, &|row| row.memory);
    line("CPU for a logon", 2, &|row| millis(row.logon));
    line("CPU for a command and its keys", 2, &|row| millis(row.command));
    let is_prompt = |Row { loaded, .. }: &Row| {
        percentile(&loaded.echoes, 99) < ECHO_GOAL && percentile(&loaded.replies, 99) < REPLY_GOAL
    };
    verdict(rows.iter().all(is_prompt), &format!("echo within {ECHO_GOAL:?} and reply within {REPLY_GOAL:?} at p99"))
}

impl Row {
    fn runs(&self) -> [&Latencies; 3] {
        [&self.bare, &self.quiet, &self.loaded]
    }
}
