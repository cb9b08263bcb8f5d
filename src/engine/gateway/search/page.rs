//! One page of a search's matches.

use std::borrow::Cow;
use std::sync::Arc;

use serde_json::{Map, Value};

use super::listing::count;
use super::order::{Order, Part};
use super::view::View;
use crate::engine::Listed;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::select::{Document, Select};
use crate::error::{ErrorCode, Result};
use crate::query::{Position, SortBy, SortKey, Window};
use crate::store::DocKey;

/// SolrCloud sets memory aside for every row up to the last one asked for, whether or not it exists.
const ROWS_ASKED_BLINDLY: usize = 10_000;
const DEEPEST_OFFSET: usize = 100_000;
const KEYS_AT_ONCE: usize = 5_000;

pub(super) struct Matches<'a> {
    pub view: &'a View<'a>,
    pub query: Arc<Clause>,
    /// The score, if every match has the same.
    pub flat_score: Option<f32>,
    pub filters: Vec<Clause>,
    /// The stored fields to read for each hit.
    stored: String,
}

type Placed = (Position, f32, Document);
pub(super) type Page = Listed<(DocKey, f32)>;

impl<'a> Matches<'a> {
    pub(super) fn new(view: &'a View<'a>, stored: String, query: Clause, filters: Vec<Clause>) -> Self {
        let (query, flat_score) = match query {
            Clause::Constant(inner, score) => (*inner, Some(score)),
            other => (other, None),
        };
        Self { view, query: Arc::new(query), flat_score, filters, stored }
    }

    /// With as little of each document as its access takes.
    pub(super) fn unscored(view: &'a View<'a>, query: Clause) -> Self {
        Self::new(view, view.layout.field_list(None), query.scoring(0.0), Vec::new())
    }

    pub(super) fn within(&self, filter: Clause) -> Self {
        let filters = self.filters.iter().cloned().chain([filter]).collect();
        Self { query: Arc::clone(&self.query), filters, stored: self.stored.clone(), ..*self }
    }

    pub(super) fn select(&self, more: &[Clause]) -> Select {
        let mut select = self.view.select(self.filters.iter().chain(more));
        select.query(&self.query);
        select
    }

    /// `select` is one of [`Self::select`], whose facets come back beside the page.
    pub(super) fn page(&self, window: &Window, select: Select) -> Result<(Page, Value)> {
        let (Listed { total, best_score, hits, last, has_more }, facets) = self.documents(window, select)?;
        let hits = hits.into_iter().map(|(_, score, document)| Ok((self.view.layout.keep(document)?, score)));
        Ok((Listed { total, best_score, hits: hits.collect::<Result<_>>()?, last, has_more }, facets))
    }

    /// Where each hit of a page is in its order.
    pub(super) fn positions(self, window: &Window) -> Result<Vec<Position>> {
        let bare = Self { stored: self.view.layout.id_field().to_owned(), ..self };
        Ok(bare.documents(window, bare.select(&[]))?.0.hits.into_iter().map(|(position, ..)| position).collect())
    }

    pub(super) fn all_keys(&self) -> Result<Vec<DocKey>> {
        let mut window =
            Window { sort: vec![SortKey::new(SortBy::Id, false)], limit: KEYS_AT_ONCE, ..Window::default() };
        let mut keys = Vec::new();
        loop {
            let (page, _) = self.page(&window, self.select(&[]))?;
            keys.extend(page.hits.into_iter().map(|(key, _)| key));
            if !page.has_more {
                return Ok(keys);
            }
            window.after = page.last;
        }
    }

    /// The same page, with no more rows than there are.
    fn cut_to_the_matches<'w>(&self, window: &'w Window) -> Result<Cow<'w, Window>> {
        if window.offset.saturating_add(window.limit) <= ROWS_ASKED_BLINDLY {
            return Ok(Cow::Borrowed(window));
        }
        let total = usize::try_from(self.view.run(self.select(&[]))?.response.num_found).unwrap_or(usize::MAX);
        let limit = window.limit.min(total.saturating_sub(window.offset));
        if limit > 0 && window.offset > DEEPEST_OFFSET {
            let cause = format!("a page can start at most {DEEPEST_OFFSET} hits in; use a cursor to read further");
            return Err(ErrorCode::BadRequest.because(cause));
        }
        Ok(Cow::Owned(Window { offset: if limit > 0 { window.offset } else { 0 }, limit, ..window.clone() }))
    }

    fn documents(&self, window: &Window, mut select: Select) -> Result<(Listed<Placed>, Value)> {
        let window = &*self.cut_to_the_matches(window)?;
        let order = Order::new(self.view, &window.sort, self.flat_score)?;
        let (offset, lists_any) = (window.offset, window.limit > 0);
        let whole = order.whole.filter(|_| window.after.is_none() && lists_any);
        let fields = self.fields(self.stored.clone());
        match &whole {
            Some((part, wrong)) => {
                part.ask(select.set("start", offset).set("rows", window.limit), &fields);
                if *wrong != Clause::Nothing {
                    let facet = select.counting(wrong, Map::new());
                    select.facets.insert("misplaced".to_owned(), facet);
                }
            }
            // Solr gives the best score only with a hit.
            None if window.finds_best_score && self.flat_score.is_none() => {
                _ = select.set("rows", 1).set("fl", "score")
            }
            None => {}
        }
        let answer = self.view.run(select)?;
        let total = answer.response.num_found;
        let best_score = self.flat_score.or(answer.response.max_score.as_f64().map(|score| score as f32));
        let best_score = best_score.filter(|_| total > 0).unwrap_or(0.0);
        let (hits, remaining) = match whole.filter(|_| count(&answer.facets["misplaced"]) == 0) {
            Some((part, _)) => {
                (Vec::from_iter(answer.response.docs.into_iter().map(|hit| self.placed(&part, hit))), total)
            }
            None if lists_any && total > 0 => self.merged(&order.parts, window, &fields)?,
            None => (Vec::new(), 0),
        };
        let has_more = lists_any && remaining > (offset + hits.len()) as u64;
        let last = hits.last().map(|(position, ..)| position.clone());
        Ok((Listed { total, best_score, hits, last, has_more }, answer.facets))
    }

    fn fields(&self, stored: String) -> String {
        if self.flat_score.is_some() { stored } else { stored + ",score" }
    }

    fn placed(&self, part: &Part<'_>, document: Document) -> Placed {
        let score = self.flat_score.or_else(|| document.get("score")).unwrap_or(0.0);
        (part.position(&document, score), score, document)
    }

    /// The page from each part's best, and how many matches there are after the cursor.
    fn merged(&self, parts: &[Part<'_>], window: &Window, fields: &str) -> Result<(Vec<Placed>, u64)> {
        let after = |part: &Part<'_>| {
            window.after.as_ref().map_or(Clause::Everything, |position| part.after(position, &self.query))
        };
        let mut parts = Vec::from_iter(parts.iter().map(|part| (part, [part.filter.clone(), after(part)])));
        parts.retain(|(_, filters)| !filters.contains(&Clause::Nothing));
        if parts.len() > 2 {
            let mut select = self.select(&[]);
            for (position, (part, _)) in parts.iter().enumerate() {
                let facet = select.counting(&part.filter, Map::new());
                select.facets.insert(format!("p{position}"), facet);
            }
            let (counts, mut positions) = (self.view.run(select)?.facets, 0..);
            parts.retain(|_| positions.next().is_some_and(|position| count(&counts[format!("p{position}")]) > 0));
        }
        let (offset, id_field) = (window.offset, self.view.layout.id_field());
        // A deep page is found by ids alone, and then read.
        let listed_fields = if offset > 0 { &self.fields(id_field.to_owned()) } else { fields };
        let (mut hits, mut remaining) = (Vec::new(), 0);
        for (part, filters) in parts {
            let mut select = self.select(&filters);
            part.ask(select.set("rows", offset + window.limit), listed_fields);
            let found = self.view.run(select)?.response;
            remaining += found.num_found;
            hits.extend(found.docs.into_iter().map(|document| self.placed(part, document)));
        }
        hits.sort_by(|(one, ..), (other, ..)| one.compare(other, &window.sort));
        let mut hits = Vec::from_iter(hits.into_iter().skip(offset).take(window.limit));
        if offset > 0 && !hits.is_empty() {
            let id = |document: &Document| document.get::<String>(id_field).unwrap_or_default();
            let mut select =
                self.view.select([&Clause::terms(id_field, hits.iter().map(|(.., document)| id(document)))]);
            select.set("rows", hits.len()).set("fl", self.stored.clone());
            let read = self.view.run(select)?.response.docs.into_iter();
            let mut read = std::collections::HashMap::<_, _>::from_iter(read.map(|document| (id(&document), document)));
            hits = hits
                .into_iter()
                .filter_map(|(position, score, listed)| Some((position, score, read.remove(&id(&listed))?)))
                .collect();
        }
        Ok((hits, remaining))
    }
}
