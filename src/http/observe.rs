//! What is done around every request: its id, its line in the log, its counts, and the headers of every answer.

use std::net::SocketAddr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use axum::body::HttpBody;
use axum::extract::{ConnectInfo, MatchedPath, Request, State};
use axum::http::header::{CACHE_CONTROL, CONNECTION, CONTENT_SECURITY_POLICY, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::connections::Activity;
use super::problem::{Problem, Told};
use super::{Server, address, cors, credentials, solr};
use crate::identity::random_hex;
use crate::log::{self, Level};

const ID_HEADER: &str = "x-request-id";
const LONGEST_ID: usize = 64;

/// What a request's handler and this module tell each other.
pub(super) struct Observed {
    pub id: String,
    pub activity: Arc<Activity>,
    /// The name of its service key, once that is known.
    pub key: OnceLock<String>,
}

/// A path, a query or a user would say what someone reads, or hold a link's token, so none is logged.
#[derive(Serialize)]
struct Line<'a> {
    request: &'a str,
    method: &'a str,
    route: &'a str,
    status: u16,
    milliseconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<&'a String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<&'a str>,
    /// Only where a credential was not valid.
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<std::net::IpAddr>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
}

pub(super) async fn around(State(server): State<Arc<Server>>, mut request: Request, next: Next) -> Response {
    let (started, rules) = (Instant::now(), server.gate.engine.rules());
    let activity = request.extensions_mut().remove::<Arc<Activity>>().unwrap_or_default();
    activity.is_in_a_request.store(true, Relaxed);
    activity.has_unread_body.store(!request.body().is_end_stream(), Relaxed);
    server.connections.note_progress(&activity);
    let observed = Arc::new(Observed { id: id_of(&request), activity, key: OnceLock::new() });
    request.extensions_mut().insert(Arc::clone(&observed));
    let (method, matched) = (method_name(request.method()), request.extensions().get::<MatchedPath>().cloned());
    let (route, is_solr) =
        (matched.as_ref().map_or("other", MatchedPath::as_str), request.uri().path().starts_with(solr::PREFIX));
    let route = if solr::is_write(request.uri().path()) == Some(true) { "/solr/{core}/update" } else { route };
    let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().filter(|_| credentials::is_offered(&request));
    let offered_from = peer.map(|peer| address::to_blame(peer.ip(), request.headers(), &rules.trusted_proxies));
    let origin = cors::allowed(&request, &rules.server.cors_origins);

    let mut response = match origin.as_ref().and_then(|_| cors::preflight(&request)) {
        Some(answer) => answer,
        None => next.run(request).await,
    };

    let failed_from = offered_from.filter(|_| response.status() == StatusCode::UNAUTHORIZED);
    if let Some(Err(too_many)) =
        failed_from.map(|address| server.failures.note(address, rules.limits.failed_credentials))
    {
        response = Problem(too_many).into_response();
    }
    let (status, told) = (response.status().as_u16(), response.extensions_mut().remove::<Told>());
    if let Some(told) = told.as_ref().filter(|_| is_solr) {
        solr::reshape(&mut response, told);
    }
    let headers = response.headers_mut();
    // An answer is for one caller at one moment. A cache would leak it, or outlast a revocation.
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(super::page::CONTENT_POLICY));
    // The address may hold a share link.
    headers.insert(REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    HeaderValue::from_str(&observed.id).into_iter().for_each(|id| _ = headers.insert(ID_HEADER, id));
    origin.into_iter().for_each(|origin| cors::allow(origin, headers));
    // Otherwise the connection ends unannounced, and the client loses the next request that it sends there.
    if observed.activity.has_unread_body.load(Relaxed) {
        headers.insert(CONNECTION, HeaderValue::from_static("close"));
    }

    let (elapsed, code) = (started.elapsed(), told.as_ref().map(|told| told.code));
    server.metrics.note(route, method, status, code, elapsed);
    let error = told.as_ref().and_then(|told| told.cause.as_deref());
    let milliseconds = elapsed.as_micros() as f64 / 1000.0;
    let line = Line {
        request: &observed.id,
        method,
        route,
        status,
        milliseconds,
        key: observed.key.get(),
        code,
        address: failed_from,
        error,
    };
    log::event(if error.is_some() { Level::Error } else { Level::Info }, line);
    observed.activity.is_being_answered.store(false, Relaxed);
    observed.activity.is_in_a_request.store(false, Relaxed);
    response
}

/// A proxy's own, or else a random one: a running number would tell of other people's requests.
fn id_of(request: &Request) -> String {
    let is_plain = |id: &&str| {
        (1..=LONGEST_ID).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };
    let given = request.headers().get(ID_HEADER).and_then(|id| id.to_str().ok()).filter(is_plain);
    given.map_or_else(|| random_hex::<8>().unwrap_or_default(), str::to_owned)
}

/// A client can make up any number of others.
fn method_name(method: &Method) -> &'static str {
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]
        .into_iter()
        .find(|name| method == name)
        .unwrap_or("other")
}
