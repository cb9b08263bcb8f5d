//! What the core holds: its schema, the fields in use, and its admin policies.
//!
//! A filter leaves out the access fields that no document has. Each search asks whether one has
//! since come into use, or a policy has changed, so access never waits for the next survey.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Mutex, RwLock};
use serde_json::json;

use super::fields::Ordinary;
use super::needs::{self, READ_GROUPS};
use super::policies::Policies;
use super::record::objection;
use super::schema::Schema;
use crate::access::{AgentKind, FlatField, PARENT_FIELD};
use crate::config::Rules;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::client::Client;
use crate::engine::gateway::search::count;
use crate::engine::gateway::select::{Answer, Select};
use crate::error::{ErrorCode, Result};

/// How long a new ordinary field can go unnoticed.
const GOOD_FOR: Duration = Duration::from_secs(10);
/// Hydra writes this, and it is refused; it is watched for like an access field.
const POLICY_EMBARGO: &str = "inheritable_embargo_release_date_dtsi";

pub(super) struct Survey {
    pub rules: Arc<Rules>,
    pub schema: Schema,
    pub documents: u64,
    pub is_in_a_cloud: bool,
    /// The access fields that documents have.
    pub in_use: BTreeSet<String>,
    /// The flat ones among them, by what they mean.
    pub flat: BTreeMap<FlatField, Vec<String>>,
    /// The documents that have any other access field.
    pub unforeseen: Clause,
    /// Those that have a field which only looks like one.
    pub misnamed: Clause,
    pub misnamed_fields: Vec<String>,
    pub ordinary: Ordinary,
    pub policies: Policies,
    begun: Instant,
}

pub(super) struct Surveys {
    latest: RwLock<Arc<Survey>>,
    taking: Mutex<()>,
}

impl Survey {
    fn take(client: &Client, rules: &Arc<Rules>) -> Result<Self> {
        let begun = Instant::now();
        let schema = Schema::read(&client.get("schema?wt=json&indent=false")?["schema"]);
        let unfit = |error: crate::Error| error.at(client.place());
        needs::check_rules(rules)?;
        needs::check_schema(&schema).map_err(unfit)?;
        let luke = client.get("admin/luke?wt=json&indent=false&numTerms=0&includeIndexFieldFlags=false")?;
        let listed = BTreeSet::from_iter(luke["fields"].as_object().into_iter().flat_map(|fields| fields.keys()));
        let (access, is_searchable) = (needs::access_fields(&rules.policy), |name: &str| {
            schema.declared(name).is_some_and(|declared| declared.can_be_searched())
        });

        let mut suspects = BTreeSet::from_iter(is_searchable(POLICY_EMBARGO).then_some(POLICY_EMBARGO));
        for (name, objection) in listed.iter().filter_map(|name| Some((name, objection(name, rules)?))) {
            is_searchable(name).then_some(()).ok_or_else(|| unfit(needs::cannot_be_found(name, &objection)))?;
            suspects.insert(name);
        }
        // Luke knows one shard, and still lists the fields of deleted documents.
        let watched = access.keys().map(String::as_str).filter(|name| is_searchable(name));
        let watched = Vec::from_iter(watched.chain(suspects.iter().copied()));
        let (everything, found) = census(client, &watched)?;
        for (name, classes) in &access {
            // What closes a document must be readable from the first time that it is written.
            let closes = FlatField::parse(name).is_none() || name == READ_GROUPS[0];
            let is_used = if is_searchable(name) { found.contains(name.as_str()) } else { listed.contains(name) };
            if is_used || (closes && schema.declared(name).is_some()) {
                needs::check_field(name, schema.declared(name), classes).map_err(unfit)?;
            }
        }
        let in_use = BTreeSet::from_iter(access.keys().filter(|name| found.contains(name.as_str())).cloned());
        let mut flat: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (meaning, name) in in_use.iter().filter_map(|name| Some((FlatField::parse(name)?, name))) {
            flat.entry(meaning).or_default().push(name.clone());
        }
        let mut survey = Self {
            rules: Arc::clone(rules),
            documents: everything.response.num_found,
            is_in_a_cloud: everything.is_from_a_cloud(),
            flat,
            unforeseen: having_any(watched.iter().filter(|name| !found.contains(**name))),
            misnamed: having_any(suspects.intersection(&found)),
            misnamed_fields: suspects.intersection(&found).map(|name| (*name).to_owned()).collect(),
            ordinary: Ordinary::new(&schema, rules, listed.iter().map(|name| name.as_str())),
            policies: Policies::default(),
            in_use,
            schema,
            begun,
        };
        if survey.in_use.contains(PARENT_FIELD) {
            needs::check_versions(&survey.schema).map_err(unfit)?;
            survey.policies = Policies::read(client, &survey)?;
        }
        Ok(survey)
    }

    /// The documents that have an access field.
    pub(super) fn having(&self, name: &str) -> Clause {
        Clause::exists(name).only_if(self.in_use.contains(name))
    }

    /// Those that have one of the values in it.
    pub(super) fn among(&self, name: &str, values: impl IntoIterator<Item = impl Into<String>>) -> Clause {
        if self.in_use.contains(name) { Clause::terms(name, values) } else { Clause::Nothing }
    }

    /// The spellings in use of a flat field.
    pub(super) fn holders(&self, role: &str, kind: AgentKind, is_inheritable: bool) -> &[String] {
        self.flat.get(&FlatField { role: role.to_owned(), kind, is_inheritable }).map_or(&[], Vec::as_slice)
    }
}

pub(super) fn having_any(fields: impl IntoIterator<Item = impl AsRef<str>>) -> Clause {
    Clause::any(fields.into_iter().map(|name| Clause::exists(name.as_ref())))
}

/// A search for every document, and which of the fields any of them has.
fn census<'a>(client: &Client, fields: &[&'a str]) -> Result<(Answer, BTreeSet<&'a str>)> {
    if Select::among([&Clause::Nothing]).run(client)?.response.num_found > 0 {
        let cause = "the `select` handler ignores filters; take `fq` out of its `invariants`, or move it to `appends`";
        return Err(ErrorCode::BadConfig.because(cause).at(client.place()));
    }
    let mut select = Select::default();
    for (position, name) in fields.iter().enumerate() {
        let facet = json!({"type": "query", "q": select.uncached(&Clause::exists(name))});
        select.facets.insert(format!("f{position}"), facet);
    }
    let answer = select.run(client)?;
    let found = fields.iter().zip(0..).filter(|(_, at)| count(&answer.facets[format!("f{at}")]) > 0);
    let found = found.map(|(name, _)| *name).collect();
    Ok((answer, found))
}

impl Surveys {
    pub(super) fn new(client: &Client, rules: &Arc<Rules>) -> Result<Self> {
        Ok(Self { latest: RwLock::new(Arc::new(Survey::take(client, rules)?)), taking: Mutex::default() })
    }

    pub(super) fn latest(&self) -> Arc<Survey> {
        Arc::clone(&self.latest.read())
    }

    /// One under these rules, other than one that has proved `outdated`.
    pub(super) fn current(
        &self,
        client: &Client,
        rules: &Arc<Rules>,
        outdated: Option<&Arc<Survey>>,
    ) -> Result<Arc<Survey>> {
        let serves = |survey: &Arc<Survey>| {
            Arc::ptr_eq(&survey.rules, rules) && outdated.is_none_or(|outdated| !Arc::ptr_eq(outdated, survey))
        };
        let is_fresh = |survey: &Arc<Survey>| serves(survey) && survey.begun.elapsed() < GOOD_FOR;
        let latest = self.latest();
        // One request renews a survey that is only old, and the others do not wait for it.
        let _taking = match (!is_fresh(&latest)).then(|| self.taking.try_lock()).flatten() {
            Some(taking) => taking,
            None if serves(&latest) => return Ok(latest),
            None => self.taking.lock(),
        };
        if !is_fresh(&self.latest()) {
            let survey = Arc::new(Survey::take(client, rules)?);
            *self.latest.write() = survey;
        }
        Ok(self.latest())
    }
}
