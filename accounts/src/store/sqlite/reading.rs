//! Reads: from memory if it has the answer, and otherwise from SQLite, on the caller's thread.

use std::collections::VecDeque;
use std::ops::Bound;
use std::sync::Arc;

use super::Shared;
use super::database::Columns;
use super::pending::Lookup;
use super::recent::is_worth_keeping;
use crate::Result;
use crate::store::{FileId, Key, Seen, Sequence};

/// How many listings are remembered, for the whole host.
const MAX_LISTINGS: usize = 32;
/// The most records that are read ahead at once.
const AHEAD_RECORDS: usize = 256;
/// Reading ahead ends with the record that brings it to this size.
const AHEAD_BYTES: usize = 256 << 10;

/// Runs of keys that were listed lately. Whoever reads one of them is likely to read those that follow it.
///
/// No part of a run is read ahead twice, so a wrong guess costs little more than the listing did.
#[derive(Default)]
pub struct Listings(VecDeque<Listing>);

pub struct Listing {
    pub file: FileId,
    pub first: Key,
    pub last: Key,
}

impl Listings {
    pub fn add(&mut self, listing: Listing) {
        if listing.first < listing.last {
            self.0.truncate(MAX_LISTINGS - 1);
            self.0.push_front(listing);
        }
    }

    fn take(&mut self, file: FileId, key: &Key) -> Option<Listing> {
        let has_it = |listing: &Listing| listing.file == file && (&listing.first..=&listing.last).contains(&key);
        self.0.remove(self.0.iter().position(has_it)?)
    }
}

impl Shared {
    pub fn get(&self, file: FileId, key: &[u8]) -> Result<Seen<Option<Vec<u8>>>> {
        let key = Key::from(key);
        let pending = self.pending.lock();
        let retired = match pending.look_up(file, &key) {
            Lookup::Known(Seen { value, sequence }) => {
                let value = value.cloned();
                drop(pending);
                return Ok(Seen { value: value.as_deref().map(Vec::from), sequence });
            }
            Lookup::Stored => pending.retired,
        };
        drop(pending);
        let value = self.readers.get(file, &key)?;
        if let Some(value) = value.as_deref().filter(|value| file.0 >= 0 && is_worth_keeping(value)) {
            let (value, listing) = (value.into(), self.listings.lock().take(file, &key));
            // A fault further on is for whoever reads that far.
            let ahead = listing.and_then(|listing| self.read_ahead(&key, listing).ok()).unwrap_or_default();
            self.pending.lock().remember(file, [(key, value)].into_iter().chain(ahead), retired);
        }
        Ok(Seen { value, sequence: Sequence::default() })
    }

    /// Some of the listed records that follow `after`, as SQLite has them.
    fn read_ahead(&self, after: &Key, listing: Listing) -> Result<Vec<(Key, Arc<[u8]>)>> {
        let (mut records, mut bytes, mut rest) = (Vec::new(), 0, None);
        self.readers.scan(listing.file, Bound::Excluded(after), Columns::Records, |key, value| {
            if *key > *listing.last {
                return false;
            }
            if records.len() == AHEAD_RECORDS || bytes >= AHEAD_BYTES || !is_worth_keeping(value) {
                rest = Some(key.into());
                return false;
            }
            bytes += value.len();
            records.push((key.into(), value.into()));
            true
        })?;
        if let Some(first) = rest {
            self.listings.lock().add(Listing { first, ..listing });
        }
        Ok(records)
    }

    /// Hands `take` up to `limit` records in key order, for as long as it answers `true`.
    pub fn scan(
        &self,
        file: FileId,
        from: Bound<&[u8]>,
        limit: usize,
        columns: Columns,
        mut take: impl FnMut(&[u8], &[u8]) -> bool,
    ) -> Result<Sequence> {
        // No batch may come between the copy of the layers and the start of SQLite's snapshot.
        let mut turn = Some(self.turn.lock());
        let changes = self.pending.lock().changes(file, from, limit);
        let (mut newer, mut left) = (changes.records.iter().peekable(), limit);
        let mut offer = |key: &[u8], value: Option<&[u8]>| {
            if let Some(value) = value.filter(|_| left > 0) {
                left = if take(key, value) { left - 1 } else { 0 };
            }
            left > 0
        };
        if !changes.complete {
            self.readers.scan(file, from, columns, |key, value| {
                turn = None;
                while let Some((changed, value)) = newer.next_if(|(changed, _)| **changed <= *key) {
                    let wants_more = offer(changed, value.as_deref());
                    if **changed == *key {
                        return wants_more;
                    }
                }
                offer(key, Some(value))
            })?;
        }
        drop(turn);
        newer.all(|(key, value)| offer(key, value.as_deref()));
        Ok(changes.sequence)
    }
}
