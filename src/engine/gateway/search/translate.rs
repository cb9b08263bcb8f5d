//! From our query to Solr's. Each part reads a field only where the caller may see it.

use std::collections::{BTreeMap, BTreeSet};

use super::listing::all_values;
use super::view::View;
use crate::engine::gateway::clause::{Boolean, Clause};
use crate::engine::gateway::layout::{FieldValues, Form, Source};
use crate::error::Result;
use crate::fields::{Field, FieldUse, value};
use crate::query::{Join, OTHER_FIELD_SHARE, Query, TextMatch, ValueTest, Walk, WordTest};

pub(super) fn scored(view: &View<'_>, query: &Query) -> Result<Clause> {
    let each = |queries: &[Query]| queries.iter().map(|query| scored(view, query)).collect::<Result<Vec<_>>>();
    // Here, so that the refusal does not depend on whether some hidden document has the field.
    if let Query::Words(_, WordTest::Near(word, _)) | Query::Text(TextMatch { test: WordTest::Near(word, _), .. }) =
        query
    {
        crate::engine::gateway::patterns::check_near(word)?;
    }
    Ok(match query {
        Query::Nothing => Clause::Nothing,
        Query::Boolean { must, should, must_not } => {
            let least = usize::from(must.is_empty() && !should.is_empty());
            let must_not = must_not.iter().map(|query| matching(view, query)).collect::<Result<_>>()?;
            match Clause::from(Boolean {
                must: each(must)?,
                should: each(should)?,
                must_not,
                least,
                ..Boolean::default()
            }) {
                Clause::Everything => Clause::Everything.scoring(0.0),
                other => other,
            }
        }
        Query::AtLeast(least, queries) => {
            Boolean { should: each(queries)?, least: *least.max(&1), ..Boolean::default() }.into()
        }
        Query::BestOf(queries, share) => Clause::best_of(each(queries)?, *share),
        Query::Boosted(inner, boost) => scored(view, inner)?.boosted(*boost),
        Query::Constant(inner, score) => matching(view, inner)?.scoring(*score),
        Query::ScoredValue(field, bytes) => {
            let found = view.matching(field, &ValueTest::Equals(bytes.clone()))?;
            if field.used_as == FieldUse::Ordinary { found } else { found.scoring(1.0) }
        }
        Query::Words(named, test) => {
            let form = if matches!(test, WordTest::Phrase(_)) { Form::Stem } else { Form::Written };
            let in_source = |source: &Source| Ok(view.layout.words(source, test, form, 0)?.boosted(source.boost));
            in_sources(view, view.layout.searched(named.as_deref()), in_source, |each| {
                Clause::best_of(each, OTHER_FIELD_SHARE)
            })?
        }
        Query::Text(TextMatch { target, test, slop }) => {
            let form = if target.field.kind.is_stemmed() { Form::Singular } else { Form::Written };
            in_sources(
                view,
                view.layout.sources(target),
                |source| view.layout.words(source, test, form, *slop),
                Clause::any,
            )?
        }
        // These only narrow.
        Query::Everything | Query::HasText(_) | Query::Value(..) | Query::Join(_) => {
            matching(view, query)?.scoring(0.0)
        }
    })
}

pub(super) fn matching(view: &View<'_>, query: &Query) -> Result<Clause> {
    let each = |queries: &[Query]| queries.iter().map(|query| matching(view, query)).collect::<Result<Vec<_>>>();
    Ok(match query {
        Query::Everything => Clause::Everything,
        Query::Boosted(inner, _) | Query::Constant(inner, _) => matching(view, inner)?,
        Query::Boolean { must, should, must_not } => {
            let wanted = if must.is_empty() && !should.is_empty() {
                Clause::any(each(should)?)
            } else {
                Clause::all(each(must)?)
            };
            wanted.without(Clause::any(each(must_not)?))
        }
        Query::Value(field, test) => view.matching(field, test)?,
        Query::ScoredValue(field, bytes) => view.matching(field, &ValueTest::Equals(bytes.clone()))?,
        Query::HasText(field) => has_text(view, field)?,
        Query::Join(join) => {
            let start = matching(view, &join.start)?;
            join.walk
                .as_ref()
                .map_or_else(|| step(view, join, start.clone()), |walk| walked(view, join, walk, start.clone()))?
        }
        Query::Nothing | Query::Words(..) | Query::Text(_) | Query::BestOf(..) | Query::AtLeast(..) => {
            scored(view, query)?
        }
    })
}

pub(super) fn has_text(view: &View<'_>, field: &Field) -> Result<Clause> {
    in_sources(view, view.layout.searched(Some(field)), |source| Ok(Clause::exists(&source.name)), Clause::any)
}

/// Sources that need the same permissions are guarded together.
fn in_sources(
    view: &View<'_>,
    sources: Vec<Source>,
    in_source: impl Fn(&Source) -> Result<Clause>,
    join: impl Fn(Vec<Clause>) -> Clause,
) -> Result<Clause> {
    let mut by_permissions: BTreeMap<_, Vec<Clause>> = BTreeMap::new();
    for source in &sources {
        by_permissions.entry(source.requires).or_default().push(in_source(source)?);
    }
    let guarded = by_permissions.into_iter().map(|(requires, clauses)| view.guarded(join(clauses), requires));
    guarded.collect::<Result<_>>().map(&join)
}

/// A hidden document is never a start, so it is not passed through.
fn step(view: &View<'_>, join: &Join, start: Clause) -> Result<Clause> {
    let Join { from, to, .. } = join;
    if let (FieldValues::In(source), FieldValues::In(target)) = (view.layout.values(from), view.layout.values(to))
        && view.layout.has_one_shard()
        && [from, to]
            .iter()
            .all(|field| field.kind.is_string() && field.kind.has_values() && field.used_as == FieldUse::Ordinary)
    {
        let start = Clause::all([start, view.holding(from.requires)?, view.filter.clone().packed()]);
        let joined = Clause::Join(source.name, target.name, Box::new(start.clone())).only_if(start != Clause::Nothing);
        return view.guarded(joined, to.requires);
    }
    view.matching(to, &ValueTest::AnyOf(values_to_follow(view, join, start)?))
}

fn values_to_follow(view: &View<'_>, Join { from, to, .. }: &Join, start: Clause) -> Result<BTreeSet<Vec<u8>>> {
    let encoded = |bytes: Vec<u8>| match from.kind == to.kind {
        true => Some(bytes),
        false => value::encode(to.kind, &value::decode(from.kind, &bytes)).ok().flatten(),
    };
    Ok(all_values(view, &[start], from)?.into_iter().filter_map(encoded).collect())
}

fn walked(view: &View<'_>, join: &Join, walk: &Walk, roots: Clause) -> Result<Clause> {
    let passable = matching(view, &walk.through)?;
    let having =
        |values: BTreeSet<Vec<u8>>| Ok(view.matching(&join.to, &ValueTest::AnyOf(values))?.and(passable.clone()));
    let (mut followed, mut latest) = (BTreeSet::new(), roots.clone());
    for _ in 0..walk.most_steps {
        let fresh = &values_to_follow(view, join, latest)? - &followed;
        if fresh.is_empty() {
            break;
        }
        followed.extend(fresh.iter().cloned());
        latest = having(fresh)?;
    }
    let reached: Result<Clause> = having(followed);
    let reached = if walk.keeps_roots { reached?.or(roots) } else { reached?.without(roots) };
    Ok(reached.without(view.matching(&join.from, &ValueTest::ANY)?.only_if(walk.keeps_only_leaves)))
}
