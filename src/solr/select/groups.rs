//! `group.field`

use serde_json::{Value, json};

use super::sort_keys;
use crate::engine::{Found, Listed};
use crate::error::Result;
use crate::fields::{FieldKind, FieldUse};
use crate::query::{Grouping, Plan, Window, whole_values};
use crate::service::StoredHit;
use crate::solr::Sections;
use crate::solr::documents::FieldList;
use crate::solr::params::refuse;
use crate::solr::query::Context;
use crate::wording::{quoted, unknown};

/// Each costs a pass over the matches.
const MOST_FIELDS: usize = 8;

pub(super) struct Groups {
    fields: Vec<String>,
    /// The first and the number of documents to show, if the groups are run together as one list.
    flat: Option<(usize, usize)>,
    is_main: bool,
    offset: usize,
    /// The most that a group can list, if `group.limit` asked for more.
    cut_at: Option<usize>,
}

impl Groups {
    pub(super) fn plan(context: &Context<'_>, plan: &mut Plan) -> Result<Self> {
        let (params, fields) = (context.params, context.params.all("group.field"));
        if fields.is_empty() || fields.len() > MOST_FIELDS {
            return Err(refuse("group.field", format!("`group` needs from 1 to {MOST_FIELDS} of these")));
        }
        if params.has("cursorMark") {
            return Err(refuse("cursorMark", "cannot be used with `group`"));
        }
        let end = plan.window.offset.saturating_add(plan.window.limit);
        let limits = &context.budget.limits;
        limits
            .result_groups
            .check(end, "with `start`, can reach at most", "groups")
            .map_err(|cause| refuse("rows", cause))?;
        let is_main = params.is_on("group.main")?;
        let is_flat = match params.get("group.format") {
            None | Some("grouped") => is_main,
            Some("simple") => true,
            Some(other) => return Err(refuse("group.format", unknown("format", other, ["grouped", "simple"]))),
        };
        let limit = params.number::<i64>("group.limit")?.unwrap_or(1).try_into().unwrap_or(usize::MAX);
        let listed = if is_flat { end } else { plan.window.limit };
        let room = limits.rows.most / (listed * fields.len()).max(1);
        let window = Window {
            sort: params
                .get("group.sort")
                .map_or(Ok(plan.window.sort.clone()), |sort| sort_keys(context, "group.sort", sort))?,
            offset: params.number("group.offset")?.filter(|_| !is_flat).unwrap_or(0),
            limit: limit.min(room).max(usize::from(is_flat)),
            ..plan.window.clone()
        };
        for name in fields {
            let field = whole_values(name, context.schema).map_err(|cause| refuse("group.field", cause))?;
            if (field.multiple && field.kind != FieldKind::Untyped) || matches!(field.used_as, FieldUse::Holders(_)) {
                return Err(refuse("group.field", format!("field {} can have many values", quoted(name))));
            }
            plan.groupings.push(Grouping {
                field,
                window: window.clone(),
                counts_groups: params.is_on("group.ngroups")?,
            });
        }
        let flat = is_flat.then_some((plan.window.offset, plan.window.limit));
        if is_flat {
            (plan.window.offset, plan.window.limit) = (0, end);
        }
        Ok(Self {
            fields: fields.to_vec(),
            flat,
            is_main,
            offset: window.offset,
            cut_at: (limit > room).then_some(room),
        })
    }

    pub(super) fn check_is_whole(&self, found: &Found<StoredHit>) -> Result<()> {
        let mut groups = found.grouped.iter().flat_map(|grouped| &grouped.groups);
        match self.cut_at.filter(|_| groups.any(|(_, listed)| listed.has_more)) {
            Some(room) => {
                Err(refuse("group.limit", format!("with these `rows`, a group can list at most {room} documents")))
            }
            None => Ok(()),
        }
    }

    pub(super) fn show(self, found: &mut Found<StoredHit>, list: &FieldList, sections: &mut Sections) {
        let (total, best_score, mut grouped) = (found.listed.total, found.listed.best_score, Sections::new());
        for (name, groups) in self.fields.into_iter().zip(found.grouped.drain(..)) {
            let mut shown = json!({"matches": total});
            groups.count.inspect(|count| shown["ngroups"] = json!(count));
            let Some((start, rows)) = self.flat else {
                let group = |(value, listed)| json!({"groupValue": value, "doclist": list.list(listed, self.offset)});
                shown["groups"] = groups.groups.into_iter().map(group).collect::<Value>();
                grouped.insert(name, shown);
                continue;
            };
            let hits = groups.groups.into_iter().flat_map(|(_, listed)| listed.hits).skip(start).take(rows).collect();
            let documents = json!(list.list(Listed { total, best_score, hits, last: None, has_more: false }, start));

            if self.is_main {
                sections.insert("response".to_owned(), documents);
                return;
            }
            shown["doclist"] = documents;
            grouped.insert(name, shown);
        }
        sections.insert("grouped".to_owned(), grouped.into());
    }
}
