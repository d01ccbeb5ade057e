use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The longest key that needs no allocation.
const SHORT: usize = 22;

/// The bytes of a key, in their order. A short one lies in place, and is compared as two numbers.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<u8>", into = "Vec<u8>")]
pub struct Key(Form);

#[derive(Clone, PartialEq, Eq)]
enum Form {
    /// The bytes, then zeros, and the length last: so a key sorts before those that it begins.
    Short([u8; SHORT + 1]),
    Long(Arc<[u8]>),
}

/// They overlap by a byte.
#[inline]
fn numbers(short: &[u8; SHORT + 1]) -> (u128, u64) {
    let (head, tail) = (short.first_chunk().expect("it has 16 bytes"), short.last_chunk().expect("it has 8 bytes"));
    (u128::from_be_bytes(*head), u64::from_be_bytes(*tail))
}

impl From<&[u8]> for Key {
    #[inline]
    fn from(bytes: &[u8]) -> Self {
        if bytes.len() > SHORT {
            return Self(Form::Long(bytes.into()));
        }
        let mut short = [0; SHORT + 1];
        short[..bytes.len()].copy_from_slice(bytes);
        short[SHORT] = bytes.len() as u8;
        Self(Form::Short(short))
    }
}

impl<const N: usize> From<[u8; N]> for Key {
    fn from(bytes: [u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl From<Vec<u8>> for Key {
    fn from(bytes: Vec<u8>) -> Self {
        bytes.as_slice().into()
    }
}

impl From<Key> for Vec<u8> {
    fn from(key: Key) -> Self {
        key.to_vec()
    }
}

impl Deref for Key {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.0 {
            Form::Short(short) => &short[..short[SHORT].into()],
            Form::Long(bytes) => bytes,
        }
    }
}

impl Ord for Key {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Form::Short(one), Form::Short(other)) => numbers(one).cmp(&numbers(other)),
            _ => (**self).cmp(other),
        }
    }
}

impl PartialOrd for Key {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match &self.0 {
            Form::Short(short) => numbers(short).hash(hasher),
            Form::Long(bytes) => bytes.hash(hasher),
        }
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.escape_ascii())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_compare_as_their_bytes_do() {
        let mut all = vec![Vec::new()];
        for (length, fill) in (0..SHORT + 3).flat_map(|length| [(length, 0), (length, 7), (length, 255)]) {
            all.extend([0, 7, 255].map(|last| [vec![fill; length], vec![last]].concat()));
        }
        for one in &all {
            let key = Key::from(one.as_slice());
            assert_eq!(*key, **one);
            for other in &all {
                assert_eq!(key.cmp(&other.as_slice().into()), one.cmp(other));
                assert_eq!(key == other.as_slice().into(), one == other);
            }
        }
    }
}
