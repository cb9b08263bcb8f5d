//! The values that a field which is worked out for each search could have.

use std::collections::BTreeSet;

use serde_json::json;

use super::listing::{buckets, too_many};
use super::view::View;
use crate::access::{AgentKind, Permission};
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::layout::FieldValues;
use crate::error::Result;
use crate::fields::{Field, FieldUse};

/// Each takes a query.
const MOST_DERIVED: usize = 2_000;

/// In order, at least those that the caller sees anywhere. No hidden name is among them, to count against the limit.
pub(super) fn derived_values(view: &View<'_>, field: &Field) -> Result<Vec<Vec<u8>>> {
    let FieldValues::Derived { known, fields } = view.layout.values(field) else { return Ok(Vec::new()) };
    let seen = view.holding(field.requires)?;
    let mut values = terms(view, &seen, &fields)?;
    if let FieldUse::Holders(flat) = &field.used_as {
        let managed = seen.clone().and(view.holding(Permission::MANAGE.into())?);
        let mut where_managed = if managed == seen { values.clone() } else { terms(view, &managed, &fields)? };
        where_managed.extend(passed_down_to(view, &managed, flat.kind)?);
        values.extend(view.layout.containers().names(flat.kind).map(str::to_owned));
        values.retain(|name| view.holds_name(flat.kind, name) || where_managed.contains(name));
    }
    values.extend(known);
    match values.len() > MOST_DERIVED {
        true => Err(too_many(&field.name, MOST_DERIVED)),
        false => Ok(values.into_iter().map(String::into_bytes).collect()),
    }
}

/// Of some documents, and of those that are nested in them.
fn terms(view: &View<'_>, among: &Clause, fields: &[String]) -> Result<BTreeSet<String>> {
    if fields.is_empty() || *among == Clause::Nothing {
        return Ok(BTreeSet::new());
    }
    let mut select = view.select([among]);
    let nested = view.layout.nesting().map(|parents| json!({"blockChildren": select.text(&parents)}));
    for (name, domain) in
        fields.iter().flat_map(|name| [json!({})].into_iter().chain(nested.clone()).map(move |it| (name, it)))
    {
        let facet = json!({"type": "terms", "field": name, "limit": -1, "domain": domain});
        select.facets.insert(format!("t{}", select.facets.len()), facet);
    }
    let answer = view.run(select)?.facets;
    let buckets = answer.as_object().into_iter().flat_map(|facets| facets.values()).flat_map(buckets);
    Ok(buckets.filter_map(|bucket| bucket["val"].as_str()).map(str::to_owned).collect())
}

/// The names in the containers that are above some documents.
fn passed_down_to(view: &View<'_>, among: &Clause, kind: AgentKind) -> Result<BTreeSet<String>> {
    let (containers, mut names) = (&view.layout.containers().by_id, BTreeSet::new());
    let naming = if containers.is_empty() { Vec::new() } else { view.layout.fields_naming_containers() };
    let mut above = terms(view, among, &naming)?;
    let mut waiting = Vec::from_iter(above.iter().filter_map(|id| containers.get(id)));
    while let Some(container) = waiting.pop() {
        let access = &container.access;
        names.extend(access.recorded().filter(|holding| holding.kind == kind).map(|holding| holding.name.to_owned()));
        let parent = access.parent.as_ref().filter(|parent| !access.root && above.insert((*parent).clone()));
        waiting.extend(parent.and_then(|parent| containers.get(parent)));
    }
    Ok(names)
}
