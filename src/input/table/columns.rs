//! What each heading of a table means.

use std::sync::Arc;

use super::Purpose;
use crate::access::{DatedField, PARENT_FIELD, VISIBILITY_FIELD};
use crate::config::Rules;
use crate::document::MEMBERSHIP_FIELDS;
use crate::fields::{Field, FieldKind, FieldUse, ID_FIELD, words};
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
/// How the words start that say a record is closed for a time.
const CLOSING_WORDS: [&str; 3] = ["embargo", "lease", "until"];
/// A table of changes ignores what it does not know, so there more words put a column in doubt.
const ACCESS_WORDS: [&str; 12] = [
    "visib", "access", "group", "owner", "parent", "restrict", "release", "lift", "expir", "availab", "open", "closed",
];
/// With one of these a column only speaks of access, as `Embargo note` does.
const REMARKS: [&str; 6] = ["note", "notes", "reason", "comment", "comments", "history"];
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
    let name = field_name(without_hint(heading));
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
    let is_declared =
        rules.fields.is_declared(&field.name) || rules.shapes.iter().any(|shape| shape.reads(&field.name));
    let words = words(heading);
    let could_be_meant =
        !field.is_access() && !is_declared && !words.iter().any(|word| REMARKS.contains(&word.as_str()));
    let near = plain_words().map(|(_, word)| word).find(is_near).filter(|_| could_be_meant && lower != "group");
    let has_any =
        |starts: &[&str]| could_be_meant && words.iter().any(|word| starts.iter().any(|start| word.starts_with(start)));
    let is_history = matches!(field.used_as, FieldUse::Dated(dated) if DatedField::is_history(dated));
    match (&field.used_as, &field.objection, near) {
        (FieldUse::Refused(cause), ..) | (_, Some(cause), _) => refuse(cause),
        (_, _, Some(word)) => refuse(&format!("not an access column; did you mean `{}`?", word.replace('_', " "))),
        // A name with a type suffix is a program's, and has been checked as any record's field is.
        _ if purpose == Purpose::Documents && field.kind == FieldKind::Untyped && has_any(&CLOSING_WORDS) => {
            refuse("this looks like access, but would be stored as metadata; rename it, or name it under `[fields]`")
        }
        _ if purpose == Purpose::Documents || field.name == ID_FIELD || (field.is_access() && !is_history) => {
            Ok(Column::Field(field))
        }
        _ if lower == REASON => Ok(Column::Reason),
        _ if has_any(&CLOSING_WORDS)
            || has_any(&ACCESS_WORDS)
            || crate::document::is_access_data(&field.name, &rules.policy) =>
        {
            refuse("this looks like access, but is not a column that changes it; rename it or take it out")
        }
        _ => Ok(Column::Ignored),
    }
}

/// `Embargo date (YYYY-MM-DD)` is `Embargo date`.
fn without_hint(heading: &str) -> &str {
    let is_a_pattern =
        |hint: &str| hint.to_lowercase().contains("yy") && hint.chars().all(|each| "dmyDMY/-. )".contains(each));
    heading.rsplit_once('(').filter(|(_, hint)| is_a_pattern(hint)).map_or(heading, |(name, _)| name)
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
