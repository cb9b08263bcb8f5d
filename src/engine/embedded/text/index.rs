//! Opening the text index, and committing to it.

use std::path::Path;
use std::sync::{Arc, Weak};

use rusqlite::Connection;
use tantivy::schema::{BytesOptions, FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::{Index, IndexWriter};

use super::draft::{Draft, Queued};
use super::tokenizer::FieldTokenizer;
use super::{FieldCodes, Layout};
use crate::engine::embedded::derived::{self, KEY_FIELD, Stamp, failed};
use crate::engine::embedded::opening::{Medium, Opening};
use crate::error::Result;
use crate::fields::{FieldSchema, ID_FIELD, analysis};
use crate::store::{Derived, Documents, Journal, Sequence};

/// Raise this when terms are spelled differently, so that the index is made again.
const FORMAT: u32 = 2;
pub(super) const DIGEST_FIELD: &str = "digest";
const TOKENIZER: &str = "stackgate";
const WRITER_HEAP: usize = 160 << 20;
pub(super) const BATCH_OPERATIONS: usize = 256;
/// Tantivy queues documents without regard to their size, so the writer waits for it past this.
const MOST_QUEUED_BYTES: usize = 96 << 20;

#[derive(Clone, Copy)]
pub(super) struct TantivyFields {
    pub key: Field,
    pub id: Field,
    pub digest: Field,
    pub words: Field,
    pub values: Field,
}

pub(in crate::engine) struct TextIndex {
    index: Index,
    fields: TantivyFields,
    shape: String,
    medium: Medium,
    codes: Arc<FieldCodes>,
    /// Opened at the first write.
    writer: Option<IndexWriter<Queued>>,
    /// The drafts that Tantivy may not yet have indexed, each with its size.
    queued: Vec<(Weak<()>, usize)>,
    pub(super) uncommitted_bytes: usize,
    /// The last write that it has on disk.
    pub(super) committed: Sequence,
    pub is_new: bool,
}

impl TextIndex {
    /// Brings the index in `directory` up to the store, making it again if it cannot be used.
    pub(in crate::engine) fn open(
        directory: &Path,
        medium: Medium,
        store: &Connection,
        schema: &FieldSchema,
    ) -> Result<(Self, Layout)> {
        let shape = format!("{} {FORMAT} {} {}", Journal(store).store_id()?, analysis::VERSION, schema.index_shape());
        let shape = crate::digest::short(shape.as_bytes(), 16);
        let ready = |index: Index, stamp: Option<Stamp>| {
            index.tokenizers().register(TOKENIZER, FieldTokenizer::default());
            let since = stamp.as_ref().map(|stamp| stamp.sequence);
            let mut opened = Self {
                index,
                fields: tantivy_schema().1,
                shape: shape.clone(),
                medium,
                codes: Arc::new(FieldCodes::from_names(stamp.as_ref().map_or(&[], |stamp| &stamp.fields))?),
                writer: None,
                queued: Vec::new(),
                uncommitted_bytes: 0,
                committed: since.unwrap_or_default(),
                is_new: stamp.is_none(),
            };
            opened.catch_up(since, store, schema)?;
            let layout = opened.layout(None)?;
            Ok((opened, layout))
        };
        Opening { directory, medium, index: Derived::Text, shape: &shape, schema: tantivy_schema().0 }.run(store, ready)
    }

    fn catch_up(&mut self, since: Option<Sequence>, store: &Connection, schema: &FieldSchema) -> Result<()> {
        let Some((head, keys)) = derived::backlog(store, Derived::Text, since)? else {
            return Ok(());
        };
        let mut draft = self.draft();
        for key in keys {
            if since.is_some() {
                draft.remove(key);
            }
            if let Some(entry) = Documents(store).by_key(key)? {
                draft.add(key, &entry.id, &Documents(store).fields(key, |_| true)?, schema)?;
            }
            if draft.operations.len() >= BATCH_OPERATIONS || draft.bytes > MOST_QUEUED_BYTES {
                self.send(draft.take())?;
            }
        }
        self.send(draft)?;
        self.commit(head)
    }

    pub(super) fn draft(&self) -> Draft {
        Draft::new(self.fields, Arc::clone(&self.codes))
    }

    pub(super) fn send(&mut self, draft: Draft) -> Result<()> {
        (self.codes, self.uncommitted_bytes) = (draft.codes, self.uncommitted_bytes + draft.bytes);
        self.queued.retain(|(token, _)| token.strong_count() > 0);
        self.queued.push((Arc::downgrade(&draft.token), draft.bytes));
        self.writer()?.run(draft.operations).map_err(failed)?;
        self.wait_if_full()
    }

    fn wait_if_full(&mut self) -> Result<()> {
        if self.queued.iter().map(|(_, bytes)| bytes).sum::<usize>() > MOST_QUEUED_BYTES {
            self.writer()?.prepare_commit().map_err(failed)?;
        }
        Ok(())
    }

    pub(super) fn commit(&mut self, sequence: Sequence) -> Result<()> {
        let stamp = Stamp { shape: self.shape.clone(), sequence, fields: self.codes.names().to_vec() };
        derived::commit(self.writer()?, &stamp)?;
        (self.uncommitted_bytes, self.committed) = (0, sequence);
        Ok(())
    }

    /// Forgets everything since the last commit.
    pub(super) fn abandon(&mut self) {
        (self.writer, self.uncommitted_bytes) = (None, 0);
    }

    /// What is committed, reusing the segments of `previous` that have not changed.
    pub(super) fn layout(&self, previous: Option<&Layout>) -> Result<Layout> {
        Layout::open(&self.index, self.fields, Arc::clone(&self.codes), previous)
    }

    pub(in crate::engine) fn finish_merges(&mut self) -> Result<()> {
        self.writer.take().map_or(Ok(()), |writer| writer.wait_merging_threads().map_err(failed))
    }

    pub(super) fn damaged_files(&self) -> Result<Vec<String>> {
        derived::damaged_files(&self.index)
    }

    fn writer(&mut self) -> Result<&mut IndexWriter<Queued>> {
        let writer = self.writer.take().map_or_else(|| derived::writer(&self.index, WRITER_HEAP, self.medium), Ok)?;
        Ok(self.writer.insert(writer))
    }
}

fn tantivy_schema() -> (Schema, TantivyFields) {
    let words = TextFieldIndexing::default()
        .set_tokenizer(TOKENIZER)
        .set_index_option(IndexRecordOption::WithFreqsAndPositions)
        .set_fieldnorms(false);
    let mut builder = Schema::builder();
    let fields = TantivyFields {
        key: builder.add_u64_field(KEY_FIELD, INDEXED | FAST),
        id: builder.add_text_field(ID_FIELD, FAST),
        digest: builder.add_u64_field(DIGEST_FIELD, FAST),
        words: builder.add_text_field("words", TextOptions::default().set_indexing_options(words)),
        values: builder.add_bytes_field("values", BytesOptions::default().set_indexed()),
    };
    (builder.build(), fields)
}
