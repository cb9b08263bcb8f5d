//! The access index: a Tantivy index of the access fields on disk, and its postings in memory.
//!
//! It is apart from the text, so that an access change never tokenises anything.

mod forest;
mod holders;
mod index;
mod key_set;
mod postings;
mod reach;

pub(super) use forest::{Forest, Gates, Passing};
pub(super) use holders::Holder;
pub(super) use index::AccessIndex;
pub(super) use key_set::KeySet;
pub(super) use postings::AccessPostings;
