//! Making a collection.

use std::num::NonZeroU32;

use serde_json::Value;

use super::SCHEMA_NAME;
use super::cluster::{ABSENT, Cluster};
use super::names::{self, LEASE_KEY, SETTINGS_KEY};
use super::record::json_text;
use super::state::{FORMAT, Lease, Settings};
use crate::config::Config;
use crate::engine::gateway::client::{Call, Client, FORM};
use crate::error::{ErrorCode, Result};
use crate::identity::random_hex;

const FILES: [(&str, &str); 2] = [
    ("solrconfig.xml", include_str!("../../../../schema/solr/collection/solrconfig.xml")),
    ("schema.xml", include_str!("../../../../schema/solr/collection/schema.xml")),
];
/// For a missing collection. Where Solr has permissions, it finds none that covers one.
const MISSING: [Option<u16>; 2] = [Some(404), Some(403)];

pub(crate) struct Size {
    pub shards: NonZeroU32,
    pub replicas: NonZeroU32,
}

/// Gives its address, and whether anything had to be made. Nothing that is there is changed.
pub(crate) fn create(urls: &[String], size: &Size, config: &Config) -> Result<(String, bool)> {
    let cluster = Cluster(Client::new(urls, &config.rules.gateway)?);
    match cluster.0.get("schema/name?wt=json") {
        Ok(schema) if schema["name"] == SCHEMA_NAME => {}
        Ok(_) => {
            let cause =
                "this is there already, and is not Stackgate's; choose another name, or `serve --solr` it as it is";
            return Err(ErrorCode::Conflict.because(cause).at(cluster.0.place()));
        }
        Err(failure) if MISSING.contains(&failure.status) => make_collection(&cluster.0, size)?,
        Err(failure) => return Err(failure.into()),
    }
    let lease = Lease { format: FORMAT, store_id: random_hex::<16>()?, ..Lease::default() };
    cluster.swap(SETTINGS_KEY, ABSENT, names::RECORD, json_text(&Settings::default())?)?;
    let is_new = cluster.swap(LEASE_KEY, ABSENT, names::STATE, json_text(&lease)?)?.is_some();
    Ok((cluster.0.place(), is_new))
}

fn make_collection(client: &Client, size: &Size) -> Result<()> {
    let configuration = format!("{SCHEMA_NAME}-{FORMAT}");
    let sets = client.get("/admin/configs?action=LIST&wt=json").map_err(|mut failure| {
        if failure.status != Some(403) {
            failure.message += "; `solr init` needs SolrCloud, at an address such as http://HOST:8983/solr/NAME";
        }
        failure
    })?;
    let post = |path: &str, kind: &str, body: &str| {
        client.call::<Value>(&Call { path, body: Some((kind, body.as_bytes())), writes: true })
    };
    // An operator may have tuned one that is there.
    let is_there = sets["configSets"].as_array().is_some_and(|sets| sets.iter().any(|set| *set == configuration));
    for (name, text) in FILES {
        match post(
            &format!("/admin/configs?action=UPLOAD&wt=json&name={configuration}&filePath={name}"),
            "application/octet-stream",
            text,
        ) {
            Err(failure) if !(is_there || failure.message.contains("already exists")) => return Err(failure.into()),
            Ok(_) | Err(_) => {}
        }
    }
    let mut form = url::form_urlencoded::Serializer::new(String::new());
    form.extend_pairs([
        ("action", "CREATE"),
        ("waitForFinalState", "true"),
        ("name", &client.collection),
        ("collection.configName", &configuration),
    ]);
    form.extend_pairs([("numShards", size.shards.to_string()), ("replicationFactor", size.replicas.to_string())]);
    post("/admin/collections?wt=json", FORM, &form.finish())?;
    Ok(())
}
