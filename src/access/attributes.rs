//! Rules from what an identity provider says of a user to their membership of a group.

use std::collections::BTreeMap;

use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use crate::wording::quoted;

pub(crate) const MAIL_ATTRIBUTE: &str = "mail";
/// A container's manager can write a pattern, and every signed-in search then runs it.
const LARGEST_COMPILED_PATTERN: usize = 256 << 10;

/// A regular expression that must match a whole domain, in any case.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct DomainPattern {
    written: String,
    compiled: Regex,
}

impl TryFrom<String> for DomainPattern {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let compile = |pattern: &str| {
            RegexBuilder::new(pattern).case_insensitive(true).size_limit(LARGEST_COMPILED_PATTERN).build()
        };
        // Alone first, or `a)|(b` would break out of the anchors.
        match compile(&written).and_then(|_| compile(&format!("^(?:{written})$"))) {
            Ok(compiled) => Ok(Self { written, compiled }),
            Err(error) => {
                let error = error.to_string();
                let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
                Err(format!("{} is not a regular expression: {cause}", quoted(&written)))
            }
        }
    }
}

impl From<DomainPattern> for String {
    fn from(pattern: DomainPattern) -> Self {
        pattern.written
    }
}

impl PartialEq for DomainPattern {
    fn eq(&self, other: &Self) -> bool {
        self.written == other.written
    }
}

impl Eq for DomainPattern {}

/// A domain that would match nobody is a slip, such as `@example.edu` or `*.example.edu`.
pub(crate) fn checked_domain(domain: &str) -> Result<&str, String> {
    let is_label = |label: &str| !label.is_empty() && label.chars().all(|each| each.is_alphanumeric() || each == '-');
    match domain.split('.').all(is_label) {
        true => Ok(domain),
        false => Err(format!("{} is not a domain such as `example.edu`", quoted(domain))),
    }
}

pub(super) fn has_any(held: &[(String, String)], wanted: &BTreeMap<String, Vec<String>>) -> bool {
    held.iter().any(|(name, value)| wanted.get(name).is_some_and(|values| values.contains(value)))
}

pub(super) fn has_mail_in(held: &[(String, String)], domains: &[String], patterns: &[DomainPattern]) -> bool {
    let addresses = held.iter().filter(|(name, _)| name == MAIL_ATTRIBUTE);
    addresses.filter_map(|(_, address)| address.rsplit_once('@')).any(|(_, domain)| {
        // Beyond ASCII, case folding makes other people's domains equal: `K`, the kelvin sign, is `k`.
        domains.iter().any(|listed| listed.eq_ignore_ascii_case(domain))
            || (domain.is_ascii() && patterns.iter().any(|pattern| pattern.compiled.is_match(domain)))
    })
}
