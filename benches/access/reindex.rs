//! The rate of a template reindex, for works with little text and with much.

use std::time::{Duration, Instant};

use serde_json::json;
use stackgate::{Caller, JobState, ReindexRequest, Stackgate};

use crate::corpus::records;
use crate::{Outcome, load};

const ASK_EVERY: Duration = Duration::from_millis(2);

/// `scale` is the size of the catalogue that the works are added to.
pub fn compare(gate: &Stackgate, scale: usize) -> Outcome<()> {
    println!("\nA reindex that takes one manager off each work and adds another, to durable and in force.\n");
    println!("| Works | Text in each | Works a second |\n|---:|---:|---:|");
    for (template, works, text_bytes) in
        [("many", scale / 10, 0), ("short", scale / 200, 0), ("long", scale / 200, 50_000)]
    {
        load::put(gate, [json!({"id": template})].into_iter())?;
        set_manager(gate, template, "old")?;
        let documents = records(works).enumerate().map(|(number, record)| {
            let mut work = record.to_json();
            work["id"] = format!("{template}-{number}").into();
            work["access"] = json!({"templates": [template]});
            work["all_text_timv"] =
                format!("{} ", record.description).repeat(text_bytes / record.description.len()).into();
            work
        });
        load::put(gate, documents)?;
        set_manager(gate, template, "new")?;
        let seconds = reindex(gate, template, works)?.as_secs_f64();
        let text = if text_bytes == 0 { "a description".to_owned() } else { format!("{} KB", text_bytes / 1000) };
        println!("| {works} | {text} | {:.0} |", works as f64 / seconds);
    }
    Ok(())
}

fn set_manager(gate: &Stackgate, template: &str, user: &str) -> Outcome<()> {
    let participants = json!([{"user": user, "access": "manage"}, {"group": "examiners", "access": "view"}]);
    gate.write(&Caller::indexer(), |batch| {
        batch.set_template(template, &json!({"kind": "collection", "participants": participants})).map(drop)
    })?;
    Ok(())
}

fn reindex(gate: &Stackgate, template: &str, works: usize) -> Outcome<Duration> {
    let (operator, started) = (Caller::administrator(), Instant::now());
    let id = gate.reindex(&operator, &ReindexRequest::new(template))?;
    loop {
        let job = gate.job(&operator, &id)?;
        match job.state {
            JobState::Running => std::thread::sleep(ASK_EVERY),
            JobState::Done if job.changes.works == works as u64 => return Ok(started.elapsed()),
            _ => return Err(format!("the reindex did not change every work: {job:?}").into()),
        }
    }
}
