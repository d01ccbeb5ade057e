//! Select lists: the active one, and those that stream a file's ids.

use std::collections::HashSet;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use timeshare_accounts as accounts;
use timeshare_interp::Lease;
use timeshare_interp::value::Variant;

use super::{Done, Files, ItemFile, List, Tried};
use crate::Session;

/// How many of a file's ids a list has in hand.
const CHUNK: usize = 1000;
/// What remembering an id costs beyond its bytes.
const ID_OVERHEAD: usize = 64;
const ATTRIBUTE_MARK: u8 = 254;

#[derive(Default)]
pub(super) struct Lists {
    active: Option<List>,
    /// A program has selected or read the active list.
    is_claimed: bool,
    /// How many programs were running when it was made.
    made_at: usize,
    /// Counts the lists that have been made active.
    serial: u64,
    streams: Mutex<Vec<Weak<Stream>>>,
}

/// A program's active list, during an EXECUTE.
pub(in crate::tcl) struct Withheld {
    list: Option<List>,
    is_claimed: bool,
    serial: u64,
}

/// The rest of a file that has been selected.
#[derive(Debug)]
struct Stream {
    file: ItemFile,
    progress: Mutex<Progress>,
}

#[derive(Debug)]
struct Progress {
    /// The last id that has been fetched.
    reached: Vec<u8>,
    /// Later ids that this session has added. They are passed over, or a loop that adds items might never end.
    added: HashSet<Vec<u8>>,
    lease: Lease,
}

impl Lists {
    /// Notes an item that is new to a file whose ids are being read.
    pub async fn before_write(&self, session: &Session, file: &accounts::ItemFile, id: &[u8]) -> Tried {
        let is_behind = |stream: &Arc<Stream>| {
            stream.file.0.stored.get().is_some_and(|stored| stored.identity() == file.identity())
                && *stream.progress.lock().reached < *id
        };
        let behind: Vec<_> = self.streams.lock().iter().filter_map(Weak::upgrade).filter(is_behind).collect();
        if !behind.is_empty() && session.workspace().read_item(file, id).await?.is_none() {
            for stream in behind {
                let mut progress = stream.progress.lock();
                progress.lease.grow(id.len() + ID_OVERHEAD)?;
                progress.added.insert(id.to_vec());
            }
        }
        Ok(())
    }
}

impl Files {
    /// Makes a list the active one, or leaves none.
    pub fn set_list(&mut self, list: Option<List>) {
        (self.lists.active, self.lists.is_claimed, self.lists.made_at) = (list, false, self.locks.depth);
        self.lists.serial += 1;
    }

    /// Tells the active list from any later one.
    pub fn list_serial(&self) -> u64 {
        self.lists.serial
    }

    /// What is left of the active list, which is then active no more.
    pub fn take_list(&mut self) -> Option<List> {
        self.lists.active.take().filter(has_more)
    }

    /// Takes the active list away from a command that a program executes. One that `is_offered` stays, unless the
    /// program has begun to use it.
    pub fn withhold_list(&mut self, is_offered: bool) -> Withheld {
        let Lists { is_claimed, serial, .. } = self.lists;
        Withheld { list: self.lists.active.take_if(|_| is_claimed || !is_offered), is_claimed, serial }
    }

    pub fn restore_list(&mut self, Withheld { list, is_claimed, serial }: Withheld) {
        (self.lists.active, self.lists.is_claimed, self.lists.serial) = (list, is_claimed, serial);
    }

    pub fn has_list(&self) -> bool {
        self.lists.active.as_ref().is_some_and(has_more)
    }

    /// The ids of the active list, which is then active no more.
    pub async fn take_ids(&mut self, session: &Session) -> Done<Option<Vec<Vec<u8>>>> {
        let Some(list) = self.take_list() else { return Ok(None) };
        Ok(Some(self.drain(session, list).await?))
    }

    /// A list of a file's ids, which are fetched as they are needed.
    pub async fn select(&self, session: &Session, file: &ItemFile) -> Done<List> {
        Ok(self.first_ids(session, file).await?)
    }

    /// All of a file's ids, in order.
    pub async fn ids(&self, session: &Session, file: &ItemFile) -> Done<Vec<Vec<u8>>> {
        self.drain(session, self.select(session, file).await?).await
    }

    pub async fn next_id(&self, session: &Session, list: &mut List) -> Done<Option<Vec<u8>>> {
        self.top_up(session, list).await?;
        Ok(list.advance(|id, _| id.to_vec()))
    }

    /// The next id, with its value number, which is 0 if it has none.
    pub async fn next_entry(&self, session: &Session, list: &mut List) -> Done<Option<(Vec<u8>, i64)>> {
        self.top_up(session, list).await?;
        Ok(list.advance(|id, number| (id.to_vec(), number)))
    }

    /// What is left of a list, as a program's variable holds it.
    pub async fn list_variant(&self, session: &Session, list: List) -> Done<Variant> {
        let list = List::of(self.list_text(session, list).await?);
        Ok(Variant::charged(list, 0, session.budget()).map_err(super::Failure::from)?)
    }

    /// What is left of a list. Each entry ends with an attribute mark.
    pub async fn list_text(&self, session: &Session, mut list: List) -> Done<Variant> {
        let (mut text, budget) = (Variant::EMPTY, session.budget());
        let entry = |id: &[u8], number: i64| match number {
            0 => [id, &[ATTRIBUTE_MARK]].concat(),
            _ => [id, b"\xfd", number.to_string().as_bytes(), &[ATTRIBUTE_MARK]].concat(),
        };
        while let Some(entry) = self.top_up(session, &mut list).await.map(|()| list.advance(entry))? {
            text.append(&entry, budget).map_err(super::Failure::from)?;
        }
        Ok(text)
    }

    async fn drain(&self, session: &Session, mut list: List) -> Done<Vec<Vec<u8>>> {
        let (mut ids, mut lease) = (Vec::new(), session.budget().lease());
        while let Some(id) = self.next_id(session, &mut list).await? {
            lease.grow(id.len() + ID_OVERHEAD).map_err(super::Failure::from)?;
            ids.push(id);
        }
        Ok(ids)
    }

    /// Whether the active list is still whole, and so takes the place of a program's own.
    pub(super) fn claim_list(&mut self, even_if_executed: bool, drops: bool) -> bool {
        let counts = even_if_executed || self.lists.made_at < self.locks.depth;
        let is_whole = counts && self.has_list() && !std::mem::replace(&mut self.lists.is_claimed, true);
        if drops && !is_whole {
            self.lists.active = None;
        }
        is_whole
    }

    pub(super) async fn next_active(&mut self, session: &Session) -> Tried<Option<(Variant, i64)>> {
        let Some(mut list) = self.lists.active.clone() else { return Ok(None) };
        self.top_up(session, &mut list).await?;
        let entry =
            list.advance(|id, number| Variant::text(id, session.budget()).map(|id| (id, number))).transpose()?;
        (self.lists.active, self.lists.is_claimed) = (Some(list), true);
        Ok(entry)
    }

    pub(super) async fn first_ids(&self, session: &Session, file: &ItemFile) -> Tried<List> {
        if file.0.has_stock {
            return self.ids_with_stock(session, file).await;
        }
        let progress = Progress { reached: Vec::new(), added: HashSet::new(), lease: session.budget().lease() };
        let stream = Arc::new(Stream { file: file.clone(), progress: Mutex::new(progress) });
        let list = fetch(session, &stream, None).await?;
        let mut streams = self.lists.streams.lock();
        streams.retain(|stream| stream.strong_count() > 0);
        streams.push(Arc::downgrade(&stream));
        Ok(list)
    }

    /// Fetches more ids if the list has none in hand.
    pub(super) async fn top_up(&self, session: &Session, list: &mut List) -> Tried {
        if let Some(stream) = list.source().filter(|_| list.is_spent()).and_then(Variant::as_object::<Arc<Stream>>) {
            *list = fetch(session, stream, Some(list.last_id())).await?;
        }
        Ok(())
    }

    /// These files are small, so their lists are made whole.
    async fn ids_with_stock(&self, session: &Session, file: &ItemFile) -> Tried<List> {
        let mut ids = self.stock_ids(file);
        if let Some(stored) = file.stored(session).await? {
            ids.extend(session.workspace().item_ids(stored, None, usize::MAX).await?);
        }
        ids.sort();
        ids.dedup();
        let mut text = Variant::EMPTY;
        for id in ids {
            session.checkpoint().await?;
            if self.item(session, file, &id).await?.is_some() {
                text.append(&[&id[..], &[ATTRIBUTE_MARK]].concat(), session.budget())?;
            }
        }
        Ok(List::part(text, None))
    }
}

fn has_more(list: &List) -> bool {
    !list.is_spent() || list.source().is_some()
}

/// The next part of a file's ids. It is empty only at the end.
async fn fetch(session: &Session, stream: &Arc<Stream>, mut after: Option<Vec<u8>>) -> Tried<List> {
    let Some(stored) = stream.file.stored(session).await? else { return Ok(List::of(Variant::EMPTY)) };
    loop {
        session.checkpoint().await?;
        let mut ids = session.workspace().item_ids(stored, after.as_deref(), CHUNK).await?;
        let is_last = ids.len() < CHUNK;
        after = ids.last().cloned();
        let mut progress = stream.progress.lock();
        progress.reached = after.clone().unwrap_or_default();
        ids.retain(|id| !progress.added.contains(id));
        if is_last || !ids.is_empty() {
            let text = Variant::from_vec(ids.join(&ATTRIBUTE_MARK), session.budget())?;
            return Ok(List::part(text, (!is_last).then(|| Variant::object(stream.clone()))));
        }
    }
}
