//! A drive with a reel on it, which one session holds.

use std::iter::repeat;

use timeshare_accounts::store::{Batch, Holder, LockName};
use timeshare_accounts::tables::{DRIVES, Lock, StreamWriter, View, encode};
use timeshare_accounts::{self as accounts, Workspace};

use super::image::{self, Format, Object};
use super::library::{self, Image, Reel, SCRATCH, Taker, Viewed};
use super::{Error, Result};

/// The most that is written before it counts as part of the reel.
const COMMIT_BYTES: u64 = 256 << 10;

/// The host's settings that concern tapes.
#[derive(Debug, Clone, Copy)]
pub struct TapeSettings {
    pub drives: usize,
    /// The most bytes in one account's reels.
    pub quota: u64,
}

impl Default for TapeSettings {
    fn default() -> Self {
        Self { drives: 256, quota: 16 << 30 }
    }
}

/// A reel, and how it stands on a drive.
#[derive(Debug, Clone)]
pub struct Place {
    pub reel: Reel,
    pub offset: u64,
    pub block_size: usize,
}

/// Dropping it frees the drive and the reel.
pub struct Drive {
    pub number: usize,
    place: Place,
    quota: u64,
    holder: Holder,
    image: Option<Image>,
    writer: Option<StreamWriter>,
    reel_lock: Lock,
    _lock: Lock,
}

impl Place {
    fn start_of(reel: Reel) -> Self {
        let block_size = if reel.format == Format::Diskette { 500 } else { 4000 };
        Self { reel, offset: 0, block_size }
    }
}

impl Drive {
    pub const BLOCK_SIZES: std::ops::RangeInclusive<usize> = 1..=0xFFFF;

    /// Takes a free drive, with the reel that is named. Failing that it has the operator's choice, the reel where the
    /// session left it `last`, or the scratch reel.
    pub async fn attach(
        workspace: &Workspace,
        port: u32,
        settings: TapeSettings,
        name: Option<&str>,
        last: Option<&Place>,
    ) -> Result<Self> {
        let (view, holder, owner) = (workspace.view(), workspace.holder(), workspace.owner().await?);
        let mounted = library::mounted(view, &owner).await?;
        let chosen = name.or(mounted.as_ref().or(last.map(|last| &last.reel)).map(|reel| reel.name.as_str()));
        let reel = match library::find(view, &owner, chosen.unwrap_or(SCRATCH)).await {
            Err(Error::NoSuchReel(missing)) if name.is_none() || missing == SCRATCH => {
                match library::add_blank(view, &owner, SCRATCH, settings.quota).await {
                    Ok(()) | Err(Error::ReelExists(_)) => library::find(view, &owner, SCRATCH).await?,
                    Err(error) => return Err(error),
                }
            }
            found => found?,
        };
        let (reel, reel_lock) = hold(view, &reel, holder).await?;
        let is_same =
            |last: &&Place| name.is_none() && (last.reel.stream, last.reel.writes) == (reel.stream, reel.writes);
        let place = last.filter(is_same).cloned().unwrap_or_else(|| Place::start_of(reel.clone()));
        // A refusal may end a detached session, so drives that are in use are asked for only if all are.
        for (number, insists) in [false, true].into_iter().flat_map(|insists| (0..settings.drives).zip(repeat(insists)))
        {
            let key = number.to_string();
            let name = LockName { file: DRIVES, key: key.as_bytes().into() };
            if !insists && view.store.holder(&name).await?.is_some() {
                continue;
            }
            let lock = match Lock::take(&view.store, name, holder).await {
                Err(accounts::Error::InUse) => continue,
                lock => lock?,
            };
            let mut batch = Batch::default();
            batch.put(DRIVES, key, encode(&Taker { holder: holder.0, port }));
            view.apply(batch).await?;
            let (place, quota) = (Place { reel, ..place }, settings.quota);
            return Ok(Self { number, place, quota, holder, image: None, writer: None, reel_lock, _lock: lock });
        }
        Err(Error::NoDrive)
    }

    /// Mounts another of the account's reels, at its beginning. If that fails, the old one stays.
    pub async fn change_reel(&mut self, view: &View, name: &str) -> Result<()> {
        self.stop(view).await?;
        let reel = library::find(view, &self.place.reel.owner, name).await?;
        let (reel, lock) = hold(view, &reel, self.holder).await?;
        (self.place, self.reel_lock, self.image) = (Place::start_of(reel), lock, None);
        Ok(())
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    /// A size that is not among [`Self::BLOCK_SIZES`] is ignored.
    pub fn set_block_size(&mut self, size: usize) {
        if Self::BLOCK_SIZES.contains(&size) {
            self.place.block_size = size;
        }
    }

    /// Goes to 0, or to an offset that [`Self::place`] has given since the last write.
    pub async fn seek(&mut self, view: &View, offset: u64) -> Result<()> {
        self.stop(view).await?;
        self.place.offset = offset;
        Ok(())
    }

    /// Moves over the next object, or the one before.
    pub async fn step(&mut self, view: &View, is_forward: bool) -> Result<Object> {
        self.stop(view).await?;
        let Place { reel, offset, .. } = &mut self.place;
        let image = match &mut self.image {
            Some(image) => image,
            none => none.insert(reel.open(view).await?),
        };
        let source = &mut Viewed(image, view);
        let (object, next) = match is_forward {
            true => reel.format.next(source, *offset).await?,
            false => reel.format.previous(source, *offset).await?,
        };
        *offset = next;
        Ok(object)
    }

    /// Writes a block in the place of all that followed. It lasts once [`Self::commit`] has been called.
    pub async fn write(&mut self, view: &View, block: &[u8]) -> Result<()> {
        self.append(view, &image::record(block)).await?;
        if self.place.offset - self.place.reel.bytes >= COMMIT_BYTES { self.commit(view).await } else { Ok(()) }
    }

    /// Writes two marks, which end the data, and stands between them.
    pub async fn write_mark(&mut self, view: &View) -> Result<()> {
        self.append(view, &image::MARK.repeat(2)).await?;
        self.seek(view, self.place.offset - image::MARK.len() as u64).await
    }

    /// Makes what has been written part of the reel.
    pub async fn commit(&mut self, view: &View) -> Result<()> {
        let Some(writer) = &self.writer else { return Ok(()) };
        let change = |reel: &mut Reel, batch: &mut Batch| {
            writer.stage(batch);
            reel.bytes = writer.length();
            writable(reel)
        };
        let revised = self.place.reel.revise(view, change).await;
        self.place.reel = revised.inspect_err(|_| self.abandon())?;
        Ok(())
    }

    async fn stop(&mut self, view: &View) -> Result<()> {
        self.commit(view).await?;
        self.writer = None;
        Ok(())
    }

    /// Goes back to the end of what has been committed.
    fn abandon(&mut self) {
        (self.writer, self.place.offset) = (None, self.place.reel.bytes);
    }

    async fn append(&mut self, view: &View, bytes: &[u8]) -> Result<()> {
        let Place { reel, offset, .. } = &mut self.place;
        let writer = match &mut self.writer {
            Some(writer) => writer,
            none => {
                // The record is cut first, so that it never claims more than the stream has.
                let end = *offset;
                let cut = |reel: &mut Reel, _: &mut Batch| {
                    (reel.bytes, reel.writes) = (end, reel.writes + 1);
                    writable(reel)
                };
                (*reel, self.image) = (reel.revise(view, cut).await?, None);
                let allotment = library::allotment(view, &reel.owner, self.quota).await?;
                none.insert(StreamWriter::resume(view, allotment, reel.stream, end).await?)
            }
        };
        let written = writer.write(view, bytes).await;
        *offset = writer.length();
        Ok(written.inspect_err(|_| self.abandon())?)
    }
}

/// Locks a reel, and gives it as its last holder left it.
async fn hold(view: &View, reel: &Reel, holder: Holder) -> Result<(Reel, Lock)> {
    let lock = reel.lock(view, holder).await?;
    let now = library::find(view, &reel.owner, &reel.name).await?.value;
    if now.stream == reel.stream { Ok((now, lock)) } else { Err(Error::Changed(now.name)) }
}

fn writable(reel: &Reel) -> Result<()> {
    match reel.format {
        _ if reel.is_protected => Err(Error::Protected(reel.name.clone())),
        Format::Tap => Ok(()),
        _ => Err(Error::NotWritable(reel.name.clone())),
    }
}
