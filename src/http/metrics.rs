//! Counts for Prometheus. No label holds anything that a client chose.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use parking_lot::Mutex;

use super::Server;
use super::admission::Lane;
use super::exchange::Exchange;
use super::problem::Answer;
use crate::{Caller, SearchRequest};

/// In seconds.
const BUCKETS: [f64; 12] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0, 30.0, f64::INFINITY];

pub(super) struct Metrics {
    started: SystemTime,
    counts: Mutex<Counts>,
}

#[derive(Clone, Default)]
struct Counts {
    routes: BTreeMap<String, Route>,
    refusals: BTreeMap<&'static str, u64>,
}

#[derive(Clone, Default)]
struct Route {
    /// By method and status.
    answers: BTreeMap<(&'static str, u16), u64>,
    /// How many took no longer than each bucket.
    within: [u64; BUCKETS.len()],
    seconds: f64,
}

impl Metrics {
    pub(super) fn new() -> Self {
        Self { started: SystemTime::now(), counts: Mutex::default() }
    }

    pub(super) fn note(
        &self,
        route: &str,
        method: &'static str,
        status: u16,
        code: Option<&'static str>,
        took: Duration,
    ) {
        let (mut counts, seconds) = (self.counts.lock(), took.as_secs_f64());
        code.into_iter().for_each(|code| *counts.refusals.entry(code).or_default() += 1);
        let route = counts.routes.entry(route.to_owned()).or_default();
        *route.answers.entry((method, status)).or_default() += 1;
        route.within.iter_mut().zip(BUCKETS).for_each(|(count, bucket)| *count += u64::from(seconds <= bucket));
        route.seconds += seconds;
    }
}

pub(super) async fn show(exchange: Exchange) -> Answer {
    exchange.credential.check_reads_metrics()?;
    let server = exchange.server();
    exchange
        .in_lane(Lane::Metrics)
        .answer(move |_, _| {
            Ok(([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], as_text(&server)).into_response())
        })
        .await
}

fn as_text(server: &Server) -> String {
    let Counts { routes, refusals } = server.metrics.counts.lock().clone();
    let mut text = String::new();
    // Each sample is what follows the name: any ending and labels, and the value.
    let mut family = |name: &str, kind: &str, help: &str, samples: Vec<String>| {
        text += &format!("# HELP {name} {help}\n# TYPE {name} {kind}\n");
        text.extend(samples.iter().map(|sample| format!("{name}{sample}\n")));
    };
    let alone = |value: Option<u64>| Vec::from_iter(value.map(|value| format!(" {value}")));

    let answers = routes.iter().flat_map(|(name, route)| {
        let sample = move |((method, status), count): (&(&str, u16), &u64)| {
            format!(r#"{{route="{name}",method="{method}",status="{status}"}} {count}"#)
        };
        route.answers.iter().map(sample)
    });
    family("stackgate_requests_total", "counter", "Requests answered.", answers.collect());
    let times = routes.iter().flat_map(|(name, Route { within, seconds, .. })| {
        let bound = |bucket: f64| if bucket.is_finite() { bucket.to_string() } else { "+Inf".to_owned() };
        let buckets = BUCKETS
            .into_iter()
            .zip(within)
            .map(move |(bucket, count)| format!(r#"_bucket{{route="{name}",le="{}"}} {count}"#, bound(bucket)));
        let [.., all] = within;
        buckets.chain([format!(r#"_sum{{route="{name}"}} {seconds}"#), format!(r#"_count{{route="{name}"}} {all}"#)])
    });
    family(
        "stackgate_request_duration_seconds",
        "histogram",
        "Time from a request's headers to its answer's.",
        times.collect(),
    );
    let refusals = refusals.iter().map(|(code, count)| format!(r#"{{code="{code}"}} {count}"#));
    family(
        "stackgate_errors_total",
        "counter",
        "Requests refused or failed, by the problem's code.",
        refusals.collect(),
    );
    let in_flight = [("read", Lane::Reads), ("write", Lane::Writes)]
        .map(|(kind, lane)| format!(r#"{{kind="{kind}"}} {}"#, server.admission.in_flight(lane)));
    family("stackgate_requests_in_flight", "gauge", "Requests at work or waiting for a worker.", in_flight.into());
    family("stackgate_connections", "gauge", "Open connections.", alone(Some(server.connections.count() as u64)));

    let (gate, everything) = (&server.gate, SearchRequest::new("").limit(0));
    let documents =
        gate.engine.documents().or_else(|| Some(gate.search(&Caller::administrator(), &everything).ok()?.total));
    family("stackgate_documents", "gauge", "Documents in the index, hidden ones included.", alone(documents));
    let is_short = Some(gate.engine.is_short_of_room().into());
    family("stackgate_index_in_memory", "gauge", "1 while the disk refuses the indexes' changes.", alone(is_short));
    family(
        "stackgate_log_lines_dropped_total",
        "counter",
        "Lines that standard error did not take.",
        alone(Some(crate::log::dropped_lines())),
    );
    let started = server.metrics.started.duration_since(UNIX_EPOCH).ok().map(|since| since.as_secs());
    family("process_start_time_seconds", "gauge", "When the server started, since 1970.", alone(started));
    family(
        "process_resident_memory_bytes",
        "gauge",
        "Resident memory, mapped index files included.",
        alone(memory("VmRSS:")),
    );
    family("stackgate_heap_bytes", "gauge", "Resident memory that no file backs.", alone(memory("RssAnon:")));
    text
}

/// Linux alone says.
fn memory(label: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: u64 =
        status.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes << 10)
}
