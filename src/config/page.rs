//! The `[page]` table.

use serde::Deserialize;

use super::resolve::latest;
use super::settings::{Layer, Text};
use crate::error::Result;
use crate::fields::FieldSchema;
use crate::wording::quoted;

/// Those that the profiles' repositories usually have. One that no visible document has is not shown.
const USUAL_FACETS: [&str; 18] = [
    "resource_type_ssim",
    "resource_type_sim",
    "human_readable_resource_type_sim",
    "format",
    "gbl_resourceClass_sm",
    "metadata.resource_type.id",
    "dvObjectType",
    "member_of_collections_ssim",
    "combined_subject_ssim",
    "subject_sim",
    "subject_ssim",
    "dct_subject_sm",
    "metadata.subjects.subject",
    "dct_spatial_sm",
    "creator_sim",
    "language_sim",
    "language_ssim",
    "visibility_ssi",
];

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct PageSettings {
    name: Option<String>,
    facets: Option<Vec<Text>>,
}

#[derive(Clone, Debug)]
pub(crate) struct PageRules {
    pub name: String,
    pub facets: Vec<String>,
}

impl PageRules {
    pub(super) fn resolve(layers: &[Layer], fields: &FieldSchema) -> Result<Self> {
        let facet = |name: &str| match fields.field(name).kind.has_values() {
            true => Ok(name.to_owned()),
            false => Err(format!(
                "{} has no whole values to count; name a string field, such as `subject_sim`",
                quoted(name)
            )),
        };
        let facets = match latest(layers, |settings| &settings.page.facets) {
            Some((layer, named)) => named.iter().map(|name| layer.read(name, facet)).collect::<Result<_>>()?,
            None => USUAL_FACETS.into_iter().flat_map(facet).collect(),
        };
        let name = latest(layers, |settings| &settings.page.name).map_or("Stackgate", |(_, name)| name);
        Ok(Self { name: name.to_owned(), facets })
    }
}
