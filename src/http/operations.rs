//! The routes for operators: reindexing, what is about to change, and the indexes' upkeep.

use axum::body::Body;
use serde_json::json;

use super::exchange::{Exchange, Id};
use super::parameters::refuse;
use super::problem::{Answer, json};
use crate::ReindexRequest;
use crate::error::ErrorCode;
use crate::service::check_is_administrator;

pub(crate) const DEFAULT_UPCOMING_DAYS: u32 = 30;

pub(super) async fn reindex(mut exchange: Exchange, body: Body) -> Answer {
    let given = exchange.object(body).await?;
    let parameters = &mut exchange.parameters;
    parameters.add_json(&given)?;
    let (template, dry_run, adopt) =
        (parameters.one("template")?, parameters.flag("dry_run")?, parameters.flag("adopt")?);
    exchange
        .answer(move |gate, caller| {
            let request = ReindexRequest::new(template.ok_or_else(|| refuse("template", "is needed"))?)
                .dry_run(dry_run)
                .adopt(adopt);
            json(&json!({"job": gate.reindex(caller, &request)?}))
        })
        .await
}

pub(super) async fn stale(exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(|gate, caller| json(&json!({"stale": gate.stale_templates(caller)?}))).await
}

pub(super) async fn templates(exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(|gate, caller| json(&json!({"templates": gate.templates(caller)?}))).await
}

pub(super) async fn job(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(move |gate, caller| json(&gate.job(caller, &id)?)).await
}

pub(super) async fn upcoming(mut exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    let days = exchange.parameters.parsed("days", "a whole number, 0 or more", |text| text.parse().ok())?;
    exchange
        .answer(move |gate, caller| {
            json(&json!({"upcoming": gate.upcoming(caller, days.unwrap_or(DEFAULT_UPCOMING_DAYS))?}))
        })
        .await
}

pub(super) async fn rebuild(exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    let server = exchange.server();
    exchange
        .answer(move |gate, caller| {
            check_is_administrator(caller, "rebuilding")?;
            // The administrator who has just edited the file is the one to be told what is wrong with it.
            let config = (server.read_config)().map_err(|error| ErrorCode::BadRequest.because(error.to_string()))?;
            json(&json!({"documents": gate.rebuild(caller, config)?}))
        })
        .await
}

pub(super) async fn verify(exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(|gate, caller| json(&gate.verify(caller)?)).await
}
