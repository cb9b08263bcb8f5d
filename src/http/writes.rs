//! The routes that write documents, and access in bulk.

use axum::body::Body;
use axum::response::Response;
use serde_json::{Map, Value, json};

use super::exchange::{Exchange, Id};
use super::problem::{Answer, json, no_content, with_warnings};
use crate::document::{place, read_id};
use crate::error::{ErrorCode, Result};
use crate::identity::Caller;
use crate::input::read_records;
use crate::wording::unknown;
use crate::{Batch, Stackgate};

const MOST_REFUSALS: usize = 100_000;

pub(super) async fn put_documents(mut exchange: Exchange, body: Body) -> Answer {
    let keep_access = exchange.parameters.flag("keep_access")?;
    let skip_bad = exchange.parameters.flag("skip_bad")?;
    let records = exchange.records(body).await?;
    let put = move |batch: &mut Batch<'_, '_>, fields: Map<String, Value>| match keep_access {
        true => batch.put_keeping_access(Value::Object(fields)),
        false => batch.put(Value::Object(fields)),
    };
    exchange.answer(move |gate, caller| write_each(gate, caller, &records, skip_bad, "indexed", put)).await
}

pub(super) async fn change_many(mut exchange: Exchange, body: Body) -> Answer {
    let skip_bad = exchange.parameters.flag("skip_bad")?;
    let records = exchange.records(body).await?;
    exchange.answer(move |gate, caller| write_each(gate, caller, &records, skip_bad, "updated", change_one)).await
}

fn change_one(batch: &mut Batch<'_, '_>, change: Map<String, Value>) -> Result<()> {
    const KEYS: [&str; 3] = ["id", "access", "patch"];
    if let Some(key) = change.keys().find(|key| !KEYS.contains(&key.as_str())) {
        return Err(ErrorCode::BadAccess.because(unknown("key", key, KEYS)));
    }
    let id = read_id(&change)?;
    let changed = match (change.get("access"), change.get("patch")) {
        (Some(access), None) => batch.set_access(&id, access),
        (None, Some(patch)) => batch.patch_access(&id, patch),
        (None, None) | (Some(_), Some(_)) => Err(ErrorCode::BadAccess.because("expected either `access` or `patch`")),
    };
    changed.map(drop).map_err(|error| error.at(place(&id)))
}

/// Applies each record of a body in one write. With `skip_bad` a refused record is listed in the
/// answer; without, it undoes them all.
fn write_each(
    gate: &Stackgate,
    caller: &Caller,
    body: &[u8],
    skip_bad: bool,
    counted_as: &str,
    apply: impl Fn(&mut Batch<'_, '_>, Map<String, Value>) -> Result<()>,
) -> Result<Response> {
    let limit = gate.engine.rules().max_request_bytes;
    let mut refused = Vec::new();
    let written = gate.write(caller, |batch| {
        let mut unpacked = 0;
        let records = read_records(body, limit);
        batch.for_each_read_ahead(
            records,
            |read| read.as_ref().ok().map(|record| (&record.fields, record.size)),
            |batch, record| {
                let (line, outcome) = match record {
                    Ok(record) => {
                        unpacked += record.size;
                        (record.line, apply(batch, record.fields))
                    }
                    Err(error) => (error.line, Err(error.without_line())),
                };
                if unpacked > limit || refused.len() > MOST_REFUSALS {
                    let cause =
                        format!("the body unpacks to over {limit} bytes, or holds over {MOST_REFUSALS} bad records");
                    return Err(ErrorCode::TooLarge.because(cause));
                }
                match outcome {
                    Ok(()) => {}
                    Err(error) if skip_bad && error.is_refusal() => {
                        refused.push(json!({"line": line, "code": error.code().as_str(), "detail": error.to_string()}));
                    }
                    Err(error) => return Err(error.at(format!("line {line}"))),
                }
                Ok(())
            },
        )
    })?;
    let counts = [(counted_as, json!(written.count))].into_iter().chain(skip_bad.then(|| ("refused", refused.into())));
    json(&with_warnings(counts.collect(), written.warnings))
}

pub(super) async fn delete(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(move |gate, caller| gate.write(caller, |batch| batch.delete(&id)).map(|_| no_content())).await
}
