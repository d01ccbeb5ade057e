//! The web listener: the terminal page, a health check and Prometheus metrics. Each connection carries one request.

mod display;
mod files;
mod guard;
mod metrics;
mod page;
mod socket;
mod tabs;
mod tls;
mod transfer;

use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use axum::extract::State;
use axum::extract::ws::WebSocket;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Router, middleware};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service as _, service_fn};
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use timeshare_session::Host;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::timeout;

use self::tabs::Tabs;
use self::tls::Tls;
use super::{Door, Place, Service, hang_up_when_dead};
use crate::settings::Settings;

/// How long a connection may take, until it has shown whose it is.
const DEADLINE: Duration = Duration::from_secs(20);
const MAX_REQUEST_BYTES: usize = 16 << 10;
const METRICS_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub struct Web {
    site: Arc<Site>,
    routes: Router,
    tls: Option<Tls>,
}

/// What the handlers share.
struct Site {
    host: Arc<Host>,
    door: Arc<Door>,
    tabs: Tabs,
    names: Vec<String>,
    grace: Duration,
    keepalive: Duration,
}

/// A handler's way to its connection.
#[derive(Clone)]
struct Visit {
    peer: SocketAddr,
    news: mpsc::UnboundedSender<News>,
}

enum News {
    /// The request is from someone who has logged on.
    Known,
    /// The connection has become a terminal's, for this client.
    Socket(Box<WebSocket>, SocketAddr),
}

impl Web {
    pub fn new(host: Arc<Host>, door: Arc<Door>, settings: &Settings) -> Result<Self> {
        let (names, grace, keepalive) = (settings.web_names.0.clone(), settings.web_grace, settings.keepalive.0);
        let site = Arc::new(Site { host, door, tabs: Tabs::default(), names, grace, keepalive });
        let mut routes = Router::new();
        if settings.web_terminal {
            routes = page::routes().route("/terminal", get(socket::open)).merge(files::routes());
            routes = routes.route_layer(middleware::from_fn_with_state(site.clone(), guard::check));
        }
        let routes =
            routes.route("/health", get(health)).route("/healthz", get(health)).route("/metrics", get(metrics));
        let routes = routes.fallback(async || (StatusCode::NOT_FOUND, "This host has no such page.\n"));
        let routes = routes.layer(middleware::map_response(guard::add_headers)).with_state(site.clone());
        Ok(Self { site, routes, tls: Tls::new(settings)? })
    }

    async fn answer<S>(&self, stream: S, peer: SocketAddr, place: &Place) -> Result<()>
    where
        S: AsyncRead + AsyncWrite + Unpin + Send + 'static,
    {
        let (sender, mut news) = mpsc::unbounded_channel();
        let (routes, visit) = (TowerToHyperService::new(self.routes.clone()), Visit { peer, news: sender });
        let service = service_fn(move |mut request: hyper::Request<Incoming>| {
            request.extensions_mut().insert(visit.clone());
            // hyper's own way to close after one request would spoil the answer that opens a WebSocket.
            let answer = routes.call(request);
            async { answer.await.map(close_after) }
        });
        let served =
            http1::Builder::new().max_buf_size(MAX_REQUEST_BYTES).serve_connection(TokioIo::new(stream), service);
        let (mut served, mut is_known) = (Box::pin(served.with_upgrades()), false);
        let mut deadline = pin!(tokio::time::sleep(DEADLINE));
        let mut last = loop {
            tokio::select! {
                result = &mut served => break result.map(|()| None)?,
                () = &mut deadline, if !is_known => bail!("the request took too long"),
                Some(news) = news.recv() => match news {
                    News::Known => (is_known, ()) = (true, place.log_on()),
                    socket => break Some(socket),
                },
            }
        };
        drop(served);
        if last.is_none() {
            last = timeout(DEADLINE, news.recv()).await?;
        }
        match last {
            Some(News::Socket(socket, client)) => socket::serve(&self.site, *socket, peer, client, place).await,
            _ => Ok(()),
        }
    }
}

fn close_after(mut response: Response) -> Response {
    response.headers_mut().entry(header::CONNECTION).or_insert(header::HeaderValue::from_static("close"));
    response
}

impl Service for Web {
    const NAME: &str = "web";

    const TAKES_PROXY_HEADER: bool = false;

    async fn serve(&self, stream: TcpStream, peer: SocketAddr, place: &Place) -> Result<()> {
        hang_up_when_dead(&stream, self.site.keepalive)?;
        match &self.tls {
            Some(tls) => {
                let stream = timeout(DEADLINE, Box::pin(tls.acceptor().accept(stream))).await??;
                Box::pin(self.answer(Box::new(stream), peer, place)).await
            }
            None => Box::pin(self.answer(stream, peer, place)).await,
        }
    }
}

/// Anyone may ask, so the cause of a failure, which can name a path, is left to the log.
async fn health(State(site): State<Arc<Site>>) -> (StatusCode, &'static str) {
    match site.host.accounts().view().check_writable().await {
        Ok(()) => (StatusCode::OK, "ok\n"),
        Err(_) => (StatusCode::SERVICE_UNAVAILABLE, "the store takes no writes\n"),
    }
}

async fn metrics(State(site): State<Arc<Site>>) -> Response {
    match metrics::text(&site.host).await {
        Ok(text) => ([(header::CONTENT_TYPE, METRICS_TYPE)], text).into_response(),
        Err(error) => {
            tracing::warn!("cannot gather the metrics: {error:#}");
            (StatusCode::INTERNAL_SERVER_ERROR, "the metrics cannot be gathered\n").into_response()
        }
    }
}
