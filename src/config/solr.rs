//! What a Solr core's own configuration would say: handlers' defaults, copy fields and dictionaries.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use super::settings::{Layer, Text};
use crate::error::{ErrorCode, Result};
use crate::glob::Glob;
use crate::wording::unknown;

const COMMON: &str = include_str!("../../schema/solr/common.toml");
const BLACKLIGHT: &str = include_str!("../../schema/solr/blacklight.toml");
const HYRAX: &str = include_str!("../../schema/solr/hyrax.toml");
/// How Samvera's applications start the names of their cores.
const SAMVERA_CORES: [&str; 3] = ["hyrax", "hydra", "hyku"];

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct SolrSettings {
    stock: Option<Stock>,
    copy_fields: BTreeMap<String, Vec<String>>,
    dictionaries: BTreeMap<String, String>,
    handlers: BTreeMap<String, HandlerSettings>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
enum Stock {
    ByCoreName,
    Blacklight,
    Hyrax,
    None,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
struct HandlerSettings {
    like: Option<Text>,
    defaults: BTreeMap<String, Values>,
    appends: BTreeMap<String, Values>,
    invariants: BTreeMap<String, Values>,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(try_from = "serde_json::Value")]
struct Values(Vec<String>);

impl TryFrom<serde_json::Value> for Values {
    type Error = String;

    fn try_from(given: serde_json::Value) -> Result<Self, String> {
        let each = crate::fields::value::each(&given).map(|one| crate::fields::value::as_text(one).map(String::from));
        each.collect::<Result<_, _>>().map(Self)
    }
}

pub(crate) type HandlerValues = BTreeMap<String, Vec<String>>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Handler {
    pub defaults: HandlerValues,
    pub appends: HandlerValues,
    pub invariants: HandlerValues,
}

#[derive(Debug, Default)]
pub(crate) struct Core {
    /// For each catch-all field, the fields whose text it also has.
    pub copy_fields: BTreeMap<String, Arc<[Glob]>>,
    /// For each spelling dictionary, its field.
    pub dictionaries: BTreeMap<String, String>,
    pub handlers: BTreeMap<String, Handler>,
}

#[derive(Debug)]
pub(crate) struct Cores {
    usual: Core,
    samvera: Option<Core>,
}

impl Cores {
    pub(super) fn resolve(layers: &[Layer]) -> Result<Self> {
        let own = |stock: &[&str]| core(stock, layers);
        Ok(match layers.iter().rev().find_map(|layer| layer.settings.solr.stock).unwrap_or(Stock::ByCoreName) {
            Stock::ByCoreName => Self { usual: own(&[COMMON, BLACKLIGHT])?, samvera: Some(own(&[COMMON, HYRAX])?) },
            Stock::Blacklight => Self { usual: own(&[COMMON, BLACKLIGHT])?, samvera: None },
            Stock::Hyrax => Self { usual: own(&[COMMON, HYRAX])?, samvera: None },
            Stock::None => Self { usual: own(&["handlers.select = {}"])?, samvera: None },
        })
    }

    pub(crate) fn named(&self, name: &str) -> &Core {
        self.samvera
            .as_ref()
            .filter(|_| SAMVERA_CORES.iter().any(|start| name.starts_with(start)))
            .unwrap_or(&self.usual)
    }

    /// The fields that gather the text of any number of others, and are not just dictionaries.
    pub(crate) fn catch_alls(&self) -> impl Iterator<Item = (&String, &Arc<[Glob]>)> {
        [&self.usual].into_iter().chain(&self.samvera).flat_map(|core| {
            let is_a_dictionary = |name: &String| core.dictionaries.values().any(|field| field == name);
            core.copy_fields
                .iter()
                .filter(move |(name, sources)| !is_a_dictionary(name) && sources.iter().any(Glob::has_star))
        })
    }

    /// The fields that any core copies.
    pub(super) fn copied(&self) -> Vec<Glob> {
        let mut copied: Vec<Glob> = Vec::new();
        for source in [&self.usual]
            .into_iter()
            .chain(&self.samvera)
            .flat_map(|core| core.copy_fields.values())
            .flat_map(|sources| &sources[..])
        {
            copied.extend((!copied.contains(source)).then(|| source.clone()));
        }
        copied
    }
}

fn core(stock: &[&str], layers: &[Layer]) -> Result<Core> {
    let parse = |text: &&str| toml::from_str(text).map_err(|error| ErrorCode::Internal.because(error.to_string()));
    let stock: Vec<SolrSettings> = stock.iter().map(parse).collect::<Result<_>>()?;
    let all = stock
        .iter()
        .map(|settings| (None, settings))
        .chain(layers.iter().map(|layer| (Some(layer), &layer.settings.solr)));
    let (mut core, mut likenesses) = (Core::default(), BTreeMap::new());
    for (layer, settings) in all {
        for (field, sources) in &settings.copy_fields {
            core.copy_fields.insert(field.clone(), sources.iter().map(|source| Glob::new(source)).collect());
        }
        core.dictionaries.extend(settings.dictionaries.clone());
        for (name, given) in &settings.handlers {
            let handler = core.handlers.entry(name.clone()).or_default();
            for (values, given) in handler.parts().into_iter().zip([&given.defaults, &given.appends, &given.invariants])
            {
                values.extend(given.iter().map(|(name, values)| (name.clone(), values.0.clone())));
            }
            likenesses.extend(given.like.as_ref().map(|like| (name, (layer, like))));
        }
    }
    while let Some(first) = likenesses.keys().next().copied() {
        let ready = likenesses.iter().find(|(_, (_, like))| !likenesses.contains_key(like.get_ref()));
        let (name, is_circular) = ready.map_or((first, true), |(name, _)| (*name, false));
        let Some((layer, like)) = likenesses.remove(name) else { break };
        let mut original = core.handlers.get(like.get_ref()).filter(|_| !is_circular).cloned().ok_or_else(|| {
            let cause = match is_circular {
                true => "handlers cannot be `like` one another in a circle".to_owned(),
                false => unknown("handler", like.get_ref(), core.handlers.keys().map(String::as_str)),
            };
            layer.map_or_else(|| ErrorCode::BadConfig.because(&cause), |layer| layer.refuse(like.span(), &cause))
        })?;
        let handler = core.handlers.entry(name.clone()).or_default();
        original.parts().into_iter().zip(handler.parts()).for_each(|(inherited, own)| inherited.append(own));
        *handler = original;
    }
    Ok(core)
}

impl Handler {
    fn parts(&mut self) -> [&mut HandlerValues; 3] {
        [&mut self.defaults, &mut self.appends, &mut self.invariants]
    }
}
