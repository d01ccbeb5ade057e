//! The rows that a round needs: read in sets, changed in memory, and written back in sets.

use std::sync::Arc;

use tokio_postgres::Row;
use tokio_postgres::types::ToSql;

use super::fault::Fault;
use super::kept::{MAX_KEPT_BYTES, Place, writes};
use super::queue::{Queue, Step, Take};
use super::writer::Pen;
use super::{HashMap, HashSet};
use crate::Result;
use crate::store::staging::{Ground, Header, Staged, Value};
use crate::store::{Batch, Condition, FileId, Holder, Key, LockName, Operation};

const READ_HEADERS: &str = "SELECT id, owner, bytes FROM files
    WHERE id = ANY ($1::bigint[] || ARRAY(SELECT owner FROM files WHERE id = ANY ($1::bigint[])))";
const READ_RECORDS: &str =
    "SELECT file, key, octet_length(value), CASE WHEN whole OR octet_length(value) <= $4 THEN value END
    FROM unnest($1::bigint[], $2::bytea[], $3::boolean[]) AS wanted (file, key, whole) JOIN records USING (file, key)";
const READ_LOCKS: &str = "SELECT file, key, host, turn
    FROM unnest($1::bigint[], $2::bytea[]) AS wanted (file, key) JOIN locks USING (file, key) ORDER BY turn";
const PUT_HEADERS: &str = "INSERT INTO files SELECT * FROM unnest($1::bigint[], $2::bigint[], $3::bigint[])
    ON CONFLICT (id) DO UPDATE SET bytes = excluded.bytes";
const REMOVE_FILES: &str = "WITH gone AS (DELETE FROM files WHERE id = ANY ($1::bigint[]))
    INSERT INTO removed SELECT unnest($1::bigint[]) ON CONFLICT DO NOTHING";
const PUT_RECORDS: &str = "INSERT INTO records SELECT * FROM unnest($1::bigint[], $2::bytea[], $3::bytea[])
    ON CONFLICT (file, key) DO UPDATE SET value = excluded.value";
const DELETE_RECORDS: &str = "DELETE FROM records USING unnest($1::bigint[], $2::bytea[]) AS gone (file, key)
    WHERE (records.file, records.key) = (gone.file, gone.key)";
const PUT_LOCKS: &str = "INSERT INTO locks SELECT file, key, $1, turn, holder
    FROM unnest($2::bigint[], $3::bytea[], $4::bigint[], $5::bigint[]) AS taken (file, key, turn, holder)
    ON CONFLICT (file, key, host) DO UPDATE SET turn = excluded.turn, holder = excluded.holder";
const DELETE_LOCKS: &str = "DELETE FROM locks USING unnest($2::bigint[], $3::bytea[]) AS freed (file, key)
    WHERE (locks.file, locks.key, host) = (freed.file, freed.key, $1)";

pub const STATEMENTS: [&str; 9] = [
    READ_HEADERS,
    READ_RECORDS,
    READ_LOCKS,
    PUT_HEADERS,
    REMOVE_FILES,
    PUT_RECORDS,
    DELETE_RECORDS,
    PUT_LOCKS,
    DELETE_LOCKS,
];

/// Each is as the round has left it.
#[derive(Default)]
pub struct Facts {
    headers: HashMap<FileId, Option<Header>>,
    records: HashMap<Place, Fact>,
    /// The hosts that want each lock, with their turns, in order.
    queues: HashMap<LockName, Vec<(i64, i64)>>,
    changed_headers: HashSet<FileId>,
    changed_records: HashSet<Place>,
    /// This host's turn and holder, or `None` where it has left.
    changed_locks: HashMap<LockName, Option<(i64, Holder)>>,
}

enum Fact {
    Whole(Value),
    /// A large value that no condition needs.
    Length(usize),
}

/// The keys of the rows that are still to be read.
#[derive(Default)]
struct Wanted {
    files: HashSet<FileId>,
    /// Whether the whole value is needed, however large.
    records: HashMap<Place, bool>,
    locks: HashSet<LockName>,
}

impl Facts {
    /// Whether a batch can be staged without a read.
    pub fn covers(&self, batch: &Batch) -> bool {
        let mut wanted = Wanted::default();
        self.want_for(batch, &mut wanted);
        wanted.files.is_empty() && wanted.records.is_empty()
    }

    fn want_for(&self, batch: &Batch, wanted: &mut Wanted) {
        for Condition { file, key, .. } in &batch.conditions {
            self.want_record((*file, key.as_slice().into()), true, wanted);
        }
        for (place, _) in writes(batch).filter(|((file, _), _)| !file.is_fixed()) {
            self.want_record(place, false, wanted);
        }
        let files = batch.operations.iter().flat_map(|operation| match *operation {
            Operation::Create { file, owner } => [Some(file), owner],
            Operation::Remove { file } | Operation::Set { file, .. } => [Some(file), None],
        });
        let ceilings = batch.ceilings.iter().map(|&(file, _)| file);
        for file in files.flatten().chain(ceilings).chain(batch.empty.iter().copied()) {
            self.want_file(file, wanted);
        }
    }

    fn want_file(&self, file: FileId, wanted: &mut Wanted) {
        if !file.is_fixed() && !self.headers.contains_key(&file) {
            wanted.files.insert(file);
        }
    }

    fn want_record(&self, place: Place, whole: bool, wanted: &mut Wanted) {
        self.want_file(place.0, wanted);
        if self.records.get(&place).is_none_or(|fact| whole && matches!(fact, Fact::Length(_))) {
            *wanted.records.entry(place).or_default() |= whole;
        }
    }

    /// Reads what some requests need and is not yet known. All statements are sent at the first poll.
    pub async fn read(&mut self, pen: &Pen, requests: &Queue) -> Result<(), Fault> {
        let mut wanted = Wanted::default();
        requests.applies.iter().for_each(|apply| self.want_for(&apply.batch, &mut wanted));
        for step in &requests.steps {
            wanted.locks.extend(Some(step.name()).filter(|name| !self.queues.contains_key(name)).cloned());
            if let Step::Take(Take { name, guards: Some(file), .. }) = step {
                self.want_record((*file, name.key.clone()), false, &mut wanted);
            }
        }
        let ids: Vec<_> = wanted.files.iter().map(|file| file.0).collect();
        let (files, keys) = columns(wanted.records.keys().map(|(file, key)| (file, key)));
        let (wholes, small): (Vec<_>, _) = (wanted.records.values().copied().collect(), MAX_KEPT_BYTES as i32);
        let (lock_files, lock_keys) = columns(wanted.locks.iter().map(|name| (&name.file, &name.key)));
        let (for_headers, for_records, for_locks): ([Parameter; _], [Parameter; _], [Parameter; _]) =
            ([&ids], [&files, &keys, &wholes, &small], [&lock_files, &lock_keys]);
        let (headers, records, locks) = tokio::try_join!(
            biased;
            pen.query_for(&ids, READ_HEADERS, &for_headers),
            pen.query_for(&files, READ_RECORDS, &for_records),
            pen.query_for(&lock_files, READ_LOCKS, &for_locks),
        )?;

        for row in headers {
            let owner = row.get::<_, Option<i64>>(1).map(FileId);
            let header = Header { owner, bytes: row.get::<_, i64>(2).cast_unsigned() };
            self.headers.entry(FileId(row.get(0))).or_insert(Some(header));
        }
        wanted.files.into_iter().for_each(|file| _ = self.headers.entry(file).or_default());
        self.records.extend(wanted.records.into_keys().map(|place| (place, Fact::Whole(None))));
        for row in records {
            let fact = match row.get::<_, Option<&[u8]>>(3) {
                Some(value) => Fact::Whole(Some(Arc::from(value))),
                None => Fact::Length(row.get::<_, i32>(2) as usize),
            };
            self.records.insert(place(&row), fact);
        }
        self.queues.extend(wanted.locks.into_iter().map(|name| (name, Vec::new())));
        for row in locks {
            let (file, key) = place(&row);
            self.queues.entry(LockName { file, key }).or_default().push((row.get(2), row.get(3)));
        }
        Ok(())
    }

    /// Writes what has changed. All statements are sent at the first poll.
    pub async fn write(&self, pen: &Pen, host: i64) -> Result<(), Fault> {
        let headers = self.changed_headers.iter().map(|file| (file.0, self.headers[file]));
        let removed: Vec<_> = headers.clone().filter(|(_, header)| header.is_none()).map(|(id, _)| id).collect();
        let header = |(id, header): (_, Option<Header>)| {
            header.map(|Header { owner, bytes }| (id, owner.map(|owner| owner.0), bytes.cast_signed()))
        };
        let (ids, owners, sizes): (Vec<_>, Vec<_>, Vec<_>) = headers.filter_map(header).collect();

        let (mut put, mut deleted) = (<(Vec<_>, Vec<_>, Vec<_>)>::default(), <(Vec<_>, Vec<_>)>::default());
        for place @ (file, key) in self.changed_records.iter().filter(|(file, _)| self.has(*file)) {
            match self.value(place) {
                Some(Some(value)) => put.extend([(file.0, &**key, &**value)]),
                _ => deleted.extend([(file.0, &**key)]),
            }
        }
        let (mut taken, mut freed) = (<(Vec<_>, Vec<_>, Vec<_>, Vec<_>)>::default(), <(Vec<_>, Vec<_>)>::default());
        for (LockName { file, key }, place) in &self.changed_locks {
            match place {
                Some((turn, Holder(holder))) => taken.extend([(file.0, &**key, *turn, holder.cast_signed())]),
                None => freed.extend([(file.0, &**key)]),
            }
        }
        let parameters: [&[Parameter]; _] = [
            &[&ids, &owners, &sizes],
            &[&removed],
            &[&put.0, &put.1, &put.2],
            &[&deleted.0, &deleted.1],
            &[&host, &taken.0, &taken.1, &taken.2, &taken.3],
            &[&host, &freed.0, &freed.1],
        ];
        tokio::try_join!(
            biased;
            pen.query_for(&ids, PUT_HEADERS, parameters[0]),
            pen.query_for(&removed, REMOVE_FILES, parameters[1]),
            pen.query_for(&put.0, PUT_RECORDS, parameters[2]),
            pen.query_for(&deleted.0, DELETE_RECORDS, parameters[3]),
            pen.query_for(&taken.0, PUT_LOCKS, parameters[4]),
            pen.query_for(&freed.0, DELETE_LOCKS, parameters[5]),
        )?;
        Ok(())
    }

    /// Takes in the effect of a batch.
    pub fn absorb(&mut self, staged: &mut Staged) {
        for (file, header) in staged.headers.drain(..) {
            self.headers.insert(file, header);
            self.changed_headers.insert(file);
        }
        for (place, write) in staged.writes.drain(..) {
            self.records.insert(place.clone(), Fact::Whole(write.value));
            self.changed_records.insert(place);
        }
    }

    /// A record that has been read or written, unless it is too large.
    pub fn value(&self, place: &Place) -> Option<&Value> {
        match self.records.get(place)? {
            // The records of a removed file are swept away later.
            _ if !self.has(place.0) => Some(&None),
            Fact::Whole(value) => Some(value),
            Fact::Length(_) => None,
        }
    }

    pub fn values(&self) -> impl Iterator<Item = (&Place, Option<&Value>)> {
        self.records.keys().map(|place| (place, self.value(place)))
    }

    fn has(&self, file: FileId) -> bool {
        file.is_fixed() || matches!(self.headers.get(&file), Some(Some(_)))
    }

    /// The hosts that want a lock. The first has it.
    pub fn hosts(&self, name: &LockName) -> impl Iterator<Item = i64> {
        self.queues.get(name).into_iter().flatten().map(|&(host, _)| host)
    }

    /// Puts a host at the end of a lock's queue, unless it has a place.
    pub fn join(&mut self, name: &LockName, host: i64, holder: Holder) {
        let queue = self.queues.entry(name.clone()).or_default();
        if queue.iter().all(|&(other, _)| other != host) {
            let turn = queue.last().map_or(0, |&(_, turn)| turn + 1);
            queue.push((host, turn));
            self.changed_locks.insert(name.clone(), Some((turn, holder)));
        }
    }

    /// Takes a host out of a lock's queue.
    pub fn leave(&mut self, name: &LockName, host: i64) {
        if self.queues.entry(name.clone()).or_default().extract_if(.., |&mut (other, _)| other == host).count() > 0 {
            self.changed_locks.insert(name.clone(), None);
        }
    }
}

impl Ground for Facts {
    fn holds(&self, condition: &Condition) -> Result<bool> {
        let value = self.value(&(condition.file, condition.key.as_slice().into()));
        Ok(value.is_some_and(|value| value.as_deref() == condition.value.as_deref()))
    }

    fn length(&self, file: FileId, key: &Key) -> Result<Option<usize>> {
        Ok(match &self.records[&(file, key.clone())] {
            Fact::Whole(value) => value.as_ref().map(|value| value.len()),
            Fact::Length(length) => Some(*length),
        })
    }

    fn header(&mut self, file: FileId) -> Result<Option<Header>> {
        Ok(self.headers.get(&file).copied().flatten())
    }
}

pub type Parameter<'a> = &'a (dyn ToSql + Sync);

fn columns<'a>(places: impl Iterator<Item = (&'a FileId, &'a Key)>) -> (Vec<i64>, Vec<&'a [u8]>) {
    places.map(|(file, key)| (file.0, &**key)).unzip()
}

fn place(row: &Row) -> Place {
    (FileId(row.get(0)), row.get::<_, &[u8]>(1).into())
}
