//! The codes that a run has used lately, so that a loop parses each one once.

const MAX_ENTRIES: usize = 48;
/// A longer code is not kept, so that the cache stays small.
pub(super) const MAX_CODE_BYTES: usize = 64;
const HINT_BITS: u32 = 7;

#[derive(Debug)]
pub(super) struct Recent<T> {
    entries: Vec<Entry<T>>,
    /// For each hash, the entry that was last found by it.
    hints: [u8; 1 << HINT_BITS],
    /// The entry to be replaced next, once all are taken.
    oldest: usize,
}

#[derive(Debug)]
struct Entry<T> {
    ends: [u64; 2],
    code: Box<[u8]>,
    parsed: Option<T>,
}

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), hints: [0; _], oldest: 0 }
    }
}

impl<T> Entry<T> {
    #[inline]
    fn is_of(&self, code: &[u8], ends: [u64; 2]) -> bool {
        self.ends == ends && self.code.len() == code.len() && (code.len() <= size_of_val(&ends) || *self.code == *code)
    }
}

/// The first bytes and the last. With its length, they tell a code of up to 16 bytes from every other.
#[inline]
fn ends(code: &[u8]) -> [u64; 2] {
    if let Some((first, last)) = code.first_chunk().zip(code.last_chunk()) {
        [u64::from_le_bytes(*first), u64::from_le_bytes(*last)]
    } else if let Some((first, last)) = code.first_chunk().zip(code.last_chunk()) {
        [u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into()]
    } else if let Some((&first, &last)) = code.first().zip(code.last()) {
        [u64::from(first) | u64::from(code[code.len() / 2]) << 8, last.into()]
    } else {
        [0; 2]
    }
}

impl<T> Recent<T> {
    /// What `parse` makes of `code`.
    #[inline]
    pub fn get(&mut self, code: &[u8], parse: fn(&[u8]) -> Option<T>) -> Option<&T> {
        let ends = ends(code);
        let hash = (ends[0] ^ ends[1].rotate_left(29)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - HINT_BITS);
        let mut index = usize::from(self.hints[hash as usize]);
        if !self.entries.get(index).is_some_and(|entry| entry.is_of(code, ends)) {
            index = self.find_or_add(code, parse);
            self.hints[hash as usize] = index as u8;
        }
        self.entries[index].parsed.as_ref()
    }

    #[cold]
    fn find_or_add(&mut self, code: &[u8], parse: fn(&[u8]) -> Option<T>) -> usize {
        let ends = ends(code);
        if let Some(index) = self.entries.iter().position(|entry| entry.is_of(code, ends)) {
            return index;
        }
        let entry = Entry { ends, code: code.into(), parsed: parse(code) };
        if self.entries.len() < MAX_ENTRIES {
            self.entries.push(entry);
            return self.entries.len() - 1;
        }
        let index = self.oldest;
        self.entries[index] = entry;
        self.oldest = (index + 1) % MAX_ENTRIES;
        index
    }
}
