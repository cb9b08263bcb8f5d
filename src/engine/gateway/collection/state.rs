//! What the collection knows beside its documents. Every request starts by reading it, so a change
//! that one process acknowledges is in force on all.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::RwLock;
use serde::{Deserialize, Serialize};

use super::cluster::Cluster;
use super::names::{self, LEASE_KEY, SETTINGS_KEY};
use super::record::{embedded, json_text, required};
use super::text::TextFields;
use crate::access::{GroupDefinition, Instant};
use crate::config::Rules;
use crate::engine::Reading;
use crate::engine::gateway::select::Document;
use crate::error::{Error, ErrorCode, Result};
use crate::identity::Groups;
use crate::store::{KeyRecord, Sequence};
use crate::wording::quoted;

pub(super) const FORMAT: u32 = 1;
const MOST_RACES: usize = 100;

/// Small, and changed by every write. The serde form is part of the stored format.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Lease {
    pub format: u32,
    pub store_id: String,
    /// The latest write to begin.
    pub sequence: Sequence,
    /// The latest to end that changed a hub.
    pub hubs: Sequence,
    /// The process that is writing.
    pub holder: Option<String>,
    /// The earliest write that may be only partly stored.
    pub unfinished: Option<Sequence>,
    /// Those that are running, oldest first.
    pub jobs: Vec<String>,
}

/// Read again only when it has changed. The serde form is part of the stored format.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Settings {
    /// By the digests of their secrets.
    pub keys: BTreeMap<String, KeyRecord>,
    pub groups: BTreeMap<String, GroupDefinition>,
    pub roles: BTreeMap<String, Vec<String>>,
    /// Each field that any document has had, and how it is indexed.
    pub fields: BTreeMap<String, String>,
    /// Of the rules under which the facts were worked out. `None` until there is a document.
    pub rules_digest: Option<String>,
    /// Some documents are still indexed under other rules.
    pub is_changing_rules: bool,
    /// The same, until one write ends or is repaired.
    pub is_changing_a_role: bool,
    /// The data directory that is being copied in, and its last write.
    pub moving_in: Option<(String, Sequence)>,
}

/// One version of the settings, under this process's configuration.
pub(super) struct Known {
    version: i64,
    configured: Arc<Rules>,
    pub settings: Settings,
    pub rules: Arc<Rules>,
    groups: Arc<Groups>,
    pub text: TextFields,
    /// What the configuration has otherwise than the index does.
    pub difference: Option<String>,
}

pub(super) struct State {
    pub lease: Lease,
    pub lease_version: i64,
    pub known: Arc<Known>,
}

pub(super) struct States(RwLock<Arc<Known>>);

impl Known {
    pub(super) fn new(version: i64, configured: Arc<Rules>, settings: Settings) -> Self {
        let rules = configured.with_roles(&settings.roles);
        let text = TextFields::new(&rules, settings.fields.keys());
        let has_other_rules =
            settings.rules_digest.as_ref().is_some_and(|digest| *digest != super::facts::rules_digest(&rules));
        let other_field = settings.fields.iter().find(|(name, indexed)| **indexed != text.description(name));
        let difference = match (has_other_rules, other_field) {
            (true, _) => Some("time zone, visibilities, standing grants or roles".to_owned()),
            (false, field) => field.map(|(name, _)| format!("type, permission or boost for field {}", quoted(name))),
        };
        Self {
            version,
            groups: Arc::new(rules.groups.over(settings.groups.clone())),
            configured,
            settings,
            rules,
            text,
            difference,
        }
    }

    /// The same configuration over other settings.
    pub(super) fn with(&self, settings: Settings) -> Self {
        Self::new(self.version, Arc::clone(&self.configured), settings)
    }

    pub(super) fn reading(&self, sequence: Sequence, at: Instant) -> Reading {
        Reading { rules: Arc::clone(&self.rules), groups: Arc::clone(&self.groups), sequence, at }
    }

    pub(super) fn check_is_whole(&self) -> Result<()> {
        let partial = || {
            unavailable("a data directory is only partly copied in; let `stackgate solr migrate` end, or run it again")
        };
        self.settings.moving_in.is_none().then_some(()).ok_or_else(partial)
    }

    /// A filter under other rules than the index has could let hidden documents be counted.
    pub(super) fn check_fits(&self) -> Result<()> {
        self.difference.as_ref().map_or(Ok(()), |difference| {
            Err(unavailable(format!(
                "the collection was indexed with another {difference}; give this process the configuration that the others \
                 have, or run `stackgate rebuild --solr URL` with the new one"
            )))
        })
    }

    pub(super) fn check_is_usable(&self) -> Result<()> {
        self.check_is_whole().and(self.check_fits())
    }

    pub(super) fn check_is_searchable(&self) -> Result<()> {
        self.check_is_usable()?;
        if self.settings.is_changing_a_role {
            return Err(unavailable("embargoed documents are being indexed under a role's new permissions"));
        }
        let partial = || {
            unavailable(
                "a rebuild under new rules has not ended; let it end, or run `stackgate rebuild --solr URL` again",
            )
        };
        (!self.settings.is_changing_rules).then_some(()).ok_or_else(partial)
    }
}

impl States {
    pub(super) fn new(configured: Arc<Rules>) -> Self {
        Self(RwLock::new(Arc::new(Known::new(0, configured, Settings::default()))))
    }

    pub(super) fn last_known(&self) -> Arc<Known> {
        Arc::clone(&self.0.read())
    }

    pub(super) fn configure(&self, configured: Arc<Rules>) {
        let mut known = self.0.write();
        *known = Arc::new(Known::new(known.version, configured, known.settings.clone()));
    }

    pub(super) fn read(&self, cluster: &Cluster) -> Result<State> {
        #[derive(Deserialize)]
        struct Format {
            format: u32,
        }
        let both = cluster.get(&[LEASE_KEY, SETTINGS_KEY].map(str::to_owned), "id,_version_,sg_state")?;
        let [lease, settings] = [LEASE_KEY, SETTINGS_KEY].map(|key| find(cluster, &both, key));
        let lease = lease?;
        if let Format { format } = embedded(lease, names::STATE)?
            && format != FORMAT
        {
            let cause = format!("its format is {format}, which a later release wrote; this one reads {FORMAT}");
            return Err(ErrorCode::UnsupportedFormat.because(cause).at(cluster.0.place()));
        }
        let mut known = self.last_known();
        if required::<i64>(settings?, names::VERSION)? > known.version {
            let (version, settings) = read_settings(cluster)?;
            known = self.learn(version, settings);
        }
        Ok(State { lease: embedded(lease, names::STATE)?, lease_version: required(lease, names::VERSION)?, known })
    }

    /// `change` runs again if another process gets there first.
    pub(super) fn change<T>(&self, cluster: &Cluster, change: impl Fn(&mut Settings) -> T) -> Result<T> {
        for _ in 0..MOST_RACES {
            let (version, before) = read_settings(cluster)?;
            let mut after = before.clone();
            let outcome = change(&mut after);
            let stored = if after == before {
                Some(version)
            } else {
                cluster.swap(SETTINGS_KEY, version, names::RECORD, json_text(&after)?)?
            };
            if let Some(version) = stored {
                self.learn(version, after);
                return Ok(outcome);
            }
        }
        Err(unavailable("other processes keep changing the keys, groups or roles"))
    }

    fn learn(&self, version: i64, settings: Settings) -> Arc<Known> {
        let mut known = self.0.write();
        if version > known.version {
            *known = Arc::new(Known::new(version, Arc::clone(&known.configured), settings));
        }
        Arc::clone(&known)
    }
}

fn read_settings(cluster: &Cluster) -> Result<(i64, Settings)> {
    let found = cluster.get(&[SETTINGS_KEY.to_owned()], "id,_version_,sg_record")?;
    let document = find(cluster, &found, SETTINGS_KEY)?;
    Ok((required(document, names::VERSION)?, embedded(document, names::RECORD)?))
}

fn find<'a>(cluster: &Cluster, found: &'a [Document], key: &str) -> Result<&'a Document> {
    let missing = || unavailable("the collection is not set up; run `stackgate solr init`").at(cluster.0.place());
    found.iter().find(|document| document.get::<String>(names::KEY).as_deref() == Some(key)).ok_or_else(missing)
}

pub(super) fn unavailable(cause: impl Into<String>) -> Error {
    ErrorCode::Unavailable.because(cause)
}
