//! The gateway back end: search through Solr, over an existing core or a collection of our own.
//!
//! No request is passed through. Each is built from a typed plan, in `select`, around a filter
//! that `search` works out from the evaluator's rules.

mod address;
mod clause;
mod client;
mod collection;
mod column;
mod containers;
mod existing;
mod layout;
mod ordered;
mod patterns;
mod search;
mod select;
mod syntax;

use std::path::Path;
use std::sync::Arc;

pub(crate) use address::{AUTH_VARIABLE, Address};
pub(crate) use collection::{Size, create, migrate};

use super::Engine;
use crate::config::Config;
use crate::error::Result;
use client::Client;

/// What is at an address decides how it is used.
pub(crate) struct Connected {
    pub engine: Arc<dyn Engine>,
    /// Whether keys, groups and roles are kept in the data directory, as they are for an existing core.
    pub keeps_local_data: bool,
}

pub(crate) fn connect(urls: &[String], data: &Path, config: Config) -> Result<Connected> {
    let client = Client::new(urls, &config.rules.gateway)?;
    let schema = client.get("schema?wt=json")?["schema"].take();
    Ok(match schema["name"] == collection::SCHEMA_NAME {
        true => Connected { engine: Arc::new(collection::Collection::open(client, config)?), keeps_local_data: false },
        false => Connected { engine: existing::open(client, data, config)?, keeps_local_data: true },
    })
}
