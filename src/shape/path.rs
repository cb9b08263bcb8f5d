//! Places in a nested record.

use serde::Deserialize;
use serde_json::Value;

const ANY_KEY: &str = "*";

/// Keys joined by dots. `*` is any key, and `[]` after a key is each item of a list, or a lone value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Path {
    pub written: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Step {
    pub key: String,
    pub is_list: bool,
}

impl Step {
    pub(super) fn takes(&self, key: &str) -> bool {
        self.key == key || self.key == ANY_KEY
    }
}

/// A value that a path leads to. It is never null.
#[derive(Clone)]
pub(super) struct Found<'a> {
    pub value: &'a Value,
    /// As a message names it.
    pub place: String,
    /// The key that `*` last stood for.
    pub key: Option<&'a str>,
}

impl TryFrom<String> for Path {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let step = |key: &str| Step { key: key.trim_end_matches("[]").to_owned(), is_list: key.ends_with("[]") };
        let steps: Vec<Step> = written.split('.').map(step).collect();
        match steps.iter().any(|step| step.key.is_empty()) {
            true => Err(format!("`{written}` is not a path such as `access.grants[].role`")),
            false => Ok(Self { written, steps }),
        }
    }
}

impl Path {
    pub(super) fn find<'a>(&self, from: &Found<'a>) -> Vec<Found<'a>> {
        self.steps.iter().fold(vec![from.clone()], |reached, step| {
            let inner = reached.iter().flat_map(|outer| outer.members(step));
            inner.flat_map(|found| if step.is_list { found.items() } else { vec![found] }).collect()
        })
    }

    /// The path is one of plain keys.
    pub(super) fn remove_from(&self, record: &mut Value) {
        let Some((last, before)) = self.steps.split_last() else { return };
        let outer = before.iter().try_fold(record, |value, step| value.get_mut(&step.key));
        outer.and_then(Value::as_object_mut).map(|keys| keys.shift_remove(&last.key));
    }
}

impl<'a> Found<'a> {
    pub(super) fn whole(record: &'a Value) -> Self {
        Self { value: record, place: String::new(), key: None }
    }

    pub(super) fn place_of(&self, key: &str) -> String {
        let key = crate::wording::plain(key);
        if self.place.is_empty() { key } else { format!("{}.{key}", self.place) }
    }

    fn members(&self, step: &Step) -> Vec<Self> {
        let Some(keys) = self.value.as_object() else { return Vec::new() };
        let chosen: Vec<_> = match step.key.as_str() {
            ANY_KEY => keys.iter().map(|(key, value)| (key, value, Some(key.as_str()))).collect(),
            named => Vec::from_iter(keys.get_key_value(named).map(|(key, value)| (key, value, self.key))),
        };
        let present = chosen.into_iter().filter(|(_, value, _)| !value.is_null());
        present.map(|(name, value, key)| Self { value, place: self.place_of(name), key }).collect()
    }

    pub(super) fn items(self) -> Vec<Self> {
        let Some(items) = self.value.as_array() else { return vec![self] };
        let present = items.iter().enumerate().filter(|(_, value)| !value.is_null());
        present.map(|(index, value)| Self { value, place: format!("{}[{index}]", self.place), key: self.key }).collect()
    }
}
