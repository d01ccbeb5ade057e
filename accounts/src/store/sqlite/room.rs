//! Refusing growth while there is still room to commit, so that a full disk is an ordinary error and can be mended.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rusqlite::Connection;
use rustix::fs::StatVfs;

use crate::{Error, Result};

/// What is left free for the log, deletions and logons, or a quarter of a smaller disk.
const RESERVE: u64 = 64 << 20;
/// The disk is looked at again after so much growth.
const STRIDE: u64 = 256 << 10;
const PAGE: u64 = 4096;

/// A disk that gives no figures is taken to have room.
fn disk_of(dir: &Path) -> Option<StatVfs> {
    rustix::fs::statvfs(dir).ok().filter(|disk| disk.f_blocks > 0)
}

fn reserve(disk: &StatVfs) -> u64 {
    RESERVE.min(disk.f_blocks.saturating_mul(disk.f_frsize) / 4)
}

/// The pages that the log may hold. The reserve must have room for them twice, there and in the database.
pub fn log_pages(dir: &Path) -> u64 {
    (disk_of(dir).as_ref().map_or(RESERVE, reserve) / 4 / PAGE).max(1)
}

pub struct Room {
    dir: PathBuf,
    pub limit: AtomicU64,
    /// The bytes of the database's pages that are in use, and of those that are free.
    used: AtomicU64,
    spare: AtomicU64,
    /// Growth that has been allowed since the last look.
    unseen: AtomicU64,
    /// The pages are to be counted again after the next commit.
    is_stale: AtomicBool,
    is_short: AtomicBool,
}

impl Room {
    pub fn new(dir: PathBuf) -> Self {
        let (used, spare, is_short) = Default::default();
        Self { dir, limit: u64::MAX.into(), used, spare, unseen: STRIDE.into(), is_stale: true.into(), is_short }
    }

    /// Takes note of the database's size, if anyone has cared since the last time.
    pub fn count_pages(&self, writer: &Connection) -> rusqlite::Result<()> {
        if self.is_stale.swap(false, Relaxed) || self.is_short.load(Relaxed) {
            let number = |name| writer.pragma_query_value(None, name, |row| row.get::<_, u32>(0)).map(u64::from);
            let (size, all, free) = (number("page_size")?, number("page_count")?, number("freelist_count")?);
            self.used.store(all.saturating_sub(free) * size, Relaxed);
            self.spare.store(free * size, Relaxed);
        }
        Ok(())
    }

    /// Fails unless users' data may grow by `bytes`.
    pub fn allow(&self, bytes: u64) -> Result<()> {
        if bytes == 0 || (self.unseen.fetch_add(bytes, Relaxed) + bytes < STRIDE && !self.is_short.load(Relaxed)) {
            return Ok(());
        }
        self.unseen.store(0, Relaxed);
        self.is_stale.store(true, Relaxed);
        let Some(cause) = self.shortage(bytes) else {
            self.is_short.store(false, Relaxed);
            return Ok(());
        };
        if !self.is_short.swap(true, Relaxed) {
            tracing::warn!("writes that need more room are refused: {cause}");
        }
        Err(Error::NoRoom(cause))
    }

    fn shortage(&self, bytes: u64) -> Option<String> {
        let limit = self.limit.load(Relaxed);
        if self.used.load(Relaxed) + bytes > limit {
            return Some(format!("the host's storage quota of {limit} bytes is used up"));
        }
        let disk = disk_of(&self.dir)?;
        let reserve = reserve(&disk);
        // A write goes to the log and then to the database. Free pages are of no use to the log.
        let free = disk
            .f_bavail
            .saturating_mul(disk.f_frsize)
            .saturating_add(self.spare.load(Relaxed).min(reserve / 2 + bytes));
        (free < reserve + 2 * bytes).then(|| "the host's disk is nearly full".into())
    }
}
