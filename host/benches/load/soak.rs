//! Sessions that come, work and drop for a long time, while the host's memory and descriptors are watched.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::Result;
use tokio::task::JoinSet;
use tokio::time::sleep;

use crate::site::Site;
use crate::terminal::{PROMPT, Terminal};
use crate::verdict;

const USERS: usize = 40;
const PERIODS: u32 = 10;
const THINK_TIME: Duration = Duration::from_millis(400);
/// How far the last period may lie above the middle one.
const GOAL: f64 = 1.1;

/// Writes and reads 130 MB. The store's caches are bounded, but while they fill, their growth would hide a leak.
const FILL: &str = "OPEN '','BULK' TO F ELSE STOP\rFOR I = 1 TO 300000\rWRITE STR('X',420) ON F, I\rNEXT I\r\
                    FOR I = 1 TO 600000\rREAD X FROM F, RND(300000) + 1 ELSE STOP\rNEXT I\rPRINT 6 * 7:' DONE'";

/// What a visit does last, and what shows that it has begun. All but the first are then cut off.
const ENDINGS: [(&str, &str); 6] = [
    ("OFF\r", "OFF AT"),
    ("RUN BP NAP\r", "?"),
    ("RUN BP NAP\r999\r", "999"),
    ("ED BP DRAFT\rI\rHALF A LINE", "HALF A LINE"),
    ("T-ATT\rT-REW\rT-DUMP BP (I)\rCOPY BP SUM\r", "TO:"),
    ("DIALECT EASY\rNEW A\r10 DIM A(300,300)\r20 INPUT B\rRUNNH\r", "?"),
];

pub async fn run(length: Duration) -> Result<bool> {
    let (site, visits) = (Arc::new(Site::start(USERS).await?), Arc::new(AtomicU64::new(0)));
    let (mut filler, mut users) = (site.user(0).await?, JoinSet::new());
    let keys = format!("CREATE-FILE BULK 1 1\rED BP FILL\rI\r{FILL}\r\rFI\rBASIC BP FILL\rRUN BP FILL\r");
    filler.exchange(&keys, "42 DONE").await?;
    drop(filler);
    for user in 0..USERS {
        let (site, visits) = (site.clone(), visits.clone());
        users.spawn(async move {
            for round in user.. {
                visit(&site, user, round).await?;
                visits.fetch_add(1, Ordering::Relaxed);
            }
            anyhow::Ok(())
        });
    }
    println!(
        "{USERS} users come, work and drop.\n\n{:>8}{:>10}{:>12}{:>13}",
        "minutes", "sessions", "memory, MB", "descriptors"
    );
    let mut samples = Vec::new();
    for period in 1..=PERIODS {
        tokio::select! {
            () = sleep(length / PERIODS) => {}
            Some(ended) = users.join_next() => ended??,
        }
        let (memory, descriptors) = (site.process().memory()? / 1000.0, site.process().descriptors()?);
        let minutes = (length * period / PERIODS).as_secs_f64() / 60.0;
        println!("{minutes:8.1}{:10}{memory:12.1}{descriptors:13}", visits.load(Ordering::Relaxed));
        samples.push((memory, descriptors));
    }
    let (middle, last) = (samples[samples.len() / 2 - 1], samples[samples.len() - 1]);
    let met = last.0 < middle.0 * GOAL && last.1 <= middle.1 + USERS;
    Ok(verdict(met, &format!("the second half adds under {:.0}% of memory, and no descriptors", (GOAL - 1.0) * 100.0)))
}

/// One user in four is a guest on telnet.
async fn visit(site: &Site, user: usize, round: usize) -> Result<()> {
    sleep(THINK_TIME).await;
    if user.is_multiple_of(4) {
        let mut guest = Terminal::tcp(site.telnet).await?;
        guest.exchange("GUEST\rCREATE-FILE A\r", "CREATED").await?;
        sleep(THINK_TIME * 4).await;
        return Ok(());
    }
    let mut terminal = site.user(user).await?;
    for command in ["RUN BP SUM\r", "BASIC BP SUM\r", "SORT BP\r", "SP-ASSIGN S\r", "LIST BP LPTR\r"] {
        sleep(THINK_TIME).await;
        terminal.exchange(command, PROMPT).await?;
    }
    let (keys, answer) = ENDINGS[round % ENDINGS.len()];
    terminal.exchange(keys, answer).await.map(drop)
}
