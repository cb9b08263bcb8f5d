//! The routes for service keys.

use axum::body::Body;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde_json::json;

use super::exchange::{Exchange, Id};
use super::parameters::refuse;
use super::problem::{Answer, json, no_content};
use crate::error::Result;
use crate::identity::Scope;
use crate::service::keys::KeyRing;
use crate::wording::unknown;

pub(super) async fn list(exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(|gate, caller| json(&json!({"keys": KeyRing::open(gate.engine.keys(), caller)?.list()?}))).await
}

pub(super) async fn create(mut exchange: Exchange, body: Body) -> Answer {
    exchange.credential.check_is_identified()?;
    if let Some(body) = exchange.json_body(body).await? {
        exchange.parameters.add_json(&body)?;
    }
    let name = exchange.parameters.one("name")?.unwrap_or_default();
    let scopes = exchange.parameters.list("scopes").iter().map(|name| scope(name)).collect::<Result<_>>()?;
    exchange
        .answer(move |gate, caller| {
            let created = KeyRing::open(gate.engine.keys(), caller)?.create(&name, scopes)?;
            Ok((StatusCode::CREATED, json(&created)?).into_response())
        })
        .await
}

pub(super) async fn revoke(exchange: Exchange, Id(name): Id) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange
        .answer(move |gate, caller| KeyRing::open(gate.engine.keys(), caller)?.revoke(&name).map(|()| no_content()))
        .await
}

fn scope(name: &str) -> Result<Scope> {
    const ALL: [Scope; 4] = [Scope::Search, Scope::Index, Scope::Admin, Scope::Metrics];
    ALL.into_iter()
        .find(|scope| scope.as_str() == name)
        .ok_or_else(|| refuse("scopes", unknown("scope", name, ALL.map(Scope::as_str))))
}
