//! What passes from a document to its descendants.

mod groups;
mod moves;
mod walk;
