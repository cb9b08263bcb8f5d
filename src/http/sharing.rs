//! The routes for share links and access requests.

use axum::body::Body;
use axum::extract::{FromRequestParts, Path};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::IntoResponse;
use serde_json::{Value, json};

use super::exchange::{Exchange, Id};
use super::parameters::refuse;
use super::problem::{Answer, Problem, json, no_content, with_warnings};
use crate::Batch;
use crate::error::Result;
use crate::service::no_such_request;

/// A document's id, and that of one of its links or requests.
pub(super) struct Ids(String, String);

impl<S: Send + Sync> FromRequestParts<S> for Ids {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let Path((document, part)) = Path::from_request_parts(parts, state)
            .await
            .map_err(|_| refuse("the path", "is not percent-encoded UTF-8"))?;
        Ok(Self(document, part))
    }
}

pub(super) async fn links(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.answer(move |gate, caller| json(&json!({"links": gate.links(caller, &id)?}))).await
}

pub(super) async fn create_link(exchange: Exchange, Id(id): Id, body: Body) -> Answer {
    write(exchange, body, StatusCode::CREATED, move |batch, terms| batch.create_link(&id, terms)).await
}

pub(super) async fn revoke_link(exchange: Exchange, Ids(id, link): Ids) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange
        .answer(move |gate, caller| gate.write(caller, |batch| batch.revoke_link(&id, &link)).map(|_| no_content()))
        .await
}

pub(super) async fn all_requests(exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(|gate, caller| json(&json!({"requests": gate.requests(caller, None)?}))).await
}

pub(super) async fn requests(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(move |gate, caller| json(&json!({"requests": gate.requests(caller, Some(&id))?}))).await
}

pub(super) async fn request(exchange: Exchange, Ids(id, request): Ids) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange
        .answer(move |gate, caller| {
            json(
                gate.requests(caller, Some(&id))?
                    .iter()
                    .find(|each| each["id"] == request)
                    .ok_or_else(no_such_request)?,
            )
        })
        .await
}

pub(super) async fn ask(exchange: Exchange, Id(id): Id, body: Body) -> Answer {
    write(exchange, body, StatusCode::CREATED, move |batch, terms| batch.request_access(&id, terms)).await
}

pub(super) async fn approve(exchange: Exchange, Ids(id, request): Ids, body: Body) -> Answer {
    write(exchange, body, StatusCode::OK, move |batch, terms| batch.approve_request(&id, &request, terms)).await
}

pub(super) async fn decline(exchange: Exchange, Ids(id, request): Ids, body: Body) -> Answer {
    write(exchange, body, StatusCode::OK, move |batch, terms| batch.decline_request(&id, &request, terms)).await
}

pub(super) async fn withdraw(exchange: Exchange, Ids(id, request): Ids) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange
        .answer(move |gate, caller| {
            gate.write(caller, |batch| batch.withdraw_request(&id, &request)).map(|_| no_content())
        })
        .await
}

/// One operation, on terms that an empty body leaves at their defaults.
async fn write(
    mut exchange: Exchange,
    body: Body,
    status: StatusCode,
    operation: impl FnOnce(&mut Batch<'_, '_>, &Value) -> Result<Value> + Send + 'static,
) -> Answer {
    exchange.credential.check_is_identified()?;
    let terms = exchange.json_body(body).await?.unwrap_or_else(|| json!({}));
    exchange
        .answer(move |gate, caller| {
            let mut shown = Value::Null;
            let written = gate.write(caller, |batch| operation(batch, &terms).map(|made| shown = made))?;
            Ok((status, json(&with_warnings(shown, written.warnings))?).into_response())
        })
        .await
}
