//! The access model and search as loops over a map of documents, too simple to be wrong.
//!
//! It is written from the documented rules and shares no code or table with the library. Where the
//! rules leave something open, a comment that starts "By choice" gives what the library does.

mod access;
mod callers;
mod fields;
mod meaning;
mod query;
mod search;
mod sight;
mod stated;
mod writes;

use std::collections::BTreeMap;
use std::rc::Rc;

pub use access::{Access, Agent, Grant, PERMISSIONS, ROLES};
pub use callers::Person;
pub use fields::{FIELDS, Field, Fields, Kind, SUPPRESSED, Scalar, VISIBILITY, WORDS};
pub use query::Query;
pub use search::Search;
pub use sight::Sight;
pub use stated::{AccessObject, Document, Patch, Spelling, Stated};
pub use writes::{Operation, Write};

/// A user, group, role, permission or visibility.
pub type Name = &'static str;

/// The configuration that the model's rules restate.
pub const SETTINGS: &str = r#"
[groups.campus]
networks = ["192.0.2.0/25", "2001:db8::/48", "198.51.100.10-198.51.100.20"]
[groups.deans]
users = ["x,y"]
[groups.faculty]
users = ["ann"]
groups = ["deans", "a b"]
[groups.faculty_on_campus]
all_of = ["faculty", "campus"]
[groups.reading_room]
groups = ["faculty_on_campus", "staff"]

[permissions]
audit = { writes = false }
annotate = { writes = true }
[roles]
auditor = ["read_metadata", "audit", "annotate"]
steward = ["read_metadata", "manage"]
[visibilities]
listed = [{ group = "public", role = "discover" }, { group = "registered", role = "read" }]
internal = [{ group = "staff", role = "metadata_reader" }]
[fields]
"donor_*" = { requires = "manage" }
"audit_*" = { requires = "audit" }
"#;

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub records: BTreeMap<String, Rc<Record>>,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub fields: Fields,
    pub access: Access,
}

impl Record {
    pub fn is_suppressed(&self) -> bool {
        self.fields.get(SUPPRESSED).is_some_and(|values| values == &[Scalar::Flag(true)])
    }
}
