//! `stackgate index`

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use super::load::{self, Report, Sourced};
use super::target::Target;
use super::{Settings, counted, print};
use crate::config::{DateOrder, Rules};
use crate::error::{Error, Result};
use crate::input::{InputError, Purpose, Record, read_any};

#[derive(Args)]
pub(super) struct Arguments {
    /// JSON, JSON lines, CSV, TSV, Solr XML or an export, plain or gzipped; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Leave the access of documents that are already there as it is
    #[arg(long)]
    keep_access: bool,
    /// Why, for the audit trail
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// How to read a table's date such as 03/04/2027 [default: the configuration's, or else refuse it]
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    #[command(flatten)]
    target: Target,
}

struct Line<'a>(&'a Path, u64);

impl fmt::Display for Line<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", name_of(self.0), self.1)
    }
}

pub(super) fn run(arguments: &Arguments, settings: &Settings) -> Result<ExitCode> {
    let config = settings.load()?;
    let rules = &Rules { date_order: arguments.date_order.or(config.rules.date_order), ..Rules::clone(&config.rules) };
    let manner = load::Manner { keep_access: arguments.keep_access, reason: arguments.reason.as_deref() };
    let report = Report { bar: progress_bar(&arguments.files)?, refused: 0.into() };
    let mut read: u64 = 0;
    let records = arguments.files.iter().flat_map(|file| {
        let records: Box<dyn Iterator<Item = _>> = match open(file) {
            Ok(source) => read_any(report.bar.wrap_read(source), Purpose::Documents, rules),
            Err(cause) => Box::new([Err(InputError { line: 1, column: None, cause: cause.to_string() })].into_iter()),
        };
        records.filter_map(|record| {
            record
                .map_err(|error| report.refuse(Line(file, error.line), error.without_line()))
                .ok()
                .map(|Record { line, size, fields }| Sourced { place: Line(file, line), size, fields })
        })
    });
    let records = records.inspect(|_| {
        read += 1;
        if read.is_multiple_of(1000) {
            report.bar.set_message(format!("{} records", HumanCount(read)));
        }
    });
    let mut records = records.peekable();
    let mut indexed = 0;
    let destination = arguments.target.existing_or_new(config)?;
    while records.peek().is_some() {
        let written = load::portion(&destination, records.by_ref(), manner, &report);
        indexed += written.inspect_err(|_| report.bar.finish_and_clear()).map_err(|error| match indexed {
            0 => error,
            _ => error.at(format!("stopped after {}", counted(indexed, "document", "documents"))),
        })?;
    }
    report.bar.set_message("finishing");
    drop(destination);
    report.bar.finish_and_clear();
    let refused = report.refused.get();
    print(&format!("Indexed {}; {} refused", counted(indexed, "document", "documents"), HumanCount(refused)))?;
    Ok(if refused == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

pub(super) fn name_of(file: &Path) -> Cow<'_, str> {
    if file == Path::new("-") { "standard input".into() } else { file.to_string_lossy() }
}

pub(super) fn open(file: &Path) -> std::io::Result<Box<dyn Read>> {
    Ok(if file == Path::new("-") { Box::new(std::io::stdin()) } else { Box::new(File::open(file)?) })
}

/// Also checks that every file is there, before anything is written.
fn progress_bar(files: &[PathBuf]) -> Result<ProgressBar> {
    let mut total = Some(0);
    for file in files {
        let metadata = (file != Path::new("-"))
            .then(|| file.metadata())
            .transpose()
            .map_err(|cause| Error::io(cause).at(file.display()))?;
        if metadata.as_ref().is_some_and(std::fs::Metadata::is_dir) {
            return Err(Error::io("is a directory; name the files in it").at(file.display()));
        }
        total = total.zip(metadata.filter(std::fs::Metadata::is_file)).map(|(total, metadata)| total + metadata.len());
    }
    let (bar, template) = match total {
        Some(bytes) => (ProgressBar::new(bytes), "{wide_bar} {percent:>3}%  {msg}  {eta} left"),
        None => (ProgressBar::new_spinner(), "{spinner} {bytes}  {msg}"),
    };
    Ok(bar.with_style(ProgressStyle::with_template(template).map_err(Error::io)?))
}
