//! Running a search again when what it was built from has proved out of date.
//!
//! A filter that named the present instant would be new to Solr's cache every time. So filters name
//! the last instant at which any date passed, and each request also asks whether one has since.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicI64, Ordering};

use serde_json::json;

use super::count;
use crate::access::Instant;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::client::Client;
use crate::engine::gateway::layout::Layout;
use crate::engine::gateway::select::{Answer, Select};
use crate::error::{ErrorCode, Result};
use crate::log;

const MOST_ATTEMPTS: usize = 20;
const GUARD: &str = "overtaken";

pub(in crate::engine::gateway) struct Searches {
    filter_time: AtomicI64,
}

pub(in crate::engine::gateway) struct Attempt<'a> {
    client: &'a Client,
    /// The instant of the answer.
    pub at: Instant,
    /// The instant to build filters for. No answer is given unless it gives the same as `at`.
    pub filter_at: Instant,
    /// From zero. After that, whatever a layout remembers should be read again.
    pub number: usize,
    /// Hits that the filter let through and the evaluator did not.
    pub(super) left_out: Clause,
    doubted: RefCell<Vec<Clause>>,
    is_overtaken: Cell<bool>,
}

impl Searches {
    pub(in crate::engine::gateway) fn new() -> Self {
        Self { filter_time: AtomicI64::new(Instant::LAST.0) }
    }

    /// `search` says whether its answer stands.
    pub(in crate::engine::gateway) fn run(
        &self,
        client: &Client,
        (as_of, now): (Option<Instant>, Instant),
        mut search: impl FnMut(&Attempt<'_>) -> Result<bool>,
    ) -> Result<()> {
        let settled = Instant(self.filter_time.fetch_min(now.0, Ordering::Relaxed)).min(now);
        let (at, mut filter_at, mut doubted) = (as_of.unwrap_or(now), as_of.unwrap_or(settled), Vec::new());
        for number in 0..MOST_ATTEMPTS {
            let left_out = Clause::any(doubted.iter().cloned());
            let attempt = Attempt { filter_at, number, left_out, ..Attempt::at(client, at) };
            let outcome = search(&attempt);
            if attempt.is_overtaken.get() {
                filter_at = at;
                as_of.is_none().then(|| self.filter_time.fetch_max(at.0, Ordering::Relaxed));
            } else if outcome? {
                return Ok(());
            }
            // A first doubt is most often a write that came between, and the next attempt sees it whole.
            if number > 0 && !attempt.doubted.borrow().is_empty() {
                log::warn("Solr's filter let through a hit that the evaluator refuses; it was left out");
                doubted.append(&mut attempt.doubted.borrow_mut());
            }
        }
        Err(ErrorCode::Unavailable
            .because("Solr's index keeps disagreeing with the evaluator; run `stackgate verify`")
            .at(client.place()))
    }
}

impl<'a> Attempt<'a> {
    /// A first attempt, with filters for just this instant.
    pub(in crate::engine::gateway) fn at(client: &'a Client, at: Instant) -> Self {
        let (doubted, is_overtaken) = Default::default();
        Self { client, at, filter_at: at, number: 0, left_out: Clause::Nothing, doubted, is_overtaken }
    }

    pub(super) fn leave_out(&self, documents: Clause) {
        self.doubted.borrow_mut().push(documents);
    }

    pub(super) fn run(&self, mut select: Select, layout: &dyn Layout) -> Result<Answer> {
        let signs = layout.turning(self.filter_at, self.at).only_if(self.filter_at < self.at).or(layout.overtaking());
        if signs != Clause::Nothing {
            let signs = select.uncached(&signs);
            select.facets.insert(GUARD.to_owned(), json!({"type": "query", "q": "*:*", "domain": {"query": [signs]}}));
        }
        layout.watch(&mut select);
        let answer = select.run(self.client)?;
        self.is_overtaken.set(count(&answer.facets[GUARD]) > 0 || layout.is_overtaken(&answer.facets));
        match self.is_overtaken.get() {
            true => Err(ErrorCode::Unavailable.because("access changed during a search")),
            false => Ok(answer),
        }
    }
}
