//! `stackgate import`

mod dataverse;
mod groups;
mod solr;
mod solr_checkpoint;
mod solr_core;
mod solr_fields;
mod write;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use serde_json::Value;

use super::index::{name_of, open};
use super::target::Target;
use super::{Settings, counted, note, print};
use crate::access::Policy;
use crate::config::Limits;
use crate::error::{Error, ErrorCode, Result};
use crate::input::{parse_value, read_records};
use dataverse::Item;

#[derive(Args)]
pub(super) struct Arguments {
    /// Dataverse's JSON for IP, explicit, Shibboleth and mail groups, roles and assignments, as its
    /// API takes or gives it; - is standard input
    #[arg(required_unless_present = "from_solr", conflicts_with = "from_a_core", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The id of the document that the assignments are on, or that owns the explicit groups, for
    /// those that do not say
    #[arg(long, value_name = "ID", conflicts_with = "from_a_core")]
    on: Option<String>,
    /// The explicit group that a list of assignees is added to, such as '&explicit/1-EG-1'
    #[arg(long, value_name = "GROUP", conflicts_with = "from_a_core")]
    into: Option<String>,
    #[command(flatten)]
    solr: solr::Arguments,
    #[command(flatten)]
    target: Target,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings) -> Result<ExitCode> {
    let config = settings.load()?;
    if let Some(url) = &arguments.solr.from_solr {
        return solr::run(url, &arguments.solr, &arguments.target, config);
    }
    let rules = std::sync::Arc::clone(&config.rules);
    check_knows_assignees(&rules.policy)?;
    let mut items = Vec::new();
    for file in &arguments.files {
        let values = values_in(file, &rules.limits).map_err(|error| error.at(name_of(file)))?;
        let read = |(place, value): (String, Result<Value>)| {
            (place, value.and_then(|value| dataverse::read(&value, arguments, &rules.policy)))
        };
        items.extend(values.into_iter().map(read));
    }
    // An assignment may need a role from a later file, and a member a group.
    items.sort_by_key(|(_, item)| match item {
        Err(_) | Ok(Item::Role { .. }) => 0,
        Ok(Item::Group { .. }) => 1,
        Ok(Item::Member { .. } | Item::Grant { .. }) => 2,
    });
    let destination = arguments.target.existing_or_new(config)?;
    let (mut imported, mut refused) = (0, 0);
    for (place, item) in items {
        match item.and_then(|item| write::item(&destination, item)) {
            Ok(done) => {
                imported += 1;
                print(&format!("{place}: {done}"))?;
            }
            Err(error) if error.is_refusal() => {
                refused += 1;
                note(&format!("{place}: {error}"));
            }
            Err(error) => return Err(error.at(place)),
        }
    }
    print(&format!("Imported {}; {refused} refused", counted(imported, "item", "items")))?;
    Ok(if refused == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn check_knows_assignees(policy: &Policy) -> Result<()> {
    match policy.names.group_prefixes.is_empty() {
        true => Err(ErrorCode::BadConfig
            .because("this profile has no assignee identifiers; use `--profile dataverse`, or a copy of it")),
        false => Ok(()),
    }
}

/// Each value with its place: one, a list, an API answer's `data`, or JSON lines.
fn values_in(file: &Path, limits: &Limits) -> Result<Vec<(String, Result<Value>)>> {
    let largest = limits.body.most;
    let (name, mut bytes) = (name_of(file), Vec::new());
    open(file).and_then(|source| source.take(largest as u64 + 1).read_to_end(&mut bytes)).map_err(Error::io)?;
    if bytes.len() > largest {
        return Err(ErrorCode::TooLarge.because(format!("is over the limit of {largest} bytes")));
    }
    let wholes: Vec<(String, Result<Value>)> = match parse_value(&bytes, limits) {
        Ok(whole) => vec![(name.to_string(), Ok(whole))],
        Err(_) => Vec::from_iter(read_records(bytes.as_slice(), limits).map(|record| match record {
            Ok(record) => (format!("{name}:{}", record.line), Ok(Value::Object(record.fields))),
            Err(error) => (format!("{name}:{}", error.line), Err(error.without_line())),
        })),
    };
    if wholes.is_empty() {
        return Ok(vec![(name.to_string(), Err(ErrorCode::BadDocument.because("the file is empty")))]);
    }
    let unwrapped = wholes.into_iter().flat_map(|(place, whole)| {
        match whole.map(|mut whole| {
            if whole.get("status").is_some() { whole.get_mut("data").map(Value::take).unwrap_or(whole) } else { whole }
        }) {
            Ok(Value::Array(items)) => Vec::from_iter(
                items.into_iter().zip(1..).map(|(item, number)| (format!("{place}, item {number}"), Ok(item))),
            ),
            other => vec![(place, other)],
        }
    });
    Ok(unwrapped.collect())
}
