//! Indexing the whole collection again, and checking it.

use std::sync::Arc;

use super::Collection;
use super::cluster::PAGE;
use super::facts::{Facts, rules_digest};
use super::names::{self, Mark};
use super::record::{ALL_FIELDS, RECORD_FIELDS, Stored};
use super::sender::Sender;
use super::state::Known;
use super::tree::Tree;
use crate::config::Rules;
use crate::document::place;
use crate::engine::Findings;
use crate::error::Result;

/// Long text is read a few documents at a time.
const CHECKED_BYTES: usize = 8 << 20;

impl Collection {
    /// A page in each turn, so that other writes come between. It can be cut short and run again.
    pub(super) fn rebuild_under(&self, configured: Arc<Rules>) -> Result<u64> {
        self.states.configure(configured);
        self.turns.take(&self.cluster, &self.states, |turn| {
            let known = &turn.state.known;
            known.check_is_whole()?;
            self.states.change(&self.cluster, |settings| {
                settings.is_changing_rules |= known.difference.is_some();
                settings.rules_digest = Some(rules_digest(&known.rules));
                settings.fields.iter_mut().for_each(|(name, indexed)| *indexed = known.text.description(name));
            })
        })?;
        let (mut after, mut documents) = (None::<String>, 0);
        while self.in_turn(Known::check_fits, |turn| {
            let page = self.cluster.page(&Mark::Document.clause(), after.as_deref(), PAGE, RECORD_FIELDS)?;
            (after, documents) = (page.get(PAGE - 1).map(|last| last.id.clone()), documents + page.len() as u64);
            let mut sender = Sender::new(&self.cluster, turn, Arc::clone(&turn.state.known));
            sender.send(page, false)?;
            sender.commit()?;
            if after.is_none() {
                self.states.change(&self.cluster, |settings| settings.is_changing_rules = false)?;
            }
            turn.finished();
            Ok(after.is_some())
        })? {}
        Ok(documents)
    }

    /// Writes wait for one page at a time.
    pub(super) fn check(&self) -> Result<Findings> {
        let (mut after, mut findings) =
            (None::<String>, Findings { documents: 0, problems: Vec::new(), made_again: Vec::new() });
        while self.in_turn(Known::check_fits, |turn| {
            turn.state.known.check_is_searchable()?;
            let page = self.cluster.page(&Mark::Document.clause(), after.as_deref(), PAGE, RECORD_FIELDS)?;
            after = page.get(PAGE - 1).map(|last| last.id.clone());
            findings.documents += page.len() as u64;
            self.check_page(&page, &turn.state.known.rules, &mut findings.problems)?;
            Ok(after.is_some())
        })? {}
        let nested = crate::engine::gateway::clause::Clause::exists(names::FROM);
        let strays = self.cluster.count(&Mark::Top.clause().or(nested).negated())?;
        findings
            .problems
            .extend((strays > 0).then(|| format!("documents in Solr that Stackgate did not write: {strays}")));
        Ok(findings)
    }

    fn check_page(&self, page: &[Stored], rules: &Rules, problems: &mut Vec<String>) -> Result<()> {
        let lines = Tree::new(&self.cluster).lines(page.iter().map(|stored| &stored.record.access))?;
        for (stored, line) in page.iter().zip(&lines) {
            if Facts::of(&stored.id, &stored.record, line, rules).digest() != stored.record.facts_digest {
                problems.push(format!("{}: Solr filters it by other access than it has", place(&stored.id)));
            }
        }
        let mut bytes = 0;
        let is_last_of_a_portion = |stored: &Stored| {
            bytes += stored.record.body_bytes;
            (bytes >= CHECKED_BYTES).then(|| bytes = 0).is_some()
        };
        for portion in page.split_inclusive(is_last_of_a_portion) {
            let latest = self.cluster.stored(portion.iter().map(|stored| stored.id.as_str()), ALL_FIELDS)?;
            for stored in portion {
                let problem = match latest.get(&stored.id).filter(|latest| latest.version == stored.version) {
                    None => "a replica has another version of it than its shard's leader",
                    Some(Stored { body: Some(body), .. }) if body.digest() == stored.record.body_digest => continue,
                    Some(_) => "its fields are not those that were stored",
                };
                problems.push(format!("{}: {problem}", place(&stored.id)));
            }
        }
        Ok(())
    }
}
