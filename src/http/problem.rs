//! Answers: JSON, and RFC 9457 problem documents.

use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::{Value, json};

use crate::error::{Error, ErrorCode, Result};

const FAILED: &str = "the server failed, and a write may or may not have been stored; its log has the cause";
const UNAVAILABLE: &str = "Solr, a directory or an identity provider gave no complete answer, so nothing was read or \
    written, except that Solr may hold part of a write; try again, and if this lasts, the server's log has the cause";

const CANNOT_WRITE: &str = "the server's disk is full or refuses writes, so this write was not acknowledged; searches go on, \
    and it can be sent again when there is room";

pub(super) struct Problem(pub Error);

/// What a problem document says, for a protocol that says it another way.
#[derive(Clone)]
pub(super) struct Told {
    pub code: &'static str,
    pub detail: String,
    /// For the log alone, since it can name paths, hosts and hidden documents.
    pub cause: Option<String>,
}

pub(super) type Answer = Result<Response, Problem>;

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let (code, status) = self.0.code().name_and_status();
        let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let in_its_place = match self.0.code() {
            ErrorCode::Unavailable => Some(UNAVAILABLE),
            ErrorCode::CannotWrite => Some(CANNOT_WRITE),
            ErrorCode::Overloaded | ErrorCode::TimedOut => None,
            _ => status.is_server_error().then_some(FAILED),
        };
        let detail = in_its_place.map_or_else(|| self.0.to_string(), str::to_owned);
        let body = json!({"type": "about:blank", "title": status.canonical_reason(), "status": status.as_u16(), "code": code, "detail": detail});
        let mut response = (status, [(CONTENT_TYPE, "application/problem+json")], body.to_string()).into_response();
        response.extensions_mut().insert(Told { code, detail, cause: in_its_place.map(|_| self.0.to_string()) });
        let pause = match self.0.code() {
            ErrorCode::Overloaded => Some(1),
            ErrorCode::TooManyFailures => Some(super::failures::WINDOW.as_secs()),
            _ => None,
        };
        response.headers_mut().extend(pause.map(|seconds| (RETRY_AFTER, seconds.into())));
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer realm=\"stackgate\""));
        }
        response
    }
}

pub(super) fn json(body: &impl Serialize) -> Result<Response> {
    let bytes = serde_json::to_vec(body).map_err(|cause| ErrorCode::Internal.because(cause.to_string()))?;
    Ok(([(CONTENT_TYPE, "application/json")], bytes).into_response())
}

pub(super) fn no_content() -> Response {
    StatusCode::NO_CONTENT.into_response()
}

pub(super) fn with_warnings(mut answer: Value, warnings: Vec<String>) -> Value {
    if let Some(keys) = answer.as_object_mut().filter(|_| !warnings.is_empty()) {
        keys.insert("warnings".to_owned(), warnings.into());
    }
    answer
}
