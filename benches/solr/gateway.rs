//! Stackgate in front of Solr's own core, against calling that core directly.

use crate::drive::rate;
use crate::mix::{Caller, Mix, Visit, made_by};
use crate::report::{Report, Row, Target};
use crate::searches::{CHECKED_VISITS, Pair, times_by_kind, warm};
use crate::shared::server::kilobytes;
use crate::side::Side;
use crate::{Outcome, Trial, agreement};

const KEPT_THROUGHPUT: f64 = 0.85;
const MOST_MEGABYTES: f64 = 100.0;

pub fn compare(pair: &Pair, trial: &Trial<'_>, mix: &mut Mix<'_>, report: &mut Report) -> Outcome<()> {
    let (gateway, form) = (Side::gateway(trial.home, &pair.solr)?, &trial.catalogue.form);
    agreement::check(&gateway, &pair.solr, form, &mix.visits(CHECKED_VISITS))?;
    agreement::check(&gateway, &pair.solr, form, &made_by(&mix.visits(CHECKED_VISITS), || Caller::Guest))?;
    // Its requests take other paths through Solr, which the JVM has yet to compile.
    warm(&gateway, mix, trial)?;
    for (callers, are_guests) in [("signed-in callers", false), ("guests", true)] {
        let measure = format!("Gateway's searches a second, {callers}");
        let mut row = Row::new(&measure, "", "Solr", Target::AtLeast(KEPT_THROUGHPUT));
        for _ in 0..trial.options.runs {
            let mut seconds = [0.0; 2];
            // Both use one Solr and its caches, so each goes first once, and no caller comes twice.
            for order in [[0, 1], [1, 0]] {
                let visits = mix.visits(trial.visits_at(pair.solr_rate));
                for side in order {
                    seconds[side] += 1.0 / rate([&gateway, &pair.solr][side], &by_others(&visits, are_guests, mix))?;
                }
            }
            row.add(2.0 / seconds[0], 2.0 / seconds[1]);
        }
        report.add(row);
    }
    let visits = mix.visits(trial.visits_at(pair.solr_rate / 2.0));
    report.note(times_by_kind([("Gateway", &gateway), ("Solr", &pair.solr)], &visits)?);
    let peak = kilobytes(&gateway.server.process, "VmHWM:").ok_or("memory can be read only on Linux")?;
    let mut memory = Row::new("Gateway's peak resident memory", "MB", "limit", Target::AtMost(1.0));
    memory.add(peak as f64 / 1024.0, MOST_MEGABYTES);
    report.add(memory);
    Ok(())
}

fn by_others(visits: &[Visit], are_guests: bool, mix: &mut Mix<'_>) -> Vec<Visit> {
    let mut users = mix.visits(if are_guests { 0 } else { visits.len() }).into_iter().map(|visit| visit.caller);
    made_by(visits, || users.next().unwrap_or(Caller::Guest))
}
