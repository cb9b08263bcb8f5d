//! Solr's JSON requests, flattened into the parameters that mean the same.

use serde_json::{Map, Value};

use super::Params;
use super::params::refuse;
use crate::config::Limits;
use crate::error::Result;
use crate::fields::value;
use crate::input::parse_value;
use crate::wording::{described, quoted, unknown};

const KEYS: [&str; 9] = ["params", "query", "filter", "fields", "offset", "limit", "sort", "queries", "facet"];
/// These start with `json.` and say how the answer is written.
const NOT_REQUESTS: [&str; 2] = ["json.nl", "json.wrf"];
const DEEPEST_PATH: usize = 16;

/// The body, and the parameters `json` and `json.PATH`, as one object.
pub(super) struct JsonRequest(Map<String, Value>);

impl JsonRequest {
    /// Its `params` are added to `params`, where those have no such name.
    pub(super) fn read(body: &[u8], params: &mut Params, limits: &Limits) -> Result<Self> {
        let mut whole = Value::Object(Map::new());
        if !body.trim_ascii().is_empty() {
            params.add("json", String::from_utf8(body.to_vec()).map_err(|_| refuse("body", "is not UTF-8"))?);
        }
        for (name, texts) in params.starting_with("json").filter(|(name, _)| !NOT_REQUESTS.contains(name)) {
            let Some(path) = name.strip_prefix("json.").or((name == "json").then_some("")) else { continue };
            let steps = Vec::from_iter(path.split('.').filter(|step| !step.is_empty()));
            if steps.len() > DEEPEST_PATH {
                return Err(refuse(name, format!("can have at most {DEEPEST_PATH} parts")));
            }
            for text in texts {
                let given = parse_value(text.as_bytes(), limits)
                    .or_else(|error| parse_value(with_quotes(text).as_bytes(), limits).map_err(|_| error));
                let given = given.map_err(|error| refuse(name, error.to_string()))?;
                merge(&mut whole, steps.iter().rev().fold(given, |inner, step| Value::from_iter([(*step, inner)])));
            }
        }
        let Value::Object(mut keys) = whole else { return Err(refuse("json", "expected an object")) };
        if let Some(key) = keys.keys().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(refuse("json", unknown("key", key, KEYS)));
        }
        for (name, given) in keys
            .shift_remove("params")
            .iter()
            .map(|given| object(given, "params"))
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
        {
            if let values @ [_, ..] = &texts(given, name)?[..]
                && !params.has(name)
            {
                params.set(name, values.to_vec());
            }
        }
        keys.retain(|_, given| !given.is_null());
        Ok(Self(keys))
    }

    /// The rest, which outranks both the parameters and the handler's defaults.
    pub(super) fn apply(self, params: &mut Params) -> Result<()> {
        let mut flat = Flattener { params, made: 0 };
        flat.params.set("json.facet", Vec::new());
        for (key, given) in &self.0 {
            match key.as_str() {
                "query" => {
                    let query = flat.query(given)?;
                    flat.params.set("q", vec![query]);
                    given.is_object().then(|| flat.params.set("defType", vec!["lucene".to_owned()]));
                }
                "filter" => value::each(given)
                    .try_for_each(|filter| flat.query(filter).map(|filter| flat.params.add("fq", filter)))?,
                "queries" => {
                    for (name, queries) in object(given, key)? {
                        let queries = value::each(queries).map(|query| flat.query(query)).collect::<Result<_>>()?;
                        flat.params.set(name, queries);
                    }
                }
                "facet" => flat.params.add("json.facet", given.to_string()),
                "fields" => flat.params.set("fl", texts(given, key)?),
                "offset" => flat.params.set("start", texts(given, key)?),
                "limit" => flat.params.set("rows", texts(given, key)?),
                _ => flat.params.set("sort", vec![texts(given, key)?.join(",")]),
            }
        }
        Ok(())
    }
}

struct Flattener<'a> {
    params: &'a mut Params,
    made: usize,
}

impl Flattener<'_> {
    /// Every value goes into a parameter of its own, so none needs quoting. The JSON parser bounds the depth.
    fn query(&mut self, given: &Value) -> Result<String> {
        let Some(keys) = given.as_object() else {
            return value::as_text(given).map(String::from).map_err(|cause| refuse("query", cause));
        };
        let (Some((parser, inner)), 1) = (keys.iter().next(), keys.len()) else {
            return Err(refuse("query", "an object names one query parser"));
        };
        if let Some(tags) = parser.strip_prefix('#') {
            let (tags, inner) = (self.reference(&tags.into())?, self.reference(inner)?);
            return Ok(format!("{{!query tag={tags} v={inner}}}"));
        }
        let mut local = format!("{{!type={}", self.reference(&parser.as_str().into())?);
        let alone = Map::from_iter((!inner.is_object()).then(|| ("query".to_owned(), inner.clone())));
        for (name, values) in inner.as_object().unwrap_or(&alone) {
            if name.is_empty() || name.contains(|each: char| each.is_whitespace() || "={}".contains(each)) {
                return Err(refuse("query", format!("{} cannot be a parser's setting", quoted(name))));
            }
            for one in value::each(values) {
                local += &format!(" {}={}", if name == "query" { "v" } else { name }, self.reference(one)?);
            }
        }
        Ok(local + "}")
    }

    fn reference(&mut self, given: &Value) -> Result<String> {
        if let Some(name) = given.get("param").and_then(Value::as_str).filter(|name| !name.contains([' ', '}'])) {
            return Ok(format!("${name}"));
        }
        let text = self.query(given)?;
        self.made += 1;
        self.params.set(format!("_json{}", self.made), vec![text]);
        Ok(format!("$_json{}", self.made))
    }
}

fn object<'a>(given: &'a Value, place: &str) -> Result<&'a Map<String, Value>> {
    given.as_object().ok_or_else(|| refuse(place, format!("expected an object, found {}", described(given))))
}

fn texts(given: &Value, place: &str) -> Result<Vec<String>> {
    value::each(given).map(|one| value::as_text(one).map(String::from).map_err(|cause| refuse(place, cause))).collect()
}

/// Objects join, filters and fields add up, and otherwise the later value wins.
fn merge(earlier: &mut Value, later: Value) {
    let (Value::Object(keys), Value::Object(_)) = (&mut *earlier, &later) else { return *earlier = later };
    for (key, given) in later.as_object().into_iter().flatten() {
        match keys.get_mut(key) {
            Some(before) if ["filter", "fields"].contains(&key.as_str()) => {
                *before = value::each(before).chain(value::each(given)).cloned().collect()
            }
            Some(before) => merge(before, given.clone()),
            None => _ = keys.insert(key.clone(), given.clone()),
        }
    }
}

/// Solr also takes bare words and single quotes, as its own examples have.
fn with_quotes(text: &str) -> String {
    let (mut strict, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let is_mark = |next: char| next.is_whitespace() || "{}[]:,\"'".contains(next);
        if let Some((inside, after)) = super::local_params::in_quotes(rest) {
            strict += &Value::from(inside).to_string();
            rest = after;
        } else if matches!(first, '"' | '\'') {
            // It is never closed, which the strict parser will say.
            return strict + rest;
        } else if is_mark(first) {
            strict.push(first);
            rest = &rest[first.len_utf8()..];
        } else {
            let (word, after) = rest.split_at(rest.find(is_mark).unwrap_or(rest.len()));
            strict += &serde_json::from_str::<Value>(word).unwrap_or_else(|_| word.into()).to_string();
            rest = after;
        }
    }
    strict
}
