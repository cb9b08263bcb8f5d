//! The access model: pure types and the one evaluator. Nothing here does I/O or reads a clock.

mod attributes;
pub(crate) mod audit;
mod copies;
mod dated_field;
mod evaluate;
mod flat;
mod flat_edit;
mod flat_visibility;
mod group;
mod history;
mod holders;
mod json;
mod lineage;
mod link;
mod names;
mod network;
mod object;
mod patch;
mod permission;
mod policy;
mod record;
mod request;
mod restate;
mod standing_grant;
mod stated;
mod subject;
mod template;
mod template_json;
mod time;

pub(crate) use attributes::{DomainPattern, MAIL_ATTRIBUTE, checked_domain};
pub(crate) use dated_field::{DatedField, Part as DatedPart};
pub(crate) use evaluate::{Holding, Obstacle, Source, When};
pub(crate) use flat::{FlatField, Spelling};
pub(crate) use flat_edit::FlatEdit;
pub(crate) use group::{GroupDefinition, LocalGroup, LocalGroups};
pub(crate) use holders::Holders;
pub(crate) use json::{LONGEST_NOTE, assignee, checked_name, refuse};
pub(crate) use lineage::{Ancestor, Claim, Lineage, Standing};
pub(crate) use link::ShareLink;
pub(crate) use names::{Meaning, Names};
pub(crate) use network::Network;
pub(crate) use object::AccessObject;
pub(crate) use patch::AccessPatch;
pub(crate) use permission::{Permission, PermissionSet};
pub(crate) use policy::{Policy, identifier};
pub(crate) use record::{Access, Agent, AgentKind, Applies, Grant, Origin, Period, PeriodKind, TemplateUse};
pub(crate) use request::AccessRequest;
pub(crate) use standing_grant::{Marks, StandingGrant};
pub(crate) use stated::{READING_ROLES, StatedAccess};
pub(crate) use subject::Subject;
pub(crate) use template::Template;
pub(crate) use time::{Calendar, Deadline, Instant};

pub(crate) const PUBLIC: &str = "public";
pub(crate) const REGISTERED: &str = "registered";
pub(crate) const RESTRICTED: &str = "restricted";
/// The visibility that is whatever the parent's is.
pub(crate) const FOLLOWS_PARENT: &str = "parent";
pub(crate) const OWNER_ROLE: &str = "edit";
pub(crate) const READ_ROLE: &str = "read";
pub(crate) const VISIBILITY_FIELD: &str = "visibility_ssi";
pub(crate) const SUPPRESSED_FIELD: &str = "suppressed_bsi";
/// Hydra's name for the parent.
pub(crate) const PARENT_FIELD: &str = "isGovernedBy_ssim";

/// The groups that stand for an audience and not for named people, widest first, each with the
/// visibility that it spells among a document's read groups.
pub(crate) const AUDIENCES: [(&str, &str); 3] = [(PUBLIC, "open"), (REGISTERED, "authenticated"), ("campus", "campus")];

/// The key of a document under which its `access` object goes.
pub(crate) const ACCESS_KEY: &str = "access";
