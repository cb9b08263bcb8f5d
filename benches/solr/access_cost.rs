//! What access control costs Stackgate, against itself.

use std::time::Duration;

use crate::drive::times;
use crate::mix::{Caller, KINDS, Mix, Visit, made_by};
use crate::report::{Report, Row, Target};
use crate::side::Side;
use crate::{Outcome, Trial};

const VISITS: f64 = 200.0;
const FEW_GROUPS: usize = 10;
const MANY_GROUPS: usize = 1_000;

pub fn compare(stackgate: &Side, trial: &Trial<'_>, mix: &mut Mix<'_>, report: &mut Report) -> Outcome<()> {
    let count = trial.options.scaled(VISITS);
    let mut filtered = Row::new("Filtered and sealed, over the mix", "ms", "no filter", Target::AtMost(1.2));
    let mut many = Row::new("A caller in 1,000 groups, over the mix", "ms", "10 groups", Target::AtMost(1.5));
    let has_many_groups = trial.catalogue.people.groups.len() >= MANY_GROUPS;
    let warming = mix.visits(2);
    in_turn(stackgate, &warming, &made_by(&warming, || Caller::Administrator))?;
    for _ in 0..trial.options.runs {
        let visits = mix.visits(count);
        let [own, unfiltered] = in_turn(stackgate, &visits, &made_by(&visits, || Caller::Administrator))?;
        filtered.add(own, unfiltered);
        if has_many_groups {
            let [in_many, in_few] = [MANY_GROUPS, FEW_GROUPS].map(|groups| made_by(&visits, || mix.user(groups)));
            let [in_many, in_few] = in_turn(stackgate, &in_many, &in_few)?;
            many.add(in_many, in_few);
        }
    }
    report.add(filtered);
    if has_many_groups {
        report.add(many);
    }
    Ok(())
}

/// Mean milliseconds a request. Each goes first in turn, so that neither always finds the processor's caches warm.
fn in_turn(side: &Side, these: &[Visit], those: &[Visit]) -> Outcome<[f64; 2]> {
    let mut spent = [Duration::ZERO; 2];
    for (turn, pair) in these.iter().zip(those).map(<[&Visit; 2]>::from).enumerate() {
        for which in [turn % 2, 1 - turn % 2] {
            spent[which] += times(side, pair[which])?.iter().sum::<Duration>();
        }
    }
    Ok(spent.map(|spent| spent.as_secs_f64() * 1e3 / (these.len() * KINDS.len()) as f64))
}
