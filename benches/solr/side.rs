//! Solr or Stackgate, running. They differ only in how a request says who is calling.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::Outcome;
use crate::filter::Filter;
use crate::mix::{CORE, Caller, path, with};
use crate::shared::server::{Headers, Server, as_administrator, heap_kilobytes, speaking_for};

pub const AMPLE_HEAP_MEGABYTES: u32 = 4096;
const LAUNCHER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/interop/solr/run");
/// Beside G1, what Solr's own start script sets that bears on speed.
const SOLR_OPTIONS: &str = "-Doracle.docValues=true -Doracle.textGap=100 -Doracle.logLevel=error \
    -XX:+ParallelRefProcEnabled -XX:MaxGCPauseMillis=250 -XX:+PerfDisableSharedMem -Djava.util.logging.config.file=/dev/null";
/// The Samvera filter has no superusers, and hides no field from those who may only discover.
const SAMVERA_RULES: &str = "superuser_groups = []\n[roles]\ndiscover = ['discover', 'read_metadata']\n";

enum Kind {
    Solr(Filter),
    /// With a filter if the application has not been told to leave it out.
    Stackgate {
        search_key: String,
        filter: Option<Filter>,
    },
}

pub struct Side {
    pub server: Server,
    kind: Kind,
}

pub struct Request {
    pub path: String,
    pub headers: Headers,
}

/// Where both keep their files.
pub struct Home(pub PathBuf);

impl Home {
    pub fn of_solr(&self) -> PathBuf {
        self.0.join("solr")
    }

    pub fn of_stackgate(&self) -> PathBuf {
        self.0.join("stackgate")
    }
}

/// Fetches Solr if need be, so that no start is timed with that.
pub fn prepare_solr() -> Outcome<()> {
    let status = Command::new(LAUNCHER).arg("--prepare").status()?;
    if status.success() { Ok(()) } else { Err("Solr could not be fetched".into()) }
}

pub fn start_cluster() -> Outcome<Server> {
    let mut command = Command::new(Path::new(LAUNCHER).with_file_name("cloud"));
    Server::start(command.env("SOLR_HEAP", format!("{AMPLE_HEAP_MEGABYTES}m")).env("SOLR_OPTS", SOLR_OPTIONS))
}

impl Side {
    pub fn solr(home: &Home, heap_megabytes: u32, filter: Filter) -> Outcome<Self> {
        let mut command = Command::new(LAUNCHER);
        command.args(["--port", "0", "--core", "catalogue", "--home"]).arg(home.of_solr());
        command.env("SOLR_HEAP", format!("{heap_megabytes}m")).env("SOLR_OPTS", SOLR_OPTIONS);
        Ok(Self { server: Server::start(&mut command)?, kind: Kind::Solr(filter) })
    }

    pub fn stackgate(home: &Home) -> Outcome<Self> {
        Self::with_a_key(Server::stackgate(&home.0, &home.of_stackgate(), SAMVERA_RULES)?)
    }

    /// In front of the core that `solr` serves.
    pub fn gateway(home: &Home, solr: &Self) -> Outcome<Self> {
        let (core, data) = (format!("{}{CORE}", solr.server.url), home.0.join("gateway"));
        Self::with_a_key(Server::stackgate_with(&home.0, &data, SAMVERA_RULES, &["--solr", &core])?)
    }

    /// The only writer to a new collection, on one node of a cluster.
    pub fn collection(home: &Home, cluster: &Server) -> Outcome<Self> {
        let (node, _) = cluster.url.split_once(',').ok_or("the cluster has only one node")?;
        let collection = ["--solr", &format!("{node}/catalogue")];
        let mut init = Command::new(env!("CARGO_BIN_EXE_stackgate"));
        let made = init.args(["solr", "init"]).args(collection).output()?;
        if !made.status.success() {
            return Err(String::from_utf8_lossy(&made.stderr).into());
        }
        Self::with_a_key(Server::stackgate_with(&home.0, &home.0, SAMVERA_RULES, &collection)?)
    }

    fn with_a_key(server: Server) -> Outcome<Self> {
        let search_key = server.search_key(&format!("benchmark-{:x}", fastrand::u64(..)))?;
        Ok(Self { server, kind: Kind::Stackgate { search_key, filter: None } })
    }

    /// Solr always has one.
    pub fn use_filter(&mut self, wanted: Option<Filter>) {
        match &mut self.kind {
            Kind::Solr(filter) => *filter = wanted.unwrap_or(Filter::STOCK),
            Kind::Stackgate { filter, .. } => *filter = wanted,
        }
    }

    pub fn request(&self, caller: &Caller, path: &str) -> Request {
        let (filter, key) = match &self.kind {
            Kind::Solr(filter) => (Some(*filter), None),
            Kind::Stackgate { search_key, filter } => (*filter, Some(search_key)),
        };
        let (filter, headers) = match caller {
            Caller::Administrator => (None, key.map(|_| as_administrator())),
            Caller::Guest => (filter.map(|_| Filter::for_a_guest()), key.map(|key| speaking_for(key, "", &[]))),
            Caller::User { name, groups } => {
                (filter.map(|filter| filter.for_a_user(name, groups)), key.map(|key| speaking_for(key, name, groups)))
            }
        };
        let path = filter.map_or_else(|| path.to_owned(), |filter| with(path, "fq", &filter));
        Request { path, headers: headers.unwrap_or_default() }
    }

    pub fn send(&self, request: &Request) -> Outcome<Vec<u8>> {
        self.server.get(&request.path, &request.headers)
    }

    pub fn answer(&self, caller: &Caller, path: &str) -> Outcome<Value> {
        Ok(serde_json::from_slice(&self.send(&self.request(caller, path))?)?)
    }

    /// How many documents the caller finds with this query.
    pub fn count(&self, caller: &Caller, query: &str) -> Outcome<u64> {
        let answer = self.answer(caller, &path("select", &[("defType", "lucene"), ("q", query), ("rows", "0")]))?;
        Ok(answer["response"]["numFound"].as_u64().ok_or("an answer has no total")?)
    }

    pub fn update(&self, parameters: &[(&str, &str)], body: &str) -> Outcome<()> {
        let Request { path, headers } = self.request(&Caller::Administrator, &path("update", parameters));
        self.server.send("POST", &path, &headers, body).map(drop)
    }

    pub fn commit(&self) -> Outcome<()> {
        self.update(&[], r#"{"commit": {}}"#)
    }

    pub fn megabytes_in_memory(&self) -> Outcome<f64> {
        Ok(heap_kilobytes(&self.server.process).ok_or("memory can be read only on Linux")? as f64 / 1024.0)
    }
}

pub fn remove(directory: &Path) -> Outcome<()> {
    Ok(if directory.exists() { std::fs::remove_dir_all(directory) } else { Ok(()) }?)
}
