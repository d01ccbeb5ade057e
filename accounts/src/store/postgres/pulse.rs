//! The heartbeat, and what goes with it: hearing signals, expelling silent hosts and sweeping up removed files.
//!
//! No two clocks are compared. A host expels another when it has itself been in touch with the database for a whole
//! lease, and has seen no beat of the other in that time. So a database that restarts expels nobody.

use std::collections::HashMap;
use std::convert::Infallible;
use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use tokio::task::JoinHandle;
use tokio::time::sleep;
use tokio_postgres::{AsyncMessage, Client};
use tracing::{info, warn};

use super::fault::Fault;
use super::letters::Signal;
use super::link::{Link, RETRY};
use crate::store::Standing;

/// How long a silent host keeps its locks.
pub const LEASE: Duration = Duration::from_secs(5);
const PERIOD: Duration = Duration::from_millis(500);
/// After this long without a beat, the database counts as away.
const SILENCE: Duration = Duration::from_secs(2);
const NUDGE_PERIOD: Duration = Duration::from_secs(1);

const BEAT: &str = "UPDATE beats SET beat = beat + 1 FROM state WHERE host = $1 RETURNING notices,
    ARRAY(SELECT host FROM beats WHERE host <> $1 ORDER BY host), ARRAY(SELECT beat FROM beats WHERE host <> $1 ORDER BY host),
    EXISTS (SELECT FROM removed), CASE WHEN $2 THEN (SELECT sum(bytes)::bigint FROM files WHERE owner IS NULL) END";
const SWEEP: &str = "WITH chosen AS (SELECT id FROM removed LIMIT 100 FOR UPDATE SKIP LOCKED),
    swept AS (DELETE FROM records WHERE ctid = ANY (ARRAY(SELECT records.ctid FROM chosen JOIN records ON file = id LIMIT 2000))),
    emptied AS (DELETE FROM removed USING chosen
        WHERE removed.id = chosen.id AND NOT EXISTS (SELECT FROM records WHERE file = chosen.id))
    SELECT FROM chosen LIMIT 1";

/// A connection that hears this host's signals.
pub struct Listener(Client);

impl Listener {
    pub async fn connect(link: &Arc<Link>) -> Result<Self, Fault> {
        let (client, mut connection) = link.server.in_time(link.server.config.connect(link.server.tls.clone())).await?;
        let hearer = link.clone();
        tokio::spawn(async move {
            while let Some(Ok(message)) = poll_fn(|context| connection.poll_message(context)).await {
                if let AsyncMessage::Notification(heard) = message
                    && let Ok(signal) = serde_json::from_str(heard.payload())
                {
                    hearer.hear(signal);
                }
            }
        });
        let [own, all] = [Some(link.host), None].map(|host| link.channel(host));
        client.batch_execute(&format!("SET synchronous_commit = off; LISTEN \"{own}\"; LISTEN \"{all}\"")).await?;
        Ok(Self(client))
    }

    async fn beat(self, link: &Arc<Link>) -> Result<Infallible, Fault> {
        let statement = self.0.prepare(BEAT).await?;
        // Each other host's latest beat, and when it was first seen.
        let mut seen = HashMap::<i64, (i64, Instant)>::new();
        let (mut sweeper, mut nudged) = (None::<JoinHandle<()>>, Instant::now());
        loop {
            let sent = Instant::now();
            let Some(row) = self.0.query_opt(&statement, &[&link.host, &link.limit.is_some()]).await? else {
                link.enqueue(|queue| queue.is_missed = true);
                sleep(PERIOD).await;
                continue;
            };
            if std::mem::replace(&mut *link.last_beat.lock(), sent).elapsed() >= SILENCE {
                seen.clear();
            }
            link.note_notices(row.get(0));
            let note = |(host, beat)| {
                (host, seen.get(&host).copied().filter(|old| old.0 == beat).unwrap_or((beat, Instant::now())))
            };
            seen = row.get::<_, Vec<i64>>(1).into_iter().zip(row.get::<_, Vec<i64>>(2)).map(note).collect();
            for (&host, &(beat, _)) in seen.iter().filter(|(_, (_, since))| since.elapsed() >= LEASE) {
                tokio::spawn(expel(link.clone(), host, beat));
            }
            if row.get(3) && sweeper.as_ref().is_none_or(JoinHandle::is_finished) {
                sweeper = Some(tokio::spawn(sweep(link.clone())));
            }
            link.used.store(row.get::<_, Option<i64>>(4).map_or(0, i64::cast_unsigned), Ordering::Relaxed);
            if nudged.elapsed() >= NUDGE_PERIOD {
                nudged = Instant::now();
                link.grants.lock().nudge_all();
            }
            sleep(PERIOD).await;
        }
    }
}

/// Beats for as long as the store is open, on one connection after another.
pub async fn keep_up(link: &Arc<Link>, mut listener: Listener) -> Standing {
    loop {
        let Err(mut fault) = listener.beat(link).await;
        let mut told = String::new();
        listener = loop {
            if told != fault.to_string() {
                told = fault.to_string();
                warn!(cause = told, "no connection to the database");
            }
            sleep(RETRY).await;
            match Listener::connect(link).await {
                Ok(listener) => break listener,
                Err(again) => fault = again,
            }
        };
        link.hear(Signal::Letter);
    }
}

/// Keeps the standing up to date.
pub async fn watch(link: &Link) -> Standing {
    loop {
        sleep(RETRY).await;
        let now = if link.last_beat.lock().elapsed() < SILENCE { Standing::Present } else { Standing::Away };
        if link.standing.send_if_modified(|standing| std::mem::replace(standing, now) != now) {
            match now {
                Standing::Away => warn!("the database is away, and sessions wait for it"),
                _ => info!("the database is back"),
            }
        }
    }
}

/// It is tried once: after a failure, the other host deserves a new lease.
async fn expel(link: Arc<Link>, host: i64, beat: i64) {
    let expelled =
        async { link.server.connect().await.ok()?.query_one("SELECT expel($1, $2)", &[&host, &beat]).await.ok() };
    if expelled.await.is_some_and(|row| row.get(0)) {
        warn!(host, "a silent host has been expelled, and its locks are free");
    }
}

async fn sweep(link: Arc<Link>) {
    while link.query(SWEEP, &[]).await.is_ok_and(|chosen| !chosen.is_empty()) {}
}
