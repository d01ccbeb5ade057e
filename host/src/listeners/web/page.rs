//! The page's own files, which are built into the binary.

use std::sync::Arc;

use axum::Router;
use axum::http::header;
use axum::routing::get;

use super::Site;

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Each path, its type and its text.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("../../../web/index.html")),
    ("/page.css", "text/css; charset=utf-8", include_str!("../../../web/page.css")),
    ("/icon.svg", "image/svg+xml", include_str!("../../../web/icon.svg")),
    ("/page.js", SCRIPT, include_str!("../../../web/page.js")),
    ("/dom.js", SCRIPT, include_str!("../../../web/dom.js")),
    ("/drawer.js", SCRIPT, include_str!("../../../web/drawer.js")),
    ("/keyboard.js", SCRIPT, include_str!("../../../web/keyboard.js")),
    ("/line.js", SCRIPT, include_str!("../../../web/line.js")),
    ("/screen.js", SCRIPT, include_str!("../../../web/screen.js")),
];

pub fn routes() -> Router<Arc<Site>> {
    FILES.iter().fold(Router::new(), |routes, &(path, kind, text)| {
        routes.route(path, get(move || async move { ([(header::CONTENT_TYPE, kind)], text) }))
    })
}
