//! How the host as a whole is doing.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Host;

/// The upper bounds of the response times' buckets, in seconds.
pub const RESPONSE_BOUNDS: [f64; 12] = [0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 5.0];

/// The host's load at one moment. Times and counts of responses are totals since it started.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Figures {
    /// Terminals, logged on or not.
    pub connections: usize,
    /// Sessions that are logged on.
    pub sessions: usize,
    /// Sessions that are having a turn or waiting for one.
    pub runnable: usize,
    /// Threads that run sessions.
    pub workers: usize,
    pub cpu_seconds: f64,
    /// How many responses fell in each bucket alone: one for each of [`RESPONSE_BOUNDS`], then one for the slower.
    pub responses: [u64; RESPONSE_BOUNDS.len() + 1],
    /// The sum of their times.
    pub response_seconds: f64,
}

impl std::ops::Add for Figures {
    type Output = Self;

    /// Those of two hosts together.
    fn add(self, other: Self) -> Self {
        Self {
            connections: self.connections + other.connections,
            sessions: self.sessions + other.sessions,
            runnable: self.runnable + other.runnable,
            workers: self.workers + other.workers,
            cpu_seconds: self.cpu_seconds + other.cpu_seconds,
            responses: std::array::from_fn(|bucket| self.responses[bucket] + other.responses[bucket]),
            response_seconds: self.response_seconds + other.response_seconds,
        }
    }
}

/// The times from a keyboard's finished entry to the session's next output or question.
#[derive(Default)]
pub(crate) struct Responses {
    counts: [AtomicU64; RESPONSE_BOUNDS.len() + 1],
    micros: AtomicU64,
}

impl Responses {
    pub fn record(&self, time: Duration) {
        let bucket = RESPONSE_BOUNDS.partition_point(|&bound| bound < time.as_secs_f64());
        self.counts[bucket].fetch_add(1, Ordering::Relaxed);
        self.micros.fetch_add(time.as_micros() as u64, Ordering::Relaxed);
    }
}

impl Host {
    /// The host's load. It visits no session.
    pub fn figures(&self) -> Figures {
        let Responses { counts, micros } = &self.ports.responses;
        Figures {
            connections: self.ports.entries.len(),
            sessions: self.ports.logged_on.load(Ordering::Relaxed),
            runnable: self.scheduler.runnable(),
            workers: self.scheduler.workers(),
            cpu_seconds: self.scheduler.cpu_time().as_secs_f64(),
            responses: counts.each_ref().map(|count| count.load(Ordering::Relaxed)),
            response_seconds: micros.load(Ordering::Relaxed) as f64 / 1e6,
        }
    }
}
