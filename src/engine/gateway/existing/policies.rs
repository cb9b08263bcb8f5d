//! Admin policies as the core has them, and how a search finds out that they have changed.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::{Value, json};

use super::records::each_document;
use super::survey::{Survey, having_any};
use crate::access::{PARENT_FIELD, checked_name};
use crate::engine::gateway::clause::{Clause, Values};
use crate::engine::gateway::client::Client;
use crate::engine::gateway::search::{buckets, count};
use crate::engine::gateway::select::{Document, Select};
use crate::error::Result;
use crate::fields::{ID_FIELD, VERSION_FIELD};

const POLICIES: &str = "policies";
const GOVERNED: &str = "governed";

/// Empty while no document names a policy.
#[derive(Default)]
pub(super) struct Policies {
    /// Those that have `inheritable_` fields, and any others that both have a parent and are one.
    pub documents: Vec<Document>,
    /// Every id that a document names.
    named: BTreeSet<String>,
    /// Those that some document names beside another.
    shared: BTreeSet<String>,
    watched: Option<Watched>,
}

struct Watched {
    policies: Clause,
    /// Theirs, as exact as Solr's sums are.
    versions: Vec<f64>,
    /// The governed documents that were written since.
    later: Clause,
}

impl Policies {
    pub(super) fn read(client: &Client, survey: &Survey) -> Result<Self> {
        let governed = Clause::exists(PARENT_FIELD);
        let mut select = Select::among([&governed]);
        select.set("rows", 1).set("sort", format!("{VERSION_FIELD} desc")).set("fl", VERSION_FIELD);
        select.facets.insert(GOVERNED.to_owned(), parents_facet());
        let answer = select.run(client)?;
        let newest: i64 = answer.response.docs.first().and_then(|latest| latest.get(VERSION_FIELD)).unwrap_or(0);
        let parents = || parents_in(&answer.facets[GOVERNED]);
        let named = BTreeSet::from_iter(parents().map(|(id, _)| id.to_owned()));
        let shared = parents().filter(|(_, is_shared)| *is_shared).map(|(id, _)| id.to_owned()).collect();

        let passing = having_any(survey.flat.iter().filter(|(flat, _)| flat.is_inheritable).flat_map(|(_, all)| all));
        let (mut documents, mut others, fields) = (Vec::new(), named.clone(), survey.access_field_list());
        each_document(client, &passing, &fields, |document| {
            document.get::<String>(ID_FIELD).inspect(|id| _ = others.remove(id));
            documents.push(document);
        })?;
        let between = Clause::terms(ID_FIELD, others).and(governed.clone()).without(passing.clone());
        each_document(client, &between, &fields, |document| documents.push(document))?;
        let versions = documents.iter().map(|document| document.get(VERSION_FIELD).unwrap_or(0.0)).collect();
        let later = governed.and(Clause::above(VERSION_FIELD, newest));
        Ok(Self { documents, named, shared, watched: Some(Watched { policies: passing.or(between), versions, later }) })
    }

    /// The documents that name more than one policy. Solr cannot count a document's values in a
    /// filter, but any two ids differ in some bit of their place in the list.
    pub(super) fn with_several(&self) -> Clause {
        let ids = Vec::from_iter(self.shared.iter().filter(|id| checked_name(id).is_ok()));
        let bits = (0..usize::BITS).take_while(|bit| ids.len() > 1 << bit);
        Clause::any(bits.map(|bit| {
            Clause::all([0, 1].map(|wanted| {
                let half = ids.iter().enumerate().filter(|(place, _)| (place >> bit) & 1 == wanted);
                let half: Values = Arc::new(half.map(|(_, id)| (*id).clone()).collect());
                Clause::among(PARENT_FIELD, &half)
            }))
        }))
    }

    /// Asks for no more with thousands of policies than with one.
    pub(super) fn watch(&self, select: &mut Select) {
        let Some(Watched { policies, later, .. }) = &self.watched else { return };
        let of_versions = |name: &str| (name.to_owned(), format!("{name}({VERSION_FIELD})").into());
        let facet = select.elsewhere([policies], ["sum", "max"].into_iter().map(of_versions).collect());
        select.facets.insert(POLICIES.to_owned(), facet);
        let facet = select.elsewhere([later], [(GOVERNED.to_owned(), parents_facet())].into_iter().collect());
        select.facets.insert(GOVERNED.to_owned(), facet);
    }

    /// Any write gives a document a later version. One that only adds a work to a known policy changes nothing here.
    pub(super) fn have_changed(&self, facets: &Value) -> bool {
        let Some(Watched { versions, .. }) = &self.watched else { return false };
        let figure = |name: &str| facets[POLICIES][name].as_f64().unwrap_or(0.0);
        let (sum, newest) = (versions.iter().sum::<f64>(), versions.iter().copied().fold(0.0, f64::max));
        // The sum shows a write that another shard committed late. It is rounded once for each term.
        let rounding = sum * f64::EPSILON * versions.len() as f64;
        let is_foreseen =
            |(id, is_shared): (&str, bool)| if is_shared { &self.shared } else { &self.named }.contains(id);
        count(&facets[POLICIES]) != versions.len() as u64
            || figure("max") != newest
            || (figure("sum") - sum).abs() > rounding
            || !parents_in(&facets[GOVERNED][GOVERNED]).all(is_foreseen)
    }
}

fn parents_facet() -> Value {
    let within = json!({"values": format!("countvals({PARENT_FIELD})")});
    json!({"type": "terms", "field": PARENT_FIELD, "limit": -1, "sort": "index asc", "facet": within})
}

/// Each id, and whether a document names it beside another.
fn parents_in(facet: &Value) -> impl Iterator<Item = (&str, bool)> {
    let each = buckets(facet).iter();
    each.filter_map(|bucket| Some((bucket["val"].as_str()?, bucket["values"].as_u64() > Some(count(bucket)))))
}
