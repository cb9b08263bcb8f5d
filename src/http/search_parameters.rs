//! A search's parameters, which are the same in a query string, in JSON and on the command line.

use super::Parameters;
use crate::error::Result;
use crate::fields::value::boolean;
use crate::query::SearchRequest;

const COUNT: &str = "a whole number, 0 or more";

pub(crate) fn search_request(mut parameters: Parameters) -> Result<SearchRequest> {
    let count = |text: &str| text.trim().parse().ok();
    let highlighted = |name: String| match boolean(&name) {
        Some(all) => all.then(|| "*".to_owned()),
        None => Some(name),
    };
    let request = SearchRequest {
        query: parameters.one("q")?.unwrap_or_default(),
        filters: parameters.all("filter"),
        facets: parameters.list("facet"),
        facet_limit: parameters.parsed("facet_limit", "a whole number, or -1 for all", |text| {
            if text.trim() == "-1" { Some(usize::MAX) } else { count(text) }
        })?,
        sort: parameters.all("sort").join(","),
        limit: parameters.parsed("limit", COUNT, count)?,
        offset: parameters.parsed("offset", COUNT, count)?.unwrap_or(0),
        cursor: parameters.one("cursor")?,
        fields: parameters.list("fields"),
        highlight: parameters.list("highlight").into_iter().filter_map(highlighted).collect(),
        permission: parameters.one("permission")?,
    };
    parameters.finish()?;
    Ok(request)
}
