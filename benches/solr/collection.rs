//! What one shard of a collection costs, beside a data directory. `docs/scaling.md` starts from these figures.

use serde_json::Value;

use crate::changes::{TIMED_DOCUMENTS, close_and_open, public_ids};
use crate::drive::rate;
use crate::mix::Mix;
use crate::report::{Report, figure};
use crate::searches::{CHECKED_VISITS, times_by_kind, warm};
use crate::shared::server::Server;
use crate::side::{Side, remove, start_cluster};
use crate::{Outcome, Trial, agreement, loading};

pub fn compare(trial: &Trial<'_>, mix: &mut Mix<'_>, report: &mut Report) -> Outcome<()> {
    let (cluster, catalogue) = (start_cluster()?, trial.catalogue);
    remove(&trial.home.of_stackgate())?;
    let (collection, embedded) = (Side::collection(trial.home, &cluster)?, Side::stackgate(trial.home)?);
    let mut table = "| Cost | Collection | Embedded | Ratio |\n|---|---:|---:|---:|".to_owned();
    let mut add = |measure: &str, take: &dyn Fn(&Side) -> Outcome<f64>| -> Outcome<()> {
        let (ours, other) = (take(&collection)?, take(&embedded)?);
        table += &format!("\n| {measure} | {} | {} | {} |", figure(ours), figure(other), figure(ours / other));
        Ok(())
    };
    add("Records indexed a second", &|side| loading::rate(side, catalogue))?;
    let bytes = index_bytes(&cluster)? as f64 / catalogue.ids.len() as f64;
    agreement::check(&collection, &embedded, &catalogue.form, &mix.visits(CHECKED_VISITS))?;
    let reached = warm(&collection, mix, trial)?;
    let visits = mix.visits(trial.visits_at(reached * trial.options.runs as f64));
    add("Searches a second, signed-in callers", &|side| rate(side, &visits))?;
    let times =
        times_by_kind([("Collection", &collection), ("Embedded", &embedded)], &mix.visits(trial.visits_at(reached)))?;
    let ids = public_ids(catalogue, trial.options.scaled(TIMED_DOCUMENTS));
    close_and_open(&collection, &ids)?;
    add("Milliseconds for an access change", &|side| close_and_open(side, &ids))?;
    add("MB in Stackgate's memory", &Side::megabytes_in_memory)?;
    report.note(format!("{table}\n\n{times}\n\nSolr's index has {} bytes for each record.", figure(bytes)));
    Ok(())
}

/// Over both nodes, as either may have the shard.
fn index_bytes(cluster: &Server) -> Outcome<u64> {
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let mut bytes = 0;
    for node in cluster.url.split(',').map(|node| node.trim_end_matches("/solr")) {
        let status = agent.get(format!("{node}/solr/admin/cores?action=STATUS")).call()?.body_mut().read_to_vec()?;
        let status: Value = serde_json::from_slice(&status)?;
        let cores = status["status"].as_object().into_iter().flat_map(|cores| cores.values());
        bytes += cores.filter_map(|core| core["index"]["sizeInBytes"].as_u64()).sum::<u64>();
    }
    Ok(bytes)
}
