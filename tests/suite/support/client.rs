//! An HTTP client that stands for one caller.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use super::{hit_ids, json_lines, sorted};

/// Only so that a hung server fails a test and does not stall the run.
const PATIENCE: Duration = Duration::from_secs(120);
/// A header has to fit in the client's buffer, and one may list 10,000 groups.
const LONGEST_HEADER: usize = 1 << 20;

pub fn encoded(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

#[derive(Clone)]
pub struct Client {
    agent: ureq::Agent,
    urls: Vec<String>,
    /// Shared with its clones, so that a read goes to another server than the write before it.
    turn: Arc<AtomicUsize>,
    headers: Vec<(String, String)>,
}

impl Client {
    pub fn new(url: &str) -> Self {
        Self::by_turns(&[url.to_owned()])
    }

    pub fn by_turns(urls: &[String]) -> Self {
        let config = ureq::Agent::config_builder().proxy(None).max_redirects(0).http_status_as_error(false);
        let config = config.timeout_global(Some(PATIENCE)).output_buffer_size(LONGEST_HEADER);
        Self { agent: config.build().into(), urls: urls.to_vec(), turn: Arc::default(), headers: Vec::new() }
    }

    pub fn header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    pub fn key(&self, key: &str) -> Self {
        self.header("Authorization", &format!("Bearer {key}"))
    }

    pub fn user(&self, name: &str) -> Self {
        self.header("X-Stackgate-User", &encoded(name))
    }

    pub fn groups(&self, names: &[impl AsRef<str>]) -> Self {
        let names: Vec<String> = names.iter().map(|name| encoded(name.as_ref())).collect();
        self.header("X-Stackgate-Groups", &names.join(","))
    }

    pub fn address(&self, address: &str) -> Self {
        self.header("X-Stackgate-Client-IP", address)
    }

    pub fn send(&self, method: &str, path: &str, body: impl ToString) -> Reply {
        self.send_bytes(method, path, body.to_string().as_bytes())
    }

    pub fn send_bytes(&self, method: &str, path: &str, body: &[u8]) -> Reply {
        self.try_send(method, path, body).unwrap_or_else(|error| panic!("{method} {path}: {error}"))
    }

    /// An error means that no whole answer came.
    pub fn try_send(&self, method: &str, path: &str, body: &[u8]) -> Result<Reply, ureq::Error> {
        let url = &self.urls[self.turn.fetch_add(1, Ordering::Relaxed) % self.urls.len()];
        let mut request = Request::builder().method(method).uri(format!("{url}{path}"));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        let response = match body {
            [] => self.agent.run(request.body(()).unwrap()),
            body => self.agent.run(request.body(body).unwrap()),
        };
        let (head, mut body) = response?.into_parts();
        let text = String::from_utf8_lossy(&body.with_config().limit(u64::MAX).read_to_vec()?).into_owned();
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, text })
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, "")
    }

    pub fn push(&self, documents: &[Value]) -> Reply {
        self.send("POST", "/v1/documents", json_lines(documents))
    }

    #[track_caller]
    pub fn fields(&self, id: &str) -> Value {
        self.get(&format!("/v1/documents/{}", encoded(id))).ok()["fields"].take()
    }

    #[track_caller]
    pub fn access(&self, id: &str) -> Value {
        self.get(&format!("/v1/documents/{}/access", encoded(id))).ok()
    }

    pub fn patch(&self, id: &str, patch: Value) -> Reply {
        self.send("PATCH", &format!("/v1/documents/{}/access", encoded(id)), patch)
    }

    /// The ids that a query finds, sorted.
    #[track_caller]
    pub fn finds(&self, query: &str) -> Vec<String> {
        hit_ids(&self.get(&format!("/v1/search?limit=1000&q={}", encoded(query))).ok())
    }

    #[track_caller]
    pub fn sees(&self) -> Vec<String> {
        self.finds("")
    }

    #[track_caller]
    pub fn resolved_groups(&self) -> Vec<String> {
        sorted(&self.get("/v1/whoami").ok()["groups"])
    }
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).unwrap_or_else(|| panic!("no {name} in {self:?}")).to_str().unwrap()
    }

    /// The body of a success; `null` if it has none.
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert!((200..300).contains(&self.status), "{}: {}", self.status, self.text);
        if self.text.is_empty() { Value::Null } else { serde_json::from_str(&self.text).unwrap() }
    }

    /// The `detail` of a problem document that must have this status and code.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> String {
        assert_eq!(self.status, status, "{}", self.text);
        assert_eq!(self.header("content-type"), "application/problem+json");
        let problem: Value = serde_json::from_str(&self.text).unwrap();
        assert_eq!(problem["status"], status);
        assert_eq!(problem["code"], code, "{problem}");
        assert!(problem["type"].is_string() && problem["title"].is_string(), "{problem}");
        problem["detail"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn forbidden(&self) -> String {
        self.problem(403, "forbidden")
    }
}
