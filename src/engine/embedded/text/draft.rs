//! Changes to the text index that Tantivy has not yet been given.

use std::sync::Arc;

use sha2::{Digest, Sha256};
use tantivy::indexer::UserOperation;
use tantivy::{Document, TantivyDocument};

use super::index::TantivyFields;
use super::{FieldCode, FieldCodes, terms, tokenizer};
use crate::document::Fields;
use crate::engine::embedded::derived;
use crate::error::Result;
use crate::fields::{FieldSchema, FieldUse, ID_FIELD, value};
use crate::store::DocKey;

const DOCUMENT_OVERHEAD: usize = 768;

/// A document that keeps its draft's token alive until Tantivy has indexed it.
pub(super) struct Queued {
    document: TantivyDocument,
    _token: Arc<()>,
}

impl Document for Queued {
    type Value<'a> = <TantivyDocument as Document>::Value<'a>;
    type FieldsValuesIter<'a> = <TantivyDocument as Document>::FieldsValuesIter<'a>;

    fn iter_fields_and_values(&self) -> Self::FieldsValuesIter<'_> {
        self.document.iter_fields_and_values()
    }
}

pub(super) struct Draft {
    fields: TantivyFields,
    pub codes: Arc<FieldCodes>,
    pub operations: Vec<UserOperation<Queued>>,
    pub bytes: usize,
    pub token: Arc<()>,
}

impl Draft {
    pub(super) fn new(fields: TantivyFields, codes: Arc<FieldCodes>) -> Self {
        Self { fields, codes, operations: Vec::new(), bytes: 0, token: Arc::default() }
    }

    /// Leaves it empty, but with the codes that it has given out.
    pub(super) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.fields, Arc::clone(&self.codes)))
    }

    pub(super) fn remove(&mut self, key: DocKey) {
        self.operations.push(UserOperation::Delete(derived::key_term(self.fields.key, key)));
    }

    pub(super) fn add(&mut self, key: DocKey, id: &str, fields: &Fields, schema: &FieldSchema) -> Result<()> {
        let mut document = TantivyDocument::with_capacity(DOCUMENT_OVERHEAD / 2);
        document.add_u64(self.fields.key, key.0.into());
        document.add_text(self.fields.id, id);
        document.add_u64(self.fields.digest, digest_of(id, fields));
        document.add_bytes(self.fields.values, &terms::value_term(self.code(ID_FIELD)?, id.as_bytes()));
        for (name, given) in fields {
            let field = schema.field(name);
            if field.used_as != FieldUse::Ordinary || !field.indexed || value::each(given).next().is_none() {
                continue;
            }
            let code = self.code(name)?;
            if field.has_indexed_words {
                let texts = value::each(given).filter_map(|one| value::as_text(one).ok());
                let packed = tokenizer::pack(code, field.kind.is_stemmed(), texts);
                self.bytes += packed.len();
                document.add_text(self.fields.words, packed);
            }
            // A value that a later change of type has made unreadable stays stored, but is not found.
            for encoded in value::each(given).filter_map(|one| value::encode(field.kind, one).ok().flatten()) {
                self.bytes += encoded.len();
                document.add_bytes(self.fields.values, &terms::value_term(code, &encoded));
            }
        }
        self.bytes += DOCUMENT_OVERHEAD;
        self.operations.push(UserOperation::Add(Queued { document, _token: Arc::clone(&self.token) }));
        Ok(())
    }

    fn code(&mut self, name: &str) -> Result<FieldCode> {
        self.codes.code(name).map_or_else(|| Arc::make_mut(&mut self.codes).add(name), Ok)
    }
}

/// Indexed with each document, so that a check can tell which version of it the index has.
pub(in crate::engine) fn digest_of(id: &str, fields: &Fields) -> u64 {
    let mut hash = Sha256::new_with_prefix(id);
    for (name, given) in fields {
        hash.update([0]);
        hash.update(name);
        for text in value::each(given).filter_map(|one| value::as_text(one).ok()) {
            hash.update([1]);
            hash.update(text.as_bytes());
        }
    }
    hash.finalize().first_chunk().map_or(0, |start| u64::from(u32::from_be_bytes(*start)))
}
