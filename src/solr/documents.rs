//! `fl`, and documents as Solr writes them: each value in its field's type, and a list just where the field has many.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::Params;
use super::params::refuse;
use crate::engine::Listed;
use crate::error::Result;
use crate::fields::{Field, FieldKind, FieldSchema, ID_FIELD, VERSION_FIELD, value};
use crate::glob::Glob;
use crate::query::Plan;
use crate::service::StoredHit;
use crate::store::parse_field;
use crate::wording::quoted;

const MOST_PATTERNS: usize = 1024;
/// Each copies a value, and its new name, into every document.
const MOST_RENAMED: usize = 32;
const LONGEST_NEW_NAME: usize = 256;

pub(super) struct FieldList {
    patterns: Vec<Glob>,
    /// A key of the answer, and the field that it shows.
    renamed: Vec<(String, String)>,
    pub has_score: bool,
    schema: Arc<FieldSchema>,
}

impl FieldList {
    pub(super) fn of(params: &Params, schema: &Arc<FieldSchema>) -> Result<Self> {
        let mut list = Self { patterns: Vec::new(), renamed: Vec::new(), has_score: false, schema: Arc::clone(schema) };
        let items =
            params.all("fl").iter().flat_map(|list| list.split(|next: char| next == ',' || next.is_whitespace()));
        for (position, item) in items.filter(|item| !item.is_empty()).enumerate() {
            match item.split_once(':') {
                _ if position == MOST_PATTERNS => {
                    return Err(refuse("fl", format!("can have at most {MOST_PATTERNS} names")));
                }
                _ if item.contains(['(', '[', '{', '"', '\'', '?']) => {
                    return Err(refuse(
                        "fl",
                        format!("{} is not supported; only fields' names and `*` are", quoted(item)),
                    ));
                }
                _ if item == "score" => list.has_score = true,
                Some((key, _)) if list.renamed.len() == MOST_RENAMED || key.len() > LONGEST_NEW_NAME => {
                    return Err(refuse(
                        "fl",
                        format!("can give at most {MOST_RENAMED} new names, of {LONGEST_NEW_NAME} bytes"),
                    ));
                }
                Some((key, field)) => list.renamed.push((key.to_owned(), field.to_owned())),
                None => list.patterns.push(Glob::new(item)),
            }
        }
        if list.patterns.is_empty() && list.renamed.is_empty() && !list.has_score {
            list.patterns.push(Glob::new("*"));
        }
        Ok(list)
    }

    pub(super) fn apply(&self, plan: &mut Plan) {
        let renamed = self.renamed.iter().map(|(_, field)| Glob::new(field));
        // A plan with no patterns would give every field.
        plan.fields = self.patterns.iter().cloned().chain(renamed).chain([Glob::new(ID_FIELD)]).collect();
        plan.shows_versions = plan.fields.iter().any(|pattern| pattern.matches(VERSION_FIELD));
        plan.window.finds_best_score = self.has_score;
    }

    pub(super) fn document(&self, StoredHit { id, score, stored, derived, .. }: StoredHit) -> Document {
        let typed =
            |field: Arc<Field>, mut given: Value| retyped(&field, &mut given).then_some((field, Shown::Parsed(given)));
        let stored = stored.into_iter().filter_map(|(field, json)| match is_as_solr_writes(&field, json.get()) {
            true => Some((field, Shown::AsStored(json))),
            false => match parse_field(&json) {
                Ok(given) => typed(field, given),
                Err(_) => Some((field, Shown::AsStored(json))),
            },
        });
        let derived = derived.into_iter().filter_map(|(name, given)| typed(self.schema.field(&name), given));
        let mut fields = vec![(self.schema.field(ID_FIELD), Shown::Parsed(id.into()))];
        fields.extend(stored.chain(derived));
        let shown = |name: &str| match name {
            "score" => Some(Shown::Parsed(number(score))),
            _ => fields.iter().find(|(field, _)| field.name == name).map(|(_, shown)| shown.clone()),
        };
        let renamed = self.renamed.iter().map(|(key, field)| (key.as_str(), field.as_str()));
        let mut added: Vec<(String, Shown)> = Vec::new();
        for (key, value) in renamed
            .chain(self.has_score.then_some(("score", "score")))
            .filter_map(|(key, field)| Some((key, shown(field)?)))
        {
            added.retain(|(earlier, _)| earlier != key);
            added.push((key.to_owned(), value));
        }
        fields.retain(|(field, _)| {
            self.patterns.iter().any(|pattern| pattern.matches(&field.name))
                && added.iter().all(|(key, _)| *key != field.name)
        });
        Document { fields, added }
    }

    pub(super) fn list(&self, listed: Listed<StoredHit>, start: usize) -> DocumentList {
        DocumentList {
            num_found: listed.total,
            start,
            max_score: self.has_score.then(|| number(listed.best_score)),
            num_found_exact: true,
            docs: listed.hits.into_iter().map(|hit| self.document(hit)).collect(),
        }
    }
}

/// As `response` has it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DocumentList {
    num_found: u64,
    start: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_score: Option<Value>,
    num_found_exact: bool,
    docs: Vec<Document>,
}

pub(super) struct Document {
    fields: Vec<(Arc<Field>, Shown)>,
    /// The score, and fields under new names.
    added: Vec<(String, Shown)>,
}

#[derive(Clone, Serialize)]
#[serde(untagged)]
enum Shown {
    AsStored(Box<RawValue>),
    Parsed(Value),
}

impl Serialize for Document {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = self.fields.iter().map(|(field, shown)| (&field.name, shown));
        serializer.collect_map(fields.chain(self.added.iter().map(|(key, shown)| (key, shown))))
    }
}

/// Whether compact JSON is surely one string, or a list of nothing but strings, as its field should have.
fn is_as_solr_writes(field: &Field, json: &str) -> bool {
    // Any other kind of item would come first, or just after a string and a comma.
    let has_only_strings = || {
        json.starts_with("[\"")
            && json
                .as_bytes()
                .array_windows()
                .fold(true, |all, [a, b, c]| all & !((*a == b'"') & (*b == b',') & (*c != b'"')))
    };
    field.kind.is_string() && if field.multiple { has_only_strings() } else { json.starts_with('"') }
}

/// With the digits that the score has, and not those of the wider number that JSON holds.
fn number(score: f32) -> Value {
    score.to_string().parse::<f64>().map_or(Value::Null, Value::from)
}

/// Says whether there is any value.
fn retyped(field: &Field, given: &mut Value) -> bool {
    let is_text = field.kind.is_string();
    // Names such as `timestamp` and `date_dtsort` do not say how many values they have.
    let says_many = field.name.contains('_') && !field.name.ends_with("sort");
    let is_list = field.multiple && (is_text || says_many || given.is_array());
    let is_as_wanted = match &*given {
        Value::Array(items) => is_list && is_text && !items.is_empty() && items.iter().all(Value::is_string),
        one => !is_list && is_text && one.is_string(),
    };
    if !is_as_wanted && field.kind != FieldKind::Untyped {
        let typed = |one: &Value| match is_text {
            true => value::as_text(one).map_or_else(|_| one.clone(), Value::from),
            false => value::encode(field.kind, one)
                .ok()
                .flatten()
                .map_or_else(|| one.clone(), |bytes| value::decode(field.kind, &bytes)),
        };
        let mut values: Vec<Value> = value::each(given).map(typed).collect();
        *given = values.pop_if(|_| !is_list).unwrap_or_else(|| values.into());
    }
    value::each(given).next().is_some()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_what_needs_no_retyping_is_passed_through() {
        let schema = Arc::clone(&crate::Config::from_toml("").unwrap().rules.fields);
        for (name, given, is_passed) in [
            ("a_ssim", json!(["x", "y, z"]), true),
            ("a_ssi", json!("x"), true),
            ("a_ssim", json!("x"), false),
            ("a_ssi", json!(["x"]), false),
            ("a_ssim", json!([]), false),
            ("a_ssim", json!(["x", 1, "y"]), false),
            ("a_ssim", json!(["x", null]), false),
            ("a_ssim", json!(["x", ["y"]]), false),
            ("a_ssim", json!([true, "x"]), false),
            ("a_isi", json!("1"), false),
        ] {
            assert_eq!(is_as_solr_writes(&schema.field(name), &given.to_string()), is_passed, "{name} {given}");
        }
    }
}
