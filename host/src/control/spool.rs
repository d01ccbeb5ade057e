//! What an operator asks of the spooler.
//!
//! A job that is shown crosses the socket in pieces: a line of JSON with the length, then the bytes. Length 0 ends it.

use std::io::Write;

use anyhow::{Context, Result, anyhow};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, to_value};
use timeshare_accounts::tables::View;
use timeshare_accounts::{AccountName, Error};
use timeshare_spool::print::{Action, Job, Listing, Rendition, Spooler, State, Style, plain_text};
use tracing::info;

use super::client::{Reached, check_folder, reach};
use super::printers::{self, PrinterRequest};
use super::socket::Connection;
use super::{Operator, Request};
use crate::settings::Settings;

/// The bytes that are gathered before they are passed on.
const PIECE: usize = 64 << 10;

#[derive(Serialize, Deserialize)]
pub enum SpoolRequest {
    /// Gives [`JobInfo`]s, by number.
    List {
        account: Option<AccountName>,
        unfinished: bool,
    },
    /// Gives the text of one page, or `null` beyond the last.
    Preview {
        id: u64,
        page: u64,
    },
    Show {
        id: u64,
        form: Shown,
    },
    Act {
        id: u64,
        action: Action,
    },
    Printers(PrinterRequest),
}

/// The form in which a job is shown.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Shown {
    Raw,
    Text,
    Pdf,
}

/// A print job, as `spool list --json` prints it. Times are in RFC 3339 form.
#[derive(Serialize, Deserialize)]
pub struct JobInfo {
    pub id: u64,
    pub account: AccountName,
    pub logon: String,
    pub title: String,
    pub state: State,
    pub queue: u8,
    pub copies: u8,
    pub priority: u8,
    pub hold: bool,
    pub incomplete: bool,
    pub bytes: u64,
    pub pages: u64,
    pub page_sent: u64,
    pub pages_printed: u64,
    pub printer: Option<u8>,
    pub note: Option<String>,
    pub opened: String,
    pub finished: Option<String>,
}

impl From<Job> for JobInfo {
    fn from(job: Job) -> Self {
        let time = |seconds| format!("{:.0}", Timestamp::from_second(seconds).unwrap_or_default());
        Self {
            id: job.number,
            account: job.owner.name,
            logon: job.logon,
            title: job.title,
            state: job.state,
            queue: job.assignment.queue,
            copies: job.assignment.copies,
            priority: job.assignment.priority,
            hold: job.assignment.hold,
            incomplete: job.incomplete,
            bytes: job.bytes,
            pages: job.pages,
            page_sent: job.page_sent,
            pages_printed: job.pages_printed,
            printer: job.printer,
            note: job.note,
            opened: time(job.opened),
            finished: job.finished.map(time),
        }
    }
}

impl Operator {
    /// A stopped host's has the usual limits, which matter only to making and expiring jobs.
    pub(super) fn spooler(&self) -> Spooler {
        self.host().map_or_else(|| Spooler::new(Default::default()), |host| host.spooler().clone())
    }

    pub(super) async fn spool(&self, request: SpoolRequest) -> Result<Value> {
        let (spooler, view) = (self.spooler(), self.accounts().view());
        spooler.recover(&view).await?;
        let answer = match request {
            SpoolRequest::List { account, unfinished } => {
                spooler.forget_removed_accounts(&view).await?;
                let mut listing = if unfinished { Listing::unfinished() } else { Listing::all() };
                let mut jobs = Vec::new();
                while let Some(job) = listing.next(&view).await? {
                    if account.as_ref().is_none_or(|account| *account == job.owner.name) {
                        jobs.push(JobInfo::from(job));
                    }
                }
                to_value(jobs)?
            }
            SpoolRequest::Preview { id, page } => {
                let mut pages = spooler.pages(&view, &find(&spooler, &view, id).await?).await?;
                let mut text = pages.next(&view).await?;
                while text.is_some() && pages.page() < page {
                    tokio::task::consume_budget().await;
                    text = pages.next(&view).await?;
                }
                to_value(text.map(|text| String::from_utf8_lossy(&plain_text(&text)).into_owned()))?
            }
            SpoolRequest::Show { .. } => return Err(anyhow!("a print job needs a connection to carry it")),
            SpoolRequest::Act { id, action } => {
                spooler.act(&view, id, action).await?;
                info!(job = id, ?action, "print job changed");
                Value::Null
            }
            SpoolRequest::Printers(request) => printers::perform(&spooler, &view, request).await?,
        };
        view.settled().await?;
        Ok(answer)
    }
}

async fn find(spooler: &Spooler, view: &View, id: u64) -> Result<Job> {
    Ok(spooler.job(view, id).await?.ok_or_else(|| Error::Invalid(format!("there is no print job {id}")))?)
}

/// Where the pieces of a job go.
enum Output<'a> {
    Connection(&'a mut Connection),
    Local(&'a mut (dyn Write + Send)),
}

/// The length of a piece, or why no more will come.
type Heading = Result<usize, String>;

impl Output<'_> {
    async fn put(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Connection(_) if bytes.is_empty() => Ok(()),
            Self::Connection(connection) => connection.send_with(&Heading::Ok(bytes.len()), bytes).await,
            Self::Local(out) => Ok(out.write_all(bytes)?),
        }
    }
}

async fn render(operator: &Operator, id: u64, shown: Shown, mut output: Output<'_>) -> Result<()> {
    let (spooler, view) = (operator.spooler(), operator.accounts().view());
    let job = find(&spooler, &view, id).await?;
    let mut form = spooler.form(&view, job.assignment.queue).await?;
    let style = match shown {
        Shown::Raw => Style::Raw,
        Shown::Text => Style::Text,
        Shown::Pdf => Style::Pdf,
    };
    form.banner &= style == Style::Pdf;
    let (mut rendition, mut pages) = (Rendition::of_job(style, form, &job)?, spooler.pages(&view, &job).await?);
    view.settled().await?;
    while let Some(page) = pages.next(&view).await? {
        tokio::task::consume_budget().await;
        rendition.page(&page)?;
        if rendition.out.len() >= PIECE {
            output.put(&std::mem::take(&mut rendition.out)).await?;
        }
    }
    for piece in rendition.finish(0)? {
        output.put(&piece).await?;
    }
    Ok(())
}

/// Writes a job to `out`, whether the host is running or stopped.
pub async fn show(settings: &Settings, id: u64, form: Shown, out: &mut (dyn Write + Send)) -> Result<()> {
    check_folder(settings)?;
    match reach(settings).await? {
        Reached::Store(accounts) => {
            let shown =
                render(&Operator::of_stopped(accounts.clone(), settings.host_settings()), id, form, Output::Local(out))
                    .await;
            shown.and(accounts.close().await.map_err(Into::into))
        }
        Reached::Host(mut connection) => {
            const LOST: &str = "the connection to the host was lost";
            connection.send(&Request::Spool(SpoolRequest::Show { id, form })).await.context(LOST)?;
            while let length @ 1.. =
                connection.receive::<Heading>().await.context(LOST)?.map_err(|cause| anyhow!(cause))?
            {
                out.write_all(&connection.receive_bytes(length).await.context(LOST)?)?;
            }
            Ok(())
        }
    }
}

/// The host's end of [`show`].
pub(super) async fn serve_show(mut connection: Connection, operator: &Operator, id: u64, form: Shown) -> Result<()> {
    let shown = render(operator, id, form, Output::Connection(&mut connection)).await;
    connection.send(&shown.map(|()| 0).map_err(|error| format!("{error:#}"))).await
}
