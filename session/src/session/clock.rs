//! The time and the random numbers, which a run can hold fixed.

use std::time::Duration;

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use super::Session;

impl Session {
    /// The time in the account's zone, or else the host's.
    pub fn now(&self) -> ZonedDateTime {
        match &self.stopped_at {
            Some(moment) => moment.in_zone(|| self.zone()),
            None => Timestamp::now().to_zoned_datetime(self.zone()),
        }
    }

    /// When something happened, by the session's clock: while that is stopped, everything happens at its one moment.
    pub(crate) fn local_time(&self, time: Timestamp) -> ZonedDateTime {
        if self.stopped_at.is_some() { self.now() } else { time.to_zoned_datetime(self.zone()) }
    }

    /// The time now, as a program sees it.
    pub(crate) fn moment(&self) -> timeshare_interp::Moment {
        let now = self.now();
        let seconds = (now.hour() as u32 * 60 + now.minute() as u32) * 60 + now.second() as u32;
        let milliseconds = seconds * 1000 + now.millisecond() as u32;
        timeshare_interp::Moment { year: now.year(), month: now.month() as u8, day: now.day() as u8, milliseconds }
    }

    /// Found on first use, since that reads files and most programs never ask the time.
    fn zone(&self) -> TimeZone {
        let settings = self.seat.host.settings();
        let zone = self.zone.get_or_init(|| {
            let own = self.identity.time_zone.as_deref().and_then(|name| TimeZone::get(name).ok());
            own.or_else(|| settings.time_zone.clone()).unwrap_or_else(TimeZone::system)
        });
        zone.clone()
    }

    /// A new seed for random numbers. [`Repeatable::seed`](crate::Repeatable::seed) fixes the series.
    pub fn seed(&mut self) -> u64 {
        // SplitMix64.
        self.seeds = self.seeds.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.seeds ^ (self.seeds >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// The CPU time charged since logon. It is zero while the clocks are stopped.
    pub fn cpu_time(&self) -> Duration {
        if self.stopped_at.is_some() {
            Duration::ZERO
        } else {
            self.seat.ticket.cpu_time().saturating_sub(self.cpu_at_logon)
        }
    }

    /// The time since logon. It is zero while the clocks are stopped.
    pub fn connect_time(&self) -> Duration {
        if self.stopped_at.is_some() { Duration::ZERO } else { self.began.elapsed() }
    }
}
