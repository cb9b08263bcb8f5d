//! Reading and writing the collection's documents by key.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::names::{self, KEY};
use super::record::Stored;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::client::{Call, Client, FORM, Failure};
use crate::engine::gateway::select::{Document, Matches, Select};
use crate::error::Result;

pub(super) const PAGE: usize = 1_000;
/// As a version: there must be no such document.
pub(super) const ABSENT: i64 = -1;
const CONFLICT: u16 = 409;

pub(super) struct Cluster(pub Client);

#[derive(Deserialize)]
struct Got {
    response: Matches,
}

impl Cluster {
    /// Sees every write, committed or not.
    pub(super) fn get(&self, keys: &[String], fields: &str) -> Result<Vec<Document>> {
        let mut found = Vec::new();
        for keys in keys.chunks(PAGE) {
            let mut form = url::form_urlencoded::Serializer::new(String::new());
            // A replica that has missed a write goes on answering until it learns so.
            form.extend_pairs([
                ("ids", keys.join(",").as_str()),
                ("fl", fields),
                ("shards.preference", "replica.leader:true"),
                ("shortCircuit", "false"),
                ("shards.tolerant", "requireZkConnected"),
            ]);
            let call = Call {
                path: "get?wt=json&indent=false",
                body: Some((FORM, &form.finish().into_bytes())),
                writes: false,
            };
            found.append(&mut self.0.call::<Got>(&call)?.response.docs);
        }
        Ok(found)
    }

    pub(super) fn stored<'a>(
        &self,
        ids: impl IntoIterator<Item = &'a str>,
        fields: &str,
    ) -> Result<HashMap<String, Stored>> {
        let found = self.get(&Vec::from_iter(ids.into_iter().map(names::document_key)), fields)?;
        found.iter().map(|document| Stored::read(document).map(|stored| (stored.id.clone(), stored))).collect()
    }

    /// The next committed documents in order of id.
    pub(super) fn page(&self, among: &Clause, after: Option<&str>, rows: usize, fields: &str) -> Result<Vec<Stored>> {
        let mut select = Select::default();
        let filter =
            select.uncached(&among.clone().and(after.map_or(Clause::Everything, |id| Clause::above(names::ID, id))));
        select.set("fq", filter).set("sort", format!("{} asc", names::ID)).set("rows", rows).set("fl", fields);
        select.run(&self.0)?.response.docs.iter().map(Stored::read).collect()
    }

    pub(super) fn each_page(
        &self,
        among: &Clause,
        fields: &str,
        mut visit: impl FnMut(Vec<Stored>) -> Result<()>,
    ) -> Result<()> {
        let mut after: Option<String> = None;
        loop {
            let page = self.page(among, after.as_deref(), PAGE, fields)?;
            after = page.get(PAGE - 1).map(|last| last.id.clone());
            visit(page)?;
            if after.is_none() {
                return Ok(());
            }
        }
    }

    pub(super) fn count(&self, among: &Clause) -> Result<u64> {
        Ok(Select::among([among]).run(&self.0)?.response.num_found)
    }

    /// Stores one of the collection's own documents if it is still at `version`, and gives its next.
    pub(super) fn swap(&self, key: &str, version: i64, field: &str, json: String) -> Result<Option<i64>> {
        let document = own_document(key, version, field, json);
        match self.update("versions=true", json!([document]).to_string().as_bytes()) {
            Err(failure) if failure.status == Some(CONFLICT) => Ok(None),
            answer => Ok(answer?["adds"][1].as_i64()),
        }
    }

    pub(super) fn update(&self, parameters: &str, json: &[u8]) -> Result<Value, Failure> {
        self.0.call(&Call {
            path: &format!("update?wt=json&{parameters}"),
            body: Some(("application/json", json)),
            writes: true,
        })
    }
}

/// A version of 0 replaces whatever is there.
pub(super) fn own_document(key: &str, version: i64, field: &str, json: String) -> Map<String, Value> {
    let fields = [
        (KEY, key.into()),
        (names::VERSION, version.into()),
        (names::MARKS, names::Mark::Top.term().into()),
        (field, json.into()),
    ];
    fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
