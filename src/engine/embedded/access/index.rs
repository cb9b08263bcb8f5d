//! The Tantivy index of `read_access_group`, `edit_access_group`, `read_access_user` and their
//! siblings: fields for each role, holding what each document's own record gives before any date has
//! passed. Inheritance and dates are applied in memory.
//!
//! A commit costs far more than a write to the store, so this index follows the journal in
//! batches. It catches up before it is read, which is once, when the data directory is opened.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use rusqlite::Connection;
use tantivy::indexer::UserOperation;
use tantivy::schema::{FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::{Index, SegmentReader, TantivyDocument};

use super::postings::{entries, is_kept_whole};
use super::{AccessPostings, Gates, KeySet};
use crate::access::{AgentKind, Applies, Instant, Policy, When};
use crate::engine::embedded::derived::{self, KEY_FIELD, Stamp, failed};
use crate::engine::embedded::opening::{Medium, Opening};
use crate::error::Result;
use crate::store::{Derived, DocKey, Documents, Entry, Journal, Links, Sequence};

/// Raise this when the fields or their contents change, so that the index is made again.
const FORMAT: u32 = 2;
const WRITER_HEAP: usize = 48 << 20;
const BATCH: usize = 1024;
const CLASSES: [Applies; 4] = [Applies::Here, Applies::Both, Applies::Below, Applies::Followers];

struct Fields {
    key: Field,
    visibility: Field,
    /// Marks the documents whose access is read from the store and kept in memory.
    whole: Field,
    /// For each role, a field for each kind of holder and each place where it applies.
    holders: BTreeMap<String, Vec<(AgentKind, Applies, Field)>>,
}

pub(in crate::engine) struct AccessIndex {
    index: Index,
    fields: Fields,
    shape: String,
    medium: Medium,
    /// `None` until it has been filled.
    sequence: Option<Sequence>,
    pub is_new: bool,
}

impl AccessIndex {
    /// Brings the index in `directory` up to the store, making it again if it cannot be used.
    pub(in crate::engine) fn open(
        directory: &Path,
        medium: Medium,
        store: &Connection,
        policy: &Policy,
    ) -> Result<(Self, AccessPostings)> {
        let shape = format!("{} {FORMAT} {}", Journal(store).store_id()?, policy.index_shape());
        let shape = crate::digest::short(shape.as_bytes(), 16);
        let ready = |index: Index, stamp: Option<Stamp>| {
            let sequence = stamp.map(|stamp| stamp.sequence);
            let mut opened = Self {
                index,
                fields: schema(policy).1,
                shape: shape.clone(),
                medium,
                sequence,
                is_new: sequence.is_none(),
            };
            opened.catch_up(store, policy)?;
            let postings = opened.postings(store, policy)?;
            Ok((opened, postings))
        };
        Opening { directory, medium, index: Derived::Access, shape: &shape, schema: schema(policy).0 }.run(store, ready)
    }

    pub(in crate::engine) fn tidy(&self) {
        derived::tidy(&self.index);
    }

    pub(in crate::engine) fn catch_up(&mut self, store: &Connection, policy: &Policy) -> Result<()> {
        let Some((head, keys)) = derived::backlog(store, Derived::Access, self.sequence)? else {
            return Ok(());
        };
        // Keys above those already indexed have nothing to delete, which is all of a bulk load.
        let highest_indexed = self.highest_key()?;
        let mut writer = derived::writer(&self.index, WRITER_HEAP, self.medium)?;
        for batch in keys.chunks(BATCH) {
            let mut operations = Vec::with_capacity(batch.len());
            for key in batch {
                if Some(*key) <= highest_indexed {
                    operations.push(UserOperation::Delete(derived::key_term(self.fields.key, *key)));
                }
                operations.extend(
                    Documents(store).by_key(*key)?.map(|entry| UserOperation::Add(self.document(&entry, policy))),
                );
            }
            writer.run(operations).map_err(failed)?;
        }
        derived::commit(&mut writer, &Stamp { shape: self.shape.clone(), sequence: head, fields: Vec::new() })?;
        self.sequence = Some(head);
        writer.wait_merging_threads().map_err(failed)
    }

    fn readers(&self) -> Result<Vec<SegmentReader>> {
        derived::open_segments(&self.index, |segment| SegmentReader::open(segment).map_err(failed))
    }

    fn highest_key(&self) -> Result<Option<DocKey>> {
        let mut highest = None;
        for reader in self.readers()? {
            let in_segment = reader.fast_fields().u64(KEY_FIELD).map_err(failed)?.max_value();
            highest = highest.max(Some(DocKey(u32::try_from(in_segment).unwrap_or(u32::MAX))));
        }
        Ok(highest)
    }

    fn document(&self, entry: &Entry, policy: &Policy) -> TantivyDocument {
        let mut document = TantivyDocument::with_capacity(128);
        document.add_u64(self.fields.key, entry.key.0.into());
        let when = When { policy, at: Instant::FIRST };
        document.add_text(self.fields.visibility, entry.access.own_visibility(when));
        if is_kept_whole(&entry.access, policy) {
            document.add_text(self.fields.whole, "true");
        }
        for (kind, name, role, applies) in entries(&entry.access, when) {
            let mut fields = self.fields.holders.get(role).into_iter().flatten();
            if let Some((.., field)) = fields.find(|(holder, class, _)| (*holder, *class) == (kind, applies)) {
                document.add_text(*field, name);
            }
        }
        document
    }

    pub(in crate::engine) fn damaged_files(&self) -> Result<Vec<String>> {
        derived::damaged_files(&self.index)
    }

    fn postings(&self, store: &Connection, policy: &Policy) -> Result<AccessPostings> {
        let segments = self.readers()?.into_iter().map(|reader| Ok((derived::read_keys(&reader)?, reader)));
        let segments = segments.collect::<Result<Vec<_>>>()?;
        let mut postings = AccessPostings::empty(Instant::FIRST);
        for (visibility, keys) in keys_by_term(&segments, self.fields.visibility)? {
            postings.visibilities.push(Applies::Here, visibility.into(), KeySet::from_keys(keys));
        }
        for (role, fields) in &self.fields.holders {
            let role: Arc<str> = role.as_str().into();
            for (kind, applies, field) in fields {
                for (name, keys) in keys_by_term(&segments, *field)? {
                    let set = KeySet::from_keys(keys);
                    postings.holders.change(*kind, &name, |holder| holder.push(*applies, Arc::clone(&role), set));
                }
            }
        }
        for key in keys_by_term(&segments, self.fields.whole)?.into_values().flatten().map(DocKey) {
            let entry =
                Documents(store).by_key(key)?.ok_or_else(|| failed("it has a document that the store does not"))?;
            postings.keep_whole(key, entry.access, policy);
        }
        Links(store).each_child(|child| {
            let gates = Gates {
                is_root: child.is_root,
                is_embargoed: child.is_embargoed,
                follows_parent: child.follows_parent,
            };
            postings.forest.set_gates(child.key, gates);
            postings.forest.set_parent(child.key, child.parent);
        })?;
        Ok(postings)
    }
}

fn keys_by_term(segments: &[(Vec<DocKey>, SegmentReader)], field: Field) -> Result<HashMap<String, Vec<u32>>> {
    let mut by_term: HashMap<String, Vec<u32>> = HashMap::new();
    for (keys, reader) in segments {
        let index = reader.inverted_index(field).map_err(failed)?;
        derived::each_term(&index, index.terms().stream().map_err(failed)?, |term, docs| {
            let live = docs.iter().filter(|doc| !reader.is_deleted(**doc)).filter_map(|doc| keys.get(*doc as usize));
            by_term.entry(String::from_utf8_lossy(term).into_owned()).or_default().extend(live.map(|key| key.0));
        })?;
    }
    by_term.retain(|_, keys| !keys.is_empty());
    Ok(by_term)
}

fn schema(policy: &Policy) -> (Schema, Fields) {
    let exact = TextFieldIndexing::default()
        .set_tokenizer("raw")
        .set_index_option(IndexRecordOption::Basic)
        .set_fieldnorms(false);
    let exact = TextOptions::default().set_indexing_options(exact);
    let mut builder = Schema::builder();
    let key = builder.add_u64_field(KEY_FIELD, INDEXED | FAST);
    let visibility = builder.add_text_field("visibility", exact.clone());
    let whole = builder.add_text_field("whole", exact.clone());
    let mut holders: BTreeMap<String, Vec<_>> = BTreeMap::new();
    let classes = AgentKind::ALL.into_iter().flat_map(|kind| CLASSES.map(|class| (kind, class)));
    for role in policy.role_names() {
        for (kind, applies) in classes.clone().filter(|(kind, applies)| can_hold(*kind, role, *applies, policy)) {
            let place = match applies {
                Applies::Here => "",
                Applies::Both => "_and_below",
                Applies::Below => "_only_below",
                Applies::Followers => "_and_followers",
            };
            let field = builder.add_text_field(&format!("{role}_access_{}{place}", kind.as_str()), exact.clone());
            holders.entry(role.to_owned()).or_default().push((kind, applies, field));
        }
    }
    (builder.build(), Fields { key, visibility, whole, holders })
}

/// Each field costs a little in every segment, so there is none that would always be empty.
fn can_hold(kind: AgentKind, role: &str, applies: Applies, policy: &Policy) -> bool {
    match applies {
        Applies::Here | Applies::Both => true,
        Applies::Below => kind != AgentKind::Link,
        Applies::Followers => policy.standing_grants.iter().any(|grant| grant.to.kind == kind && grant.role == role),
    }
}
