//! A long run of mixed work, and the server's memory through it.

use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::json;

use crate::Outcome;
use crate::corpus::{self, word};
use crate::shared::seeded::{USERS, group, text, zipf};
use crate::shared::server::{Server, as_administrator, heap_kilobytes, speaking_for};

const CLIENTS: u64 = 4;
const PERIODS: usize = 10;
const SAMPLES_PER_PERIOD: u32 = 60;
/// Writes go to these records, so that the catalogue stays the same size.
const REWRITTEN: usize = 20_000;

/// One request in twenty is a write, and one in fifty is refused.
fn one_request(server: &Server, key: &str, ids: &[String], rng: &mut Rng) -> Outcome<()> {
    let groups = Vec::from_iter((0..10).map(|_| group(rng)));
    let (caller, admin) = (speaking_for(key, &format!("user-{}", rng.usize(..USERS)), &groups), as_administrator());
    let (id, term) = (&ids[rng.usize(..ids.len())], word(zipf(rng, 10_000)));
    let answer = match rng.u8(..100) {
        0..4 => {
            let access = json!({"visibility": "open", "grants": [{"group": group(rng), "role": "read"}]});
            server.send("PUT", &format!("/v1/documents/{id}/access"), &admin, &access.to_string())
        }
        4 => {
            let first = rng.usize(..ids.len());
            let record = |id: &String| json!({"id": id, "title_tesim": text(rng, 4..=10), "topic_sim": group(rng), "visibility_ssi": "open"});
            let records = json!(Vec::from_iter(ids.iter().cycle().skip(first).take(20).map(record)));
            server.send("POST", "/v1/documents", &admin, &records.to_string())
        }
        5 => return refused(server.get("/v1/search", &speaking_for(&term, "", &[]))),
        6 => return refused(server.get(&format!("/v1/search?q=%28{term}"), &caller)),
        7 => server.get("/metrics", &admin),
        8..20 => server.get(&format!("/v1/documents/{id}"), &admin),
        20..30 => server.get(&format!("/v1/suggest?q={term}"), &caller),
        30..55 => server.get(&format!("/solr/hyrax/select?q={term}&facet=true&facet.field=topic_sim"), &caller),
        _ => server.get(&format!("/v1/search?q={term}&facet=topic_sim&highlight=true"), &caller),
    };
    answer.map(drop)
}

fn refused(answer: Outcome<Vec<u8>>) -> Outcome<()> {
    match answer {
        Err(error) if error.to_string().contains("gave 4") => Ok(()),
        other => other.and(Err("a bad request was answered".into())),
    }
}

pub fn run(scratch: &Path, data: &Path, documents: usize, length: Duration) -> Outcome<()> {
    let server = Server::stackgate(scratch, data, "")?;
    let key = server.search_key("soak")?;
    let ids = Vec::from_iter(corpus::records(documents.min(REWRITTEN)).map(|record| record.id));
    let started = Instant::now();
    let client = |seed: u64| -> Outcome<usize> {
        let (mut rng, mut sent) = (Rng::with_seed(seed), 0);
        while started.elapsed() < length {
            one_request(&server, &key, &ids, &mut rng)?;
            sent += 1;
        }
        Ok(sent)
    };
    // Merges come and go, so a period's figure is the median of its samples.
    let period = |_| {
        let mut samples = Vec::from_iter((0..SAMPLES_PER_PERIOD).map(|_| {
            std::thread::sleep(length / PERIODS as u32 / SAMPLES_PER_PERIOD);
            heap_kilobytes(&server.process).unwrap_or(0)
        }));
        samples.sort_unstable();
        samples[samples.len() / 2] as f64 / 1024.0
    };
    let (heaps, sent) = std::thread::scope(|scope| {
        let clients = Vec::from_iter((0..CLIENTS).map(|seed| scope.spawn(move || client(seed))));
        let heaps: [f64; PERIODS] = std::array::from_fn(period);
        let sent = clients.into_iter().map(|client| client.join().map_err(|_| "a client panicked")?);
        sent.sum::<Outcome<usize>>().map(|sent| (heaps, sent))
    })?;
    println!("{sent} mixed requests in {length:.0?}. Heap in each tenth, in MB: {heaps:.0?}");
    println!("The last tenth against the second: {:.2}", heaps[PERIODS - 1] / heaps[1]);
    Ok(())
}
