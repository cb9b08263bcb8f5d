//! Talking to Solr, through whichever of its nodes answers.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde_json::Value;
use ureq::http::{Method, Request};

use super::address::{AUTH_VARIABLE, Address};
use crate::config::GatewayRules;
use crate::error::{Error, ErrorCode, Result};
use crate::wording::quoted;

pub(super) const FORM: &str = "application/x-www-form-urlencoded; charset=UTF-8";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// A node that failed is asked last for this long.
const SUSPECT_FOR: Duration = Duration::from_secs(10);
/// A write may wait for a new leader, and then for every replica's new searcher.
const WRITE_PATIENCE: u32 = 6;
const LARGEST_ANSWER: u64 = 1 << 30;
const IDLE_CONNECTIONS: usize = 64;
const BUFFER_BYTES: usize = 32 << 10;
const LONGEST_MESSAGE: usize = 2000;

pub(super) struct Client {
    pub collection: String,
    pub timeout: Duration,
    nodes: Vec<Node>,
    turn: AtomicUsize,
    agent: ureq::Agent,
}

struct Node {
    base: String,
    authorization: Option<String>,
    failed_at: Mutex<Option<Instant>>,
}

/// One request. A path that does not start with `/` is under the collection.
pub(super) struct Call<'a> {
    pub path: &'a str,
    /// With its type. There is none for a GET.
    pub body: Option<(&'a str, &'a [u8])>,
    /// A write that may have arrived is never sent again.
    pub writes: bool,
}

/// Why a call gave no answer.
pub(super) struct Failure {
    /// `None` if Solr did not answer at all.
    pub status: Option<u16>,
    /// With the node's address. For the log, and never for a caller.
    pub message: String,
    may_try_another: bool,
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        ErrorCode::Unavailable.because(failure.message)
    }
}

impl Client {
    pub(super) fn new(urls: &[String], rules: &GatewayRules) -> Result<Self> {
        let listed = urls.iter().flat_map(|list| list.split(',')).filter(|url| !url.trim().is_empty());
        let read = |url: &str| {
            let address = Address::parse(url)?;
            let (base, collection) = address.parts().map(|(base, name)| (base.to_owned(), name.to_owned()))?;
            Ok((Node { base, authorization: address.authorization, failed_at: Mutex::default() }, collection))
        };
        let (mut nodes, names): (Vec<Node>, Vec<String>) =
            listed.map(read).collect::<Result<_>>().map_err(|error| error.at("Solr's address"))?;
        let missing = || ErrorCode::BadRequest.because("Solr's address is missing");
        let collection = names.first().cloned().ok_or_else(missing)?;
        if let Some(other) = names.iter().find(|name| **name != collection) {
            let (one, other) = (quoted(&collection), quoted(other));
            return Err(ErrorCode::BadRequest
                .because(format!("Solr's addresses must name one collection, not {one} and {other}")));
        }
        let first = nodes.first().and_then(|node| node.authorization.clone());
        nodes.iter_mut().for_each(|node| node.authorization = node.authorization.take().or(first.clone()));
        // Neither a proxy nor a redirect gets to see the password.
        let mut config = ureq::Agent::config_builder().proxy(None).max_redirects(0).http_status_as_error(false);
        if nodes.iter().any(|node| node.base.starts_with("https")) {
            config = config.tls_config(crate::sign_in::tls::for_https(rules.ca_file.as_ref())?);
        }
        let config = config
            .timeout_connect(Some(CONNECT_TIMEOUT.min(rules.timeout)))
            .max_idle_connections(IDLE_CONNECTIONS)
            .max_idle_connections_per_host(IDLE_CONNECTIONS)
            .input_buffer_size(BUFFER_BYTES)
            .output_buffer_size(BUFFER_BYTES);
        Ok(Self { collection, timeout: rules.timeout, nodes, turn: AtomicUsize::new(0), agent: config.build().into() })
    }

    /// For messages.
    pub(super) fn place(&self) -> String {
        format!("{}/{}", self.nodes.first().map_or("", |node| &node.base), self.collection)
    }

    pub(super) fn write_timeout(&self) -> Duration {
        self.timeout * WRITE_PATIENCE
    }

    pub(super) fn get(&self, path: &str) -> Result<Value, Failure> {
        self.call(&Call { path, body: None, writes: false })
    }

    pub(super) fn call<T: DeserializeOwned>(&self, call: &Call<'_>) -> Result<T, Failure> {
        let first = self.turn.fetch_add(1, Ordering::Relaxed) % self.nodes.len();
        let mut nodes = Vec::from_iter(self.nodes[first..].iter().chain(&self.nodes[..first]));
        nodes.sort_by_cached_key(|node| node.failed_at.lock().filter(|at| at.elapsed() < SUSPECT_FOR));
        let mut failures: Vec<Failure> = Vec::new();
        // A lone node gets a second try too: it may have closed an idle connection.
        for node in nodes.iter().cycle().take(nodes.len().max(2)) {
            match self.ask(node, call) {
                Ok(answer) => return Ok(answer),
                Err(failure) => failures.push(failure),
            }
            if failures.last().is_some_and(|failure| !failure.may_try_another) {
                break;
            }
        }
        // Each starts with its node's address.
        failures.dedup_by_key(|failure| failure.message.split_once(": ").map(|(_, cause)| cause.to_owned()));
        Err(Failure {
            status: failures.last().and_then(|failure| failure.status),
            message: Vec::from_iter(failures.into_iter().map(|failure| failure.message)).join("; "),
            may_try_another: false,
        })
    }

    fn ask<T: DeserializeOwned>(&self, node: &Node, call: &Call<'_>) -> Result<T, Failure> {
        let (Node { base, authorization, .. }, collection) = (node, &self.collection);
        let failure = |status: Option<u16>, cause: String, may_try_another: bool| Failure {
            status,
            message: format!("{base}/{collection}: {cause}"),
            may_try_another,
        };
        let timeout = if call.writes { self.write_timeout() } else { self.timeout };
        let unanswered = |cause: ureq::Error| {
            *node.failed_at.lock() = Some(Instant::now());
            let (was_sent, is_slow) = (!never_arrived(&cause), matches!(cause, ureq::Error::Timeout(_)));
            let may_try_another = !was_sent || !(call.writes || is_slow);
            failure(None, described(&cause, timeout), may_try_another)
        };
        let url = match call.path.starts_with('/') {
            true => format!("{base}{}", call.path),
            false => format!("{base}/{collection}/{}", call.path),
        };
        let mut request =
            Request::builder().uri(url).method(if call.body.is_some() { Method::POST } else { Method::GET });
        for (name, value) in
            [("authorization", authorization.as_deref()), ("content-type", call.body.map(|(kind, _)| kind))]
        {
            request = value.into_iter().fold(request, |request, value| request.header(name, value));
        }
        let request = request.body(call.body.map_or(&[][..], |(_, bytes)| bytes));
        let request = request.map_err(|cause| failure(None, cause.to_string(), false))?;
        let request = self.agent.configure_request(request).timeout_global(Some(timeout)).build();
        let mut response = self.agent.run(request).map_err(unanswered)?;
        let bytes = response.body_mut().with_config().limit(LARGEST_ANSWER).read_to_vec().map_err(unanswered)?;
        let status = response.status().as_u16();
        if !response.status().is_success() {
            let may_try_another = status == 404 || (status >= 500 && !call.writes);
            return Err(failure(Some(status), refusal(status, &bytes), may_try_another));
        }
        serde_json::from_slice(&bytes).map_err(|cause| {
            failure(Some(status), format!("the answer is not Solr's ({cause}); check the address"), false)
        })
    }
}

fn never_arrived(cause: &ureq::Error) -> bool {
    use std::io::ErrorKind::{ConnectionRefused, HostUnreachable, NetworkUnreachable};
    use ureq::Timeout::{Connect, Resolve};
    match cause {
        ureq::Error::Io(cause) => matches!(cause.kind(), ConnectionRefused | HostUnreachable | NetworkUnreachable),
        other => matches!(
            other,
            ureq::Error::HostNotFound | ureq::Error::ConnectionFailed | ureq::Error::Timeout(Connect | Resolve)
        ),
    }
}

fn described(cause: &ureq::Error, timeout: Duration) -> String {
    match cause {
        _ if never_arrived(cause) => {
            format!("cannot connect ({cause}); check the host and the port, and that Solr is running")
        }
        ureq::Error::Timeout(_) => {
            format!(
                "no answer within {} seconds; `timeout_seconds` under `[gateway]` allows more",
                timeout.as_secs_f64()
            )
        }
        _ if cause.to_string().contains("certificate") => {
            format!("{cause}; use the name on Solr's certificate, and set `ca_file` under `[gateway]` to who signed it")
        }
        _ => format!("{cause}; check the address, and whether Solr speaks `http` or `https` there"),
    }
}

fn refusal(status: u16, body: &[u8]) -> String {
    let answer: Value = serde_json::from_slice(body).unwrap_or_default();
    let said = answer["error"]["msg"].as_str().or(answer["error"]["trace"].as_str()).unwrap_or_default();
    let said = said[..said.floor_char_boundary(LONGEST_MESSAGE)].replace(crate::wording::is_unprintable, " ");
    match status {
        401 => format!(
            "Solr refused the password (401); give the right USER:PASSWORD, in the address or as {AUTH_VARIABLE}"
        ),
        403 => "Solr does not let this user do that, or has no such collection (403); check the name at the end of \
                the address, and that the user has the permissions that docs/gateway.md lists"
            .to_owned(),
        404 if said.is_empty() => {
            "Solr has no such core or collection (404); check the name at the end of the address, \
            or make a collection with `stackgate solr init`"
                .to_owned()
        }
        _ => format!("Solr answered {status}: {said}"),
    }
}
