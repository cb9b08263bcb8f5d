//! Real Apache Solr on loopback, for tests that are ignored by default.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::{Client, Server};

const LAUNCHERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/interop/solr");
/// Stops Solr when its input closes, which also happens if the tests exit without dropping it.
const WHILE_INPUT_IS_OPEN: &str = r#"exec 3<&0; (read -r _ <&3; kill $$) >/dev/null 2>&1 & exec "$0" "$@""#;

pub struct Solr {
    child: Child,
    /// `http://127.0.0.1:PORT/solr`
    pub url: String,
    /// The lines that came before that.
    pub(super) printed: Vec<String>,
}

impl Solr {
    /// One of the test's own, which stops when it is dropped.
    pub fn start() -> Self {
        Self::launch("run", &["--port", "0"], &[])
    }

    pub fn launch(launcher: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Self {
        let mut command = Command::new("sh");
        command.args(["-c", WHILE_INPUT_IS_OPEN, &format!("{LAUNCHERS}/{launcher}")]).args(arguments);
        command.envs(variables.iter().copied()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut solr = Self { child: command.spawn().unwrap(), url: String::new(), printed: Vec::new() };
        let lines = BufReader::new(solr.child.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let mut lines = lines.inspect(|line| solr.printed.push(line.clone()));
        let url = lines.find_map(|line| line.strip_prefix("Listening on ").map(str::to_owned));
        solr.url = url.expect("Solr did not start");
        solr
    }

    /// One for the whole run. Tests keep apart by each taking a [`Self::new_core`].
    pub fn shared() -> &'static Self {
        static SHARED: OnceLock<Solr> = OnceLock::new();
        SHARED.get_or_init(Self::start)
    }

    /// The URL of a new, empty core. The config set is `blacklight` or `hyrax`.
    pub fn new_core(&self, config_set: &str) -> String {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        let name = format!("{config_set}-{}", MADE.fetch_add(1, Ordering::Relaxed));
        Client::new(&self.url).get(&format!("/admin/cores?action=CREATE&name={name}&configSet={config_set}")).ok();
        format!("{}/{name}", self.url)
    }
}

impl Drop for Solr {
    fn drop(&mut self) {
        // Waiting closes its input first.
        self.child.wait().ok();
    }
}

/// A stock Hyrax core, written with no Stackgate between.
pub struct Core {
    pub url: String,
}

impl Core {
    pub fn of(documents: &[Value]) -> Self {
        let core = Self { url: Solr::shared().new_core("hyrax") };
        core.update(json!(documents));
        core
    }

    #[track_caller]
    pub fn update(&self, commands: Value) {
        let solr = Client::new(&self.url).header("Content-Type", "application/json");
        solr.send("POST", "/update?softCommit=true", commands).ok();
    }

    pub fn serve(&self, config: &str) -> Server {
        Server::in_front_of(&self.url, config)
    }
}
