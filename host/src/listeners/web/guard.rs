//! What every request of the terminal page must pass, and the headers that every answer gets.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::{Site, Visit};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
                      require-trusted-types-for 'script'; trusted-types 'none'";

/// Who has made a request, behind any trusted proxies.
#[derive(Clone, Copy)]
pub struct Client(pub SocketAddr);

pub async fn check(
    State(site): State<Arc<Site>>,
    Extension(visit): Extension<Visit>,
    mut request: Request,
    next: Next,
) -> Response {
    let [host, origin] = [header::HOST, header::ORIGIN]
        .map(|name| Some(request.headers().get(name)?.to_str().unwrap_or_default().to_ascii_lowercase()));
    let host = host.unwrap_or_default();
    // Any other name may be one that a hostile page has pointed at this address.
    if !host.parse().is_ok_and(|host| is_own(&site, &host)) {
        return (StatusCode::FORBIDDEN, "This host is not known by that name. Its operator can add it to web_names.\n")
            .into_response();
    }
    if let Some(origin) = origin {
        let origin = origin.strip_prefix("https://").or_else(|| origin.strip_prefix("http://"));
        if !origin.is_some_and(|origin| origin == host || site.names.iter().any(|name| name == origin)) {
            return (StatusCode::FORBIDDEN, "Only this host's own page may use it.\n").into_response();
        }
    }
    let client = client(&site, visit.peer, request.headers());
    if let Err(refusal) = site.door.check(client.ip()) {
        return (StatusCode::FORBIDDEN, format!("{refusal}\n")).into_response();
    }
    request.extensions_mut().insert(Client(client));
    next.run(request).await
}

fn is_own(site: &Site, host: &Authority) -> bool {
    let is_listed = |name: &String| name.parse().is_ok_and(|name: Authority| name.host() == host.host());
    host.host() == "localhost" || address(host.host()).is_some() || site.names.iter().any(is_listed)
}

fn address(text: &str) -> Option<IpAddr> {
    let with_port = || text.parse().ok().map(|address: SocketAddr| address.ip());
    text.trim_matches(['[', ']']).parse().ok().or_else(with_port).map(|address| address.to_canonical())
}

/// Each proxy adds to the end of the header, so it is believed from the end, as far as trusted proxies wrote it.
fn client(site: &Site, mut peer: SocketAddr, headers: &HeaderMap) -> SocketAddr {
    let hops =
        headers.get_all("x-forwarded-for").iter().rev().flat_map(|line| line.to_str().unwrap_or("?").rsplit(','));
    for hop in hops {
        match address(hop.trim()) {
            Some(address) if site.door.proxies.has(peer.ip()) => peer = SocketAddr::new(address, 0),
            _ => break,
        }
    }
    peer
}

pub async fn add_headers(mut response: Response) -> Response {
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
