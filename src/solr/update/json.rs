//! Updates in JSON.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::command::{self, Action, COMMANDS, Change, Command, Draft, no_children, no_duplicates, no_rollback, refuse};
use crate::access::ACCESS_KEY;
use crate::config::Limits;
use crate::document::{FieldEdit, read_id};
use crate::error::Result;
use crate::fields::value;
use crate::json::into_object;
use crate::wording::{described, quoted, unknown};

const CHILDREN: &str = "_childDocuments_";
/// Solr 9 reads an index-time boost, and ignores it.
const BOOST: &str = "boost";

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub only_documents: bool,
    /// Whether the profile takes records with objects in them.
    pub may_nest: bool,
}

pub(super) fn commands(text: &str, dialect: Dialect, limits: &Limits) -> Result<Vec<Command>> {
    // Every command is in memory before the first is carried out.
    if text.len() > limits.solr_update_values.most {
        let values = crate::input::Shape::of(text.as_bytes()).values;
        limits.solr_update_values.check(values, "an update can hold at most", "values").map_err(refuse)?;
    }
    let mut reader = Reader { text, dialect, limits, commands: Vec::new(), passed: (0, 1) };
    for whole in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        let whole = whole.map_err(|cause| refuse(format!("cannot parse the JSON: {cause}")))?;
        match whole.get().starts_with('{') && !dialect.only_documents {
            true => {
                let Members(members) = parts(whole)?;
                members.into_iter().try_for_each(|(name, given)| reader.command(&name, given))?;
            }
            false => reader.each(whole, Reader::document)?,
        }
    }
    Ok(reader.commands)
}

struct Reader<'a> {
    text: &'a str,
    dialect: Dialect,
    limits: &'a Limits,
    commands: Vec<Command>,
    /// The last offset whose line was worked out, and that line.
    passed: (usize, usize),
}

impl Reader<'_> {
    fn command(&mut self, name: &str, given: &RawValue) -> Result<()> {
        match name {
            "add" if given.get().starts_with('[') => self.each(given, Self::document),
            "add" => self.each(given, Self::addition),
            "delete" => self.each(given, Self::deletion),
            "commit" | "optimize" => Ok(()),
            "rollback" => Err(no_rollback()),
            _ => Err(refuse(format!("{}; a lone document goes in a list", unknown("command", name, COMMANDS)))),
        }
    }

    /// Reads one value, or each of a list.
    fn each(&mut self, given: &RawValue, read: fn(&Self, Value, String) -> Result<Command>) -> Result<()> {
        for item in if given.get().starts_with('[') { parts(given)? } else { vec![given] } {
            self.limits
                .values
                .check(self.commands.len() + 1, "an update can hold at most", "commands")
                .map_err(refuse)?;
            self.limits.document.check(item.get().len(), "a document is over the limit of", "bytes").map_err(refuse)?;
            let place = format!("command {}, line {}", self.commands.len() + 1, self.line_of(item));
            let parsed =
                crate::input::parse_value(item.get().as_bytes(), self.limits).map_err(|error| refuse(error.cause));
            let command = parsed.and_then(|item| read(self, item, place.clone()));
            self.commands.push(command.map_err(|error| error.at(place))?);
        }
        Ok(())
    }

    /// `item` is a part of the text, and later than any before it.
    fn line_of(&mut self, item: &RawValue) -> usize {
        let (offset, (from, line)) =
            (item.get().as_ptr().addr().saturating_sub(self.text.as_ptr().addr()), self.passed);
        self.passed = (offset, line + self.text.get(from..offset).unwrap_or_default().matches('\n').count());
        self.passed.1
    }

    fn addition(&self, given: Value, place: String) -> Result<Command> {
        let mut keys = with_keys(given, &["doc", "overwrite", "commitWithin", BOOST])?;
        if keys.get("overwrite").is_some_and(|flag| *flag == false || *flag == "false") {
            return Err(no_duplicates());
        }
        self.document(keys.shift_remove("doc").ok_or_else(|| refuse("`add` needs a `doc`"))?, place)
    }

    fn document(&self, given: Value, place: String) -> Result<Command> {
        let record = into_object(given)?;
        let named = read_id(&record).as_deref().map(crate::document::place).unwrap_or_default();
        let mut draft = Draft { plain: Map::with_capacity(record.len()), ..Draft::default() };
        for (name, given) in record {
            self.field(&name, given, &mut draft)
                .map_err(|error| error.at(format!("field {}", quoted(&name))).at(&named))?;
        }
        draft.finish(place)
    }

    fn field(&self, name: &str, given: Value, draft: &mut Draft) -> Result<()> {
        let may_nest = self.dialect.may_nest || name == ACCESS_KEY;
        let is_child = |one: &Value| one.get("id").is_some();
        let plain = match given {
            _ if name == CHILDREN && value::each(&given).next().is_none() => return Ok(()),
            _ if name == CHILDREN || (!may_nest && value::each(&given).any(is_child)) => return Err(no_children()),
            Value::Object(keys)
                if keys.keys().any(|key| command::is_operation(key)) || !may_nest && !is_boosted(&keys) =>
            {
                let steps = keys.into_iter().filter(|(key, _)| key != BOOST);
                let steps =
                    steps.map(|(key, given)| Ok((command::operation(&key)?, given))).collect::<Result<Vec<_>>>()?;
                if steps.is_empty() {
                    return Err(refuse("expected a value, or an atomic operation such as `set`"));
                }
                draft.edits.push(FieldEdit { name: name.to_owned(), steps });
                return Ok(());
            }
            nested if may_nest => nested,
            Value::Array(items) => items.into_iter().map(unboosted).collect(),
            one => unboosted(one),
        };
        draft.plain.insert(name.to_owned(), plain);
        Ok(())
    }

    fn deletion(&self, given: Value, place: String) -> Result<Command> {
        let text = |given: &Value| match given {
            Value::String(text) => Ok(text.clone()),
            Value::Number(number) => Ok(number.to_string()),
            other => Err(refuse(format!("`delete`: expected an id or a query, found {}", described(other)))),
        };
        if !given.is_object() {
            return Ok(Command { place, action: Action::ById(Change::Delete(text(&given)?)), version: 0 });
        }
        let keys = with_keys(given, &["id", "query", command::VERSION_FIELD, "commitWithin", "_route_"])?;
        let action = match (keys.get("id"), keys.get("query")) {
            (Some(id), None) => Action::ById(Change::Delete(text(id)?)),
            (None, Some(query)) => Action::DeleteMatching(text(query)?),
            _ => return Err(refuse("`delete` needs either `id` or `query`")),
        };
        Ok(Command { place, action, version: keys.get(command::VERSION_FIELD).map_or(Ok(0), command::version)? })
    }
}

fn is_boosted(keys: &Map<String, Value>) -> bool {
    keys.contains_key("value") && keys.keys().all(|key| key == "value" || key == BOOST)
}

fn unboosted(mut given: Value) -> Value {
    let value = given.as_object_mut().filter(|keys| is_boosted(keys)).and_then(|keys| keys.shift_remove("value"));
    value.unwrap_or(given)
}

fn with_keys(given: Value, valid: &[&str]) -> Result<Map<String, Value>> {
    let keys = into_object(given)?;
    match keys.keys().find(|key| !valid.contains(&key.as_str())) {
        Some(key) => Err(refuse(unknown("key", key, valid.iter().copied()))),
        None => Ok(keys),
    }
}

fn parts<'a, T: Deserialize<'a>>(whole: &'a RawValue) -> Result<T> {
    serde_json::from_str(whole.get()).map_err(|cause| refuse(format!("cannot parse the JSON: {cause}")))
}

/// An object's members in order. Solr's commands repeat their keys, which a map would drop.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object of commands")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some(member) = members.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
