//! Real SolrCloud on loopback: ZooKeeper and two nodes.

use std::process::Command;
use std::sync::OnceLock;

use super::{ADMIN_KEY, Client, Solr};

/// Three JVMs that live for minutes would spend them compiling.
const QUICK_START: (&str, &str) = ("SOLR_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Doracle.logLevel=off");

pub struct Cloud(Solr);

impl Cloud {
    /// One for the whole run, that no test may harm.
    pub fn shared() -> &'static Self {
        static SHARED: OnceLock<Cloud> = OnceLock::new();
        SHARED.get_or_init(|| Self(Solr::launch("cloud", &[], &[QUICK_START])))
    }

    /// One of the test's own, with the collection `catalogue` and two Stackgate processes.
    pub fn with_stackgate() -> Self {
        let variables = [QUICK_START, ("STACKGATE_ADMIN_KEY", ADMIN_KEY)];
        Self(Solr::launch("cloud", &["--stackgate", env!("CARGO_BIN_EXE_stackgate")], &variables))
    }

    /// The nodes', separated by commas.
    pub fn addresses(&self) -> String {
        self.0.url.clone()
    }

    /// A guest at each Stackgate process.
    pub fn gateways(&self) -> Vec<Client> {
        self.members("Stackgate").map(|(_, url)| Client::new(url)).collect()
    }

    /// `member` is `ZooKeeper`, `Node` or `Stackgate`.
    pub fn signal(&self, member: &str, position: usize, signal: &str) {
        let (process, _) = self.members(member).nth(position).unwrap();
        assert!(Command::new("kill").args(["-s", signal, process]).status().unwrap().success());
    }

    fn members(&self, kind: &str) -> impl Iterator<Item = (&str, &str)> {
        self.0.printed.iter().filter_map(move |line| line.strip_prefix(kind)?.trim().split_once(' '))
    }
}
