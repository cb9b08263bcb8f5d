//! A Tantivy index that is derived from the store, and the stamp that says how far it has got.

use std::fs;
use std::path::Path;

use rusqlite::Connection;
use serde::{Deserialize, Serialize};
use tantivy::directory::META_LOCK;
use tantivy::indexer::{IndexWriterOptions, NoMergePolicy};
use tantivy::schema::IndexRecordOption;
use tantivy::termdict::TermStreamer;
use tantivy::{Directory, DocId, Document, Index, IndexWriter, InvertedIndexReader, Segment, TantivyDocument, Term};

use super::opening::Medium;
use crate::error::{Error, Result};
use crate::store::{Derived, DocKey, Documents, Journal, Sequence};

pub(super) const KEY_FIELD: &str = "key";
const SMALLEST_HEAP: usize = 16 << 20;

/// Saved with each commit, and so never out of step with the index.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Stamp {
    /// A digest of the store's id, the index's format and the settings that shape it.
    pub shape: String,
    pub sequence: Sequence,
    /// The text index's field names, in the order of their codes.
    pub fields: Vec<String>,
}

pub(super) fn failed(cause: impl std::fmt::Display) -> Error {
    Error::io(cause).at("index")
}

/// Frees the room that a failed write took.
pub(super) fn tidy(index: &Index) {
    if let Ok(writer) = writer::<TantivyDocument>(index, SMALLEST_HEAP, Medium::Disk) {
        writer.garbage_collect_files().wait().ok();
    }
}

pub(super) fn remove(directory: &Path) -> Result<()> {
    match fs::remove_dir_all(directory) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(Error::io(cause).at(directory.display())),
        Ok(()) | Err(_) => Ok(()),
    }
}

/// The store's last write for an index that stands at `since`, and the documents that it must read
/// to get there: all of them if it is new. `None` if it is there already.
pub(super) fn backlog(
    store: &Connection,
    index: Derived,
    since: Option<Sequence>,
) -> Result<Option<(Sequence, Vec<DocKey>)>> {
    let head = Journal(store).head(index)?;
    let keys = match since {
        Some(sequence) if sequence == head => return Ok(None),
        Some(sequence) => Journal(store).missed(index, sequence)?.ok_or_else(|| failed("too far behind the store"))?,
        None => Documents(store).all_keys()?,
    };
    Ok(Some((head, keys)))
}

pub(super) fn writer<D: Document>(index: &Index, heap_bytes: usize, medium: Medium) -> Result<IndexWriter<D>> {
    let options =
        IndexWriterOptions::builder().memory_budget_per_thread(heap_bytes).num_worker_threads(1).num_merge_threads(1);
    let writer = index.writer_with_options(options.build()).map_err(failed)?;
    if medium == Medium::Memory {
        // A merge would copy what is on disk into memory.
        writer.set_merge_policy(Box::new(NoMergePolicy));
    }
    // A new writer's first operation is numbered as the last commit was, so a merge would take an
    // uncommitted delete for a committed one. An empty batch uses that number up.
    writer.run(Vec::new()).map_err(failed)?;
    Ok(writer)
}

pub(super) fn commit<D: Document>(writer: &mut IndexWriter<D>, stamp: &Stamp) -> Result<()> {
    let mut commit = writer.prepare_commit().map_err(failed)?;
    commit.set_payload(&serde_json::to_string(stamp).map_err(failed)?);
    commit.commit().map(drop).map_err(failed)
}

pub(super) fn key_term(field: tantivy::schema::Field, key: DocKey) -> Term {
    Term::from_field_u64(field, key.0.into())
}

/// Opens each committed segment, while a merge is kept from deleting its files.
pub(super) fn open_segments<T>(index: &Index, open: impl FnMut(&Segment) -> Result<T>) -> Result<Vec<T>> {
    let _lock = index.directory().acquire_lock(&META_LOCK).map_err(failed)?;
    index.searchable_segments().map_err(failed)?.iter().map(open).collect()
}

/// The files whose checksums are wrong, or that cannot be read.
pub(super) fn damaged_files(index: &Index) -> Result<Vec<String>> {
    let _lock = index.directory().acquire_lock(&META_LOCK).map_err(failed)?;
    let mut files: Vec<String> = match index.validate_checksum() {
        Ok(damaged) => damaged.iter().map(|file| file.display().to_string()).collect(),
        Err(cause) => vec![format!("a file ({cause})")],
    };
    files.sort_unstable();
    Ok(files)
}

/// The key of each document in a segment, deleted or not.
pub(super) fn read_keys(reader: &tantivy::SegmentReader) -> Result<Vec<DocKey>> {
    let column = reader.fast_fields().u64(KEY_FIELD).map_err(failed)?;
    let key = |doc: DocId| column.first(doc).and_then(|key| u32::try_from(key).ok()).map(DocKey);
    (0..reader.max_doc()).map(key).collect::<Option<_>>().ok_or_else(|| failed("a document has no key"))
}

/// Calls `visit` with each term that `terms` gives, and the documents that hold it.
pub(super) fn each_term(
    index: &InvertedIndexReader,
    mut terms: TermStreamer<'_>,
    mut visit: impl FnMut(&[u8], &[DocId]),
) -> Result<()> {
    let mut docs = Vec::new();
    while terms.advance() {
        docs.clear();
        each_block(index, terms.value(), IndexRecordOption::Basic, |block, _| docs.extend_from_slice(block))?;
        visit(terms.key(), &docs);
    }
    Ok(())
}

/// Calls `visit` with each block of a term's documents and, if asked for, their frequencies.
#[inline]
pub(super) fn each_block(
    index: &InvertedIndexReader,
    term: &tantivy::postings::TermInfo,
    option: IndexRecordOption,
    mut visit: impl FnMut(&[DocId], &[u32]),
) -> Result<()> {
    let mut postings = index.read_block_postings_from_terminfo(term, option).map_err(failed)?;
    while !postings.docs().is_empty() {
        visit(postings.docs(), if option.has_freq() { postings.freqs() } else { &[] });
        postings.advance();
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use tantivy::schema::{INDEXED, Schema};

    use super::*;

    #[test]
    fn a_merge_does_not_commit_a_new_writers_first_delete() {
        let mut schema = Schema::builder();
        let key = schema.add_u64_field(KEY_FIELD, INDEXED);
        let index = Index::create_in_ram(schema.build());
        for number in 0..2u64 {
            let mut writer = writer(&index, SMALLEST_HEAP, Medium::Disk).unwrap();
            writer.add_document(tantivy::doc!(key => number)).unwrap();
            writer.commit().unwrap();
        }
        let mut writer: IndexWriter = writer(&index, SMALLEST_HEAP, Medium::Disk).unwrap();
        writer.delete_term(key_term(key, DocKey(0)));
        writer.merge(&index.searchable_segment_ids().unwrap()).wait().unwrap();
        drop(writer);
        assert_eq!(index.reader().unwrap().searcher().num_docs(), 2);
    }
}
