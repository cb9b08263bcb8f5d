//! From layers of settings to the rules that they make. A later layer wins, name by name.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono_tz::Tz;

use super::settings::{GroupSettings, Layer, Settings, Text};
use super::{Cores, Rules};
use crate::access::{AgentKind, Calendar, GroupDefinition, Network, PUBLIC, Policy, REGISTERED, Spelling};
use crate::access::{checked_domain, checked_name, identifier};
use crate::error::Result;
use crate::fields::{FieldRule, FieldSchema, FieldType};
use crate::glob::Glob;
use crate::identity::Groups;
use crate::shape::Shape;
use crate::wording::{nearest, quoted};

const MEGABYTE: u64 = 1 << 20;
const DEFAULT_CACHE_MEGABYTES: u32 = 256;

pub(super) fn rules(layers: &[Layer]) -> Result<Rules> {
    let zone =
        latest(layers, |settings| &settings.timezone).map(|(layer, zone)| layer.read(zone, timezone)).transpose()?;
    let embargo_includes_last_day =
        latest(layers, |settings| &settings.embargo_includes_last_day).is_some_and(|(_, given)| *given);
    let policy = super::policy::policy(layers, Calendar { zone: zone.unwrap_or(Tz::UTC), embargo_includes_last_day })?;
    let cache_megabytes = latest(layers, |settings| &settings.cache_megabytes).map(|(_, given)| *given);
    let cores = Arc::new(Cores::resolve(layers)?);
    let fields = FieldSchema::new(suffixes(layers), field_rules(layers, &policy)?, cores.copied(), policy.clone());
    Ok(Rules {
        #[cfg(feature = "cli")]
        page: super::page::PageRules::resolve(layers, &fields)?,
        fields: Arc::new(fields),
        cores,
        groups: groups(layers, &policy)?,
        policy,
        stored_roles: BTreeSet::new(),
        abilities: abilities(layers)?,
        shapes: shapes(layers)?,
        nesting: latest(layers, |settings| &settings.nested_fields).filter(|(_, is_on)| **is_on).map(|_| {
            latest(layers, |settings| &settings.keyed_lists).map(|(_, paths)| paths.clone()).unwrap_or_default()
        }),
        sign_in: Arc::new(super::sign_in::providers(layers)?),
        #[cfg(feature = "gateway")]
        gateway: Arc::new(super::GatewayRules::resolve(layers)?),
        trusted_proxies: match latest(layers, |settings| &settings.trusted_proxies) {
            Some((layer, proxies)) => networks(layer, proxies)?,
            None => Vec::new(),
        },
        spelling: latest(layers, |settings| &settings.access_field_spelling)
            .map_or(Spelling::Bare, |(_, given)| *given),
        cache_bytes: u64::from(cache_megabytes.unwrap_or(DEFAULT_CACHE_MEGABYTES)) * MEGABYTE,
        limits: super::Limits::resolve(layers)?,
        date_order: latest(layers, |settings| &settings.date_order).map(|(_, given)| *given),
        #[cfg(feature = "cli")]
        server: Arc::new(super::serving::ServerRules::resolve(layers)?),
    })
}

pub(super) fn latest<T>(layers: &[Layer], setting: impl Fn(&Settings) -> &Option<T>) -> Option<(&Layer, &T)> {
    layers.iter().rev().find_map(|layer| Some((layer, setting(&layer.settings).as_ref()?)))
}

fn timezone(name: &str) -> Result<Tz, String> {
    if let Ok(zone) = name.parse() {
        return Ok(zone);
    }
    let suggestion = nearest(name, chrono_tz::TZ_VARIANTS.iter().map(|zone| zone.name()));
    let help = suggestion
        .map_or("expected a name such as `America/Los_Angeles`".to_owned(), |zone| format!("did you mean `{zone}`?"));
    Err(format!("unknown time zone {}; {help}", quoted(name)))
}

fn abilities(layers: &[Layer]) -> Result<BTreeMap<String, Vec<String>>> {
    let mut abilities = BTreeMap::new();
    for layer in layers {
        for (name, groups) in &layer.settings.abilities {
            let name = layer.read(name, |name| match identifier(name)? {
                "index" | "superuser" => Err(format!("the ability `{name}` is built in")),
                other => Ok(other.to_owned()),
            })?;
            abilities.insert(name, groups.clone());
        }
    }
    Ok(abilities)
}

/// In the order in which they are written. One that takes an earlier one's name takes its place.
fn shapes(layers: &[Layer]) -> Result<Vec<Shape>> {
    let mut shapes: Vec<(&Text, &Shape)> = Vec::new();
    for layer in layers {
        let mut given = Vec::from_iter(&layer.settings.shapes);
        given.sort_by_key(|(name, _)| name.span().start);
        for (name, shape) in given {
            layer.read(name, |_| shape.check())?;
            match shapes.iter_mut().find(|(earlier, _)| *earlier == name) {
                Some(earlier) => earlier.1 = shape,
                None => shapes.push((name, shape)),
            }
        }
    }
    Ok(shapes.into_iter().map(|(_, shape)| shape.clone()).collect())
}

fn suffixes(layers: &[Layer]) -> BTreeMap<String, FieldType> {
    let mut suffixes = BTreeMap::new();
    for settings in layers.iter().map(|layer| &layer.settings) {
        for (code, kind) in &settings.suffix_scheme.codes {
            for flags in &settings.suffix_scheme.flags {
                let has = |flag: char| flags.contains(flag);
                let field_type = FieldType { kind: *kind, stored: has('s'), indexed: has('i'), multiple: has('m') };
                suffixes.insert(format!("{code}{flags}"), field_type);
            }
        }
        suffixes
            .extend(settings.suffixes.iter().map(|(suffix, each)| (suffix.trim_start_matches('_').to_owned(), *each)));
    }
    suffixes
}

fn field_rules(layers: &[Layer], policy: &Policy) -> Result<Vec<FieldRule>> {
    let mut rules = Vec::new();
    for (position, layer) in layers.iter().enumerate() {
        for (pattern, field) in &layer.settings.fields {
            if let Some(boost) = field.boost.as_ref().filter(|boost| !(0.0..=1e6).contains(boost.get_ref())) {
                return Err(layer.refuse(boost.span(), "a boost must be from 0 to 1000000"));
            }
            let requires = field.requires.as_ref().map(|name| layer.read(name, |name| policy.permission(name)));
            rules.push(FieldRule {
                pattern: Glob::new(pattern.get_ref()),
                layer: position,
                requires: requires.transpose()?,
                boost: field.boost.as_ref().map(|boost| boost.get_ref().abs()),
                kind: field.kind,
            });
        }
    }
    Ok(rules)
}

fn groups(layers: &[Layer], policy: &Policy) -> Result<Groups> {
    let mut definitions = BTreeMap::new();
    // Another name for a group has just its members, wherever a definition uses that name.
    for (group, names) in &policy.names.groups {
        let same = GroupDefinition { all_of: vec![group.clone()], ..GroupDefinition::default() };
        definitions.extend(names.iter().map(|name| (name.clone(), same.clone())));
    }
    for layer in layers {
        for (name, group) in &layer.settings.groups {
            definitions.insert(name.get_ref().clone(), group_definition(layer, name, group, policy)?);
        }
    }
    let mut superusers = Vec::new();
    if let Some((layer, names)) = latest(layers, |settings| &settings.superuser_groups) {
        for name in names {
            superusers.push(layer.read(name, |name| not_built_in(name, "hold everything").map(str::to_owned))?);
        }
    }
    Ok(Groups::new(definitions, superusers))
}

fn group_definition(layer: &Layer, name: &Text, group: &GroupSettings, policy: &Policy) -> Result<GroupDefinition> {
    layer.read(name, |name| not_built_in(name, "be defined").map(drop))?;
    if let Some(parts) = group.all_of.as_ref().filter(|parts| parts.get_ref().is_empty()) {
        return Err(layer.refuse(parts.span(), "`all_of` needs at least one group"));
    }
    let domain = |given: &Text| layer.read(given, |domain| checked_domain(domain).map(str::to_owned));
    let pattern = |given: &Text| layer.read(given, |pattern| pattern.to_owned().try_into());
    Ok(GroupDefinition {
        users: group.users.iter().map(|user| policy.agent(AgentKind::User, user).name).collect(),
        groups: group.groups.clone(),
        networks: group.networks.as_ref().map(|listed| networks(layer, listed)).transpose()?,
        all_of: group.all_of.as_ref().map(|parts| parts.get_ref().clone()).unwrap_or_default(),
        attributes: group.attributes.clone(),
        mail_domains: group.mail_domains.iter().map(domain).collect::<Result<_>>()?,
        mail_domain_patterns: group.mail_domain_patterns.iter().map(pattern).collect::<Result<_>>()?,
        guests: group.guests,
    })
}

fn not_built_in<'a>(name: &'a str, attempt: &str) -> Result<&'a str, String> {
    match name {
        PUBLIC | REGISTERED => Err(format!("the built-in group `{name}` cannot {attempt}")),
        other => checked_name(other),
    }
}

fn networks(layer: &Layer, listed: &[Text]) -> Result<Vec<Network>> {
    listed.iter().map(|network| layer.read(network, str::parse)).collect()
}
