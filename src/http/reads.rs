//! The routes that change nothing.

use axum::body::Body;
use axum::http::header::ETAG;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::exchange::{Exchange, Id, json_body};
use super::parameters::refuse;
use super::problem::{Answer, json, no_content};
use super::search_request;
use crate::error::{ErrorCode, Result};
use crate::service::access_version;

pub(super) async fn health() -> Answer {
    Ok(json(&json!({"status": "ok"}))?)
}

pub(super) async fn search(mut exchange: Exchange, body: Body) -> Answer {
    let mut parameters = std::mem::take(&mut exchange.parameters);
    if let Some(body) = json_body(body).await? {
        parameters.add_json(&body)?;
    }
    let request = search_request(parameters)?;
    exchange.read(move |gate, caller| json(&gate.search(caller, &request)?)).await
}

pub(super) async fn suggest(mut exchange: Exchange) -> Answer {
    let text = exchange.parameters.one("q")?.unwrap_or_default();
    exchange.read(move |gate, caller| json(&json!({"suggestions": gate.suggest(caller, &text)?}))).await
}

pub(super) async fn fetch(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.read(move |gate, caller| json(&gate.fetch(caller, &id)?)).await
}

pub(super) async fn permissions(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.read(move |gate, caller| json(&gate.permissions(caller, &id)?)).await
}

pub(super) async fn access(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.answer(move |gate, caller| access_answer(gate.access(caller, &id)?, Vec::new())).await
}

pub(super) fn access_answer(access: Value, warnings: Vec<String>) -> Result<Response> {
    let version = format!("\"{}\"", access_version(&access));
    Ok(([(ETAG, version)], json(&with_warnings(access, warnings))?).into_response())
}

pub(super) fn with_warnings(mut answer: Value, warnings: Vec<String>) -> Value {
    if let Some(keys) = answer.as_object_mut().filter(|_| !warnings.is_empty()) {
        keys.insert("warnings".to_owned(), warnings.into());
    }
    answer
}

pub(super) async fn authorize(mut exchange: Exchange) -> Answer {
    let id = exchange.parameters.one("id")?;
    let permission = exchange.parameters.one("permission")?.unwrap_or_else(|| "read_files".to_owned());
    exchange
        .read(move |gate, caller| {
            match gate.authorize(caller, &id.ok_or_else(|| refuse("id", "is needed"))?, &permission)? {
                true => Ok(no_content()),
                false => {
                    Err(ErrorCode::Forbidden
                        .because(format!("the caller does not hold `{permission}` on such a document")))
                }
            }
        })
        .await
}

pub(super) async fn whoami(exchange: Exchange) -> Answer {
    exchange.answer(|gate, caller| json(&gate.whoami(caller)?)).await
}
