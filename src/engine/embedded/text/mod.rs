//! The text index: every ordinary field of every document, in one Tantivy index.
//!
//! Tantivy's schema is fixed and catalogues' fields are not, so all fields share two Tantivy
//! fields, and each term carries the code of the field it came from. See [`terms`].

mod cohort;
mod column;
mod dictionary;
mod draft;
mod index;
mod layout;
mod lengths;
mod ordinals;
mod owed;
mod slot_map;
pub(super) mod terms;
mod tokenizer;
mod writer;

pub(super) use cohort::Cohort;
pub(super) use column::Column;
pub(super) use dictionary::Dictionary;
pub(super) use draft::digest_of;
pub(super) use index::TextIndex;
pub(super) use layout::{Layout, Segment, Slot};
pub(super) use lengths::{LengthTotals, Lengths};
pub(super) use ordinals::{Ordinals, WIDEST_ROW};
pub(super) use owed::Owed;
pub(super) use terms::{FieldCode, FieldCodes};
pub(super) use writer::TextWriter;
