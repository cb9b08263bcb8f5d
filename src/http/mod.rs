//! The HTTP front end. It works out who is calling and hands the rest to the service.

mod access;
mod address;
mod admission;
mod audit;
mod audit_csv;
mod body;
pub(crate) mod bulk;
mod connections;
mod copies;
mod cors;
mod credentials;
mod exchange;
mod failures;
mod groups;
mod keys;
mod metrics;
mod observe;
mod operations;
mod page;
mod parameters;
mod problem;
mod reads;
mod roles;
mod routes;
mod search_parameters;
mod serve;
mod sharing;
mod solr;
mod speaking;
mod tls;
mod writes;

use std::sync::Arc;

pub(crate) use audit::audit_query;
pub(crate) use audit_csv::{CSV_HEADER, csv_row};
pub(crate) use credentials::AT_HEADER;
pub(crate) use operations::DEFAULT_UPCOMING_DAYS;
pub(crate) use parameters::Parameters;
pub(crate) use search_parameters::search_request;
pub(crate) use serve::{LARGEST_HEADERS, serve};
pub(crate) use speaking::{ATTRIBUTES_HEADER, CLIENT_IP_HEADER, GROUPS_HEADER, USER_HEADER, attribute};

use crate::error::Result;
use crate::identity::KeyDigest;
use crate::{Config, Stackgate};
use admission::Admission;
use connections::Connections;
use failures::Failures;
use metrics::Metrics;

type ReadConfig = Box<dyn Fn() -> Result<Config> + Send + Sync>;

pub(crate) struct Server {
    gate: Stackgate,
    /// Beside those that the back end keeps.
    admin_key: Option<KeyDigest>,
    /// Reads the configuration afresh, for a rebuild.
    read_config: ReadConfig,
    /// What lets the page switch between callers. Only `stackgate demo` has it.
    pub demo: Option<serde_json::Value>,
    admission: Admission,
    connections: Arc<Connections>,
    failures: Failures,
    metrics: Metrics,
}

impl Server {
    pub(crate) fn new(gate: Stackgate, admin_key: Option<&str>, read_config: ReadConfig) -> Self {
        Self {
            admission: Admission::new(&gate.engine.rules().limits),
            gate,
            admin_key: admin_key.map(KeyDigest::of),
            read_config,
            demo: None,
            connections: Arc::default(),
            failures: Failures::new(),
            metrics: Metrics::new(),
        }
    }
}
