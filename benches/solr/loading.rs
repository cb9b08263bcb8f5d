//! Bulk indexing.

use std::time::Instant;

use crate::catalogue::Catalogue;
use crate::drive::share_out;
use crate::filter::Filter;
use crate::mix::Caller;
use crate::report::{Row, Target};
use crate::side::{AMPLE_HEAP_MEGABYTES, Side, remove};
use crate::{Outcome, Trial};

const INDEXERS: usize = 2;
/// So that the JVM has compiled Solr's indexing before it is timed.
const WARMING_RECORDS: usize = 50_000;

/// Leaves the catalogue in both sides' files.
pub fn compare(trial: &Trial<'_>) -> Outcome<Row> {
    let (Trial { catalogue, home, options }, empty) = (trial, r#"{"delete": {"query": "*:*"}}"#);
    let mut row = Row::new("Bulk indexing, to durable and searchable", "records/s", "Solr", Target::AtLeast(1.5));
    remove(&home.of_solr())?;
    let warming = ((WARMING_RECORDS as f64 * options.share_of_usual_time()) as usize).div_ceil(options.batch);
    let warming = Vec::from_iter(catalogue.batches.iter().cycle().take(warming).cloned());
    for _ in 0..options.runs {
        remove(&home.of_stackgate())?;
        let ours = rate(&Side::stackgate(home)?, catalogue)?;
        let solr = Side::solr(home, AMPLE_HEAP_MEGABYTES, Filter::STOCK)?;
        post(&solr, &warming)?;
        solr.update(&[("commit", "true")], empty)?;
        row.add(ours, rate(&solr, catalogue)?);
    }
    Ok(row)
}

/// Records a second, up to the end of a search that finds them all.
pub fn rate(side: &Side, catalogue: &Catalogue) -> Outcome<f64> {
    let (started, given) = (Instant::now(), catalogue.ids.len() as u64);
    post(side, &catalogue.batches)?;
    match side.count(&Caller::Administrator, "*:*")? {
        found if found == given => Ok(given as f64 / started.elapsed().as_secs_f64()),
        found => Err(format!("{given} records were posted, and {found} are found").into()),
    }
}

/// Solr commits once, at the end. Stackgate makes each request durable.
pub fn post(side: &Side, batches: &[String]) -> Outcome<()> {
    share_out(batches, INDEXERS, |_, batch| side.update(&[], batch))?;
    side.commit()
}
