//! What each heading of a table means.

use std::sync::Arc;

use super::Purpose;
use crate::access::{DatedField, PARENT_FIELD, VISIBILITY_FIELD};
use crate::config::Rules;
use crate::document::MEMBERSHIP_FIELDS;
use crate::fields::{Field, FieldUse, ID_FIELD};
use crate::wording::quoted;

/// The headings that staff write, each after the field that it stands for.
const PLAIN_WORDS: [(&str, &[&str]); 11] = [
    (VISIBILITY_FIELD, &["visibility"]),
    ("read_access_group", &["groups", "read_groups", "read_group", "access_groups"]),
    ("read_access_user", &["read_users", "read_user"]),
    ("edit_access_group", &["edit_groups", "edit_group"]),
    ("edit_access_user", &["edit_users", "edit_user"]),
    (
        "embargo_release_date_dtsi",
        &[
            "embargo_date",
            "embargo",
            "embargo_until",
            "embargoed_until",
            "embargo_end",
            "embargo_end_date",
            "embargo_release_date",
        ],
    ),
    ("visibility_during_embargo_ssim", &["visibility_during_embargo"]),
    ("visibility_after_embargo_ssim", &["visibility_after_embargo"]),
    (
        "lease_expiration_date_dtsi",
        &["lease_date", "lease", "lease_until", "lease_end", "lease_end_date", "lease_expiration_date"],
    ),
    ("visibility_during_lease_ssim", &["visibility_during_lease"]),
    ("visibility_after_lease_ssim", &["visibility_after_lease"]),
];
/// In a table of documents these could be metadata.
const WORDS_FOR_CHANGES: [(&str, &[&str]); 2] =
    [("read_access_group", &["group"]), ("read_access_user", &["users", "user"])];
pub(super) const REASON: &str = "reason";

pub(super) enum Column {
    Field(Arc<Field>),
    Reason,
    /// It has no heading, and so must be empty.
    Unnamed,
    /// In a table of changes, one that is there for people, such as a title.
    Ignored,
}

pub(super) fn read(heading: &str, purpose: Purpose, rules: &Rules) -> Result<Column, String> {
    let name = field_name(heading);
    let (lower, extra) = (name.to_lowercase(), if purpose == Purpose::Changes { &WORDS_FOR_CHANGES[..] } else { &[] });
    let plain_words =
        || PLAIN_WORDS.iter().chain(extra).flat_map(|(field, words)| words.iter().map(move |word| (*field, *word)));
    let mut spelled = [PARENT_FIELD, ID_FIELD].into_iter().chain(MEMBERSHIP_FIELDS).chain(rules.policy.marked_fields());
    let as_written = rules.fields.field(&name);
    let field = match plain_words().find(|(_, word)| word.replace('_', "") == lower.replace('_', "")) {
        _ if name.is_empty() => return Ok(Column::Unnamed),
        _ if as_written.is_access() => as_written,
        Some((field, _)) => rules.fields.field(field),
        None => spelled
            .find(|known| known.eq_ignore_ascii_case(&name))
            .map_or(as_written, |known| rules.fields.field(known)),
    };
    let refuse = |cause: &str| Err(format!("column {}: {cause}", quoted(heading)));
    // One slip in a short word, as from `lease` to `least`, makes another word.
    let is_near = |word: &&str| strsim::osa_distance(&lower, word) <= [0, 1, 2][(word.len() / 6).min(2)];
    let near = plain_words().map(|(_, word)| word).find(is_near).filter(|_| !field.is_access() && lower != "group");
    let is_history = matches!(field.used_as, FieldUse::Dated(dated) if DatedField::is_history(dated));
    match (&field.used_as, &field.objection, near) {
        (FieldUse::Refused(cause), ..) | (_, Some(cause), _) => refuse(cause),
        (_, _, Some(word)) => refuse(&format!("not an access column; did you mean `{}`?", word.replace('_', " "))),
        _ if purpose == Purpose::Documents || field.name == ID_FIELD || (field.is_access() && !is_history) => {
            Ok(Column::Field(field))
        }
        _ if lower == REASON => Ok(Column::Reason),
        _ if is_about_access(&lower) || crate::document::is_access_data(&field.name, &rules.policy) => {
            refuse("this looks like access, but is not a column that changes it; rename it or take it out")
        }
        _ => Ok(Column::Ignored),
    }
}

fn is_about_access(name: &str) -> bool {
    const WORDS: [&str; 10] =
        ["embargo", "lease", "visib", "access", "group", "owner", "parent", "until", "restrict", "release"];
    name.split('_').any(|word| WORDS.iter().any(|start| word.starts_with(start)))
}

/// `Date Created` and `DATE CREATED` are `date_created`. The capitals inside `isPartOf_ssim` stay.
fn field_name(heading: &str) -> String {
    let lowered = |word: &str| match word.chars().any(char::is_lowercase) {
        true => word.chars().take(1).flat_map(char::to_lowercase).chain(word.chars().skip(1)).collect(),
        false => word.to_lowercase(),
    };
    let words = heading.split_whitespace().flat_map(|word| word.split(['_', '-']));
    Vec::from_iter(words.map(lowered)).join("_")
}
