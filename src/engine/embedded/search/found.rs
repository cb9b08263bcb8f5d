//! The hits of a search, listed or grouped.

use super::matches::Matches;
use super::{Picked, View, grouping, order};
use crate::engine::{Found, Listed};
use crate::error::Result;
use crate::query::{Plan, Window};

impl Listed<Picked> {
    pub(super) fn of(view: &View<'_>, matches: &Matches, window: &Window) -> Result<Self> {
        let order::Page { hits, last, has_more } = order::page(view, matches, window)?;
        let best_score = if window.finds_best_score { matches.best_score() } else { 0.0 };
        Ok(Self { total: matches.count(), best_score, hits, last, has_more })
    }
}

impl Found<Picked> {
    pub(super) fn of(view: &View<'_>, matches: &Matches, plan: &Plan) -> Result<Self> {
        let grouped = plan.groupings.iter().map(|each| grouping::groups(view, matches, &plan.window, each));
        let listed = match plan.groupings.is_empty() {
            true => Listed::of(view, matches, &plan.window)?,
            false => Listed::of(view, matches, &Window { limit: 0, ..plan.window.clone() })?,
        };
        Ok(Self { listed, grouped: grouped.collect::<Result<_>>()?, tallies: Vec::new(), spellings: None })
    }

    pub(super) fn score_all(&mut self, score: f32) {
        let in_groups = self.grouped.iter_mut().flat_map(|grouped| &mut grouped.groups).map(|(_, listed)| listed);
        for listed in in_groups.chain([&mut self.listed]).filter(|listed| listed.total > 0) {
            listed.best_score = score;
            listed.hits.iter_mut().for_each(|hit| hit.found.score = score);
        }
    }
}
