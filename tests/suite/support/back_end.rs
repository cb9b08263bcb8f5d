//! Which back end the tests run on: the embedded one, or the SolrCloud whose nodes `STACKGATE_TEST_SOLR` lists.

use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use stackgate::{Caller, Config, ErrorCode, SearchRequest, Stackgate};
use tempfile::TempDir;

use super::{Client, Cloud, Folder, encoded};

const NODES_VARIABLE: &str = "STACKGATE_TEST_SOLR";
/// Making a collection takes seconds, so each is emptied for a later test.
static SPARE: Mutex<Vec<String>> = Mutex::new(Vec::new());

pub fn is_solr() -> bool {
    std::env::var_os(NODES_VARIABLE).is_some()
}

/// Wider than any test's facet, so that each can be compared with the model's.
pub fn with_exact_facets(config: &str) -> String {
    if is_solr() { format!("{config}\n[gateway]\nfacet_margin = 5000\n") } else { config.to_owned() }
}

/// So few that tests meet containers of both kinds.
pub fn with_small_containers(config: &str) -> String {
    with_exact_facets(config) + if is_solr() { "large_container = 4\n" } else { "" }
}

/// Where one test's documents are.
pub struct Data {
    directory: TempDir,
    collection: OnceLock<Collection>,
}

impl Data {
    pub fn new() -> Self {
        Self { directory: tempfile::tempdir().unwrap(), collection: OnceLock::new() }
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    /// `None` on the embedded back end.
    pub fn collection(&self) -> Option<&Collection> {
        is_solr().then(|| self.collection.get_or_init(Collection::new))
    }

    pub fn open(&self, config: Config) -> Stackgate {
        let Some(collection) = self.collection() else { return Stackgate::open(&self.directory, config).unwrap() };
        let gate = Stackgate::open_solr(&[collection.urls()], &self.directory, config.clone()).unwrap();
        // A data directory follows new settings by itself. A collection has to be told.
        let probe = gate.search(&Caller::guest(), &SearchRequest::new("").limit(0));
        if probe.is_err_and(|error| error.code() == ErrorCode::Unavailable && error.to_string().contains("rebuild")) {
            gate.rebuild(&Caller::administrator(), config).unwrap();
        }
        gate
    }
}

/// An empty collection of two shards of two replicas.
pub struct Collection {
    pub name: String,
    pub nodes: Vec<String>,
}

impl Collection {
    pub fn new() -> Self {
        let nodes = std::env::var(NODES_VARIABLE).unwrap_or_else(|_| Cloud::shared().addresses());
        let (nodes, spare) = (Vec::from_iter(nodes.split(',').map(str::to_owned)), SPARE.lock().pop());
        let collection = Self { name: spare.clone().unwrap_or_else(Self::unused_name), nodes };
        if spare.is_some() {
            collection.solr().send("POST", "/update?softCommit=true", r#"{"delete": {"query": "*:*"}}"#).ok();
        }
        Folder::new().run(&["solr", "init", "--solr", &collection.urls(), "--shards", "2", "--replicas", "2"]).ok();
        collection
    }

    pub fn unused_name() -> String {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        format!("test-{}-{}", std::process::id(), MADE.fetch_add(1, Ordering::Relaxed))
    }

    /// As `--solr` takes them.
    pub fn urls(&self) -> String {
        Vec::from_iter(self.nodes.iter().map(|node| format!("{node}/{}", self.name))).join(",")
    }

    /// How many of Solr's own documents match.
    pub fn count(&self, query: &str) -> u64 {
        self.solr().get(&format!("/select?rows=0&q={}", encoded(query))).ok()["response"]["numFound"].as_u64().unwrap()
    }

    /// Straight to the first node, with no Stackgate between.
    pub fn solr(&self) -> Client {
        Client::new(&format!("{}/{}", self.nodes[0], self.name)).header("Content-Type", "application/json")
    }
}

impl Drop for Collection {
    fn drop(&mut self) {
        SPARE.lock().push(std::mem::take(&mut self.name));
    }
}
