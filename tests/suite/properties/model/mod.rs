//! The access model and search as loops over a map of documents, too simple to be wrong.
//!
//! It is written from the documented rules and shares no code or table with the library. Where the
//! rules leave something open, a comment that starts "By choice" gives what the library does.

mod access;
mod callers;
mod changes;
mod dates;
mod fields;
mod flattened;
mod inheritance;
mod meaning;
mod query;
mod search;
mod setting;
mod sight;
mod stated;
mod templates;
mod writes;

use std::collections::BTreeMap;
use std::rc::Rc;

pub use access::{Access, Agent, Grant, PERMISSIONS, ROLES, permissions_of};
pub use callers::Person;
pub use changes::Change;
pub use dates::{DEADLINES, PERIOD_FIELDS, Period, Time, rfc_3339, system_time};
pub use fields::{FIELDS, Field, Fields, Kind, SUPPRESSED, Scalar, VISIBILITY, WORDS};
pub use inheritance::{CONTAINER_GROUPS, Holding, Standing, Term};
pub use query::Query;
pub use search::Search;
pub use setting::Setting;
pub use sight::Sight;
pub use stated::{AccessObject, Document, Patch, Spelling, Stated};
pub use templates::Template;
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
    pub now: Time,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub fields: Fields,
    pub access: Access,
    pub standing: Standing,
}

impl Record {
    pub fn is_suppressed(&self) -> bool {
        self.fields.get(SUPPRESSED).is_some_and(|values| values == &[Scalar::Flag(true)])
    }
}
