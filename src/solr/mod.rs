//! Solr's protocol: from a request's parameters to our typed plan, and from the outcome to Solr's
//! JSON. Nothing here checks a permission or reads an index.

mod documents;
mod json_request;
mod lists;
mod local_params;
mod lookups;
mod params;
mod query;
mod select;
mod unsupported;
mod update;

use std::time::Instant;

use serde::Serialize;
use serde_json::{Map, Value, json};

pub(crate) use params::Params;

use crate::engine::Reading;
use crate::error::{ErrorCode, Result};
use crate::query::Query;
use crate::wording::{quoted, unknown};
use crate::{Caller, Stackgate};
use documents::DocumentList;
use json_request::JsonRequest;
use params::refuse;
use query::Context;

/// The members of an answer, other than `responseHeader`.
type Sections = Map<String, Value>;

const LOOKUPS: [&str; 5] = ["get", "terms", "suggest", "admin/ping", "admin/luke"];

pub(crate) struct Request {
    pub core: String,
    /// The rest of the path, such as `select` or `update/json`.
    pub handler: String,
    /// From the address and a form.
    pub params: Params,
    pub content_type: String,
    /// Empty if it was a form.
    pub body: Vec<u8>,
}

impl Request {
    pub(crate) fn is_update(handler: &str) -> bool {
        handler.split('/').next() == Some("update")
    }
}

#[derive(Serialize)]
pub(crate) struct Answer {
    #[serde(rename = "responseHeader", skip_serializing_if = "Option::is_none")]
    header: Option<Value>,
    /// A search's documents, which are not among the sections because most of their JSON is never parsed.
    #[serde(skip_serializing_if = "Option::is_none")]
    response: Option<DocumentList>,
    #[serde(flatten)]
    sections: Sections,
}

impl From<Sections> for Answer {
    fn from(sections: Sections) -> Self {
        Self { header: None, response: None, sections }
    }
}

pub(crate) fn answer(gate: &Stackgate, caller: &Caller, request: Request) -> Result<Answer> {
    let started = Instant::now();
    let (answer, header) = match Request::is_update(&request.handler) {
        true => Header::of(&request.params, None, true)
            .and_then(|header| Ok((update::run(gate, caller, &request)?.into(), header)))?,
        false => read(gate, caller, request)?,
    };
    let header = header.is_shown.then(|| {
        let mut shown = json!({"status": 0, "QTime": started.elapsed().as_millis() as u64});
        header.echo.into_iter().for_each(|echo| shown["params"] = echo.into());
        shown
    });
    Ok(Answer { header, ..answer })
}

struct Header {
    is_shown: bool,
    echo: Option<Map<String, Value>>,
}

impl Header {
    /// Also checks that the answer is wanted in the one format that there is.
    fn of(params: &Params, as_sent: Option<Map<String, Value>>, is_usual: bool) -> Result<Self> {
        if let Some(other) = params.get("wt").filter(|format| !["json", ""].contains(format)) {
            return Err(refuse("wt", format!("the format {} is not supported; only `json` is", quoted(other))));
        }
        let echo = match params.get("echoParams") {
            Some("none") => None,
            Some("all") => Some(params.echo()),
            Some(_) | None => as_sent,
        };
        Ok(Self { is_shown: params.flag("omitHeader")?.map_or(is_usual, |omits| !omits), echo })
    }
}

fn read(
    gate: &Stackgate,
    caller: &Caller,
    Request { core, handler, mut params, content_type, body }: Request,
) -> Result<(Answer, Header)> {
    if !body.is_empty() && ["xml", "javabin", "multipart"].iter().any(|other| content_type.contains(other)) {
        return Err(refuse("body", format!("expected a form or JSON, not {}", quoted(&content_type))));
    }
    let mut as_sent = params.echo();
    let rules = gate.engine.rules();
    let json = JsonRequest::read(&body, &mut params, &rules.limits)?;
    as_sent.extend((!body.is_empty()).then(|| ("json".to_owned(), String::from_utf8_lossy(&body).into())));
    let handlers = &rules.cores.named(&core).handlers;
    let known = || handlers.keys().map(String::as_str).chain(LOOKUPS);
    let routed = params
        .get("qt")
        .map(|name| name.trim_start_matches('/'))
        .filter(|name| handler == "select" && !name.is_empty());
    let name = routed.unwrap_or(&handler).to_owned();
    if !known().any(|each| each == name) {
        let code = if routed.is_some() { ErrorCode::BadRequest } else { ErrorCode::NotFound };
        return Err(code.because(unknown("handler", &name, known())).at(routed.map_or("", |_| "qt")));
    }
    handlers.get(&name).inspect(|handler| params.apply(handler));
    json.apply(&mut params)?;
    let params = &params.expand_macros()?;
    unsupported::check(params, &name)?;
    let header = Header::of(params, Some(as_sent), name != "get")?;
    let sections = match name.as_str() {
        "get" => lookups::get(gate, caller, &core, params)?,
        "terms" => lookups::terms(gate, caller, params)?,
        "suggest" => lookups::suggest(gate, caller, params)?,
        "admin/luke" => lookups::luke(gate, caller, params)?,
        "admin/ping" => gate.whoami(caller).map(|_| Sections::from_iter([("status".to_owned(), "OK".into())]))?,
        _ => return Ok((select::run(gate, caller, &core, params)?, header)),
    };
    Ok((sections.into(), header))
}

/// A query in the Lucene syntax, with its local parameters, as a delete gives one.
fn parse_query(text: &str, request: &Request, reading: &Reading) -> Result<Query> {
    Context::new(&request.params, &request.core, reading)?.doomed(text)
}
