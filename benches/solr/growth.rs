//! How Stackgate's time, memory and disk grow from a tenth of the seeded catalogue to all of it.

use std::path::Path;

use crate::catalogue::Catalogue;
use crate::footprint::{Started, megabytes_under, start};
use crate::mix::Mix;
use crate::report::{Report, Row, Target, figure};
use crate::side::{Home, Side, remove};
use crate::{Outcome, Trial, drive, generated, loading};

const VISITS: f64 = 300.0;
const MEASURES: [(&str, &str); 5] = [
    ("time to index", "s"),
    ("time per search under load", "ms"),
    ("time to start", "s"),
    ("memory", "MB"),
    ("disk", "MB"),
];

/// `indexing` has the rates at which the whole catalogue was loaded.
pub fn compare(trial: &Trial<'_>, indexing: &Row, report: &mut Report) -> Outcome<()> {
    let tenth = generated::catalogue(trial.catalogue.ids.len() / 10, trial.options.batch);
    let home = Home(trial.home.0.join("tenth"));
    let against = format!("{} records", figure(tenth.ids.len() as f64));
    let mut rows =
        MEASURES.map(|(name, unit)| Row::new(&format!("Growth of {name}"), unit, &against, Target::AtMost(12.0)));
    for (seed, (whole_rate, _)) in (0..).zip(&indexing.runs) {
        remove(&home.0)?;
        std::fs::create_dir(&home.0)?;
        let tenth_rate = loading::rate(&Side::stackgate(&home)?, &tenth)?;
        let whole = measure(trial, trial.catalogue, trial.home, *whole_rate, seed)?;
        let part = measure(trial, &tenth, &home, tenth_rate, seed)?;
        rows.iter_mut().zip(whole.into_iter().zip(part)).for_each(|(row, (whole, part))| row.add(whole, part));
    }
    rows.into_iter().for_each(|row| report.add(row));
    Ok(())
}

fn measure(trial: &Trial<'_>, catalogue: &Catalogue, home: &Home, indexing_rate: f64, seed: u64) -> Outcome<[f64; 5]> {
    let visits = Mix::new(catalogue, seed).visits(trial.options.scaled(VISITS));
    let disk = bytes_under(&home.of_stackgate())? as f64 / f64::from(1 << 20);
    let Started { side, seconds_to_answer } = start(|| Side::stackgate(home), &visits)?;
    let memory = megabytes_under(&side, &visits, trial.options.time())?;
    let search = 1e3 / drive::rate(&side, &visits)?;
    Ok([catalogue.ids.len() as f64 / indexing_rate, search, seconds_to_answer, memory, disk])
}

fn bytes_under(path: &Path) -> std::io::Result<u64> {
    match path.is_dir() {
        true => path.read_dir()?.map(|entry| bytes_under(&entry?.path())).sum(),
        false => Ok(path.metadata()?.len()),
    }
}
