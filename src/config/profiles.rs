//! The built-in files, and the profile that a configuration starts from.

use std::path::Path;

use super::settings::Layer;
use crate::error::Result;
use crate::text_file::read_text;
use crate::wording::unknown;

pub(super) const DEFAULT_PROFILE: &str = "hyrax";

const BASE: [(&str, &str); 2] = [
    ("schema/field_types.toml", include_str!("../../schema/field_types.toml")),
    ("schema/access.toml", include_str!("../../schema/access.toml")),
];

pub(crate) const PROFILES: [(&str, &str); 6] = [
    (DEFAULT_PROFILE, include_str!("../../schema/profiles/hyrax.toml")),
    ("aardvark", include_str!("../../schema/profiles/aardvark.toml")),
    ("adrl", include_str!("../../schema/profiles/adrl.toml")),
    ("dataverse", include_str!("../../schema/profiles/dataverse.toml")),
    ("invenio", include_str!("../../schema/profiles/invenio.toml")),
    ("jupiter", include_str!("../../schema/profiles/jupiter.toml")),
];

pub(crate) fn built_in_profile(name: &str) -> Result<&'static str, String> {
    let found = PROFILES.into_iter().find(|(known, _)| *known == name);
    found.map(|(_, text)| text).ok_or_else(|| unknown("profile", name, PROFILES.map(|(known, _)| known)))
}

/// The name that messages give a profile, and its text. A file is looked for in `folder`.
pub(super) fn find(name: &str, folder: &Path) -> Result<(String, String), String> {
    if !name.ends_with(".toml") {
        return Ok((format!("profile {name}"), built_in_profile(name)?.to_owned()));
    }
    let path = folder.join(name);
    let text = read_text(&path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    Ok((path.display().to_string(), text))
}

pub(super) fn layers(name: &str, text: &str) -> Result<Vec<Layer>> {
    let profile = Layer::parse(name, text)?;
    if let Some(named) = &profile.settings.profile {
        return Err(profile.refuse(named.span(), "a profile cannot name another"));
    }
    BASE.iter().map(|(name, text)| Layer::parse(name, text)).chain([Ok(profile)]).collect()
}
