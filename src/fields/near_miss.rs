//! Field names that are meant as access data but would not act as it.
//!
//! Stored as ordinary fields, these would silently fail to grant, or worse, fail to close.

use super::schema::LONGEST_FIELD_NAME;
use crate::access::{FlatField, Policy, SUPPRESSED_FIELD, Spelling, VISIBILITY_FIELD};
use crate::wording::unknown;

const MOST_SLIPS: usize = 2;
const UNSUPPORTED_STEMS: [&str; 2] = ["embargo_release_date", "lease_expiration_date"];

/// Why a field of this name is refused, if it is. `stem` is the name without its type suffix.
pub(super) fn objection(name: &str, stem: &str, policy: &Policy) -> Option<String> {
    if name.is_empty() || name.len() > LONGEST_FIELD_NAME {
        return Some(format!("a field name must be 1 to {LONGEST_FIELD_NAME} bytes long"));
    }
    let lower = stem.trim().to_lowercase();
    let stem = lower.strip_suffix("_ssim").unwrap_or(&lower);
    let resembles = |valid: &str| strsim::osa_distance(stem, valid) <= MOST_SLIPS;
    let meant = |valid: &str| Some(format!("not an access field; did you mean `{valid}`?"));

    if UNSUPPORTED_STEMS.contains(&stem) {
        return Some("embargo and lease dates are not supported in this version".to_owned());
    }
    if let Some(flat) = FlatField::parse(stem) {
        if flat.role.starts_with("inheritable_") {
            return Some("inherited access is not supported in this version".to_owned());
        }
        if !policy.has_role(&flat.role) {
            return Some(unknown("role", &flat.role, policy.role_names()));
        }
    }
    let spelling = if stem == name.trim().to_lowercase() { Spelling::Bare } else { Spelling::Samvera };
    let closest = FlatField::all(policy)
        .filter_map(|flat| Some((flat.aliases().map(|alias| strsim::osa_distance(stem, &alias)).min()?, flat)))
        .min_by_key(|(distance, _)| *distance);
    if let Some((0..=MOST_SLIPS, flat)) = closest {
        return meant(&flat.name(spelling));
    }
    // `visibility_sim` and the like are copies that sites keep for facets.
    if resembles("visibility") && !name.starts_with("visibility_") {
        return meant(VISIBILITY_FIELD);
    }
    if resembles("suppressed") && name != SUPPRESSED_FIELD {
        return meant(SUPPRESSED_FIELD);
    }
    None
}
