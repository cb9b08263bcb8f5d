//! Who holds what on a document.

use std::collections::BTreeSet;

use super::callers::Member;
use super::{Model, Name, Record};

/// The nine that are built in, then the two that are configured.
pub const PERMISSIONS: [Name; 11] = [
    "discover",
    "read_metadata",
    "read_files",
    "update_metadata",
    "update_files",
    "delete",
    "manage",
    "deposit",
    "view_embargoed",
    "audit",
    "annotate",
];
const WRITING: [Name; 6] = ["update_metadata", "update_files", "delete", "manage", "deposit", "annotate"];

pub const ROLES: [(Name, &[Name]); 11] = [
    ("discover", &["discover"]),
    ("read", &["discover", "read_metadata", "read_files"]),
    ("download", &["discover", "read_metadata", "read_files"]),
    ("edit", PERMISSIONS.split_at(9).0),
    ("metadata_reader", &["discover", "read_metadata"]),
    ("metadata_curator", &["discover", "read_metadata", "update_metadata"]),
    ("files_reader", &["discover", "read_metadata", "read_files"]),
    ("files_curator", &["discover", "read_metadata", "read_files", "update_metadata", "update_files"]),
    ("admin", &["discover", "read_metadata", "read_files", "update_metadata", "update_files", "delete"]),
    ("auditor", &["discover", "read_metadata", "audit", "annotate"]),
    ("steward", &["discover", "read_metadata", "manage"]),
];

/// The three groups that are a whole audience, widest first, each with the visibility that it spells.
pub const AUDIENCES: [(Name, Name); 3] = [("public", "open"), ("registered", "authenticated"), ("campus", "campus")];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agent {
    User(Name),
    Group(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Grant {
    pub agent: Agent,
    pub role: Name,
}

#[derive(Clone, Debug)]
pub struct Access {
    pub visibility: Name,
    pub owners: Vec<Name>,
    pub grants: Vec<Grant>,
    /// Flat read and download grants to audiences that the visibility does not itself give. They
    /// are part of it, and go when it is set again.
    pub with_visibility: Vec<Grant>,
}

impl Agent {
    pub fn name(self) -> Name {
        let (Self::User(name) | Self::Group(name)) = self;
        name
    }

    fn is_audience(self) -> bool {
        AUDIENCES.iter().any(|(group, _)| self == Self::Group(group))
    }
}

impl Grant {
    /// The place among [`AUDIENCES`] of a grant that, in a flat field, spells a visibility.
    pub fn audience(&self) -> Option<usize> {
        let place = AUDIENCES.iter().position(|(group, _)| self.agent == Agent::Group(group));
        place.filter(|_| matches!(self.role, "read" | "download"))
    }

    pub fn permissions(&self) -> &'static [Name] {
        ROLES.iter().find(|(role, _)| *role == self.role).unwrap().1
    }
}

impl Access {
    /// Every grant that is written down, whether or not it is in force.
    pub fn recorded(&self) -> Vec<Grant> {
        visibility_grants(self.visibility).into_iter().chain(self.own_grants()).collect()
    }

    fn own_grants(&self) -> impl Iterator<Item = Grant> {
        let owners = self.owners.iter().map(|owner| Grant { agent: Agent::User(owner), role: "edit" });
        owners.chain(self.grants.iter().chain(&self.with_visibility).copied())
    }
}

/// These take the whole model, because a document's access can depend on other documents.
impl Model {
    pub fn effective_visibility(&self, record: &Record) -> Name {
        if record.is_suppressed() { "restricted" } else { record.access.visibility }
    }

    pub fn grants_in_force(&self, record: &Record) -> Vec<Grant> {
        let is_closed = record.is_suppressed();
        let own = record.access.own_grants().filter(|grant| !(is_closed && grant.agent.is_audience()));
        visibility_grants(self.effective_visibility(record)).into_iter().chain(own).collect()
    }

    pub fn held(&self, member: &Member, record: &Record) -> BTreeSet<Name> {
        if member.is_superuser() {
            return PERMISSIONS.into();
        }
        let grants = self.grants_in_force(record);
        let given = grants.iter().filter(|grant| member.is(grant.agent)).flat_map(Grant::permissions);
        given.copied().filter(|permission| member.user.is_some() || !WRITING.contains(permission)).collect()
    }
}

pub fn visibility_grants(visibility: Name) -> Vec<Grant> {
    let grants: &[(Name, Name)] = match visibility {
        "open" => &[("public", "read")],
        "authenticated" => &[("registered", "read")],
        "campus" => &[("campus", "read")],
        "restricted" => &[],
        "listed" => &[("public", "discover"), ("registered", "read")],
        "internal" => &[("staff", "metadata_reader")],
        other => panic!("the model has no visibility `{other}`"),
    };
    grants.iter().map(|(group, role)| Grant { agent: Agent::Group(group), role }).collect()
}
