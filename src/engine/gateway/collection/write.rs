//! Storing one write, in an order that whoever has the next turn can finish.
//!
//! Every document that is sent carries the write's sequence, and deletions go last. So after a
//! crash, the documents with that sequence and those that they outdated are all that can be wrong.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde_json::json;

use super::Collection;
use super::cluster::{ABSENT, Cluster, PAGE};
use super::facts::{rules_digest, under_an_embargo};
use super::lease::Turn;
use super::ledger::{Change, Slot};
use super::names::{self, Mark};
use super::record::{RECORD_FIELDS, Reach, Stored};
use super::sender::Sender;
use super::state::{Known, Settings};
use super::transaction::Others;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::search::count;
use crate::engine::gateway::select::Select;
use crate::error::Result;
use crate::store::Sequence;

impl Collection {
    pub(super) fn store_changes(&self, turn: &Turn<'_>, slots: Vec<Slot>, others: Others) -> Result<()> {
        let before = &turn.state.known;
        let has_documents = slots.iter().any(|slot| slot.change.is_some());
        if has_documents && (!others.new_fields.is_empty() || before.settings.rules_digest.is_none()) {
            self.states.change(&self.cluster, |settings| {
                settings
                    .fields
                    .extend(others.new_fields.iter().map(|name| (name.clone(), before.text.description(name))));
                settings.rules_digest.get_or_insert_with(|| rules_digest(&before.rules));
            })?;
        }
        let after = match others.roles.is_empty() && others.new_fields.is_empty() {
            true => Arc::clone(before),
            false => Arc::new(with_changes(before, &others)),
        };
        let gives = |known: &Known, role: &str| under_an_embargo(&known.rules.policy, role);
        let roles = others.roles.keys().filter(|role| gives(before, role) != gives(&after, role));
        let mut outdated = BTreeSet::from_iter(roles.map(|role| Mark::Role(role).term()));
        // One definition's facts under the other's permissions could give what neither does.
        if !outdated.is_empty() && self.cluster.count(&Clause::terms(names::MARKS, &outdated))? > 0 {
            turn.change_settings(|settings| settings.is_changing_a_role = true)?;
        }

        let mut sender = Sender::new(&self.cluster, turn, Arc::clone(&after));
        let (mut puts, deleted) = sort_out(&mut sender, slots);
        let childless = promote(&mut sender, &mut puts)?;
        let reaches = puts.iter().map(|put| (put.id.as_str(), put.record.outdated));
        let reaches = reaches.chain(deleted.iter().map(|stored| (stored.id.as_str(), Reach::Descendants)));
        outdated.extend(reaches.filter(|(id, _)| !childless.contains(*id)).filter_map(|(id, reach)| reach.mark(id)));

        // A search must know of a hub before it meets a document that relies on one.
        let (hubs, rest): (Vec<_>, Vec<_>) = puts.into_iter().partition(|put| put.record.is_hub);
        sender.send(hubs, false)?;
        sender.commit()?;
        sender.send(rest, false)?;
        sender.refresh(&Clause::terms(names::MARKS, outdated))?;
        sender.delete(&deleted)?;
        if !(others.groups.is_empty() && others.roles.is_empty()) {
            sender.commit()?;
            turn.change_settings(|settings| {
                apply(settings, &others);
                settings.rules_digest = settings.rules_digest.take().map(|_| rules_digest(&after.rules));
                settings.is_changing_a_role = false;
            })?;
        }
        sender.send_own(super::trail::documents(turn.sequence, others.trail)?)?;
        sender.commit()?;
        others.jobs.into_iter().try_for_each(|(id, is_running, json)| sender.save_job(&id, is_running, json))?;
        turn.finished();
        Ok(())
    }

    /// Makes the index agree with whatever part of the writes since `from` was stored.
    pub(super) fn repair(&self, turn: &Turn<'_>, from: Sequence) -> Result<()> {
        self.cluster.update("softCommit=true", b"{}")?;
        let (sent, mut outdated) = (Clause::between(names::WRITE, from.0 - 1, turn.sequence.0 - 1), BTreeSet::new());
        self.cluster.each_page(&sent, RECORD_FIELDS, |page| {
            outdated.extend(page.iter().filter_map(|stored| stored.record.outdated.mark(&stored.id)));
            Ok(())
        })?;
        let mut sender = Sender::new(&self.cluster, turn, Arc::clone(&turn.state.known));
        sender.refresh(&sent.or(Clause::terms(names::MARKS, outdated)))?;
        sender.commit()?;
        turn.change_settings(|settings| settings.is_changing_a_role = false)?;
        let mut running = Vec::new();
        for id in &turn.state.lease.jobs {
            let job = self.cluster.get(&[names::job_key(id)], names::STATE)?;
            running.extend(
                job.iter().any(|job| job.get::<String>(names::STATE).as_deref() == Some("true")).then(|| id.clone()),
            );
        }
        turn.leaving.replace_with(|lease| super::state::Lease { jobs: running, hubs: turn.sequence, ..lease.clone() });
        turn.finished();
        Ok(())
    }
}

fn with_changes(before: &Known, others: &Others) -> Known {
    let mut settings = before.settings.clone();
    settings.fields.extend(others.new_fields.iter().map(|name| (name.clone(), String::new())));
    apply(&mut settings, others);
    before.with(settings)
}

fn apply(settings: &mut Settings, others: &Others) {
    fn set<T: Clone>(stored: &mut BTreeMap<String, T>, changes: &BTreeMap<String, Option<T>>) {
        stored.retain(|name, _| !changes.contains_key(name));
        stored.extend(changes.iter().filter_map(|(name, given)| Some((name.clone(), given.clone()?))));
    }
    set(&mut settings.groups, &others.groups);
    set(&mut settings.roles, &others.roles);
}

/// The documents to send, and those to delete.
fn sort_out(sender: &mut Sender<'_>, slots: Vec<Slot>) -> (Vec<Stored>, Vec<Stored>) {
    let (mut puts, mut deleted) = (Vec::new(), Vec::new());
    for Slot { id, stored, change } in slots {
        match change {
            None => sender.tree.know(&id, stored.as_ref().map(|stored| &stored.record)),
            Some(Change::Delete) => {
                sender.tree.change(&id, None);
                deleted.extend(stored);
            }
            Some(Change::Put(mut record, body)) => {
                record.is_hub |= !record.access.groups.is_empty();
                record.outdated = Reach::of(stored.as_ref().map(|stored| &stored.record), Some(&record));
                sender.tree.change(&id, Some(&record));
                let (version, stored_body) = stored.map_or((ABSENT, None), |stored| (stored.version, stored.body));
                puts.push(Stored {
                    id,
                    version,
                    written: sender.turn.sequence,
                    record: *record,
                    body: body.or(stored_body),
                });
            }
        }
    }
    (puts, deleted)
}

/// Makes hubs of the containers that are now large, and of all above a hub. Gives the documents
/// that it found to have nothing committed below them.
fn promote(sender: &mut Sender<'_>, puts: &mut Vec<Stored>) -> Result<BTreeSet<String>> {
    let large = sender.known.rules.gateway.large_container;
    let moved = Vec::from_iter(puts.iter().filter(|put| put.record.outdated == Reach::Descendants));
    let lines = sender.tree.lines(moved.iter().map(|put| &put.record.access))?;
    let own = BTreeSet::from_iter(moved.iter().filter(|put| !put.record.is_hub).map(|put| put.id.as_str()));
    let mut sizes = descendants(sender.cluster, &own)?;
    let childless = own.iter().filter(|id| !sizes.contains_key(**id)).map(|id| (*id).to_owned()).collect();

    let mut arriving: BTreeMap<&str, u64> = BTreeMap::new();
    for (put, line) in moved.iter().zip(&lines) {
        let is_large = put.record.is_hub || sizes.get(&put.id).is_some_and(|size| *size >= large);
        for (ancestor, _) in line.ancestors.iter().zip(&line.hubs).filter(|(_, is_hub)| !**is_hub) {
            *arriving.entry(&ancestor.id).or_default() +=
                if is_large { large } else { u64::from(put.version == ABSENT) };
        }
    }
    sizes.append(&mut descendants(sender.cluster, &arriving.keys().copied().filter(|id| !own.contains(id)).collect())?);
    arriving.into_iter().for_each(|(id, count)| *sizes.entry(id.to_owned()).or_default() += count);
    sizes.retain(|_, size| *size >= large);

    let unsent = sizes.keys().map(String::as_str).filter(|id| !sender.tree.has_changed(id));
    puts.extend(sender.cluster.stored(unsent, RECORD_FIELDS)?.into_values());
    for put in puts.iter_mut().filter(|put| sizes.contains_key(&put.id)) {
        (put.record.is_hub, put.record.outdated) = (true, Reach::Descendants);
        sender.tree.change(&put.id, Some(&put.record));
    }
    Ok(childless)
}

/// How many committed documents are below each of those that have any.
fn descendants(cluster: &Cluster, ids: &BTreeSet<&str>) -> Result<BTreeMap<String, u64>> {
    let mut sizes = BTreeMap::new();
    for ids in Vec::from_iter(ids).chunks(PAGE) {
        let mut select = Select::default();
        let any = select.uncached(&Clause::terms(names::MARKS, ids.iter().map(|id| Mark::Below(id).term())));
        for (position, id) in ids.iter().enumerate() {
            select.facets.insert(format!("b{position}"), json!({"type": "query", "q": format!("{{!term f={} cache=false}}{}", names::MARKS, Mark::Below(id).term())}));
        }
        let counts = select.set("fq", any).run(&cluster.0)?.facets;
        sizes.extend(
            ids.iter()
                .zip(0..)
                .map(|(id, at)| ((**id).to_owned(), count(&counts[format!("b{at}")])))
                .filter(|(_, size)| *size > 0),
        );
    }
    Ok(sizes)
}
