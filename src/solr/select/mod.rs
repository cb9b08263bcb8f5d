//! `select`, and the handlers that are configured like it.

pub(super) mod facets;
mod groups;
mod highlights;
mod json_facets;
mod spellcheck;
mod stats;
mod tags;

use super::documents::FieldList;
use super::lists::ListStyle;
use super::params::refuse;
use super::query::Context;
use super::{Answer, Params, Sections};
use crate::engine::{Found, Reading};
use crate::error::Result;
use crate::fields::{FieldKind, value};
use crate::query::{self, Plan, Position, SortBy, SortKey, Window};
use crate::service::StoredHit;
use crate::{Caller, Stackgate};
use facets::Facets;
use groups::Groups;
use json_facets::JsonFacets;
use spellcheck::Spellcheck;
use stats::Stats;
use tags::Tags;

const DEFAULT_ROWS: usize = 10;
const MOST_FACETS: usize = 1024;

/// How the outcome of a plan is to be shown.
struct Showing {
    list: FieldList,
    window: Window,
    groups: Option<Groups>,
    facets: Option<Facets>,
    json_facets: Option<JsonFacets>,
    stats: Option<Stats>,
    highlights: Option<highlights::Tags>,
    spellcheck: Option<Spellcheck>,
}

pub(super) fn run(gate: &Stackgate, caller: &Caller, core: &str, params: &Params) -> Result<Answer> {
    let (found, showing) = gate.run(caller, |reading| plan(params, core, reading))?;
    let most = gate.engine.rules().limits.rows;
    if found.listed.has_more && params.number::<usize>("rows")? > Some(most.most) {
        return Err(refuse("rows", most.says("an answer can hold at most", "documents") + "; use `cursorMark`"));
    }
    showing.groups.iter().try_for_each(|groups| groups.check_is_whole(&found))?;
    Ok(show(found, showing, params.get("cursorMark"), ListStyle::of(params)?))
}

fn plan(params: &Params, core: &str, reading: &Reading) -> Result<(Plan, Showing)> {
    check_facet_count(
        ["facet.field", "facet.query", "facet.pivot", "stats.field"].map(|name| params.all(name).len()).iter().sum(),
    )?;
    let context = &Context::new(params, core, reading)?;
    let ((query, local), filters) = (context.main_query()?, context.filters()?);
    let tags = &Tags::of(&local, filters.iter().map(|(_, local)| local))?;
    let mut plan = Plan {
        window: window(context)?,
        ..Plan::counting(query, filters.into_iter().map(|(filter, _)| filter).collect())
    };
    let list = FieldList::of(params, &reading.rules().fields)?;
    list.apply(&mut plan);
    let window = plan.window.clone();
    let groups = params.is_on("group")?.then(|| Groups::plan(context, &mut plan)).transpose()?;
    let facets = params.is_on("facet")?.then(|| Facets::plan(context, tags, &mut plan.facets)).transpose()?;
    let json_facets =
        params.get("json.facet").map(|text| JsonFacets::plan(context, text, tags, &mut plan.facets)).transpose()?;
    let stats = params.is_on("stats")?.then(|| Stats::plan(context, tags, &mut plan.facets)).transpose()?;
    check_facet_count(plan.facets.len())?;
    let (highlighting, highlights) = params.is_on("hl")?.then(|| highlights::plan(context)).transpose()?.unzip();
    let (spelling, spellcheck) =
        params.is_on("spellcheck")?.then(|| Spellcheck::plan(context)).transpose()?.flatten().unzip();
    let plan = Plan { highlighting: highlighting.unwrap_or(plan.highlighting), spelling, ..plan };
    Ok((plan, Showing { list, window, groups, facets, json_facets, stats, highlights, spellcheck }))
}

fn check_facet_count(count: usize) -> Result<()> {
    match count > MOST_FACETS {
        true => Err(refuse("facet", format!("a request can have at most {MOST_FACETS} facets"))),
        false => Ok(()),
    }
}

fn window(context: &Context<'_>) -> Result<Window> {
    let params = context.params;
    let (sort, offset) =
        (sort_keys(context, "sort", params.get("sort").unwrap_or_default())?, params.number("start")?.unwrap_or(0));
    let after = match params.get("cursorMark") {
        Some(_) if offset > 0 => return Err(refuse("cursorMark", "needs `start=0`")),
        None | Some("*") => None,
        Some(mark) => Some(Position::from_cursor(mark, &sort).map_err(|_| {
            refuse("cursorMark", "expected `*`, or the `nextCursorMark` of a search with the same sort")
        })?),
    };
    let limit = params.number("rows")?.unwrap_or(DEFAULT_ROWS).min(context.budget.limits.rows.most);
    Ok(Window { sort, after, offset, limit, finds_best_score: false })
}

/// In Solr a missing number sorts as 0, and a missing date as the start of 1970.
fn sort_keys(context: &Context<'_>, name: &str, text: &str) -> Result<Vec<SortKey>> {
    if text.contains(['(', '{', '$']) || text.contains("_docid_") {
        return Err(refuse(
            name,
            format!("{} is not supported; sort by fields and `score`", crate::wording::quoted(text)),
        ));
    }
    let mut keys = query::sort_keys(text, context.schema).map_err(|cause| refuse(name, cause))?;
    for key in &mut keys {
        let SortBy::Field(field) = &key.by else { continue };
        let zero = match field.kind {
            FieldKind::Integer | FieldKind::Float => "0",
            FieldKind::Date => "1970-01-01T00:00:00Z",
            _ => continue,
        };
        key.missing_as = value::encode(field.kind, &zero.into()).ok().flatten();
    }
    Ok(keys)
}

fn show(mut found: Found<StoredHit>, showing: Showing, cursor: Option<&str>, style: ListStyle) -> Answer {
    let Showing { list, window, groups, facets, json_facets, stats, highlights, spellcheck } = showing;
    let in_groups = found.grouped.iter().flat_map(|grouped| &grouped.groups).flat_map(|(_, listed)| &listed.hits);
    let highlights = highlights.map(|tags| tags.show(found.listed.hits.iter().chain(in_groups)));
    let next = cursor
        .map(|same| found.listed.last.as_ref().map_or_else(|| same.to_owned(), |last| last.to_cursor(&window.sort)));
    let (total, mut sections) = (found.listed.total, Sections::new());
    let response = match groups {
        Some(groups) => {
            groups.show(&mut found, &list, &mut sections);
            None
        }
        None => Some(list.list(found.listed, window.offset)),
    };
    let tallies = &mut found.tallies.into_iter();
    let rest = [
        ("nextCursorMark", next.map(Into::into)),
        ("facet_counts", facets.map(|facets| facets.show(tallies, style))),
        ("facets", json_facets.map(|facets| facets.show(total, tallies).into())),
        ("stats", stats.map(|stats| stats.show(tallies))),
        ("highlighting", highlights),
        ("spellcheck", spellcheck.map(|spellcheck| spellcheck.show(&found.spellings.unwrap_or_default(), style))),
    ];
    sections.extend(rest.into_iter().filter_map(|(name, section)| Some((name.to_owned(), section?))));
    Answer { response, ..sections.into() }
}
