//! The web listener: a health check and Prometheus metrics.

mod metrics;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use timeshare_session::Host;
use tokio::net::TcpStream;

use super::{Place, Service};

/// How long a connection may take, for its one request.
const DEADLINE: Duration = Duration::from_secs(20);
const MAX_REQUEST_BYTES: usize = 16 << 10;
const METRICS_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub struct Web(Router);

impl Web {
    pub fn new(host: Arc<Host>) -> Self {
        let routes = Router::new().route("/health", get(health)).route("/healthz", get(health));
        let unknown = async || (StatusCode::NOT_FOUND, "This host serves /health and /metrics.\n");
        Self(routes.route("/metrics", get(metrics)).fallback(unknown).with_state(host))
    }
}

impl Service for Web {
    const NAME: &str = "web";

    const TAKES_PROXY_HEADER: bool = false;

    async fn serve(&self, stream: TcpStream, _peer: SocketAddr, _place: &Place) -> anyhow::Result<()> {
        let (stream, routes) = (TokioIo::new(stream), TowerToHyperService::new(self.0.clone()));
        let served =
            http1::Builder::new().keep_alive(false).max_buf_size(MAX_REQUEST_BYTES).serve_connection(stream, routes);
        Ok(tokio::time::timeout(DEADLINE, served).await.context("the request took too long")??)
    }
}

/// Anyone may ask, so the cause of a failure, which can name a path, is left to the log.
async fn health(State(host): State<Arc<Host>>) -> (StatusCode, &'static str) {
    match host.accounts().view().check_writable().await {
        Ok(()) => (StatusCode::OK, "ok\n"),
        Err(_) => (StatusCode::SERVICE_UNAVAILABLE, "the store takes no writes\n"),
    }
}

async fn metrics(State(host): State<Arc<Host>>) -> Response {
    match metrics::text(&host).await {
        Ok(text) => ([(header::CONTENT_TYPE, METRICS_TYPE)], text).into_response(),
        Err(error) => {
            tracing::warn!("cannot gather the metrics: {error:#}");
            (StatusCode::INTERNAL_SERVER_ERROR, "the metrics cannot be gathered\n").into_response()
        }
    }
}
