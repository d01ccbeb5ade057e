//! Programs in SLEEP, which wake at scattered times.

use std::time::Duration;

use anyhow::{Result, ensure};
use tokio::time::{Instant, sleep_until};

use crate::crowd::{scatter, together};
use crate::support::{millis, percentile};
use crate::terminal::Terminal;
use crate::verdict;

/// The programs fall asleep over the first of these, and then wake over the second.
const BEDTIME: Duration = Duration::from_secs(3);
const WAKING: Duration = Duration::from_secs(10);
const MARGIN: Duration = Duration::from_millis(300);
const GOAL: Duration = Duration::from_millis(20);

pub async fn run(crowd: &mut Vec<Terminal>, bare: &[Duration]) -> Result<bool> {
    let start = |_, mut terminal: Terminal| async move {
        terminal.exchange("RUN BP NAP\r", "?").await?;
        Ok((terminal, ()))
    };
    together(crowd, start).await?;
    let late = lateness(crowd).await?;
    println!("{} programs in SLEEP, waking over {WAKING:?}. Times are in ms.\n", crowd.len());
    println!("{:24}{:>12}{:>10}", "", "bare server", "host");
    for rank in [50, 99, 100] {
        let [bare, late] = [bare, &late].map(|times| millis(percentile(times, rank)));
        println!("{:24}{bare:12.2}{late:10.2}", format!("lateness, p{rank}"));
    }
    Ok(verdict(percentile(&late, 99) < GOAL, &format!("awake within {GOAL:?} at p99")))
}

/// Tells each sleeper how long to sleep, and gives how long after that its word came. So it takes in both journeys.
pub async fn lateness(crowd: &mut Vec<Terminal>) -> Result<Vec<Duration>> {
    let start = Instant::now() + MARGIN;
    let act = |user: usize, mut terminal: Terminal| async move {
        sleep_until(start + BEDTIME.mul_f64(scatter(!user))).await;
        let (now, alarm) = (Instant::now(), start + BEDTIME + MARGIN + WAKING.mul_f64(scatter(user)));
        let length = Duration::from_millis((alarm - now).as_millis() as u64);
        terminal.exchange(&format!("{:.3}\r", length.as_secs_f64()), "WOKE").await?;
        ensure!(now.elapsed() >= length, "a program woke early");
        Ok((terminal, (now + length).elapsed()))
    };
    together(crowd, act).await
}
