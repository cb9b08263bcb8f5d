//! One version of the rules and both indexes.

use std::sync::Arc;

use super::access::AccessPostings;
use super::next_generation;
use super::opening::Medium;
use super::text::{Layout, Owed};
use crate::access::Instant;
use crate::config::Rules;
use crate::engine::Reading;
use crate::identity::Groups;
use crate::store::Sequence;

/// Everything as of one write. It never changes; a write publishes a new one.
#[derive(Clone)]
pub(in crate::engine) struct Snapshot {
    pub generation: u64,
    pub sequence: Sequence,
    pub rules: Arc<Rules>,
    /// Those of the configuration, and those defined through the API.
    pub groups: Arc<Groups>,
    pub layout: Arc<Layout>,
    /// While there is one, `layout` is behind and must not be searched.
    pub owed: Option<Owed>,
    pub access: AccessPostings,
    pub medium: Medium,
}

impl Snapshot {
    pub(super) fn reading(&self, at: Instant) -> Reading {
        Reading { rules: Arc::clone(&self.rules), groups: Arc::clone(&self.groups), sequence: self.sequence, at }
    }

    /// The same at another instant, if any access is different then.
    pub(super) fn if_turned_by(&self, at: Instant) -> Option<Self> {
        self.access.turning_between(self.access.at, at).next()?;
        let mut turned = Self { generation: next_generation(), ..self.clone() };
        turned.access.go_to(at, &self.rules.policy);
        Some(turned)
    }

    /// The same, once the commit that it was owed has been made.
    pub(super) fn paid(&self, layout: Arc<Layout>) -> Arc<Self> {
        Arc::new(Self { generation: next_generation(), layout, owed: None, ..self.clone() })
    }
}
