//! The one connection that writes.
//!
//! A round begins by taking its turn among all hosts, and by setting this host's row in `hosts` to the round's number.
//! That row does two things. A host that has been expelled finds it marked, and writes nothing. And after a broken
//! connection it tells whether the round was committed, so that none is lost and none is done twice.

use std::collections::HashMap;
use std::mem::take;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};
use tokio_postgres::{Client, Row, Statement};
use tracing::{debug, error};

use super::facts::{self, Parameter};
use super::fault::Fault;
use super::link::{Link, RETRY};
use super::queue::Queue;
use super::round::{self, Round};
use super::schema::{self, TAKE_TURN};
use crate::store::{Standing, SyncMode};
use crate::{Error, Result};

/// After a write has been answered, the round stays open this long for its session's next request.
const LINGER: Duration = Duration::from_millis(1);
/// But not past this age.
const LONGEST_ROUND: Duration = Duration::from_millis(10);

const BEGIN: &str = "BEGIN";
const ENTER: &str = "UPDATE hosts SET round = $2 FROM state
    WHERE id = $1 AND round = $2::bigint - 1 AND expelled IS NULL RETURNING notices, last_id";
const PUT_STATE: &str = "UPDATE state SET notices = $1, last_id = $2";
const SIGNAL: &str =
    "SELECT count(pg_notify(channel, signal)) FROM unnest($1::text[], $2::text[]) AS sent (channel, signal)";
const COMMIT: &str = "COMMIT";

/// A frozen host must not keep the turn for long. If it thaws in time, it does the round again.
const SETTINGS: &str = "SET idle_in_transaction_session_timeout = '2s';
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";

/// The connection, with every statement prepared.
pub struct Pen {
    client: Client,
    statements: HashMap<&'static str, Statement>,
}

impl Pen {
    async fn new(client: Client, sync: SyncMode) -> Result<Self, Fault> {
        client.batch_execute(if sync == SyncMode::Never { "SET synchronous_commit = off" } else { SETTINGS }).await?;
        let texts = || [BEGIN, TAKE_TURN, ENTER, PUT_STATE, SIGNAL, COMMIT].into_iter().chain(facts::STATEMENTS);
        let prepared = futures_util::future::try_join_all(texts().map(|text| client.prepare(text))).await?;
        Ok(Self { statements: texts().zip(prepared).collect(), client })
    }

    /// Statements are sent in the order in which their futures are first polled, each without waiting for the last.
    async fn query(&self, text: &str, parameters: &[Parameter<'_>]) -> Result<Vec<Row>, Fault> {
        Ok(self.client.query(&self.statements[text], parameters).await?)
    }

    /// The same, unless there are no `rows` to do it for.
    pub async fn query_for<T>(&self, rows: &[T], text: &str, parameters: &[Parameter<'_>]) -> Result<Vec<Row>, Fault> {
        if rows.is_empty() { Ok(Vec::new()) } else { self.query(text, parameters).await }
    }
}

pub struct Writer {
    link: Arc<Link>,
    sync: SyncMode,
    pen: Option<Pen>,
    /// Those of the round in hand.
    requests: Queue,
    /// An attempt whose COMMIT was sent, and got no answer.
    doubt: Option<Round>,
}

impl Writer {
    pub async fn join(link: Arc<Link>, sync: SyncMode) -> Result<Self, Fault> {
        let mut client = link.server.connect().await?;
        link.notices.store(schema::join(&mut client, &link.database, link.host).await?, Ordering::Release);
        Ok(Self { pen: Some(Pen::new(client, sync).await?), link, sync, requests: Queue::default(), doubt: None })
    }

    /// Does rounds until the store is closed or the host expelled.
    pub async fn run(mut self) -> Standing {
        let link = self.link.clone();
        let standing = loop {
            let (requests, is_closing) = {
                let mut queue = link.queue.lock();
                (queue.take_some(), queue.is_closing)
            };
            self.requests = requests;
            if self.requests.has_work() {
                if self.see_through().await.is_err() {
                    break Standing::Expelled;
                }
            } else {
                take(&mut self.requests.flushes).into_iter().for_each(|reply| _ = reply.send(Ok(())));
                if is_closing {
                    break Standing::Closed;
                }
                link.bell.notified().await;
            }
        };
        // If this fails, the others will expel it.
        for _ in 0..2 {
            let left = async { schema::leave(&self.pen().await?.client, &link.database, link.host).await };
            if left.await.is_ok() {
                break;
            }
        }
        standing
    }

    async fn pen(&mut self) -> Result<Pen, Fault> {
        match self.pen.take() {
            Some(pen) => Ok(pen),
            None => Pen::new(self.link.server.connect().await?, self.sync).await,
        }
    }

    /// Tries a round until it is committed. It fails only if the host has been expelled.
    async fn see_through(&mut self) -> Result<()> {
        let mut was_refused = false;
        loop {
            match self.attempt().await {
                Ok(round) => {
                    round.finish(&self.link, take(&mut self.requests));
                    return Ok(());
                }
                Err(Fault::Refused(Error::Expelled)) => return Err(Error::Expelled),
                Err(Fault::Refused(error)) if self.doubt.is_none() => {
                    if !std::mem::replace(&mut was_refused, true) {
                        error!(%error, "the database has refused a write");
                    }
                    round::refuse(&mut self.requests, &error);
                    sleep(RETRY).await;
                    // Those who come meanwhile get their own refusal.
                    self.requests.append(self.link.queue.lock().take_some());
                }
                Err(fault) => {
                    debug!(%fault, "a round will be done again");
                    sleep(RETRY).await;
                }
            }
        }
    }

    /// After a failure the connection is dropped, which ends its transaction.
    async fn attempt(&mut self) -> Result<Round, Fault> {
        let (pen, link) = (self.pen().await?, self.link.clone());
        let round = match self.resolve(&pen).await? {
            Some(round) => round,
            None => {
                let round = self.fill(&pen, Round::new(link.committed.load(Ordering::Acquire) + 1)).await?;
                match commit(&pen, &link, &round).await {
                    Ok(()) => round,
                    Err(fault) => {
                        self.doubt = matches!(fault, Fault::Passing(_)).then_some(round);
                        return Err(fault);
                    }
                }
            }
        };
        self.pen = Some(pen);
        Ok(round)
    }

    /// The attempt that was in doubt, if it was committed after all.
    async fn resolve(&mut self, pen: &Pen) -> Result<Option<Round>, Fault> {
        if self.doubt.is_none() {
            return Ok(None);
        }
        // It had the turn, so once that is free its transaction has ended one way or the other.
        pen.query(TAKE_TURN, &[&self.link.database.schema]).await?;
        let row = pen.client.query_opt("SELECT round FROM hosts WHERE id = $1", &[&self.link.host]).await?;
        Ok(self
            .doubt
            .take()
            .filter(|round| row.is_some_and(|row| row.get::<_, i64>(0).cast_unsigned() == round.number)))
    }

    /// Begins the transaction, and decides the requests in hand and those that follow closely.
    async fn fill(&mut self, pen: &Pen, mut round: Round) -> Result<Round, Fault> {
        let (link, number) = (self.link.clone(), round.number.cast_signed());
        let parameters: [&[Parameter]; _] = [&[&link.database.schema], &[&link.host, &number]];
        let (_, _, state, ()) = tokio::try_join!(
            biased;
            pen.query(BEGIN, &[]),
            pen.query(TAKE_TURN, parameters[0]),
            pen.query(ENTER, parameters[1]),
            round.facts.read(pen, &self.requests),
        )?;
        let state = state.first().ok_or(Error::Expelled)?;
        (round.notices, round.last_id) = (state.get(0), state.get(1));
        round.decide(&link, &mut self.requests)?;

        let end = Instant::now() + LONGEST_ROUND;
        while let Some(mut more) = self.linger(&round, end).await {
            let read = round.facts.read(pen, &more).await;
            let decided = read.and_then(|()| Ok(round.decide(&link, &mut more)?));
            self.requests.append(more);
            decided?;
        }
        Ok(round)
    }

    /// More for a round that has answered a write, unless it is time to commit.
    ///
    /// A lock that sessions are queuing for passes down the queue within one round, and the rest of the work waits.
    async fn linger(&self, round: &Round, end: Instant) -> Option<Queue> {
        let (link, place, patience) = (&*self.link, round.last_promise.as_ref()?, Instant::now() + LINGER);
        while Instant::now() < end {
            let more = {
                let kept = link.kept.lock();
                let is_hot = kept.lock(place).is_some_and(|lock| link.local.has_waiters(lock));
                let mut queue = link.queue.lock();
                if is_hot {
                    let applies =
                        queue.applies.extract_if(.., |it| kept.covers(&it.batch) && round.facts.covers(&it.batch));
                    Queue { applies: applies.collect(), ..Queue::default() }
                } else if self.requests.is_awaited() || !round.signals.is_empty() || queue.awaited >= round.number {
                    return None;
                } else {
                    queue.take_some()
                }
            };
            if more.has_work() || more.is_awaited() {
                return Some(more);
            }
            timeout_at(patience, link.bell.notified()).await.ok()?;
        }
        None
    }
}

async fn commit(pen: &Pen, link: &Link, round: &Round) -> Result<(), Fault> {
    let address = |(host, signal): &(_, super::letters::Signal)| (link.channel(*host), signal.to_string());
    let (channels, signals): (Vec<_>, Vec<_>) = round.signals.iter().map(address).unzip();
    let parameters: [&[Parameter]; _] = [&[&round.notices, &round.last_id], &[&channels, &signals]];
    let state = round.changes_state.then_some(());
    // After a statement that fails, COMMIT rolls back.
    let (written, stated, signalled, committed) = tokio::join!(
        biased;
        round.facts.write(pen, link.host),
        pen.query_for(state.as_slice(), PUT_STATE, parameters[0]),
        pen.query_for(&signals, SIGNAL, parameters[1]),
        pen.query(COMMIT, &[]),
    );
    written.and(stated).and(signalled).and(committed).map(drop)
}
