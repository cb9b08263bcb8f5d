//! `stackgate import --from-solr`

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Args;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use serde_json::{Map, Value};

use super::solr_checkpoint::{Checkpoint, Progress};
use super::solr_core::Core;
use super::solr_fields::Survey;
use crate::Config;
use crate::cli::load::{self, Report, Sourced};
use crate::cli::target::{Destination, Target};
use crate::cli::{counted, print};
use crate::error::{Error, Result};
use crate::fields::ID_FIELD;
use crate::wording::{described, quoted};

const USUAL_ROWS: u32 = 1_000;
/// Without a terminal there is no bar, and a log gets a line for this many pages.
const PAGES_BETWEEN_LINES: u64 = 20;

#[derive(Args)]
#[group(id = "from_a_core")]
#[command(next_help_heading = "From Solr")]
pub(super) struct Arguments {
    /// Copy the core at this address, such as http://localhost:8983/solr/hyrax. Basic credentials
    /// come from the URL, or from STACKGATE_SOLR_AUTH as USER:PASSWORD
    #[arg(long, value_name = "URL")]
    pub from_solr: Option<String>,
    /// Begin again, in place of going on from where an unfinished copy stopped
    #[arg(long, requires = "from_solr")]
    restart: bool,
    /// How many documents to ask for at a time [default: 1000]
    #[arg(long, value_name = "N", requires = "from_solr", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    rows: Option<u32>,
    /// Where to note how far the copy has got [default: in --data; with --url, in this folder]
    #[arg(long, value_name = "FILE", requires = "from_solr")]
    checkpoint: Option<PathBuf>,
    /// Leave the access of documents that are already there as it is
    #[arg(long, requires = "from_solr")]
    keep_access: bool,
}

pub(super) fn run(url: &str, arguments: &Arguments, target: &Target, config: Config) -> Result<ExitCode> {
    let (core, rules) = (Core::new(url)?, Arc::clone(&config.rules));
    let checkpoint = Checkpoint::new(&core.url, target, arguments.checkpoint.as_deref());
    let resumed = if arguments.restart { None } else { checkpoint.read()? };
    let (total, key) = (core.count()?, core.unique_key());
    let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len}  {eta} left").map_err(Error::io)?;
    let mut progress = resumed.clone().unwrap_or_default();
    let bar = ProgressBar::new(total).with_style(style).with_position(progress.read());
    let report = Report { bar, refused: progress.refused.into() };
    let survey = Survey::of(&core, &rules, total, &report);
    if resumed.is_some() {
        let (copied, refused) = (counted(progress.copied, "document", "documents"), HumanCount(progress.refused));
        report.say(&format!("Resuming after {copied}, and {refused} refused; --restart begins again"));
    }
    let destination = target.existing_or_new(config)?;
    let largest = rules.limits.body.most;
    let copy = Copier { core: &core, key: &key, survey: &survey, arguments, destination, report: &report, largest };
    let outcome = checkpoint.write(&progress).and_then(|()| copy.the_rest(&mut progress, &checkpoint));
    drop(copy);
    report.bar.finish_and_clear();
    outcome.map_err(|error| {
        let copied = counted(progress.copied, "document", "documents");
        error.code().because(format!("stopped after {copied}: {error}; run the same command again to resume"))
    })?;
    checkpoint.remove()?;
    if progress.read() != total {
        let (read, total) = (HumanCount(progress.read()), HumanCount(total));
        report
            .warn(&[format!("{read} documents were read, but Solr had {total}: it changed meanwhile; copy it again")]);
    }
    survey.remind(&report);
    let (copied, refused) = (counted(progress.copied, "document", "documents"), HumanCount(progress.refused));
    print(&format!("Imported {copied}; {refused} refused"))?;
    Ok(if progress.refused == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Copier<'a> {
    core: &'a Core,
    /// The core's unique key.
    key: &'a str,
    survey: &'a Survey,
    arguments: &'a Arguments,
    destination: Destination,
    report: &'a Report,
    largest: usize,
}

impl Copier<'_> {
    fn the_rest(&self, progress: &mut Progress, checkpoint: &Checkpoint) -> Result<()> {
        let (bar, rows) = (&self.report.bar, self.arguments.rows.unwrap_or(USUAL_ROWS));
        for pages in 1_u64.. {
            let page = self.core.page(self.key, &self.survey.in_doc_values, &progress.cursor, rows)?;
            let records = page.documents.into_iter().zip(progress.read() + 1..);
            let mut records = records.filter_map(|(fields, number)| self.record(fields, number)).peekable();
            let mut copied = progress.copied;
            while records.peek().is_some() {
                copied += load::portion(
                    &self.destination,
                    records.by_ref(),
                    load::Manner { keep_access: self.arguments.keep_access, reason: Some("a copy of a Solr core") },
                    self.report,
                )?;
            }
            let is_the_end = page.next_cursor == progress.cursor;
            *progress = Progress { cursor: page.next_cursor, copied, refused: self.report.refused.get() };
            if is_the_end {
                break;
            }
            // Only now, so that a kill can repeat a page but never pass one over.
            checkpoint.write(progress)?;
            bar.set_position(progress.read());
            if bar.is_hidden() && pages.is_multiple_of(PAGES_BETWEEN_LINES) {
                let total = HumanCount(bar.length().unwrap_or_default());
                self.report.say(&format!("Read {} of {total}", HumanCount(progress.read())));
            }
        }
        Ok(())
    }

    /// `None` if it has been refused.
    fn record(&self, mut fields: Map<String, Value>, number: u64) -> Option<Sourced<String>> {
        let (place, key) = (format!("record {number}"), fields.get(self.key).cloned().unwrap_or_default());
        let has_another_id = *fields.entry(ID_FIELD).or_insert_with(|| key.clone()) != key;
        let size = serde_json::to_vec(&fields).map_or(usize::MAX, |text| text.len());
        let cause = match has_another_id {
            true => format!("its `id` is not its unique key, {}, and might be another's", quoted(self.key)),
            false if size >= self.largest => "it is larger than `max_request_megabytes`".to_owned(),
            false => return Some(Sourced { place, size, fields }),
        };
        let named = key.as_str().map_or_else(|| described(&key), crate::document::place);
        self.report.refuse(place, format!("{named}: {cause}"));
        None
    }
}
