//! One transaction of the writer: deciding each request, and answering it.

use std::collections::HashMap;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::facts::Facts;
use super::kept::{Place, writes};
use super::letters::Signal;
use super::link::Link;
use super::queue::{Apply, Queue, Step};
use crate::store::staging::Staged;
use crate::store::{Outcome, Seen, Sequence};
use crate::{Error, Result};

/// The file ids that are set aside at once.
const IDS: i64 = 16;
/// Those who lose a race for one record hear of it this far apart, or they would all race again.
const SPACING: Duration = Duration::from_millis(3);

/// What an attempt at a round has read and decided.
#[derive(Default)]
pub struct Round {
    pub number: u64,
    pub facts: Facts,
    pub notices: i64,
    pub last_id: i64,
    /// Those two have changed.
    pub changes_state: bool,
    /// Each with the host that it is for, or `None` for all.
    pub signals: Vec<(Option<i64>, Signal)>,
    /// The record that was last written ahead of the commit.
    pub last_promise: Option<Place>,
    staged: Staged,
}

impl Round {
    pub fn new(number: u64) -> Self {
        Self { number, ..Self::default() }
    }

    /// Decides some requests whose facts have been read. It fails if a write that has been answered cannot be done again.
    pub fn decide(&mut self, link: &Link, requests: &mut Queue) -> Result<()> {
        requests.applies.retain(|apply| !apply.is_abandoned());
        for apply in &mut requests.applies {
            apply.outcome = self.stage(link, apply);
            match (&apply.reply, &apply.outcome) {
                (Some(_), Ok(Outcome::Applied)) => self.promise(link, apply),
                (Some(_), _) | (None, Ok(Outcome::Applied)) => {}
                (None, _) => return Err(Error::Expelled),
            }
        }
        for step in &mut requests.steps {
            self.step(link.host, step);
        }
        self.last_id += IDS * requests.ids.len() as i64;
        self.changes_state |= !requests.ids.is_empty();
        let ring = |topic: &&str| (None, Signal::Ring { from: link.host, topic: (*topic).into() });
        self.signals.extend(requests.rings.iter().map(ring));
        Ok(())
    }

    fn stage(&mut self, link: &Link, apply: &Apply) -> Result<Outcome> {
        let mut batch = apply.batch.clone();
        if batch.notices.is_some_and(|notices| notices != self.notices.cast_unsigned()) {
            return Ok(Outcome::Conflict);
        }
        // Quota is checked at the WRITE, and not again.
        if apply.reply.is_none() {
            batch.ceilings.clear();
        }
        let outcome = self.staged.stage(batch, &mut self.facts)?;
        if outcome == Outcome::Applied {
            let growth = self.staged.growth;
            if let Some(limit) =
                link.limit.filter(|&limit| growth > 0 && link.used.load(Ordering::Relaxed) + growth > limit)
            {
                return Err(Error::NoRoom(format!("the host's storage quota of {limit} bytes is used up")));
            }
            link.used.fetch_add(growth, Ordering::Relaxed);
            self.facts.absorb(&mut self.staged);
            self.notices += i64::from(apply.batch.announced);
            self.changes_state |= apply.batch.announced;
        }
        Ok(outcome)
    }

    /// Answers a write at once, if that is safe.
    fn promise(&mut self, link: &Link, apply: &mut Apply) {
        let (mut kept, sequence) = (link.kept.lock(), Sequence(self.number));
        if let Some(reply) = apply.reply.take_if(|_| kept.covers(&apply.batch)) {
            kept.promise(&apply.batch, sequence);
            link.promised.store(self.number, Ordering::Release);
            let is_wanted = |place: &Place| kept.lock(place).is_some_and(|lock| link.local.has_waiters(lock));
            if !self.last_promise.as_ref().is_some_and(is_wanted) {
                self.last_promise = writes(&apply.batch).next().map(|(place, _)| place);
            }
            _ = reply.send(Ok(Seen { value: Outcome::Applied, sequence }));
        }
    }

    fn step(&mut self, host: i64, step: &mut Step) {
        let first = self.facts.hosts(step.name()).next();
        match step {
            Step::Take(take) => {
                take.is_granted = first.is_none_or(|first| first == host);
                if take.is_granted || take.waits {
                    self.facts.join(&take.name, host, take.holder);
                }
                if !take.is_granted {
                    self.signals.push((first, Signal::Wanted(take.name.clone())));
                }
            }
            Step::Free(name) => {
                self.facts.leave(name, host);
                let next = self.facts.hosts(name).next().filter(|_| first == Some(host));
                self.signals.extend(next.map(|next| (Some(next), Signal::Freed(name.clone()))));
            }
        }
    }

    /// Answers the requests, now that the round is committed.
    pub fn finish(self, link: &Link, requests: Queue) {
        link.note_notices(self.notices);
        link.kept.lock().commit(self.facts.values());
        link.committed.store(self.number, Ordering::Release);
        link.progress.notify_waiters();

        let mut losers = HashMap::new();
        for Apply { batch, reply, outcome } in requests.applies {
            let mut rank = 0;
            if let (Ok(Outcome::Conflict), Some(condition)) = (&outcome, batch.conditions.into_iter().next()) {
                rank = *losers.entry((condition.file, condition.key)).and_modify(|rank| *rank += 1).or_insert(0);
            }
            let answer = outcome.map(|value| Seen { value, sequence: Sequence(self.number) });
            match reply {
                Some(reply) if rank == 0 => _ = reply.send(answer),
                Some(reply) => drop(tokio::spawn(async move {
                    tokio::time::sleep(SPACING * rank).await;
                    _ = reply.send(answer);
                })),
                None => {}
            }
        }
        for step in requests.steps {
            let Step::Take(take) = step else { continue };
            if take.is_granted {
                link.grant(&take, &self.facts);
            }
            _ = take.reply.send(Ok(take.is_granted));
        }
        for (run, reply) in (0..).zip(requests.ids.into_iter().rev()) {
            let end = self.last_id + 1 - run * IDS;
            _ = reply.send(Ok(end - IDS..end));
        }
        requests.flushes.into_iter().for_each(|reply| _ = reply.send(Ok(())));
    }
}

/// Fails the requests that are waiting for an answer. The others have to be tried again.
pub fn refuse(requests: &mut Queue, error: &Error) {
    for apply in requests.applies.extract_if(.., |apply| apply.reply.is_some()) {
        _ = apply.reply.map(|reply| reply.send(Err(error.clone())));
    }
    for step in requests.steps.extract_if(.., |step| matches!(step, Step::Take(_))) {
        if let Step::Take(take) = step {
            _ = take.reply.send(Err(error.clone()));
        }
    }
    requests.ids.drain(..).for_each(|reply| _ = reply.send(Err(error.clone())));
}
