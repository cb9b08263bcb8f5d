//! `stackgate access`

use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use serde::Deserialize;
use serde_json::Value;
use ureq::http::Method;

use super::index::{name_of, open};
use super::load::Refused;
use super::remote::encoded;
use super::target::{Destination, Target};
use super::{Settings, counted, note, operator, print, print_json, table};
use crate::config::DateOrder;
use crate::error::{Error, ErrorCode, Result};
use crate::http::bulk::{self, Options};
use crate::input::Purpose;

#[derive(Args)]
pub(super) struct Arguments {
    /// A CSV or TSV file with columns such as id, visibility, groups and embargo date, or JSON lines; - is standard input
    file: PathBuf,
    /// Change nothing, and show what would change
    #[arg(long)]
    dry_run: bool,
    /// Why, for the audit trail. A `reason` column takes its place
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// How to read a date such as 03/04/2027 [default: the configuration's, or else refuse it]
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// Print the answer that the HTTP route gives
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

#[derive(Deserialize)]
struct Answer {
    updated: u64,
    refused: Vec<Refused>,
    changed: Vec<Changed>,
    #[serde(default)]
    warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Changed {
    id: String,
    changes: Vec<String>,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings) -> Result<ExitCode> {
    let given = apply(arguments, settings)?;
    let Answer { updated, refused, changed, warnings } = Answer::deserialize(&given).map_err(Error::io)?;
    refused.iter().for_each(|Refused { line, detail }| note(&format!("{}:{line}: {detail}", name_of(&arguments.file))));
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
    if arguments.json {
        print_json(&given)?;
    } else {
        let rows = changed
            .iter()
            .flat_map(|Changed { id, changes }| changes.iter().map(|change| [id.clone(), change.clone()]));
        (!changed.is_empty()).then(|| print(&table::with_headings(["ID", "CHANGE"], rows))).transpose()?;
        let (count, same) = (changed.len() as u64, updated.saturating_sub(changed.len() as u64));
        let outcome = if arguments.dry_run { "This was a dry run. It would change" } else { "Changed" };
        print(&format!(
            "{outcome} {}; {same} already as asked; {} refused",
            counted(count, "document", "documents"),
            refused.len()
        ))?;
    }
    Ok(if refused.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn apply(
    Arguments { file, dry_run, reason, date_order, target, .. }: &Arguments,
    settings: &Settings,
) -> Result<Value> {
    let (config, mut body) = (settings.load()?, Vec::new());
    let limit = config.rules.limits.body;
    let read = open(file).and_then(|source| source.take(limit.most as u64 + 1).read_to_end(&mut body));
    let within =
        limit.check(read.map_err(|cause| Error::io(cause).at(name_of(file)))?, "is over the limit of", "bytes");
    within.map_err(|cause| ErrorCode::TooLarge.because(cause).at(name_of(file)))?;
    let date_order = date_order.or(config.rules.date_order);
    match target.existing(config)? {
        Destination::Own(gate) => {
            let options =
                Options { skip_bad: true, date_order, dry_run: *dry_run, list_changes: true, keep_access: false };
            bulk::write(&gate, &operator(reason.as_deref()), &body, Purpose::Changes, options)
        }
        Destination::Server(remote) => {
            let mut path = format!("/v1/access?skip_bad=true&list_changes=true&dry_run={dry_run}");
            path.extend(
                date_order
                    .and_then(|order| order.to_possible_value())
                    .map(|order| format!("&date_order={}", order.get_name())),
            );
            path.extend(reason.as_deref().map(|reason| format!("&reason={}", encoded(reason))));
            remote.call(Method::POST, &path, &[], &body)
        }
    }
}
