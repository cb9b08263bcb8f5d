//! A real server on loopback, and connections to it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::Outcome;

const ADMIN_KEY: &str = "a-key-that-only-the-benchmark-uses";
const MOST_CONNECTIONS: usize = 32;
const PATIENCE: Duration = Duration::from_secs(300);

pub type Headers = Vec<(&'static str, String)>;

pub fn speaking_for(key: &str, user: &str, groups: &[String]) -> Headers {
    vec![
        ("authorization", format!("Bearer {key}")),
        ("x-stackgate-user", user.to_owned()),
        ("x-stackgate-groups", groups.join(",")),
    ]
}

pub fn as_administrator() -> Headers {
    vec![("authorization", format!("Bearer {ADMIN_KEY}"))]
}

/// Resident memory that no file backs, such as heaps and stacks.
pub fn heap_kilobytes(process: &Child) -> Option<u64> {
    kilobytes(process, "RssAnon:")
}

/// One of the figures in Linux's status of a process.
pub fn kilobytes(process: &Child, label: &str) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
    status.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

pub struct Server {
    pub process: Child,
    pub url: String,
    agent: ureq::Agent,
}

impl Server {
    pub fn stackgate(scratch: &Path, data: &Path, config: &str) -> Outcome<Self> {
        Self::stackgate_with(scratch, data, config, &[])
    }

    pub fn stackgate_with(scratch: &Path, data: &Path, config: &str, options: &[&str]) -> Outcome<Self> {
        std::fs::write(scratch.join("server.toml"), config)?;
        // Each request is logged, as it is by default, so that this cost is measured too.
        let log = std::fs::File::create(scratch.join("server.log"))?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_stackgate"));
        command.args(["serve", "--config", "server.toml", "--listen", "127.0.0.1:0", "--data"]).arg(data).args(options);
        Self::start(command.stderr(log).current_dir(scratch).env("STACKGATE_ADMIN_KEY", ADMIN_KEY))
    }

    /// Waits for the command to print its address.
    pub fn start(command: &mut Command) -> Outcome<Self> {
        let agent = ureq::Agent::config_builder()
            .proxy(None)
            .http_status_as_error(false)
            .timeout_recv_response(Some(PATIENCE))
            .max_idle_connections(MOST_CONNECTIONS)
            .max_idle_connections_per_host(MOST_CONNECTIONS);
        let process = command.stdout(Stdio::piped()).spawn()?;
        let mut server = Self { process, url: String::new(), agent: agent.build().into() };
        let mut lines = BufReader::new(server.process.stdout.as_mut().ok_or("no output")?).lines();
        let url = lines.find_map(|line| Some(line.ok()?.strip_prefix("Listening on ")?.to_owned()));
        let url = url.ok_or("the server did not start")?;
        server.url = url.trim_end_matches("/solr").to_owned();
        Ok(server)
    }

    pub fn search_key(&self, name: &str) -> Outcome<String> {
        let wanted = json!({"name": name, "scopes": ["search"]}).to_string();
        let answer: Value = serde_json::from_slice(&self.send("POST", "/v1/keys", &as_administrator(), &wanted)?)?;
        Ok(answer["key"].as_str().ok_or("no key")?.to_owned())
    }

    pub fn get(&self, path: &str, headers: &Headers) -> Outcome<Vec<u8>> {
        self.run("GET", path, headers, ())
    }

    pub fn send(&self, method: &str, path: &str, headers: &Headers, json: &str) -> Outcome<Vec<u8>> {
        self.run(method, path, &[&headers[..], &[("content-type", "application/json".to_owned())]].concat(), json)
    }

    fn run(&self, method: &str, path: &str, headers: &Headers, body: impl ureq::AsSendBody) -> Outcome<Vec<u8>> {
        let request = ureq::http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, value));
        let mut response = self.agent.run(request.body(body)?)?;
        let answer = response.body_mut().read_to_vec()?;
        match response.status().is_success() {
            true => Ok(answer),
            false => Err(format!("{path} gave {}: {}", response.status(), String::from_utf8_lossy(&answer)).into()),
        }
    }
}

impl Drop for Server {
    /// Lets it finish its merges, which the next start would otherwise pay for.
    fn drop(&mut self) {
        let has_ended = self.process.try_wait().is_ok_and(|status| status.is_some());
        if !has_ended && Command::new("kill").arg(self.process.id().to_string()).status().is_ok() {
            let asked = Instant::now();
            while self.process.try_wait().is_ok_and(|status| status.is_none()) && asked.elapsed() < PATIENCE {
                std::thread::sleep(Duration::from_millis(20));
            }
        }
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
