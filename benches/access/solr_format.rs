//! What Solr's format adds: the same search on `/v1` and on `/solr`, over HTTP, with Hyrax's stock defaults on.

use std::path::Path;
use std::time::Instant;

use serde_json::Value;

use crate::Outcome;
use crate::corpus::{callers, word};
use crate::searches::CLASSES;
use crate::shared::median_microseconds;
use crate::shared::server::{Server, speaking_for};

const ROUNDS: usize = 30;
/// Each route, with the fields and boosts that `/v1` searches, and where its answer has the total and the hits.
const ROUTES: [(&str, &str, &str); 2] = [
    ("/v1/search?q=", "/total", "/hits"),
    (
        "/solr/hyrax/select?qf=title_tesim%5E5+description_tesim&tie=0.1&wt=json&q=",
        "/response/numFound",
        "/response/docs",
    ),
];

pub fn compare(scratch: &Path, data: &Path) -> Outcome<()> {
    let server = Server::stackgate(scratch, data, "")?;
    let (key, mut callers) = (server.search_key("solr")?, callers());
    let mut spent = CLASSES.map(|_| [Vec::new(), Vec::new()]);
    // The first round only warms what all callers share.
    for round in 0..=ROUNDS {
        for (spent, (_, ranks)) in spent.iter_mut().zip(CLASSES) {
            for rank in ranks {
                let (user, groups) = callers.next().ok_or("out of callers")?;
                let (headers, mut found) = (speaking_for(&key, &user, &groups), Vec::new());
                for route in [(round + rank) % 2, (round + rank + 1) % 2] {
                    let ((start, total, hits), started) = (ROUTES[route], Instant::now());
                    let answer = server.get(&format!("{start}{}", word(rank)), &headers)?;
                    spent[route].extend((round > 0).then(|| started.elapsed()));
                    let answer: Value = serde_json::from_slice(&answer)?;
                    let hits = answer.pointer(hits).and_then(Value::as_array).ok_or("no hits")?;
                    found.push((
                        answer.pointer(total).cloned(),
                        Vec::from_iter(hits.iter().map(|hit| hit["id"].clone())),
                    ));
                }
                if found[0] != found[1] {
                    return Err(format!("the two routes disagree on `{}`", word(rank)).into());
                }
            }
        }
    }
    println!("\nMedian microseconds for the same search over HTTP.\n");
    println!("| Words | `/v1` | `/solr` | Ratio |\n|---|---:|---:|---:|");
    let medians = spent.map(|routes| routes.map(median_microseconds));
    let mix = [0, 1].map(|route| medians.iter().map(|routes| routes[route]).sum::<f64>() / medians.len() as f64);
    for (words, [own, solr]) in CLASSES.iter().map(|(name, _)| *name).zip(medians).chain([("mix", mix)]) {
        println!("| {words} | {own:.0} | {solr:.0} | {:.2} |", solr / own);
    }
    Ok(())
}
