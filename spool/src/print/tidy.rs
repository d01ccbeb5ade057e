//! Putting right what a kill has left, and removing what is no longer wanted.

use std::ops::Bound;

use timeshare_accounts::Result;
use timeshare_accounts::store::{Batch, FileId};
use timeshare_accounts::tables::{Lock, Owner, PRINT_INDEX, View, decode};

use super::table::OWNER;
use super::{Job, Listing, Spooler, State, now};

impl Spooler {
    /// Holds each open or printing job whose lock nobody has.
    pub async fn recover(&self, view: &View) -> Result<()> {
        let mut active = Listing::active();
        while let Some(job) = active.next(view).await? {
            let recovered = self.recover_job(view, &job).await;
            if recovered.is_err() && self.job(view, job.number).await?.is_some() {
                return recovered;
            }
        }
        Ok(())
    }

    async fn recover_job(&self, view: &View, job: &Job) -> Result<()> {
        if job.state == State::Printing
            && let Some(_lock) = Lock::try_take(&view.store, job.printer_lock()).await?
        {
            let stop = |job: &mut Job| {
                if job.state == State::Printing {
                    job.stop_short("the host stopped while it was printing");
                }
                Ok(())
            };
            self.update(view, job.number, stop).await?;
        }
        if job.is_open
            && let Some(_lock) = Lock::try_take(&view.store, job.writer_lock()).await?
        {
            let mut pages = self.pages(view, job).await?;
            while pages.next(view).await?.is_some() {}
            let cut_off = |job: &mut Job| {
                if job.is_open {
                    (job.bytes, job.pages) = (pages.offset(), pages.page());
                    job.cut_off("it was cut off before it was closed");
                }
                Ok(())
            };
            self.update(view, job.number, cut_off).await?;
        }
        Ok(())
    }

    /// Removes the finished jobs whose time is up.
    pub async fn expire(&self, view: &View) -> Result<()> {
        // A clock that has been set forward must not make everything old at once.
        let (began, shown) = self.started;
        let latest = now().min(shown.saturating_add_unsigned(began.elapsed().as_secs() + 1));
        let latest = latest.saturating_sub_unsigned(self.settings.keep.as_secs());
        let is_old = |job: &Job| job.finished.is_some_and(|time| time <= latest);
        let mut finished = Listing::finished();
        while let Some(job) = finished.next(view).await?.filter(is_old) {
            self.remove(view, job.number, is_old).await?;
        }
        Ok(())
    }

    /// Removes the jobs of accounts that are gone.
    pub async fn forget_removed_accounts(&self, view: &View) -> Result<()> {
        let mut last = vec![OWNER];
        while let Some((key, value)) = view.scan(PRINT_INDEX, Bound::Excluded(&last), 1).await?.pop()
            && key[0] == OWNER
        {
            let (owner, room): (Owner, FileId) = decode(&value)?;
            if !view.has_owner(&owner).await? {
                let mut jobs = Listing::of(room, &[]);
                while let Some(job) = jobs.next(view).await? {
                    self.remove(view, job.number, |_| true).await?;
                }
                // A job that changed its place meanwhile is found the next time.
                if Listing::of(room, &[]).next(view).await?.is_none() {
                    let mut batch = Batch::default();
                    batch.delete(PRINT_INDEX, &key);
                    view.apply(batch).await?;
                }
            }
            last = key;
        }
        Ok(())
    }
}
