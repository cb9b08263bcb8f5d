//! `hl`

use serde_json::{Map, Value};

use crate::error::Result;
use crate::glob::Glob;
use crate::query::{Highlighting, Query};
use crate::service::StoredHit;
use crate::solr::params::refuse;
use crate::solr::query::Context;

/// Solr never cuts a sentence, so its shortest fragments are about this long on each side.
const LEAST_CONTEXT: usize = 100;
const LONGEST_TAG: usize = 256;
const MOST_FIELDS: usize = 1024;

/// What goes before and after a match.
pub(super) struct Tags([String; 2]);

pub(super) fn plan(context: &Context<'_>) -> Result<(Highlighting, Tags)> {
    let params = context.params;
    let listed = ["hl.fl", "qf", "df"]
        .into_iter()
        .map(|name| params.all(name))
        .find(|lists| !lists.is_empty())
        .unwrap_or_default();
    let names =
        listed.iter().flat_map(|list| list.split([',', ' ', '\n', '\t'])).filter_map(|item| item.split('^').next());
    let fields: Vec<Glob> = names.filter(|name| !name.is_empty()).map(Glob::new).collect();
    let parser = params.get("hl.qparser").or(params.get("defType")).unwrap_or("lucene");
    let query = params.get("hl.q").map(|text| context.parse("hl.q", text, parser)).transpose()?;
    let tags = [("hl.tag.pre", "hl.simple.pre", "<em>"), ("hl.tag.post", "hl.simple.post", "</em>")];
    let tags = tags.map(|(name, older, usual)| params.get(name).or(params.get(older)).unwrap_or(usual).to_owned());
    if fields.len() > MOST_FIELDS || tags.iter().any(|tag| tag.len() > LONGEST_TAG) {
        return Err(refuse("hl", format!("takes at most {MOST_FIELDS} fields, and tags of {LONGEST_TAG} bytes")));
    }
    let highlighting = Highlighting {
        fields,
        query: query.map(|(query, _)| query.unwrap_or(Query::Nothing)),
        in_any_field: !params.is_on("hl.requireFieldMatch")?,
        most_snippets: params.number("hl.snippets")?.unwrap_or(1),
        context: match params.number::<u32>("hl.fragsize")? {
            Some(0) => usize::MAX,
            size => LEAST_CONTEXT.max(size.unwrap_or(0) as usize / 2),
        },
    };
    Ok((highlighting, Tags(tags)))
}

impl Tags {
    /// A record's own `<` is escaped in a snippet, so the only tags there are ours.
    pub(super) fn show<'a>(&self, hits: impl Iterator<Item = &'a StoredHit>) -> Value {
        let [before, after] = &self.0;
        let tagged = |snippet: &String| {
            Vec::from_iter(snippet.split("<em>").map(|part| part.replace("</em>", after))).join(before)
        };
        let of_hit = |hit: &StoredHit| {
            Map::from_iter(
                hit.highlights.iter().map(|(field, snippets)| (field.clone(), snippets.iter().map(tagged).collect())),
            )
        };
        hits.map(|hit| (hit.id.clone(), of_hit(hit))).collect()
    }
}
