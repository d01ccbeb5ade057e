//! The keys that the cache has let go, as a Bloom filter. It tells most new keys of a large file from old ones.

use std::hash::BuildHasher;

use foldhash::quality::RandomState;

use crate::store::{FileId, Key};

/// 4 MiB. With a million keys it errs on about one in 500; as it fills, more writes ask SQLite.
const WORDS: usize = 1 << 19;

#[derive(Default)]
pub struct Forgotten {
    /// Empty until the first key.
    words: Vec<u64>,
    hasher: RandomState,
}

impl Forgotten {
    pub fn add(&mut self, file: FileId, key: &Key) {
        if self.words.is_empty() {
            self.words = vec![0; WORDS];
        }
        let (word, bits) = self.place(file, key);
        self.words[word] |= bits;
    }

    /// `false` is certain.
    pub fn may_have(&self, file: FileId, key: &Key) -> bool {
        !self.words.is_empty() && {
            let (word, bits) = self.place(file, key);
            self.words[word] & bits == bits
        }
    }

    fn place(&self, file: FileId, key: &Key) -> (usize, u64) {
        let hash = self.hasher.hash_one((file, key));
        ((hash >> 32) as usize % WORDS, [0, 6, 12, 18].iter().fold(0, |bits, shift| bits | 1 << (hash >> shift & 63)))
    }
}
