//! The web page, which is built into the binary, and the description of the routes.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{ConnectInfo, State};
use axum::http::HeaderMap;
use axum::http::header::{CONTENT_TYPE, HOST};
use axum::response::IntoResponse;
use serde_json::json;

use super::exchange::Id;
use super::problem::{Answer, json};
use super::{Server, address};
use crate::error::ErrorCode;
use crate::json::without_nulls;

/// For every answer, so that none can run as a page of ours. No string can become markup or script.
pub(super) const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

macro_rules! from_web {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../web/", $name)))),*] };
}

const FILES: &[(&str, &str)] = from_web![
    "access-editing.js",
    "access-panel.js",
    "address.js",
    "api.js",
    "base.css",
    "calendar.js",
    "compare.js",
    "dom.js",
    "forms.js",
    "header.js",
    "icon.svg",
    "inheritance.js",
    "main.js",
    "record.js",
    "requests.js",
    "search-box.js",
    "search.js",
    "sign-in.js",
    "templates.js",
    "views.css",
    "words.js",
];

pub(super) async fn index() -> impl IntoResponse {
    ([(CONTENT_TYPE, "text/html; charset=utf-8")], include_str!("../../web/index.html"))
}

pub(super) async fn file(Id(name): Id) -> Answer {
    let found = FILES.iter().find(|(each, _)| *each == name);
    let (_, content) = found.ok_or_else(|| ErrorCode::NotFound.because("the page has no such file"))?;
    let kind = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "image/svg+xml",
    };
    Ok(([(CONTENT_TYPE, kind)], *content).into_response())
}

pub(super) async fn description() -> impl IntoResponse {
    ([(CONTENT_TYPE, "application/json")], include_str!("../../schema/openapi.json"))
}

/// It is made from the configuration alone.
pub(super) async fn settings(
    State(server): State<Arc<Server>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    headers: HeaderMap,
) -> Answer {
    let rules = server.gate.engine.rules();
    Ok(json(&without_nulls([
        ("name", json!(rules.page.name)),
        ("facets", json!(rules.page.facets)),
        ("visibilities", rules.policy.visibilities().map(|(name, _)| name).collect()),
        ("timezone", json!(rules.policy.calendar.zone.name())),
        ("embargo_includes_last_day", json!(rules.policy.calendar.embargo_includes_last_day)),
        ("demo", json!(server.demo.as_ref().filter(|_| is_at_this_machine(peer.ip(), &headers)))),
    ]))?)
}

/// Not through a proxy that says so, nor from another site's page, nor by a name that its owner has pointed at loopback.
fn is_at_this_machine(peer: IpAddr, headers: &HeaderMap) -> bool {
    let host = headers.get(HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
    let names_loopback =
        host.split(':').next() == Some("localhost") || address::parse(host).is_some_and(|host| host.is_loopback());
    let comes_from_elsewhere =
        ["origin", "forwarded", "x-forwarded-for", "x-real-ip", "via"].iter().any(|name| headers.contains_key(*name));
    peer.to_canonical().is_loopback() && names_loopback && !comes_from_elsewhere
}
