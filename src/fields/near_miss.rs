//! Field names that are meant as access data but would not act as it.
//!
//! Stored as ordinary fields, these would silently fail to grant, or worse, fail to close.

use super::schema::LONGEST_FIELD_NAME;
use crate::access::DatedPart;
use crate::access::{DatedField, FlatField, Policy, SUPPRESSED_FIELD, Spelling, VISIBILITY_FIELD};
use crate::wording::unknown;

const MOST_SLIPS: usize = 2;
/// Keys of `access` that close a document, and so must not pass for fields.
const MISPLACED_KEYS: [&str; 2] = ["embargo", "lease"];

/// Why a field of this name is refused, if it is. `stem` is the name without its type suffix.
pub(super) fn objection(name: &str, stem: &str, policy: &Policy) -> Option<String> {
    if name.is_empty() || name.len() > LONGEST_FIELD_NAME {
        return Some(format!("a field name must be 1 to {LONGEST_FIELD_NAME} bytes long"));
    }
    let lower = stem.trim().to_lowercase();
    let stem = lower.strip_suffix("_ssim").unwrap_or(&lower);
    let whole = name.trim().to_lowercase();
    // The slip may be in the suffix, which then is not known as one.
    let readings = [stem, &whole, whole.rsplit_once('_').map_or(&whole, |(before, _)| before)];
    let resembles = |valid: &str| readings.iter().any(|reading| strsim::osa_distance(reading, valid) <= MOST_SLIPS);
    let meant = |valid: &str| Some(format!("not an access field; did you mean `{valid}`?"));

    if whole.starts_with("access.") || MISPLACED_KEYS.contains(&whole.as_str()) {
        return Some("not an access field; access data goes inside the `access` object".to_owned());
    }
    if readings.contains(&"inheritable_embargo_release_date") {
        return Some("a policy cannot pass on an embargo; put the embargo on each document".to_owned());
    }
    let dated = DatedField::ALL.iter().map(|(valid, _)| *valid).filter(|valid| !valid.contains("history"));
    if let Some(valid) =
        dated.into_iter().find(|valid| valid.rsplit_once('_').is_some_and(|(valid_stem, _)| resembles(valid_stem)))
    {
        return meant(valid);
    }
    if let Some(flat) = FlatField::parse(stem).filter(|flat| !policy.has_role(&flat.role)) {
        return Some(unknown("role", &flat.role, policy.role_names()));
    }
    let spelling = if stem == whole { Spelling::Bare } else { Spelling::Samvera };
    let closest = FlatField::all(policy)
        .filter_map(|flat| Some((flat.aliases().map(|alias| strsim::osa_distance(stem, &alias)).min()?, flat)))
        .min_by_key(|(distance, _)| *distance);
    if let Some((0..=MOST_SLIPS, flat)) = closest {
        return meant(&flat.name(spelling));
    }
    let has_known_suffix = lower != whole;
    let is_slip_for = |valid: &str, valid_stem: &str| match has_known_suffix {
        true => strsim::osa_distance(stem, valid_stem) <= MOST_SLIPS,
        false => {
            strsim::osa_distance(&whole, valid) <= MOST_SLIPS || strsim::osa_distance(&whole, valid_stem) <= MOST_SLIPS
        }
    };
    // `visibility_sim` and the like are copies that sites keep for facets.
    let is_a_copy = ["visibility_sim", "visibility_ssim", "visibility_tesim"].contains(&name);
    if is_slip_for(VISIBILITY_FIELD, "visibility") && !is_a_copy {
        return meant(VISIBILITY_FIELD);
    }
    if is_slip_for(SUPPRESSED_FIELD, "suppressed") && name != SUPPRESSED_FIELD {
        return meant(SUPPRESSED_FIELD);
    }
    None
}

/// As [`objection`], for an access field's name with a word left out or changed, or in other capitals.
pub(super) fn missing_word(name: &str, stem: &str, policy: &Policy) -> Option<String> {
    if name == super::STORED_KEY {
        return Some("this name is kept for exports".to_owned());
    }
    // A dotted name is a path into a repository's own record.
    if name.contains('.') || name.len() > LONGEST_FIELD_NAME {
        return None;
    }
    let given = words(stem);
    let resembles = |valid: &[&str]| {
        let is_same = |(given, valid): (&String, &&str)| match valid.len() {
            // `lease` is one slip from `least`, and `edit` from `exit`.
            ..=5 => given.strip_suffix('s').unwrap_or(given) == *valid,
            _ => strsim::osa_distance(given.strip_suffix("ed").unwrap_or(given), valid) <= 1,
        };
        given.len() == valid.len() && given.iter().zip(valid).all(is_same)
    };
    let dated = DatedField::ALL.iter().filter(|(_, field)| !field.is_history()).map(|(valid, _)| (*valid).to_owned());
    let flat =
        FlatField::all(policy).filter(|flat| !flat.is_inheritable).flat_map(|flat| Vec::from_iter(flat.aliases()));
    let mut valid_names = Vec::from_iter(dated.chain(flat));
    valid_names.sort_by_key(|valid| (!valid.starts_with("read_"), valid.ends_with("_ssim") == (stem == name)));
    let meant = valid_names.iter().find(|valid| {
        let whole = Vec::from_iter(valid.split('_').filter(|word| !["ssim", "dtsi"].contains(word)));
        let without = |left_out: usize| [&whole[..left_out], &whole[left_out + 1..]].concat();
        resembles(&whole) || (0..whole.len()).map(without).any(|rest| is_telling(&rest) && resembles(&rest))
    });
    let other_word = DatedField::ALL.iter().find(|(_, DatedField(kind, part))| {
        let is_a_bare_date =
            name.strip_prefix(stem).is_some_and(|suffix| suffix.starts_with("_dt")) && resembles(&[kind.as_str()]);
        *part == DatedPart::Date
            && (is_a_bare_date || ENDINGS.iter().any(|ending| resembles(&[&[kind.as_str()], *ending].concat())))
    });
    let meant = meant.map(String::as_str).or(other_word.map(|(valid, _)| *valid))?;
    Some(format!("not an access field; did you mean `{meant}`?"))
}

/// Other ways to say when an embargo or a lease ends.
const ENDINGS: [&[&str]; 8] = [
    &["until"],
    &["expiry"],
    &["lift"],
    &["end"],
    &["end", "date"],
    &["expiration", "date"],
    &["expiry", "date"],
    &["lift", "date"],
];

/// Whether what is left of a name still speaks of access. Films have a `release_date`, and records an `edit_user`.
fn is_telling(words: &[&str]) -> bool {
    match words {
        ["read" | "edit" | "discover" | "download", "group" | "access"] | ["read", "user" | "person"] => true,
        ["access", "group" | "user" | "person"] => true,
        _ => words.iter().any(|word| ["embargo", "lease", "visibility"].contains(word)),
    }
}

/// In lower case, parted by anything but letters and digits, and before a capital that follows a small letter.
pub(crate) fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut after_small) = (String::new(), false);
    for letter in name.chars() {
        spaced.extend((after_small && letter.is_uppercase()).then_some(' '));
        spaced.extend(if letter.is_alphanumeric() { letter } else { ' ' }.to_lowercase());
        after_small = letter.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}
