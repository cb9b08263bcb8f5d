//! The access model: pure types and the one evaluator. Nothing here does I/O.

mod evaluate;
mod flat;
mod json;
mod patch;
mod permission;
mod policy;
mod record;
mod stated;

pub(crate) use evaluate::{Holding, Source, Subject};
pub(crate) use flat::{FlatField, Spelling};
pub(crate) use json::{AccessObject, checked_name};
pub(crate) use patch::AccessPatch;
pub(crate) use permission::{Permission, PermissionSet};
pub(crate) use policy::Policy;
pub(crate) use record::{Access, Agent, AgentKind, Grant, Origin};
pub(crate) use stated::StatedAccess;

pub(crate) const PUBLIC: &str = "public";
pub(crate) const REGISTERED: &str = "registered";
pub(crate) const RESTRICTED: &str = "restricted";
pub(crate) const OWNER_ROLE: &str = "edit";
pub(crate) const VISIBILITY_FIELD: &str = "visibility_ssi";
pub(crate) const SUPPRESSED_FIELD: &str = "suppressed_bsi";

/// The groups that stand for an audience and not for named people, widest first, each with the
/// visibility that it spells among a document's read groups.
const AUDIENCES: [(&str, &str); 3] = [(PUBLIC, "open"), (REGISTERED, "authenticated"), ("campus", "campus")];
