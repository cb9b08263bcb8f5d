//! Changing one document's access: alone, and while searches go on.

use std::time::Duration;

use fastrand::Rng;
use serde_json::json;

use crate::catalogue::{Catalogue, READ_GROUPS, texts};
use crate::drive::{paced, requests, timed};
use crate::mix::{Caller, Mix, Visit};
use crate::report::{Row, Target};
use crate::searches::Pair;
use crate::shared::median_microseconds;
use crate::shared::seeded::text;
use crate::side::Side;
use crate::{Outcome, Trial};

const CHANGES_A_SECOND: f64 = 20.0;
pub const TIMED_DOCUMENTS: f64 = 50.0;
/// At half Solr's rate a measurement has few requests, and a 99th percentile needs many.
const LONGER: f64 = 2.0;
const TEXT_BYTES: [usize; 2] = [5_000_000, 1_000];

/// Closes a public document or opens it again. Gives the time until that is acknowledged, and fails
/// unless a guest's next search shows it.
fn set_public(side: &Side, id: &str, is_public: bool) -> Outcome<Duration> {
    let change = json!([{"id": id, READ_GROUPS: {if is_public { "add" } else { "remove" }: "public"}}]).to_string();
    let time = timed(|| side.update(&[("softCommit", "true")], &change))?;
    match side.count(&Caller::Guest, &format!("{{!term f=id}}{id}"))? == u64::from(is_public) {
        true => Ok(time),
        false => Err(format!("a change to {id} was acknowledged, and is not in force").into()),
    }
}

/// Documents that a guest finds only because `public` reads them.
pub fn public_ids(catalogue: &Catalogue, count: usize) -> Vec<&str> {
    let public = catalogue.samples.iter().filter(|record| {
        let open = record.keys().filter(|field| field.ends_with("_access_group_ssim"));
        open.filter(|field| texts(record, field).any(|group| group == "public")).eq([READ_GROUPS])
    });
    public.flat_map(|record| texts(record, "id")).take(count).collect()
}

/// Median milliseconds.
pub fn close_and_open(side: &Side, ids: &[&str]) -> Outcome<f64> {
    let changes = ids.iter().flat_map(|id| [false, true].map(|is_public| set_public(side, id, is_public)));
    let times: Vec<Duration> = changes.collect::<Outcome<_>>()?;
    if times.is_empty() { Err("no record is public".into()) } else { Ok(median_microseconds(times) / 1e3) }
}

pub fn one_document(pair: &Pair, trial: &Trial<'_>) -> Outcome<Row> {
    let mut row = Row::new("Access change on one document", "ms", "Solr", Target::AtMost(0.2));
    let ids = public_ids(trial.catalogue, trial.options.scaled(TIMED_DOCUMENTS));
    // The JVM has not yet compiled Solr's updates.
    (0..3).try_for_each(|_| close_and_open(&pair.solr, &ids).map(drop))?;
    for _ in 0..trial.options.runs {
        row.add(close_and_open(&pair.stackgate, &ids)?, close_and_open(&pair.solr, &ids)?);
    }
    Ok(row)
}

pub fn long_text(stackgate: &Side, trial: &Trial<'_>) -> Outcome<Row> {
    let mut row = Row::new("The same with 5 MB of text", "ms", "1 KB", Target::AtMost(1.5));
    let (mut rng, ids) = (Rng::with_seed(3), TEXT_BYTES.map(|bytes| format!("text-of-{bytes}-bytes")));
    for (id, bytes) in ids.iter().zip(TEXT_BYTES) {
        let mut words = text(&mut rng, bytes / 4..=bytes / 4);
        words.truncate(bytes);
        stackgate.update(&[], &json!([{"id": id, "all_text_tsimv": words, READ_GROUPS: "public"}]).to_string())?;
    }
    let times = trial.options.scaled(TIMED_DOCUMENTS);
    for _ in 0..trial.options.runs {
        let [long, short] = ids.each_ref().map(|id| close_and_open(stackgate, &vec![id.as_str(); times]));
        row.add(long?, short?);
    }
    stackgate.update(&[], &json!({"delete": ids}).to_string())?;
    Ok(row)
}

pub fn latency(pair: &Pair, trial: &Trial<'_>, mix: &mut Mix<'_>) -> Outcome<Row> {
    let mut row =
        Row::new("99th percentile latency, with 20 access changes a second", "ms", "Solr", Target::AtMost(0.2));
    let rate = pair.solr_rate / 2.0;
    let ids = public_ids(trial.catalogue, (CHANGES_A_SECOND * trial.options.seconds * LONGER).ceil() as usize);
    for _ in 0..trial.options.runs {
        let visits = mix.visits(trial.visits_at(rate * LONGER));
        row.add(slowest(&pair.stackgate, &visits, rate, &ids)?, slowest(&pair.solr, &visits, rate, &ids)?);
    }
    Ok(row)
}

/// The 99th percentile in milliseconds, while the documents are closed one by one.
fn slowest(side: &Side, visits: &[Visit], rate: f64, ids: &[&str]) -> Outcome<f64> {
    let searches = Vec::from_iter(visits.iter().flat_map(|visit| requests(side, visit)));
    let mut times = std::thread::scope(|scope| {
        let changing = scope.spawn(|| paced(ids, CHANGES_A_SECOND, |id| set_public(side, id, false).map(drop)));
        let times = paced(&searches, rate, |request| side.send(request).map(drop));
        changing.join().map_err(|_| "the client that changes access panicked")?.and(times)
    })?;
    let open = Vec::from_iter(ids.iter().map(|id| json!({"id": id, READ_GROUPS: {"add": "public"}})));
    side.update(&[("commit", "true")], &json!(open).to_string())?;
    times.sort_unstable();
    Ok(times[(times.len() * 99).div_ceil(100) - 1].as_secs_f64() * 1e3)
}
