//! The routes for groups.

use super::exchange::{Exchange, Id};
use super::parameters::refuse;
use super::problem::{Answer, json, no_content, with_warnings};
use crate::service::no_such_group;
use axum::body::Body;
use serde_json::json;

pub(super) async fn list(mut exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    let container = exchange.parameters.one("container")?;
    exchange.answer(move |gate, caller| json(&json!({"groups": gate.groups(caller, container.as_deref())?}))).await
}

pub(super) async fn get(mut exchange: Exchange, Id(name): Id) -> Answer {
    exchange.credential.check_is_identified()?;
    let container = exchange.parameters.one("container")?;
    exchange
        .answer(move |gate, caller| {
            json(gate.groups(caller, container.as_deref())?.get(&name).ok_or_else(|| no_such_group(&name))?)
        })
        .await
}

pub(super) async fn put(mut exchange: Exchange, Id(name): Id, body: Body) -> Answer {
    let mut definition = exchange.object(body).await?;
    if let Some(container) = definition.as_object_mut().and_then(|keys| keys.shift_remove("container")) {
        // An empty list would name no container, and so make the group global.
        let container = container.as_str().ok_or_else(|| refuse("container", "expected a document's id"))?;
        exchange.parameters.add_json(&json!({"container": container}))?;
    }
    let container = exchange.parameters.one("container")?;
    exchange
        .answer(move |gate, caller| {
            let written = gate.write(caller, |batch| batch.set_group(&name, container.as_deref(), &definition))?;
            json(&with_warnings(definition, written.warnings))
        })
        .await
}

pub(super) async fn delete(mut exchange: Exchange, Id(name): Id) -> Answer {
    exchange.credential.check_is_identified()?;
    let container = exchange.parameters.one("container")?;
    exchange
        .answer(move |gate, caller| {
            gate.write(caller, |batch| batch.delete_group(&name, container.as_deref())).map(|_| no_content())
        })
        .await
}
