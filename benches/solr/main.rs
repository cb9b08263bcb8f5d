//! Stackgate against real Solr with the Samvera filter. `docs/performance.md` gives the method.

mod access_cost;
mod agreement;
mod catalogue;
mod changes;
mod chart;
mod collection;
mod drive;
mod filter;
mod footprint;
mod gateway;
mod generated;
mod growth;
mod loading;
mod mix;
mod options;
mod real;
mod report;
mod searches;
#[path = "../shared/mod.rs"]
mod shared;
mod side;
mod template;

use std::process::ExitCode;

use clap::Parser;

use catalogue::Catalogue;
use mix::{KINDS, Mix};
use options::{Options, Part};
use report::{Report, figure};
use searches::Pair;
use shared::Outcome;
use side::{Home, Side};

/// One catalogue's turn.
struct Trial<'a> {
    catalogue: &'a Catalogue,
    home: &'a Home,
    options: &'a Options,
}

impl Trial<'_> {
    /// As many as last one measurement, at so many requests a second.
    fn visits_at(&self, rate: f64) -> usize {
        ((rate * self.options.seconds) as usize / KINDS.len()).max(drive::CLIENTS)
    }
}

fn main() -> ExitCode {
    run(&Options::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(options: &Options) -> Outcome<()> {
    // Read first, so that a bad file is not found out half an hour later.
    let real = options.files.iter().map(|file| real::catalogue(file, options.batch)).collect::<Outcome<Vec<_>>>()?;
    side::prepare_solr()?;
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let seeded = (options.records > 0).then(|| (generated::catalogue(options.records, options.batch), true));
    for (turn, (catalogue, is_seeded)) in
        seeded.into_iter().chain(real.into_iter().map(|real| (real, false))).enumerate()
    {
        let folder = format!("{}-{}", catalogue.name, catalogue.ids.len());
        let home = Home(std::path::absolute(options.keep.as_deref().unwrap_or(scratch.path()))?.join(folder));
        std::fs::create_dir_all(&home.0).map_err(|cause| format!("{}: {cause}", home.0.display()))?;
        let title = format!("{}, {} records", catalogue.name, figure(catalogue.ids.len() as f64));
        eprintln!("{title}");
        let report = compare(&Trial { catalogue: &catalogue, home: &home, options }, is_seeded)?;
        println!("\n### {title}\n\n{report}");
        if turn == 0 {
            let drawn =
                chart::draw(&format!("{title}: each ratio against its target; right is better"), &report.rows());
            std::fs::write(&options.chart, drawn).map_err(|cause| format!("{}: {cause}", options.chart.display()))?;
        }
    }
    Ok(())
}

/// Real files are small and have no admin set of ours, so the parts on size and templates are for the seeded one.
fn compare(trial: &Trial<'_>, is_seeded: bool) -> Outcome<Report> {
    let (mut report, mix) = (Report::default(), &mut Mix::new(trial.catalogue, 2));
    let wants = |part: Part| {
        trial.options.wants(part) && (is_seeded || ![Part::Growth, Part::Template, Part::Footprint].contains(&part))
    };
    let form = &trial.catalogue.form;
    report.note(format!("Searched: `{}`. Facets: `{}`.", form.searched.join("`, `"), form.facets.join("`, `")));
    let begins = |part: Part, report: &mut Report| {
        report.part = part;
        wants(part)
    };
    if begins(Part::Indexing, &mut report) || wants(Part::Growth) || !trial.home.of_solr().exists() {
        let indexing = loading::compare(trial)?;
        report.add(indexing.clone());
        if begins(Part::Growth, &mut report) {
            growth::compare(trial, &indexing, &mut report)?;
        }
    }
    if begins(Part::AccessCost, &mut report) {
        access_cost::compare(&Side::stackgate(trial.home)?, trial, mix, &mut report)?;
    }
    if begins(Part::Collection, &mut report) {
        collection::compare(trial, mix, &mut report)?;
    }
    if ![Part::Searches, Part::Gateway, Part::Footprint, Part::Change, Part::Latency, Part::Template]
        .into_iter()
        .any(wants)
    {
        return Ok(report);
    }
    let mut pair = Pair::start(trial, mix, &mut report)?;
    if begins(Part::Searches, &mut report) {
        pair.compare_rates(trial, mix, &mut report)?;
    }
    if begins(Part::Gateway, &mut report) {
        gateway::compare(&pair, trial, mix, &mut report)?;
    }
    // Before any write, whose leftovers would slow a start.
    if begins(Part::Footprint, &mut report) {
        let solr = (pair.filter, pair.solr_rate);
        drop(pair);
        footprint::compare(trial, solr, mix, &mut report)?;
        pair = Pair::resume(trial, solr, mix)?;
    }
    if begins(Part::Change, &mut report) {
        report.add(changes::one_document(&pair, trial)?);
        if is_seeded {
            report.add(changes::long_text(&pair.stackgate, trial)?);
        }
    }
    if begins(Part::Latency, &mut report) {
        report.add(changes::latency(&pair, trial, mix)?);
    }
    if begins(Part::Template, &mut report) {
        report.add(template::compare(&pair, trial)?);
    }
    Ok(report)
}
