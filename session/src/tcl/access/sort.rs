//! Sorting by keys of bytes. Short runs are sorted as they fill and merged as they are read, so no step is long.
//! Runs that outgrow the sort's share of the session's memory are merged into a temporary file.

use std::cmp::Ordering;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::{io, mem};

use parking_lot::Mutex;
use timeshare_interp::{Lease, OverBudget};

use crate::Session;
use crate::tcl::{Done, Trouble};

/// The bytes of a run in memory, and of a block of the file.
const BLOCK: usize = 128 << 10;
/// A sort keeps in memory no more than the session's budget divided by this.
const SHARE: usize = 4;
/// A record is the lengths of its key and of its data, and then the two.
const LENGTH: usize = size_of::<u32>();

/// Records that are being gathered.
pub(super) struct Sorter {
    unsorted: Vec<u8>,
    starts: Vec<usize>,
    lease: Lease,
    in_memory: Sorted,
    held: usize,
    on_disk: Vec<Run>,
    file: Option<Arc<Spill>>,
}

/// Records that come out in the order of their keys.
#[derive(Default)]
pub(super) struct Sorted(BinaryHeap<Run>);

/// Sorted records: a block in hand, and perhaps more on disk.
struct Run {
    block: Vec<u8>,
    at: usize,
    /// The first bytes of the next key, which decide most comparisons without a visit to the block.
    prefix: u128,
    lease: Lease,
    stored: VecDeque<Stored>,
}

/// A temporary file, and its length as charged to the account.
struct Spill(File, Mutex<Lease>);

struct Stored {
    file: Arc<Spill>,
    offset: u64,
    length: usize,
}

impl Sorter {
    pub fn new(session: &Session) -> Self {
        Self {
            unsorted: Vec::new(),
            starts: Vec::new(),
            lease: session.budget().lease(),
            in_memory: Sorted::default(),
            held: 0,
            on_disk: Vec::new(),
            file: None,
        }
    }

    /// Adds a record, whose data is the parts joined.
    pub async fn push(&mut self, session: &Session, key: &[u8], data: &[&[u8]]) -> Done {
        let length: usize = data.iter().map(|part| part.len()).sum();
        self.lease.grow(2 * LENGTH + key.len() + length).map_err(too_large)?;
        self.starts.push(self.unsorted.len());
        for length in [key.len(), length] {
            let length = u32::try_from(length).map_err(|_| Trouble::failed("A key is too long to sort by."))?;
            self.unsorted.extend(length.to_ne_bytes());
        }
        self.unsorted.extend(key);
        data.iter().for_each(|part| self.unsorted.extend(*part));
        if self.unsorted.len() >= BLOCK {
            self.end_run(session);
            if self.held > session.budget().limit() / SHARE {
                Box::pin(self.spill(session)).await?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self, session: &Session) -> Done<Sorted> {
        self.end_run(session);
        for run in self.on_disk {
            self.in_memory.resume(run)?;
        }
        Ok(self.in_memory)
    }

    fn end_run(&mut self, session: &Session) {
        let mut records: Vec<_> = self.starts.drain(..).map(|start| record(&self.unsorted[start..])).collect();
        records.sort_by_key(|record| record.key);
        let mut block = Vec::with_capacity(self.unsorted.len());
        records.iter().for_each(|record| block.extend(record.whole));
        self.unsorted.clear();
        self.held += block.len();
        let lease = mem::replace(&mut self.lease, session.budget().lease());
        if !block.is_empty() {
            let prefix = prefix(&block);
            self.in_memory.0.push(Run { block, at: 0, prefix, lease, stored: VecDeque::new() });
        }
    }

    /// Merges the runs in memory into one on disk.
    async fn spill(&mut self, session: &Session) -> Done {
        let file = match self.file.clone() {
            Some(file) => file,
            None => {
                let spill = Spill(tempfile::tempfile().map_err(unusable)?, session.sort_space().lease().into());
                self.file.insert(Arc::new(spill)).clone()
            }
        };
        let mut stored = VecDeque::new();
        while !self.in_memory.0.is_empty() {
            session.checkpoint().await?;
            let mut block = Vec::new();
            while block.len() < BLOCK && self.in_memory.take(|record| block.extend(record.whole))?.is_some() {}
            let offset = file.1.lock().held() as u64;
            if let Err(OverBudget { limit, .. }) = file.1.lock().grow(block.len()) {
                let most = limit >> 30;
                return Err(Trouble::failed(format!(
                    "The account's sorts need over {most} GiB of disk: select fewer items."
                )));
            }
            stored.push_back(Stored { file: file.clone(), offset, length: block.len() });
            file.0.write_all_at(&block, offset).map_err(unusable)?;
        }
        self.held = 0;
        self.on_disk.push(Run { block: Vec::new(), at: 0, prefix: 0, lease: session.budget().lease(), stored });
        Ok(())
    }
}

impl Sorted {
    /// Gives `read` the data of the next record.
    pub fn next<T>(&mut self, read: impl FnOnce(&[u8]) -> T) -> Done<Option<T>> {
        self.take(|record| read(record.data))
    }

    fn take<T>(&mut self, read: impl FnOnce(Record) -> T) -> Done<Option<T>> {
        let (taken, spent) = {
            let Some(mut run) = self.0.peek_mut() else { return Ok(None) };
            let record = record(&run.block[run.at..]);
            let next = run.at + record.whole.len();
            let taken = read(record);
            if next < run.block.len() {
                (run.at, run.prefix) = (next, prefix(&run.block[next..]));
                return Ok(Some(taken));
            }
            (taken, PeekMut::pop(run))
        };
        self.resume(spent)?;
        Ok(Some(taken))
    }

    /// Brings a run into the merge with its next block, if it has one.
    fn resume(&mut self, mut run: Run) -> Done {
        let Some(Stored { file, offset, length }) = run.stored.pop_front() else { return Ok(()) };
        run.lease.resize(length).map_err(too_large)?;
        run.block = vec![0; length];
        file.0.read_exact_at(&mut run.block, offset).map_err(unusable)?;
        (run.at, run.prefix) = (0, prefix(&run.block));
        self.0.push(run);
        Ok(())
    }
}

struct Record<'a> {
    whole: &'a [u8],
    key: &'a [u8],
    data: &'a [u8],
}

/// The record that `bytes` start with.
fn record(bytes: &[u8]) -> Record<'_> {
    let length = |at: usize| u32::from_ne_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]) as usize;
    let whole = &bytes[..2 * LENGTH + length(0) + length(LENGTH)];
    let (key, data) = whole[2 * LENGTH..].split_at(length(0));
    Record { whole, key, data }
}

fn prefix(bytes: &[u8]) -> u128 {
    let (key, mut first) = (record(bytes).key, [0; size_of::<u128>()]);
    let length = key.len().min(first.len());
    first[..length].copy_from_slice(&key[..length]);
    u128::from_be_bytes(first)
}

/// Backwards, because a heap gives its greatest first.
impl Ord for Run {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_key = || record(&other.block[other.at..]).key.cmp(record(&self.block[self.at..]).key);
        other.prefix.cmp(&self.prefix).then_with(by_key)
    }
}

impl PartialOrd for Run {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Run {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Run {}

fn unusable(error: io::Error) -> Trouble {
    Trouble::failed(format!("The sort could not use its temporary file: {error}."))
}

fn too_large(error: OverBudget) -> Trouble {
    Trouble::failed(format!("The sort is too large: {error}."))
}
