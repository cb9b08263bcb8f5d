//! Giving every work of an admin set another group of managers.

use std::time::Duration;

use serde_json::{Value, json};

use crate::catalogue::{EDIT_GROUPS, in_batches};
use crate::drive::timed;
use crate::generated::{ADMIN_SET, FIRST_MANAGERS, IN_ADMIN_SET};
use crate::mix::Caller;
use crate::report::{Row, Target};
use crate::searches::Pair;
use crate::shared::server::as_administrator;
use crate::side::Side;
use crate::{Outcome, Trial, loading};

const ASK_EVERY: Duration = Duration::from_millis(5);

pub fn compare(Pair { stackgate, solr, .. }: &Pair, trial: &Trial<'_>) -> Outcome<Row> {
    let works = Vec::from_iter(trial.catalogue.ids.iter().step_by(IN_ADMIN_SET));
    let measure = format!("Template reindex of {} works", crate::report::figure(works.len() as f64));
    let mut row = Row::new(&measure, "works/s", "Solr", Target::AtLeast(10.0));
    // As a Hyrax site would begin: the works already carry the template's grants as their own.
    stackgate.update(&[], &json!([{"id": ADMIN_SET}]).to_string())?;
    reindex(stackgate, FIRST_MANAGERS, true)?;
    let mut managers = Vec::from_iter((0..trial.options.runs).map(|run| format!("managers-{run}")));
    // The last run puts the first managers back, and a lone run needs another before it.
    managers.extend((managers.len() == 1).then(|| "managers-1".to_owned()));
    managers.push(FIRST_MANAGERS.to_owned());
    for [old, new] in managers.array_windows() {
        let updates = works.iter().map(|id| json!({"id": id, EDIT_GROUPS: {"remove": old, "add": new}}).to_string());
        let updates = in_batches(updates, trial.options.batch);
        let times = [timed(|| reindex(stackgate, new, false))?, timed(|| loading::post(solr, &updates))?];
        for (side, (group, expected)) in
            [stackgate, solr].into_iter().flat_map(|side| [(side, (old, 0)), (side, (new, works.len()))])
        {
            let query = format!("+isPartOf_ssim:{ADMIN_SET} +{EDIT_GROUPS}:{group}");
            if side.count(&Caller::Administrator, &query)? != expected as u64 {
                return Err(format!("after a reindex, {group} should edit {expected} works").into());
            }
        }
        let [ours, theirs] = times.map(|time| works.len() as f64 / time.as_secs_f64());
        row.add(ours, theirs);
    }
    stackgate.update(&[], &json!({"delete": ADMIN_SET}).to_string())?;
    Ok(row)
}

fn reindex(Side { server, .. }: &Side, managers: &str, adopt: bool) -> Outcome<()> {
    let template = json!({"kind": "admin_set", "participants": [{"group": managers, "access": "manage"}]});
    server.send("PUT", &format!("/v1/documents/{ADMIN_SET}/template"), &as_administrator(), &template.to_string())?;
    let wanted = json!({"template": ADMIN_SET, "adopt": adopt}).to_string();
    let started: Value = serde_json::from_slice(&server.send("POST", "/v1/reindex", &as_administrator(), &wanted)?)?;
    let path = format!("/v1/jobs/{}", started["job"].as_str().ok_or("no job was started")?);
    loop {
        let job: Value = serde_json::from_slice(&server.get(&path, &as_administrator())?)?;
        match job["state"].as_str() {
            Some("running") => std::thread::sleep(ASK_EVERY),
            Some("done") => return Ok(()),
            _ => return Err(format!("the reindex failed: {job}").into()),
        }
    }
}
