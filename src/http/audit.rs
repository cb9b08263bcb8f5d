//! The routes for the audit trail.

use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde_json::json;

use super::audit_csv::{CSV_HEADER, csv_row};
use super::exchange::{Exchange, Id};
use super::parameters::{Parameters, refuse};
use super::problem::{Answer, json};
use crate::access::Deadline;
use crate::config::Rules;
use crate::error::Result;
use crate::service::AuditQuery;

const DEFAULT_LIMIT: usize = 1000;
const CURSOR_HEADER: &str = "x-next-cursor";
pub(super) async fn all(mut exchange: Exchange) -> Answer {
    exchange.credential.check_is_identified()?;
    let (rules, parameters) = (exchange.rules(), &mut exchange.parameters);
    let is_csv = parameters
        .parsed("format", "`json` or `csv`", |name| ["json", "csv"].contains(&name).then_some(name == "csv"))?;
    let query = audit_query(parameters, &rules)?;
    exchange
        .answer(move |gate, caller| {
            let (entries, next) = gate.audit(caller, &query)?;
            if is_csv != Some(true) {
                return json(&json!({"entries": entries, "next_cursor": next}));
            }
            let rows: String = [CSV_HEADER.to_owned()].into_iter().chain(entries.iter().map(csv_row)).collect();
            Ok(([(CONTENT_TYPE, "text/csv; charset=utf-8")], next.map(|next| [(CURSOR_HEADER, next)]), rows)
                .into_response())
        })
        .await
}

pub(super) async fn of_document(mut exchange: Exchange, Id(id): Id) -> Answer {
    let rules = exchange.rules();
    let limit = limit(&mut exchange.parameters, &rules)?;
    exchange.answer(move |gate, caller| json(&json!({"entries": gate.audit_of_document(caller, &id, limit)?}))).await
}

pub(crate) fn audit_query(parameters: &mut Parameters, rules: &Rules) -> Result<AuditQuery> {
    let time = |text: &str| Deadline::parse(text).ok().map(|time| rules.policy.calendar.instant(time));
    let expected = "a date such as 2027-06-01, or a time with its zone";
    Ok(AuditQuery {
        document: parameters.one("document")?,
        person: parameters.one("person")?,
        since: parameters.parsed("since", expected, time)?,
        until: parameters.parsed("until", expected, time)?,
        after: parameters.parsed("cursor", "an earlier answer's `next_cursor`", |text| text.parse().ok())?.unwrap_or(0),
        limit: limit(parameters, rules)?,
    })
}

fn limit(parameters: &mut Parameters, rules: &Rules) -> Result<usize> {
    let given =
        parameters.parsed("limit", "a whole number, 1 or more", |text| text.parse().ok().filter(|limit| *limit > 0))?;
    rules.limits.rows.check(given.unwrap_or(0), "at most", "entries").map_err(|cause| refuse("limit", cause))?;
    Ok(given.unwrap_or(DEFAULT_LIMIT))
}
