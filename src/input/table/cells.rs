//! What one cell of a table gives its record.

use super::dates;
use super::terms::{self, Terms};
use crate::access::{AgentKind, DatedField, DatedPart, READING_ROLES};
use crate::config::Rules;
use crate::fields::{Field, FieldKind, FieldUse, ID_FIELD, value};
use crate::wording::quoted;
use chrono_tz::Tz;
use serde_json::{Map, Value};

pub(super) fn read(
    rules: &Rules,
    field: &Field,
    cell: &str,
    fields: &mut Map<String, Value>,
    terms: &mut Terms,
) -> Result<(), String> {
    let policy = &rules.policy;
    let cell = match policy.names.meaning(&field.name).and(policy.names.visibility(cell)) {
        // In the repository's own column its own names come first: its `restricted` need not be ours.
        Some(_) if field.name != crate::access::VISIBILITY_FIELD => policy.names.visibility(cell).unwrap_or(cell),
        _ => cell,
    };
    let values = match &field.used_as {
        FieldUse::Visibility => return terms.label(cell, policy),
        FieldUse::Dated(DatedField(kind, DatedPart::Date)) => {
            let until = (!terms::clears(cell)).then(|| dates::read(cell, rules.date_order, policy.calendar.zone));
            return terms.date(*kind, until.transpose()?);
        }
        FieldUse::Dated(dated) if !dated.is_history() => return terms.period_label(*dated, cell, policy),
        FieldUse::Holders(_) if cell.eq_ignore_ascii_case("n/a") => {
            return Err("`n/a` could mean nobody or no change; write `none`, or leave it blank".to_owned());
        }
        _ if field.name == "score" && cell.parse::<f64>().is_err() => {
            return Err("this is Solr's name for relevance, which is not stored; rename it".to_owned());
        }
        FieldUse::Holders(flat) => {
            let reads =
                flat.kind == AgentKind::Group && !flat.is_inheritable && READING_ROLES.contains(&flat.role.as_str());
            let listed = names(cell).filter(|_| !terms::clears(cell));
            listed
                .filter(|name| !(reads && terms.takes_audience(policy.names.of_agent(flat.kind, name))))
                .map(Value::from)
                .collect()
        }
        _ if field.name == ID_FIELD && is_rounded(cell) => {
            return Err(format!("a spreadsheet has rounded the id to {}; format the column as text", quoted(cell)));
        }
        _ if field.multiple => {
            let parts = cell.split('|').map(str::trim).filter(|part| !["", "~"].contains(part));
            parts.take(rules.limits.values.most + 1).map(|part| typed(rules, field, part)).collect::<Result<_, _>>()?
        }
        _ => vec![typed(rules, field, cell)?],
    };
    rules.limits.values.check(values.len(), "a cell can hold at most", "values")?;
    let is_list = field.is_access() || (field.multiple && field.kind != FieldKind::Untyped);
    let given = fields.entry(&field.name).or_insert(if is_list { Value::Array(Vec::new()) } else { Value::Null });
    values.into_iter().for_each(|value| crate::input::xml::append(given, value));
    Ok(())
}

/// Only a field's type makes a cell anything but text, so leading zeros stay.
fn typed(rules: &Rules, field: &Field, text: &str) -> Result<Value, String> {
    let typed = match field.kind {
        FieldKind::Integer | FieldKind::Float => text.parse().ok().map(Value::Number),
        FieldKind::Boolean => match text.to_lowercase().as_str() {
            "yes" | "y" => Some(true.into()),
            "no" | "n" => Some(false.into()),
            other => value::boolean(other).map(Value::from),
        },
        FieldKind::Date if value::span(field.kind, text).is_err() => {
            Some(dates::read(text, rules.date_order, Tz::UTC)?.to_string().into())
        }
        _ => None,
    };
    Ok(typed.unwrap_or_else(|| text.into()))
}

/// A comma parts names only where nothing else does, and never in a directory's `cn=staff,ou=groups`.
fn names(cell: &str) -> impl Iterator<Item = &str> {
    const MARKS: [char; 3] = ['|', ';', '\n'];
    let parts_at_commas = !cell.contains(MARKS) && !cell.contains('=');
    let names = cell.split(move |each| MARKS.contains(&each) || (parts_at_commas && each == ','));
    names.map(str::trim).filter(|name| !name.is_empty())
}

/// As in `1.23457E+11`.
fn is_rounded(id: &str) -> bool {
    id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok()
}
