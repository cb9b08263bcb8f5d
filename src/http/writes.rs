//! The routes that write documents, and access in bulk.

use axum::body::Body;

use super::bulk::{self, Options};
use super::exchange::{Exchange, Id};
use super::problem::{Answer, json, no_content};
use crate::input::Purpose;

pub(super) async fn put_documents(mut exchange: Exchange, body: Body) -> Answer {
    let options = Options { keep_access: exchange.parameters.flag("keep_access")?, ..Options::default() };
    write_many(exchange, body, Purpose::Documents, options).await
}

pub(super) async fn change_many(mut exchange: Exchange, body: Body) -> Answer {
    let (dry_run, list_changes) = (exchange.parameters.flag("dry_run")?, exchange.parameters.flag("list_changes")?);
    write_many(exchange, body, Purpose::Changes, Options { dry_run, list_changes, ..Options::default() }).await
}

async fn write_many(mut exchange: Exchange, body: Body, purpose: Purpose, mut options: Options) -> Answer {
    let order = |name: &str| serde_json::from_value(name.into()).ok();
    options.skip_bad = exchange.parameters.flag("skip_bad")?;
    options.date_order = exchange.parameters.parsed("date_order", "`day_first` or `month_first`", order)?;
    let records = exchange.records(body).await?;
    exchange.answer(move |gate, caller| json(&bulk::write(gate, caller, &records, purpose, options)?)).await
}

pub(super) async fn delete(exchange: Exchange, Id(id): Id) -> Answer {
    exchange.credential.check_is_identified()?;
    exchange.answer(move |gate, caller| gate.write(caller, |batch| batch.delete(&id)).map(|_| no_content())).await
}
