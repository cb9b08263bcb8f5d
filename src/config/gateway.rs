//! The `[gateway]` table.

use std::time::Duration;

use serde::Deserialize;

use super::settings::{Layer, Text};
use super::sign_in::values::{Seconds, file, seconds};
use crate::error::Result;
use crate::sign_in::source::Source;

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct GatewaySettings {
    timeout_seconds: Seconds,
    ca_file: Option<Text>,
    large_container: Option<std::num::NonZeroU32>,
    facet_margin: Option<u32>,
}

#[derive(Debug)]
pub(crate) struct GatewayRules {
    pub timeout: Duration,
    pub ca_file: Option<Source>,
    /// A container with this many documents below it has its grants worked out for each search.
    pub large_container: u64,
    /// How many more values than a facet lists are compared across shards.
    pub facet_margin: u32,
}

impl GatewayRules {
    pub(super) fn resolve(layers: &[Layer]) -> Result<Self> {
        let mut rules =
            Self { timeout: Duration::from_secs(10), ca_file: None, large_container: 200, facet_margin: 100 };
        for layer in layers {
            let given = &layer.settings.gateway;
            rules.timeout = seconds(layer, &given.timeout_seconds, 0.01..=3600.0, rules.timeout.as_secs_f64())?;
            rules.ca_file = file(layer, &given.ca_file)?.or(rules.ca_file);
            rules.large_container = given.large_container.map_or(rules.large_container, |count| count.get().into());
            rules.facet_margin = given.facet_margin.unwrap_or(rules.facet_margin);
        }
        Ok(rules)
    }
}
