//! `stackgate audit`

use clap::Args;
use serde::Deserialize;
use serde_json::Value;
use ureq::http::Method;

use super::remote::encoded;
use super::target::{Destination, Target};
use super::{Settings, print, print_json, table};
use crate::Caller;
use crate::error::Result;
use crate::fields::value;
use crate::http::{CSV_HEADER, Parameters, audit_query, csv_row};

#[derive(Args)]
pub(super) struct Arguments {
    /// Only the changes to this document, which may have been deleted since
    #[arg(long, value_name = "ID")]
    document: Option<String>,
    /// Only the changes that this user, key or account made, or that name this user
    #[arg(long, alias = "user", value_name = "NAME")]
    person: Option<String>,
    /// From this date or time
    #[arg(long, value_name = "TIME")]
    since: Option<String>,
    /// Up to, and not including, this date or time
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Print CSV, for a spreadsheet
    #[arg(long)]
    csv: bool,
    /// Print each entry as a line of JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    #[command(flatten)]
    target: Target,
}

#[derive(Deserialize)]
struct Page {
    entries: Vec<Value>,
    next_cursor: Option<String>,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let (destination, mut cursor) = (arguments.target.existing(settings.load()?)?, None);
    loop {
        let Page { entries, next_cursor } = page(&destination, arguments, &cursor)?;
        if arguments.csv {
            let rows: String = cursor
                .is_none()
                .then(|| CSV_HEADER.to_owned())
                .into_iter()
                .chain(entries.iter().map(csv_row))
                .collect();
            rows.strip_suffix('\n').map(print).transpose()?;
        } else if arguments.json {
            entries.iter().try_for_each(print_json)?;
        } else if !entries.is_empty() {
            print(&table::with_headings(["WHEN", "WHO", "WHAT", "CHANGE", "REASON"], entries.iter().flat_map(rows)))?;
        } else if cursor.is_none() {
            print("No changes")?;
        }
        cursor = next_cursor;
        if cursor.is_none() {
            return Ok(());
        }
    }
}

fn page(
    destination: &Destination,
    Arguments { document, person, since, until, .. }: &Arguments,
    cursor: &Option<String>,
) -> Result<Page> {
    let given = [("document", document), ("person", person), ("since", since), ("until", until), ("cursor", cursor)];
    let given = given.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value.clone()?)));
    match destination {
        Destination::Own(gate) => {
            let query = audit_query(&mut Parameters::new(given.collect()), &gate.engine.rules())?;
            gate.audit(&Caller::administrator(), &query).map(|(entries, next_cursor)| Page { entries, next_cursor })
        }
        Destination::Server(remote) => {
            let pairs = Vec::from_iter(given.map(|(name, value)| format!("{name}={}", encoded(&value))));
            remote.call(Method::GET, &format!("/v1/audit?{}", pairs.join("&")), &[], &[])
        }
    }
}

/// One for the entry, and one for each further thing that it changed.
fn rows(entry: &Value) -> Vec<[String; 5]> {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let who = ["user", "key", "login"]
        .map(|part| entry["by"][part].as_str())
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(", by ");
    let what = format!("{} {} {}", text(&entry["action"]), text(&entry["kind"]), text(&entry["name"]));
    let mut changes = value::each(&entry["changes"]).map(text);
    let first = [text(&entry["at"]), who, what, changes.next().unwrap_or_default(), text(&entry["reason"])];
    let further = changes.map(|change| [String::new(), String::new(), String::new(), change, String::new()]);
    [first].into_iter().chain(further).collect()
}
