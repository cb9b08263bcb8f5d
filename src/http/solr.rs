//! The routes under `/solr`, and Solr's shape for errors.

use axum::body::Body;
use axum::http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri};
use axum::response::Response;
use serde_json::json;

use super::Parameters;
use super::exchange::Exchange;
use super::parameters::{decoded, refuse};
use super::problem::{Answer, Told, json};
use crate::error::ErrorCode;
use crate::solr::{self, Params, Request};

pub(super) const PREFIX: &str = "/solr/";
const FORM: &str = "application/x-www-form-urlencoded";

/// The core and the handler that a path names.
fn parts(path: &str) -> Option<(&str, &str)> {
    path.strip_prefix(PREFIX)?
        .trim_matches('/')
        .split_once('/')
        .map(|(core, handler)| (core, handler.trim_matches('/')))
}

/// Solr's clients search with POST, and commit with GET.
pub(super) fn is_write(path: &str) -> Option<bool> {
    parts(path).map(|(_, handler)| Request::is_update(handler))
}

pub(super) async fn handle(mut exchange: Exchange, uri: Uri, method: Method, headers: HeaderMap, body: Body) -> Answer {
    let (core, handler) =
        parts(uri.path()).ok_or_else(|| ErrorCode::NotFound.because("expected `/solr/CORE/HANDLER`"))?;
    if ![Method::GET, Method::HEAD, Method::POST].contains(&method) {
        return Err(ErrorCode::MethodNotAllowed.because("expected GET or POST").into());
    }
    let content_type =
        headers.get(CONTENT_TYPE).and_then(|line| line.to_str().ok()).unwrap_or_default().to_ascii_lowercase();
    let is_update = Request::is_update(handler);
    let mut body = if is_update { exchange.records(body).await? } else { exchange.small_body(body).await? };
    let mut given = std::mem::take(&mut exchange.parameters).into_pairs();
    // curl calls any body a form.
    if content_type.starts_with(FORM) && !matches!(body.trim_ascii_start().first(), Some(b'{' | b'[' | b'<')) {
        let form =
            String::from_utf8(std::mem::take(&mut body)).map_err(|_| refuse("body", "is not percent-encoded UTF-8"))?;
        given.extend(Parameters::from_query(&form)?.into_pairs());
    }
    let request = Request {
        core: decoded(core.as_bytes(), "the path")?,
        handler: handler.to_owned(),
        params: Params::new(given)?,
        content_type,
        body,
    };
    if !is_update && handler != "admin/ping" {
        exchange.credential.check_searches()?;
    }
    exchange.answer(move |gate, caller| json(&solr::answer(gate, caller, request)?)).await
}

/// Puts a problem in Solr's shape.
pub(super) fn reshape(response: &mut Response, Told { code, detail, .. }: &Told) {
    let status = response.status();
    let body = json!({
        "responseHeader": {"status": status.as_u16(), "QTime": 0},
        "error": {"metadata": ["error-class", code], "msg": detail, "code": status.as_u16()},
    });
    *response.body_mut() = body.to_string().into();
    response.headers_mut().remove(axum::http::header::CONTENT_LENGTH);
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    if status == StatusCode::UNAUTHORIZED {
        // Some clients send the password in their address only when challenged for it.
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Basic realm=\"stackgate\""));
    }
}
