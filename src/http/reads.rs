//! The routes that change nothing.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use serde_json::json;

use super::Server;
use super::admission::Lane;
use super::exchange::off_thread;
use super::exchange::{Exchange, Id};
use super::parameters::refuse;
use super::problem::{Answer, json, no_content};
use super::{address, attribute, search_request};
use crate::error::ErrorCode;
use crate::identity::Caller;

pub(super) async fn health() -> Answer {
    Ok(json(&json!({"status": "ok"}))?)
}

pub(super) async fn readiness(State(server): State<Arc<Server>>) -> Answer {
    let shared = Arc::clone(&server);
    let not_ready = |error: crate::Error| ErrorCode::Unavailable.because(error.to_string());
    off_thread(&server, Lane::Readiness, None, move || shared.gate.check_is_ready().map_err(not_ready)).await?;
    Ok(json(&json!({"status": "ready"}))?)
}

pub(super) async fn search(mut exchange: Exchange, body: Body) -> Answer {
    let mut parameters = std::mem::take(&mut exchange.parameters);
    if let Some(body) = exchange.json_body(body).await? {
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

pub(super) async fn holders(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.answer(move |gate, caller| json(&gate.holders(caller, &id)?)).await
}

pub(super) async fn explain(mut exchange: Exchange, Id(id): Id) -> Answer {
    let parameters = &mut exchange.parameters;
    let mut someone = Caller::user(parameters.one("user")?.unwrap_or_default()).with_groups(parameters.all("group"));
    someone.address = parameters.parsed("ip", "an IP address", address::parse)?;
    for given in parameters.all("attribute") {
        someone.attributes.push(attribute(&given).map_err(|cause| refuse("attribute", cause))?);
    }
    exchange.answer(move |gate, caller| json(&gate.explain(caller, &id, &someone)?)).await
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
