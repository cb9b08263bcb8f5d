//! Permissions, roles, visibilities and grants.

use super::Name;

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
pub const WRITING: [Name; 6] = ["update_metadata", "update_files", "delete", "manage", "deposit", "annotate"];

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

    pub fn key(self) -> Name {
        if matches!(self, Self::User(_)) { "user" } else { "group" }
    }

    pub fn is_audience(self) -> bool {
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
        permissions_of(self.role)
    }
}

impl Access {
    /// Every grant that is written down, whether or not it is in force.
    pub fn recorded(&self) -> Vec<Grant> {
        visibility_grants(self.visibility).into_iter().chain(self.own_grants()).collect()
    }

    pub fn own_grants(&self) -> impl Iterator<Item = Grant> {
        let owners = self.owners.iter().map(|owner| Grant { agent: Agent::User(owner), role: "edit" });
        owners.chain(self.grants.iter().chain(&self.with_visibility).copied())
    }
}

pub fn permissions_of(role: &str) -> &'static [Name] {
    // Only templates give `deposit`, so it is not among the roles to generate.
    if role == "deposit" { &["deposit"] } else { ROLES.iter().find(|(name, _)| *name == role).unwrap().1 }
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
