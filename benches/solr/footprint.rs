//! Memory while serving, and the time to the first answer.

use std::time::{Duration, Instant};

use crate::drive::rate_within;
use crate::filter::Filter;
use crate::mix::{Mix, Visit};
use crate::report::{Report, Row, Target};
use crate::searches::warm;
use crate::side::{AMPLE_HEAP_MEGABYTES, Side};
use crate::{Outcome, Trial};

const HEAP_MEGABYTES: [u32; 13] = [32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];
/// A heap keeps Solr's speed if it gives this share of the ample heap's.
const KEPT_SPEED: f64 = 0.9;

/// Both serve for the same time, and Stackgate must not run out of visits.
const LONGER_FOR_STACKGATE: usize = 40;
const SAMPLE_EVERY: Duration = Duration::from_millis(50);

pub struct Started {
    pub side: Side,
    pub seconds_to_answer: f64,
}

/// Timed to the end of a signed-in caller's home page, with its facets.
pub fn start(start: impl FnOnce() -> Outcome<Side>, first: &[Visit]) -> Outcome<Started> {
    let started = Instant::now();
    let side = start()?;
    first.first().map(|visit| side.answer(&visit.caller, &visit.paths[0])).transpose()?;
    Ok(Started { side, seconds_to_answer: started.elapsed().as_secs_f64() })
}

/// The mean of samples that are taken while it serves.
pub fn megabytes_under(side: &Side, load: &[Visit], limit: Duration) -> Outcome<f64> {
    std::thread::scope(|scope| {
        let (serving, mut samples) = (scope.spawn(|| rate_within(side, load, limit)), Vec::new());
        while samples.is_empty() || !serving.is_finished() {
            std::thread::sleep(SAMPLE_EVERY);
            samples.push(side.megabytes_in_memory()?);
        }
        serving.join().map_err(|_| "a client panicked")??;
        Ok(samples.iter().sum::<f64>() / samples.len() as f64)
    })
}

pub fn compare(
    trial: &Trial<'_>,
    (filter, solr_rate): (Filter, f64),
    mix: &mut Mix<'_>,
    report: &mut Report,
) -> Outcome<()> {
    let visits = mix.visits(trial.visits_at(solr_rate));
    let load = mix.visits(visits.len() * LONGER_FOR_STACKGATE);
    // One slow try must not cost Solr a larger heap, so there is a second.
    let mut speed_with = |heap: u32, enough: f64| -> Outcome<f64> {
        let solr = Side::solr(trial.home, heap, filter)?;
        warm(&solr, mix, trial)?;
        let attempt = || rate_within(&solr, &visits, trial.options.time() * 2);
        attempt().and_then(|first| if first >= enough { Ok(first) } else { attempt() })
    };
    let enough = speed_with(AMPLE_HEAP_MEGABYTES, 0.0)? * KEPT_SPEED;
    // A heap that is too small to start or to go on answering is only too small.
    let smallest = HEAP_MEGABYTES.into_iter().find_map(|heap| {
        speed_with(heap, enough).ok().filter(|speed| *speed >= enough)?;
        Some((heap, measure(trial, (heap, filter), &load).ok()?))
    });
    let found = smallest.as_ref().map_or("none below the ample one".to_owned(), |(heap, _)| format!("{heap} MB"));
    report.note(format!("The smallest heap that keeps {:.0}% of Solr's speed: {found}.", KEPT_SPEED * 100.0));
    let with_ample = || measure(trial, (AMPLE_HEAP_MEGABYTES, filter), &load);
    smallest.map_or_else(with_ample, |(_, rows)| Ok(rows))?.into_iter().for_each(|row| report.add(row));
    Ok(())
}

fn measure(trial: &Trial<'_>, (heap, filter): (u32, Filter), load: &[Visit]) -> Outcome<[Row; 2]> {
    let mut memory = Row::new("Memory while serving, without mapped files", "MB", "Solr", Target::AtMost(0.25));
    let mut first = Row::new("Start to first answer", "s", "Solr", Target::AtMost(1.0 / 3.0));
    for _ in 0..trial.options.runs {
        let serve = |Started { side, seconds_to_answer }| -> Outcome<(f64, f64)> {
            Ok((megabytes_under(&side, load, trial.options.time())?, seconds_to_answer))
        };
        let ours = serve(start(|| Side::stackgate(trial.home), load)?)?;
        let theirs = serve(start(|| Side::solr(trial.home, heap, filter), load)?)?;
        memory.add(ours.0, theirs.0);
        first.add(ours.1, theirs.1);
    }
    Ok([memory, first])
}
