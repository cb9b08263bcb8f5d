//! Sending one write's documents to Solr, and seeing that searches have them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};

use super::cluster::{Cluster, PAGE, own_document};
use super::facts::{ALWAYS, Facts};
use super::lease::Turn;
use super::names;
use super::record::{ALL_FIELDS, Body, RECORD_FIELDS, Stored, json_text};
use super::state::{Known, unavailable};
use super::text::append;
use super::tree::Tree;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::search::count;
use crate::engine::gateway::select::Select;
use crate::error::{Error, Result};

/// Of bodies in one request, unless a single one is longer.
const PORTION_BYTES: usize = 2 << 20;
const OWN_AT_ONCE: usize = 20;
const ASK_EVERY: Duration = Duration::from_millis(50);

pub(super) struct Sender<'a> {
    pub cluster: &'a Cluster,
    pub turn: &'a Turn<'a>,
    /// As it will be when the write ends.
    pub known: Arc<Known>,
    pub tree: Tree<'a>,
    sent: u64,
    /// The last few. Keys are hashes, so these are spread over the shards.
    deleted: Vec<String>,
    is_committed: bool,
}

impl<'a> Sender<'a> {
    pub(super) fn new(cluster: &'a Cluster, turn: &'a Turn<'a>, known: Arc<Known>) -> Self {
        Self { cluster, turn, known, tree: Tree::new(cluster), sent: 0, deleted: Vec::new(), is_committed: true }
    }

    /// Each replaces the version that it has. With `only_outdated`, one whose facts are right is passed over.
    pub(super) fn send(&mut self, documents: Vec<Stored>, only_outdated: bool) -> Result<()> {
        let lines = self.tree.lines(documents.iter().map(|stored| &stored.record.access))?;
        let (mut portion, mut bytes) = (Vec::new(), 0);
        for (mut stored, line) in documents.into_iter().zip(lines) {
            let facts = Facts::of(&stored.id, &stored.record, &line, &self.known.rules);
            let digest = facts.digest();
            if only_outdated && digest == stored.record.facts_digest {
                continue;
            }
            (stored.record.facts_digest, stored.record.scope) = (digest, facts.scope.clone());
            bytes += stored.record.body_bytes;
            portion.push((stored, facts));
            if bytes >= PORTION_BYTES || portion.len() == PAGE {
                self.send_portion(std::mem::take(&mut portion))?;
                bytes = 0;
            }
        }
        self.send_portion(portion)
    }

    /// Brings the facts of committed documents up to date, but for those that this write has changed.
    pub(super) fn refresh(&mut self, among: &Clause) -> Result<()> {
        if *among == Clause::Nothing {
            return Ok(());
        }
        self.cluster.each_page(among, RECORD_FIELDS, |mut page| {
            page.retain(|stored| !self.tree.has_changed(&stored.id));
            self.send(page, true)
        })
    }

    pub(super) fn delete(&mut self, documents: &[Stored]) -> Result<()> {
        for documents in documents.chunks(PAGE) {
            documents.iter().for_each(|stored| self.note_if_hub(stored));
            let keys = documents
                .iter()
                .map(|stored| json!({names::KEY: names::document_key(&stored.id), names::VERSION: stored.version}));
            self.update(&json!({"delete": Vec::from_iter(keys)}))?;
            self.deleted.drain(..self.deleted.len().saturating_sub(PAGE));
            self.deleted.extend(documents.iter().map(|stored| stored.id.clone()));
        }
        Ok(())
    }

    /// Documents that no search finds.
    pub(super) fn send_own(&mut self, documents: Vec<Value>) -> Result<()> {
        documents.chunks(OWN_AT_ONCE).try_for_each(|documents| self.update(&documents.into()))
    }

    pub(super) fn save_job(&self, id: &str, is_running: bool, json: String) -> Result<()> {
        let mut job = own_document(&names::job_key(id), 0, names::RECORD, json);
        job.insert(names::STATE.to_owned(), is_running.to_string().into());
        self.turn.before_sending()?;
        self.cluster.update("", json!([job]).to_string().as_bytes())?;
        let running = &mut self.turn.leaving.borrow_mut().jobs;
        running.retain(|each| is_running || each != id);
        running.extend((is_running && !running.iter().any(|each| each == id)).then(|| id.to_owned()));
        Ok(())
    }

    /// Solr reports no failure if a shard's leader dies before a commit reaches it, so its other
    /// replicas are asked whether they have the write.
    pub(super) fn commit(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_committed, true) {
            return Ok(());
        }
        self.cluster.update("softCommit=true", b"{}")?;
        let mut select = Select::default();
        let (sequence, deleted) = (self.turn.sequence.0, Clause::terms(names::ID, &self.deleted));
        let written = select.uncached(&Clause::between(names::WRITE, sequence - 1, sequence).or(deleted.clone()));
        let remaining = json!({"type": "query", "q": select.uncached(&deleted)});
        select
            .set("fq", written)
            .set("shards.preference", "replica.leader:false")
            // A lone shard's replica would otherwise answer by itself, whatever is preferred.
            .set("shortCircuit", false)
            .facets
            .insert("remaining".to_owned(), remaining);
        let deadline = Instant::now() + self.cluster.0.timeout;
        while Instant::now() < deadline {
            let answer = select.run(&self.cluster.0)?;
            if answer.response.num_found == self.sent && count(&answer.facets["remaining"]) == 0 {
                return Ok(());
            }
            std::thread::sleep(ASK_EVERY);
        }
        Err(unavailable("a replica does not show a write that it was sent").at(self.cluster.0.place()))
    }

    /// Solr can only replace a whole document, so one whose access alone has changed is read back first.
    fn send_portion(&mut self, portion: Vec<(Stored, Facts)>) -> Result<()> {
        if portion.is_empty() {
            return Ok(());
        }
        let is_whole =
            |stored: &Stored| stored.body.as_ref().is_some_and(|body| body.bytes() == stored.record.body_bytes);
        let partial = portion.iter().filter(|(stored, _)| !is_whole(stored)).map(|(stored, _)| stored.id.as_str());
        let (mut read, mut documents) = (self.cluster.stored(partial, ALL_FIELDS)?, Vec::new());
        for (mut stored, facts) in portion {
            let body = read.remove(&stored.id).map_or(stored.body.take(), |read| read.body);
            let body = body.filter(|body| body.digest() == stored.record.body_digest);
            let damaged = || {
                Error::io("its fields are not those that were stored; push it again")
                    .at(crate::document::place(&stored.id))
            };
            self.note_if_hub(&stored);
            documents.push(self.solr_document(&stored, facts, body.ok_or_else(damaged)?)?);
        }
        self.sent += documents.len() as u64;
        self.update(&documents.into())
    }

    fn solr_document(
        &self,
        Stored { id, version, record, .. }: &Stored,
        facts: Facts,
        body: Body,
    ) -> Result<Map<String, Value>> {
        let (key, sequence) = (names::document_key(id), json!(self.turn.sequence));
        let mut document = own_document(&key, *version, names::RECORD, json_text(record)?);
        self.known.text.index(&body.fields()?, &mut document);
        let mut nested = Vec::new();
        for ((from, until), facts) in facts.spans {
            let mut span = Map::new();
            let holder = if (from, until) == ALWAYS { &mut document } else { &mut span };
            facts.into_iter().for_each(|(field, term)| append(holder, &field, term));
            if !span.is_empty() {
                let bounds = [
                    (names::KEY, json!(format!("{key}#{}", nested.len()))),
                    (names::FROM, json!(from)),
                    (names::UNTIL, json!(until)),
                ];
                span.extend(bounds.map(|(name, value)| (name.to_owned(), value)));
                nested.push(span);
            }
        }
        let own = [
            (names::ID, Some(json!(id))),
            (names::BODY, Some(body.ordinary.into())),
            (names::BULKY, body.bulky.map(Value::from)),
            (names::HUB_WRITE, record.is_hub.then(|| sequence.clone())),
            (names::WRITE, Some(sequence)),
            (names::TURNS, (!facts.turns.is_empty()).then(|| json!(facts.turns))),
            ("_childDocuments_", (!nested.is_empty()).then(|| nested.into())),
        ];
        document.extend(own.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
        Ok(document)
    }

    fn note_if_hub(&self, stored: &Stored) {
        if stored.record.is_hub {
            self.turn.leaving.borrow_mut().hubs = self.turn.sequence;
        }
    }

    fn update(&mut self, commands: &Value) -> Result<()> {
        self.turn.before_sending()?;
        self.is_committed = false;
        self.cluster.update("", json_text(commands)?.as_bytes())?;
        Ok(())
    }
}
