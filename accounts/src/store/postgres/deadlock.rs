//! Deadlocks that cross hosts. Those within a host are refused at once by its own table.
//!
//! A host whose sessions wait for another's locks looks at everyone's, twice a second. Of a circle that it sees twice
//! running, the holder with the highest number is refused. All hosts pick the same one.

use std::collections::{HashMap, HashSet};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::{Either, poll_immediate, select};
use tokio::sync::oneshot;

use super::link::Link;
use crate::Result;
use crate::store::{Claim, Claimed, ClaimedLock, Holder, LockName, Standing};

const PERIOD: Duration = Duration::from_millis(500);

/// The way to end each wait, with the claim of whoever has the lock.
pub type Victims = HashMap<Holder, oneshot::Sender<Arc<Claim>>>;

impl Link {
    pub async fn unless_deadlocked(
        &self,
        holder: Holder,
        claiming: impl Future<Output = Result<Claimed>>,
    ) -> Result<Claimed> {
        struct Listed<'a>(&'a Link, Holder);
        impl Drop for Listed<'_> {
            fn drop(&mut self) {
                self.0.victims.lock().remove(&self.1);
            }
        }
        let mut claiming = pin!(claiming);
        if let Some(claimed) = poll_immediate(&mut claiming).await {
            return claimed;
        }
        let ((refuse, refused), _listed) = (oneshot::channel(), Listed(self, holder));
        self.victims.lock().insert(holder, refuse);
        match select(claiming, refused).await {
            Either::Left((claimed, _)) => claimed,
            Either::Right((other, _)) => Ok(Claimed::Deadlock(other.ok())),
        }
    }
}

pub async fn watch(link: &Arc<Link>) -> Standing {
    let (mut had_askers, mut suspects) = (false, HashSet::new());
    loop {
        tokio::time::sleep(PERIOD).await;
        let has_askers = link.grants.lock().has_askers();
        let looks = std::mem::replace(&mut had_askers, has_askers) && has_askers;
        let locks = if looks { link.claimed().await.unwrap_or_default() } else { Vec::new() };
        let earlier = std::mem::take(&mut suspects);
        for (victim, lock) in victims(&locks) {
            let wait: (Holder, LockName, Holder) = (victim, lock.name.clone(), lock.claim.holder);
            if earlier.contains(&wait) {
                _ = link.victims.lock().remove(&victim).map(|refuse| refuse.send(lock.claim.clone()));
            } else {
                suspects.insert(wait);
            }
        }
    }
}

/// The highest holder of each circle, with the lock that it waits for.
fn victims(locks: &[ClaimedLock]) -> Vec<(Holder, &ClaimedLock)> {
    let waits = locks.iter().flat_map(|lock| lock.waiters.iter().map(move |waiter| (waiter.holder, lock)));
    let waits: HashMap<_, _> = waits.collect();
    let is_victim = |start: Holder| {
        let next = |holder: &Holder| waits.get(holder).map(|lock| lock.claim.holder);
        let chain = std::iter::successors(next(&start), next).take(waits.len());
        next(&start) != Some(start) && chain.take_while(|holder| holder.0 <= start.0).any(|holder| holder == start)
    };
    waits.iter().filter(|(waiter, _)| is_victim(**waiter)).map(|(waiter, lock)| (*waiter, *lock)).collect()
}
