//! The routes to a tab's print jobs and files.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, put};
use axum::{Extension, Router};
use futures_util::{StreamExt, stream};
use serde_json::json;
use timeshare_accounts::Identity;
use timeshare_session::terminal::{self, Line, Mode, Output, TerminalSetup, User};
use timeshare_session::{Start, Status, Task};
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::guard::Client;
use super::tabs::Tab;
use super::transfer::{Errand, Transfer, may_see};
use super::{News, Site, Visit};
use crate::tree::node::SPOOL;

/// The most print jobs that are listed: the latest.
const MOST_PRINTOUTS: usize = 100;
/// How long an upload may stall.
const PATIENCE: Duration = Duration::from_secs(60);
/// The page's own policy would keep a browser's viewer from a PDF.
const PDF_POLICY: &str = "script-src 'none'; frame-ancestors 'none'";

type Refusal = (StatusCode, String);

pub fn routes() -> Router<Arc<Site>> {
    let list = |site, client, visit, headers| folder(site, client, visit, headers, Path(String::new()));
    Router::new()
        .route("/printouts", get(printouts))
        .route("/files/", get(list))
        .route("/files/{*path}", put(upload).get(folder))
        .route("/get/{link}/{*path}", get(download))
}

fn stranger() -> Refusal {
    (StatusCode::UNAUTHORIZED, "Log on first: this is only for a terminal that is in use.\n".into())
}

fn failure(cause: impl ToString) -> Refusal {
    (StatusCode::UNPROCESSABLE_ENTITY, cause.to_string())
}

fn bearer(site: &Site, visit: &Visit, headers: &HeaderMap) -> Result<(Arc<Tab>, User), Refusal> {
    let token = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "));
    let tab = token.and_then(|token| site.tabs.by_token(token)).ok_or_else(stranger)?;
    let user = tab.line.user().ok_or_else(stranger)?;
    _ = visit.news.send(News::Known);
    Ok((tab, user))
}

async fn printouts(
    State(site): State<Arc<Site>>,
    Extension(visit): Extension<Visit>,
    headers: HeaderMap,
) -> Result<Response, Refusal> {
    let (tab, user) = bearer(&site, &visit, &headers)?;
    let list = async {
        let workspace = site.host.accounts().workspace(&user.identity);
        let (view, owner, mut jobs) = (workspace.view(), workspace.owner().await?, Vec::new());
        for is_finished in [true, false] {
            let mut listing = site.host.spooler().jobs_of(view, &owner, is_finished).await?;
            while let Some(job) = listing.next(view).await? {
                jobs.extend(Some(job).filter(|job| !job.is_open && may_see(&user, job)));
                if jobs.len() > 2 * MOST_PRINTOUTS {
                    jobs.sort_by_key(|job| !job.number);
                    jobs.truncate(MOST_PRINTOUTS);
                }
                tokio::task::consume_budget().await;
            }
        }
        jobs.sort_by_key(|job| !job.number);
        workspace.settled().await.map(|()| jobs)
    };
    let jobs = list.await.map_err(failure)?.into_iter().take(MOST_PRINTOUTS).map(|job| {
        let path = format!("{SPOOL}/{}.pdf", job.number);
        let link = tab.link(&user, &path);
        json!({ "number": job.number, "title": job.title, "pages": job.pages, "state": job.state, "path": path, "link": link })
    });
    Ok(([(header::CONTENT_TYPE, "application/json")], serde_json::Value::from_iter(jobs).to_string()).into_response())
}

/// Starts a session that does an errand with the user's rights. Its output is the answer.
fn start(
    site: &Site,
    user: User,
    client: Client,
    errand: Errand,
) -> (Line, impl Future<Output = Status> + Send + use<>) {
    let (terminal, line) = terminal::open(TerminalSetup::new(Mode::Command, format!("web {}", client.0)));
    // The user has a seat already.
    let mut identity: Identity = user.identity.clone();
    identity.by_logon = false;
    let task = Task::Service(Arc::new(Transfer { user, errand }));
    (line, site.host.start(terminal, Start { identity: Some(identity), task, stop_on_error: false }))
}

/// A failure after the first bytes cuts the answer short, so that it cannot pass for whole.
async fn body(line: Line, ended: impl Future<Output = Status> + Send + 'static) -> Result<Body, Refusal> {
    let first = match line.output().await {
        Some(Output::Error(cause)) => return Err(failure(String::from_utf8_lossy(&cause))),
        Some(Output::Data(first)) => first,
        None if ended.await == Status::Success => return Ok(Body::empty()),
        None => return Err(failure("The transfer was interrupted.\n")),
    };
    let rest = stream::unfold(line, async |line| Some((line.output().await?, line)));
    let rest = rest.filter_map(async |output| if let Output::Data(bytes) = output { Some(Ok(bytes)) } else { None });
    let end = stream::once(async { (ended.await == Status::Success).then(Vec::new).ok_or("the transfer failed") });
    Ok(Body::from_stream(stream::iter([Ok(first)]).chain(rest).chain(end)))
}

async fn folder(
    State(site): State<Arc<Site>>,
    Extension(client): Extension<Client>,
    Extension(visit): Extension<Visit>,
    headers: HeaderMap,
    Path(path): Path<String>,
) -> Result<Response, Refusal> {
    let (tab, user) = bearer(&site, &visit, &headers)?;
    let (line, ended) = start(&site, user, client, Errand::List { path, tab });
    Ok(([(header::CONTENT_TYPE, "application/json")], body(line, ended).await?).into_response())
}

async fn download(
    State(site): State<Arc<Site>>,
    Extension(client): Extension<Client>,
    Extension(visit): Extension<Visit>,
    Path((link, path)): Path<(String, String)>,
) -> Result<Response, Refusal> {
    let user = site.tabs.by_link(&link, &path).ok_or_else(stranger)?;
    _ = visit.news.send(News::Known);
    let headers = match path.starts_with(&format!("{SPOOL}/")) && path.ends_with(".pdf") {
        true => [(header::CONTENT_TYPE, "application/pdf"), (header::CONTENT_SECURITY_POLICY, PDF_POLICY)],
        false => [(header::CONTENT_TYPE, "application/octet-stream"), (header::CONTENT_DISPOSITION, "attachment")],
    };
    let (line, ended) = start(&site, user, client, Errand::Read { path });
    Ok((headers, body(line, ended).await?).into_response())
}

async fn upload(
    State(site): State<Arc<Site>>,
    Extension(client): Extension<Client>,
    Extension(visit): Extension<Visit>,
    Path(path): Path<String>,
    headers: HeaderMap,
    file: Body,
) -> Result<Body, Refusal> {
    let (_, user) = bearer(&site, &visit, &headers)?;
    let ((sender, pieces), mut file) = (mpsc::channel(1), file.into_data_stream());
    let (line, ended) = start(&site, user, client, Errand::Write { path, pieces: pieces.into() });
    // The rest is read even after a refusal, or a browser would show a broken connection in its place.
    while let Some(piece) = timeout(PATIENCE, file.next()).await.map_err(failure)? {
        _ = sender.send(Some(piece.map_err(failure)?)).await;
    }
    _ = sender.send(None).await;
    body(line, ended).await
}
