//! The query parsers that `{!type}` and `defType` can name.

use super::clauses::{Builder, Flavour, as_a_clause, boolean};
use super::leaf::{Target, constant};
use super::minimum::Minimum;
use super::syntax::{self, Dialect};
use super::{Context, Parsed, Settings, dismax};
use crate::query::{Join, Query, Walk, whole_values};
use crate::wording::quoted;

/// These say how a query is cached, tagged or shown, and not what it matches.
const ANY_PARSERS: [&str; 7] = ["type", "v", "tag", "ex", "key", "cache", "cost"];

/// `None` for a query with nothing to look for.
pub(super) fn parse(context: &Context<'_>, parser: &str, settings: &Settings<'_>, text: &str) -> Parsed<Option<Query>> {
    let takes = |names: &[&str]| settings.local.check_only(&[&ANY_PARSERS, names]);
    let needed = |name: &str| settings.local.get(name).ok_or_else(|| format!("`{{!{parser}}}` needs `{name}`"));
    let target = |others: &[&str]| takes(&[others, &["f"]].concat()).and_then(|()| Target::new(context, needed("f")?));
    Ok(Some(match parser {
        "lucene" => return lucene(context, settings, text),
        "dismax" => return dismax::query(context, settings, text, Flavour::Dismax),
        "edismax" => return dismax::query(context, settings, text, Flavour::Edismax),
        "query" => {
            return context.query(text, settings.local.get("defType").unwrap_or("lucene")).map(|(query, _)| query);
        }
        "term" | "raw" => target(&[])?.value(text)?,
        "field" => target(&[])?.phrase(text, 0, 1)?.unwrap_or(Query::Nothing),
        "prefix" => target(&[])?.wildcard(&[vec![text.to_owned()], vec![String::new()]])?,
        "terms" => {
            let separator = settings.local.get("separator").filter(|given| !given.is_empty()).unwrap_or(",");
            target(&["separator", "method"])?.any_value(text.split(separator).filter(|value| !value.is_empty()))?
        }
        "bool" => {
            takes(&["must", "should", "must_not", "filter", "mm"])?;
            combined(context, settings)?
        }
        "join" | "graph" => {
            takes(if parser == "join" {
                &["from", "to", "method", "score"]
            } else {
                &["from", "to", "maxDepth", "returnRoot", "returnOnlyLeaf", "traversalFilter", "useAutn"]
            })?;
            joined(context, settings, [needed("from")?, needed("to")?], text, parser == "graph")?
        }
        other => return Err(format!("the query parser {} is not supported", quoted(other))),
    }))
}

fn lucene(context: &Context<'_>, settings: &Settings<'_>, text: &str) -> Parsed<Option<Query>> {
    let (requires_all, splits_words) = (settings.requires_all()?, settings.is_on("sow")?);
    let builder =
        Builder { context, flavour: Flavour::Lucene, requires_all, minimum: None, tie: 0.0, slop: 0, splits_words };
    let default = settings.get("df").map(|name| Target::new(context, name).map(|target| (target, 1.0))).transpose()?;
    builder.query(&syntax::parse(text, Dialect::Lucene, &context.budget.limits)?, default.as_slice(), true)
}

fn combined(context: &Context<'_>, settings: &Settings<'_>) -> Parsed<Query> {
    let each = |name: &str| {
        let queries =
            settings.local.all(name).map(|text| Ok(context.nested(text)?.map_or(Query::Nothing, as_a_clause)));
        queries.collect::<Parsed<Vec<_>>>()
    };
    let (mut must, should, must_not) = (each("must")?, each("should")?, each("must_not")?);
    must.extend(each("filter")?.into_iter().map(|filter| Query::Constant(Box::new(filter), 0.0)));
    let least = settings.local.get("mm").map(Minimum::parse).transpose()?.map_or(0, |minimum| minimum.of(should.len()));
    Ok(if must.len() + should.len() + must_not.len() == 0 {
        Query::Nothing
    } else {
        boolean(must, should, must_not, least)
    })
}

fn joined(
    context: &Context<'_>,
    settings: &Settings<'_>,
    [from, to]: [&str; 2],
    text: &str,
    is_graph: bool,
) -> Parsed<Query> {
    let local = settings.local;
    if local.get("score").is_some_and(|mode| !mode.eq_ignore_ascii_case("none"))
        || local.get("method") == Some("crossCollection")
    {
        return Err("a join's `score`, and its `method=crossCollection`, are not supported".to_owned());
    }
    context.budget.terms(1)?;
    let (from, to) = (whole_values(from, context.schema)?, whole_values(to, context.schema)?);
    let start = context.nested(text)?.unwrap_or(Query::Nothing);
    if !is_graph {
        return Ok(constant(Query::Join(Box::new(Join { start, from, to, walk: None }))));
    }
    let walk = Walk {
        most_steps: settings.number::<i32>("maxDepth")?.and_then(|depth| depth.try_into().ok()).unwrap_or(usize::MAX),
        through: local
            .get("traversalFilter")
            .map(|text| context.nested(text))
            .transpose()?
            .flatten()
            .unwrap_or(Query::Everything),
        keeps_roots: local.get("returnRoot").is_none() || settings.is_on("returnRoot")?,
        keeps_only_leaves: settings.is_on("returnOnlyLeaf")?,
    };
    // A graph's `from` is the field that it arrives in.
    Ok(constant(Query::Join(Box::new(Join { start, from: to, to: from, walk: Some(walk) }))))
}
