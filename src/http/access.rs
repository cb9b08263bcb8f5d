//! The routes for one document's access and template.

use axum::body::Body;
use axum::http::HeaderMap;
use axum::http::header::{ETAG, IF_MATCH};
use axum::response::{IntoResponse, Response};
use serde_json::Value;

use super::exchange::{Exchange, Id};
use super::problem::{Answer, json, no_content, with_warnings};
use crate::Batch;
use crate::access::{Access, Template};
use crate::error::Result;
use crate::service::version_of;

/// Something of a document's that can be read, and written with `If-Match`.
struct Resource {
    read: fn(&Access) -> Option<Value>,
    write: fn(&mut Batch<'_, '_>, &str, &Value) -> Result<Value>,
}

pub(super) async fn access(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.answer(move |gate, caller| versioned(gate.access(caller, &id)?, Vec::new())).await
}

pub(super) async fn put_access(exchange: Exchange, Id(id): Id, headers: HeaderMap, body: Body) -> Answer {
    let resource =
        Resource { read: |access| Some(access.to_json()), write: |batch, id, access| batch.set_access(id, access) };
    change(exchange, id, &headers, body, resource).await
}

pub(super) async fn patch_access(exchange: Exchange, Id(id): Id, headers: HeaderMap, body: Body) -> Answer {
    let resource =
        Resource { read: |access| Some(access.to_json()), write: |batch, id, patch| batch.patch_access(id, patch) };
    change(exchange, id, &headers, body, resource).await
}

pub(super) async fn template(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.answer(move |gate, caller| versioned(gate.template(caller, &id)?, Vec::new())).await
}

pub(super) async fn put_template(exchange: Exchange, Id(id): Id, headers: HeaderMap, body: Body) -> Answer {
    let read = |access: &Access| access.template.as_ref().map(Template::to_json);
    change(
        exchange,
        id,
        &headers,
        body,
        Resource { read, write: |batch, id, template| batch.set_template(id, template) },
    )
    .await
}

pub(super) async fn delete_template(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange
        .answer(move |gate, caller| gate.write(caller, |batch| batch.delete_template(&id)).map(|_| no_content()))
        .await
}

async fn change(mut exchange: Exchange, id: String, headers: &HeaderMap, body: Body, resource: Resource) -> Answer {
    let given = exchange.object(body).await?;
    let lines = headers.get_all(IF_MATCH).iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
    let tags: Vec<String> =
        lines.flat_map(|line| Vec::from_iter(line.split(',').map(|tag| tag.trim().to_owned()))).collect();
    exchange
        .answer(move |gate, caller| {
            let mut stored = Value::Null;
            let written = gate.write(caller, |batch| {
                if !tags.is_empty() {
                    batch.expect(&id, resource.read, |version| {
                        tags.iter().any(|tag| tag == "*" || tag.trim_matches('"') == version)
                    })?;
                }
                stored = (resource.write)(batch, &id, &given)?;
                Ok(())
            })?;
            versioned(stored, written.warnings)
        })
        .await
}

fn versioned(shown: Value, warnings: Vec<String>) -> Result<Response> {
    let version = format!("\"{}\"", version_of(&shown));
    Ok(([(ETAG, version)], json(&with_warnings(shown, warnings))?).into_response())
}
