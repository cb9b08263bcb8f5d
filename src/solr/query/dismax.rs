//! `dismax` and `edismax`: a person's words, sought in several fields.

use std::collections::BTreeMap;

use super::clauses::{Builder, Flavour, Weighted, as_a_clause, boolean, boosted};
use super::leaf::Target;
use super::minimum::Minimum;
use super::syntax::{self, Dialect};
use super::{Context, Parsed, Settings, typed};
use crate::fields::FieldKind;
use crate::glob::Glob;
use crate::query::Query;
use crate::wording::quoted;

const LONGEST_TEXT: usize = 64 << 10;
/// Each kind of phrase boost: its fields, its slop, and the words in a phrase if not all of them.
const PHRASE_BOOSTS: [(&str, &str, Option<usize>); 3] =
    [("pf", "ps", None), ("pf2", "ps2", Some(2)), ("pf3", "ps3", Some(3))];

pub(super) fn query(
    context: &Context<'_>,
    settings: &Settings<'_>,
    text: &str,
    flavour: Flavour,
) -> Parsed<Option<Query>> {
    if let Some(name) =
        ["bf", "boost"].into_iter().find(|name| settings.all(name).iter().any(|value| !value.trim().is_empty()))
    {
        return Err(format!("`{name}` is a function query, which is not supported"));
    }
    if settings.is_on("mm.autoRelax")? {
        return Err("`mm.autoRelax` is not supported".to_owned());
    }
    if text.len() > LONGEST_TEXT {
        return Err(format!("a person's query can have at most {LONGEST_TEXT} bytes"));
    }
    let (main, mut lifts) = match (text.trim(), settings.get("q.alt")) {
        ("", None) => return Ok(None),
        ("", Some(other)) => (context.nested(other)?, Vec::new()),
        (text, _) => typed_query(context, settings, text, flavour)?,
    };
    for lift in settings.all("bq").into_iter().filter(|lift| !lift.trim().is_empty()) {
        lifts.extend(context.nested(lift)?.map(as_a_clause));
    }
    Ok(Some(boolean(vec![main.unwrap_or(Query::Nothing)], lifts, Vec::new(), 0)))
}

/// What must match, and the phrases that lift a match's score.
fn typed_query(
    context: &Context<'_>,
    settings: &Settings<'_>,
    text: &str,
    flavour: Flavour,
) -> Parsed<(Option<Query>, Vec<Query>)> {
    let is_extended = flavour == Flavour::Edismax;
    let listed = settings.words("qf");
    let listed = if listed.is_empty() { settings.words("df") } else { listed };
    // A field that is listed twice has its last boost.
    let by_name = BTreeMap::from_iter(listed.iter().map(|field| (field.split('^').next(), field)));
    let fields = by_name.into_values().map(|field| weighted(context, field)).collect::<Parsed<Vec<_>>>()?;
    let minimum = settings.get("mm").filter(|given| !given.trim().is_empty());
    let builder = Builder {
        context,
        flavour,
        requires_all: is_extended && settings.requires_all()?,
        minimum: minimum
            .or((!is_extended && settings.requires_all()?).then_some("100%"))
            .map(Minimum::parse)
            .transpose()?,
        tie: settings
            .get("tie")
            .map_or(Some(0.0), syntax::weight)
            .filter(|tie| *tie <= 1.0)
            .ok_or("`tie` must be from 0 to 1")?,
        slop: settings.number("qs")?.unwrap_or(0),
        splits_words: !is_extended || settings.is_on("sow")?,
    };
    let allowed = settings.words("uf");
    let is_field = |name: &str| is_extended && is_a_users_field(context, name, &allowed, &listed);
    let pieces = typed::pieces(text, &is_field);
    let rewritten = match is_extended {
        true => typed::as_syntax(&pieces, settings.is_on("lowercaseOperators")?),
        false => typed::as_plain_syntax(text),
    };
    let main = match syntax::parse(&rewritten, Dialect::Typed(&is_field), &context.budget.limits) {
        Ok(clauses) => builder.query(&clauses, &fields, true)?,
        Err(_) => builder.flat_query(&typed::as_words(&pieces), &fields)?,
    };

    let words = if is_extended { typed::bare_words(&pieces) } else { vec![text] };
    let mut lifts = Vec::new();
    for (name, slop_name, size) in &PHRASE_BOOSTS[..if is_extended { 3 } else { 1 }] {
        let (listed, slop) =
            (settings.words(name), settings.number(slop_name)?.or(settings.number("ps")?).unwrap_or(0));
        for phrase in words
            .windows(size.unwrap_or(words.len()).max(1))
            .take_while(|_| !listed.is_empty())
            .map(|run| run.join(" "))
        {
            let in_field = listed.iter().map(|field| in_phrase_field(context, field, &phrase, slop, is_extended));
            lifts.extend(builder.best(in_field.collect::<Parsed<Vec<_>>>()?.into_iter().flatten().collect()));
        }
    }
    Ok((if is_extended { main } else { main.map(as_a_clause) }, lifts))
}

/// `name^boost`
fn weighted<'a>(context: &'a Context<'a>, given: &str) -> Parsed<Weighted<'a>> {
    let (name, boost) = given.split_once('^').map_or((given, Some(1.0)), |(name, boost)| (name, syntax::weight(boost)));
    Ok((Target::new(context, name)?, boost.ok_or_else(|| format!("{} has a bad boost", quoted(given)))?))
}

/// `field` is `name~slop^boost`.
fn in_phrase_field(
    context: &Context<'_>,
    field: &str,
    phrase: &str,
    slop: u32,
    is_extended: bool,
) -> Parsed<Option<Query>> {
    let (field, slop) = match field.split_once('~') {
        Some((name, rest)) => {
            let (slop, boost) = rest.split_at(rest.find('^').unwrap_or(rest.len()));
            (format!("{name}{boost}"), slop.parse().map_err(|_| format!("{} has a bad slop", quoted(field)))?)
        }
        None => (field.to_owned(), slop),
    };
    let (target, boost) = weighted(context, &field)?;
    let query = target.is_text().then(|| target.phrase(phrase, slop, if is_extended { 2 } else { 1 })).transpose()?;
    Ok(query.flatten().map(|query| boosted(query, boost)))
}

/// Any name can be a field here, so `Kelp:forests` is prose unless its suffix, `qf` or `uf` says otherwise.
fn is_a_users_field(context: &Context<'_>, name: &str, allowed: &[&str], searched: &[&str]) -> bool {
    let is_named = |list: &[&str]| list.iter().any(|field| field.split('^').next() == Some(name));
    let fits = |pattern: &str| Glob::new(pattern.split('^').next().unwrap_or_default()).matches(name);
    let is_allowed = allowed.is_empty() || allowed.iter().any(|pattern| fits(pattern));
    let is_barred = allowed.iter().filter_map(|pattern| pattern.strip_prefix('-')).any(fits);
    let is_known = || context.text_field(name).field.kind != FieldKind::Untyped && Target::new(context, name).is_ok();
    is_allowed && !is_barred && (is_named(allowed) || is_named(searched) || is_known())
}
