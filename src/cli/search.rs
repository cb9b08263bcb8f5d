//! `stackgate search`

use clap::Args;
use serde_json::value::RawValue;
use serde_json::{Map, Value};
use ureq::http::Method;

use super::remote::Remote;
use super::target::Target;
use super::who::{At, Who};
use super::{Settings, counted, print, table};
use crate::access::VISIBILITY_FIELD;
use crate::error::{Error, Result};
use crate::http::{Parameters, search_request};
use crate::identity::Caller;

#[derive(Args)]
pub(super) struct Arguments {
    /// What to search for; nothing finds everything that the caller may see
    query: Vec<String>,
    /// Keep only what also matches this; can be repeated
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    filter: Vec<String>,
    /// Count a field's values; can be repeated
    #[arg(long, value_name = "FIELD")]
    facet: Vec<String>,
    /// The most values for each facet, or -1 for all [default: 100]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    facet_limit: Option<String>,
    /// As in "year_isi desc, title_ssort asc" [default: score desc]
    #[arg(long, value_name = "KEYS", allow_hyphen_values = true)]
    sort: Option<String>,
    /// The most hits to show [default: 10]
    #[arg(long, value_name = "N")]
    limit: Option<String>,
    /// Skip this many hits
    #[arg(long, value_name = "N")]
    offset: Option<String>,
    /// Go on from the next_cursor of a --json answer
    #[arg(long)]
    cursor: Option<String>,
    /// The fields to show, separated by commas
    #[arg(long, value_name = "NAMES")]
    fields: Option<String>,
    /// Add snippets to a --json answer
    #[arg(long, requires = "json")]
    highlight: bool,
    /// Keep only what the caller holds this permission on
    #[arg(long, value_name = "NAME")]
    permission: Option<String>,
    /// Print the answer that the HTTP route gives
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    at: At,
    #[command(flatten)]
    who: Who,
    #[command(flatten)]
    target: Target,
}

impl Arguments {
    fn parameters(&self) -> Vec<(String, String)> {
        let (query, highlight) = (Some(self.query.join(" ")), self.highlight.then(|| "true".to_owned()));
        let given = [
            ("q", query.as_slice()),
            ("filter", &self.filter),
            ("facet", &self.facet),
            ("facet_limit", self.facet_limit.as_slice()),
            ("sort", self.sort.as_slice()),
            ("limit", self.limit.as_slice()),
            ("offset", self.offset.as_slice()),
            ("cursor", self.cursor.as_slice()),
            ("fields", self.fields.as_slice()),
            ("highlight", highlight.as_slice()),
            ("permission", self.permission.as_slice()),
        ];
        given
            .into_iter()
            .flat_map(|(name, values)| values.iter().map(move |value| (name.to_owned(), value.clone())))
            .collect()
    }
}

pub(super) fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let config = settings.load()?;
    let answer = match arguments.target.remote()? {
        Some(remote) => search_remotely(&remote, arguments)?,
        None => {
            let request = search_request(Parameters::new(arguments.parameters()))?;
            let caller = arguments.at.applied_to(arguments.who.caller(), &config);
            let answer = arguments.target.open_existing(config)?.search(&caller, &request)?;
            serde_json::to_string(&answer).map_err(Error::io)?
        }
    };
    if arguments.json {
        return print(&answer);
    }
    print(&as_table(&serde_json::from_str(&answer).map_err(Error::io)?, arguments.fields.is_some()))
}

fn search_remotely(remote: &Remote, arguments: &Arguments) -> Result<String> {
    let mut body = Map::new();
    for (name, value) in arguments.parameters() {
        if let Value::Array(values) = body.entry(name).or_insert(Value::Array(Vec::new())) {
            values.push(value.into());
        }
    }
    // With a key the headers go even when empty; an admin key would otherwise search as the admin.
    let is_spoken_for = remote.has_key() || arguments.who.caller() != Caller::guest();
    let headers =
        Vec::from_iter(arguments.who.headers().into_iter().filter(|_| is_spoken_for).chain(arguments.at.header()));
    let answer: Box<RawValue> =
        remote.call(Method::POST, "/v1/search", &headers, Value::Object(body).to_string().as_bytes())?;
    Ok(answer.get().to_owned())
}

/// With `every_field`, a column for each field in the answer; otherwise the visibility and the title.
pub(super) fn as_table(answer: &Value, every_field: bool) -> String {
    let hits = answer["hits"].as_array().map_or(&[][..], Vec::as_slice);
    let mut columns = Vec::new();
    for name in hits.iter().filter(|_| every_field).flat_map(|hit| hit["fields"].as_object()).flat_map(Map::keys) {
        if name != "id" && !columns.contains(&name.as_str()) {
            columns.push(name);
        }
    }
    let headings = if every_field { columns.as_slice() } else { &["VISIBILITY", "TITLE"] };
    let mut rows = vec![["SCORE", "ID"].iter().chain(headings).map(|heading| (*heading).to_owned()).collect()];
    for hit in hits {
        let fields = &hit["fields"];
        let mut row = vec![
            format!("{:.2}", hit["score"].as_f64().unwrap_or(0.0)),
            hit["id"].as_str().unwrap_or_default().to_owned(),
        ];
        match every_field {
            true => row.extend(columns.iter().map(|name| table::prose(&fields[name]))),
            false => row.extend([&fields[VISIBILITY_FIELD], title(fields)].map(table::prose)),
        }
        rows.push(row);
    }
    let total = answer["total"].as_u64().unwrap_or(0);
    let shown = if hits.len() as u64 == total { String::new() } else { format!(", {} shown", hits.len()) };
    let mut parts = vec![format!("{}{shown}", counted(total, "match", "matches"))];
    parts.extend((!hits.is_empty()).then(|| table::render(&rows)));
    for (field, values) in answer["facets"].as_object().into_iter().flatten() {
        let counts = values
            .as_array()
            .into_iter()
            .flatten()
            .map(|each| vec![each["count"].to_string(), table::prose(&each["value"])]);
        let rows: Vec<_> = [vec!["COUNT".to_owned(), field.clone()]].into_iter().chain(counts).collect();
        parts.push(format!("\n{}", table::render(&rows)));
    }
    parts.join("\n")
}

/// Sites name the title in many ways; the shortest name is the likeliest to be the main one.
fn title(fields: &Value) -> &Value {
    let titles = fields.as_object().into_iter().flatten().filter(|(name, _)| name.contains("title"));
    titles
        .min_by_key(|(name, _)| (!name.starts_with("title"), name.matches('_').count()))
        .map_or(&Value::Null, |(_, title)| title)
}
