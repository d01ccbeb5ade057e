//! Slowing those who guess at passwords. A wait depends only on the failures of its own address, and has a bound, so
//! nobody can lock another out.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::Semaphore;

/// The failures that cost no extra wait: at one name, and at all names, where a class may be mistyping.
const FREE_AT_NAME: u32 = 3;
const FREE_AT_ALL: u32 = 200;
/// Beyond those, the wait doubles with each failure at a name, and with so many at all names.
const STEP_AT_ALL: u32 = 20;
const MOST_DOUBLINGS: u32 = 3;
/// Failures are forgotten after this long without another.
const MEMORY: Duration = Duration::from_secs(15 * 60);
const MOST_REMEMBERED: usize = 200_000;
/// The checks of one address that may be queued for hashing, so that addresses take turns.
const AT_ONCE: usize = 2;

/// The network that counts as one address: anyone with an IPv6 address has the whole of its /64.
pub fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) if !address.is_loopback() => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

/// `None` stands for all that have no address, such as batch jobs.
type Source = Option<IpAddr>;
/// How many, and the time of the last.
type Failures = (u32, Instant);

#[derive(Default)]
pub(crate) struct Guesses {
    hasher: RandomState,
    /// By source, with the hash of a name or for all names.
    failures: Mutex<HashMap<(Source, Option<u64>), Failures>>,
    turns: Mutex<HashMap<Source, Weak<Semaphore>>>,
}

/// One try at a password.
pub(crate) struct Guess<'g> {
    guesses: &'g Guesses,
    source: Source,
    name: u64,
}

impl Guesses {
    /// `peer` is a route and an address, as in WHO.
    pub fn of(&self, name: &str, peer: &str) -> Guess<'_> {
        let address = peer.rsplit(' ').next().and_then(|word| word.parse::<SocketAddr>().ok());
        let name = self.hasher.hash_one(name.to_ascii_uppercase());
        Guess { guesses: self, source: address.map(|address| network(address.ip())), name }
    }
}

impl Guess<'_> {
    /// How many times the usual delay it waits before it is checked. Hanging up after a quick look saves nothing.
    pub fn penalty(&self) -> u32 {
        let failures = self.guesses.failures.lock();
        let count =
            |name| failures.get(&(self.source, name)).filter(|(_, at)| at.elapsed() < MEMORY).map_or(0, |seen| seen.0);
        let at_all = count(None).checked_sub(FREE_AT_ALL).map(|more| more / STEP_AT_ALL);
        count(Some(self.name))
            .checked_sub(FREE_AT_NAME)
            .max(at_all)
            .map_or(0, |doublings| 1 << doublings.min(MOST_DOUBLINGS))
    }

    /// What its address's checks take turns by.
    pub fn turns(&self) -> Arc<Semaphore> {
        let mut turns = self.guesses.turns.lock();
        if turns.len() == turns.capacity() {
            turns.retain(|_, turns| turns.strong_count() > 0);
        }
        let kept = turns.entry(self.source).or_default();
        kept.upgrade().unwrap_or_else(|| {
            let new = Arc::new(Semaphore::new(AT_ONCE));
            *kept = Arc::downgrade(&new);
            new
        })
    }

    pub fn succeed(self) {
        self.guesses.failures.lock().remove(&(self.source, Some(self.name)));
    }

    pub fn fail(self) {
        let mut failures = self.guesses.failures.lock();
        if failures.len() + 2 > failures.capacity() {
            let is_crowded = failures.len() > MOST_REMEMBERED;
            failures.retain(|_, (count, at)| at.elapsed() < MEMORY && (!is_crowded || *count >= FREE_AT_NAME));
        }
        for name in [None, Some(self.name)] {
            let (count, at) = failures.entry((self.source, name)).or_insert((0, Instant::now()));
            (*count, *at) = (if at.elapsed() < MEMORY { count.saturating_add(1) } else { 1 }, Instant::now());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_grow_to_a_bound_and_only_for_the_guessers_address() {
        let (guesses, guesser) = (Guesses::default(), "ssh [2001:db8::1]:1");
        let wait_and_fail = |name: &str| {
            let guess = guesses.of(name, guesser);
            let penalty = guess.penalty();
            guess.fail();
            penalty
        };
        assert_eq!([(); 9].map(|()| wait_and_fail("ann")), [0, 0, 0, 1, 2, 4, 8, 8, 8]);
        let tries = [("ANN", "telnet [2001:db8::2]:9"), ("ANN", "ssh 192.0.2.1:1"), ("BOB", guesser)];
        assert_eq!(tries.map(|(name, peer)| guesses.of(name, peer).penalty()), [8, 0, 0]);
        guesses.of("ANN", guesser).succeed();
        assert_eq!(wait_and_fail("ANN"), 0);
        let spray: Vec<_> = (0..300).map(|name| wait_and_fail(&name.to_string())).collect();
        assert_eq!([spray[150], spray[200], spray[299]], [0, 1, 8]);
    }
}
