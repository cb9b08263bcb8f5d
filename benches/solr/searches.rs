//! Searches a second on both sides.

use crate::drive::{CLIENTS, rate, rate_within, times};
use crate::filter::Filter;
use crate::mix::{Caller, KINDS, Mix, Visit, made_by};
use crate::report::{Report, Row, Target};
use crate::side::{AMPLE_HEAP_MEGABYTES, Side};
use crate::{Outcome, Trial, agreement};

pub const CHECKED_VISITS: usize = 8;
/// More than a server gets through while it warms.
const WARMING_VISITS: usize = 10_000;
/// A JVM warms for this many times the length of a measurement.
const WARMING: u32 = 4;
/// Clients stand idle at the end of a list of visits, which counts for less in a long one.
const LONGER: f64 = 2.0;
const SLOWEST_RATE: f64 = 1.0;

/// Both sides, running and warm.
pub struct Pair {
    pub stackgate: Side,
    pub solr: Side,
    /// Solr's fastest.
    pub filter: Filter,
    /// What Solr answers a second with it, for callers who are signed in.
    pub solr_rate: f64,
}

impl Pair {
    pub fn start(trial: &Trial<'_>, mix: &mut Mix<'_>, report: &mut Report) -> Outcome<Self> {
        let (stackgate, mut solr) =
            (Side::stackgate(trial.home)?, Side::solr(trial.home, AMPLE_HEAP_MEGABYTES, Filter::STOCK)?);
        agreement::check(
            &stackgate,
            &solr,
            &trial.catalogue.form,
            &made_by(&mix.visits(CHECKED_VISITS), || Caller::Guest),
        )?;
        for filter in Filter::ALL {
            solr.use_filter(Some(filter));
            agreement::check(&stackgate, &solr, &trial.catalogue.form, &mix.visits(CHECKED_VISITS))?;
        }
        let warm_rate = warm(&solr, mix, trial)?;
        let visits = mix.visits(trial.visits_at(warm_rate / 2.0));
        rate(&stackgate, &visits)?;
        let mut rates = Vec::new();
        for filter in Filter::ALL.into_iter().chain(Filter::ALL.into_iter().rev()) {
            solr.use_filter(Some(filter));
            // The same requests by new callers, whose filters Solr has not cached.
            let mut callers = mix.visits(visits.len()).into_iter().map(|visit| visit.caller);
            rates.push((filter, rate(&solr, &made_by(&visits, || callers.next().unwrap_or(Caller::Guest)))?));
        }
        let mean = |wanted| rates.iter().filter(|(filter, _)| *filter == wanted).map(|(_, rate)| rate / 2.0).sum();
        let rates: [(Filter, f64); 4] = Filter::ALL.map(|filter| (filter, mean(filter)));
        let each = rates.map(|(filter, rate)| format!("{}, {rate:.0}", filter.name()));
        report.note(format!("Solr's searches a second with each form of the filter: {}.", each.join("; ")));
        let (filter, solr_rate) =
            rates.into_iter().fold(rates[0], |best, next| if next.1 > best.1 { next } else { best });
        solr.use_filter(Some(filter));
        Ok(Self { stackgate, solr, filter, solr_rate })
    }

    /// Starts both again, with the filter that was found fastest.
    pub fn resume(trial: &Trial<'_>, (filter, solr_rate): (Filter, f64), mix: &mut Mix<'_>) -> Outcome<Self> {
        let (stackgate, solr) = (Side::stackgate(trial.home)?, Side::solr(trial.home, AMPLE_HEAP_MEGABYTES, filter)?);
        agreement::check(&stackgate, &solr, &trial.catalogue.form, &mix.visits(CHECKED_VISITS))?;
        warm(&solr, mix, trial)?;
        Ok(Self { stackgate, solr, filter, solr_rate })
    }

    pub fn compare_rates(&mut self, trial: &Trial<'_>, mix: &mut Mix<'_>, report: &mut Report) -> Outcome<()> {
        let mut signed_in = Row::new("Searches a second, signed-in callers", "", "Solr", Target::AtLeast(5.0));
        let mut unchanged =
            Row::new("The same, with the filter also sent to Stackgate", "", "Solr", Target::AtLeast(5.0));
        let mut guests = Row::new("Searches a second, guests", "", "Solr", Target::AtLeast(2.0));
        for _ in 0..trial.options.runs {
            let visits = mix.visits(trial.visits_at(self.solr_rate * LONGER));
            let (ours, theirs) = (rate(&self.stackgate, &visits)?, rate(&self.solr, &visits)?);
            signed_in.add(ours, theirs);
            self.stackgate.use_filter(Some(Filter::STOCK));
            unchanged.add(rate(&self.stackgate, &visits)?, theirs);
            agreement::check(&self.stackgate, &self.solr, &trial.catalogue.form, &mix.visits(CHECKED_VISITS))?;
            self.stackgate.use_filter(None);
            let visits = made_by(&mix.visits(visits.len()), || Caller::Guest);
            guests.add(rate(&self.stackgate, &visits)?, rate(&self.solr, &visits)?);
        }
        [signed_in, unchanged, guests].into_iter().for_each(|row| report.add(row));
        let visits = mix.visits(trial.visits_at(self.solr_rate / 2.0));
        report.note(times_by_kind([("Stackgate", &self.stackgate), ("Solr", &self.solr)], &visits)?);
        Ok(())
    }
}

/// Gives the rate that it has reached.
pub fn warm(side: &Side, mix: &mut Mix<'_>, trial: &Trial<'_>) -> Outcome<f64> {
    let mut latest = 0.0;
    for _ in 0..WARMING {
        let enough = ((WARMING_VISITS as f64 * trial.options.share_of_usual_time()) as usize).max(CLIENTS);
        latest = rate_within(side, &mix.visits(enough), trial.options.time())?;
    }
    Ok(latest.max(SLOWEST_RATE))
}

/// A table of two named sides.
pub fn times_by_kind([(one, ours), (other, theirs)]: [(&str, &Side); 2], visits: &[Visit]) -> Outcome<String> {
    let (ours, theirs) = (mean_times(ours, visits)?, mean_times(theirs, visits)?);
    let each = (0..KINDS.len()).map(|kind| format!("| {} | {:.2} | {:.2} |", KINDS[kind], ours[kind], theirs[kind]));
    let head = format!("| Mean milliseconds, for one client | {one} | {other} |\n|---|---:|---:|");
    Ok(each.fold(head, |table, line| format!("{table}\n{line}")))
}

fn mean_times(side: &Side, visits: &[Visit]) -> Outcome<[f64; KINDS.len()]> {
    let all = visits.iter().map(|visit| times(side, visit)).collect::<Outcome<Vec<_>>>()?;
    Ok(std::array::from_fn(|kind| {
        all.iter().map(|times| times[kind].as_secs_f64()).sum::<f64>() * 1e3 / all.len() as f64
    }))
}
