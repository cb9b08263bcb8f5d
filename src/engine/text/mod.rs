//! The text index: every ordinary field of every document, in one Tantivy index.
//!
//! Tantivy's schema is fixed and catalogues' fields are not, so all fields share two Tantivy
//! fields, and each term carries the code of the field it came from. See [`terms`].

mod column;
mod index;
mod layout;
mod lengths;
mod slot_map;
pub(super) mod terms;
mod tokenizer;

pub(super) use column::Column;
pub(super) use index::{TextIndex, digest_of};
pub(super) use layout::{Layout, Segment, Slot};
pub(super) use lengths::{LengthTotals, Lengths};
pub(super) use terms::{FieldCode, FieldCodes};
