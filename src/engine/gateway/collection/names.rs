//! What things are called in the collection. All of it is part of the stored format.

use crate::access::AgentKind;
use crate::digest;
use crate::engine::gateway::clause::Clause;

pub(super) const KEY: &str = "id";
pub(super) const VERSION: &str = "_version_";
pub(super) const ID: &str = "sg_id";
pub(super) const STATE: &str = "sg_state";
pub(super) const RECORD: &str = "sg_record";
pub(super) const BODY: &str = "sg_body";
pub(super) const BULKY: &str = "sg_bulky";
pub(super) const MARKS: &str = "sg_marks";
/// The write that last sent the document to Solr, whether or not it changed the record.
pub(super) const WRITE: &str = "sg_write";
/// The same, on hubs alone.
pub(super) const HUB_WRITE: &str = "sg_hub";
pub(super) const TURNS: &str = "sg_turns";
pub(super) const FROM: &str = "sg_from";
pub(super) const UNTIL: &str = "sg_until";

pub(super) const VISIBILITY: &str = "a_visibility";
/// Which of the embargo and the lease are in force.
pub(super) const PERIODS: &str = "a_periods";
/// The hubs whose grants reach the document, and those from which only roles with `view_embargoed` do.
pub(super) const VIA: &str = "a_via";
pub(super) const VIA_EMBARGO: &str = "a_via_embargo";

/// The shared prefix keeps both in one shard.
pub(super) const LEASE_KEY: &str = "sg!lease";
pub(super) const SETTINGS_KEY: &str = "sg!settings";

/// An id may hold anything, and Solr routes by `!` and `/`.
pub(super) fn document_key(id: &str) -> String {
    format!("d{}", digest::short(id.as_bytes(), 16))
}

pub(super) fn job_key(id: &str) -> String {
    format!("j{}", digest::short(id.as_bytes(), 16))
}

/// These sort as their numbers do.
pub(super) fn audit_key(number: i64) -> String {
    format!("a{:019}", number.max(0))
}

pub(super) fn holders(role: &str, kind: AgentKind) -> String {
    safe("a", &format!("{role}_{}", kind.as_str()))
}

pub(super) fn local_holders(role: &str) -> String {
    safe("a", &format!("{role}_local"))
}

pub(super) fn history(field: &str) -> String {
    safe("a", field)
}

pub(super) fn values(field: &str) -> String {
    safe("v", field)
}

pub(super) fn words(field: &str) -> String {
    safe("w", field)
}

/// No field's own words have such a name, whatever the field is called.
pub(super) fn catch_all(description: &str) -> String {
    format!("w___{}", digest::short(description.as_bytes(), 16))
}

/// A name that is not plain becomes its hash, after an underscore that no plain name starts with.
fn safe(kind: &str, name: &str) -> String {
    let is_plain = !name.starts_with('_') && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_plain { format!("{kind}_{name}") } else { format!("{kind}__{}", digest::short(name.as_bytes(), 16)) }
}

/// What Solr's documents are found by, other than in a search.
#[derive(Clone, Copy)]
pub(super) enum Mark<'a> {
    /// Anything that is not nested.
    Top,
    Document,
    Child(&'a str),
    /// Of any ancestor, even a missing one.
    Below(&'a str),
    /// Of an ancestor whose visibility it may have.
    Follows(&'a str),
    /// What this role gives decides whether an embargo suspends it here.
    Role(&'a str),
    /// It carries one.
    Template,
    Uses(&'a str),
    /// A template, and the version that was copied.
    Copied(&'a str, &'a str),
    Link(&'a str),
    Pending,
    AskedBy(&'a str),
    /// Part of the audit trail.
    Audit,
    AuditOfDocument(&'a str),
    AuditOfPerson(&'a str),
}

impl Mark<'_> {
    pub(super) const COPIED: &'static str = "v";

    pub(super) fn term(self) -> String {
        match self {
            Self::Top => "T".to_owned(),
            Self::Document => "D".to_owned(),
            Self::Template => "M".to_owned(),
            Self::Pending => "P".to_owned(),
            Self::Child(id) => format!("c{}", document_key(id)),
            Self::Below(id) => format!("b{}", document_key(id)),
            Self::Follows(id) => format!("f{}", document_key(id)),
            Self::Role(role) => format!("r{role}"),
            Self::Uses(id) => format!("t{}", document_key(id)),
            Self::Copied(id, version) => format!("{}{} {version}", Self::COPIED, document_key(id)),
            Self::Link(id) => format!("l{id}"),
            Self::Audit => "A".to_owned(),
            Self::AuditOfDocument(id) => format!("a{}", document_key(id)),
            Self::AuditOfPerson(name) => format!("p{}", document_key(name)),
            Self::AskedBy(user) => format!("u{user}"),
        }
    }

    pub(super) fn clause(self) -> Clause {
        Clause::term(MARKS, self.term())
    }
}
