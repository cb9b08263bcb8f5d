//! The `[limits]` table. `docs/limits.md` says what each is for.

use std::collections::BTreeMap;
use std::time::Duration;

use super::settings::{Layer, Text};
use crate::config::spanned::Spanned;
use crate::error::Result;
use crate::wording::unknown;

const KILOBYTE: f64 = 1024.0;
const MEGABYTE: f64 = 1024.0 * 1024.0;
const COUNT: f64 = 1.0;
/// Times are kept in milliseconds.
const SECOND: f64 = 1000.0;
const BODY_SETTING: &str = "max_request_megabytes";

pub(super) type LimitSettings = BTreeMap<Text, Spanned<f64>>;

/// A bound, and the setting that changes it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    setting: &'static str,
    /// In bytes, things or milliseconds.
    pub most: usize,
}

impl Limit {
    pub(crate) fn time(self) -> Duration {
        Duration::from_millis(self.most as u64)
    }

    /// A refusal that gives the figure between two phrases, and names the setting.
    pub(crate) fn says(self, before: &str, after: &str) -> String {
        format!("{before} {} {after} (`{}`)", self.most, self.setting)
    }

    /// The same for a time.
    pub(crate) fn says_seconds(self, before: &str) -> String {
        format!("{before} {} seconds (`{}`)", self.time().as_secs_f64(), self.setting)
    }

    pub(crate) fn check(self, count: usize, before: &str, after: &str) -> Result<(), String> {
        if count > self.most { Err(self.says(before, after)) } else { Ok(()) }
    }
}

/// Each line is a field, its key, the key's unit, its default, and the most that it can be set to.
macro_rules! limits {
    ($($field:ident: $key:literal, $unit:expr, $default:expr, $ceiling:expr;)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct Limits {
            pub body: Limit,
            $(pub $field: Limit,)*
        }

        const KEYS: &[&str] = &[$($key),*];

        impl Limits {
            fn with_body(megabytes: f64) -> Self {
                let limit = |setting, amount: f64| Limit { setting, most: amount as usize };
                Self {
                    body: limit(BODY_SETTING, megabytes * MEGABYTE),
                    $($field: limit(concat!("limits.", $key), Usual::of($default, megabytes) * $unit),)*
                }
            }

            /// With its unit and its ceiling.
            fn named(&mut self, key: &str) -> Option<(&mut Limit, f64, f64)> {
                match key {
                    $($key => Some((&mut self.$field, $unit, $ceiling)),)*
                    _ => None,
                }
            }
        }
    };
}

enum Usual {
    Is(f64),
    /// So many times the limit on a body, so that raising that is enough.
    Bodies(f64),
}

use Usual::{Bodies, Is};

impl Usual {
    fn of(self, body_megabytes: f64) -> f64 {
        match self {
            Is(amount) => amount,
            Bodies(times) => times * body_megabytes,
        }
    }
}

// The ceilings on depths keep the parsers within their stacks.
limits! {
    small_body: "small_body_megabytes", MEGABYTE, Is(4.0), 1e4;
    unpacked: "unpacked_megabytes", MEGABYTE, Bodies(1.0), 1e6;
    bodies_in_flight: "bodies_in_flight_megabytes", MEGABYTE, Bodies(4.0), 1e6;
    document: "document_megabytes", MEGABYTE, Bodies(1.0), 1e6;
    fields: "fields", COUNT, Is(20_000.0), 1e6;
    values: "values", COUNT, Is(1e6), 1e9;
    solr_update_values: "solr_update_values", COUNT, Is(8e6), 1e10;
    json_depth: "json_depth", COUNT, Is(100.0), 127.0;
    xml_depth: "xml_depth", COUNT, Is(16.0), 127.0;
    tree_depth: "tree_depth", COUNT, Is(10_000.0), 1e9;
    query_length: "query_kilobytes", KILOBYTE, Is(256.0), 1e6;
    query_terms: "query_terms", COUNT, Is(1024.0), 1e6;
    solr_query_length: "solr_query_kilobytes", KILOBYTE, Is(8192.0), 1e6;
    solr_query_terms: "solr_query_terms", COUNT, Is(16_384.0), 1e6;
    query_depth: "query_depth", COUNT, Is(32.0), 48.0;
    scans: "scanning_terms", COUNT, Is(1024.0), 1e6;
    pattern_size: "pattern_kilobytes", KILOBYTE, Is(1024.0), 1e6;
    rows: "rows", COUNT, Is(100_000.0), 1e8;
    result_groups: "result_groups", COUNT, Is(10_000.0), 1e6;
    caller_groups: "caller_groups", COUNT, Is(100_000.0), 1e8;
    query_time: "query_seconds", SECOND, Is(30.0), 86_400.0;
    workers: "workers", COUNT, Is(64.0), 4096.0;
    requests_in_flight: "requests_in_flight", COUNT, Is(512.0), 1e6;
    queue_time: "queue_seconds", SECOND, Is(5.0), 86_400.0;
    connections: "connections", COUNT, Is(4096.0), 1e6;
    header_time: "header_seconds", SECOND, Is(120.0), 86_400.0;
    body_time: "body_seconds", SECOND, Is(300.0), 86_400.0;
    stall_time: "stall_seconds", SECOND, Is(60.0), 86_400.0;
    drain_time: "drain_seconds", SECOND, Is(25.0), 86_400.0;
    failed_credentials: "failed_credentials", COUNT, Is(300.0), 1e9;
}

impl Limits {
    const BODY_MEGABYTES: u32 = 128;

    pub(crate) fn usual() -> Self {
        Self::with_body(Self::BODY_MEGABYTES.into())
    }

    pub(super) fn resolve(layers: &[Layer]) -> Result<Self> {
        let body = super::resolve::latest(layers, |settings| &settings.max_request_megabytes);
        let mut limits = Self::with_body(body.map_or(Self::BODY_MEGABYTES, |(_, given)| *given).into());
        for layer in layers {
            for (key, given) in &layer.settings.limits {
                let not_a_key = || layer.refuse(key.span(), unknown("key", key.get_ref(), KEYS.iter().copied()));
                let (limit, unit, ceiling) = limits.named(key.get_ref()).ok_or_else(not_a_key)?;
                let amount = *given.get_ref();
                if !(amount * unit >= 1.0 && amount <= ceiling) || (unit == COUNT && amount.fract() != 0.0) {
                    let kind = if unit == COUNT { "a whole number" } else { "a number" };
                    return Err(layer.refuse(given.span(), format!("expected {kind} above 0, and at most {ceiling}")));
                }
                limit.most = (amount * unit) as usize;
            }
        }
        Ok(limits)
    }
}

#[cfg(test)]
pub(super) fn schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    let described = KEYS.iter().filter_map(|key| {
        let mut limits = Limits::usual();
        let (limit, unit, ceiling) = limits.named(key)?;
        let kind = if unit == COUNT { "integer" } else { "number" };
        let usual = limit.most / unit as usize;
        Some((
            *key,
            serde_json::json!({"type": kind, "exclusiveMinimum": 0, "maximum": ceiling as u64, "default": usual}),
        ))
    });
    let properties: serde_json::Value = described.collect();
    schemars::json_schema!({"type": "object", "properties": properties, "additionalProperties": false})
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_gives_every_limit_with_its_default() {
        let manual = include_str!("../../docs/limits.md").replace(',', "");
        for key in KEYS {
            let mut limits = Limits::usual();
            let (limit, unit, _) = limits.named(key).unwrap();
            let row = format!("| `{key}` | {} |", limit.most as f64 / unit);
            assert!(manual.contains(&row), "{row}");
        }
    }
}
