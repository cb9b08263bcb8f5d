//! Ten times the load that a server sustains, and what it does during and after.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use serde_json::json;

use crate::Outcome;
use crate::corpus::word;
use crate::shared::median_microseconds;
use crate::shared::server::{Server, as_administrator, heap_kilobytes};

/// One for each of the server's workers, which gives the most that it can answer.
const STEADY_CLIENTS: usize = 64;
/// More than the server's default places, so that a client is always free when a request is due.
const FLOODING_CLIENTS: usize = 800;
const TIMES: f64 = 10.0;

/// The times of the answers, by status. A connection that failed is status 0.
type Answers = BTreeMap<u16, Vec<Duration>>;

/// Searches for common words for so long: at a rate whatever the answers, or else as fast as they come.
fn offer(server: &Server, clients: usize, rate: Option<f64>, length: Duration) -> Outcome<Answers> {
    let (next, started) = (AtomicUsize::new(0), Instant::now());
    let client = || {
        let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().into();
        let mut answers = Vec::new();
        loop {
            let turn = next.fetch_add(1, Ordering::Relaxed);
            let due = rate.map_or(Duration::ZERO, |rate| Duration::from_secs_f64(turn as f64 / rate));
            if due.max(started.elapsed()) > length {
                return answers;
            }
            std::thread::sleep(due.saturating_sub(started.elapsed()));
            let words = [1 + turn % 7, 8 + turn % 50].map(word).join("+OR+");
            let (sent, answer) = (Instant::now(), agent.get(format!("{}/v1/search?q={words}", server.url)).call());
            let status =
                answer.and_then(|mut answer| answer.body_mut().read_to_vec().map(|_| answer.status().as_u16()));
            // What is answered after the end would count as if it had taken no time.
            answers.extend(
                (started.elapsed() <= length || status.is_err()).then(|| (status.unwrap_or(0), sent.elapsed())),
            );
        }
    };
    std::thread::scope(|scope| {
        let mut all = Answers::new();
        for client in Vec::from_iter((0..clients).map(|_| scope.spawn(client))) {
            for (status, time) in client.join().map_err(|_| "a client panicked")? {
                all.entry(status).or_default().push(time);
            }
        }
        Ok(all)
    })
}

fn report(phase: &str, answers: Answers, length: Duration, server: &Server) -> f64 {
    let rate = |count: usize| count as f64 / length.as_secs_f64();
    let (all, served) = (rate(answers.values().map(Vec::len).sum()), rate(answers.get(&200).map_or(0, Vec::len)));
    println!("{phase}: {all:.0} requests a second, heap {} MB", heap_kilobytes(&server.process).unwrap_or(0) / 1024);
    for (status, times) in answers {
        println!("  {status}: {:.0} a second, median {:.1} ms", rate(times.len()), median_microseconds(times) / 1000.0);
    }
    served
}

/// Closes a record again and again until the flood ends, and gives the median time in milliseconds.
fn revoke_for(server: &Server, length: Duration) -> Outcome<f64> {
    let (started, mut times) = (Instant::now(), Vec::new());
    server.send("POST", "/v1/documents", &as_administrator(), r#"{"id": "revoked"}"#)?;
    while times.is_empty() || started.elapsed() < length {
        std::thread::sleep(length / 50);
        let (sent, access) = (Instant::now(), json!({"owner": format!("user-{}", times.len())}));
        server.send("PUT", "/v1/documents/revoked/access", &as_administrator(), &access.to_string())?;
        times.push(sent.elapsed());
    }
    Ok(median_microseconds(times) / 1000.0)
}

pub fn run(scratch: &Path, data: &Path, length: Duration) -> Outcome<()> {
    let server = Server::stackgate(scratch, data, "")?;
    let steady =
        |phase: &str| offer(&server, STEADY_CLIENTS, None, length).map(|all| report(phase, all, length, &server));
    steady("Warming up")?;
    let before = steady("Before the flood")?;
    let (answers, revoking) = std::thread::scope(|scope| {
        let revoking = scope.spawn(|| revoke_for(&server, length));
        (offer(&server, FLOODING_CLIENTS, Some(before.max(1.0) * TIMES), length), revoking.join())
    });
    let answers = answers?;
    let is_shed_cleanly = answers.keys().all(|status| [200, 429, 503].contains(status));
    let during = report("During", answers, length, &server);
    println!("  an access change: median {:.1} ms", revoking.map_err(|_| "a client panicked")??);
    let after = steady("Straight after")?;
    println!("Answered, against before: {:.2} during, {:.2} after", during / before, after / before);
    is_shed_cleanly.then_some(()).ok_or("a request was neither answered nor shed".into())
}
