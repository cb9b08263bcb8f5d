//! Tests on a record's values.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Deserialize;
use serde_json::Value;

use super::path::{Found, Path};
use crate::access::{Deadline, When};
use crate::fields::value;

/// The record, and the part of it that a rule is looking at.
pub(super) struct Scope<'a> {
    pub record: &'a Found<'a>,
    pub item: &'a Found<'a>,
    pub when: When<'a>,
}

/// A path from the item, or after `$.` from the record.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Reference {
    from_the_record: bool,
    pub path: Path,
}

impl TryFrom<String> for Reference {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let path = written.strip_prefix("$.");
        Ok(Self { from_the_record: path.is_some(), path: path.unwrap_or(&written).to_owned().try_into()? })
    }
}

impl Reference {
    pub(super) fn find<'a>(&self, scope: &Scope<'a>) -> Vec<Found<'a>> {
        self.path.find(if self.from_the_record { scope.record } else { scope.item })
    }
}

/// Holds if each of its tests does.
#[derive(Clone, Debug, Default, Deserialize)]
pub(super) struct Condition(BTreeMap<Reference, Test>);

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a value, a list of values, or one of `present`, `future`, `starts_with` and `same_as`")]
enum Test {
    Named(NamedTest),
    OneOf(Vec<Scalar>),
    Is(Scalar),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
enum NamedTest {
    Present(bool),
    Future(bool),
    StartsWith(String),
    SameAs(Reference),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
enum Scalar {
    Text(String),
    Flag(bool),
    Integer(i64),
}

impl Scalar {
    /// As the fields' types read them: `"true"` is `true`, and `"7"` is `7`.
    fn is(&self, given: &Value) -> bool {
        value::as_text(given).is_ok_and(|text| match self {
            Self::Text(wanted) => text == *wanted,
            Self::Flag(wanted) => value::boolean(&text) == Some(*wanted),
            Self::Integer(wanted) => text.parse() == Ok(*wanted),
        })
    }
}

impl Condition {
    pub(super) fn holds(&self, scope: &Scope<'_>) -> bool {
        self.0.iter().all(|(reference, test)| {
            let found = reference.find(scope);
            let mut values = found.iter().flat_map(|found| value::each(found.value));
            match test {
                Test::Is(wanted) => values.any(|given| wanted.is(given)),
                Test::OneOf(wanted) => values.any(|given| wanted.iter().any(|each| each.is(given))),
                Test::Named(NamedTest::Present(wanted)) => values.next().is_some() == *wanted,
                Test::Named(NamedTest::StartsWith(start)) => {
                    values.filter_map(Value::as_str).any(|text| text.starts_with(start))
                }
                Test::Named(NamedTest::Future(wanted)) => {
                    let mut dates = values.filter_map(date);
                    dates.any(|date| (scope.when.at < scope.when.policy.calendar.embargo_end(date)) == *wanted)
                }
                Test::Named(NamedTest::SameAs(other)) => {
                    let other = other.find(scope);
                    let others = || other.iter().flat_map(|found| value::each(found.value));
                    let mut pairs = values.flat_map(|one| others().map(move |other| (one, other))).peekable();
                    pairs.peek().is_some() && pairs.all(|(one, other)| is_same(one, other, scope.when))
                }
            }
        })
    }
}

/// A whole number is a count of days since 1970.
fn date(given: &Value) -> Option<Deadline> {
    match given.as_i64() {
        Some(days) => Deadline::parse(&NaiveDate::from_epoch_days(days.try_into().ok()?)?.to_string()).ok(),
        None => Deadline::parse(given.as_str()?).ok(),
    }
}

/// The same text, or two spellings of one instant.
pub(super) fn is_same(one: &Value, other: &Value, when: When<'_>) -> bool {
    let instant = |text: &str| Deadline::parse(text).ok().map(|date| when.policy.calendar.instant(date));
    let (Ok(one), Ok(other)) = (value::as_text(one), value::as_text(other)) else { return false };
    one == other || instant(&one).is_some_and(|at| instant(&other) == Some(at))
}
