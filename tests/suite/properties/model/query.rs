//! Queries: their text, and whether a document matches.

use std::fmt::{self, Display};

use super::{Field, Name, Scalar, Sight};

#[derive(Clone, Debug)]
pub enum Query {
    Everything,
    /// One word or a phrase, in one text field or in any.
    Words(Option<Name>, Vec<String>),
    WordPrefix(Option<Name>, String),
    Exists(String),
    Equals(String, Scalar),
    StartsWith(String, String),
    Range {
        field: String,
        low: Scalar,
        high: Option<Scalar>,
        includes_ends: bool,
    },
    Boosted(Box<Query>),
    Not(Box<Query>),
    And(Box<Query>, Box<Query>),
    Or(Box<Query>, Box<Query>),
}

impl Query {
    pub fn matches(&self, sight: &Sight<'_>) -> bool {
        match self {
            Self::Everything => true,
            Self::Words(named, phrase) => any_text(sight, *named, |field, words| {
                let is_phrase =
                    |run: &[&str]| run.iter().zip(phrase).all(|(one, other)| field.is_same_word(one, other));
                words.windows(phrase.len()).any(is_phrase)
            }),
            // By choice, a prefix is of a word as it was written and not of its stem.
            Self::WordPrefix(named, prefix) => {
                any_text(sight, *named, |_, words| words.iter().any(|word| word.starts_with(prefix)))
            }
            Self::Exists(field) => !sight.values(field).is_empty(),
            Self::Equals(field, value) => sight.values(field).contains(value),
            Self::StartsWith(field, prefix) => sight.values(field).iter().any(|value| value.text().starts_with(prefix)),
            Self::Range { field, low, high, includes_ends } => {
                let is_before = |one: &Scalar, other: &Scalar| one < other || (*includes_ends && one == other);
                let is_within = |value| is_before(low, value) && high.iter().all(|high| is_before(value, high));
                sight.values(field).iter().any(is_within)
            }
            Self::Boosted(inner) => inner.matches(sight),
            Self::Not(inner) => !inner.matches(sight),
            Self::And(one, other) => one.matches(sight) && other.matches(sight),
            Self::Or(one, other) => one.matches(sight) || other.matches(sight),
        }
    }
}

/// By choice, a phrase does not run from one value into the next, and a query that names no field
/// searches only fields of words.
fn any_text(sight: &Sight<'_>, named: Option<Name>, test: impl Fn(&Field, &[&str]) -> bool) -> bool {
    let is_searched = |field: &Field| field.has_words() && named.is_none_or(|name| name == field.name);
    sight
        .fields()
        .filter(|(field, _)| is_searched(field))
        .any(|(field, values)| values.iter().any(|value| test(field, &value.text().split(' ').collect::<Vec<_>>())))
}

impl Display for Query {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scope = |named: &Option<Name>| named.map(|name| format!("{name}:")).unwrap_or_default();
        match self {
            Self::Everything => write!(out, "*:*"),
            Self::Words(named, words) if words.len() == 1 => write!(out, "{}{}", scope(named), words[0]),
            Self::Words(named, words) => write!(out, "{}\"{}\"", scope(named), words.join(" ")),
            Self::WordPrefix(named, prefix) => write!(out, "{}{prefix}*", scope(named)),
            Self::Exists(field) => write!(out, "{field}:*"),
            Self::Equals(field, value) => write!(out, "{field}:{}", value.to_json()),
            Self::StartsWith(field, prefix) => {
                write!(out, "{field}:{}*", prefix.chars().flat_map(|each| ['\\', each]).collect::<String>())
            }
            Self::Range { field, low, high, includes_ends } => {
                let high = high.as_ref().map_or("*".to_owned(), |high| high.to_json().to_string());
                let (open, close) = if *includes_ends { ('[', ']') } else { ('{', '}') };
                write!(out, "{field}:{open}{} TO {high}{close}", low.to_json())
            }
            Self::Boosted(inner) => write!(out, "({inner})^2.5"),
            Self::Not(inner) => write!(out, "NOT ({inner})"),
            Self::And(one, other) => write!(out, "({one} AND {other})"),
            Self::Or(one, other) => write!(out, "({one} OR {other})"),
        }
    }
}
