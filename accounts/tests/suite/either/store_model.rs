//! The store against a plain model, with commits and restarts at any point.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::thread;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use timeshare_accounts::store::*;

use super::BACKEND;
use crate::support::{Backend, Place, Wait, eventually};

const FILES: usize = 3;

type Records = BTreeMap<Vec<u8>, Vec<u8>>;

#[derive(Debug, Clone)]
enum Step {
    Apply { expected: Option<(usize, Vec<u8>, bool)>, edits: Vec<Edit>, ceiling: Option<u64> },
    Scan { file: usize, from: Bound<Vec<u8>>, limit: usize },
    Settle,
    Restart,
}

#[derive(Debug, Clone)]
enum Edit {
    Put(usize, Vec<u8>, Vec<u8>),
    Delete(usize, Vec<u8>),
    Remove(usize),
    /// Removes the file if it exists, and puts an empty one in its place.
    Renew(usize),
}

fn key() -> impl Strategy<Value = Vec<u8>> {
    vec(prop::sample::select(&[0u8, 1, 255][..]), 0..3)
}

fn step() -> impl Strategy<Value = Step> {
    let length = prop_oneof![3 => 0..4usize, 1 => 955..965usize, 1 => Just(9000)];
    let value = (any::<u8>(), length).prop_map(|(byte, length)| vec![byte; length]);
    let edit = prop_oneof![
        24 => (0..FILES, key(), value).prop_map(|(file, key, value)| Edit::Put(file, key, value)),
        10 => (0..FILES, key()).prop_map(|(file, key)| Edit::Delete(file, key)),
        1 => (0..FILES).prop_map(Edit::Remove),
        3 => (0..FILES).prop_map(Edit::Renew),
    ];
    let expected = prop::option::weighted(0.3, (0..FILES, key(), any::<bool>()));
    let from = prop_oneof![Just(Bound::Unbounded), key().prop_map(Bound::Included), key().prop_map(Bound::Excluded)];
    prop_oneof![
        20 => (expected, vec(edit, 0..5), prop::option::weighted(0.2, 0..40_000u64))
            .prop_map(|(expected, edits, ceiling)| Step::Apply { expected, edits, ceiling }),
        10 => (0..FILES, from, 0..6usize).prop_map(|(file, from, limit)| Step::Scan { file, from, limit }),
        4 => Just(Step::Settle),
        1 => Just(Step::Restart),
    ]
}

/// Each slot's latest file, with its records unless it has been removed.
#[derive(Clone)]
struct Model(Vec<(FileId, Option<Records>)>);

impl Model {
    fn records(&self, slot: usize) -> Records {
        self.0[slot].1.clone().unwrap_or_default()
    }

    fn size(&self, slot: usize) -> u64 {
        self.records(slot).iter().map(|(key, value)| RECORD_OVERHEAD + (key.len() + value.len()) as u64).sum()
    }

    fn total(&self) -> u64 {
        (0..FILES).map(|slot| self.size(slot)).sum()
    }

    /// Makes an edit here and in the batch, and says whether it is possible.
    fn edit(&mut self, edit: Edit, batch: &mut Batch, store: &dyn Store, owner: FileId) -> bool {
        match edit {
            Edit::Put(slot, key, value) => {
                batch.put(self.0[slot].0, &key, &value);
                self.0[slot].1.as_mut().map(|records| records.insert(key, value)).is_some()
            }
            Edit::Delete(slot, key) => {
                batch.delete(self.0[slot].0, &key);
                self.0[slot].1.as_mut().map(|records| records.remove(&key)).is_some()
            }
            Edit::Remove(slot) => {
                batch.remove(self.0[slot].0);
                self.0[slot].1.take().is_some()
            }
            Edit::Renew(slot) => {
                if self.0[slot].1.is_some() {
                    batch.remove(self.0[slot].0);
                }
                let file = store.new_file_id().ok();
                assert!(self.0.iter().all(|(other, _)| *other < file), "an id was used again");
                self.0[slot] = (file, Some(Records::new()));
                batch.create(file, Some(owner));
                true
            }
        }
    }

    fn check(&self, store: &dyn Store, owner: FileId) {
        for (slot, (file, _)) in self.0.iter().enumerate() {
            let records = self.records(slot);
            for key in [&[][..], &[0], &[1], &[1, 0], &[255, 255]] {
                assert_eq!(store.get(*file, key).ok().value.as_ref(), records.get(key));
            }
            assert_eq!(store.scan(*file, Bound::Unbounded, usize::MAX).ok().value, Vec::from_iter(records));
            assert_eq!(store.size(*file).ok().value, self.size(slot));
        }
        assert_eq!(store.size(owner).ok().value, self.total());
    }
}

fn new_file(store: &dyn Store, owner: Option<FileId>) -> FileId {
    let (file, mut batch) = (store.new_file_id().ok(), Batch::default());
    batch.create(file, owner);
    assert_eq!(store.apply(batch).ok().value, Outcome::Applied);
    file
}

fn follow(steps: Vec<Step>) {
    let place = Place::new(BACKEND);
    let mut store = place.open(SyncMode::Never);
    let owner = new_file(&*store, None);
    let mut model = Model((0..FILES).map(|_| (new_file(&*store, Some(owner)), Some(Records::new()))).collect());
    let mut last = Sequence::default();
    for step in steps {
        match step {
            Step::Apply { expected, edits, ceiling } => {
                let (mut batch, mut next, mut possible) = (Batch::default(), model.clone(), true);
                if let Some((slot, key, truthful)) = expected {
                    let value = model.records(slot).remove(&key);
                    let claim = if truthful { value } else { value.is_none().then(Vec::new) };
                    batch.expect(model.0[slot].0, key, claim.as_deref());
                    possible = truthful;
                }
                for edit in edits {
                    possible &= next.edit(edit, &mut batch, &*store, owner);
                }
                batch.ceilings.extend(ceiling.map(|bytes| (owner, bytes)));
                let fits = ceiling.is_none_or(|bytes| next.total() <= bytes.max(model.total()));
                let seen = store.apply(batch).ok();
                match (possible, fits) {
                    (false, _) => assert_eq!(seen.value, Outcome::Conflict),
                    (true, false) => assert_eq!(seen.value, Outcome::Full),
                    (true, true) => {
                        assert_eq!(seen.value, Outcome::Applied);
                        assert!(seen.sequence > last);
                        (model, last) = (next, seen.sequence);
                    }
                }
            }
            Step::Scan { file, from, limit } => {
                let records = model.records(file);
                let wanted = records.range((from.clone(), Bound::Unbounded)).take(limit);
                let found = store.scan(model.0[file].0, from.as_ref().map(Vec::as_slice), limit).ok().value;
                assert_eq!(found, Vec::from_iter(wanted.map(|(key, value)| (key.clone(), value.clone()))));
            }
            Step::Settle => store.settled(last).ok(),
            Step::Restart => {
                drop(store);
                (store, last) = (place.open(SyncMode::Never), Sequence::default());
            }
        }
        model.check(&*store, owner);
    }

    // Nothing that was replaced or removed goes on taking space.
    store.settled(last).ok();
    eventually(|| place.values().len() == (0..FILES).map(|slot| model.records(slot).len()).sum::<usize>());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: if matches!(BACKEND, Backend::Embedded) { 64 } else { 12 },
        rng_seed: RngSeed::Fixed(1971),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_store_agrees_with_a_plain_model(steps in vec(step(), 1..80)) {
        follow(steps);
    }
}

#[test]
fn conditional_transfers_keep_their_total_in_every_scan() {
    const KEYS: u8 = 6;
    const START: i64 = 100;
    let place = Place::new(BACKEND);
    let store = &*place.open(SyncMode::Never);
    let file = new_file(store, None);
    let number = |bytes: &[u8]| i64::from_be_bytes(bytes.try_into().unwrap());
    let mut batch = Batch::default();
    for key in 0..KEYS {
        batch.put(file, [key], START.to_be_bytes());
    }
    store.apply(batch).ok();

    let transfer = |from: u8, to: u8| loop {
        let mut batch = Batch::default();
        for (key, change) in [(from, -1), (to, 1)] {
            let old = store.get(file, &[key]).ok().value.unwrap();
            batch.expect(file, [key], Some(&old)).put(file, [key], (number(&old) + change).to_be_bytes());
        }
        let seen = store.apply(batch).ok();
        if seen.value == Outcome::Applied {
            return seen.sequence;
        }
    };
    let balances =
        || store.scan(file, Bound::Unbounded, 10).ok().value.iter().map(|(_, value)| number(value)).collect::<Vec<_>>();
    thread::scope(|scope| {
        for worker in 0..4 {
            scope.spawn(move || {
                // Whole rounds, so that each balance ends where it began.
                for turn in 0..KEYS * 40 {
                    let sequence = transfer((turn + worker) % KEYS, (turn + worker + 1) % KEYS);
                    if turn % 3 == worker {
                        store.settled(sequence).ok();
                    }
                    assert_eq!(balances().iter().sum::<i64>(), START * i64::from(KEYS));
                }
            });
        }
    });
    assert_eq!(balances(), [START; KEYS as usize]);
}

#[test]
fn a_large_removed_file_is_swept_away_across_a_restart() {
    let place = Place::new(BACKEND);
    let store = place.open(SyncMode::Never);
    let file = new_file(&*store, None);
    let (mut fill, mut remove) = (Batch::default(), Batch::default());
    for number in 0..10_000u32 {
        fill.put(file, number.to_be_bytes(), "x");
    }
    store.settled(store.apply(fill).ok().sequence).ok();
    remove.remove(file);
    store.apply(remove).ok();
    drop(store);

    let store = place.open(SyncMode::Never);
    assert_eq!(store.scan(file, Bound::Unbounded, 1).ok().value, []);
    eventually(|| place.values().is_empty());
    assert!(store.new_file_id().ok() > file);
}
