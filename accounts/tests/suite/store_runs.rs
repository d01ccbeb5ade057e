//! The cache, reading ahead and commits of many records, against a plain model: long runs of neighbouring keys.

use std::collections::BTreeMap;
use std::ops::{Bound, Range};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use timeshare_accounts::store::*;

use crate::support::{Wait, database};

const KEYS: usize = 700;

#[derive(Debug, Clone)]
enum Step {
    /// Gives each key a value of this length, or deletes it.
    Set(Range<usize>, Option<usize>),
    /// Lists the keys from the first on, makes the change, and reads them in order.
    Visit(usize, Range<usize>, Option<usize>),
    Settle,
    Restart,
}

fn step() -> impl Strategy<Value = Step> {
    let run = || (0..KEYS, 1..400usize).prop_map(|(first, count)| first..KEYS.min(first + count));
    let length = || prop::option::weighted(0.8, prop_oneof![8 => 0..40usize, 2 => 930..960usize, 1 => Just(17_000)]);
    prop_oneof![
        4 => (run(), length()).prop_map(|(run, length)| Step::Set(run, length)),
        3 => (0..KEYS, run(), length()).prop_map(|(first, run, length)| Step::Visit(first, run, length)),
        1 => Just(Step::Settle),
        2 => Just(Step::Restart),
    ]
}

/// Of lengths on both sides of those that are kept in place.
fn key(number: usize) -> Vec<u8> {
    format!("{number:05}{}", "k".repeat(number % 23)).into()
}

struct Pair {
    store: SqliteStore,
    file: FileId,
    model: BTreeMap<Vec<u8>, Vec<u8>>,
    last: Sequence,
}

impl Pair {
    fn new(store: SqliteStore) -> Self {
        let (file, mut batch) = (store.new_file_id().ok(), Batch::default());
        batch.create(file, None);
        Self { last: store.apply(batch).ok().sequence, store, file, model: BTreeMap::new() }
    }

    fn set(&mut self, run: Range<usize>, length: Option<usize>) {
        for key in run.map(key) {
            let (mut batch, value) = (Batch::default(), length.map(|length| vec![self.last.0 as u8; length]));
            match &value {
                Some(value) => batch.put(self.file, &key, value),
                None => batch.delete(self.file, &key),
            };
            self.last = self.store.apply(batch).ok().sequence;
            assert_eq!(self.store.get(self.file, &key).ok().value, value);
            match value {
                Some(value) => self.model.insert(key, value),
                None => self.model.remove(&key),
            };
        }
    }

    fn list(&self, first: usize) {
        let keys = self.store.keys(self.file, Bound::Included(&key(first)), usize::MAX).ok().value;
        assert!(keys.iter().eq(self.model.range(key(first)..).map(|(key, _)| key)));
    }

    fn read(&self, run: Range<usize>) {
        for key in run.map(key) {
            assert_eq!(self.store.get(self.file, &key).ok().value.as_ref(), self.model.get(&key));
        }
        let size: u64 = self.model.iter().map(|(key, value)| RECORD_OVERHEAD + (key.len() + value.len()) as u64).sum();
        assert_eq!(self.store.size(self.file).ok().value, size);
    }
}

fn follow(steps: Vec<Step>, sync: SyncMode) {
    let dir = tempfile::tempdir().unwrap();
    let open = || SqliteStore::open(dir.path(), sync).unwrap();
    let mut pair = Pair::new(open());
    for step in steps.into_iter().chain([Step::Restart]) {
        match step {
            Step::Set(run, length) => pair.set(run, length),
            Step::Visit(first, run, length) => {
                pair.list(first);
                pair.set(run, length);
                pair.read(first..KEYS);
            }
            Step::Settle => pair.store.settled(pair.last).ok(),
            Step::Restart => {
                pair.store.close().ok();
                (pair.store, pair.last) = (open(), Sequence::default());
            }
        }
    }
    pair.read(0..KEYS);
    let large = pair.model.iter().filter(|(key, value)| key.len() + value.len() > 960).count();
    let stored = database(dir.path()).query_row("SELECT count(*) FROM large", [], |row| row.get::<_, u32>(0));
    assert_eq!(stored.unwrap() as usize, large);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(1973),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn runs_of_records_agree_with_a_plain_model(steps in vec(step(), 4..20), syncs in any::<bool>()) {
        follow(steps, if syncs { SyncMode::Periodic } else { SyncMode::Never });
    }
}

#[test]
fn a_file_that_outgrows_the_cache_keeps_its_records_and_its_size() {
    const COUNT: usize = 2400;
    let dir = tempfile::tempdir().unwrap();
    let mut pair = Pair::new(SqliteStore::open(dir.path(), SyncMode::Never).unwrap());
    pair.set(0..COUNT, Some(16_000));
    pair.set(COUNT / 2..COUNT + 100, Some(10));
    pair.set(100..300, None);
    pair.list(0);
    pair.read(0..COUNT + 200);
}

#[test]
fn a_cached_answer_depends_on_the_write_behind_it() {
    let dir = tempfile::tempdir().unwrap();
    let mut pair = Pair::new(SqliteStore::open(dir.path(), SyncMode::Never).unwrap());
    let outside = database(dir.path());
    outside.execute_batch("BEGIN IMMEDIATE").unwrap();
    for length in [Some(1), None, Some(17_000), None] {
        pair.set(0..1, length);
        assert_eq!(pair.store.get(pair.file, &key(0)).ok().sequence, pair.last);
    }
    outside.execute_batch("ROLLBACK").unwrap();
}

#[test]
fn a_scratch_store_reads_the_same_before_and_after_it_makes_its_database() {
    let dir = tempfile::tempdir().unwrap();
    let (store, table) = (SqliteStore::scratch(dir.path()).unwrap(), FileId::fixed(200));
    for round in 0..8_u32 {
        let mut batch = Batch::default();
        (round * 1000..(round + 1) * 1000).for_each(|key| _ = batch.put(table, key.to_be_bytes(), "kept"));
        store.settled(store.apply(batch).ok().sequence).ok();
        assert_eq!(
            store.keys(table, std::ops::Bound::Unbounded, usize::MAX).ok().value.len(),
            (round as usize + 1) * 1000
        );
        assert_eq!(store.get(table, &7_u32.to_be_bytes()).ok().value.unwrap(), b"kept");
    }
    assert!(SqliteStore::is_in(dir.path()));
}
