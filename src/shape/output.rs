//! What a rule gives: JSON whose texts have `{path}` filled in from the record.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Deserialize;
use serde_json::Value;

use super::condition::{Reference, Scope, is_same};
use crate::access::refuse;
use crate::error::Result;
use crate::fields::value;
use crate::wording::unknown;

/// Tables from a repository's values to ours, by name.
pub(super) type Maps = BTreeMap<String, BTreeMap<String, String>>;

/// These read a count of days since 1970, and add this many to it.
const DAY_MAPS: [(&str, i32); 2] = [("day", 0), ("day_after", 1)];

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(super) enum Output {
    Fixed(Value),
    Text(Vec<Piece>),
    List(Vec<Output>),
    Object(Vec<(String, Output)>),
}

#[derive(Clone, Debug)]
pub(super) enum Piece {
    Fixed(String),
    Filled { from: Source, map: Option<String>, is_optional: bool },
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    Item,
    Key,
    At(Reference),
}

impl TryFrom<Value> for Output {
    type Error = String;

    fn try_from(given: Value) -> Result<Self, String> {
        Ok(match given {
            Value::String(text) => Self::Text(pieces(&text)?),
            Value::Array(items) => Self::List(items.into_iter().map(Self::try_from).collect::<Result<_, _>>()?),
            Value::Object(keys) => Self::Object(
                keys.into_iter().map(|(key, inner)| Ok((key, inner.try_into()?))).collect::<Result<_, String>>()?,
            ),
            other => Self::Fixed(other),
        })
    }
}

fn pieces(text: &str) -> Result<Vec<Piece>, String> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some((before, opened)) = rest.split_once('{') {
        let (inside, after) =
            opened.split_once('}').ok_or_else(|| format!("`{text}` has a `{{` that is never closed"))?;
        let (path, map) = inside.split_once('|').map_or((inside, None), |(path, map)| (path, Some(map.to_owned())));
        let from = match path.trim_end_matches('?') {
            "." => Source::Item,
            "*" => Source::Key,
            other => Source::At(other.to_owned().try_into()?),
        };
        pieces.extend([Piece::Fixed(before.to_owned()), Piece::Filled { from, map, is_optional: path.ends_with('?') }]);
        rest = after;
    }
    pieces.push(Piece::Fixed(rest.to_owned()));
    Ok(pieces)
}

impl Output {
    pub(super) fn check_maps(&self, maps: &Maps) -> Result<(), String> {
        let known = || maps.keys().map(String::as_str).chain(DAY_MAPS.map(|(name, _)| name));
        match self {
            Self::Fixed(_) => Ok(()),
            Self::List(items) => items.iter().try_for_each(|item| item.check_maps(maps)),
            Self::Object(keys) => keys.iter().try_for_each(|(_, inner)| inner.check_maps(maps)),
            Self::Text(pieces) => pieces.iter().try_for_each(|piece| match piece {
                Piece::Filled { map: Some(map), .. } if !known().any(|name| name == map) => {
                    Err(unknown("map", map, known()))
                }
                Piece::Filled { .. } | Piece::Fixed(_) => Ok(()),
            }),
        }
    }

    /// A text is null if an optional piece of it is missing.
    pub(super) fn fill(&self, scope: &Scope<'_>, maps: &Maps) -> Result<Value> {
        match self {
            Self::Fixed(fixed) => Ok(fixed.clone()),
            Self::List(items) => items.iter().map(|item| item.fill(scope, maps)).collect(),
            Self::Object(keys) => keys.iter().map(|(key, inner)| Ok((key.clone(), inner.fill(scope, maps)?))).collect(),
            Self::Text(pieces) => {
                Ok(pieces.iter().map(|piece| piece.fill(scope, maps)).collect::<Result<Option<String>>>()?.into())
            }
        }
    }
}

impl Piece {
    fn fill(&self, scope: &Scope<'_>, maps: &Maps) -> Result<Option<String>> {
        let (from, map, is_optional) = match self {
            Self::Fixed(text) => return Ok(Some(text.clone())),
            Self::Filled { from, map, is_optional } => (from, map, *is_optional),
        };
        let found = match from {
            Source::Key => return Ok(scope.item.key.map(str::to_owned)),
            Source::Item => scope.item.clone(),
            Source::At(reference) => match reference.find(scope).as_slice() {
                [first, rest @ ..] => match rest.iter().find(|other| !is_same(first.value, other.value, scope.when)) {
                    Some(other) => return Err(refuse(&other.place, "expected one value, found several that differ")),
                    None => first.clone(),
                },
                [] if is_optional => return Ok(None),
                [] => return Err(refuse(&scope.item.place_of(&reference.path.written), "is needed")),
            },
        };
        let text = value::as_text(found.value).map(String::from);
        let mapped = text.and_then(|text| map.as_ref().map_or(Ok(text.clone()), |map| mapped(&text, map, maps)));
        mapped.map(Some).map_err(|cause| refuse(&found.place, cause))
    }
}

fn mapped(text: &str, map: &str, maps: &Maps) -> Result<String, String> {
    if let Some(table) = maps.get(map) {
        return table.get(text).cloned().ok_or_else(|| unknown("value", text, table.keys().map(String::as_str)));
    }
    let later = DAY_MAPS.iter().find(|(name, _)| *name == map).map_or(0, |(_, days)| *days);
    let day = text.parse().ok().and_then(|days: i32| NaiveDate::from_epoch_days(days.checked_add(later)?));
    day.map(|day| day.to_string()).ok_or_else(|| "expected a number of days since 1970".to_owned())
}
