//! A print job as a file, made a page at a time as it is read.

use anyhow::Result;
use timeshare_spool::print::{Job, PageReader, Rendition, Style};

use super::missing;
use super::reading::Tree;

/// How much is kept behind the place of reading, for a client whose requests are a little out of order.
const KEPT: usize = 1 << 20;

pub struct Printout {
    job: Job,
    is_pdf: bool,
    pages: PageReader,
    rendition: Option<Rendition>,
    ending: Box<dyn Iterator<Item = Vec<u8>> + Send>,
    /// The output from `start` on, as far as it has been made.
    window: Vec<u8>,
    start: u64,
}

impl Tree<'_> {
    /// One of the account's own jobs, once it has stopped growing.
    pub async fn job(self, number: u64) -> Result<Job> {
        let (job, owner) = (self.0.host().spooler().job(self.view(), number).await?, self.workspace().owner().await?);
        job.filter(|job| job.owner == owner && !job.is_open).ok_or_else(missing)
    }
}

impl Printout {
    pub async fn open(tree: Tree<'_>, job: Job, is_pdf: bool) -> Result<Self> {
        let (spooler, view) = (tree.0.host().spooler(), tree.view());
        let mut form = spooler.form(view, job.assignment.queue).await?;
        form.banner &= is_pdf;
        let rendition = Some(Rendition::of_job(if is_pdf { Style::Pdf } else { Style::Text }, form, &job)?);
        let (pages, ending) = (spooler.pages(view, &job).await?, Box::new(std::iter::empty()));
        Ok(Self { job, is_pdf, pages, rendition, ending, window: Vec::new(), start: 0 })
    }

    pub async fn read(&mut self, tree: Tree<'_>, offset: u64, count: usize) -> Result<Vec<u8>> {
        if offset < self.start {
            *self = Self::open(tree, self.job.clone(), self.is_pdf).await?;
        }
        while self.made() < offset.saturating_add(count as u64) && self.advance(tree).await? {
            let behind = (offset.min(self.made()) - self.start) as usize;
            if behind > 2 * KEPT {
                self.window.drain(..behind - KEPT);
                self.start += (behind - KEPT) as u64;
            }
        }
        let rest = &self.window[(offset.min(self.made()) - self.start) as usize..];
        Ok(rest[..count.min(rest.len())].into())
    }

    /// Only making all of it tells its length.
    pub async fn length(mut self, tree: Tree<'_>) -> Result<u64> {
        self.read(tree, u64::MAX, 0).await?;
        Ok(self.made())
    }

    fn made(&self) -> u64 {
        self.start + self.window.len() as u64
    }

    /// Makes some more, and gives false at the end.
    async fn advance(&mut self, tree: Tree<'_>) -> Result<bool> {
        tree.pause().await?;
        if let Some(rendition) = &mut self.rendition
            && let Some(page) = self.pages.next(tree.view()).await?
        {
            rendition.page(&page)?;
            self.window.append(&mut rendition.out);
            return Ok(true);
        }
        if let Some(rendition) = self.rendition.take() {
            self.ending = Box::new(rendition.finish(0)?);
        }
        Ok(self.ending.next().map(|piece| self.window.extend(piece)).is_some())
    }
}
