//! Records that were read or written lately. Asking SQLite costs system calls, even for a page that it has in memory.
//!
//! Every write passes through here as it is applied, so what is here is never out of date. Each record has the
//! number of the batch that wrote it, so the layers need not be asked.

use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::forgotten::Forgotten;
use crate::store::staging::Value;
use crate::store::{FileId, Key, Seen, Sequence};

/// The most that is kept, for the whole host.
const MAX_WEIGHT: usize = 32 << 20;
/// A longer record costs more to copy than to find.
const MAX_RECORD_BYTES: usize = 16 << 10;
/// What a record, or a file, weighs beyond its bytes.
const OVERHEAD: usize = 128;
/// To make room, each file in its turn gives up one record in so many.
const SHARE_FORGOTTEN: usize = 256;

#[derive(Default)]
pub struct Recent {
    files: IndexMap<FileId, RecentFile, RandomState>,
    /// Records of whole files that are not kept.
    forgotten: Forgotten,
    weight: usize,
    /// Counts what has been forgotten, and so chooses what is next.
    hand: usize,
}

#[derive(Default)]
struct RecentFile {
    records: IndexMap<Key, Seen<Arc<[u8]>>, RandomState>,
    /// Every record of the file is here or among the forgotten, so any other key is new.
    is_whole: bool,
    /// The batch that made the file, or last deleted from it.
    emptied: Sequence,
}

impl Recent {
    /// The record, or `None` if the layers or SQLite must say.
    pub fn look_up(&self, id: FileId, key: &Key) -> Option<Seen<Option<&Arc<[u8]>>>> {
        let file = self.files.get(&id)?;
        if let Some(seen) = file.records.get(key) {
            return Some(Seen { value: Some(&seen.value), sequence: seen.sequence });
        }
        (file.is_whole && !self.forgotten.may_have(id, key)).then_some(Seen { value: None, sequence: file.emptied })
    }

    /// Notes a file that has just been made.
    pub fn create(&mut self, file: FileId, sequence: Sequence) {
        let file = self.file(file);
        (file.is_whole, file.emptied) = (true, sequence);
        self.make_room();
    }

    pub fn remove(&mut self, file: FileId) {
        if let Some(file) = self.files.swap_remove(&file) {
            self.weight -= OVERHEAD + file.records.iter().map(|(key, seen)| weight(key, &seen.value)).sum::<usize>();
        }
    }

    pub fn set(&mut self, id: FileId, key: &Key, new: &Seen<Value>) {
        let file = self.file(id);
        let kept = new.value.as_ref().filter(|value| is_worth_keeping(value));
        let old = match kept {
            Some(value) => file.records.insert(key.clone(), Seen { value: value.clone(), sequence: new.sequence }),
            None => file.records.swap_remove(key),
        };
        if new.value.is_none() {
            file.emptied = new.sequence;
        } else if kept.is_none() && file.is_whole {
            self.forgotten.add(id, key);
        }
        self.weight += kept.map_or(0, |new| weight(key, new));
        self.weight -= old.map_or(0, |old| weight(key, &old.value));
        self.make_room();
    }

    fn file(&mut self, file: FileId) -> &mut RecentFile {
        self.files.entry(file).or_insert_with(|| {
            self.weight += OVERHEAD;
            RecentFile::default()
        })
    }

    fn make_room(&mut self) {
        while self.weight > MAX_WEIGHT {
            self.hand = self.hand.wrapping_add(1);
            let index = self.hand % self.files.len();
            let (&id, file) = self.files.get_index_mut(index).expect("the index is below the length");
            let count = file.records.len().div_ceil(SHARE_FORGOTTEN);
            for step in 0..count {
                let victim = (self.hand % SHARE_FORGOTTEN + step * SHARE_FORGOTTEN) % file.records.len();
                let (key, seen) = file.records.swap_remove_index(victim).expect("the victim is below the length");
                self.weight -= weight(&key, &seen.value);
                if file.is_whole {
                    self.forgotten.add(id, &key);
                }
            }
            if file.records.is_empty() {
                self.files.swap_remove_index(index);
                self.weight -= OVERHEAD;
            } else if file.records.len() < file.records.capacity() / 4 {
                file.records.shrink_to_fit();
            }
        }
    }
}

pub fn is_worth_keeping(value: &[u8]) -> bool {
    value.len() <= MAX_RECORD_BYTES
}

fn weight(key: &[u8], value: &[u8]) -> usize {
    OVERHEAD + key.len() + value.len()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn it_stays_within_its_weight_and_may_forget_but_never_errs() {
        let (mut recent, mut model) = (Recent::default(), HashMap::new());
        let files = [FileId(300), FileId(301), FileId(302)];
        files.iter().for_each(|&file| recent.create(file, Sequence(0)));
        let mut forgotten = 0;
        for step in 0..20_000usize {
            let mixed = step.wrapping_mul(2_654_435_761) >> 8;
            let (file, key) = (files[mixed % 3], Key::from((mixed % 3001).to_be_bytes()));
            match recent.look_up(file, &key) {
                Some(found) => match model.get(&(file, key.clone())) {
                    Some(Seen { value, sequence }) => {
                        assert!(found.value == Option::as_ref(value) && found.sequence >= *sequence)
                    }
                    None => assert_eq!(found.value, None),
                },
                None => forgotten += 1,
            }
            let length = if file == files[0] { mixed % (2 * MAX_RECORD_BYTES) } else { MAX_RECORD_BYTES };
            let value = (!mixed.is_multiple_of(7)).then(|| Arc::from(vec![step as u8; length]));
            let new = Seen { value, sequence: Sequence(step as u64) };
            recent.set(file, &key, &new);
            model.insert((file, key), new);
            assert!(recent.weight <= MAX_WEIGHT);
        }
        files.iter().for_each(|&file| recent.remove(file));
        assert!((1..20_000).contains(&forgotten) && recent.weight == 0);
    }
}
