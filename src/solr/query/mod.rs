//! Solr's query languages, to our typed query. Only the request and the configuration are consulted.

mod budget;
mod clauses;
mod date_math;
mod deleting;
mod dismax;
mod leaf;
mod minimum;
mod parsers;
mod syntax;
mod typed;

use std::str::FromStr;
use std::sync::Arc;

use chrono_tz::Tz;

use super::local_params::LocalParams;
use super::{Params, params};
use crate::config::Core;
use crate::engine::Reading;
use crate::error::{ErrorCode, Result};
use crate::fields::{Field, FieldKind, FieldSchema};
use crate::query::{Query, TextField};
use crate::wording::{plain, quoted};
pub(super) use budget::Budget;

/// The local parameters that are honoured before a person's words, when `qf` is among them.
const FIELDED_SEARCH: [&str; 12] = ["qf", "pf", "pf2", "pf3", "ps", "ps2", "ps3", "qs", "mm", "tie", "tag", "v"];

type Parsed<T> = Result<T, String>;

/// What all the queries of one request share, their limits included.
pub(super) struct Context<'a> {
    pub params: &'a Params,
    pub core: &'a Core,
    pub schema: &'a FieldSchema,
    now: i64,
    zone: Tz,
    pub budget: Budget,
}

impl<'a> Context<'a> {
    pub(super) fn new(params: &'a Params, core: &str, reading: &'a Reading) -> Result<Self> {
        let zone = params
            .get("TZ")
            .map(|name| name.parse().map_err(|_| params::refuse("TZ", format!("unknown time zone {}", quoted(name)))));
        Ok(Self {
            params,
            core: reading.rules().cores.named(core),
            schema: &reading.rules().fields,
            // This moves only date arithmetic. Access is judged at the reading's own instant.
            now: params.number("NOW")?.unwrap_or(reading.at.0),
            zone: zone.transpose()?.unwrap_or(Tz::UTC),
            budget: Budget::new(&reading.rules().limits),
        })
    }

    /// The query in the parameter `name`, and its local parameters.
    pub(super) fn parse(&self, name: &str, text: &str, parser: &str) -> Result<(Option<Query>, LocalParams)> {
        self.query(text, parser).map_err(|cause| ErrorCode::BadQuery.because(cause).at(plain(name)))
    }

    /// The query of a delete.
    pub(super) fn doomed(&self, text: &str) -> Result<Query> {
        let refuse = |cause: String| params::refuse("query", cause);
        let query =
            self.parse("query", text, "lucene")?.0.ok_or_else(|| refuse("it has nothing to look for".into()))?;
        deleting::check(&query, false).map(|()| query).map_err(refuse)
    }

    /// The local parameters before a field's name, and that name.
    pub(super) fn split<'t>(&self, text: &'t str) -> Parsed<(LocalParams, &'t str)> {
        let (local, rest) = LocalParams::split(text, self.params)?;
        self.budget.bytes(local.size()).map(|()| (local, rest))
    }

    /// The main query. One that only excludes scores 1, like `*:*`.
    pub(super) fn main_query(&self) -> Result<(Query, LocalParams)> {
        let parser = self.params.get("defType").filter(|name| !name.is_empty()).unwrap_or("lucene");
        let (query, local) = self.parse("q", self.params.get("q").unwrap_or_default(), parser)?;
        let query = query.unwrap_or(Query::Nothing);
        Ok((if clauses::only_excludes(&query) { leaf::constant(query) } else { query }, local))
    }

    /// Each `fq` that is not blank.
    pub(super) fn filters(&self) -> Result<Vec<(Query, LocalParams)>> {
        let given = self.params.all("fq").iter().filter(|text| !text.trim().is_empty());
        // A filter that has lost its words must not let everything through.
        given
            .map(|text| self.parse("fq", text, "lucene").map(|(query, local)| (query.unwrap_or(Query::Nothing), local)))
            .collect()
    }

    pub(super) fn text_field(&self, name: &str) -> TextField {
        let field = self.schema.field(name);
        match self.core.copy_fields.get(name) {
            Some(copied) if matches!(field.kind, FieldKind::Text | FieldKind::English) => {
                TextField { field, copied: Arc::clone(copied) }
            }
            Some(copied) => TextField {
                field: Arc::new(Field { kind: FieldKind::Text, ..Field::clone(&field) }),
                copied: Arc::clone(copied),
            },
            None => TextField { field, copied: Arc::default() },
        }
    }

    fn nested(&self, text: &str) -> Parsed<Option<Query>> {
        self.query(text, "lucene").map(|(query, _)| query)
    }

    fn query(&self, text: &str, parser: &str) -> Parsed<(Option<Query>, LocalParams)> {
        self.budget.bytes(text.len() + size_of::<Query>())?;
        let (local, rest) = match (parser, LocalParams::split(text, self.params)) {
            ("lucene", split) => split?,
            // Solr reads these as words, although Hyrax's fielded searches mean them.
            (_, Ok((local, rest))) if local.get("qf").is_some() && local.check_only(&[&FIELDED_SEARCH]).is_ok() => {
                (local, rest)
            }
            _ => (LocalParams::default(), text),
        };
        self.budget.bytes(local.size())?;
        let implied = if parser == "lucene" && local.get("qf").is_some() { "edismax" } else { parser };
        let settings = Settings { local: &local, params: self.params };
        let query = self.budget.deeper(|| {
            parsers::parse(self, local.get("type").unwrap_or(implied), &settings, local.get("v").unwrap_or(rest))
        })?;
        Ok((query, local))
    }
}

/// One parser's settings: its local parameters, or else the request's.
struct Settings<'a> {
    local: &'a LocalParams,
    params: &'a Params,
}

impl Settings<'_> {
    fn all(&self, name: &str) -> Vec<&str> {
        let local = Vec::from_iter(self.local.all(name));
        if local.is_empty() { self.params.all(name).iter().map(String::as_str).collect() } else { local }
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.local.get(name).or_else(|| self.params.get(name))
    }

    fn words(&self, name: &str) -> Vec<&str> {
        self.all(name).into_iter().flat_map(str::split_whitespace).collect()
    }

    fn number<T: FromStr>(&self, name: &str) -> Parsed<Option<T>> {
        self.get(name).map(|text| params::number(name, text)).transpose().map_err(|error| error.to_string())
    }

    fn is_on(&self, name: &str) -> Parsed<bool> {
        self.get(name).map_or(Ok(false), |text| params::flag(name, text)).map_err(|error| error.to_string())
    }

    fn requires_all(&self) -> Parsed<bool> {
        match self.get("q.op").map(str::trim) {
            None | Some("" | "OR") => Ok(false),
            Some("AND") => Ok(true),
            Some(other) => Err(format!("`q.op` is `AND` or `OR`, not {}", quoted(other))),
        }
    }
}
