//! Letting the listed sites' pages read answers. A browser's cookies never count for them.

use axum::extract::Request;
use axum::http::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_ALLOW_ORIGIN,
    ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE, ACCESS_CONTROL_REQUEST_METHOD, ORIGIN, VARY,
};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};

/// The request's origin, if it is listed.
pub(super) fn allowed(request: &Request, listed: &[String]) -> Option<HeaderValue> {
    request.headers().get(ORIGIN).filter(|origin| listed.iter().any(|each| *origin == each)).cloned()
}

/// The answer, if this is a browser asking what it may send. A page has no business with a key that speaks for others.
pub(super) fn preflight(request: &Request) -> Option<Response> {
    let allowed = [
        (ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PUT, PATCH, DELETE"),
        (ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type, if-match, x-request-id, x-stackgate-link"),
        (ACCESS_CONTROL_MAX_AGE, "600"),
    ];
    let is_asking =
        request.method() == Method::OPTIONS && request.headers().contains_key(ACCESS_CONTROL_REQUEST_METHOD);
    is_asking.then(|| (StatusCode::NO_CONTENT, allowed).into_response())
}

pub(super) fn allow(origin: HeaderValue, answer: &mut HeaderMap) {
    answer.insert(ACCESS_CONTROL_ALLOW_ORIGIN, origin);
    answer.insert(ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("etag, retry-after, x-request-id"));
    answer.insert(VARY, HeaderValue::from_static("origin"));
}
